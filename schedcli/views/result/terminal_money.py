"""Running costs, the funds' accounts and who pays, on a terminal."""

from collections.abc import Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from rich.console import RenderableType
from rich.text import Text

from schedcli.model.numbers import Number, magnitude
from schedcli.model.result import Result
from schedcli.views.document import shown
from schedcli.views.result.funds import SourcesAndUses
from schedcli.views.result.listing import Listing, Row, Section
from schedcli.views.result.running import TITLE, running_costs
from schedcli.views.result.terminal_grid import runs_that_fit
from schedcli.views.text import counted

_MOST_ACTIVITIES, _MOST_FUNDS = 10, 10
"""In a summary."""


class _Entry(NamedTuple):
    """A row of figures, with an empty id if it is not an activity."""

    id: str
    name: str | None
    figures: Sequence[Number | None]
    total: Number | None


class _Panel(NamedTuple):
    title: str
    entries: Sequence[_Entry]
    foot: Sequence[_Entry] = ()


def running_screen(result: Result, width: int, periods: int, whole: bool) -> Iterator[RenderableType]:
    """The first so many `periods`. Unless `whole`, only the largest costs have a row."""
    project = result.project
    for r, resource in enumerate(project.resources):
        entries = []
        for i, costs in running_costs(result, r).items():
            activity, figures = project.activities[i], [costs.get(k) for k in range(len(project.periods))]
            entries.append(_Entry(activity.id, activity.name, figures, sum(costs.values())))
        if entries:
            title = f"{TITLE}: {resource}" if resource else TITLE
            part = _Panel(title, entries if whole else _largest(entries), [_sum("In all", entries)])
            yield from _blocks([part], [period.id for period in project.periods], periods, width)


def funds_screen(sources: SourcesAndUses, width: int, periods: int, whole: bool) -> Iterator[RenderableType]:
    project, accounts = sources.project, sources.accounts if whole else sources.accounts[:_MOST_FUNDS]
    titled = [(f"Fund: {each.name}", each) for each in accounts] + [(each.name, each) for each in sources.in_all]
    parts = [_Panel(title, [_Entry("", *line) for line in account.lines()]) for title, account in titled]
    yield from _blocks(parts, [period.id for period in project.periods], periods, width)
    if rest := len(sources.accounts) - len(accounts):
        yield Text(f"... and {counted(rest, 'more fund')}, which the sums include\n", "dim")

    parts = []
    for title, wanted in (("Who pays", False), ("Who pays running costs", True)):
        entries = [
            _Entry(activity.id, activity.name, [amount or None for amount in amounts], sum(filter(None, amounts)))
            for activity, is_running, amounts in sources.payers
            if is_running == wanted
        ]
        if entries:
            parts.append(_Panel(title, entries if whole else _largest(entries), [_sum("In all", entries)]))
    if parts:
        # If the funds do not fit across, each activity gets a phrase, which keeps its payers together.
        yield from _block(parts, [*(fund.id for fund in project.funds), "total"], range(len(project.funds) + 1), width)


def _largest(entries: Sequence[_Entry]) -> Sequence[_Entry]:
    """With one more row for all the others."""
    if len(entries) <= _MOST_ACTIVITIES + 1:
        return entries
    largest = nlargest(_MOST_ACTIVITIES, entries, key=lambda entry: magnitude(entry.total or 0))
    named = {entry.id for entry in largest}
    others = [entry for entry in entries if entry.id not in named]
    return [*largest, _sum(counted(len(others), "smaller one"), others)]


def _sum(title: str, entries: Sequence[_Entry]) -> _Entry:
    figures = [sum(filter(None, column)) for column in zip(*(entry.figures for entry in entries), strict=True)]
    return _Entry("", title, figures, sum(figures))


def _blocks(parts: Sequence[_Panel], periods: Sequence[str], count: int, width: int) -> Iterator[RenderableType]:
    """The first `count` periods, and a total if that is all of them. Those that do not fit go on in a block below."""
    headers = [*periods, "total"]
    everything, _ = _laid_out(parts, headers, range(len(headers) if count == len(periods) else count), width)
    for columns in runs_that_fit(everything):
        yield from _block(parts, headers, columns, width)


def _block(parts: Sequence[_Panel], headers: Sequence[str], columns: range, width: int) -> Iterator[RenderableType]:
    listing, sections = _laid_out(parts, headers, columns, width)
    for body, foot in sections:
        if body.rows:
            yield listing.render(body)
            if foot.rows:
                yield listing.render_totals(foot)
    yield Text()


def _laid_out(
    parts: Sequence[_Panel], headers: Sequence[str], columns: range, width: int
) -> tuple[Listing, list[tuple[Section, Section]]]:
    """Rows that have nothing in these columns are left out."""

    def section(title: str, entries: Sequence[_Entry]) -> Section:
        rows = []
        for entry in entries:
            cells = [*map(shown, entry.figures), shown(entry.total) or " "][columns.start : columns.stop]
            if any(cell.strip() for cell in cells):
                rows.append(Row(entry.id, entry.name, cells))
        return Section(title, rows)

    sections = [(section(part.title, part.entries), section("", part.foot)) for part in parts]
    every = [each for pair in sections for each in pair]
    return Listing(every, headers[columns.start : columns.stop], width, blank="·"), sections
