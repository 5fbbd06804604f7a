"""What is asked of a knapsack."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from schedcli.model.numbers import Number


class Piece(NamedTuple):
    """Something divisible: any share of its cost earns that share of its effect."""

    effect: Number
    cost: int


@dataclass(frozen=True)
class Knapsack:
    """Choose whole items, and shares of the pieces, for the most effect at a cost from `low` to `high`.

    Ints may be of any size. Costs are zero or more, and effects of any sign. Pieces come in order of efficiency, have
    an effect and a cost above zero, and never go with a lower limit.
    """

    effect: Sequence[int]
    cost: Sequence[int]
    high: int
    low: int = 0
    pieces: Sequence[Piece] = ()

    def rest(self, items: Sequence[int], spent: int) -> "Knapsack":
        """The choice that is left among `items` once `spent` has gone on others."""
        effect, cost = [self.effect[i] for i in items], [self.cost[i] for i in items]
        return Knapsack(effect, cost, self.high - spent, max(0, self.low - spent), self.pieces)
