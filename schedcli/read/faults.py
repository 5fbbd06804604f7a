"""Faults in options, and those after which nothing more can be read."""

from collections.abc import Callable
from typing import NamedTuple

from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, KeyPath, Origin, listed, nearest, quoted, suggestion

__all__ = [
    "Faults",
    "KeyPath",
    "OnNote",
    "Option",
    "Origin",
    "ignore",
    "listed",
    "nearest",
    "quoted",
    "refusal",
    "suggestion",
]

OnNote = Callable[[str], None]


def ignore(note: str) -> None:
    """The `on_note` of a caller who wants none."""


class Option(NamedTuple):
    """The origin of values that were given on the command line."""

    flag: str

    @classmethod
    def of(cls, key: str) -> "Option":
        """The option that stands for a key of a project file. One that is repeated has the singular for its name."""
        return cls("--" + {"columns": "column", "labels": "label", "weights": "weight"}.get(key, key).replace("_", "-"))

    def problem(self, path: KeyPath, message: str) -> Problem:
        return Problem(message, field=self.flag)


def refusal(message: str, file: str | None, line: int | None = None, field: str | None = None) -> InputError:
    """The error for a fault after which nothing more can be read."""
    return InputError([Problem(message, file, line, field)])
