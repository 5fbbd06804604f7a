"""A schedule for a project that has just changed, close to the one that it had."""

from contextlib import suppress

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number
from schedcli.model.project import Project, Rules
from schedcli.model.rules.changes import MaxChanges, changed, shares_of
from schedcli.model.work import Plan
from schedcli.solvers.general.exact.optimiser import SMALL, improve, optimise
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import WHOLE, Instance, Schedule, rows_of, state
from schedcli.solvers.general.linear import Constraint, Model, Terms, Values
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.surrogate import SurrogateRanking, rank

CHOICES = (120, 500, 2_000)
"""About how many activities may step aside: more, if those cannot make enough room."""
NODES = 200
MOST_MOVES = 100
"""Where more than this many moves are left, HiGHS seldom finds a way to do with fewer."""
_WORK_OF_A_WAY = 15

Offered = dict[int, set[int]]


def repair(project: Project, rules: Rules, plan: Plan, clock: Clock) -> Plan | None:
    """A plan that keeps the rules, near one that need not. None proves nothing. Raises `OutOfTime`.

    The activities at fault and all that are tied to them are placed again, with a few others that can make room.
    """
    instance = presolve(state(project, rules), clock)
    if instance is None:
        return None
    schedule = instance.schedule(plan)
    ranking = rank(instance, clock)
    at_fault = {i: set(range(instance.never)) for i in [*_at_fault(instance, schedule), *schedule.shared]}
    for choices in CHOICES:
        part = Formulation(instance, clock, _yielding(instance, schedule, ranking, choices) | at_fault, schedule)
        values = improve(part.model, clock, part.values(schedule) if instance.allows(schedule) else None, NODES)
        if instance.allows(repaired := schedule if values is None else part.schedule(values)):
            return instance.plan(repaired)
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


def _yielding(instance: Instance, schedule: Schedule, ranking: SurrogateRanking, choices: int) -> Offered:
    """In each period, those of least merit may move one later, and those of most merit one earlier.

    Being unfunded counts as one more period, so room can be passed along from any period to the end.
    """
    free: Offered = {}
    each = max(2, choices // (2 * instance.never))
    starts = schedule.start[ranking.order]
    for k in range(instance.never + 1):
        here = ranking.order[starts == k].tolist()
        for others, activities in ((k - 1, here[:each]), (k + 1, here[-each:])):
            for i in activities:
                free.setdefault(i, {k}).add(others)
    return free


def fewest_moves(project: Project, rules: Rules, base: Plan, found: Plan, floor: Number, clock: Clock) -> Plan:
    """`found`, with as many activities as may be put back where `base` has them, while its value reaches `floor`.

    `found` must keep the rules and reach the floor; `base` need not. Raises `OutOfTime` if there is no time to begin.
    """
    clock.check()
    baseline = shares_of(base)
    counting = MaxChanges(baseline, len(project.activities)).rows(project, rules)
    instance = state(project, rules, [*rows_of(project, rules), *counting])
    before = instance.schedule(base)
    after = instance.schedule(found)
    never = instance.never
    spare = instance.value(after) - floor * project.value_scale
    if instance.allows(before) and instance.value(before) >= instance.value(after) - spare:
        return instance.plan(before)

    either = {i: {*before.shares(i, never), *after.shares(i, never)} for i in changed(baseline, found)}
    part = Formulation(instance, clock, either, after)
    model = part.model
    start = part.values(after)
    if start is None or not model.gain:
        return found
    losses = {column: -gain for column, gain in enumerate(model.gain) if gain}
    model.rows.append(Constraint(("worth",), losses, spare - model.value(start)))
    values = _put_back_singly(model, start, _ways_back(part, before, after), clock)

    # A move must earn more than can be spared. Among equally few, the objective decides, unless it may not fall at all.
    price = 1 + spare // 1
    moved = part.totals[instance.funding.first - 1 if instance.funding else -1]
    model.gain = model.gain if spare else [0] * len(model.gain)
    for column, weight in moved.terms.items():
        model.gain[column] -= price * weight
    fewer = None
    with suppress(OutOfTime):
        if sum(model.integer) <= SMALL:
            fewer = optimise(model, clock, values, NODES).values
        elif moved.excess(values) + len(project.activities) <= MOST_MOVES:
            fewer = improve(model, clock, values, NODES)
    values = values if fewer is None else fewer
    return found if values == start else instance.plan(part.schedule(values))


def _ways_back(part: Formulation, before: Schedule, after: Schedule) -> list[Terms]:
    """For each whole activity that has moved and could go back, what that adds to the columns."""
    ways = []
    for i, columns in part.work.items():
        was, now = int(before.start[i]), int(after.start[i])
        if part.instance.kind[i] == WHOLE and was != now and was in (*columns, part.instance.never):
            ways.append({columns[k]: step for k, step in ((now, -1), (was, 1)) if k in columns})
    return ways


def _put_back_singly(model: Model, values: Values, ways: list[Terms], clock: Clock) -> Values:
    """Take each way back that keeps the rows, those that lose least first, for as long as that opens any other."""
    weights: dict[int, list[tuple[int, int]]] = {}
    for r, row in enumerate(model.rows):
        for column, weight in row.terms.items():
            weights.setdefault(column, []).append((r, weight))
    room = [-row.excess(values) for row in model.rows]
    values = dict(values)
    waiting = sorted(ways, key=lambda way: -sum(model.gain[column] * step for column, step in way.items()))
    while not clock.expired:
        clock.spend(_WORK_OF_A_WAY * len(waiting))
        blocked = []
        for way in waiting:
            left: dict[int, Number] = {}
            for column, step in way.items():
                for r, weight in weights.get(column, ()):
                    left[r] = left.get(r, room[r]) - weight * step
            if any(rest < 0 or (rest and model.rows[r].equal) for r, rest in left.items()):
                blocked.append(way)
                continue
            for r, rest in left.items():
                room[r] = rest
            values |= {column: values.get(column, 0) + step for column, step in way.items()}
        if len(blocked) == len(waiting):
            break
        waiting = blocked
    return {column: value for column, value in values.items() if value}
