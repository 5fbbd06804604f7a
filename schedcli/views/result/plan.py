"""The plan as planners print it: a row for each activity, a column for each period, and the costs in the cells."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import accumulate
from operator import add
from typing import NamedTuple

from schedcli.model.accounts import accounts_of
from schedcli.model.labels import label_names
from schedcli.model.numbers import Number, magnitude
from schedcli.model.project import Activity, Amounts
from schedcli.model.result import Result
from schedcli.views.document import Cell, Grid
from schedcli.views.result.grids import apart, budget_title, per_resource, period_columns, stated_columns
from schedcli.views.result.measures import measure_headers, row_figures, shown_measures, stated

_OF_A_LIST = ("period", "period id", "year", "период", "год")
"""With such a header, the grid would be read back as a list of activities and periods."""
_LABEL = "{} (label)"


class Bar(NamedTuple):
    """One activity's work: a row of the plan, and a bar of the Gantt chart."""

    activity: Activity
    costs: dict[int, Amounts]
    """By the positions of the periods in which it has work, in order."""
    figures: Sequence[Number]
    """What it brings of each of the `shown_measures`, before q."""

    def total(self, r: int = 0) -> Number:
        return sum(cost[r] for cost in self.costs.values())

    def shows(self, r: int) -> bool:
        """It appears under the resources that it uses or, if it is free, under the first."""
        costs = self.activity.costs
        return any(cost[r] for cost in costs) or (r == 0 and not any(map(any, costs)))

    def cells(self, r: int, periods: range) -> list[Number | None]:
        """None where it has no work. A period in which it works at no cost has 0."""
        return [self.costs[k][r] if k in self.costs else None for k in periods]


def plan_bars(result: Result, most: int | None = None) -> list[Bar]:
    """The funded activities, or the `most` costly of them: by start, then by finish, then as in the project."""
    funded: Collection[int] = dict.fromkeys(part.activity for part in result.plan)
    if most is not None:
        sizes = result.project.scaled.cost[0]
        funded = nlargest(most, funded, key=lambda i: magnitude(sizes[i]))
    costs: dict[int, dict[int, Amounts]] = {i: {} for i in funded}
    names = shown_measures(result.project)
    brought: dict[int, list[Number]] = {}
    for (i, k, _), row in zip(result.plan, result.schedule, strict=True):
        if i in costs:
            costs[i][k] = row.cost
            figures = row_figures(result, row, names)
            brought[i] = list(map(add, brought[i], figures)) if i in brought else figures
    order = sorted(costs, key=lambda i: (min(costs[i]), max(costs[i]), i))
    return [Bar(result.project.activities[i], costs[i], brought[i]) for i in order]


def footer(result: Result, r: int) -> Iterator[tuple[str, list[Number], Number]]:
    """The rows below the activities: a title, a figure for each period, and one for all of them.

    The first is the sum of the activities' rows. The last three are what is spent, the budget, and what is left.
    """
    project = result.project
    if project.uses("running"):
        for title, amounts in (
            ("All works", accounts_of(result).works),
            ("Running costs", accounts_of(result).running),
        ):
            figures = [each[r] for each in amounts]
            yield title, figures, sum(figures)
    spent, budgets = [row.spent[r] for row in result.periods], [row.budget[r] for row in result.periods]
    left = [budget - used for budget, used in zip(budgets, spent, strict=True)]
    yield "Spent", spent, sum(spent)
    yield budget_title(project), budgets, sum(budgets)
    if not accounts_of(result).saves:
        yield "Left", left, sum(left)
    else:
        some_is_lost = project.pooled and not all(accounts_of(result).carrying)
        yield "Unspent so far" if some_is_lost else "Left so far", list(accumulate(left)), sum(left)


def plan_grid(result: Result, *, for_editing: bool = False) -> Grid:
    """With several resources, each has its own run of periods. A total for each resource follows the last run.

    For editing, the unfunded activities are listed too, and every row says what the whole activity costs and is worth.
    """
    project, bars = result.project, plan_bars(result)
    periods, resources, labels = range(len(project.periods)), range(len(project.resources)), label_names(project)
    if for_editing:
        funded = {bar.activity.id for bar in bars}
        bars += [Bar(activity, {}, ()) for activity in project.activities if activity.id not in funded]
    named = for_editing or project.uses("name")
    linked = not for_editing and (project.uses("requires") or project.uses("after"))
    end = per_resource("total", project.resources)
    names = shown_measures(project)
    end += stated_columns(project, "full cost", names) if for_editing else measure_headers(names, project)
    end += ["waits for"] * linked
    start = ["activity"] + ["name"] * named
    # Labels come last, so that the periods are in sight. For editing they are marked, and `check` passes over them.
    end += [_LABEL.format(label) for label in labels] if for_editing else apart(labels, [*start, *end], _LABEL)
    columns = period_columns(project, [*start, *end, *_OF_A_LIST])

    rows: list[list[Cell]] = []
    for bar in bars:
        activity = bar.activity
        row: list[Cell] = [activity.id, *[activity.name] * named]
        for r in resources:
            row += bar.cells(r, periods) if bar.shows(r) else [None] * len(periods)
        row += map(bar.total, resources)
        row += (*activity.cost, *(stated(activity, name) for name in names)) if for_editing else bar.figures
        row += [", ".join(activity.requires + activity.after) or None] * linked
        rows.append([*row, *map(activity.labels.get, labels)])

    totals: list[list[Cell]] = []
    for parts in zip(*(footer(result, r) for r in resources), strict=True):
        row = [None] * len(start) + [n for _, figures, _ in parts for n in figures] + [whole for *_, whole in parts]
        row[named] = parts[0][0]
        totals.append(row + [None] * (len(end) - len(resources)))
    across = range(len(start), len(start) + len(columns))
    formula = partial(_formula, across, len(periods), len(rows), accounts_of(result).saves, project.uses("running"))
    return Grid("Plan", [*start, *columns, *end], rows, totals, across, formula)


def _formula(
    across: range, periods: int, rows: int, carry_over: bool, has_running: bool, at: int, j: int
) -> str | None:
    """The sums take in the empty row above them, so that a row which is added at the end counts too."""
    from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

    works = rows + 2
    spent = works + 2 if has_running else works
    budget, left = spent + 1, spent + 2
    if at == works:
        return f"=SUM({xl_range(1, j, works - 1, j)})"
    if at == spent:
        return f"=SUM({xl_range(works, j, spent - 1, j)})"
    if at == left:
        carried = carry_over and j in across and (j - across.start) % periods
        before = f"{xl_rowcol_to_cell(left, j - 1)}+" if carried else ""
        return f"={before}{xl_rowcol_to_cell(budget, j)}-{xl_rowcol_to_cell(spent, j)}"
    first = across.start + (j - across.stop) * periods
    return f"=SUM({xl_range(at, first, at, first + periods - 1)})" if first in across else None
