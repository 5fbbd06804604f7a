"""The schedule on a terminal: the decision, the plan, the limits and labels, and the verdict as the last line."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.segment import Segment
from rich.text import Text

from schedcli.analysis.decision import Decision
from schedcli.model.accounts import Accounts, accounts_of
from schedcli.model.numbers import Number
from schedcli.model.project import COST, EFFECT
from schedcli.model.result import PeriodRow, Result, ScheduleRow, UnfundedRow
from schedcli.views.result import words
from schedcli.views.result.funds import SourcesAndUses
from schedcli.views.result.grids import rows_by_period
from schedcli.views.result.listing import INDENT, Listing, Row, Section
from schedcli.views.result.measures import MOST_TOTALS, by_period, measure_headers, row_figures, shown_measures
from schedcli.views.result.terminal_breakdown import breakdown_screen
from schedcli.views.result.terminal_decision import decision_screen
from schedcli.views.result.terminal_grid import grid_screen
from schedcli.views.result.terminal_money import funds_screen, running_screen
from schedcli.views.terminal import PlainConsole, bar, heading, joined, line
from schedcli.views.text import against, as_in_the_paper, counted, figure, share_text, visible

MOST_ROWS = 300
"""A longer plan is summarised."""
SUMMARY_ROWS, SUMMARY_PERIODS = 60, 40
"""About how many rows, and at most how many periods, a summary shows."""
SCREEN_LINES = 66

_STYLES = {"optimal": "bold green", "feasible": "bold yellow", "infeasible": "bold red", "unknown": "bold yellow"}


class _Excerpt(NamedTuple):
    title: str
    rows: Sequence[ScheduleRow | UnfundedRow]
    left_out: int


def schedule_screen(
    result: Result,
    decision: Decision | None,
    sources: SourcesAndUses | None,
    width: int,
    extra: Iterable[RenderableType],
    *,
    as_grid: bool,
    all_rows: bool,
    tables_if_they_fit: bool,
) -> Iterator[RenderableType]:
    yield from heading(result.name, words.setting(result), *words.made_from(result.project), *words.how_to_read(result))
    if lead := words.goal_and_totals(result, None if all_rows else MOST_TOTALS):
        yield from (line(lead[0], "bold"), *map(line, lead[1:]), Text())
    if decision:
        yield from decision_screen(decision, result.project, width)
    yield from _working_tables(result, width, tables_if_they_fit)
    if result.objective is not None:
        yield from _plan(result, sources, width, as_grid, all_rows)
        yield from breakdown_screen(result, width, all_rows=all_rows, hint="--all-rows or -o plan.xlsx")
    yield from extra
    for note in words.remarks(result, sources):
        yield line(note)
    yield Text(words.verdict(result), _STYLES[result.status])


def _working_tables(result: Result, width: int, if_they_fit: bool) -> Iterator[RenderableType]:
    if result.steps:
        from schedcli.views.steps.terminal import render_steps

        tables = render_steps(result.steps, width)
        if not if_they_fit:
            yield from (*tables, Text())
            return
        if (fitted := _on_one_screen(tables, width)) is not None:
            yield from (fitted, Text())
            return
    if if_they_fit and result.steps != ():
        yield Text("The working tables do not fit a screen; add --tables to see them.\n", "dim")


def _on_one_screen(tables: Sequence[RenderableType], width: int) -> RenderableType | None:
    """The height is fixed and not the window's, so that a command prints the same on every terminal of one width."""
    console = PlainConsole(sys.stdout)
    lines: list[list[Segment]] = []
    for table in tables:
        lines += console.render_lines(table, console.options.update_width(width), pad=False)
        if len(lines) > SCREEN_LINES:
            return None
    return joined(lines)


