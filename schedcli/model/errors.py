"""Faults in what the user gave us."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Problem(NamedTuple):
    """One fault, where it is, and (in the message) what to do about it."""

    message: str
    file: str | None = None
    line: int | None = None
    field: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return ": ".join(part for part in (place, self.field, self.message) if part)


class Question(Problem):
    """A problem whose message ends with its answers. A screen shows `text`, and then a line for each."""

    text: str = ""
    answers: Sequence[str] = ()


class InputError(ValueError):
    """Bad input or usage. `problems` holds every fault that was found."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SolverError(RuntimeError):
    """A method made a schedule or a bound that the checker refutes. This is a fault in schedcli."""


def expect(value: object, kind: type, name: str) -> None:
    """Refuse an argument of a public function that is of the wrong kind, such as a path in place of a project."""
    if not isinstance(value, kind):
        advice = "; `schedcli.load` reads one from a file, and `schedcli.from_dict` from plain data"
        message = f"must be a schedcli.{kind.__name__}, not a value of type {type(value).__name__}"
        raise InputError([Problem(message + (advice if kind.__name__ == "Project" else ""), field=name)])
