"""The working tables of the paper's methods, as data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """One working table."""

    title: str
