"""Branch and cut on the patterns, for a project whose activities are all whole, so that options make every schedule.

Each bound is worked out from the duals alone, as a Lagrangian bound, so it holds however inexact they are.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.rules.rows import Measure
from schedcli.model.work import Plan
from schedcli.solvers.changes.options import ChangeOptions
from schedcli.solvers.changes.patterns import add_patterns
from schedcli.solvers.changes.relaxation import ChangeModel
from schedcli.solvers.changes.tuning import TUNING
from schedcli.solvers.common.arrays import Flags, Floats
from schedcli.solvers.common.duals import safe_bound
from schedcli.solvers.common.highs import Programme

_DEVEX = 1
"""HiGHS's simpler choice of pivots, which needs no costly set-up when it is given a basis."""

_Basis = tuple[Flags, Flags]


class _CutNode(NamedTuple):
    """The columns that must be 1, and those that may be above 0."""

    taken: Flags
    allowed: Flags
    basis: _Basis | None
    """Its parent's, over the model's columns and the rows that it had then."""


class _Solved(NamedTuple):
    bound: float
    reduced: Floats
    values: Floats
    basis: _Basis | None = None


def suits(options: ChangeOptions) -> bool:
    """Whether floating point holds every amount exactly, and the programme is small enough to be quick."""
    return len(options.gain) <= TUNING.most_options and int(options.instance.reach.max(initial=0)) < 2**50


