"""Two searches of one instance, side by side, with an answer that does not depend on which was quicker.

Neither hears of the other's finds. Each find is stamped with the work done until then, and the two lists are merged in
order of their stamps. The answer is what the merged list holds at the first moment when it is settled, or else at its
end. So the race is run in work, not in time, and it is the same on one core as on two.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from operator import itemgetter
from typing import Self

import numpy as np

from schedcli.model.clock import LOST, Clock, OutOfTime
from schedcli.solvers.common.partner import Partner
from schedcli.solvers.general.incumbent import Find, Incumbent
from schedcli.solvers.general.instance import Instance

LAG = 1.4
"""The partner's stamps count this many times, so that this process seldom has to wait for it to catch up."""


class Race:
    """Starts the partner on `plan`, from what `best` holds now. Its stamps begin at `head_start`."""

    def __init__(self, best: Incumbent, plan: Callable[[Incumbent], Iterable[None]], head_start: float) -> None:
        self._best, self._head_start, clock = best, head_start, best.clock
        self._began, self._allowed = clock.spent, clock.work_left
        self._mine = [(0.0, best.state)]
        best.on_find = lambda find: self._mine.append((self._now, find))
        self._partner = Partner[Find](partial(_follow, plan, best.instance.bare(), best.state), clock)
        self._merged, self._settled_at, self._counted = best, math.inf, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._partner.__exit__()

    def run(self, steps: Iterable[None]) -> Incumbent:
        """Take these steps here, until the two searches together are settled, or both have ended."""
        clock, partner = self._best.clock, self._partner
        with suppress(OutOfTime):
            for _ in steps:
                if clock.workers < 2:
                    partner.wait(self._its_stamp(self._now))
                if self._merge() <= self._now:
                    break
                clock.check()
        if self._merge() == math.inf:  # this search has ended short of an answer, so the rest is up to the partner
            partner.wait(enough=lambda: self._merge() < math.inf)
        if self._merge() < math.inf:  # it may yet say something that settles the matter sooner
            partner.wait(self._its_stamp(self._settled_at))
        self._merge()

        # Either search may have run on for a while, by chance. Whatever comes next must not depend on that,
        # so the clock is set to the stamp at which the race ended, which may move it back.
        ended = max(self._now, partner.heard) if self._settled_at == math.inf else self._settled_at
        clock.spend(min(ended, self._allowed) - self._now)
        self._merged.notes = () if self._merged.settled else (LOST,) if partner.lost else self._best.notes
        return self._merged

    @property
    def _now(self) -> float:
        return self._best.clock.spent - self._began

    def _its_stamp(self, mine: float) -> float:
        return (mine - self._head_start) / LAG

    def _merge(self) -> float:
        """The stamp at which the finds so far are settled, or infinity."""
        best, messages = self._best, self._partner.messages[:]
        if self._counted < len(self._mine) + len(messages):
            self._counted = len(self._mine) + len(messages)
            theirs = [(self._head_start + LAG * stamp, find) for stamp, find in messages]
            self._merged, self._settled_at = Incumbent(best.instance, best.clock.part(math.inf), best.unit), math.inf
            for stamp, find in sorted(self._mine + theirs, key=itemgetter(0)):
                self._merged.take(find)
                if self._merged.settled:
                    self._settled_at = stamp
                    break
            best.elsewhere = self._merged.state
            best.report()
        return self._settled_at


def _follow(
    plan: Callable[[Incumbent], Iterable[None]],
    instance: Instance,
    start: Find,
    clock: Clock,
    tell: Callable[[Find], None],
) -> None:
    """The partner's job."""
    best = Incumbent(instance, clock)
    best.take(start)
    best.on_find = tell
    with np.errstate(all="ignore"):
        for _ in plan(best):
            if best.settled:
                return
            clock.check()
