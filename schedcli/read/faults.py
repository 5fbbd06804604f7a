"""Faults in options, and those after which nothing more can be read."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import KeyPath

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


Fix = dict[str, Any]
"""Keys of a project file, with the values under which a refused table would be read."""


class Refusal(InputError):
    """Faults after which nothing more can be read, with the settings that would get past them, if any would."""

    def __init__(self, problems: Iterable[Problem], fix: Fix | None = None) -> None:
        super().__init__(problems)
        self.fix = fix or {}


def refusal(
    message: str, file: str | None, line: int | None = None, field: str | None = None, fix: Fix | None = None
) -> Refusal:
    return Refusal([Problem(message, file, line, field)], fix)
