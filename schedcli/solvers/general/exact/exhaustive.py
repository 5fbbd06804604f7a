"""A handful of whole activities, settled by trying every schedule in whole numbers. No floating point takes part."""

import math

import numpy as np

from schedcli.solvers.common.arrays import Flags, Indices, whole
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Instance, Schedule

MOST_SCHEDULES = 1 << 20
MOST_CELLS = 1_500_000
"""It gives up if the states of one step, times the totals, would be more than this."""


def try_all(best: Incumbent) -> None:
    """Settle the search if the problem is small enough; otherwise do nothing."""
    instance, live = best.instance, best.instance.live
    if len(live) > 20 or instance.has_shares:
        return
    order = live[np.argsort(-abs(instance.effect[live]).astype(float), kind="stable")].tolist()
    choices = [
        [*range(instance.first[i], instance.last[i] + 1), *[instance.never] * (not instance.must[i])] for i in order
    ]
    if math.prod(map(len, choices)) > MOST_SCHEDULES:
        return
    q, effects = [*instance.q, 0], instance.effect[order].tolist()
    reach = q[0] * sum(map(abs, effects))
    gains = [
        whole([effect * q[min(k + instance.delay[i], instance.never)] for k in starts], reach)
        for i, effect, starts in zip(order, effects, choices, strict=True)
    ]
    every = instance.uses(
        np.repeat(order, [len(starts) + 1 for starts in choices]).astype(np.intp),
        np.array([k for starts in choices for k in (*starts, instance.never)], np.intp),
    )
    uses = [each[:-1] - each[-1] for each in np.split(every, np.cumsum([len(starts) + 1 for starts in choices]))[:-1]]
    room = (
        instance.room
        - np.array(instance.usage(instance.empty), instance.room.dtype)
        - sum(use.min(axis=0) for use in uses)
    )
    count = int((room >= 0).all())
    rooms, starts = room[None, :][:count], np.zeros((count, 0), np.intp)
    hopes = whole([sum(int(gain.max()) for gain in gains)] * count, reach)
    for i, mine, gain, use in zip(order, choices, gains, uses, strict=True):
        use, loss = use - use.min(axis=0), gain.max() - gain
        valid = _linked(instance, i, np.array(mine), order, starts)
        if best.value is not None:
            valid &= hopes > (int(best.value) + loss)[:, None]
        for choice, row in zip(*np.nonzero(use), strict=True):
            valid[choice] &= rooms[:, row] >= use[choice, row]
        choice, parent = np.nonzero(valid)
        if len(choice) * len(room) > MOST_CELLS:
            return
        rooms, hopes = rooms[parent] - use[choice], hopes[parent] - loss[choice]
        starts = np.column_stack((starts[parent], np.array(mine)[choice]))
    if len(rooms):
        start = instance.empty.start.copy()
        start[order] = starts[hopes.argmax()]
        best.offer(Schedule(start))
    if best.value is None:
        best.infeasible = not len(rooms)
    elif not len(rooms) or best.value == hopes.max():
        best.tighten(best.value)


def _linked(instance: Instance, i: int, mine: Indices, order: list[int], starts: Indices) -> Flags:
    """For each of an activity's choices and each state, whether it agrees with the activities decided so far."""
    valid, decided = np.ones((len(mine), len(starts)), bool), order[: starts.shape[1]]
    for other, gap, follows in instance.ties(i):
        if other in decided:
            valid &= instance.agree(mine[:, None], starts[:, decided.index(other)], gap, follows)
    return valid
