"""The tables of a result. The schedule's headers are those of a plan, so that it can be edited and checked."""

from collections.abc import Iterable, Sequence

from schedcli.model.project import Project
from schedcli.model.result import PeriodRow, Result, ScheduleRow
from schedcli.views.document import Grid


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


def periods_grid(periods: Sequence[PeriodRow], resources: Sequence[str]) -> Grid:
    amounts = [*per_resource("budget", resources), *per_resource("spent", resources)]
    rows = [(row.id, *row.budget, *row.spent, row.effect, row.q, row.effect * row.q) for row in periods]
    return Grid("Periods", ["period", *amounts, "effect", "q", "weighted effect"], rows)


def schedule_grid(result: Result, *, with_unfunded: bool = False) -> Grid:
    """An unfunded activity has an empty period."""
    header = ["activity", "name", "period", "share", *per_resource("cost", result.project.resources), "effect"]
    rows = [(row.activity, row.name, row.period, row.share, *row.cost, row.effect) for row in result.schedule]
    if with_unfunded:
        rows += [(row.activity, row.name, None, row.share, *row.cost, row.effect) for row in result.unfunded]
    return Grid("Schedule", header, rows)


def unfunded_grid(result: Result) -> Grid:
    header = ["activity", "name", "share", *per_resource("cost", result.project.resources), "effect"]
    rows = [(row.activity, row.name, row.share, *row.cost, row.effect) for row in result.unfunded]
    return Grid("Unfunded", header, rows)


def without_idle_columns(grid: Grid) -> Grid:
    """For reading: no column of names if there are none, and none of shares if all are 1."""
    idle = {"name": None, "share": 1}
    kept = [j for j, key in enumerate(grid.header) if key not in idle or any(row[j] != idle[key] for row in grid.rows)]
    return Grid(grid.title, [grid.header[j] for j in kept], [[row[j] for j in kept] for row in grid.rows])
