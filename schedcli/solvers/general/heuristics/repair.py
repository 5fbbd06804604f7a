"""A schedule for a project that has just changed, close to the one that it had."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Project, Rules
from schedcli.model.rules.changes import MaxChanges, changed, shares_of
from schedcli.model.work import Plan
from schedcli.solvers.general.exact.optimiser import SMALL, improve, optimise
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.heuristics.neighbourhoods import NODES, Offered, solve_again
from schedcli.solvers.general.instance import Instance, Schedule, rows_of, state
from schedcli.solvers.general.linear import Constraint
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


def fewest_moves(project: Project, rules: Rules, base: Plan, found: Plan, allowance: Number, clock: Clock) -> Plan:
    """`found`, with as many activities as may be put back where `base` has them, losing at most the `allowance`.

    `found` must keep the rules, and `base` need not. Raises `OutOfTime` if the time was up before any was put back.
    """
    clock.check()
    baseline = shares_of(base)
    counting = MaxChanges(baseline, len(project.activities)).rows(project, rules)
    instance = state(project, rules, [*rows_of(project, rules), *counting])
    before, after, never = instance.schedule(base), instance.schedule(found), instance.never
    either = {i: {*before.shares(i, never), *after.shares(i, never)} for i in changed(baseline, found)}
    part = Formulation(instance, clock, either, after)
    model, start = part.model, part.values(after)
    if start is None or not model.gain:
        return found

    spare = allowance * project.scaled.effect_scale * project.scaled.q_scale
    losses = {column: -gain for column, gain in enumerate(model.gain) if gain}
    model.rows.append(Constraint(("worth",), losses, spare - model.value(start)))
    # A move must earn more than the allowance. Among equally few, the objective decides, unless it may not fall at all.
    price = 1 + spare // 1
    model.gain = model.gain if spare else [0] * len(model.gain)
    for column, moved in part.totals[-1].terms.items():
        model.gain[column] -= price * moved

    small = sum(model.integer) <= SMALL
    values = optimise(model, clock, start, NODES).values if small else improve(model, clock, start, NODES)
    if values is None or values == start:
        clock.check()
        return found
    return instance.plan(part.schedule(values))
