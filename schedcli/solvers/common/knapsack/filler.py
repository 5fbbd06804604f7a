"""What the room that whole items leave is worth: the paper's A2."""

import numpy as np

from schedcli.solvers.common.arrays import Whole, whole
from schedcli.solvers.common.fractional import FractionalCurve
from schedcli.solvers.common.knapsack.instance import Knapsack, Piece

ROUNDING = 2.0**-44
"""Far more than the relative error of any float estimate here, each of which takes a handful of operations."""


class Filler(FractionalCurve):
    """The knapsack's pieces, then one with no effect that stands for room left unused, high - low at most.

    With that last piece, one limit or two, divisible items or none, all come to the same problem: whole items and the
    filler cost exactly `high`. The room left to the filler must be from 0 to `span`, and its worth is concave.
    """

    def __init__(self, knapsack: Knapsack) -> None:
        self.pieces = [*knapsack.pieces, Piece(0, knapsack.high - knapsack.low)]
        self.flat = not knapsack.pieces
        effect, cost = zip(*self.pieces, strict=True)
        self.span: int = sum(cost)
        super().__init__(np.array(effect, dtype=object), whole(cost, abs(self.span)))

    def best_row(self, effect: Whole, room: Whole, *, exactly: bool = True) -> int | None:
        """The option worth most with its room filled, or None if none is within the limits.

        Of equals it is the dearest where there are no pieces, as in the paper's Table 4, and else the cheapest.
        Unless `exactly`, floats may choose among those that are nearly equal.
        """
        rows = np.flatnonzero((room >= 0) & (room <= self.span))
        if not len(rows):
            return None
        if self.flat:
            return int(rows[::-1][np.argmax(effect[rows[::-1]])])
        earned = effect[rows].astype(np.float64)
        total = earned + self.estimate(room[rows])
        if not exactly:
            return int(rows[np.argmax(total)])
        close = rows[total >= total.max() - ROUNDING * (np.abs(earned).max() + float(self.earned[-1]))]
        return int(max(close, key=lambda row: int(effect[row]) + self.at(int(room[row]))))
