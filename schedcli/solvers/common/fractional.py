"""The fractional knapsack: Dantzig's bound, alone and with a limit on how many items are taken."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.common.arrays import Floats, Whole, whole

TRIALS = 24
ROUNDING = 1e-13


def by_efficiency(effect: Sequence[Number], cost: Sequence[int]) -> list[int]:
    """Positions by falling effect / cost, exactly; ties stay in order. A free gain is first, and a free loss last.

    Two different ratios whose denominators are at most d differ by at least 1 / d**2. So their floors, after
    multiplying by d**2, differ too, and make exact keys where floats would tie.
    """
    stretch = (max(cost, default=1) * max((a.denominator for a in effect), default=1)) ** 2
    keys = [a * stretch // w if w else math.inf if a >= 0 else -math.inf for a, w in zip(effect, cost, strict=True)]
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=True)


class FractionalCurve:
    """The most that divisible items can earn for each spend: the paper's A2. They are given in order of efficiency.

    No unit of money earns more than the one before it, so no set of whole items with that cost earns more either.
    Money beyond the cost of all the items earns nothing.
    """

    def __init__(self, effect: Whole, cost: Whole) -> None:
        self.spent, self.earned = (np.cumsum(np.append(0, column)) for column in (cost, effect))
        self._earned = self.earned.astype(float)
        self.rate: Floats = np.append(effect.astype(float) / np.maximum(cost.astype(float), 1), 0)

    @staticmethod
    def of(effect: Sequence[Number], cost: Sequence[int]) -> "FractionalCurve":
        return FractionalCurve(np.array(effect, dtype=object), whole(cost, sum(cost)))

    def at(self, money: int) -> Number:
        j = bisect_right(self.spent, money, key=int) - 1
        spent, earned = self.spent[j : j + 2].tolist(), self.earned[j : j + 2].tolist()
        part = (earned[-1] - earned[0]) * (money - spent[0])
        return ratio(earned[0] + (ratio(part, spent[-1] - spent[0]) if part else 0), 1)

    def estimate(self, money: Whole) -> Floats:
        """`at` in floats. The money past a cut is taken exactly, since a small difference of sums may buy much."""
        j = np.searchsorted(self.spent, money, side="right") - 1
        return np.asarray(self._earned[j] + (money - self.spent[j]).astype(float) * self.rate[j])

    def spend_above(self, rate: float) -> int:
        """The cost of the items that earn more than `rate` for a unit of money. None may have a negative effect."""
        return int(self.spent[len(self.rate) - 1 - np.searchsorted(self.rate[-2::-1], rate, side="right")])


class Trial(NamedTuple):
    """The fractional optimum when each counted item is charged a `multiplier`: its `value`, and how many it takes."""

    multiplier: float
    value: float
    taken: float

    def bound(self, count: int) -> float:
        """Refunding `count` charges covers any set of at most so many items (at least, for a negative charge)."""
        return self.value + self.multiplier * count + ROUNDING * abs(self.multiplier) * count


class Cardinality(NamedTuple):
    """Items that must cost exactly `room`, of which the first `counted` are whole. None is free.

    Where effect is cost plus a constant, Dantzig's bound counts on a part of one more item that never fits. A Lagrange
    multiplier on the number of whole items removes that.
    """

    effect: Floats
    cost: Floats
    counted: int
    room: float
    clock: Clock

    def trial(self, multiplier: float) -> Trial:
        self.clock.spend(30 + len(self.cost) / 20)
        self.clock.check()
        effect = self.effect.copy()
        effect[: self.counted] -= multiplier
        order = np.argsort(-effect / self.cost)
        spent = np.cumsum(self.cost[order])
        cut = min(int(np.searchsorted(spent, self.room, side="right")), len(order) - 1)
        price = float(effect[order[cut]] / self.cost[order[cut]])
        part = 1 - float((spent[cut] - self.room) / self.cost[order[cut]]) if order[cut] < self.counted else 0
        value = price * self.room + float(np.maximum(effect - price * self.cost, 0).sum())
        return Trial(multiplier, value * (1 + ROUNDING), np.count_nonzero(order[:cut] < self.counted) + part)

    def best(self, near: Trial, count: int) -> Trial:
        """The trial that best bounds the sets on the other side of `count` from `near`, the trial with no charge."""
        best = near
        far = None
        sign = 1 if near.taken >= count else -1
        multiplier = sign * float(np.abs(self.effect).mean()) / 16
        for _ in range(TRIALS):
            trial = self.trial(multiplier)
            best = trial if trial.bound(count) < best.bound(count) else best
            near, far = (trial, far) if sign * (trial.taken - count) > 0 else (near, trial)
            if far is None:
                multiplier *= 4
                continue
            if near.taken == far.taken:
                break
            # The bound is convex in the multiplier, so none gives less than where the tangents at the two ends cross.
            rise = near.value + near.multiplier * near.taken - far.value - far.multiplier * far.taken
            multiplier = rise / (near.taken - far.taken)
            hope = near.bound(count) + (multiplier - near.multiplier) * (count - near.taken)
            if sign * multiplier <= 0 or math.floor(best.bound(count)) <= hope + ROUNDING * abs(hope):
                break
        return best
