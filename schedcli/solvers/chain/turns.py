"""Several methods take turns on one core. Turns are measured in work, never in time, so every run takes the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from schedcli.model.clock import Clock

Work = Iterator[float]
"""A method that pauses now and then, to say how much it has done since: about one for each microsecond."""


@dataclass
class Task:
    work: Work
    share: float = 1.0
    due: float = 0.0
    """Its next turn comes when every task with a share of 1 has done this much."""
    decisive: bool = False
    """Whether all the others end when it does."""


def count_on(clock: Clock, work: Work) -> None:
    """Run a method to its end, and count its work on the clock.

    Some loops, and HiGHS, count there themselves. A step then costs the greater of that and what the method yields.
    """
    before = clock.spent
    for done in work:
        clock.spend(max(0, done - (clock.spent - before)))
        before = clock.spent


def take_turns(tasks: Sequence[Task]) -> Work:
    waiting = list(tasks)
    while waiting:
        task = min(waiting, key=lambda task: task.due)
        if (done := next(task.work, None)) is not None:
            task.due += done / task.share
            yield done
        elif task.decisive:
            return
        else:
            waiting.remove(task)
