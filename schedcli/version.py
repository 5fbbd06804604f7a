"""The release number, which the package build also reads."""

__version__ = "1.2.0"
