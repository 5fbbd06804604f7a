"""Branch and bound that takes nothing on trust from floating point.

HiGHS solves each linear relaxation, but a node is closed only on a bound worked out from its duals, which holds
whatever their errors, or in exact arithmetic. Where floating point is too coarse, the search just goes deeper.
"""

import math
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import TOLERANCE, Number, magnitude, relative_gap
from schedcli.solvers.common.arrays import Flags, Floats
from schedcli.solvers.common.highs import Programme
from schedcli.solvers.general.exact.answer import ModelAnswer
from schedcli.solvers.general.exact.completion import best_shares, rebuild, rounded, strictly
from schedcli.solvers.general.exact.matrix import to_matrix
from schedcli.solvers.general.linear import Model

_NOISE = 1e-7
"""A column this close to 0 or 1 is taken to be whole."""
_UP_FIRST = 0.3
"""A column above this is tried at 1 first. It affects speed alone; what it was set on is not recorded."""


class _Box(NamedTuple):
    """A node: the least and the most of each column, and a bound on the solutions between them."""

    bound: Number
    lower: Floats
    upper: Floats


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
        answer.prove(max([*tree.closed, *(box.bound for box in tree.open)], default=None))


class _BranchingTree:
    def __init__(self, model: Model, answer: ModelAnswer, clock: Clock, gap: float) -> None:
        self.model, self.answer, self.clock, self.gap = model, answer, clock, gap
        self.matrix = to_matrix(model, clock, grid=False)
        self.programme = Programme.relaxing(self.matrix, clock)
        ceiling = sum(gain * upper for gain, upper in zip(model.gain, model.upper, strict=True) if gain > 0)
        self.open = [_Box(ceiling, np.zeros_like(self.matrix.upper), self.matrix.upper)]
        """A node stays here until it is dealt with, so that its bound still counts if the clock stops the search."""
        self.closed: list[Number] = []
        """The highest bound of any node that has been closed."""

    def visit(self) -> None:
        """Replace the last open node by its children."""
        box = self.open[-1]
        if self._is_beaten(box.bound):
            self._close(box.bound)
            self.open.pop()
        else:
            self.open[-1:] = self._children(box)

    def _is_beaten(self, bound: Number) -> bool:
        """Whether nothing up to this bound would better the answer by more than the gap.

        Where the objective has no step that floating point can see, a part of the tolerance counts as no gap.
        """
        value, step = self.answer.value, self.matrix.step
        if value is None:
            return False
        gap = self.gap
        if not step or step < magnitude(value) * 2.0**-44:
            gap = max(gap, float(TOLERANCE) / 4)
        return bound <= value or relative_gap(value, bound) <= gap

    def _close(self, bound: Number) -> None:
        self.closed = [max([bound, *self.closed])]

    def _children(self, box: _Box) -> list[_Box]:
        """Nodes that hold every solution in the box that is still wanted. The last is to be searched first."""
        if not self._free(box).any():
            self._settle_leaf(box)
            return []
        self.programme.confine(box.lower, box.upper)
        solution = self.programme.solve()
        if solution is None:
            return [] if self._ray_proves_empty(box) else self._split_blindly(box, box.upper)
        point = solution.values
        priced, reduced = self.matrix.priced(-solution.duals, box.lower, box.upper)
        box = box._replace(bound=min(box.bound, self.matrix.exact(priced)))
        if self._doubt(box, point).max() < _NOISE:
            self.answer.offer(self.model, rebuild(self.model, point, self.clock.check))
        if self._is_beaten(box.bound):
            self._close(box.bound)
            return []
        box = self._fixed_by_reduced_cost(box, priced, reduced)
        if not self._free(box).any():
            return [box]
        doubt = self._doubt(box, point)
        return self._split_blindly(box, point) if doubt.max() < _NOISE else self._split(box, point, doubt)

    def _free(self, box: _Box) -> Flags:
        return self.matrix.integer & (box.lower < box.upper)

    def _doubt(self, box: _Box, point: Floats) -> Floats:
        """How far each free column is from being whole."""
        return np.where(self._free(box), np.minimum(point, 1 - point), 0.0)

    def _settle_leaf(self, box: _Box) -> None:
        """With every integer column fixed, the exact simplex method gives the best shares, and so the bound."""
        model, check = self.model, self.clock.check
        values = best_shares(model, rounded(model, box.lower), check)
        if values is not None and (strict := strictly(model, values, check)) is not None:
            self.answer.offer(model, strict)
            self._close(model.value(values))

    def _ray_proves_empty(self, box: _Box) -> bool:
        """Whether HiGHS's dual ray, with either sign, is a true certificate that the box holds no solution (Farkas)."""
        ray = self.programme.ray()
        return ray is not None and any(
            self.matrix.priced(duals, box.lower, box.upper, earning=False)[0] < 0 for duals in (ray, -ray)
        )

    def _fixed_by_reduced_cost(self, box: _Box, priced: float, reduced: Floats) -> _Box:
        """A column keeps its better value if the other would take the bound `priced` below the answer in hand."""
        if self.answer.value is None:
            return box
        to_gain = priced - float(self.answer.value / self.matrix.unit)
        fixed = self._free(box) & (np.abs(reduced) > to_gain * (1 + 1e-9) + _NOISE)
        lower = np.where(fixed & (reduced > 0), 1, box.lower)
        upper = np.where(fixed & (reduced < 0), 0, box.upper)
        return _Box(box.bound, lower, upper)

    def _split_blindly(self, box: _Box, point: Floats) -> list[_Box]:
        """The relaxation neither closes the node nor has a fraction to split on. Columns at 1 are split first."""
        if self._overfull(box):
            return []
        return self._split(box, point, np.where(self._free(box), np.where(point > 0.5, 2.0, 1.0), 0.0))

    def _split(self, box: _Box, point: Floats, doubt: Floats) -> list[_Box]:
        """On the column with most doubt, weighted by its gain."""
        column = int((doubt * (1 + np.abs(self.matrix.gain))).argmax())
        at_zero = box._replace(upper=box.upper.copy())
        at_zero.upper[column] = 0
        at_one = box._replace(lower=box.lower.copy())
        at_one.lower[column] = 1
        return [at_zero, at_one] if point[column] > _UP_FIRST else [at_one, at_zero]

    def _overfull(self, box: _Box) -> bool:
        """Whether some row is broken, exactly, even with each column at whichever end of its range helps most."""
        least, most = box.lower.astype(int).tolist(), box.upper.astype(int).tolist()
        return any(
            sum(w * (least[c] if w > 0 else most[c] * self.model.upper[c]) for c, w in row.terms.items()) > row.limit
            for row in self.model.rows
        )
