"""The search for schedules, one for each scenario, whose funded sets are nested.

Each scenario is first solved by itself, which gives the bound. From one of those schedules the list is then built
outwards: each poorer scenario is solved among what the one before funds, and each richer one on top of it. Last, a
model of all the scenarios together betters the list and, if it is small enough, proves it best in any order.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial

from schedcli.analysis.rank.ledger import Case, Ledger
from schedcli.analysis.rank.order import funded_in, list_of
from schedcli.analysis.rank.yardsticks import Yardstick, measure
from schedcli.analysis.sharing import Solves, doubt
from schedcli.analysis.sketch import ACTIVITIES, ROUGH_GAP
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime, Pace
from schedcli.model.entries import LIMIT_FIGURES
from schedcli.model.numbers import Number, relative_gap
from schedcli.model.project import Percent, Project, with_added
from schedcli.model.rules.shortlist import Shortlist
from schedcli.solvers.common.partner import Partner
from schedcli.solvers.general.relaxation import WarmStarts
from schedcli.solvers.lists.cut_lines import CutLines, narrow
from schedcli.solvers.lists.together import Together

ALONE, SORTING, REBUILDING = 0.25, 0.12, 0.45
"""The part of the time that is left which each of these steps may have."""
ON_TWO_CORES = range(45, ACTIVITIES.stop)
"""The numbers of activities. With fewer, each scenario is mostly proved before a second process could start."""
SAMPLE = 4
"""In a small project with more scenarios than this, so many stand in for them all, to give the list its outline."""
LARGE = 500
"""With so many activities, having one list costs a scenario little, so its gap is mostly the search's."""
UNEVEN = 1.4
"""A scenario may take this many times its part of a pass, since a solve that is cut short has little to show."""
ANY_GAP, POOR_GAP = 0.05, 0.008
"""Where it is hard to find a schedule at all, that gap will do at first. One with this gap is solved again."""
FIRST_SOLVE = Pace(0.35, per_activity=6e-4)
"""The seconds for each solve of the first list. On Toronto's programmes, a good schedule takes about half of that."""


