"""What a schedule decides: which requests are met as they were made, which must wait, and which are cut."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from schedcli.model.numbers import Number, ratio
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
    budget: Amounts
    unspent: Amounts
    dated: bool
    """Whether any activity asks for a period."""
    delays: list[Delay]
    drops: list[Activity]
    """Both lists are in order of cost in the first resource, largest first."""


def decision_of(result: Result) -> Decision:
    """For a result that has a schedule."""
    project, wanted = result.project, asked_starts(result.project)
    undone = {row.activity: row for row in result.unfunded}
    starts = {part.activity: part.period for part in reversed(result.plan)}
    ends = {part.activity: part.period for part in result.plan}
    as_asked, delays, in_part, drops = [], [], [], []
    for i, activity in enumerate(project.activities):
        if i not in starts:
            drops.append(activity)
        elif activity.id in undone:
            in_part.append(activity)
        elif i in wanted and (late_by := ends[i] - (wanted[i] + activity.duration - 1)) > 0:
            delays.append(Delay(activity, project.periods[wanted[i]].id, project.periods[starts[i]].id, late_by))
        else:
            as_asked.append(activity)
    costs = project.scaled.cost[0]
    delays.sort(key=lambda delay: -costs[project.activity_position[delay.activity.id]])
    drops.sort(key=lambda activity: -costs[project.activity_position[activity.id]])

    def total(amounts: Iterable[Amounts]) -> Amounts:
        return _total(amounts, project)

    def in_full(activities: Sequence[Activity]) -> Tally:
        cost = total(activity.cost for activity in activities)
        return Tally(len(activities), cost, cost)

    on_time, delayed = in_full(as_asked), in_full([delay.activity for delay in delays])
    whole, cut = total(activity.cost for activity in in_part), total(undone[activity.id].cost for activity in in_part)
    partly = Tally(len(in_part), whole, less(whole, cut))
    dropped = Tally(len(drops), total(activity.cost for activity in drops), total([]))
    budget = total(period.budget for period in result.periods)
    return Decision(
        as_asked=on_time,
        delayed=delayed,
        in_part=partly,
        dropped=dropped,
        asked=total(tally.asked for tally in (on_time, delayed, partly, dropped)),
        budget=budget,
        unspent=less(budget, total(period.spent for period in result.periods)),
        dated=bool(wanted),
        delays=delays,
        drops=drops,
    )


def asked_starts(project: Project) -> dict[int, int]:
    """The period in which each activity asks to start, if it does: its first year in a table, or else `earliest`."""
    in_table = dict(project.read.starts) if project.read else {}
    periods = (in_table.get(activity.id, activity.earliest) for activity in project.activities)
    return {i: project.period_position[name] for i, name in enumerate(periods) if name in project.period_position}


def asked_by_value(project: Project, label: str) -> dict[str | None, Amounts]:
    """What the activities with each value of a label ask for. None stands for those that do not have it."""
    costs: dict[str | None, list[Amounts]] = defaultdict(list)
    for activity in project.activities:
        costs[activity.labels.get(label)].append(activity.cost)
    return {value: _total(each, project) for value, each in costs.items()}


def less(amounts: Amounts, taken: Amounts) -> Amounts:
    return tuple(ratio(amount - part, 1) for amount, part in zip(amounts, taken, strict=True))


def _total(amounts: Iterable[Amounts], project: Project) -> Amounts:
    nothing = (0,) * len(project.resources)
    return tuple(map(_sum, zip(nothing, *amounts, strict=True)))


def _sum(numbers: Iterable[Number]) -> Number:
    """Denominator by denominator, which is several times quicker than adding fractions one to another."""
    numerators: dict[int, int] = defaultdict(int)
    for number in numbers:
        numerators[number.denominator] += number.numerator
    return ratio(sum(ratio(top, bottom) for bottom, top in numerators.items()), 1)
