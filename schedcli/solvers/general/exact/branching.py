"""Branch and bound that takes nothing on trust from floating point.

HiGHS solves each linear relaxation, but a node is closed only on a bound worked out from its duals, which holds
whatever their errors, or in exact arithmetic. Where floating point is too coarse, the search just goes deeper.
"""

import math

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import TOLERANCE, Number, magnitude, relative_gap
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.common.highs import Programme
from schedcli.solvers.general.exact.answer import ModelAnswer
from schedcli.solvers.general.exact.completion import best_shares, rebuild, rounded, strictly
from schedcli.solvers.general.exact.matrix import to_matrix
from schedcli.solvers.general.linear import Model

_NOISE = 1e-7


def branch_and_bound(
    model: Model, answer: ModelAnswer, clock: Clock, nodes: float = math.inf, gap: float = 0.0
) -> None:
    """Better the answer's solution and bound, depth first. Raises `OutOfTime`, with the answer kept true."""
    tree = _BranchingTree(model, answer, clock, gap)
    try:
        while tree.open and nodes > 0:
            tree.visit()
            nodes -= 1
    finally:
        answer.prove(max([*tree.closed, *(bound for bound, _, _ in tree.open)], default=None))


class _BranchingTree:
    def __init__(self, model: Model, answer: ModelAnswer, clock: Clock, gap: float) -> None:
        self.model, self.answer, self.clock, self.gap = model, answer, clock, gap
        self.matrix = to_matrix(model, clock, grid=False)
        self.programme = Programme.relaxing(self.matrix, clock)
        ceiling = sum(gain * upper for gain, upper in zip(model.gain, model.upper, strict=True) if gain > 0)
        self.open: list[tuple[Number, Floats, Floats]] = [(ceiling, 0 * self.matrix.upper, self.matrix.upper)]
        """Each node's bound, and the least and the most of each column. A node stays here until it is dealt with."""
        self.closed: list[Number] = []
        """The highest bound of any node that has been closed."""

    def visit(self) -> None:
        bound, lower, upper = self.open[-1]
        children = [] if self._closes(bound) else self._children(bound, lower, upper)
        self.open[-1:] = children

    def _closes(self, bound: Number, *, anyway: bool = False) -> bool:
        value = self.answer.value
        if value is not None and not anyway:
            fine = not self.matrix.step or self.matrix.step < magnitude(value) * 2.0**-44
            anyway = bound <= value or relative_gap(value, bound) <= max(self.gap, float(TOLERANCE) / 4 * fine)
        if anyway:
            self.closed = [max([bound, *self.closed])]
        return anyway

    def _children(self, bound: Number, lower: Floats, upper: Floats) -> list[tuple[Number, Floats, Floats]]:
        model, matrix, check = self.model, self.matrix, self.clock.check
        free = matrix.integer & (lower < upper)
        if not free.any():
            if (values := best_shares(model, rounded(model, lower), check)) is not None and (
                strict := strictly(model, values, check)
            ) is not None:
                self.answer.offer(model, strict)
                self._closes(model.value(values), anyway=True)
            return []
        self.programme.confine(lower, upper)
        solution = self.programme.solve()
        if solution is None:
            ray = self.programme.ray()
            if ray is not None and min(matrix.priced(r, lower, upper, earning=False)[0] for r in (ray, -ray)) < 0:
                return []
            point, doubt = upper, free * 1.0
        else:
            point, (priced, reduced) = solution.values, matrix.priced(-solution.duals, lower, upper)
            bound, doubt = min(bound, matrix.exact(priced)), np.minimum(point, 1 - point) * free
            if doubt.max() < _NOISE:
                self.answer.offer(model, rebuild(model, point, check))
            if self._closes(bound):
                return []
            if self.answer.value is not None:  # a column that would lose more than is left to gain keeps its value
                fixed = free & (np.abs(reduced) > (priced - float(self.answer.value / matrix.unit)) * (1 + 1e-9) + 1e-7)
                lower, upper = np.where(fixed & (reduced > 0), 1, lower), np.where(fixed & (reduced < 0), 0, upper)
                if not (free := free & ~fixed).any():
                    return [(bound, lower, upper)]
        if (doubt * free).max() < _NOISE or solution is None:
            if self._overfull(lower, upper):
                return []
            doubt = free * (1 + (point > 0.5))
        column = int((doubt * free * (1 + np.abs(matrix.gain))).argmax())
        without, with_it = upper.copy(), lower.copy()
        without[column], with_it[column] = 0, 1
        return [(bound, lower, without), (bound, with_it, upper)][:: 1 if point[column] > 0.3 else -1]

    def _overfull(self, lower: Floats, upper: Floats) -> bool:
        """Whether some row is broken, exactly, even with each column at whichever end of its range helps most."""
        least, most = lower.astype(int).tolist(), upper.astype(int).tolist()
        return any(
            sum(w * (least[c] if w > 0 else most[c] * self.model.upper[c]) for c, w in row.terms.items()) > row.limit
            for row in self.model.rows
        )
