"""A schedule for a project, close to one that a new rule has just broken."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.project import Project, Rules
from schedcli.model.work import Plan
from schedcli.solvers.general.heuristics.neighbourhoods import Offered, solve_again
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.problem import Problem, Schedule, state
from schedcli.solvers.general.surrogate import Ranking, rank

CHOICES = (120, 500, 2_000)
"""About how many activities may step aside: more, if those cannot make enough room."""


def repair(project: Project, rules: Rules, plan: Plan, clock: Clock) -> Plan | None:
    """`plan` may break only demands and windows. None proves nothing. Raises `OutOfTime`.

    The activities at fault and all that are tied to them are placed again, with a few others that can make room.
    """
    problem = presolve(state(project, rules), clock)
    if problem is None:
        return None
    schedule, ranking = problem.schedule(plan), rank(problem, clock)
    at_fault = {i: set(range(problem.never)) for i in [*_at_fault(problem, schedule), *schedule.shared]}
    for choices in CHOICES:
        repaired = solve_again(problem, schedule, _yielding(problem, schedule, ranking, choices) | at_fault, clock)
        if problem.allows(repaired or schedule):
            return problem.plan(repaired or schedule)
        clock.check()
    return None


def _at_fault(problem: Problem, schedule: Schedule) -> list[int]:
    """Those that are unfinished though required, or outside their windows, then all that depend on them either way."""
    start, never = schedule.start, problem.never
    outside = (start < never) & ((start < problem.first) | (start > problem.last))
    found = np.flatnonzero(outside | (problem.must & (problem.ready(schedule) == never))).tolist()
    seen = set(found)
    for i in found:
        for other, _ in (*problem.needs.get(i, ()), *problem.followers.get(i, ())):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return list(found)


def _yielding(problem: Problem, schedule: Schedule, ranking: Ranking, choices: int) -> Offered:
    """In each period, those of least merit may move one later, and those of most merit one earlier.

    Being unfunded counts as one more period, so room can be passed along from any period to the end.
    """
    free: Offered = {}
    each, starts = max(2, choices // (2 * problem.never)), schedule.start[ranking.order]
    for k in range(problem.never + 1):
        here = ranking.order[starts == k].tolist()
        for others, activities in ((k - 1, here[:each]), (k + 1, here[-each:])):
            for i in activities:
                free.setdefault(i, {k}).add(others)
    return free
