"""A good schedule at once, by filling the periods in turn. It is quick enough to need no look at the clock."""

import math

import numpy as np

from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.arrays import Flags, Indices, Whole

MOST_CELLS = 2_000_000
"""Beyond this many items x periods, the periods are taken in blocks, each of which chooses from a shortlist."""
SHORTLIST = 4
"""A shortlist costs this many times what its block can spend."""


def fill_in_turn(instance: ChainInstance, anchor: Indices) -> Indices | None:
    """Fill each period with what is due, then what the anchor wants by then, then the rest, each by efficiency.

    If that leaves a required item out, pack the required ones first. None if that fails too.
    """
    never = np.full(instance.count, instance.periods)
    assignment = top_up(instance, anchor, never.copy())
    if instance.items.optional[assignment == instance.periods].all():
        return assignment
    packed = _pack_required(instance, never)
    return None if packed is None else top_up(instance, anchor, packed)


def top_up(instance: ChainInstance, anchor: Indices, assignment: Indices) -> Indices:
    """Add to `assignment` whichever of its unfunded items the money left can pay for."""
    items = instance.items
    slack = instance.slack(assignment)
    used = 0
    spare = np.minimum.accumulate(slack[::-1])[::-1] if instance.cumulative else np.diff(slack, prepend=0)

    def by_urgency(waiting: Indices, k: int) -> Indices:
        required = ~items.optional[waiting]
        wanted = anchor[waiting] <= k
        due = required & (items.last[waiting] <= k)
        # With divisible activities to spend it on, spare money is not wasted.
        keep = np.flatnonzero(due | wanted | ((items.effect[waiting] >= 0) & (len(instance.divisibles) == 0)))
        tier = np.select([due, required & wanted, wanted], [0, 1, 2], 3).astype(np.int8)
        return keep[np.argsort(tier[keep], kind="stable")]

    for block in (blocks := _blocks(instance)):
        waiting = items.by_efficiency[_may_enter(instance, assignment, block)[items.by_efficiency]]
        if len(blocks) > 1:
            ranked = by_urgency(waiting, block[-1])
            waiting = waiting[np.sort(ranked[: _shortlisted(instance, waiting[ranked], block)])]
        for k in block:
            queue = waiting[(items.first[waiting] <= k) & (k <= items.last[waiting])]
            taken = first_fit(items.cost, queue[by_urgency(queue, k)], int(spare[k]) - used)
            assignment[taken] = k
            if instance.cumulative:
                used += int(items.cost[taken].sum())
            waiting = waiting[assignment[waiting] == instance.periods]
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


def _pack_required(instance: ChainInstance, assignment: Indices) -> Indices | None:
    """First fit from the last period back: those that can start latest first, and among them the dearest."""
    items = instance.items
    waiting = np.flatnonzero(~items.optional)
    if instance.cumulative:
        assignment[waiting] = items.last[waiting]
        return assignment if (instance.slack(assignment) >= 0).all() else None
    waiting = waiting[np.lexsort((-items.weight[waiting], -items.first[waiting]))]
    first, last = items.first[waiting], items.last[waiting]
    for k in reversed(range(instance.periods)):
        queue = waiting[(first <= k) & (k <= last)]
        assignment[first_fit(items.cost, queue, int(instance.budget[k]))] = k
        left = assignment[waiting] == instance.periods
        waiting, first, last = waiting[left], first[left], last[left]
    return None if len(waiting) else assignment


def _blocks(instance: ChainInstance) -> list[range]:
    periods = range(instance.periods)
    size = len(periods) if instance.count * len(periods) <= MOST_CELLS else math.isqrt(len(periods))
    return [periods[start : start + size] for start in periods[::size]]


def _may_enter(instance: ChainInstance, assignment: Indices, block: range) -> Flags:
    items = instance.items
    room = instance.room[block.start : block.stop].max()
    return np.asarray(
        (assignment == instance.periods) & (items.first <= block[-1]) & (items.last >= block[0]) & (items.cost <= room)
    )


def _shortlisted(instance: ChainInstance, ranked: Indices, block: range) -> int:
    """How many of the ranked items go on the block's shortlist."""
    money = SHORTLIST * float(instance.budget[block.start : block.stop].sum())
    return int(np.searchsorted(np.cumsum(instance.items.weight[ranked]), money)) + MOST_CELLS // instance.periods
