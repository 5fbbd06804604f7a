"""Which part of a schedule to solve again: a few periods, and the jobs that lose least by moving among them."""

import random

from schedcli.model.clock import Clock
from schedcli.solvers.general.bounds import Worth
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.optimiser import improve
from schedcli.solvers.general.problem import Placing, Problem
from schedcli.solvers.general.reduction import around, rejoined

CHOICES = 50
"""About how many choices a neighbourhood has at first. Many small runs gain more than a few large ones."""

NODES = 200

SAMPLE = 1_500
"""How many jobs are considered for a neighbourhood."""


def choose(problem: Problem, placing: Placing, worth: Worth, rng: random.Random, effort: int) -> dict[int, set[int]]:
    """Jobs to free, each with the periods that it may take; more of both as `effort` rises from 0.

    Being unfunded counts as one more period, after the last. Good moves are mostly between neighbours in that order.
    """
    count = len(problem.q)
    width = min(count + 1, rng.choice((2, 2, 3, 2 + effort)))
    first = rng.randint(0, count + 1 - width)
    span = set(range(first, first + width))
    if rng.random() < 0.25:
        span.add(rng.randint(0, count))
    here = {j: k for j, shares in placing.items() for k in shares if k in span}
    if count in span:
        here |= {j: count for j in range(len(problem.jobs)) if j not in placing}
    moves = []
    for j in rng.sample(list(here), min(len(here), SAMPLE)):
        job, luck = problem.jobs[j], rng.lognormvariate(0, 0.7)
        now = worth(j, here[j]) if j in placing else 0
        for k in span - {here[j]}:
            if k in job.periods or (k == count and not job.must):
                moves.append(((now - (worth(j, k) if k < count else 0)) * luck, rng.random(), j, k))

    # Shares are always freed: left in place, their denominators would pile up in what is left of the budgets.
    free = {j: {*placing[j], *span} for j in here if j in placing and set(placing[j].values()) != {1}}
    size = 0
    for _, _, j, k in sorted(moves):
        if size >= CHOICES + 15 * effort:
            break
        linked = [other for other, _ in (*problem.jobs[j].needs, *problem.followers.get(j, ())[:3])]
        rivals = [other for g in problem.groups_of.get(j, ()) for other in problem.groups[g] if other in placing]
        size += 1 + (j not in free)
        free.setdefault(j, set(placing.get(j, ()))).add(k)
        for other in (*linked[:6], *rivals):
            if other not in free and (other in here or other in rivals or other not in placing):
                free[other] = {*placing.get(other, ()), *span}
                size += 2
    return free


def solve_again(problem: Problem, placing: Placing, free: dict[int, set[int]], clock: Clock, effort: int) -> Placing:
    """The schedule with the free jobs placed anew. It is never worse."""
    part = Formulation(around(problem, placing, free))
    start = part.values({new: placing[j] for new, j in enumerate(free) if j in placing})
    values = improve(part.model, clock, start, NODES * (1 + effort)).values
    return placing if values is None or values is start else rejoined(placing, free, part.placing(values))
