"""What the room that whole items leave is worth: the paper's A2."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from schedcli.model.numbers import Number, ratio
from schedcli.solvers.paper.knapsack.problem import Knapsack, Piece
from schedcli.solvers.paper.knapsack.table import Floats, Ints, exact_type

ROUNDING = 2.0**-44
"""Far more than the relative error of any float estimate here, each of which takes a handful of operations."""


class Filler:
    """The knapsack's pieces, then one with no effect that stands for room left unused, high - low at most.

    With that last piece, one limit or two, divisible items or none, all come to the same problem: whole items and the
    filler cost exactly `high`. The room left to the filler must be from 0 to `span`, and its worth is concave.
    """

    def __init__(self, knapsack: Knapsack) -> None:
        self.pieces = [*knapsack.pieces, Piece(0, knapsack.high - knapsack.low)]
        self.flat = not knapsack.pieces
        *self.starts, self.span = accumulate((piece.cost for piece in self.pieces), initial=0)
        self.gains: list[Number] = [0, *accumulate(piece.effect for piece in knapsack.pieces)]
        self._rates = np.array([float(piece.effect / piece.cost) for piece in knapsack.pieces] + [0.0])
        self._starts: Ints = np.array(self.starts, exact_type(self.span))
        self._gains = np.array(self.gains, np.float64)

    def worth(self, room: int) -> Number:
        j = bisect_right(self.starts, room) - 1
        effect, cost = self.pieces[j]
        return self.gains[j] + (ratio(effect * (room - self.starts[j]), cost) if effect else 0)

    def estimate(self, room: Ints) -> Floats:
        """`worth` in floats, for many rooms at once."""
        j = np.searchsorted(self._starts, room, side="right") - 1
        worth: Floats = self._gains[j] + (room - self._starts[j]).astype(np.float64) * self._rates[j]
        return worth

    def room_above(self, rate: float) -> int:
        """The room that earns more than `rate` a unit."""
        count = len(self._rates) - int(np.searchsorted(self._rates[::-1], rate, side="right"))
        return self.starts[count] if count < len(self.starts) else self.span

    def best_row(self, effect: Ints, room: Ints, *, exactly: bool = True) -> int | None:
        """The option worth most with its room filled, or None if none is within the limits.

        Of equals it is the dearest where there are no pieces, as in the paper's Table 4, and else the cheapest.
        Unless `exactly`, floats may choose among those that are nearly equal.
        """
        rows = np.flatnonzero((room >= 0) & (room <= self.span))
        if not len(rows):
            return None
        if self.flat:
            return int(rows[::-1][np.argmax(effect[rows[::-1]])])
        whole = effect[rows].astype(np.float64)
        total = whole + self.estimate(room[rows])
        if not exactly:
            return int(rows[np.argmax(total)])
        close = rows[total >= total.max() - ROUNDING * (np.abs(whole).max() + self._gains[-1])]
        return int(max(close, key=lambda row: int(effect[row]) + self.worth(int(room[row]))))
