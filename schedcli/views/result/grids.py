"""The tables of a result. The schedule's headers are those of a plan, so that it can be edited and checked."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from schedcli.model.accounts import accounts_of
from schedcli.model.numbers import Number
from schedcli.model.project import EFFECT, Project
from schedcli.model.result import Result, ScheduleRow, UnfundedRow
from schedcli.views.document import Cell, Grid
from schedcli.views.result.measures import (
    ON_A_SHEET,
    Scored,
    by_period,
    measure_headers,
    row_figures,
    shown_measures,
)

_MOST_FLAT_FIGURES = 1_000_000
"""A table that stands alone has every measure, unless they would fill more cells than this."""


def per_resource(word: str, resources: Sequence[str]) -> list[str]:
    """`cost`, or `cost money` and `cost crew`."""
    return [f"{word} {resource}" if resource else word for resource in resources]


def apart(names: Sequence[str], taken: Iterable[str], pattern: str) -> list[str]:
    """Users' words as headers: as they are or, if any would be mistaken for one that is `taken`, all in `pattern`."""
    clash = {name.casefold() for name in names} & {name.casefold() for name in taken}
    return [pattern.format(name) for name in names] if clash else list(names)


def period_columns(project: Project, taken: Iterable[str]) -> list[str]:
    """The headers of a column for each period, resource by resource: `2027`, or `2027 money`."""
    names = [f"{period.id} {name}" if name else period.id for name in project.resources for period in project.periods]
    return apart(names, taken, "period {}")


def rows_by_period(result: Result) -> dict[str, list[ScheduleRow]]:
    rows: dict[str, list[ScheduleRow]] = {period.id: [] for period in result.periods}
    for row in result.schedule:
        rows[row.period].append(row)
    return rows


def budget_title(project: Project) -> str:
    return "All funds" if project.pooled else "Budget"


def stated_columns(project: Project, cost: str, measures: Sequence[str]) -> list[str]:
    """The headers of an activity's costs and measures as the project states them, whenever it may be done."""
    costs = per_resource(cost, project.resources)
    if project.inflation:
        costs[0] += " before inflation"
    effect = "best effect" if project.uses("effects") else EFFECT
    return [*costs, *(effect if name == EFFECT else name for name in measure_headers(measures, project))]


def periods_grid(answer: Scored) -> Grid:
    project, periods = answer.project, answer.periods
    accounts = None if answer.objective is None else accounts_of(answer)
    amounts = {"funds" if project.pooled else "budget": [row.budget for row in periods]}
    if accounts and project.pooled and accounts.saves:
        amounts["brought forward"] = accounts.brought_forward
    if accounts and project.uses("running"):
        amounts |= {"works": accounts.works, "running": accounts.running}
    amounts["spent"] = [row.spent for row in periods]
    header = [name for word in amounts for name in per_resource(word, project.resources)]
    names = shown_measures(project)
    *brought, goal = (by_period(accounts_of(answer), name) for name in (*names, project.goal.name))
    rows = [
        (
            row.id,
            *(amount for column in amounts.values() for amount in column[k]),
            *(column[k] for column in brought),
            row.q,
            goal[k] * row.q,
        )
        for k, row in enumerate(periods)
    ]
    return Grid(
        "Periods", ["period", *header, *measure_headers(names, project), "q", f"weighted {project.goal.name}"], rows
    )


def schedule_grid(result: Result, *, with_unfunded: bool = False, most_measures: int = ON_A_SHEET) -> Grid:
    """An unfunded activity has an empty period."""
    project, names = result.project, shown_measures(result.project, most_measures)
    header = ["activity", "name", "period", "share", *per_resource("cost", project.resources)]

    def cells(row: ScheduleRow | UnfundedRow, period: str | None) -> tuple[Cell, ...]:
        return row.activity, row.name, period, row.share, *row.cost, *row_figures(result, row, names)

    rows = [cells(row, row.period) for row in result.schedule]
    if with_unfunded:
        rows += [cells(row, None) for row in result.unfunded]
    return Grid("Schedule", [*header, *measure_headers(names, project)], rows)


def flat_grid(result: Result, *, with_unfunded: bool) -> Grid:
    """The schedule as one table that stands alone: also what each fund pays of a row, and the running costs.

    An activity's running costs, to the end of the plan, are in the row that finishes it.
    """
    project = result.project
    most = max(ON_A_SHEET, _MOST_FLAT_FIGURES // (len(project.activities) or 1))
    grid = schedule_grid(result, with_unfunded=with_unfunded, most_measures=most)
    if not (project.funds or project.uses("running")):
        return grid
    payers = {fund.id: f"paid by {fund.id}" for fund in project.funds}
    running = per_resource("later running", project.resources) if project.uses("running") else []
    figures: dict[tuple[object, object, str], Number] = defaultdict(int)
    for activity, period, fund, amount in result.funding:
        figures[activity, period, payers[fund]] = amount
    last = {row.activity: row.period for row in result.schedule}
    for activity, _, costs in result.running:
        for column, cost in zip(running, costs, strict=True):
            figures[activity, last[activity], column] += cost
    added = [*payers.values(), *running]
    rows = [(*row, *(figures.get((row[0], row[2], column), 0) for column in added)) for row in grid.rows]
    return Grid(grid.title, [*grid.header, *added], rows)


def unfunded_grid(result: Result) -> Grid:
    names = shown_measures(result.project, ON_A_SHEET)
    header = ["activity", "name", "share", *stated_columns(result.project, "cost", names)]
    rows = [(row.activity, row.name, row.share, *row.cost, *row_figures(result, row, names)) for row in result.unfunded]
    return Grid("Unfunded", header, rows)


def without_idle_columns(grid: Grid) -> Grid:
    """For reading: no column of names if there are none, and none of shares if all are 1."""
    idle = {"name": None, "share": 1}
    kept = [j for j, key in enumerate(grid.header) if key not in idle or any(row[j] != idle[key] for row in grid.rows)]
    return Grid(grid.title, [grid.header[j] for j in kept], [[row[j] for j in kept] for row in grid.rows])
