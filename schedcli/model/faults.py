"""Collects every fault of a project, each traced back to its file, line and field."""

from collections.abc import Collection
from difflib import get_close_matches
from itertools import islice
from typing import Protocol

from schedcli.model.caps import MAX_PROBLEMS
from schedcli.model.errors import InputError, Problem

KeyPath = tuple[str | int, ...]
"""The way to a value, such as `("activities", 3, "cost")`."""


class Origin(Protocol):
    """Where values came from: a document, a table, the options or a program."""

    def problem(self, path: KeyPath, message: str) -> Problem: ...


class Faults:
    """The problems found so far. A value has at most one: what follows from its first is noise."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.origins: dict[KeyPath, Origin] = {}
        """Parts that came from elsewhere, by their path without positions, such as `("periods", "q")`."""
        self.problems: list[Problem] = []
        self.paths: set[KeyPath] = set()

    def at(self, *path: str | int) -> bool:
        """Whether this value, or one that holds it, is already at fault."""
        return any(path[:length] in self.paths for length in range(1, len(path) + 1))

    def add(self, path: KeyPath, message: str) -> None:
        if not self.at(*path):
            self.paths.add(path)
            self.extend([self.locate(path, message)])

    def extend(self, problems: Collection[Problem]) -> None:
        self.problems += problems
        if len(self.problems) > MAX_PROBLEMS:
            last = Problem(f"stopped after {MAX_PROBLEMS:,} errors; mend these and run again", self.problems[-1].file)
            raise InputError([*self._in_order()[:MAX_PROBLEMS], last])

    def locate(self, path: KeyPath, message: str = "") -> Problem:
        keys = tuple(key for key in path if isinstance(key, str))
        origin = self.origins.get(keys[:2]) or self.origins.get(keys[:1]) or self.origin
        return origin.problem(path, message)

    def raise_any(self) -> None:
        if self.problems:
            raise InputError(self._in_order())

    def _in_order(self) -> list[Problem]:
        files = list(dict.fromkeys(problem.file for problem in self.problems))
        return sorted(self.problems, key=lambda problem: (files.index(problem.file), problem.line or 0))


def field_name(path: KeyPath) -> str | None:
    """`activities[3].cost`."""
    name = "".join(f"[{key}]" if isinstance(key, int) else f".{key[:60].strip()}" for key in path).removeprefix(".")
    return name.encode(errors="backslashreplace").decode() or None


def quoted(text: str) -> str:
    """A user's text for a message: short, on one line, and with control characters spelled out."""
    text = text.replace("\xa0", " ").replace("\u202f", " ")
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Collection[str], most: int = 12) -> str:
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, islice(texts, most))) + more


def nearest(text: str, known: Collection[str]) -> str | None:
    """The known word that `text` is most likely a slip for. Long lists are not searched: that would be quadratic."""
    if len(known) > 2000 or len(text) > 100:
        return None
    by_case = {word.casefold(): word for word in known}
    matches = get_close_matches(text.casefold(), by_case, n=1)
    return by_case[matches[0]] if matches else None


def suggestion(text: str, known: Collection[str], otherwise: str) -> str:
    match = nearest(text, known)
    return otherwise if match is None else f"did you mean {quoted(match)}?"
