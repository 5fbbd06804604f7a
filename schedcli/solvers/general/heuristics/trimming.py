"""From a schedule that keeps every total to one that the funds can also pay."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.work import Shares
from schedcli.solvers.common.arrays import Indices
from schedcli.solvers.general.instance import Instance, Schedule

ROUNDS = 12
"""Dropping work can take away income, or leave another set of funds short, so it may take several rounds."""


def trimmed(instance: Instance, schedule: Schedule | None, order: Indices, clock: Clock) -> Schedule | None:
    """Wherever funds fall short, drop the optional claimants that are last in `order`. It may still not be payable."""
    funding, never = instance.funding, instance.never
    if schedule is None or funding is None:
        return schedule
    for _ in range(ROUNDS):
        clock.spend(5 * len(order) + 20 * len(instance.limit))
        dropped: dict[int, Shares] = {}
        for shortfall in funding.flow(instance.usage(schedule), instance.limit).shortfalls():
            follower, needed, _gap = instance.links.T
            free = (schedule.start < never) & ~instance.must
            free[needed[schedule.start[follower] < never]] = False
            last_first = order[free[order]][::-1]
            claimed = np.zeros(len(last_first))
            rows = [funding.claims[group][k] for group, k in shortfall.claims]
            for family in instance.families:
                if (short := np.isin(family.rows, rows)).any():
                    at, places = family.find(last_first)
                    claimed[at] += family.uses(places, schedule.start[last_first[at]], exact=False)[:, short].sum(
                        axis=1
                    )
            enough = claimed.cumsum() - claimed < float(shortfall.amount)
            dropped |= {i: {} for i in last_first[enough & (claimed > 0)].tolist()}
        if not dropped:
            break
        schedule = schedule.changed(dropped, never)
    return schedule
