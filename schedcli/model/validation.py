"""What must hold between the parts of a project, wherever it came from.

Each fault is added under its key path, such as `("limits", 2, "where", "ward")`. A reader's `Faults` traces that back
to a file and a line. The single values must already have their proper form: see `building`.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise

from schedcli.model.caps import MAX_LIMITS, TOO_MANY_LIMITS
from schedcli.model.entries import LIMIT_FIGURES, Activity, Fund, Limit, Percent, Period, Range, Scenario
from schedcli.model.faults import Faults, KeyPath, listed, quoted, suggestion
from schedcli.model.goal_validation import check_goal, check_measure_limit, check_scenarios
from schedcli.model.graphs import components, shortest_path
from schedcli.model.money_validation import check_activities_money, check_inflation
from schedcli.model.numbers import to_text
from schedcli.model.project_data import ProjectData, members_of, spans_of

RANGES = ("cost_range", "effect_range")


def validate(project: ProjectData, faults: Faults) -> None:
    """Add every fault. Activities or periods that could not be read are empty, and nothing is held against them."""
    if len(project.activity_position) < len(project.activities):
        _check_unique("activities", project.activities, faults)
    _check_unique("periods", project.periods, faults)
    _check_weights(project, faults)
    _check_activities(project, faults)
    check_activities_money(project, faults)
    check_inflation(project, faults)
    _check_unique("funds", project.funds, faults)
    _check_unique("scenarios", project.scenarios, faults)
    check_scenarios(project, faults)
    for key in RANGES:
        _check_range((key,), getattr(project, key), faults)
    if not 0 <= project.correlation <= 1:
        faults.add(("correlation",), f"must be from 0 to 1, such as 0.5, not {to_text(project.correlation)}")
    if project.activities:
        check_goal(project, faults)
        _check_exclusive(project, faults)
        if project.limits and project.periods:
            _check_limits(project, faults)
        if project.funds:
            _check_funds(project, faults)


def unknown_activity(name: str, project: ProjectData, faults: Faults) -> str:
    """Only the first few faults get a suggestion, since each is a search through all the ids."""
    known = project.activity_position if len(faults.problems) < 30 else {}
    advice = suggestion(name, known, "use the id of one of the project's activities")
    return f"unknown activity {quoted(name)}; {advice}"


def unknown_period(name: str, project: ProjectData) -> str:
    return f"unknown period {quoted(name)}; the periods' ids are {listed(project.period_position)}"


def _check_unique(key: str, entries: Sequence[Activity | Period | Fund | Scenario], faults: Faults) -> None:
    first: dict[str, int] = {}
    for i, entry in enumerate(entries):
        if faults.paths and faults.at(key, i, "id"):
            continue
        if (earlier := first.setdefault(entry.id, i)) != i:
            line = faults.locate((key, earlier, "id")).line
            where = f"on line {line}" if line else f"by entry {earlier + 1}"
            message = f"the id {quoted(entry.id)} is repeated: it is first used {where}; give each its own"
            faults.add((key, i, "id"), message)


def _check_weights(project: ProjectData, faults: Faults) -> None:
    given = [(k, period.q) for k, period in enumerate(project.periods) if not faults.at("periods", k, "q")]
    for (_, before), (k, weight) in pairwise(given):
        if weight > before:
            message = f"q rises from {to_text(before)} to {to_text(weight)}; a later period may not weigh more"
            faults.add(("periods", k, "q"), message)


def _check_activities(project: ProjectData, faults: Faults) -> None:
    activities, known = project.activities, project.activity_position
    graph: dict[int, list[int]] = {}
    sound: set[tuple[str | None, str | None]] = {(None, None)}
    for i, activity in enumerate(activities):
        if (window := (activity.earliest, activity.latest)) not in sound and project.periods:
            _check_window(project, i, faults)
            if not faults.problems:
                sound.add(window)
        if activity.requires or activity.after:
            graph[i] = [known[other] for other in (*activity.requires, *activity.after) if other in known]
            for key, others in (("requires", activity.requires), ("after", activity.after)):
                for j, other in enumerate(others):
                    if other not in known:
                        faults.add(("activities", i, key, j), unknown_activity(other, project, faults))
        if activity.profile and activity.divisible:
            message = (
                f"{quoted(activity.id)} has costs in {activity.duration} periods, so it cannot be divisible; "
                "remove `divisible`, or give one cost"
            )
            faults.add(("activities", i, "divisible"), message)
        if activity.cost_range or activity.effect_range:
            for key in RANGES:
                _check_range(("activities", i, key), getattr(activity, key), faults)
    if any(activities[i].after for i in graph):
        _check_cycles(project, graph, faults)


def _check_range(path: KeyPath, ends: Range | None, faults: Faults) -> None:
    if ends is None:
        return
    given = f"{Percent(ends[0])} to {Percent(ends[1])}"
    if not ends[0] <= 1 <= ends[1]:
        advice = "give the least and then the most, on either side of 100%, such as 90% and 150%"
        faults.add(path, f"the range from {given} leaves out the stated figure; {advice}")
    elif ends[0] < 0 and path[-1] == "cost_range":
        faults.add(path, f"the range from {given} would allow a cost below zero; start it at 0% or more")


def _check_exclusive(project: ProjectData, faults: Faults) -> None:
    for g, group in enumerate(project.exclusive):
        seen = set()
        for j, member in enumerate(group):
            if member not in project.activity_position:
                faults.add(("exclusive", g, j), unknown_activity(member, project, faults))
            elif member in seen:
                faults.add(("exclusive", g, j), f"{quoted(member)} is repeated in its group; keep one")
            seen.add(member)


def _check_window(project: ProjectData, i: int, faults: Faults) -> None:
    activity, known = project.activities[i], project.period_position
    ends = {"earliest": activity.earliest, "latest": activity.latest}
    unknown = {key: name for key, name in ends.items() if name is not None and name not in known}
    for key, name in unknown.items():
        faults.add(("activities", i, key), unknown_period(name, project))
    if not unknown:
        first, last = project.window(activity)
        if first > last:
            message = (
                f"the window of {quoted(activity.id)} is empty: its latest period, {quoted(project.periods[last].id)}, "
                f"comes before its earliest, {quoted(project.periods[first].id)}; swap or change them"
            )
            faults.add(("activities", i, "latest"), message)


def _check_cycles(project: ProjectData, graph: dict[int, list[int]], faults: Faults) -> None:
    """A cycle of `requires` alone can be done in one period. One `after` in it rules that out."""
    activities, known = project.activities, project.activity_position
    for component in map(set, components(graph)):
        strict = ((i, known.get(other, -1)) for i in sorted(component) for other in activities[i].after)
        start, second = next(((i, j) for i, j in strict if j in component), (-1, -1))
        if start < 0:
            continue
        cycle = [start, *shortest_path(graph, component, second, start)]
        steps = [
            f"{'after' if activities[j].id in activities[i].after else 'requires'} {quoted(activities[j].id)}"
            for i, j in pairwise(cycle)
        ]
        if len(steps) > 12:
            steps[8:-2] = [f"... ({len(steps) - 10:,} more) ..."]
        message = f"a dependency cycle cannot be met: {quoted(activities[start].id)} {' '.join(steps)}; remove one link"
        faults.add(("activities", start, "after"), message)


def _label_values(project: ProjectData) -> dict[str, dict[str, None]]:
    values: dict[str, dict[str, None]] = {}
    for labels in filter(None, (activity.labels for activity in project.activities)):
        for label, value in labels.items():
            values.setdefault(label, {})[value] = None
    return values


def _check_choice(
    project: ProjectData, entry: Limit | Fund, path: KeyPath, values: dict[str, dict[str, None]], faults: Faults
) -> None:
    """The `activities` and the `where` by which a limit or a fund chooses activities."""
    if entry.activities == ():
        faults.add((*path, "activities"), "is an empty list; name some activities, or leave the key out to mean all")
    for j, name in enumerate(entry.activities or ()):
        if name not in project.activity_position:
            faults.add((*path, "activities", j), unknown_activity(name, project, faults))
    for label, value in entry.where.items():
        if label not in values:
            faults.add((*path, "where", label), _unknown_label(label, values))
        elif value not in values[label]:
            advice = suggestion(value, values[label], f"its values are {listed(values[label])}")
            message = f"no activity has the value {quoted(value)} for the label {quoted(label)}; {advice}"
            faults.add((*path, "where", label), message)


def _check_funds(project: ProjectData, faults: Faults) -> None:
    values = _label_values(project)
    for n, fund in enumerate(project.funds):
        _check_choice(project, fund, ("funds", n), values, faults)


def _check_limits(project: ProjectData, faults: Faults) -> None:
    values = _label_values(project)
    count = 0
    for n, limit in enumerate(project.limits):
        groups = 1 if limit.each is None else len(members_of(project, limit))
        count += groups * len(spans_of(project, limit))
        if count > MAX_LIMITS:
            faults.add(("limits", n), f"this brings the number of limits to {count:,}, and {TOO_MANY_LIMITS}")
            return
        _check_names(project, n, faults)
        if limit.each is not None and limit.each not in values:
            faults.add(("limits", n, "each"), _unknown_label(limit.each, values))
        _check_choice(project, limit, ("limits", n), values, faults)
        check_measure_limit(project, limit, ("limits", n), faults)
        _check_figures(limit, n, faults)


def _unknown_label(label: str, known: Collection[str]) -> str:
    first = f"label some first, as in labels: {{{quoted(label)}: ...}}"
    advice = suggestion(label, known, f"the labels are {listed(known)}" if known else first)
    return f"no activity has the label {quoted(label)}; {advice}"


def _check_names(project: ProjectData, n: int, faults: Faults) -> None:
    """The periods and the resource that a limit names."""
    limit, resources = project.limits[n], project.resources
    if limit.periods == ():
        faults.add(("limits", n, "periods"), "is an empty list; name some periods, or leave the key out to mean all")
    for j, name in enumerate(limit.periods or ()):
        if name not in project.period_position:
            faults.add(("limits", n, "periods", j), unknown_period(name, project))
    if limit.resource is not None and resources and limit.resource not in resources:
        otherwise = "the budgets name none, so leave the key out" if resources == ("",) else f"use {listed(resources)}"
        advice = suggestion(limit.resource, resources, otherwise)
        faults.add(("limits", n, "resource"), f"no budget has the resource {quoted(limit.resource)}; {advice}")


def _check_figures(limit: Limit, n: int, faults: Faults) -> None:
    """An amount is not held against a percentage: whether they clash depends on the budgets, which questions vary."""
    if any(faults.at("limits", n, key) for key in LIMIT_FIGURES):
        return
    if limit.measure is None and all(getattr(limit, key) is None for key in LIMIT_FIGURES):
        faults.add(("limits", n), "this limit has no figure; add min_spend, max_spend, min_count or max_count")
    for low, high in (("min_spend", "max_spend"), ("min_count", "max_count"), ("min_total", "max_total")):
        least, most = getattr(limit, low), getattr(limit, high)
        if None not in (least, most) and isinstance(least, Percent) == isinstance(most, Percent) and least > most:
            said = str if isinstance(least, Percent) else to_text
            faults.add(("limits", n, low), f"{low} {said(least)} is above {high} {said(most)}; swap or change them")
