"""How far one total can go under the other rows. It is the general search, with that total for its objective."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from schedcli.model.checker import Plan
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import Goal, Project, trusted_copy, with_goal
from schedcli.model.rules.rows import Row, Total
from schedcli.solvers.general.driver import search
from schedcli.solvers.general.gains import Gains
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import SPLIT, Instance, state
from schedcli.solvers.general.presolve import presolve


class Reach(NamedTuple):
    """In the project's units. For a minimum, these are the most of the total; for a maximum, the least."""

    plan: Plan
    found: Number
    bound: Number
    proved: bool


def reach(project: Project, others: Sequence[Row], target: Total, clock: Clock) -> Reach | None:
    """For a total of a measure, whose own limit is set aside. None if no schedule was found that keeps the `others`."""
    unweighted = trusted_copy(with_goal(project, Goal()), periods=tuple(p._replace(q=1) for p in project.periods))
    stated = state(unweighted, project.rules(), [target, *others])
    unit = stated.units[0] * (1 if target.at_least else -1)
    stated = _seeking_the_first_total(stated)
    if stated.gain.paying is not None and target.at_least:
        return None  # as with the most `cost` under `split`, the ranking's bound would not hold
    best = None
    with contextlib.suppress(OutOfTime):
        if (instance := presolve(stated, clock)) is not None:
            best = search(Incumbent(instance, clock), stated, clock, clock)
    if best is None or best.schedule is None or best.value is None:
        return None
    proved = relative_gap(best.value, best.bound) <= TOLERANCE
    return Reach(best.instance.plan(best.schedule), ratio(best.value, unit), ratio(best.bound, unit), proved)


def _seeking_the_first_total(instance: Instance) -> Instance:
    """Each choice gains the room that it gives that total. The total stays, since it decides how work may be shared."""
    family = next(family for family in instance.families if family.rows[0] == 0)
    count = len(instance.kind)
    table = -family.by_choice(count)
    gain = Gains.listed(table)
    if (split := instance.kind == SPLIT).any() and (paying := table + family.finishing.by_choice(count)).any():
        gain = replace(gain, paying=Gains.listed(paying * split[:, None]))
    effect = gain.finishing.table[:, :-1].max(axis=1)
    limit = [int(instance.reach[0]), *instance.limit[1:]]
    return replace(instance, gain=gain, effect=effect, delay=0 * instance.delay, limit=limit)
