"""A bound from how many activities fit, which is what settles projects whose effects follow their costs."""

import math
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.instance import Instance
from schedcli.solvers.common.arrays import Floats

STEPS = 24
ROUNDING = 1e-13


def counting_bound(instance: Instance, clock: Clock) -> int:
    """A bound, in units, on an instance with no pool: each boundary as a knapsack of its own.

    The fractional optimum takes n and a bit activities. A real set has n or fewer, or more than n, and each case is
    bounded by charging for every activity taken. Effects are whole, so each boundary's bound rounds down.
    """
    items, bound = instance.items, 0
    for k, drop in enumerate(instance.drops):
        if drop:
            forced = ~items.optional & (items.last <= k)
            room = int(instance.total[k]) - int(items.cost[forced].sum())
            free = items[~forced & (items.first <= k) & (items.effect > 0) & (items.cost <= room)]
            most = int(np.searchsorted(np.cumsum(np.sort(free.cost)), room, side="right"))
            best = int(free.effect.sum())
            if most < len(free):
                best = math.floor(_Knapsack(free.worth, free.weight, float(room), clock).bound(most))
            bound += drop * (int(items.effect[forced].sum()) + best)
    return bound


class _Trial(NamedTuple):
    """The fractional optimum under a `charge` on each activity: how many are `taken`, and a `value` that bounds it."""

    charge: float
    value: float
    taken: float

    def bound(self, count: int) -> float:
        return self.value + self.charge * count + ROUNDING * abs(self.charge) * count


class _Knapsack(NamedTuple):
    worth: Floats
    weight: Floats
    room: float
    clock: Clock

    def bound(self, most: int) -> float:
        plain = self._trial(0.0)
        count = min(int(plain.taken), most)
        fewer = self._least(plain, count, 1)
        return max(fewer, self._least(plain, count + 1, -1)) if count < most else fewer

    def _least(self, near: _Trial, count: int, sign: int) -> float:
        """The best bound on sets of at most (`sign` 1) or at least (-1) `count`. It is convex in the charge."""
        best, far = near.bound(count), None
        charge = sign * float(self.worth.mean()) / 16
        for _ in range(STEPS):
            trial = self._trial(charge)
            best = min(best, trial.bound(count))
            if sign * (trial.taken - count) > 0:
                near = trial
            else:
                far = trial
            if far is None:
                charge *= 4
                continue
            if near.taken == far.taken:
                break
            # Where the tangents at the two ends cross, no charge can give less.
            charge = (near.value + near.charge * near.taken - far.value - far.charge * far.taken) / (
                near.taken - far.taken
            )
            hope = near.bound(count) + (charge - near.charge) * (count - near.taken)
            if sign * charge <= 0 or math.floor(best) <= hope + ROUNDING * abs(best):
                break
        return best

    def _trial(self, charge: float) -> _Trial:
        self.clock.check()
        worth = self.worth - charge
        efficiency = worth / self.weight
        order = np.argsort(-efficiency)[: np.count_nonzero(worth > 0)]
        spent = np.cumsum(self.weight[order])
        cut = int(np.searchsorted(spent, self.room, side="right"))
        price, count = 0.0, float(cut)
        if cut < len(order):
            price = float(efficiency[order[cut]])
            count += 1 - float((spent[cut] - self.room) / self.weight[order[cut]])
        value = price * self.room + float(np.maximum(worth - price * self.weight, 0).sum())
        return _Trial(charge, value * (1 + ROUNDING), count)
