"""Reasons that anyone can check with a sum."""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from schedcli.analysis.sums import may_be_saved, never_cheaper, sums_hold
from schedcli.model.numbers import Number, ratio
from schedcli.model.phrases import amount, listed, span
from schedcli.model.project import Project
from schedcli.model.rules.duration import too_long
from schedcli.solvers.common.capacity import overload


class Reason(NamedTuple):
    sentence: str
    activities: int
    """The fewest activities that are enough to cause it."""


def count_up(project: Project) -> Reason | None:
    """An activity that fits nowhere, or else a run of periods with more to finish than money."""
    rules = project.rules()
    windows: dict[tuple[int, int], list[int]] = {}
    for i, activity in enumerate(project.activities):
        if not rules.demands(activity):
            continue
        if too_long(project, activity):
            takes = f"takes {activity.duration} periods"
            room = span(project, *project.window(activity))
            return Reason(f"Activity {activity.id} must be finished and {takes}, but it has only {room}.", 1)
        windows.setdefault(project.window(activity), []).append(i)
    if project.history:  # past budgets may be overspent
        return None
    for r in range(len(project.resources)):
        reason = None
        if sums_hold(project, r):
            reason = _too_dear(project, r, windows) or _overloaded(project, r, windows)
        elif never_cheaper(project, r):
            reason = _beyond_any_income(project, r, [i for members in windows.values() for i in members])
        if reason:
            return reason
    return None


def _too_dear(project: Project, r: int, windows: dict[tuple[int, int], list[int]]) -> Reason | None:
    rules = project.rules()
    if rules.carry_over or project.pooled:
        return None
    for (first, last), members in windows.items():
        most = max(period.budget[r] for period in project.periods[first : last + 1])
        for activity in (project.activities[i] for i in members):
            cost = max(each[r] for each in activity.costs)
            if cost > most and not (rules.divides(activity) or rules.splits(activity)):
                return Reason(
                    f"Activity {activity.id} must be finished and costs {_cost(project, r, cost)}"
                    f"{' in one of its periods' if activity.profile else ''}, "
                    f"but the {'budget' if first == last else 'largest budget'} "
                    f"of {span(project, first, last)} is {amount(project, r, most)}.",
                    1,
                )
    return None


def _overloaded(project: Project, r: int, windows: dict[tuple[int, int], list[int]]) -> Reason | None:
    """The run of periods that is shortest of money for the activities whose windows lie inside it."""
    cost, budget, scale = project.scaled.cost[r], project.scaled.budget[r], project.scaled.cost_scale[r]
    due = (sum(cost[i] for i in members) for members in windows.values())
    saved = may_be_saved(project, project.rules())
    worst = overload((first for first, _ in windows), (last for _, last in windows), due, budget, saved)
    if worst is None:
        return None
    start, end, short = worst
    room = sum(budget[start : end + 1])
    inside = sorted(
        i for (first, last), ids in windows.items() if start <= first and last <= end for i in ids if cost[i]
    )
    names = [project.activities[i].id for i in inside]
    if len(names) == 1:
        who = f"Activity {names[0]} must be finished in {span(project, start, end)} and costs"
    else:
        which = f"Activities {listed(names)}" if len(names) <= 8 else f"{len(names):,} activities"
        who = f"{which} must be finished in {span(project, start, end)} and together cost"
    pots = "the funds total" if project.pooled else "the budget is" if start == end else "the budgets total"
    have = f"{pots} {amount(project, r, ratio(room, scale))}"
    fewest = 1 + bisect_right(list(accumulate(sorted((cost[i] for i in inside), reverse=True))), room)
    return Reason(f"{who} {_cost(project, r, ratio(room + short, scale))}, but {have}.", fewest)


def _beyond_any_income(project: Project, r: int, required: list[int]) -> Reason | None:
    """Over the whole plan, as if all that could bring money in did so, for as long and as dearly as it could."""
    periods, activities = project.periods, project.activities
    costs = sorted((sum(max(cost[r], 0) for cost in activities[i].costs) for i in required), reverse=True)
    income = -sum(min(cost[r], 0) for activity in activities for cost in activity.costs)
    income -= (len(periods) - 1) * sum(min(activity.running[r], 0) for activity in activities if activity.running)
    if r == 0 and project.inflation:
        scale = project.scaled.cost_scale[0]
        income = ratio(math.ceil(income * max(project.price_levels.values()) * scale), scale)
    budget = sum(period.budget[r] for period in periods)
    if sum(costs) <= budget + income:
        return None
    return Reason(
        f"What must be finished costs {_cost(project, r, sum(costs))}, but the "
        f"{'funds' if project.pooled else 'budgets'} total {amount(project, r, budget)}, "
        f"and no more than {amount(project, r, income)} can come in.",
        1 + bisect_right(list(accumulate(costs)), budget + income),
    )


def _cost(project: Project, r: int, stated: Number) -> str:
    return amount(project, r, stated) + (" before inflation" if project.inflation and r == 0 else "")
