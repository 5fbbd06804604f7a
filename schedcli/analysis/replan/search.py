"""The best value for each number of changes, as far as it is known.

A schedule with n changes serves every larger cap, and a bound for a cap holds for every smaller one. So all the solves
of a replan share one store of schedules and bounds, and each starts from the best that the others have found.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from schedcli.analysis.replan.baseline import in_own_keys
from schedcli.analysis.sharing import Solves
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Project, with_added
from schedcli.model.rules.changes import Baseline, MaxChanges, changed
from schedcli.solvers.changes import Nearby
from schedcli.solvers.common.outcome import Outcome

ANY = -math.inf
"""The target that every schedule reaches."""
ANY_GAP = 2.0
"""No gap is larger, so a solve stops at its first schedule."""

ROUGH_GAP = 1e-3
"""Most caps are told from a target at this gap, at a small part of what a proof costs."""


@dataclass(frozen=True)
class ReplanTuning:
    """These affect only how soon an answer is found or proved. What they were set on is not recorded."""

    small: int = 60
    large: int = 600
    """In activities times periods. Above the first the beam pays for itself; above the second, branch and cut."""
    nodes: int = 200
    """Of branch and cut, for one cap."""
    first_share: float = 0.4
    """The most that a step's share of the time is raised to, so that it can find a good schedule."""


TUNING = ReplanTuning()


class Found(NamedTuple):
    changes: int
    value: Number
    plan: Plan


