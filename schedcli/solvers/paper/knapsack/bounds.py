"""Exact bounds on a knapsack, by putting a price on cost and a fee on each whole item."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.paper.knapsack.problem import Piece, by_efficiency


@dataclass(frozen=True)
class Prices:
    """A `bound`, reached by taking just the items whose effect is above `rate` x cost + `fee`.

    Any other choice falls short of it by at least the losses of the items that it puts on the other side.
    """

    bound: Number
    rate: Fraction
    fee: int = 0

    def loss(self, effect: int, cost: int, count: int) -> int:
        """What adding these items loses (negative figures: dropping them), times the rate's denominator."""
        return self.rate.numerator * cost - self.rate.denominator * (effect - self.fee * count)

    def allowance(self, target: Number) -> int:
        """The greatest `loss` of a choice that is worth `target` or more."""
        return (self.bound - target) * self.rate.denominator // 1


@dataclass(frozen=True)
class Relaxation:
    """The best choice if every item were divisible: all down the order of efficiency, to a cut."""

    prices: Prices
    inside: list[int]
    """The whole items before the cut, in order."""
    outside: list[int]
    """The whole items from the cut on, in order."""
    filled: int
    """The cost of the pieces before the cut."""


def relax(effect: Sequence[int], cost: Sequence[int], pieces: Sequence[Piece], room: int) -> Relaxation:
    """Fill exactly `room`, which the items (none of them free) and the pieces must be able to do."""
    pieces = [piece for piece in pieces if piece.cost]
    effects, costs = [*effect, *(piece.effect for piece in pieces)], [*cost, *(piece.cost for piece in pieces)]
    order = by_efficiency(effects, costs)
    reach = list(accumulate((costs[j] for j in order), initial=0))
    cut = min(bisect_right(reach, room) - 1, len(order) - 1)
    rate = Fraction(effects[order[cut]], costs[order[cut]])
    bound = ratio(sum(effects[j] for j in order[:cut]) + rate * (room - reach[cut]), 1)
    count = len(effect)
    return Relaxation(
        Prices(bound, rate),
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
) -> Prices | None:
    """A bound that knows how many whole items can be taken; None if the plain relaxation keeps to that already.

    Where effect is cost plus a constant, the plain bound counts on a part of one more item that never fits. Charging
    a fee for each item and refunding `most` fees (or paying one, and charging `fewest`) is valid whatever the fee, so
    floats may look for the best fee, and only the bound itself is worked out exactly.
    """
    pieces = [piece for piece in pieces if piece.cost]
    effects = np.array([*effect, *(piece.effect for piece in pieces)], np.float64)
    costs = np.array([*cost, *(piece.cost for piece in pieces)], np.float64)
    whole = (np.arange(len(costs)) < len(cost)).astype(np.float64)

    def taken(fee: int) -> float:
        clock.check()
        order = np.argsort((float(fee) * whole - effects) / costs, kind="stable")
        size = costs[order]
        return float((np.clip((float(room) - np.cumsum(size)) / size + 1, 0, 1) * whole[order]).sum())

    plain = taken(0)
    if fewest <= plain <= most:
        return None
    sign, limit = (1, most) if plain > most else (-1, fewest)
    too_small, enough = 0, 1024 * max(map(abs, effect)) + 1
    while enough - too_small > 1 + (enough >> 50):
        middle = (too_small + enough) // 2
        too_small, enough = (middle, enough) if sign * (taken(sign * middle) - limit) > 0 else (too_small, middle)

    def prices(fee: int) -> Prices:
        charged = relax([a - fee for a in effect], cost, pieces, room).prices
        return Prices(charged.bound + fee * limit, charged.rate, fee)

    return min(prices(sign * too_small), prices(sign * enough), key=lambda found: found.bound)
