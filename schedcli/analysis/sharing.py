"""Several solves within one time limit."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from schedcli.model.clock import Clock
from schedcli.model.result import Result


class Task(NamedTuple):
    label: str
    """For the progress line."""
    run: Callable[[Clock], Result]


class Timed(NamedTuple):
    result: Result | None
    """None if the time was up before its turn."""
    seconds: float


def share_time(tasks: Sequence[Task], clock: Clock) -> list[Timed]:
    """Give each task an equal part of the time still left, so that an easy one passes its time on.

    Those that were cut short then run again, if they can have much longer. They start afresh, so an answer that is
    proved does not depend on where its first run was cut. The first task runs however little time there is.
    """
    done = [Timed(None, 0.0)] * len(tasks)
    pending = list(range(len(tasks)))
    while pending:
        cut = []
        for turn, t in enumerate(pending):
            seconds, (before, took) = clock.remaining / (len(pending) - turn), done[t]
            if seconds <= 1.5 * took and (t or before is not None):
                continue
            part, started = labelled(clock, seconds, tasks[t].label), time.monotonic()
            result = tasks[t].run(part)
            took = time.monotonic() - started
            done[t] = Timed(result if before is None else max(result, before, key=merit), took)
            if took >= 0.8 * seconds and not proved(result):
                cut.append(t)
        pending = cut
    return done


def labelled(clock: Clock, seconds: float, label: str) -> Clock:
    """A part of the clock whose progress is reported under this label."""
    part = clock.part(seconds)
    part.on_progress = lambda progress: clock.report(progress.objective, progress.bound, label)
    clock.report(task=label)
    return part


def proved(result: Result | None) -> bool:
    return result is not None and result.status in ("optimal", "infeasible")


def merit(result: Result) -> tuple[object, ...]:
    """Orders the results for one project: proved, then with a schedule, then by objective, then by bound."""
    return proved(result), result.objective is not None, result.objective or 0, -(result.bound or 0)
