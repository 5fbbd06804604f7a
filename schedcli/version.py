"""The release number, which the package build also reads."""

__version__ = "1.0.0"
