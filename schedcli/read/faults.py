"""Faults in options, those after which nothing more can be read, and the questions that only the user can answer."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import KeyPath

OnNote = Callable[[str], None]


def ignore(note: str) -> None:
    """The `on_note` of a caller who wants none."""


class CommandOption(NamedTuple):
    """The origin of values that were given on the command line."""

    flag: str

    @classmethod
    def of(cls, key: str) -> "CommandOption":
        """The option that stands for a key of a project file. One that is repeated has the singular for its name."""
        names = {"columns": "column", "labels": "label", "weights": "weight", "measures": "measure"}
        names["funds_are"] = "funds"
        return cls("--" + names.get(key, key).replace("_", "-"))

    def problem(self, path: KeyPath, message: str) -> Problem:
        return Problem(message, field=self.flag)


Fix = dict[str, Any]
"""Keys of a project file, with the values under which a refused table would be read."""


class ReadingChoice(NamedTuple):
    """One answer to a question."""

    fix: Fix
    outcome: str
    """What would be read, such as `'Cost', which adds up to 1,200`."""


class Kind(Enum):
    """What is wrong with a table, or with a row of one."""

    EMPTY = auto()
    WORDS = auto()
    """Such as `TBD`, in place of a figure."""
    GARBLED = auto()
    """Digits that are no number, such as `1.2 million`."""
    DATE = auto()
    FORMULA = auto()
    MERGED_CELL = auto()
    NEGATIVE = auto()
    NO_YEAR = auto()
    OUT_OF_RANGE = auto()
    WRONG_TOTAL = auto()
    DISAGREEMENT = auto()
    CUT_NUMBER = auto()
    TOO_MANY_CELLS = auto()
    TOO_FEW_CELLS = auto()
    OPEN_QUOTE = auto()
    NO_ID = auto()
    NO_SOURCE = auto()
    RULE = auto()
    UNKNOWN_PERIOD = auto()
    NO_ROWS = auto()


class Fault(Problem):
    """A problem that a program can tell apart by more than its words. To a user of the package it is a `Problem`."""

    kind: Kind | None = None
    cause: Hashable = None
    """What else tells it from others of its kind. Rows whose faults agree in both share one error."""
    subject: str = ""
    """The name of the activity that it is about."""
    choices: Sequence[ReadingChoice] = ()
    """If there are any, it is a question."""

    @classmethod
    def of(
        cls,
        problem: Problem,
        kind: Kind | None = None,
        *,
        cause: Hashable = None,
        subject: str = "",
        choices: Sequence[ReadingChoice] = (),
    ) -> "Fault":
        fault = cls(*problem)
        fault.kind, fault.cause, fault.subject, fault.choices = kind, cause, subject, choices
        return fault

    def asking(self, choices: Sequence[ReadingChoice]) -> "Fault":
        return Fault.of(self, self.kind, cause=self.cause, subject=self.subject, choices=choices)


def is_of_kind(problem: Problem, kind: Kind) -> bool:
    return isinstance(problem, Fault) and problem.kind is kind


def choices_of(problem: Problem) -> Sequence[ReadingChoice]:
    return problem.choices if isinstance(problem, Fault) else ()


Ask = Callable[[Problem], ReadingChoice | None]
"""Puts a question to the user. None leaves it open."""


class Refusal(InputError):
    """Faults after which nothing more can be read.

    `fix` gets past them, and must be safe to take unread. Whatever chooses between readings is a question's choice.
    """

    def __init__(self, problems: Iterable[Problem], fix: Fix | None = None) -> None:
        super().__init__(problems)
        self.fix = fix or {}


def refusal(message: str, file: str | None, line: int | None = None, field: str | None = None) -> Refusal:
    return Refusal([Problem(message, file, line, field)])


def question(
    message: str, choices: Sequence[ReadingChoice], file: str, line: int | None = None, field: str | None = None
) -> Refusal:
    return Refusal([Fault.of(Problem(message, file, line, field), choices=choices)])
