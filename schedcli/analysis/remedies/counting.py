"""Reasons that anyone can check with a sum."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from schedcli.model.numbers import ratio
from schedcli.model.phrases import amount, listed, span
from schedcli.model.project import Project


class Reason(NamedTuple):
    sentence: str
    activities: int
    """The fewest activities that are enough to cause it."""


def count_up(project: Project) -> Reason | None:
    """An activity that fits nowhere, or else a run of periods with more to finish than money."""
    rules = project.rules()
    windows: dict[tuple[int, int], list[int]] = {}
    for i, activity in enumerate(project.activities):
        if rules.demands(activity):
            windows.setdefault(project.window(activity), []).append(i)
    for r in range(len(project.resources)):
        if reason := _too_dear(project, r, windows) or _overloaded(project, r, windows):
            return reason
    return None


def _too_dear(project: Project, r: int, windows: dict[tuple[int, int], list[int]]) -> Reason | None:
    rules, cost, budget = project.rules(), project.scaled.cost[r], project.scaled.budget[r]
    for (first, last), members in windows.items() if not rules.carry_over else ():
        most = max(budget[first : last + 1])
        for i in members:
            activity = project.activities[i]
            if cost[i] > most and not (rules.divides(activity) or rules.splits(activity)):
                largest = amount(project, r, ratio(most, project.scaled.cost_scale[r]))
                return Reason(
                    f"Activity {activity.id} must be finished and costs {amount(project, r, activity.cost[r])}, "
                    f"but the {'budget' if first == last else 'largest budget'} "
                    f"of {span(project, first, last)} is {largest}.",
                    1,
                )
    return None


def _overloaded(project: Project, r: int, windows: dict[tuple[int, int], list[int]]) -> Reason | None:
    """The run of periods that is shortest of money for the activities whose windows lie inside it."""
    cost, scale = project.scaled.cost[r], project.scaled.cost_scale[r]
    money = [0, *accumulate(project.scaled.budget[r])]
    due = [0] * len(project.periods)
    starting: dict[int, list[tuple[int, int]]] = {}
    for (first, last), members in windows.items():
        starting.setdefault(0 if project.carry_over else first, []).append((last, sum(cost[i] for i in members)))
    short, start, end = 0, 0, 0
    for first in sorted(starting, reverse=True):
        for last, total in starting[first]:
            due[last] += total
        for last, total in enumerate(accumulate(due[first:]), first):
            if total - (money[last + 1] - money[first]) > short:
                short, start, end = total - (money[last + 1] - money[first]), first, last
    if not short:
        return None
    room = money[end + 1] - money[start]
    inside = sorted(
        i for (first, last), ids in windows.items() if start <= first and last <= end for i in ids if cost[i]
    )
    names = [project.activities[i].id for i in inside]
    if len(names) == 1:
        who = f"Activity {names[0]} must be finished in {span(project, start, end)} and costs"
    else:
        which = f"Activities {listed(names)}" if len(names) <= 8 else f"{len(names):,} activities"
        who = f"{which} must be finished in {span(project, start, end)} and together cost"
    have = f"{'the budget is' if start == end else 'the budgets total'} {amount(project, r, ratio(room, scale))}"
    fewest = 1 + bisect_right(list(accumulate(sorted((cost[i] for i in inside), reverse=True))), room)
    return Reason(f"{who} {amount(project, r, ratio(room + short, scale))}, but {have}.", fewest)
