"""The best objective for each number of changes, as far as it is known.

A schedule with n changes serves every larger cap, and a bound for a cap holds for every smaller one. So all the solves
of a replan share one store of schedules and bounds, and each starts from the best that the others have found.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from schedcli.analysis.sharing import labelled
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Project, trusted_copy
from schedcli.model.rules.changes import Baseline, MaxChanges, changed
from schedcli.solvers.choice import find
from schedcli.solvers.common.outcome import Outcome

ANY = -math.inf
"""The target that every schedule reaches."""

ROUGH_GAP = 1e-3
"""Most caps are told from a target at this gap, at a small part of what a proof costs."""

_SMALL = 200
"""Activities times periods."""


class Found(NamedTuple):
    changes: int
    objective: Number
    plan: Plan


class Search:
    """A cap of `unlimited`, the number of activities, is no cap."""

    def __init__(self, project: Project, baseline: Baseline) -> None:
        self.project, self.rules, self.baseline = project, project.rules(), baseline
        self.unlimited = len(project.activities)
        self.notes: dict[str, None] = {}
        self.least = 0
        """It is proved that no schedule has fewer changes."""
        self._found: dict[int, Found] = {}
        self._bounds: dict[int, Number] = {}
        self._solved: dict[int, float] = {}
        """For each cap, the smallest gap at which a solve has ended by itself, so that another would add nothing."""

    def capped(self, cap: int) -> Project:
        return trusted_copy(self.project, added=(*self.project.added, MaxChanges(self.baseline, cap)))

    def offer(self, plan: Plan) -> None:
        """Keep the plan if it keeps the rules, and is the best so far with its number of changes."""
        scored, count = score(self.project, self.rules, plan), len(changed(self.baseline, plan))
        if not scored.violations and (count not in self._found or scored.objective > self._found[count].objective):
            self._found[count] = Found(count, scored.objective, plan)

    def best(self, cap: int) -> Found | None:
        """Of those that tie, the one with the fewest changes."""
        within = (found for found in self._found.values() if found.changes <= cap)
        return max(within, key=lambda found: (found.objective, -found.changes), default=None)

    def first(self, target: Number | float) -> Found | None:
        """The schedule with the fewest changes that is known to reach the target."""
        return min((found for found in self._found.values() if found.objective >= target), default=None)

    def known(self, cap: int) -> Outcome:
        if (cap := min(cap, self.unlimited)) < self.least:
            return Outcome(infeasible=True)
        bound = min((bound for other, bound in self._bounds.items() if other >= cap), default=None)
        best = self.best(cap)
        if best is None or bound is None:
            return Outcome(bound=bound)
        return Outcome(best.plan, best.objective, max(bound, best.objective))

    def falls_short(self, cap: int, target: Number | float) -> bool:
        """Whether it is proved that no schedule within the cap reaches the target."""
        known = self.known(cap)
        most = known.objective if known.proved else known.bound
        return known.infeasible or (most is not None and most < target)

    def solve(self, cap: int, clock: Clock, seconds: float, gap: float) -> None:
        """Learn the best within the cap, to this gap. The very first solve runs however little time there is."""
        cap = min(cap, self.unlimited)
        known = self.known(cap)
        if known.infeasible or known.within(gap) or self._solved.get(cap, math.inf) <= gap:
            return
        if clock.expired and self._bounds:
            return
        part = labelled(clock, seconds, "any number of changes" if cap == self.unlimited else f"changes: {cap}")
        part.gap, start = gap, self.best(cap)
        outcome = find(self.capped(cap), self.rules, part, start and start.plan)
        self.notes |= dict.fromkeys(outcome.notes)
        if not part.expired:
            self._solved[cap] = gap
        if outcome.infeasible:
            self.least = max(self.least, cap + 1)
        if outcome.bound is not None:
            self._bounds[cap] = min(outcome.bound, self._bounds.get(cap, outcome.bound))
        if outcome.plan is not None:
            self.offer(outcome.plan)

    def sketch(self, target: Number | float, cap: int, clock: Clock) -> None:
        """Find good schedules for all small numbers of changes at once, unless the project is quickly solved anyway."""
        if self.unlimited * len(self.project.periods) > _SMALL and not clock.expired:
            from schedcli.solvers.changes import near

            clock.report(task="trying a few changes")
            for plan in near(self.project, self.baseline, clock, target, cap):
                self.offer(plan)

    def solve_each(self, caps: Sequence[int], clock: Clock, gap: float) -> None:
        """Each gets an equal part of the time that is still left."""
        for turn, cap in enumerate(caps):
            self.solve(cap, clock, clock.remaining / (len(caps) - turn), gap)

    def narrow(self, target: Number | float, clock: Clock, gap: float) -> None:
        """Look for the fewest changes that reach the target, which some known schedule must reach.

        That schedule is often right already, so this gallops down from it, and bisects once a cap has failed.
        A cap that cannot be settled to this gap in its time is passed over, and so leaves the answer unproved.
        """
        low, stride = 0, 1
        while (first := self.first(target)) and not clock.expired:
            low = next((cap for cap in range(low, first.changes) if not self.falls_short(cap, target)), first.changes)
            if low >= first.changes:
                return
            cap = max(first.changes - stride, (low + first.changes - 1) // 2)
            if self._reaches(cap, target, clock, gap):
                stride *= 4
            else:
                low = cap + 1

    def _reaches(self, cap: int, target: Number | float, clock: Clock, gap: float) -> bool:
        """Solve no more finely than it takes to tell."""
        part = clock.part(clock.remaining / 3, quiet=False)
        for fine in [math.inf] if target == ANY else [max(gap, ROUGH_GAP), gap]:
            self.solve(cap, part, part.remaining, min(fine, 2))
            if (best := self.best(cap)) and best.objective >= target:
                return True
            if self.falls_short(cap, target):
                break
        return False
