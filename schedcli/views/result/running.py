"""What finished work costs to run, apart from the works themselves."""

from collections import defaultdict

from schedcli.model.accounts import accounts_of
from schedcli.model.numbers import Number
from schedcli.model.result import Result
from schedcli.views.document import Cell, Grid
from schedcli.views.result.grids import per_resource, period_columns

TITLE = "Running costs"


def running_costs(result: Result, r: int) -> dict[int, dict[int, Number]]:
    """In one resource, by the positions of the activity and the period."""
    project = result.project
    costs: dict[int, dict[int, Number]] = defaultdict(dict)
    for activity, period, cost in result.running:
        if cost[r]:
            costs[project.activity_position[activity]][project.period_position[period]] = cost[r]
    return dict(costs)


def running_grid(result: Result) -> Grid:
    """Laid out as the plan is."""
    project, named = result.project, result.project.uses("name")
    periods, resources = range(len(project.periods)), range(len(project.resources))
    costs = [running_costs(result, r) for r in resources]
    start, end = ["activity", *["name"] * named], per_resource("total", project.resources)
    rows: list[list[Cell]] = []
    for i in sorted({i for each in costs for i in each}):
        activity, own = project.activities[i], [each.get(i, {}) for each in costs]
        row: list[Cell] = [activity.id, *[activity.name] * named, *(each.get(k) for each in own for k in periods)]
        rows.append([*row, *(sum(each.values()) for each in own)])
    sums = accounts_of(result).work.upkeep
    totals: list[Cell] = ["In all", *[None] * named, *(amount for each in sums for amount in each), *map(sum, sums)]
    return Grid(TITLE, [*start, *period_columns(project, [*start, *end]), *end], rows, [totals])
