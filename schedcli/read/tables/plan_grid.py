"""A plan with a row for each activity and a column for each period, whose cells hold what is spent."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from schedcli.model.errors import Problem
from schedcli.model.faults import Faults, listed, quoted
from schedcli.model.labels import label_names
from schedcli.model.numbers import TOLERANCE, Number, magnitude, ratio, to_text
from schedcli.model.project import Activity, Project
from schedcli.model.validation import unknown_activity
from schedcli.model.values import exact
from schedcli.read.document import Parsed
from schedcli.read.faults import OnNote, refusal
from schedcli.read.formats import read_column
from schedcli.read.plan_rows import PlanRow
from schedcli.read.tables.grid import FOUND, CellGrid
from schedcli.read.tables.plan import Ids, is_label_column, plan_columns
from schedcli.read.words import is_total_label, plain

Amounts = dict[tuple[int, int], Number]
"""By the positions of a period and a resource."""

_MARKS = ("x", "×", "х")
"""The last is the Cyrillic letter."""
_EMPTY = ("", "-", "–", "—", "·")
_PERIOD = re.compile(r"(?:period |FY ?)?[0-9]", re.IGNORECASE)
_BUDGETS = ("budget", "all funds")
_FOOTER = ("all works", "running costs", "spent", *_BUDGETS, "left", "left so far", "unspent so far", "weighted effect")


class GridRow(NamedTuple):
    line: int
    amounts: Amounts
    marked: list[int]
    """The periods that have an x in place of an amount."""


def grid_fit(header: Sequence[str], project: Project) -> int:
    """How much a row looks like the header of a grid."""
    return FOUND * ("activity" in plan_columns(header) and bool(_period_columns(header, project)))


def read_grid(
    grid: CellGrid, project: Project, decimal: str | None, on_note: OnNote, most: int, gone: dict[str, None] | None
) -> dict[int, GridRow]:
    """By the activity's position. An unknown id that has work goes into `gone`, or is a fault if that is None."""
    header, faults, ids = grid.header[1], Faults(Parsed(None)), Ids(project.activity_position)
    columns, first = _period_columns(header, project), plan_columns(header)["activity"][0]
    if len(set(columns.values())) < len(columns):
        raise refusal("two columns are for the same period; keep one", grid.file, grid.header[0])
    rows = []
    for line, cells in grid.rows:
        rows.append((line, [*cells, *[""] * (len(header) - len(cells))]))
        if len(rows) > most:
            raise refusal(f"a plan may have at most {most:,} rows", grid.file, line)
    numbers = _numbers([cells[j] for _, cells in rows for j in columns], decimal)
    _refuse_other_periods(grid, rows, columns, project)

    found: dict[int, GridRow] = {}
    stale: set[str] = set()
    for line, cells in rows:
        filled = {j: cells[j] for j in columns if cells[j].strip() not in _EMPTY}
        name, i = cells[first].strip(), ids.find(cells[first])
        if i is None:
            title = plain(name or next((cell for cell in cells if cell.strip()), ""))
            if title in _BUDGETS and not all(_is_budget(numbers.get(cells[j]), project, *columns[j]) for j in columns):
                stale.add("budgets")
            elif title in _FOOTER or is_total_label(title) or not filled:
                continue
            elif name and gone is not None:
                gone[name] = None
            else:
                message = unknown_activity(name, project, faults) if name else "this row names no activity; give its id"
                faults.extend([Problem(message, grid.file, line, header[first])])
            continue
        if i in found:
            message = f"{quoted(name)} already has row {found[i].line}; keep one row for each activity"
            faults.extend([Problem(message, grid.file, line, header[first])])
        found[i] = row = GridRow(line, {}, [])
        for j, text in filled.items():
            if text.strip().casefold() in _MARKS:
                row.marked.append(columns[j][0])
            elif (amount := numbers.get(text)) is not None and (amount >= 0 or project.income):
                row.amounts[columns[j]] = amount
            else:
                wanted = "an amount" if project.income else "an amount of zero or more"
                message = f"{quoted(text)} is not {wanted}; give one, or x to start here, or nothing"
                faults.extend([Problem(message, grid.file, line, header[j])])
    faults.raise_any()
    others = [(ids.find(cells[first]), cells) for _, cells in rows]
    if stale := stale | set(_stale_figures(header, others, project, decimal)):
        what = " and ".join(sorted(stale))
        on_note(f"{grid.file}: the plan shows other {what} than the project has; the project's were used")
    return found


