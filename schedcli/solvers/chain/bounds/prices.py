"""What money is worth in each period, and the bound and the reduced costs that follow from that."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.instance import ChainInstance, Items
from schedcli.solvers.common.arrays import Floats, Indices, Whole, starts_of_runs

CHUNK_CELLS = 1 << 19


@dataclass(frozen=True)
class Prices:
    """A price on each period's money. Any prices give valid bounds; the fractional optimum's give the best.

    Put in period p, an activity gains q_p x effect - price_p x cost. With every activity where it gains most, and
    every budget sold at its price, the total is `dual_bound`. A schedule is worth that less its reduced cost: what each
    activity gains less than it could, plus the price of the money that is wasted. Both parts are at least zero, since
    no price is negative and, where money carries over, none rises with time.
    """

    instance: ChainInstance
    price: Floats
    """For each period, and 0 for never."""
    anchor: Indices
    """A period for each item, near the fractional optimum. It need not be feasible."""

    def gains(self, items: Items, *, divisible: bool = False) -> Floats:
        """A row for each period and one for never; minus infinity where an item may not go."""
        gain = np.outer(self.instance.weights, items.worth) - np.outer(self.price, items.weight)
        gain[~self.instance.allowed(items, divisible=divisible)] = -np.inf
        return gain

    def chunks(self, items: Items, *, divisible: bool = False) -> Iterator[tuple[slice, Floats]]:
        """`gains`, for a slice of the items at a time."""
        size = max(1, CHUNK_CELLS // len(self.price))
        for start in range(0, len(items), size):
            rows = slice(start, start + size)
            yield rows, self.gains(items[rows], divisible=divisible)

    def best_gain(self, items: Items, clock: Clock, *, divisible: bool = False) -> float:
        totals = []
        for rows, gain in self.chunks(items, divisible=divisible):
            if rows.start:  # a small project gets its bound however short the time
                clock.check()
            totals.append(float(gain.max(axis=0).sum()))
        return math.fsum(totals)

    def funded_gain(self, clock: Clock) -> Floats:
        """For each item, the most that it gains in any period."""
        gains = []
        for _, gain in self.chunks(self.instance.items):
            clock.check()
            gains.append(gain[:-1].max(axis=0))
        return np.concatenate(gains)

    def dual_bound(self, clock: Clock) -> float:
        """The bound that these prices give."""
        budgets = math.fsum(self.price[:-1] * self.instance.budget.astype(float))
        instance = self.instance
        return (
            budgets + self.best_gain(instance.items, clock) + self.best_gain(instance.divisibles, clock, divisible=True)
        )

    def slack_reduced(self, k: int, low: Whole, high: Whole) -> Floats:
        """The least reduced cost of a slack from `low` to `high` at boundary k; infinite if none is allowed."""
        instance = self.instance
        rate = self.price[k] - self.price[k + 1]
        least = instance.owed[0] if k + 1 == instance.periods else 0
        drop = instance.drops[k]
        # It is convex in the slack, so it is least at the point nearest to its own minimum.
        best = least + (instance.curves[k].spend_above(rate / drop) if drop and len(instance.divisibles) else 0)
        slack = high if rate < 0 else np.minimum(np.maximum(low, best), high)
        reduced: Floats = rate * slack.astype(float) - (
            instance.divisible_value(k, slack) if len(instance.divisibles) else 0
        )
        reduced[high < least] = np.inf
        return reduced

    def most_slack(self, k: int, cutoff: float) -> float:
        """A slack at boundary k that no schedule with a reduced cost within `cutoff` exceeds."""
        instance = self.instance
        rate = self.price[k] - self.price[k + 1] if instance.cumulative else self.price[: k + 1].min()
        affordable = cutoff / rate if rate > 0 and not len(instance.divisibles) else math.inf
        return affordable if instance.cumulative else min(affordable, instance.spare)


def prices_by_ranking(instance: ChainInstance) -> Prices:
    """The prices of the paper's cost-effect method. They are the best if nothing restricts any activity."""
    everything = instance.everything
    curve = instance.curve
    rate = np.array(instance.drops, dtype=float) * curve.rate[np.searchsorted(curve.spent[1:], instance.total, "right")]
    anchor = np.empty(len(everything), dtype=np.intp)
    anchor[everything.by_efficiency] = np.searchsorted(instance.total, curve.spent[1:])
    return Prices(instance, np.append(np.cumsum(rate[::-1])[::-1], 0), anchor[: instance.count])


def ranking_bound(instance: ChainInstance) -> float:
    """What the cost-effect method would earn, with no windows and no harm from any activity. It takes no time."""
    earned = np.array(instance.drops, dtype=float) * instance.curve.estimate(instance.total)
    return math.fsum(earned) * (1 + 1e-12)


def ranking_is_enough(prices: Prices) -> bool:
    """Whether the ranking puts every activity where it may go, and nothing with a negative effect must be done."""
    instance = prices.instance
    items, divisibles, anchor = instance.items, instance.divisibles, prices.anchor
    funded = anchor < instance.periods
    period = np.minimum(anchor, instance.periods - 1)
    # Among periods with the same q, any one that is large enough will do.
    starts = starts_of_runs(instance.weights[:-1])
    room = np.maximum.reduceat(instance.room, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    inside = (items.first <= anchor) & (anchor <= items.last) & (items.cost <= room[period])
    plain_divisibles = (
        (divisibles.first == 0)
        & (divisibles.last == instance.periods - 1)
        & (divisibles.optional | (not items.optional.any()))
    )
    return bool(
        np.where(funded, inside, items.optional).all()
        and plain_divisibles.all()
        and (instance.everything.effect >= 0).all()
    )
