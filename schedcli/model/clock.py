"""When to stop, and whom to tell of progress."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import NamedTuple

from schedcli.model.errors import InputError, Problem


class _Unstated(float):
    """A time limit that the caller did not give, and that a work limit therefore replaces."""


DEFAULT_TIME_LIMIT: float = _Unstated(10)
DEFAULT_WORKERS = 2

SECOND = 1e6
"""The work that an ordinary machine does in about a second. A work limit of 1 allows this much."""
_WORK_OF_A_CHECK = 10
"""Counted at each `Clock.check`, so that a loop that counts no work of its own still comes to an end."""
_STEPS_BETWEEN_CHECKS = 1024
"""In `Clock.pace`, where each step counts as one unit of work."""

LOST = "HiGHS ran out of memory, or its process died, before the time limit; a longer one may not help."
"""The note of a search that was cut short by accident. `batch --resume` knows such a result by these very words."""


MOST_GRID_ROWS = 20_000
"""For more activities, a workbook or a page has no grid. It would be slow to write and too large to edit by hand."""


class Pace(NamedTuple):
    """About how many seconds a job takes that the clock cannot stop, so that time can be set aside for it."""

    fixed: float = 0
    per_activity: float = 0
    per_period: float = 0
    per_cell: float = 0
    """For a job whose tables grow with the work's length, the resources and the labels."""
    per_grid_cell: float = 0
    """More for each cell, if the plan is small enough to be written as a grid too."""

    def seconds(self, activities: int, periods: int = 0, cells: int = 0) -> float:
        per_cell = self.per_cell + (self.per_grid_cell if activities <= MOST_GRID_ROWS else 0)
        return self.fixed + self.per_activity * activities + self.per_period * periods + per_cell * cells


CHECKING = Pace(per_activity=5e-6)
"""To score one plan, or to set one result against another and print that."""
CHECKING_IN_DETAIL = Pace(per_activity=3e-5)
"""In place of that, for a plan with long work or limits: to score it, and to work out how it stands against them."""
CHECKING_FUNDS = Pace(per_activity=1.3e-4)
"""In place of either, for a plan with funds: also to work out who pays."""
SHOWING, SHOWING_FUNDS = Pace(2e-3, 4e-5), Pace(2e-3, 1.1e-4)
"""To make and print one of the many results in a question's answer, without funds and with them."""
SOLVING = Pace(per_activity=5e-5)
"""With less than this, a solve gives nothing worth comparing."""
FRONTIER_POINT = Pace(1e-3)
"""To compare one point of a frontier with its neighbours, and print it."""
PRINTING = Pace(0, 8e-6, 3e-4)
"""To check and print an answer."""
WRITING = {
    ".xlsx": Pace(0.1, per_period=1e-4, per_cell=1.2e-5, per_grid_cell=3.6e-5),
    ".html": Pace(1.5, per_period=8e-4, per_cell=7e-6, per_grid_cell=7e-6),
}
"""To write the slow kinds of file. Measured on up to 20,000 activities, 60 resources and work of seven periods."""
WRITING_FUNDS = {".html": Pace(0.6)}
"""More for a project with funds, which have charts of their own."""


class Progress(NamedTuple):
    """The state of a run, for a progress line. The figures are for display only."""

    elapsed: float
    objective: float | None = None
    bound: float | None = None
    task: str = ""


class OutOfTime(Exception):  # a signal within a method, never seen by its caller
    """Raised by `Clock.check`. The method catches it and returns its best so far."""


