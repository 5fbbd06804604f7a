"""What the rows settle by themselves: narrower windows, what must be funded, and what never can be or never pays."""

from dataclasses import replace

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Flags, Indices
from schedcli.solvers.common.capacity import overload
from schedcli.solvers.general.problem import SPLIT, WHOLE, Problem
from schedcli.solvers.general.surrogate import capacities

LARGEST_TABLE = 30_000_000
"""With more choices than this, they are not each tried against the totals."""


def presolve(problem: Problem, clock: Clock, *, totals: bool = True) -> Problem | None:
    """A problem with the same best value, or None, which proves that there is no schedule.

    Without `totals`, nothing is inferred from their limits, so that those may then be eased.
    """
    first, last, must = problem.first, problem.last, problem.must
    if totals and len(first) * problem.never * max(1, len(problem.families) // 4) <= LARGEST_TABLE:
        possible = _possible(problem)
        must, possible = must | ~possible[:, -1], possible[:, :-1]
        first = np.where(possible.any(axis=1), possible.argmax(axis=1), problem.never)
        last = problem.never - 1 - possible[:, ::-1].argmax(axis=1)
    if len(problem.links) or problem.groups:
        first, last, must = _propagated(problem, first, last, must, clock)
    if (must & (first > last)).any():
        return None
    live = _useful(problem, must, first <= last)
    alive = live.tolist()
    groups = [[i for i in group if alive[i]] for group in problem.groups]
    narrowed = replace(
        problem,
        first=np.where(live, first, problem.never),
        last=np.where(live, last, -1),
        must=must,
        links=problem.links[live[problem.links[:, 0]]],
        groups=[group for group in groups if len(group) > 1],
        group_totals=[total for total, group in zip(problem.group_totals, groups, strict=True) if len(group) > 1],
    )
    return None if totals and _overloaded(narrowed) else narrowed


def _possible(problem: Problem) -> Flags:
    """For every activity and choice: false where it is outside the window, or too much for some total even alone."""
    choices, whole = np.arange(problem.never + 1), np.flatnonzero(problem.kind == WHOLE)
    possible = (problem.first[:, None] <= choices) & (choices <= problem.last[:, None])
    possible[:, -1] = True
    possible[whole] &= problem.fits(whole)
    if not any(family.baseline for family in problem.families):  # a baseline may keep a part payment
        for cost, budgets, carried in capacities(problem):
            money = np.array([0, *budgets], object).cumsum()
            split = np.flatnonzero((problem.kind == SPLIT) & (problem.first <= problem.last))
            since = 0 if carried else money[problem.first[split]]
            possible[split[cost[split].sum(axis=1) > money[problem.last[split] + 1] - since], :-1] = False
    return possible


def _propagated(
    problem: Problem, firsts: Indices, lasts: Indices, musts: Flags, clock: Clock
) -> tuple[Indices, Indices, Flags]:
    """What required work needs is required too, and in time for it. Its rivals are out. Followers wait their turn."""
    first, last, must, needs = firsts.tolist(), lasts.tolist(), musts.tolist(), problem.needs
    for block in reversed(problem.blocks):
        if any(must[i] for i in block):
            due = min(last[i] for i in block)
            for i in block:
                must[i], last[i] = True, due
                for other, gap in needs.get(i, ()):
                    must[other], last[other] = True, min(last[other], due - gap)
    for group in problem.groups:
        chosen = next((i for i in group if must[i]), None)
        for i in group if chosen is not None else ():
            if i != chosen:
                last[i] = -1
    for step, block in enumerate(problem.blocks):
        clock.pace(step)
        start, due, inside = max(first[i] for i in block), min(last[i] for i in block), set(block)
        for other, gap in (link for i in block for link in needs.get(i, ())):
            start = problem.never if gap and other in inside else max(start, first[other] + gap)
        for i in block:
            first[i], last[i] = start if start <= due else problem.never, due
    return np.array(first, np.intp), np.array(last, np.intp), np.array(must, bool)


def _useful(problem: Problem, must: Flags, possible: Flags) -> Flags:
    """Those that earn, are required, help a minimum or were in a baseline, and all that those need."""
    wanted = must | (problem.effect > 0)
    for family in problem.families:
        if family.sign < 0:
            wanted[family.members] = True
        elif family.measure is Measure.CHANGED:
            wanted[list(family.baseline)] = True
    useful = (wanted & possible).tolist()
    for block in reversed(problem.blocks):
        if any(useful[i] for i in block):
            for other, _ in (link for i in block for link in problem.needs.get(i, ())):
                useful[other] = True
    return np.array(useful, bool)


def _overloaded(problem: Problem) -> bool:
    """Whether a total is out of reach whatever is funded, or required work costs more than a run of periods has."""
    for family in problem.families:
        live = problem.first[family.members] <= problem.last[family.members]
        least = int(family.amounts[live].sum()) if family.sign < 0 else 0
        if any(problem.limit[row] < least for row in family.rows.tolist()):
            return True
    must = np.flatnonzero(problem.must)
    first, end = problem.first[must].tolist(), (problem.last + problem.duration - 1)[must].tolist()
    return bool(len(must)) and any(
        overload(first, end, cost[must].sum(axis=1).tolist(), budgets, carried)
        for cost, budgets, carried in capacities(problem)
    )