def _plan(
    result: Result, sources: SourcesAndUses | None, width: int, as_grid: bool, all_rows: bool
) -> Iterator[RenderableType]:
    funded = len({part.activity for part in result.plan}) if as_grid else len(result.schedule)
    whole = all_rows or funded + len(result.unfunded) <= MOST_ROWS
    periods = result.periods if whole else result.periods[:SUMMARY_PERIODS]
    most = None if whole else max(3, min(10, SUMMARY_ROWS // len(periods)))
    rows = rows_by_period(result)
    parts = [] if as_grid else [_largest(result, f"Period {period.id}", rows[period.id], most) for period in periods]
    title = f"Unfunded ({len(result.unfunded):,}){', before inflation' if result.project.inflation else ''}"
    parts.append(_largest(result, title, result.unfunded, None if whole else 10))
    listing, (*sections, unfunded) = _listing(result, parts, width)
    if as_grid:
        yield from grid_screen(result, width, len(periods), whole)
    for section, totals in zip(sections, _totals(accounts_of(result), width), strict=False):
        yield from (listing.render(section), totals)
    if later := len(result.periods) - len(periods):
        yield Text(f"... and {counted(later, 'later period')}\n", "dim")
    if result.unfunded:
        yield listing.render(unfunded)
        yield Text()
    yield from running_screen(result, width, len(periods), whole)
    if sources:
        yield from funds_screen(sources, width, len(periods), whole)
    if not whole:
        goal = result.project.goal.name
        largest = "activities" if as_grid else f"{goal}s" if goal in (EFFECT, COST) else f"amounts of {visible(goal)}"
        yield Text(f"Only the largest {largest} are listed. For every row, add --all-rows or -o plan.xlsx.\n", "dim")


def _listing(result: Result, parts: Sequence[_Excerpt], width: int) -> tuple[Listing, list[Section]]:
    """Work that takes several periods shows which of them this is, as `2 of 3`, in place of a share."""
    project, names = result.project, shown_measures(result.project)
    stages = _stages(result) if project.uses("profile") else {}
    shares = [row.share for part in parts for row in part.rows if row.share != 1]
    write = share_text if result.method == "solve" else as_in_the_paper(shares)

    def cells(row: ScheduleRow | UnfundedRow) -> list[str]:
        figures = [*map(figure, (*row.cost, *row_figures(result, row, names)))]
        if not shares:
            return figures
        stage = stages.get((row.activity, row.period)) if isinstance(row, ScheduleRow) else None
        return [stage or ("" if row.share == 1 else write(row.share)), *figures]

    sections = [
        Section(title, [Row(row.activity, row.name, cells(row)) for row in rows], more) for title, rows, more in parts
    ]
    headers = [*["share"] * bool(shares), *(resource or "cost" for resource in project.resources)]
    headers += measure_headers(names, project)
    return Listing(sections, headers, width), sections


def _stages(result: Result) -> dict[tuple[str, str], str]:
    """By the ids of an activity that takes several periods, and of one of those periods."""
    project, stages = result.project, {}
    starts: dict[int, int] = {}
    for i, k, _ in result.plan:
        if (activity := project.activities[i]).profile:
            stages[activity.id, project.periods[k].id] = f"{k - starts.setdefault(i, k) + 1} of {activity.duration}"
    return stages


def period_totals(accounts: Accounts, width: int) -> Iterator[RenderableType]:
    """The periods without their activities."""
    for period, totals in zip(accounts.periods, _totals(accounts, width), strict=True):
        yield from (line(f"Period {period.id}", "bold"), totals)


def _totals(accounts: Accounts, width: int) -> Iterator[RenderableType]:
    """For each period in turn."""
    goal = accounts.project.goal.name
    for k, (period, amount) in enumerate(zip(accounts.periods, by_period(accounts, goal), strict=True)):
        earning = _earning(goal, amount, period.q)
        yield Padding(Group(*_spending(period, k, accounts, width), earning), (0, 0, 1, INDENT))


def _largest(result: Result, title: str, rows: Sequence[ScheduleRow | UnfundedRow], most: int | None) -> _Excerpt:
    """By what the goal adds up."""
    if most is None or len(rows) <= most + 1:
        return _Excerpt(title, rows, 0)
    goal = result.project.goal.name

    def size(row: ScheduleRow | UnfundedRow) -> float:
        return float(row.cost[0] if goal == COST else row_figures(result, row, [goal])[0])

    return _Excerpt(title, nlargest(most, rows, key=size), len(rows) - most)


def _spending(period: PeriodRow, k: int, accounts: Accounts, width: int) -> Iterator[Text]:
    """For each resource, a bar and the figures."""
    for r, resource in enumerate(accounts.project.resources):
        spent, budget, extra = period.spent[r], period.budget[r], accounts.brought_forward[k][r]
        over = spent > budget + extra
        said = f"{visible(resource)}{': ' if resource else ''}spent {against(spent, budget)} of {figure(budget)}"
        if extra:
            said += f" + {figure(extra)} carried over" if extra > 0 else f" - {figure(-extra)} overspent before"
        if running := accounts.running[k][r]:
            said += f" (works {figure(accounts.works[k][r])}, running costs {figure(running)})"
        drawn = bar(spent, budget + extra, 20 if width >= 70 else 10, "red" if over else "cyan")
        gap = " " if INDENT + len(drawn) + 1 + len(said) <= width else "\n"
        yield Text.assemble(drawn, gap, (said, "red" if over else ""), overflow="fold")


def _earning(name: str, amount: Number, q: Number) -> Text:
    working = "" if q == 1 else f" = {figure(amount)} × q {figure(q)}"
    return Text.assemble(f"weighted {visible(name)} ", (figure(amount * q), "bold"), working, overflow="fold")
