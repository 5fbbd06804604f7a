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
from schedcli.solvers.common.arrays import Flags, Floats
from schedcli.solvers.common.duals import safe_bound
from schedcli.solvers.common.highs import Programme

MOST_OPTIONS, MOST_BUDGETS, MOST_PAIRS = 15_000, 40, 8_000
ROUNDS = 8
"""Of cuts at the root. Every other node gets one."""
CORE, CORE_NODES = 1_300, 150
"""The columns and the work allowed for finding a schedule among the columns of least reduced cost."""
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
    return len(options.gain) <= MOST_OPTIONS and int(options.instance.reach.max(initial=0)) < 2**50


class CutTree:
    """Its model and its cuts serve every cap."""

    def __init__(self, options: ChangeOptions) -> None:
        self._options, self._model = options, ChangeModel(options)
        model, instance = self._model, options.instance
        self._stake = instance.gain.stake(np.arange(len(instance.kind)))
        rows = [r for r, total in enumerate(instance.totals) if total.measure is Measure.SPEND and not total.at_least]
        rows = sorted(rows, key=lambda r: options.room[r] / model.scale[r])[:MOST_BUDGETS]
        self._budgets = [add_patterns(model, options, r, MOST_PAIRS // len(rows)) for r in rows]
        self._root: _Basis | None = None
        self._reduced: dict[int, Floats] = {}

    def bound(self, cap: int, enough: float, nodes: int, clock: Clock) -> float:
        """On the value of any schedule within the cap; minus infinity if there is none.

        It works best first, until the bound is below `enough`, the nodes are spent, or a schedule is seen to beat it.
        """
        size, order = len(self._model.gain), count(1)
        waiting, closed = [(-math.inf, 0, _CutNode(np.zeros(size, bool), np.ones(size, bool), self._root))], -math.inf
        with suppress(OutOfTime):
            for turn in range(nodes):
                if not waiting or -waiting[0][0] < enough or clock.expired:
                    break
                bound, reduced, values, basis = self._solve(cap, waiting[0][2], enough, 1 if turn else ROUNDS, clock)
                self._root = self._root if turn else basis or self._root
                inherited, _, node = heappop(waiting)
                self._reduced.setdefault(cap, reduced)
                with_column = bound + reduced * self._model.unit
                hopeless = (with_column < enough) & (reduced < 0) & node.allowed & ~node.taken
                hopeless[self._model.cap], bound = False, min(bound, -inherited)
                halves = list(self._halves(_CutNode(node.taken, node.allowed & ~hopeless, basis), values))
                if bound == -math.inf:
                    continue
                if bound < enough or not halves:
                    closed = max(closed, bound)
                    if bound >= enough:
                        break
                    continue
                closed = max(closed, with_column[hopeless].max(initial=-math.inf))
                for half in halves:
                    heappush(waiting, (-bound, next(order), half))
        return max([closed, *(-bound for bound, _, _ in waiting)])

    def _solve(self, cap: int, node: _CutNode, enough: float, rounds: int, clock: Clock) -> _Solved:
        lower, upper = node.taken.astype(float), self._model.ceilings(cap) * node.allowed
        solved = _Solved(math.inf, 0 * lower, 0 * lower)
        programme, kept = self._programme(node, upper, clock)
        for _ in range(rounds):
            clock.spend(1000 + 150 * len(self._budgets) + len(kept) / 2)
            if (solution := programme.solve()) is None:
                ray = programme.ray()
                proofs = () if ray is None else (self._priced(side * ray, lower, upper, 0)[0] for side in (1, -1))
                return solved._replace(bound=-math.inf) if any(proof < 0 for proof in proofs) else solved
            gain, reduced = self._priced(-solution.duals, lower, upper, 1)
            bound, before = self._options.value + gain * self._model.unit + 1e-12 * self._stake, solved.bound
            values, basic = np.zeros(len(kept)), np.zeros(len(kept), bool)
            values[kept], (basic[kept], basic_rows) = solution.values, programme.basis()
            solved = _Solved(bound, reduced, values, (basic, basic_rows))
            if bound < enough or (before - bound < (bound - enough) / 30 and math.isfinite(enough)):
                break
            cuts = [cut for budget in self._budgets for cut in budget.cuts(values)]
            for columns, weights in cuts:
                self._model.put(self._model.add_rows(1, 0), columns, weights)
                programme.add_row((kept.cumsum() - 1)[columns[kept[columns]]], weights[kept[columns]], 0)
            if not cuts:
                break
        return solved

    def _programme(self, node: _CutNode, upper: Floats, clock: Clock) -> tuple[Programme, Flags]:
        """One for this node alone, and the columns that it keeps. Most are soon barred, yet would slow every pivot."""
        kept = node.allowed if node.basis is None else node.allowed | node.basis[0]
        programme = Programme.relaxing(self._model.arrays(upper, kept), clock, simplex_dual_edge_weight_strategy=_DEVEX)
        programme.confine(node.taken[kept].astype(float), upper[kept])
        if node.basis is not None:
            columns, rows = node.basis
            programme.start_from(columns[kept], np.append(rows, np.ones(len(self._model.upper) - len(rows), bool)))
        return programme, kept

    def _priced(self, duals: Floats, lower: Floats, upper: Floats, earning: int) -> tuple[float, Floats]:
        """A true bound and the reduced gains. With no `earning`, a bound below 0 proves that there is no solution."""
        model = self._model
        return safe_bound(earning * model.gain, model.entries(), (model.lower, model.upper), (lower, upper), duals)

    def _halves(self, node: _CutNode, values: Floats) -> Iterator[_CutNode]:
        """Part the patterns of a budget if they differ, and otherwise decide the weightiest option that is in doubt."""
        spread, sides = max((budget.branch(values) for budget in self._budgets), key=lambda b: b[0], default=(0, []))
        taken = values[: len(self._options.gain)]
        doubt = np.minimum(taken, 1 - taken)
        if spread < 1e-6:
            if doubt.max() < 1e-6:
                return
            option = np.argmax((doubt >= 1e-6) * doubt * (1 + np.abs(self._model.gain[: len(doubt)])), keepdims=True)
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
        core = np.argsort(-self._reduced[cap], kind="stable")[:CORE]
        found = self._model.best_among(core, cap, above - self._options.value, CORE_NODES, clock)
        return None if found is None else self._options.plan(found[1])
