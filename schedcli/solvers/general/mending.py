"""A schedule for a project, close to one that a new rule has just broken."""

import heapq

from schedcli.model.checker import Plan
from schedcli.model.clock import Clock
from schedcli.model.project import Project, Rules
from schedcli.solvers.general.bounds import Worth, pool
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.neighbourhoods import NODES
from schedcli.solvers.general.optimiser import optimise
from schedcli.solvers.general.problem import Placing, Problem, finish, pace, state
from schedcli.solvers.general.reduction import around, reduce, rejoined

CHOICES = (120, 500, 2_000)
"""About how many jobs may step aside: more, if those cannot make enough room."""


def mend(project: Project, rules: Rules, plan: Plan, clock: Clock) -> Plan | None:
    """`plan` may break only `required` and the windows. None proves nothing. Raises `OutOfTime`.

    The jobs at fault and all that are tied to them are placed again, with a few others that can make room.
    """
    problem = reduce(state(project, rules, clock), clock)
    if problem is None:
        return None
    placing = problem.placing(plan)
    worth = pool(problem, clock).worth
    at_fault = {j: set(problem.jobs[j].periods) for j in _at_fault(problem, placing)}
    for choices in CHOICES:
        free = _yielding(problem, placing, worth, choices, clock) | at_fault
        part = Formulation(around(problem, placing, free), clock)
        if (values := optimise(part.model, clock, nodes=NODES, light=True).values) is not None:
            return problem.plan(rejoined(placing, free, part.placing(values)))
        clock.check()
    return None


def _at_fault(problem: Problem, placing: Placing) -> list[int]:
    """The jobs that are unfinished though required, or outside their windows, then all that depend either way."""
    found = [
        j
        for j, job in enumerate(problem.jobs)
        if (job.must and finish(placing.get(j)) is None) or any(k not in job.periods for k in placing.get(j, ()))
    ]
    seen = set(found)
    for j in found:
        for other, _ in (*problem.jobs[j].needs, *problem.followers.get(j, ())):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def _yielding(problem: Problem, placing: Placing, worth: Worth, choices: int, clock: Clock) -> dict[int, set[int]]:
    """Those paid in shares and, each way across each boundary, the jobs that lose least by crossing it.

    Being unfunded counts as one more period, so room can be passed along from any period to the end.
    """
    count = len(problem.q)
    crossing: dict[tuple[int, int], list[tuple[float, int]]] = {}
    for j, job in enumerate(problem.jobs):
        pace(clock, j)
        now = max(placing.get(j, [count]))
        for k in (now - 1, now + 1):
            if k in job.periods or (k == count and not job.must):
                loss = (worth(j, now) if now < count else 0) - (worth(j, k) if k < count else 0)
                crossing.setdefault((now, k), []).append((loss, j))
    free = {j: set(problem.jobs[j].periods) for j, shares in placing.items() if set(shares.values()) != {1}}
    for (now, k), losses in crossing.items():
        for _, j in heapq.nsmallest(max(2, choices // (2 * count)), losses):
            free.setdefault(j, set()).update((now, k))
    return free
