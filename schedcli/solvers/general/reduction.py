"""Smaller problems: what the rules settle by themselves, and what is left when part of a schedule is kept."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import accumulate

from schedcli.model.clock import Clock
from schedcli.solvers.general.problem import Job, Placing, Problem, finish, pace


def reduce(problem: Problem, clock: Clock, *, budgets: bool = True) -> Problem | None:
    """The problem with narrower windows, less the jobs that cannot be done or cannot pay. None proves it infeasible.

    The best value stays the same. Without `budgets`, nothing is inferred from them, so that they may be raised.
    """
    jobs, blocks = problem.jobs, problem.blocks
    first = [job.periods[0] if job.periods else len(problem.q) for job in jobs]
    last = [job.periods[-1] if job.periods else -1 for job in jobs]
    must = [job.must for job in jobs]
    for step, block in enumerate(reversed(blocks)):
        pace(clock, step)
        if any(must[j] for j in block):
            due = min(last[j] for j in block)
            for j in block:
                must[j], last[j] = True, due
                for other, lag in jobs[j].needs:
                    must[other], last[other] = True, min(last[other], due - lag)
    for group in problem.groups:
        chosen = next((j for j in group if must[j]), None)
        for j in group:
            if chosen not in (None, j):
                last[j] = -1

    for step, block in enumerate(blocks):
        pace(clock, step)
        k, due = max(first[j] for j in block), min(last[j] for j in block)
        for j in block:
            for other, lag in jobs[j].needs:
                k = max(k, first[other] + lag)
        while budgets and k <= due and not all(problem.fits(jobs[j], k) for j in block):
            k += 1
        inside = set(block)
        if k > due or any(lag and other in inside for j in block for other, lag in jobs[j].needs):
            if must[block[0]]:
                return None
            k = len(problem.q)
        for j in block:
            first[j], last[j] = k, due

    useful = [False] * len(jobs)
    kept: dict[int, Job] = {}
    for step, block in enumerate(reversed(blocks)):
        pace(clock, step)
        if first[block[0]] <= last[block[0]] and any(useful[j] or must[j] or jobs[j].effect > 0 for j in block):
            for j in block:
                job = jobs[j]
                kept[j] = Job(*job[:4], range(first[j], last[j] + 1), must[j], job.needs)
                for other, _ in job.needs:
                    useful[other] = True
    reduced = _renumber(problem, dict(sorted(kept.items())))
    return None if budgets and _overloaded(reduced) else reduced


def _overloaded(problem: Problem) -> bool:
    """Whether what must be finished by some period costs more than all the budgets until then."""
    latest: Placing = {j: {job.periods[-1]: 1} for j, job in enumerate(problem.jobs) if job.must}
    return any(min(left if problem.carry_over else accumulate(left)) < 0 for left in problem.left(latest))


def around(problem: Problem, placing: Placing, free: Mapping[int, Collection[int]]) -> Problem:
    """The problem of placing again the `free` jobs, each within the periods given, while the rest stays.

    Its jobs come in the order of `free`. Any schedule for it, joined to the rest, keeps every rule.
    """
    rest = {j: shares for j, shares in placing.items() if j not in free}
    room = problem.left(rest)
    if problem.carry_over:
        room = [list(accumulate(reversed(left), min))[::-1] for left in room]
    narrowed = replace(problem, room=room)
    jobs = {}
    for j, offered in free.items():
        job = problem.jobs[j]
        first, last, must = 0, len(problem.q), job.must
        for other, lag in job.needs:
            if other not in free:
                ready = finish(rest.get(other))
                first = max(first, len(problem.q) if ready is None else ready + lag)
        for other, lag in problem.followers.get(j, ()):
            if other in rest:
                last, must = min(last, min(rest[other]) - lag), True
        if any(other in rest for g in problem.groups_of.get(j, ()) for other in problem.groups[g]):
            last = -1
        periods = [k for k in sorted(offered) if first <= k <= last and k in job.periods and narrowed.fits(job, k)]
        jobs[j] = job._replace(periods=periods, must=must)
    return _renumber(narrowed, jobs)


def rejoined(placing: Placing, free: Collection[int], part: Placing) -> Placing:
    """A schedule for the problem `around` these free jobs, joined to the rest."""
    jobs = list(free)
    rest = {j: shares for j, shares in placing.items() if j not in free}
    return rest | {jobs[new]: shares for new, shares in part.items()}


def _renumber(problem: Problem, kept: dict[int, Job]) -> Problem:
    position = {j: new for new, j in enumerate(kept)}
    jobs = [
        job._replace(needs=tuple((position[j], lag) for j, lag in job.needs if j in position)) if job.needs else job
        for job in kept.values()
    ]
    groups = ([position[j] for j in group if j in position] for group in problem.groups)
    return replace(problem, jobs=jobs, groups=[group for group in groups if len(group) > 1])
