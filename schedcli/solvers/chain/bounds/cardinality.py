"""A bound from how many activities fit, which is what settles projects whose effects follow their costs."""

import math

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.fractional import Cardinality


def cardinality_bound(instance: ChainInstance, clock: Clock) -> int:
    """A bound, in units, on an instance with no divisible activities: each boundary as a knapsack of its own.

    The fractional optimum takes n and a bit activities. A real set has n or fewer, or more than n, so the greater of
    the bounds on those two cases holds for it. Effects are whole, so each boundary's bound rounds down.
    """
    items = instance.items
    bound = 0
    for k, drop in enumerate(instance.drops):
        if drop:
            forced = ~items.optional & (items.last <= k)
            room = int(instance.total[k]) - int(items.cost[forced].sum())
            free = items[~forced & (items.first <= k) & (items.effect > 0) & (items.cost <= room)]
            most = int(np.searchsorted(np.cumsum(np.sort(free.cost)), room, side="right"))
            best = int(free.effect.sum())
            if most < len(free):
                # A last item, with no effect, stands for money left unspent.
                effect, cost = np.append(free.worth, 0), np.append(free.weight, float(room))
                knapsack = Cardinality(effect, cost, len(free), float(room), clock)
                plain = knapsack.trial(0.0)
                counts = {min(int(plain.taken) + more, most) for more in (0, 1)}
                best = math.floor(max(knapsack.best(plain, count).bound(count) for count in counts))
            bound += drop * (int(items.effect[forced].sum()) + best)
    return bound
