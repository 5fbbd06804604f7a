"""Sharing a set of items out over a run of periods, by one subset sum for each (as in Pisinger's MULKNAP)."""

from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.chain.start import first_fit
from schedcli.solvers.common.arrays import Indices, Whole, subset_sums


@dataclass(frozen=True)
class SharingTuning:
    """These affect only how full a period gets. What they were set on is not recorded."""

    skew: int = 20
    """The higher, the more of the items that a subset sum chooses among come from the front of the queue."""
    most_bits: int = 1 << 18
    """The largest room that is filled with a bit for each sum. A larger one is filled by halves."""
    by_bits: int = 200
    by_halves: int = 30
    """How many items each of the two methods chooses among."""


TUNING = SharingTuning()


def share_out(
    instance: ChainInstance, waiting: Indices, run: range, assignment: Indices, clock: Clock, seed: int
) -> None:
    """Put as much as possible of `waiting` into the run's periods, in `assignment`.

    Small budgets are filled first and dear items are used first, since large budgets and cheap items are the easiest
    to match. With windows, the periods go in their own order, and the items that can wait least come first.
    A `seed` other than 0 disturbs the order of the items.
    """
    items = instance.items
    last = np.minimum(items.last, run[-1])
    size = items.weight[waiting] * np.random.default_rng(seed).uniform(1, 2 if seed else 1, len(waiting))
    waiting = waiting[np.lexsort((-size, last[waiting]))]
    windows = (items.first[waiting] > run[0]).any() or (last[waiting] < run[-1]).any()
    periods = run if windows else sorted(run, key=instance.budget.__getitem__)
    for k in periods:
        clock.check()
        queue = waiting[(items.first[waiting] <= k) & (k <= last[waiting])]
        due = queue[last[queue] == k] if windows and k < run[-1] else queue[:0]
        due = first_fit(items.cost, due[np.argsort(items.optional[due], kind="stable")], int(instance.budget[k]))
        assignment[due] = k
        room = int(instance.budget[k] - items.cost[due].sum())
        assignment[fullest(items.cost, queue[assignment[queue] != k], room)] = k
        waiting = waiting[assignment[waiting] != k]


def fullest(cost: Whole, queue: Indices, room: int) -> Indices:
    """Items of the queue that come close to filling `room`, with a liking for the first. It is exact for a few."""
    queue = queue[cost[queue] <= room]
    if cost[queue].sum() <= room:
        return queue
    for count in (TUNING.by_bits, TUNING.by_halves):
        size = min(count, len(queue))
        spread = np.arange(size) + (np.linspace(0, 1, size) ** TUNING.skew * (len(queue) - size)).astype(np.intp)
        # The most sums lie around half of the total, so the other items take up the room beyond that.
        taken = first_fit(cost, np.delete(queue, spread), room - int(cost[queue[spread]].sum()) // 2)
        left = room - int(cost[taken].sum())
        if left <= TUNING.most_bits:
            return np.append(taken, queue[spread[_by_bits(cost[queue[spread]].tolist(), left)]])
    return np.append(taken, queue[spread[_by_halves(cost[queue[spread]], left)]])


def _by_bits(costs: list[int], room: int) -> list[int]:
    """Bit s of `reached[j]` says whether some of the first j items cost s."""
    reached = [1]
    mask = (2 << room) - 1
    for cost in costs:
        reached.append(reached[-1] | (reached[-1] << min(cost, room + 1)) & mask)
        if reached[-1] >> room:
            break
    chosen = []
    total = reached[-1].bit_length() - 1
    for j in reversed(range(len(reached) - 1)):
        if not reached[j] >> total & 1:
            chosen.append(j)
            total -= costs[j]
    return chosen


def _by_halves(costs: Whole, room: int) -> list[int]:
    """Meet in the middle: match each sum of one half of the items with the best sum of the other."""
    half = len(costs) // 2
    low, high = subset_sums(costs[:half]), subset_sums(costs[half:])
    order = np.argsort(low, kind="stable")
    fitting = np.flatnonzero(high <= room)
    partner = order[np.searchsorted(low[order], room - high[fitting], side="right") - 1]
    best = (low[partner] + high[fitting]).argmax()
    members = int(fitting[best]) << half | int(partner[best])
    return [j for j in range(len(costs)) if members >> j & 1]
