"""All that the solves have shown about two goals: the best plans found, and where no plan can lie.

Figures here are values, of which more is always better. The first goal is side `A`, and the second is side `B`.
"""

import math
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import COST, Goal, Project, with_added, with_goal
from schedcli.model.rules.floor import Floor
from schedcli.model.work import Plan, Work
from schedcli.solvers.common.outcome import Outcome

A, B = 0, 1

Level = Number | float
"""A value, or else an infinity."""
Pair = tuple[Number, Number]
"""What a plan is worth on each side."""
Corner = tuple[Level, Level]
"""The lesser value, on each side, of two neighbouring plans. A plan that is missing beats some corner on both."""


class Probe(NamedTuple):
    """One solve: the best on this side, among the plans that reach the floor on the other."""

    side: int
    floor: Level = -math.inf


class _Ceilings:
    """Bounds on one side, by floor on the other. A bound holds for every higher floor, so they fall as floors rise."""

    def __init__(self) -> None:
        self.floors: list[Level] = [-math.inf]
        self.bounds: list[Level] = [math.inf]

    def at(self, floor: Level) -> Level:
        return self.bounds[bisect_right(self.floors, floor) - 1]

    def add(self, floor: Level, bound: Level) -> None:
        if bound < self.at(floor):
            first = last = bisect_left(self.floors, floor)
            while last < len(self.floors) and self.bounds[last] >= bound:
                last += 1
            self.floors[first:last], self.bounds[first:last] = [floor], [bound]

    def first_below(self, value: Level) -> Level:
        """The lowest floor at which this value is out of reach. Where there is no plan at all, every value is."""
        at = bisect_right(self.bounds, min(-value, sys.float_info.max), key=lambda bound: -bound)
        return self.floors[at] if at < len(self.floors) else math.inf


class Survey:
    """It only keeps account. `search.py` chooses the probes."""

    def __init__(self, project: Project, goals: tuple[Goal, Goal]) -> None:
        self.project, self.goals = project, goals
        self.steps = step_of(project, goals[A]), step_of(project, goals[B])
        self.pairs: list[Pair] = []
        """Of the plans that no other found is as good as, from the best on A to the best on B."""
        self.plans: dict[Pair, Plan] = {}
        self.tied: set[Number] = set()
        """The values on A that several plans were found to share."""
        self.notes: dict[str, None] = {}
        self._ceilings = _Ceilings(), _Ceilings()
        self._closed: set[Corner] = set()
        self._seeking = [with_goal(project, goal) for goal in goals]

    def variant(self, probe: Probe) -> Project:
        """The project that a probe solves."""
        project, other = self._seeking[probe.side], self.goals[1 - probe.side]
        if isinstance(probe.floor, float):
            return project
        return with_added(project, Floor(other, other.sign * probe.floor))

    def record(self, probe: Probe, outcome: Outcome) -> None:
        if outcome.infeasible:
            self._ceilings[probe.side].add(probe.floor, -math.inf)
        elif (bound := outcome.value if outcome.proved else outcome.bound) is not None:
            self._ceilings[probe.side].add(probe.floor, bound)
        if outcome.plan is not None:
            self.offer(outcome.plan)
        self.notes |= dict.fromkeys(outcome.notes)

    def offer(self, plan: Plan) -> None:
        """Keep a plan, which keeps the project's rules, unless one that is known is as good on both sides."""
        work = Work(self.project, self.project.rules(), plan, [period.budget for period in self.project.periods], 0)
        a, b = (goal.sign * work.weighted(work.total(goal.name)) for goal in self.goals)
        if (rival := self.best(Probe(A, b))) is not None and rival[A] >= a:
            return
        for beaten in [pair for pair in self.pairs if pair[A] <= a and pair[B] <= b]:
            self.pairs.remove(beaten)
            del self.plans[beaten]
            if beaten[A] == a:
                self.tied.add(a)
        self.pairs.insert(bisect_left(self.pairs, b, key=lambda pair: pair[B]), (a, b))
        self.plans[a, b] = plan

    def best(self, probe: Probe) -> Pair | None:
        """The best answer to a probe among the plans found."""
        if probe.side == A:
            at = bisect_left(self.pairs, probe.floor, key=lambda pair: pair[B])
        else:
            at = bisect_right(self.pairs, -probe.floor, key=lambda pair: -pair[A]) - 1
        return self.pairs[at] if 0 <= at < len(self.pairs) else None

    def start(self, probe: Probe) -> Plan | None:
        return None if (best := self.best(probe)) is None else self.plans[best]

    def bound(self, probe: Probe) -> Level:
        """No answer to a probe is better. Where the other side cannot reach the floor, this side must stay lower."""
        own = self._ceilings[probe.side].at(probe.floor)
        return min(own, self._ceilings[1 - probe.side].first_below(probe.floor) - self.steps[probe.side])

    def doubt(self, probe: Probe) -> float:
        """The gap of a probe: zero once its answer is proved, and infinite while it has no plan or no bound."""
        bound, best = self.bound(probe), self.best(probe)
        if best is None or isinstance(bound, float):
            return 0 if bound == -math.inf else math.inf
        gap = relative_gap(best[probe.side], bound)
        return 0 if gap <= TOLERANCE else float(gap)

    def unbeaten(self, pair: Pair) -> bool:
        """Whether it is proved that no plan is as good on both sides, and better on one."""
        return not (self.doubt(Probe(A, pair[B])) or self.doubt(Probe(B, pair[A])))

    def corners(self) -> Iterator[Corner]:
        """One before the first plan, one between each two, and one after the last."""
        ends: tuple[Corner, Corner] = (math.inf, -math.inf), (-math.inf, math.inf)
        return ((after[A], before[B]) for before, after in pairwise(chain(ends[:1], self.pairs, ends[1:])))

    def past(self, corner: Corner, side: int) -> Probe:
        """The probe of the plans that are better than a corner on the other side. With no step, also of its equals."""
        return Probe(side, corner[1 - side] + self.steps[1 - side])

    def closed(self, corner: Corner) -> bool:
        """Whether it is proved that no plan is better than the corner on both sides."""
        if corner not in self._closed and any(self.bound(self.past(corner, side)) <= corner[side] for side in (A, B)):
            self._closed.add(corner)
        return corner in self._closed

    @property
    def infeasible(self) -> bool:
        return not self.pairs and self.closed((-math.inf, -math.inf))


def step_of(project: Project, goal: Goal) -> Number:
    """Every plan's value is a whole multiple of this. It is 0 if shares can make it any number."""
    rules, scaled = project.rules(), project.scaled
    if goal.name == COST:
        if any(a.cost[0] and (rules.divides(a) or rules.splits(a)) for a in project.activities):
            return 0
        amounts = chain(scaled.cost[0], *scaled.profile[0].values(), scaled.running[0].values())
        common = math.gcd(*amounts) * math.gcd(*project.whole_price_levels[0].values())
    else:
        figures, by_period, _ = project.whole_measure(goal.name)
        divided = (i for i, activity in enumerate(project.activities) if rules.divides(activity))
        if any(figures[i] or any(by_period.get(i, ())) for i in divided):
            return 0
        common = math.gcd(*figures, *chain(*by_period.values()))
    return ratio(Fraction(common * math.gcd(*scaled.q) or 1), project.scale_of(goal.name) * scaled.q_scale)