def plan_rows(i: int, row: GridRow, project: Project) -> list[PlanRow]:
    """What a row means, by what the activity costs. Raises ValueError with the reason if it can mean nothing."""
    activity = project.activities[i]
    amounts = telling(row.amounts, activity)
    periods = sorted({k for k, _ in amounts} | set(row.marked))
    if not periods:
        return []
    if row.marked and any(amounts.values()):
        raise ValueError(f"{activity.id} has both an x and amounts; clear the amounts to start it at the x")
    if row.marked or _is_free(activity):
        if any(amounts.values()):
            raise ValueError(f"{activity.id} costs nothing in the project; put 0 or x in the period where it starts")
        if len(periods) > 1 and periods != list(range(periods[0], periods[0] + activity.duration)):
            raise ValueError(f"{activity.id} is marked in {len(periods)} periods; mark only the one where it starts")
        return [PlanRow(i, periods[0])]
    resources = sorted({r for _, r in amounts})
    rules = project.rules()
    if activity.profile or (len(periods) == 1 and not (rules.divides(activity) or rules.splits(activity))):
        return [PlanRow(i, _start(i, amounts, resources, project))]
    return [PlanRow(i, k, _share(i, amounts, resources, k, project)) for k in periods]


def telling(amounts: Amounts, activity: Activity) -> Amounts:
    """The cells that say when there is work. A zero does so only for an activity that is free."""
    return {place: amount for place, amount in amounts.items() if amount or _is_free(activity)}


def _is_free(activity: Activity) -> bool:
    """Costs that only cancel out, such as a purchase and its refund, do not make it so."""
    return not any(map(any, activity.costs))


def _costs(i: int, start: int, project: Project) -> Amounts:
    """By period from the activity's start, in the prices of this start. What runs past the last period is left off."""
    return {
        (k - start, r): amount * (1 if r else project.price_level(i, start, k))
        for k, cost in zip(range(start, len(project.periods)), project.activities[i].costs, strict=False)
        for r, amount in enumerate(cost)
    }


def is_about(cell: Number, exact: Number) -> bool:
    """Whether a cell holds this number, to the 15 digits that a spreadsheet keeps."""
    return magnitude(cell - exact) * 10**13 <= magnitude(exact)


def _is_shown(cell: Number, exact: Number) -> bool:
    """Whether a cell holds this number, if need be as a sheet shows it and saves it as CSV: to two or more decimals."""
    if is_about(cell, exact):
        return True
    places = next((places for places in range(2, 13) if (cell * 10**places).denominator == 1), None)
    return bool(cell and places and magnitude(cell - exact) * 2 * 10**places <= 1)


def _start(i: int, amounts: Amounts, resources: Sequence[int], project: Project) -> int:
    """A resource whose cells are all empty follows the others.

    Under inflation the amounts may be in the prices of any start, since moving a cell does not change its figure.
    """
    activity = project.activities[i]
    costs = {(k, r): cost[r] for k, cost in enumerate(activity.costs) for r in resources if cost[r]}
    start = min(k for k, _ in amounts) - min((k for k, _ in costs), default=0)
    shown = {(k - start, r): amount for (k, r), amount in amounts.items()}
    due = {(k, r) for k, r in costs if start + k < len(project.periods)}
    priced = (_costs(i, k, project) for k in range(len(project.periods) if project.inflation else 0))
    if due != shown.keys() or not any(
        all(_is_shown(shown[place], each.get(place, 0)) for place in due) for each in chain([costs], priced)
    ):
        each = (
            f"{', '.join(to_text(cost[r]) for cost in activity.costs)} {project.resources[r]}".strip()
            for r in resources
        )
        when = "in periods that follow one another" if activity.profile else "in one period"
        when += ", before inflation" if project.inflation else ""
        raise ValueError(
            f"{activity.id} costs {' and '.join(each)} {when}, which is not what this row has; move all its amounts "
            "together, or clear them and type x where it starts; to change a cost, edit the project"
        )
    if start < 0:
        raise ValueError(f"{activity.id} begins with a period at no cost, so it would start before the first period")
    return start