class CutTree:
    """Its model and its cuts serve every cap."""

    def __init__(self, options: ChangeOptions) -> None:
        self._options = options
        self._model = ChangeModel(options)
        model, instance = self._model, options.instance
        self._stake = instance.gain.stake(np.arange(len(instance.kind)))
        rows = [r for r, total in enumerate(instance.totals) if total.measure is Measure.SPEND and not total.at_least]
        rows = sorted(rows, key=lambda r: options.room[r] / model.scale[r])[: TUNING.most_budgets]
        self._budgets = [add_patterns(model, options, r, TUNING.most_pairs // len(rows)) for r in rows]
        self._root: _Basis | None = None
        self._reduced: dict[int, Floats] = {}

    def bound(self, cap: int, enough: float, nodes: int, clock: Clock) -> float:
        """On the value of any schedule within the cap; minus infinity if there is none.

        It works best first, until the bound is below `enough`, the nodes are spent, or a schedule is seen to beat it.
        """
        size = len(self._model.gain)
        root = _CutNode(np.zeros(size, bool), np.ones(size, bool), self._root)
        waiting = [(-math.inf, 0, root)]  # a heap by minus the bound, and then by age
        ages = count(1)
        closed = -math.inf  # the highest bound of all that has been set aside
        with suppress(OutOfTime):
            for _ in range(nodes):
                if not waiting or -waiting[0][0] < enough or clock.expired:
                    break
                inherited, node = -waiting[0][0], waiting[0][2]
                solved = self._solve(cap, node, enough, TUNING.root_rounds if node is root else 1, clock)
                heappop(waiting)  # only now, so that its bound still counts if the clock stops the solve
                if node is root:
                    self._root = solved.basis or self._root
                    self._reduced.setdefault(cap, solved.reduced)
                bound = min(solved.bound, inherited)
                if bound < enough or bound == -math.inf:
                    closed = max(closed, bound)
                    continue
                narrower, barred_bound = self._without_hopeless(node, solved, enough)
                halves = list(self._halves(narrower, solved.values))
                if not halves:
                    closed = max(closed, bound)
                    break
                closed = max(closed, barred_bound)
                for half in halves:
                    heappush(waiting, (-bound, next(ages), half))
        return max([closed, *(-bound for bound, _, _ in waiting)])

    def _without_hopeless(self, node: _CutNode, solved: _Solved, enough: float) -> tuple[_CutNode, float]:
        """The node less the columns whose reduced cost takes the bound below `enough`, and a bound on what is lost."""
        with_column = solved.bound + solved.reduced * self._model.unit
        hopeless = (with_column < enough) & (solved.reduced < 0) & node.allowed & ~node.taken
        hopeless[self._model.cap] = False  # it is not a 0-1 column
        narrower = _CutNode(node.taken, node.allowed & ~hopeless, solved.basis)
        return narrower, with_column[hopeless].max(initial=-math.inf)

    def _solve(self, cap: int, node: _CutNode, enough: float, rounds: int, clock: Clock) -> _Solved:
        """The node's relaxation, with up to so many rounds of cuts. Its bound is infinite if HiGHS fails."""
        lower = node.taken.astype(float)
        upper = np.where(node.allowed, self._model.ceilings(cap), 0.0)
        solved = _Solved(math.inf, np.zeros_like(lower), np.zeros_like(lower))
        programme, kept = self._programme(node, upper, clock)
        for _ in range(rounds):
            clock.spend(1000 + 150 * len(self._budgets) + len(kept) / 2)
            if (solution := programme.solve()) is None:
                return solved._replace(bound=-math.inf) if self._proves_empty(programme.ray(), lower, upper) else solved
            gain, reduced = self._priced(self._model.gain, -solution.duals, lower, upper)
            bound = self._options.value + gain * self._model.unit + 1e-12 * self._stake
            too_slow = math.isfinite(enough) and solved.bound - bound < (bound - enough) / TUNING.slowest_rounds
            values, basic = np.zeros(len(kept)), np.zeros(len(kept), bool)
            values[kept] = solution.values
            basic[kept], basic_rows = programme.basis()
            solved = _Solved(bound, reduced, values, (basic, basic_rows))
            if bound < enough or too_slow or not self._add_cuts(programme, kept, values):
                break
        return solved

    def _add_cuts(self, programme: Programme, kept: Flags, values: Floats) -> bool:
        """To the model, and to this programme of its `kept` columns. Returns whether these values break any."""
        cuts = [cut for budget in self._budgets for cut in budget.cuts(values)]
        place = kept.cumsum() - 1
        for columns, weights in cuts:
            self._model.put(self._model.add_rows(1, 0), columns, weights)
            programme.add_row(place[columns[kept[columns]]], weights[kept[columns]], 0)
        return bool(cuts)

    def _programme(self, node: _CutNode, upper: Floats, clock: Clock) -> tuple[Programme, Flags]:
        """One for this node alone, and the columns that it keeps. Most are soon barred, yet would slow every pivot."""
        kept = node.allowed if node.basis is None else node.allowed | node.basis[0]
        programme = Programme.relaxing(self._model.arrays(upper, kept), clock, simplex_dual_edge_weight_strategy=_DEVEX)
        programme.confine(node.taken[kept].astype(float), upper[kept])
        if node.basis is not None:
            columns, rows = node.basis
            programme.start_from(columns[kept], np.append(rows, np.ones(len(self._model.upper) - len(rows), bool)))
        return programme, kept

    def _priced(self, gain: Floats, duals: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
        """A true bound on this objective, and the reduced gains."""
        model = self._model
        return safe_bound(gain, model.entries(), (model.lower, model.upper), (lower, upper), duals)

    def _proves_empty(self, ray: Floats | None, lower: Floats, upper: Floats) -> bool:
        """Any solution is worth 0 if nothing gains, so a bound below 0 from a dual ray proves that there is none."""
        nothing = np.zeros_like(self._model.gain)
        return ray is not None and any(self._priced(nothing, duals, lower, upper)[0] < 0 for duals in (ray, -ray))

    def _halves(self, node: _CutNode, values: Floats) -> Iterator[_CutNode]:
        """Part the patterns of a budget if they differ, and otherwise decide the weightiest option that is in doubt."""
        spread, sides = max((budget.branch(values) for budget in self._budgets), key=lambda b: b[0], default=(0, []))
        taken = values[: len(self._options.gain)]
        doubt = np.minimum(taken, 1 - taken)
        if spread < 1e-6:
            if doubt.max() < 1e-6:
                return
            weight = doubt * (1 + np.abs(self._model.gain[: len(doubt)]))
            option = np.argmax(np.where(doubt >= 1e-6, weight, 0), keepdims=True)
            sides = [option]
            yield node._replace(taken=node.taken | np.isin(np.arange(len(values)), option))
        for barred in sides:
            allowed = node.allowed.copy()
            allowed[barred] = False
            if not (node.taken & ~allowed).any():
                yield node._replace(allowed=allowed)

    def core_plan(self, cap: int, above: float, clock: Clock) -> Plan | None:
        """A plan worth more than `above`, sought among the columns that `bound` priced best. It must be checked."""
        if cap not in self._reduced:
            return None
        core = np.argsort(-self._reduced[cap], kind="stable")[: TUNING.core]
        found = self._model.best_among(core, cap, above - self._options.value, TUNING.core_nodes, clock)
        return None if found is None else self._options.plan(found[1])
