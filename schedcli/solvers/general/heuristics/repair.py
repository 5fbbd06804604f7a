"""A schedule for a project, close to one that a new rule has just broken."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.project import Project, Rules
from schedcli.model.work import Plan
from schedcli.solvers.general.heuristics.neighbourhoods import Offered, solve_again
from schedcli.solvers.general.instance import Instance, Schedule, state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.surrogate import Ranking, rank

CHOICES = (120, 500, 2_000)
"""About how many activities may step aside: more, if those cannot make enough room."""


def repair(project: Project, rules: Rules, plan: Plan, clock: Clock) -> Plan | None:
    """`plan` may break only demands and windows. None proves nothing. Raises `OutOfTime`.

    The activities at fault and all that are tied to them are placed again, with a few others that can make room.
    """
    instance = presolve(state(project, rules), clock)
    if instance is None:
        return None
    schedule, ranking = instance.schedule(plan), rank(instance, clock)
    at_fault = {i: set(range(instance.never)) for i in [*_at_fault(instance, schedule), *schedule.shared]}
    for choices in CHOICES:
        repaired = solve_again(instance, schedule, _yielding(instance, schedule, ranking, choices) | at_fault, clock)
        if instance.allows(repaired or schedule):
            return instance.plan(repaired or schedule)
        clock.check()
    return None


def _at_fault(instance: Instance, schedule: Schedule) -> list[int]:
    """Those that are unfinished though required, or outside their windows, then all that depend on them either way."""
    start, never = schedule.start, instance.never
    outside = (start < never) & ((start < instance.first) | (start > instance.last))
    found = np.flatnonzero(outside | (instance.must & (instance.ready(schedule) == never))).tolist()
    seen = set(found)
    for i in found:
        for other, _ in (*instance.needs.get(i, ()), *instance.followers.get(i, ())):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return list(found)


def _yielding(instance: Instance, schedule: Schedule, ranking: Ranking, choices: int) -> Offered:
    """In each period, those of least merit may move one later, and those of most merit one earlier.

    Being unfunded counts as one more period, so room can be passed along from any period to the end.
    """
    free: Offered = {}
    each, starts = max(2, choices // (2 * instance.never)), schedule.start[ranking.order]
    for k in range(instance.never + 1):
        here = ranking.order[starts == k].tolist()
        for others, activities in ((k - 1, here[:each]), (k + 1, here[-each:])):
            for i in activities:
                free.setdefault(i, {k}).add(others)
    return free
