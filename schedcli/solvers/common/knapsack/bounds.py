"""Exact bounds on a knapsack, by putting a price on cost and a Lagrange multiplier on the number of whole items."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.common.fractional import Cardinality, by_efficiency
from schedcli.solvers.common.knapsack.instance import Piece


@dataclass(frozen=True)
class KnapsackPrices:
    """A `bound`, reached by taking just the items whose effect is above `rate` x cost + `multiplier`.

    Any other choice falls short of it by at least the reduced costs of the items that it puts on the other side.
    """

    bound: Number
    rate: Fraction
    multiplier: int = 0

    def reduced(self, effect: int, cost: int, count: int) -> int:
        """The reduced cost of adding these items (negative figures: dropping them), times the rate's denominator."""
        return self.rate.numerator * cost - self.rate.denominator * (effect - self.multiplier * count)

    def allowance(self, target: Number) -> int:
        """The greatest `reduced` of a choice that is worth `target` or more."""
        return (self.bound - target) * self.rate.denominator // 1


@dataclass(frozen=True)
class KnapsackRelaxation:
    """The best choice if every item were divisible: all down the order of efficiency, to a cut."""

    prices: KnapsackPrices
    inside: list[int]
    """The whole items before the cut, in order."""
    outside: list[int]
    """The whole items from the cut on, in order."""
    filled: int
    """The cost of the pieces before the cut."""


def relax(effect: Sequence[int], cost: Sequence[int], pieces: Sequence[Piece], room: int) -> KnapsackRelaxation:
    """Fill exactly `room`, which the items (none of them free) and the pieces must be able to do."""
    pieces = [piece for piece in pieces if piece.cost]
    effects, costs = [*effect, *(piece.effect for piece in pieces)], [*cost, *(piece.cost for piece in pieces)]
    order = by_efficiency(effects, costs)
    reach = list(accumulate((costs[j] for j in order), initial=0))
    cut = min(bisect_right(reach, room) - 1, len(order) - 1)
    rate = Fraction(effects[order[cut]], costs[order[cut]])
    bound = ratio(sum(effects[j] for j in order[:cut]) + rate * (room - reach[cut]), 1)
    count = len(effect)
    return KnapsackRelaxation(
        KnapsackPrices(bound, rate),
        inside=[j for j in order[:cut] if j < count],
        outside=[j for j in order[cut:] if j < count],
        filled=sum(costs[j] for j in order[:cut] if j >= count),
    )


def count_limits(effect: Sequence[int], cost: Sequence[int], low: int, high: int, target: Number) -> tuple[int, int]:
    """The fewest and the most items in a choice that costs from `low` to `high` and is worth `target` or more."""
    costs = sorted(cost)
    most = bisect_right(list(accumulate(costs)), high)
    to_spend = bisect_left(list(accumulate(reversed(costs), initial=0)), low)
    gains = list(accumulate(sorted((a for a in effect if a > 0), reverse=True), initial=0))
    return max(to_spend, bisect_left(gains, target)), most


def count_prices(
    effect: Sequence[int], cost: Sequence[int], pieces: Sequence[Piece], room: int, fewest: int, most: int, clock: Clock
) -> KnapsackPrices | None:
    """A bound that knows how many whole items can be taken; None if the plain relaxation keeps to that already.

    The bound holds whatever the multiplier, so floats may look for the best one. Only the bound itself is exact.
    """
    columns = np.array([*zip(effect, cost, strict=True), *(piece for piece in pieces if piece.cost)], dtype=float).T
    knapsack = Cardinality(columns[0], columns[1], len(cost), float(room), clock)
    plain = knapsack.trial(0.0)
    if fewest <= plain.taken <= most:
        return None
    limit = most if plain.taken > most else fewest
    best = knapsack.best(plain, limit).multiplier

    def prices(multiplier: int) -> KnapsackPrices:
        charged = relax([a - multiplier for a in effect], cost, pieces, room).prices
        return KnapsackPrices(charged.bound + multiplier * limit, charged.rate, multiplier)

    return min(prices(math.floor(best)), prices(math.ceil(best)), key=lambda found: found.bound)