class ListSearch(Ledger):
    """Chooses the solves, and shares the time among them."""

    def __init__(self, cases: Sequence[Case], clock: Clock, solves: Solves) -> None:
        super().__init__(cases, clock)
        self.solves = solves
        self._by_money = sorted(range(len(cases)), key=lambda s: _money(cases[s].project))

    def run(self) -> "ListSearch":
        clock = self.clock
        if self.solves.activities in ON_TWO_CORES:
            self._on_two_cores(clock)
        else:
            self._on_one_core(clock)
        if self.plans is not None:
            self._serve_the_weightless(clock)
            for s, result in self.alone.items():
                if result.value is None or result.value < self.values[s]:
                    self.alone[s] = self._alone_with(s, self.plans[s])
            if not clock.expired:
                self._solve_alone(self._by_money, clock, 1)
        return self

    def _on_one_core(self, clock: Clock) -> None:
        self._solve_alone(self._by_money, clock, ALONE)
        if lacking := self._lacking(clock):
            self._solve_alone(lacking, clock, 1 - ALONE)
        if not self.impossible:
            self._first_list(clock)
            with self.solves.share(clock, 1 - SORTING) as part:
                self._better_list(part)
        if not (self.impossible or self.no_list or clock.expired):
            heard: list[Yardstick] = []
            with self.solves.share(clock, 1, "sorting by effect for the cost") as part, suppress(OutOfTime):
                measure(self._projects, part, heard.append, alone=False)
            self._take(heard)

    def _on_two_cores(self, clock: Clock) -> None:
        """The first list is only rough, so that there is one soon. The partner's first answers are the bounds."""
        count = len(self.cases)
        with Partner[Yardstick](partial(measure, self._projects), clock) as partner:
            rough = clock.part(clock.remaining, gap=max(clock.gap, ROUGH_GAP), quiet=False)
            rough.workers = 1
            self._first_list(rough)
            partner.wait(enough=lambda: len(partner.messages) >= count)
            self._take(message for _, message in partner.messages[:count])
            if self.plans is None and (lacking := self._lacking(rough)):
                self._solve_alone(lacking[:1], rough, 1 / 2)
            if not self.impossible:
                self._better_list(clock)
                partner.wait()
                self._take(message for _, message in partner.messages[:])

    def _serve_the_weightless(self, clock: Clock) -> None:
        """Nothing has steered a scenario whose probability is 0. So it gets its best cut line in the list as it is."""
        plans, values = list(self.plans or ()), list(self.values)
        if weightless := [s for s, case in enumerate(self.cases) if not case.probability]:
            order = list_of(self._projects[0], [funded_in(plan) for plan in plans])
            with self.solves.share(clock, 1 / 2) as part, suppress(OutOfTime):
                searches = [CutLines(self._projects[s], order, WarmStarts(), part) for s in weightless]
                for at in narrow(searches, part):
                    s, found = weightless[at], searches[at].best
                    if found.plan is not None and found.value is not None and found.value > values[s]:
                        plans[s], values[s] = found.plan, found.value
        self.plans, self.values = plans, values

    def _lacking(self, clock: Clock) -> list[int]:
        """The scenarios that have no schedule of their own yet, if it is still worth looking for one."""
        hopeless = self.impossible or clock.expired
        return [] if hopeless else [s for s in self._by_money if doubt(self.alone.get(s), clock) == math.inf]

    def _solve_alone(self, scenarios: Sequence[int], clock: Clock, share: float) -> None:
        alone, labels = self.alone, {s: f"scenario {self.cases[s].name} by itself" for s in reversed(scenarios)}
        with self.solves.share(clock, share) as part:
            for s, turn in self.solves.turns(labels, lambda s: doubt(alone.get(s), part), part, first_pass=1):
                alone[s] = self.solves.solve(self.cases[s].project, turn, alone.get(s))

    def _first_list(self, clock: Clock) -> None:
        """Downwards from the richest is surest, since doing less breaks no maximum. A target turns that round."""
        self._offer([self.alone[s].plan for s in sorted(self.alone) if self.alone[s].value is not None])
        if not self.settled:
            self._build_outwards(self._first_anchor, clock, quickly=True)

    @cached_property
    def _first_anchor(self) -> int:
        minimums = (getattr(limit, key) for limit in self._projects[0].limits for key in LIMIT_FIGURES if "min" in key)
        has_target = any(figure is not None and not isinstance(figure, Percent) for figure in minimums)
        return 0 if has_target else len(self.cases) - 1

    def _better_list(self, clock: Clock) -> None:
        self._mend(clock)
        if len(self.cases) > 1:
            self._rebuild(clock)
        if (poorest := self.alone.get(self._by_money[0])) and poorest.value is not None and self.plans is None:
            self._offer([poorest.plan] * len(self.cases))
        if not self.settled and not clock.expired:
            self._search_together(clock)

    def _rebuild(self, clock: Clock) -> None:
        """In other ways, for as long as there is time for a whole pass."""
        last = len(self.cases) - 1
        anchors = [last // 2] if self.plans else [last - self._first_anchor, last // 2, self._first_anchor]
        passes: list[Callable[[Clock], None]] = [
            partial(self._build_outwards, anchor) for anchor in dict.fromkeys(anchors)
        ]
        passes.insert(0 if self.plans else 1, self._build_round_the_largest)
        passes.append(self._build_from_a_sample)
        for build in passes:
            share = REBUILDING if self.plans else 1 - REBUILDING
            in_time = share * clock.remaining >= last * self.solves.least_seconds(anew=not self.plans)
            self.solves.cut |= not (in_time or self.settled)
            if in_time and not self.settled:
                with self.solves.share(clock, share) as part, suppress(OutOfTime):
                    build(part)

    def _mend(self, clock: Clock) -> None:
        """In a large project, a scenario that is far from its bound was most likely cut short. So it gets a turn."""
        if self.plans is None or self.solves.activities < LARGE:
            return
        gaps = {s: relative_gap(value, self.bound_alone(s)) for s, value in enumerate(self.values)}
        poor = sorted((s for s, gap in gaps.items() if gap > POOR_GAP), key=lambda s: -gaps[s])
        rough = clock.part(clock.remaining * (1 - SORTING), gap=max(clock.gap, ROUGH_GAP), quiet=False)
        for n, s in enumerate(poor):
            if not self.settled and not rough.expired:
                with self.solves.share(rough, 1 / min(2, len(poor) - n)) as part:
                    self._build(dict(enumerate(self.plans)), [s], part, quickly=False)

    def _search_together(self, clock: Clock) -> None:
        with self.solves.share(clock, 1) as part, suppress(OutOfTime):
            self._report(self.value)
            self.too_large = not self.together.provable
            for found in self.together.search(self.plans, part, self._report):
                self._offer(found.plans or ())
                self._joint_bound, self.no_list = found.bound, found.infeasible
                self._report(self.value)
                if self.settled:
                    break

    def _build_outwards(self, anchor: int, clock: Clock, *, quickly: bool = False) -> None:
        """From the schedule that the scenario at this place, from the poorest, has by itself."""
        order, s = self._by_money, self._by_money[anchor]
        if doubt(self.alone.get(s), clock) == math.inf:
            self._solve_alone([s], clock, self._share(len(order), clock, quickly=quickly))
        if doubt(self.alone.get(s), clock) == math.inf and quickly and not clock.expired:
            self._solve_alone([s], clock.part(math.inf, gap=max(clock.gap, ANY_GAP), quiet=False), 1 / 2)
        if s in self.alone and self.alone[s].value is not None:
            self._build({s: self.alone[s].plan}, [*order[:anchor][::-1], *order[anchor + 1 :]], clock, quickly)

    def _build_round_the_largest(self, clock: Clock) -> None:
        if self.together.has_many_choices:
            with self.solves.share(clock, 1 / 2, "the largest works") as part:
                largest = self.together.largest_works(self._by_money, part)
            if largest is not None:
                self._build({}, self._by_money[::-1], clock, quickly=True, settled=largest)

    def _build_from_a_sample(self, clock: Clock) -> None:
        """Each scenario of the sample has the probability of those that are nearest to it."""
        order, last = self._by_money, len(self.cases) - 1
        if last < SAMPLE:
            return
        sample = [order[round(n * last / (SAMPLE - 1))] for n in range(SAMPLE)]
        probabilities: list[Number] = [0] * SAMPLE
        for place, s in enumerate(order):
            probabilities[round(place * (SAMPLE - 1) / last)] += self.cases[s].probability
        outline = Together([self._projects[s] for s in sample], probabilities)
        if not outline.has_many_choices:
            with self.solves.share(clock, 2 / 3, "a few scenarios together") as part:
                plans = outline.as_listed(part)
            if plans is not None:
                others = [s for s in order if s not in sample]
                self._build(dict(zip(sample, plans, strict=True)), others, clock, quickly=False)

    def _build(
        self,
        plans: dict[int, Plan],
        others: Sequence[int],
        clock: Clock,
        quickly: bool,
        settled: Sequence[Shortlist] = (),
    ) -> None:
        """Solve the other scenarios in turn: each funds all that the poorer ones do, and no more than the richer."""
        order, everyone = self._by_money, frozenset(range(self.solves.activities))
        for step, s in enumerate(others):
            poorer = [plans[t] for t in order[: order.index(s)] if t in plans][-1:]
            richer = [plans[t] for t in order[order.index(s) + 1 :] if t in plans][:1]
            funded = {i for plan in poorer for i in funded_in(plan)}
            unfunded = {i for plan in richer for i in everyone - funded_in(plan)}
            if settled:
                funded, unfunded = funded.union(settled[s].funded), unfunded.union(settled[s].unfunded)
            if (self.clock.expired and self.plans) or funded & unfunded:
                return
            label = f"scenario {self.cases[s].name} within the list, {step + 1} of {len(others)}"
            with self.solves.share(clock, self._share(len(others) - step, clock, quickly=quickly), label) as part:
                plan = self._solve(
                    s, Shortlist(sorted(funded), sorted(unfunded)), plans.get(s, poorer[0] if poorer else None), part
                )
            if plan is None:
                return
            plans[s] = plan
        self._offer([plans[s] for s in sorted(plans)])

    def _share(self, solves_left: int, clock: Clock, *, quickly: bool) -> float:
        """The part of the time for the next of so many solves."""
        share, seconds = min(1, UNEVEN / solves_left), FIRST_SOLVE.seconds(self.solves.activities)
        return seconds / clock.remaining if quickly and seconds < share * clock.remaining < math.inf else share

    def _solve(self, s: int, shortlist: Shortlist, start: Plan | None, clock: Clock) -> Plan | None:
        """A list funds work in full or not at all, so what is left unfinished is dropped, or else finished."""
        project = self.cases[s].project
        plan = self.solves.find(with_added(project, shortlist), clock, start).plan
        if plan is None or not (begun := _unfinished(project, plan)):
            return plan
        others = sorted(set(range(len(project.activities))) - funded_in(plan))
        for last in (Shortlist(sorted(funded_in(plan) - begun), [*others, *begun]), Shortlist(funded_in(plan), others)):
            if found := self.solves.find(with_added(project, last), clock).plan:
                return found
        return None

    def _report(self, value: Number | None) -> None:
        sign = self.cases[0].project.goal.sign
        objective = None if value is None else float(sign * value)
        self.clock.report(objective, float(sign * self.bound), "all scenarios together")


def _money(project: Project) -> Number:
    """What all the periods may spend of the first resource."""
    budgets = sum(period.budget[0] for period in project.periods)
    return min(budgets, sum(sum(fund.budget) for fund in project.funds)) if project.funds else budgets


def _unfinished(project: Project, plan: Plan) -> frozenset[int]:
    if not (project.split or project.uses("divisible")):
        return frozenset()
    work = score(project, project.rules(), plan).work
    return frozenset(i for i in work.shared if work.finish[i] is None)
