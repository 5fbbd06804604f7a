"""The most that a given list can be worth, when each scenario draws its own best cut line.

A longer top of the list may have no schedule, and a shorter one may miss a minimum. It may also be worth more, by
leaving room to do things sooner. So this is a branch and bound over ranges of cut lines. Within a range, the
activities above it are required, those below it are left out, and the relaxation decides the rest.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedcli.model.checker import score
from schedcli.model.clock import SECOND, Clock
from schedcli.model.errors import SolverError
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.exact.optimiser import optimise
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.heuristics.construction import construct
from schedcli.solvers.general.heuristics.rounds import LARGEST_RELAXATION
from schedcli.solvers.general.instance import Instance, Schedule, state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.relaxation import WarmStarts

MOST_WORK = 1.2 * SECOND
"""The answer is only for comparison, so it is left as a range once it has had this much for each scenario."""
FIRST_RANGES = (0, 0.5, 0.75, 0.9, 0.97, 1)
"""As parts of the longest top that is not ruled out at once. The best cut line is usually near that."""
SMALL_MODEL, NODES = 5_000, 200
"""With no more coefficients, the best schedule for one cut line is searched for, in so many nodes."""


def narrow(searches: Sequence["CutLines"], clock: Clock) -> Iterator[int]:
    """Visit whichever search is most in doubt, and give its position. Raises `OutOfTime`."""
    until = clock.spent + MOST_WORK * len(searches)
    while clock.spent < until:
        s = max(range(len(searches)), key=lambda each: searches[each].doubt)
        if not searches[s].doubt:
            return
        searches[s].visit()
        yield s


class _Range(NamedTuple):
    """The cut lines from `first` to `last`. A cut line is the number of activities above it."""

    bound: Number
    first: int
    last: int


class CutLines:
    """The search for one scenario."""

    def __init__(self, project: Project, order: Sequence[int], series: WarmStarts, clock: Clock) -> None:
        self.project, self.series, self.clock = project, series, clock
        self.stated, self.order = state(project, project.rules()), np.array(order, np.intp)
        self._too_large_to_relax = entries(self.stated) > LARGEST_RELAXATION
        self.best = Outcome()
        self.unsettled: list[Number] = []
        """The bounds of single cut lines whose best schedule was not proved."""
        self._tried, self._longest = set[int](), -1
        """The cut lines for which a schedule was to be built, and the greatest for which one was."""
        count = len(order)
        too_long = bisect_left(range(count + 1), True, key=lambda cut: self._narrowed(cut, count) is None)
        ends = [int(part * too_long) for part in FIRST_RANGES]
        self.open = sorted(each for first, end in pairwise(ends) for each in self._ranges(first, end - 1))
        """The most promising is last."""

    def without_a_list(self) -> Outcome | None:
        """The relaxation's bound on all the scenario's schedules, from the same model. None if that is too large."""
        if self._too_large_to_relax:
            return None
        narrowed, most = (
            self._narrowed(0, len(self.order)),
            ratio(int(self.stated.gain.most.sum()), self.project.value_scale),
        )
        bound = None if narrowed is None else self._relaxed(narrowed, most)
        return Outcome(bound=bound, infeasible=bound is None)

    @property
    def doubt(self) -> float:
        """How much more than the best so far the open ranges could be worth."""
        if not self.open:
            return 0
        return np.inf if self.best.value is None else max(0, float(self.open[-1].bound - self.best.value))

    @property
    def outcome(self) -> Outcome:
        bounds = [*self.unsettled, *(each.bound for each in self.open[-1:])]
        bounds += [] if self.best.value is None else [self.best.value]
        return replace(self.best, bound=max(bounds, default=None), infeasible=not bounds)

    def visit(self) -> None:
        """Bound the most promising range, and halve it. It stays open until then, in case the clock stops this."""
        self.clock.check()
        known, first, last = self.open[-1]
        bound, halves = self._explored(first, last, known), []
        if bound is not None and first == last:
            self.unsettled.append(bound)
        elif bound is not None:
            middle = (first + last) // 2
            halves = self._ranges(first, middle, bound) + self._ranges(middle + 1, last, bound)
        self.open = sorted(self.open[:-1] + halves)

    def _explored(self, first: int, last: int, known: Number) -> Number | None:
        """Try the range's first cut line. Returns its bound, or None if it cannot beat the best so far."""
        narrowed = self._narrowed(first, last)
        if narrowed is None or (bound := self._relaxed(narrowed, known)) is None:
            return None
        if self.best.value is not None and bound <= self.best.value:
            return None
        if first > self._longest and first not in self._tried:
            self._construct(first)
        return self._searched(narrowed, bound) if first == last else bound

    def _ranges(self, first: int, last: int, known: Number | None = None) -> list[_Range]:
        """This range, unless it has no schedule. Its bound is at most what its activities gain at their best."""
        if first > last or (narrowed := self._narrowed(first, last)) is None:
            return []
        bound = ratio(int(narrowed.gain.most[narrowed.live].sum()), self.project.value_scale)
        return [_Range(bound if known is None else min(bound, known), first, last)]

    def _narrowed(self, first: int, last: int) -> Instance | None:
        """The problem for a range of cut lines; None proves that it has no schedule."""
        must, latest = self.stated.must.copy(), self.stated.last.copy()
        must[self.order[:first]], latest[self.order[last:]] = True, -1
        self.clock.spend(300 + len(must) * (1 + len(self.stated.families) / 10))
        return presolve(replace(self.stated, must=must, last=latest), self.clock)

    def _relaxed(self, narrowed: Instance, known: Number) -> Number | None:
        """A bound no higher than the one that is known; None proves that there is no schedule."""
        if not len(narrowed.live) or self._too_large_to_relax:
            return known
        relaxation = self.series.relaxation(self.stated, narrowed, self.clock)
        if (root := relaxation.solve_root(self.clock)) is None:
            return known
        bounded = relaxation.bound(root)
        return None if bounded is None else min(known, ratio(bounded[0], self.project.value_scale))

    def _construct(self, cut: int) -> None:
        self._tried.add(cut)
        if (narrowed := self._narrowed(cut, cut)) is not None:
            built = construct(narrowed, self.order[:cut], narrowed.first, self.clock)
            if built is not None and narrowed.allows(built):
                self._longest = cut
                self._offer(narrowed, built)

    def _searched(self, narrowed: Instance, known: Number) -> Number | None:
        """`_relaxed` for a single cut line, by a search for its best schedule."""
        if entries(narrowed) > SMALL_MODEL:
            return known
        whole = Formulation(narrowed, self.clock)
        answer = optimise(whole.model, self.clock, None, NODES)
        if answer.values is not None:
            self._offer(narrowed, whole.schedule(answer.values))
        if answer.bound is None:
            return None if answer.infeasible else known
        return min(known, ratio(answer.bound, self.project.value_scale))

    def _offer(self, narrowed: Instance, schedule: Schedule) -> None:
        if self.best.value is None or ratio(narrowed.value(schedule), self.project.value_scale) > self.best.value:
            plan = narrowed.plan(schedule)
            scored = score(self.project, self.project.rules(), plan)
            if scored.violations:
                raise SolverError(f"a cut line's schedule breaks a rule: {scored.violations[0].message}")
            self.best = Outcome(plan, scored.value)