class Clock:
    """A limit on time or on work, a gap that is good enough, a stop button and a progress callback, passed down as one.

    A method may use the clock only to stop, never to choose what to do: that is why a run that ends before
    its limit gives the same answer every time.

    Under a work limit the clock runs on work: it moves only when a method calls `spend`, `check` or `pace`, and all its
    "seconds" are `SECOND`s of work. So a run that reaches that limit gives the same answer every time too.

    Args:
        time_limit: Seconds from the moment that the clock is made. Beside a work limit it is only a cutoff in real
            time, and there is none unless one is given.
        gap: Stop once the gap between the schedule and the bound is at most this, such as 0.01.
        on_progress: Called now and then with a `Progress`.
        workers: How many processes a search may keep busy. Give 1 when you run several searches side by side.
        work_limit: Stop after this much work, where 1 is about a second on an ordinary machine.
    """

    def __init__(
        self,
        time_limit: float = DEFAULT_TIME_LIMIT,
        gap: float = 0.0,
        on_progress: Callable[[Progress], None] | None = None,
        workers: int = DEFAULT_WORKERS,
        *,
        work_limit: float | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.runs_on_work = work_limit is not None
        seconds = _figure("time_limit", stated_time_limit(time_limit, work_limit), "seconds, such as 10 or math.inf")
        self.deadline = self.started + seconds
        """On the scale of `now`."""
        self._cutoff = math.inf
        """The end in real time, for a clock that runs on work."""
        if work_limit is not None:
            self._cutoff = self.deadline
            self.deadline = _figure("work_limit", work_limit, "an amount of work, where 1 is about a second")
        self.gap = _figure("gap", gap, "a part of the objective, such as 0.01 for 1%")
        self.on_progress = on_progress
        self.workers = workers
        self._root = self
        self._spent = 0.0
        self._was_cut_off = False
        self._interrupted = False
        self._interruptible = True

    def interrupt(self) -> None:
        """Stop now, as if the time were up. Safe to call from a signal handler or another thread."""
        self._root._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._root._interrupted and self._interruptible

    @property
    def now(self) -> float:
        """On this clock's scale, of time or of work. Whatever may steer a result is timed by it."""
        return self.spent / SECOND if self.runs_on_work else time.monotonic()

    @property
    def remaining(self) -> float:
        """On the scale of `now`. To read it counts no work, so a loop that waits may poll it."""
        if self.runs_on_work and time.monotonic() >= self._cutoff:
            self._root._was_cut_off = True
            return 0.0
        return 0.0 if self.interrupted else max(0.0, self.deadline - self.now)

    @property
    def seconds_left(self) -> float:
        """Of real time, for a library that has a time limit of its own. Under a work limit alone it is infinite."""
        if not self.runs_on_work:
            return self.remaining
        return 0.0 if self.interrupted else max(0.0, self._cutoff - time.monotonic())

    @property
    def work_left(self) -> float:
        """Until a limit on work is reached, in the units of `spend`. With no such limit it is infinite."""
        return self.remaining * SECOND if self.runs_on_work else math.inf

    @property
    def spent(self) -> float:
        """All the work so far, under this clock and every clock that it shares a root with."""
        return self._root._spent

    def spend(self, work: float) -> None:
        """Count work, of which a million take about a second. It must be worked out from sizes, never from the time."""
        self._root._spent += float(work)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def was_cut_off(self) -> bool:
        """Whether a time limit stopped some part of a run that has a work limit."""
        return self._root._was_cut_off

    @property
    def limit(self) -> str:
        """The limit that stops this run, in words."""
        return "work limit" if self.runs_on_work and not self.was_cut_off else "time limit"

    @property
    def longer_limit(self) -> str:
        """What to try when the search was cut short."""
        return "a higher --work-limit" if self.limit == "work limit" else "a longer --time-limit"

    def check(self) -> None:
        self.spend(_WORK_OF_A_CHECK)
        if self.expired:
            raise OutOfTime

    def pace(self, step: int) -> None:
        """Check once in 1,024 steps of a loop, so that a small project gets an answer however short the limit."""
        if step % _STEPS_BETWEEN_CHECKS == _STEPS_BETWEEN_CHECKS - 1:
            self.spend(_STEPS_BETWEEN_CHECKS)
            self.check()

    def set_aside(self, seconds: float) -> None:
        """Stop this much sooner, but keep at least half of the time that is left."""
        if self.runs_on_work:  # what follows counts no work of its own, so it is charged now
            self.spend(min(seconds, self.remaining / 2) * SECOND)
        self.postpone(-min(seconds, self.seconds_left / 2))

    def postpone(self, seconds: float) -> None:
        """Move the end in real time, either way. The work that is allowed stays the same, and so does its answer."""
        if self.runs_on_work:
            self._cutoff += seconds
        else:
            self.deadline += seconds

    def part(self, seconds: float, *, gap: float | None = None, quiet: bool = True) -> "Clock":
        """A clock for a sub-task: it stops after `seconds`, or when this one does. A quiet one reports nothing."""
        child = copy(self)
        child.deadline = min(self.deadline, self.now + seconds)
        child.gap = self.gap if gap is None else gap
        child.on_progress = None if quiet else self.on_progress
        return child

    def cut_off_after(self, seconds: float) -> "Clock":
        """For a clock that runs on work: a quiet one that also stops after so many seconds of real time."""
        child = self.part(math.inf)
        child._cutoff = min(self._cutoff, time.monotonic() + seconds)
        return child

    def with_grace(self, seconds: float, *, gap: float | None = None, interruptible: bool = True) -> "Clock":
        """A quiet clock for what must be done even past the limit: it has at least `seconds` from now."""
        child = self.part(math.inf, gap=gap)
        child.deadline = self.now + max(self.remaining, seconds)
        child._cutoff = max(self._cutoff, time.monotonic() + seconds)
        child._interruptible = interruptible and self._interruptible
        return child

    def turned(self) -> "Clock":
        """For a search under `least`: it reports values, and this clock shows them as objectives."""
        child = self.part(math.inf)
        if (show := self.on_progress) is not None:
            child.on_progress = lambda now: show(
                now._replace(objective=_negated(now.objective), bound=_negated(now.bound))
            )
        return child

    def report(self, objective: float | None = None, bound: float | None = None, task: str = "") -> None:
        if self.on_progress is not None:
            self.on_progress(Progress(time.monotonic() - self.started, objective, bound, task))


def _negated(figure: float | None) -> float | None:
    return None if figure is None else 0 - figure


def stated_time_limit(time_limit: float, work_limit: float | None) -> float:
    """The default time limit gives way to a work limit. One that was asked for does not."""
    return math.inf if work_limit is not None and isinstance(time_limit, _Unstated) else time_limit


def _figure(name: str, value: float, meaning: str) -> float:
    with suppress(TypeError, ValueError):
        if not math.isnan(number := float(value)):
            return number
    raise InputError([Problem(f"must be a number, not {value!r}; give {meaning}", field=name)])
