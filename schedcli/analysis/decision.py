"""What a schedule decides: which requests are met as they were made, which must wait, and which are cut."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from schedcli.model.accounts import accounts_of
from schedcli.model.numbers import ratio
from schedcli.model.project import Activity, Amounts, Project
from schedcli.model.result import Result


class Tally(NamedTuple):
    """The activities that met one fate, what they asked for, and what they get."""

    activities: int
    asked: Amounts
    funded: Amounts


class Delay(NamedTuple):
    """An activity that is funded in full, but ends `late_by` periods later than it asked to."""

    activity: Activity
    asked_start: str
    start: str
    late_by: int


class Decision(NamedTuple):
    """Every activity counts in exactly one of the four tallies."""

    as_asked: Tally
    """Funded in full, and no later than asked. An activity that asks for no period is never late."""
    delayed: Tally
    in_part: Tally
    dropped: Tally
    asked: Amounts
    """This, and the tallies, are at the prices in which the activities asked, without their running costs."""
    funded: Amounts
    inflation: Amounts
    running: Amounts
    spent: Amounts
    """The sum of the three above."""
    budget: Amounts
    unspent: Amounts
    dated: bool
    """Whether any activity asks for a period."""
    delays: list[Delay]
    drops: list[Activity]
    """Both lists are in order of cost in the first resource, largest first."""


def decision_of(result: Result) -> Decision:
    """For a result that has a schedule."""
    project = result.project
    wanted = asked_starts(result.project)
    activities, periods = project.activities, project.periods
    ends: list[int | None] = [None] * len(activities)
    for i, k, _ in result.plan:
        ends[i] = k
    cuts = {project.activity_position[row.activity]: row.cost for row in result.unfunded if row.share != 1}
    late_by = {
        i: end - (start + activities[i].duration - 1)
        for i, start in wanted.items()
        if (end := ends[i]) is not None and i not in cuts
    }
    late = {i: count for i, count in late_by.items() if count > 0}
    starts = {i: k for i, k, _ in reversed(result.plan) if i in late}
    dropped = [i for i, end in enumerate(ends) if end is None]
    as_asked = [i for i, end in enumerate(ends) if end is not None and i not in late and i not in cuts]

    def in_full(positions: Collection[int]) -> Tally:
        cost = _cost_of(positions, project)
        return Tally(len(positions), cost, cost)

    def dearest_first(positions: Iterable[int]) -> list[int]:
        return sorted(positions, key=project.scaled.cost[0].__getitem__, reverse=True)

    begun = _cost_of(cuts, project)
    budget = _total((period.budget for period in result.periods), project)
    spent = _total((period.spent for period in result.periods), project)
    in_part = Tally(len(cuts), begun, less(begun, _total(cuts.values(), project)))
    funded = _total([_cost_of([*as_asked, *late], project), in_part.funded], project)
    running = _total(accounts_of(result).running, project)
    return Decision(
        as_asked=in_full(as_asked),
        delayed=in_full(late),
        in_part=in_part,
        dropped=Tally(len(dropped), _cost_of(dropped, project), _cost_of([], project)),
        asked=_cost_of(range(len(activities)), project),
        funded=funded,
        inflation=less(less(spent, running), funded),
        running=running,
        spent=spent,
        budget=budget,
        unspent=less(budget, spent),
        dated=bool(wanted),
        delays=[
            Delay(activities[i], periods[wanted[i]].id, periods[starts[i]].id, late[i]) for i in dearest_first(late)
        ],
        drops=[activities[i] for i in dearest_first(dropped)],
    )


def asked_starts(project: Project) -> dict[int, int]:
    """The period in which each activity asks to start, if it does: its first year in a table, or else `earliest`."""
    in_table = dict(project.read.starts) if project.read else {}
    if not (in_table or project.uses("earliest")):
        return {}
    periods = (in_table.get(activity.id, activity.earliest) for activity in project.activities)
    return {i: project.period_position[name] for i, name in enumerate(periods) if name in project.period_position}


def asked_by_value(project: Project, label: str) -> dict[str | None, Amounts]:
    """What the activities with each value of a label ask for. None stands for those that do not have it."""
    members: dict[str | None, list[int]] = defaultdict(list)
    for i, activity in enumerate(project.activities):
        members[activity.labels.get(label)].append(i)
    return {value: _cost_of(positions, project) for value, positions in members.items()}


def less(amounts: Amounts, taken: Amounts) -> Amounts:
    return tuple(ratio(amount - part, 1) for amount, part in zip(amounts, taken, strict=True))


def _cost_of(positions: Collection[int], project: Project) -> Amounts:
    """In the whole numbers of `Project.scaled`, which are far quicker to add than fractions."""
    columns = zip(project.scaled.cost, project.scaled.cost_scale, strict=True)
    return tuple(ratio(sum(map(costs.__getitem__, positions)), scale) for costs, scale in columns)


def _total(amounts: Iterable[Amounts], project: Project) -> Amounts:
    nothing = (0,) * len(project.resources)
    return tuple(ratio(sum(column), 1) for column in zip(nothing, *amounts, strict=True))
