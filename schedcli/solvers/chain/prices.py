"""What money is worth in each period, and the bound and the losses that follow from that."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.effort import GRACE_CELLS
from schedcli.solvers.chain.instance import Instance, Items
from schedcli.solvers.chain.pool import NO_POOL, Curve, pool_curves
from schedcli.solvers.common.arrays import Floats, Indices, Whole

CHUNK_CELLS = 1 << 19


@dataclass(frozen=True)
class Prices:
    """A price on each period's money. Any prices give valid bounds; the fractional optimum's give the best.

    Put in period p, an activity gains q_p x effect - price_p x cost. With every activity where it gains most, and
    every budget sold at its price, the total is `top`. A schedule is worth `top` less its loss: what each activity
    gains less than it could, plus the price of the money that is wasted. Both parts are at least zero, since no price
    is negative and, where money carries over, none rises with time.
    """

    instance: Instance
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
            if rows.start * len(self.price) > GRACE_CELLS:
                clock.check()
            totals.append(float(gain.max(axis=0).sum()))
        return math.fsum(totals)

    def top(self, clock: Clock) -> float:
        """The bound that these prices give."""
        budgets = math.fsum(self.price[:-1] * self.instance.budget.astype(float))
        instance = self.instance
        return budgets + self.best_gain(instance.items, clock) + self.best_gain(instance.pool, clock, divisible=True)

    @cached_property
    def curves(self) -> list[Curve] | None:
        return pool_curves(self.instance) if len(self.instance.pool) else None

    def pool_value(self, slack: Whole) -> float:
        """The most that the divisible activities can earn from the slack at each boundary."""
        pairs = zip(self.instance.drops, self.curves or (), strict=False)
        return math.fsum(drop * curve.at(curve.beyond(slack[k : k + 1]))[0] for k, (drop, curve) in enumerate(pairs))

    def slack_loss(self, k: int, low: Whole, high: Whole) -> Floats:
        """The least that a slack from `low` to `high` at boundary k adds to the loss; infinite if none is allowed."""
        rate, drop = self.price[k] - self.price[k + 1], float(self.instance.drops[k])
        curve = self.curves[k] if self.curves else NO_POOL
        # The loss is convex in the slack, so it is least at the point nearest to its own minimum.
        best = np.inf if rate < 0 else curve.money[(rate * curve.money - drop * curve.effect).argmin()]
        beyond = np.clip(best, curve.beyond(low), curve.beyond(high))
        loss: Floats = rate * (beyond + float(curve.least)) - drop * curve.at(beyond) if self.curves else rate * beyond
        loss[high < curve.least] = np.inf
        return loss

    def most_slack(self, k: int, limit: float) -> float:
        """A slack at boundary k that no schedule with a loss within `limit` exceeds."""
        instance = self.instance
        rate = self.price[k] - self.price[k + 1] if instance.carry else self.price[: k + 1].min()
        return min(
            limit / rate if rate > 0 and not self.curves else math.inf, math.inf if instance.carry else instance.spare
        )


def prices_by_ranking(instance: Instance) -> Prices:
    """The prices of the paper's cost-effect method. They are the best if nothing restricts any activity."""
    everything = instance.everything
    ranked = everything[everything.by_efficiency]
    spent = np.cumsum(ranked.cost)
    efficiency = np.append(np.maximum(ranked.worth / ranked.weight, 0), 0)
    rate = np.array(instance.drops, dtype=float) * efficiency[np.searchsorted(spent, instance.total, side="right")]
    anchor = np.empty(len(everything), dtype=np.intp)
    anchor[everything.by_efficiency] = np.searchsorted(instance.total, spent)
    return Prices(instance, np.append(np.cumsum(rate[::-1])[::-1], 0), anchor[: instance.count])


def ranking_is_enough(prices: Prices) -> bool:
    """Whether the ranking puts every activity where it may go, and nothing with a negative effect must be done."""
    instance = prices.instance
    items, pool, anchor = instance.items, instance.pool, prices.anchor
    funded = anchor < instance.periods
    period = np.minimum(anchor, instance.periods - 1)
    inside = (items.first <= anchor) & (anchor <= items.last) & (items.cost <= instance.room[period])
    plain_pool = (pool.first == 0) & (pool.last == instance.periods - 1) & (pool.optional | (not items.optional.any()))
    return bool(
        np.where(funded, inside, items.optional).all() and plain_pool.all() and (instance.everything.effect >= 0).all()
    )
