"""A good schedule at once, by filling the periods in turn."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.effort import GRACE_CELLS
from schedcli.solvers.chain.instance import Instance
from schedcli.solvers.common.arrays import Indices, Whole


def fill_in_turn(instance: Instance, anchor: Indices, clock: Clock) -> Indices | None:
    """Fill each period with what is due, then what the anchor wants by then, then the rest, each by efficiency.

    If that leaves a required item out, pack the required ones first. None if that fails too.
    """
    never, optional = np.full(instance.count, instance.periods), instance.items.optional
    assignment = top_up(instance, anchor, never.copy(), clock)
    if optional[assignment == instance.periods].all():
        return assignment
    packed = _pack_required(instance, never, clock)
    return None if packed is None else top_up(instance, anchor, packed, clock)


def top_up(instance: Instance, anchor: Indices, assignment: Indices, clock: Clock) -> Indices:
    """Add to `assignment` whichever of its unfunded items the money left can pay for."""
    items, periods = instance.items, instance.periods
    waiting = items.by_efficiency[assignment[items.by_efficiency] == periods]
    slack = instance.slack(assignment)
    spare = np.minimum.accumulate(slack[::-1])[::-1] if instance.cumulative else np.diff(slack, prepend=0)
    used = 0
    for k in range(periods):
        if k * instance.count > GRACE_CELLS and clock.expired:
            break
        queue = waiting[(items.first[waiting] <= k) & (k <= items.last[waiting])]
        required, wanted = ~items.optional[queue], anchor[queue] <= k
        due = required & (items.last[queue] == k)
        # With divisible activities to spend it on, spare money is not wasted.
        keep = due | wanted | ((items.effect[queue] >= 0) & (len(instance.divisibles) == 0))
        tier = np.select([due, required & wanted, wanted], [0, 1, 2], 3).astype(np.int8)
        queue = queue[keep][np.argsort(tier[keep], kind="stable")]
        taken = first_fit(items.cost, queue, int(spare[k]) - used)
        assignment[taken] = k
        used += int(items.cost[taken].sum()) if instance.cumulative else 0
        waiting = waiting[assignment[waiting] == periods]
    return assignment


def first_fit(cost: Whole, queue: Indices, room: int) -> Indices:
    """Those of the queue that are taken if each is taken when it fits."""
    taken = [queue[:0]]
    while len(queue := queue[cost[queue] <= room]):
        spent = np.cumsum(cost[queue])
        count = int(np.searchsorted(spent, room, side="right"))
        taken.append(queue[:count])
        room -= int(spent[count - 1])
        queue = queue[count:]
    return np.concatenate(taken)


def _pack_required(instance: Instance, assignment: Indices, clock: Clock) -> Indices | None:
    """First fit from the last period back: those that can start latest first, and among them the dearest."""
    items = instance.items
    waiting = np.flatnonzero(~items.optional)
    if instance.cumulative:
        assignment[waiting] = items.last[waiting]
        return assignment if (instance.slack(assignment) >= 0).all() else None
    waiting = waiting[np.lexsort((-items.weight[waiting], -items.first[waiting]))]
    for k in reversed(range(instance.periods)):
        if (instance.periods - k) * instance.count > GRACE_CELLS and clock.expired:
            break
        queue = waiting[(items.first[waiting] <= k) & (k <= items.last[waiting])]
        assignment[first_fit(items.cost, queue, int(instance.budget[k]))] = k
        waiting = waiting[assignment[waiting] == instance.periods]
    return None if len(waiting) else assignment