def _share(i: int, amounts: Amounts, resources: Sequence[int], k: int, project: Project) -> Number:
    activity, costs = project.activities[i], _costs(i, k, project)
    paid = [(amounts.get((k, r), 0), costs[0, r]) for r in resources]
    share = ratio(*max(paid, key=lambda pair: magnitude(pair[1]))) if all(cost for _, cost in paid) else None
    if share is None or not all(
        _is_shown(cell, share * cost) or magnitude(cell - share * cost) <= TOLERANCE * magnitude(cost)
        for cell, cost in paid
    ):
        raise ValueError(
            f"the amounts of {activity.id} in period {project.periods[k].id} are not the same share of each of its "
            "costs; fill in one resource and clear the others"
        )
    return 1 if all(_is_shown(cell, cost) for cell, cost in paid) else share


def _period_columns(header: Sequence[str], project: Project) -> dict[int, tuple[int, int]]:
    """The period and the resource of each column that is for one: `2027`, `2027 money` or `period 2027`."""
    places = [(k, r) for r in range(len(project.resources)) for k in range(len(project.periods))]
    names = [
        f"{project.periods[k].id} {project.resources[r]}" if project.resources[r] else project.periods[k].id
        for k, r in places
    ]
    bare = {period.id: k for k, period in enumerate(project.periods)}
    forms = (
        {f"period {name}": at for at, name in enumerate(names)},
        bare | {name: at for at, name in enumerate(names)},
    )
    labels = {f"{label} (label)" for label in label_names(project)}
    header = ["" if name in labels else name for name in header]
    matches = ({j: places[at] for j, at in enumerate(map(Ids(form).find, header)) if at is not None} for form in forms)
    return max(matches, key=len)


def _numbers(cells: Sequence[str], decimal: str | None) -> Mapping[str, Number]:
    """The cells that are numbers, by their text. They are read together, so that all have one decimal mark."""
    texts = [text for text in dict.fromkeys(cells) if text.strip().casefold() not in (*_EMPTY, *_MARKS)]
    numbers = {}
    for text, value in zip(texts, read_column(texts, decimal, table=True).values, strict=True):
        with suppress(ValueError):
            numbers[text] = exact(value)
    return numbers


def _stale_figures(
    header: Sequence[str], rows: Sequence[tuple[int | None, list[str]]], project: Project, decimal: str | None
) -> Iterator[str]:
    """The columns that only repeat the project's figures, where they no longer do."""
    costs = {f"full cost {name}".strip(): r for r, name in enumerate(project.resources)}
    costs[f"{next(iter(costs))} before inflation"] = 0
    for j, name in enumerate(header):
        if name in ("effect", "best effect") or name in costs:
            numbers = _numbers([cells[j] for _, cells in rows], decimal)
            for i, cells in rows:
                if i is not None and cells[j] in numbers:
                    activity = project.activities[i]
                    if not _is_shown(
                        numbers[cells[j]], activity.cost[costs[name]] if name in costs else activity.effect
                    ):
                        yield "costs" if name in costs else "effects"


def _is_budget(cell: Number | None, project: Project, k: int, r: int) -> bool:
    return cell is None or _is_shown(cell, project.periods[k].budget[r])


def _refuse_other_periods(
    grid: CellGrid, rows: Sequence[tuple[int, list[str]]], known: Collection[int], project: Project
) -> None:
    """Work in a period that the project does not have must not pass for no work at all."""
    labels = label_names(project)
    for j, name in enumerate(grid.header[1]):
        like_a_period = min(known) < j < max(known) or (_PERIOD.match(name) and name not in labels)
        if j in known or is_label_column(name):
            continue
        if like_a_period and any(cells[j].strip() not in _EMPTY for _, cells in rows):
            periods = listed([period.id for period in project.periods])
            message = f"this column is not one of the project's periods, which are {periods}; rename or delete it"
            raise refusal(message, grid.file, grid.header[0], name)