class ReplanSearch:
    """A cap of `unlimited`, the number of activities, is no cap. Each step has a `share` of the time that is left."""

    def __init__(self, project: Project, baseline: Baseline, solves: Solves) -> None:
        self._solves = solves
        self.project = project
        self.rules = project.rules()
        self.baseline = baseline
        self.unlimited = len(project.activities)
        self.notes: dict[str, None] = {}
        self.least = 0
        """It is proved that no schedule has fewer changes."""
        self._found: dict[int, Found] = {}
        self._bounds: dict[int, Number] = {}
        self._solved: dict[int, float] = {}
        """For each cap, the smallest gap at which a solve has ended by itself, so that another would add nothing."""
        self._uncapped = in_own_keys(project, baseline) or project
        self._size = self.unlimited * len(project.periods)
        self._nearby: Nearby | None = None
        self._done: set[tuple[str, int]] = set()

    def capped(self, cap: int) -> Project:
        return with_added(self.project, MaxChanges(self.baseline, cap))

    def offer(self, plan: Plan) -> None:
        """Keep the plan if it keeps the rules, and is the best so far with its number of changes."""
        scored = score(self.project, self.rules, plan)
        count = len(changed(self.baseline, plan))
        if not scored.violations and (count not in self._found or scored.value > self._found[count].value):
            self._found[count] = Found(count, scored.value, plan)

    def best(self, cap: int) -> Found | None:
        """Of those that tie, the one with the fewest changes."""
        within = (found for found in self._found.values() if found.changes <= cap)
        return max(within, key=lambda found: (found.value, -found.changes), default=None)

    def first(self, target: Number | float) -> Found | None:
        """The schedule with the fewest changes that is known to reach the target."""
        return min((found for found in self._found.values() if found.value >= target), default=None)

    def known(self, cap: int) -> Outcome:
        if (cap := min(cap, self.unlimited)) < self.least:
            return Outcome(infeasible=True)
        bound = min((bound for other, bound in self._bounds.items() if other >= cap), default=None)
        best = self.best(cap)
        if best is None or bound is None:
            return Outcome(bound=bound)
        return Outcome(best.plan, best.value, max(bound, best.value))

    def falls_short(self, cap: int, target: Number | float) -> bool:
        """Whether it is proved that no schedule within the cap reaches the target."""
        known = self.known(cap)
        most = known.value if known.proved else known.bound
        return known.infeasible or (most is not None and most < target)

    def reaches(self, cap: int, target: Number | float) -> bool:
        return (best := self.best(cap)) is not None and best.value >= target

    def sketch(self, target: Number | float, cap: int, clock: Clock, share: float) -> None:
        """Find good schedules for all small numbers of changes at once, unless the project is quickly solved anyway."""
        if self._size <= TUNING.small or clock.expired:
            return
        with self._solves.share(clock, share) as part:
            part.report(task="trying a few changes")
            self._nearby = Nearby(self.project, self.baseline)
            self.improve(self._nearby.estimate(target, cap, part), part, target)
            cap = min(cap, first.changes) if (first := self.first(target)) else cap
            with self._solves.share(part, 0.75) as beam:
                plans = list(self._nearby.plans(target, cap, beam))
            for plan in plans:
                self.offer(plan)
            if self.reaches(cap, target):
                self._bisect(target, part, partial(self.improve, clock=part, target=target))
            self._bisect(ANY, part, partial(self.improve, clock=part, target=ANY))

    def improve(self, cap: int, clock: Clock, target: Number | float | None = None) -> None:
        """A quick try for a better schedule within the cap, once for each cap. It proves nothing."""
        if self._nearby and self._size > TUNING.large and cap < self.unlimited and self._first_time("kernel", cap):
            best = self.best(cap)
            for plan in self._nearby.improved(cap, best and best.plan, best.value if best else ANY, clock):
                self.offer(plan)
                if target is not None and self.reaches(cap, target):
                    return

    def solve(self, cap: int, clock: Clock, share: float, gap: float, target: Number | float | None = None) -> None:
        """Learn the best within the cap to this gap or, given a `target`, only whether that can be reached.

        The cheap means come first. The very first solve runs however little time there is.
        """
        cap = min(cap, self.unlimited)
        label = "any number of changes" if cap == self.unlimited else f"changes: {cap}"
        if not self._bounds:  # the first solve sets the target, so it must get as far as a good schedule
            needed = 2 * self._solves.least_seconds(anew=False) / max(clock.remaining, 1e-9)
            share = max(share, min(TUNING.first_share, needed))
        with self._solves.share(clock, share, label) as part:
            self._solve(cap, part, gap, target)

    def _solve(self, cap: int, part: Clock, gap: float, target: Number | float | None) -> None:
        def still_open() -> bool:
            told = target is not None and (self.reaches(cap, target) or self.falls_short(cap, target))
            known = self.known(cap)
            late = part.expired and bool(self._bounds)
            return not (told or late or known.infeasible or known.within(gap) or self._solved.get(cap, math.inf) <= gap)

        def floor() -> Number | float:
            return best.value if (best := self.best(cap)) else ANY

        def enough() -> Number | float:
            """A bound below this would settle it."""
            near = floor() + gap * abs(float(floor())) if self.best(cap) else ANY
            return near if target is None else max(near, target)

        nearby = self._nearby if cap < self.unlimited and self._size > TUNING.large else None
        if still_open():
            self.improve(cap, part, target)
        if nearby and still_open():
            self._learn(cap, nearby.bound(cap, enough(), part))
        if nearby and still_open() and self._first_time("core", cap):
            with self._solves.share(part, 0.5) as core:
                self._learn(cap, Outcome(nearby.better(cap, floor(), core)))
        if nearby and still_open():
            with self._solves.share(part, 0.8) as tree:
                self._learn(cap, nearby.bound(cap, enough(), tree, TUNING.nodes))
        too_short = part.remaining < self._solves.least_seconds(anew=False) / 2
        if still_open() and too_short and self.known(cap).plan is not None:
            self._solves.cut = True  # the time is better spent on the next step
        elif still_open():
            part.gap = gap
            start = self.best(cap)
            project = self.capped(cap) if cap < self.unlimited else self._uncapped
            self._learn(cap, self._solves.find(project, part, start and start.plan))
            if not self._solves.ran_out(part):
                self._solved[cap] = gap

    def _first_time(self, step: str, cap: int) -> bool:
        new = (step, cap) not in self._done
        self._done.add((step, cap))
        return new

    def _learn(self, cap: int, outcome: Outcome) -> None:
        self.notes |= dict.fromkeys(outcome.notes)
        if outcome.infeasible:
            self.least = max(self.least, cap + 1)
        if outcome.bound is not None:
            self._bounds[cap] = min(outcome.bound, self._bounds.get(cap, outcome.bound))
        if outcome.plan is not None:
            self.offer(outcome.plan)

    def solve_each(self, caps: Sequence[int], clock: Clock, share: float, gap: float) -> None:
        """Each gets a quick try, and then an equal part of the time that is still left."""
        with self._solves.share(clock, share) as part:
            for cap in caps:
                if not self.known(cap).within(gap):
                    self.improve(cap, part)
            for turn, cap in enumerate(caps):
                self.solve(cap, part, 1 / (len(caps) - turn), gap)

    def narrow(self, target: Number | float, clock: Clock, share: float, gap: float) -> None:
        """Look for the fewest changes that reach the target, which some known schedule must reach.

        A cap that cannot be settled to this gap in its time is passed over, and so leaves the answer unproved.
        """
        gap = ANY_GAP if target == ANY else gap
        with self._solves.share(clock, share) as part:
            self._bisect(target, part, lambda cap: self.solve(cap, part, 0.5, gap, target))

    def _bisect(self, target: Number | float, clock: Clock, probe: Callable[[int], None]) -> None:
        """The known schedule is often right already, so this gallops down from it, and bisects once a cap fails."""
        low, stride = 0, 1
        while (first := self.first(target)) and not clock.expired:
            low = next((cap for cap in range(low, first.changes) if not self.falls_short(cap, target)), first.changes)
            if low >= first.changes:
                return
            probe(cap := max(first.changes - stride, (low + first.changes - 1) // 2))
            if self.reaches(cap, target):
                stride *= 4
            else:
                low = cap + 1
