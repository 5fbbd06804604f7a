"""When to stop, and whom to tell of progress."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from schedcli.model.errors import InputError, Problem

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_WORKERS = 2

LOST = "HiGHS ran out of memory, or its process died, before the time limit; a longer one may not help."
"""The note of a search that was cut short by accident. `batch --resume` knows such a result by these very words."""


class Pace(NamedTuple):
    """About how many seconds a job takes that the clock cannot stop, so that time can be set aside for it."""

    fixed: float = 0
    per_activity: float = 0
    per_period: float = 0
    per_listed: float = 0
    """More for each of the first 10,000 activities: a larger plan's grid is cut short or left out."""

    def seconds(self, activities: int, periods: int = 0) -> float:
        listed = self.per_listed * min(activities, 10_000)
        return self.fixed + listed + self.per_activity * activities + self.per_period * periods


CHECKING = Pace(per_activity=5e-6)
"""To score one plan, or to set one result against another and print that."""
CHECKING_IN_DETAIL = Pace(per_activity=3e-5)
"""In place of that, for a plan with long work or limits: to score it, and to work out how it stands against them."""
SOLVING = Pace(per_activity=5e-5)
"""With less than this, a solve gives nothing worth comparing."""
FRONTIER_POINT = Pace(1e-3)
"""To compare one point of a frontier with its neighbours, and print it."""
PRINTING = Pace(0, 8e-6, 3e-4)
"""To check and print an answer."""
WRITING = {".xlsx": Pace(0.1, 4e-5, 1e-4, 2e-4), ".html": Pace(1.5, 4e-5, 8e-4, 5e-5)}
"""To write the slow kinds of file."""


class Progress(NamedTuple):
    """The state of a run, for a progress line. The figures are for display only."""

    elapsed: float
    objective: float | None = None
    bound: float | None = None
    task: str = ""


class OutOfTime(Exception):  # a signal within a method, never seen by its caller
    """Raised by `Clock.check`. The method catches it and returns its best so far."""


class Clock:
    """A time limit, a gap that is good enough, a stop button and a progress callback, passed down as one.

    A method may use the clock only to stop, never to choose what to do: that is why a run that ends before
    its limit gives the same answer every time.

    Args:
        time_limit: Seconds from the moment that the clock is made.
        gap: Stop once the gap between the schedule and the bound is at most this, such as 0.01.
        on_progress: Called now and then with a `Progress`.
        workers: How many processes a search may keep busy. Give 1 when you run several searches side by side.
    """

    def __init__(
        self,
        time_limit: float = DEFAULT_TIME_LIMIT,
        gap: float = 0.0,
        on_progress: Callable[[Progress], None] | None = None,
        workers: int = DEFAULT_WORKERS,
    ) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + _figure("time_limit", time_limit, "seconds, such as 10 or math.inf")
        self._spent = 0.0
        self.gap = _figure("gap", gap, "a part of the objective, such as 0.01 for 1%")
        self.on_progress = on_progress
        self.workers = workers
        self._root = self
        self._interrupted = False

    def interrupt(self) -> None:
        """Stop now, as if the time were up. Safe to call from a signal handler or another thread."""
        self._root._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._root._interrupted

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    @property
    def seconds_left(self) -> float:
        """Of real time, for a library that has a time limit of its own."""
        return self.remaining

    @property
    def work_left(self) -> float:
        """Until a limit on work is reached, in the units of `spend`. With no such limit it is infinite."""
        return math.inf

    @property
    def spent(self) -> float:
        """All the work so far, under this clock and every clock that it shares a root with."""
        return self._root._spent

    def spend(self, work: float) -> None:
        """Count work, of which a million take about a second. It must be worked out from sizes, never from the time."""
        self._root._spent += work

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def pace(self, step: int) -> None:
        """Check once in 1,024 steps of a loop, so that a small project gets an answer however short the limit."""
        if step & 1023 == 1023:
            self.check()

    def set_aside(self, seconds: float) -> None:
        """Stop this much sooner, but keep at least half of the time that is left."""
        self.deadline -= min(seconds, self.remaining / 2)

    def part(self, seconds: float, *, gap: float | None = None, quiet: bool = True) -> "Clock":
        """A clock for a sub-task: it stops after `seconds`, or when this one does. A quiet one reports nothing."""
        child = Clock(seconds, self.gap if gap is None else gap, None if quiet else self.on_progress, self.workers)
        child.started, child.deadline, child._root = self.started, min(child.deadline, self.deadline), self._root
        return child

    def report(self, objective: float | None = None, bound: float | None = None, task: str = "") -> None:
        if self.on_progress is not None:
            self.on_progress(Progress(time.monotonic() - self.started, objective, bound, task))


def _figure(name: str, value: float, meaning: str) -> float:
    with suppress(TypeError, ValueError):
        if not math.isnan(number := float(value)):
            return number
    raise InputError([Problem(f"must be a number, not {value!r}; give {meaning}", field=name)])
