"""The plan on a terminal, with a column for each period. Periods that do not fit go on in a block below."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.text import Text

from schedcli.model.numbers import Number
from schedcli.model.result import Result
from schedcli.views.document import shown
from schedcli.views.result.listing import Listing, Row, Section
from schedcli.views.result.measures import measure_headers, shown_measures
from schedcli.views.result.plan import Bar, footer, plan_bars
from schedcli.views.text import against, counted

_SUMMARY_BARS = 40
_LEAST_NAMES = 28
"""The room that ids and names keep before periods are moved to another block."""


def grid_screen(result: Result, width: int, periods: int, whole: bool) -> Iterator[RenderableType]:
    """The first so many `periods`, for each resource. Unless `whole`, only the most costly activities have a row."""
    listed = plan_bars(result, None if whole else _SUMMARY_BARS)
    rest = len({part.activity for part in result.plan}) - len(listed)
    for r in range(len(result.project.resources)):
        own = [bar for bar in listed if bar.shows(r)]
        yield from _ResourceGrid(result, own, r, width, rest).render(periods)


def runs_that_fit(everything: Listing) -> Iterator[range]:
    """Runs of its columns, as few as will fit and about equally long."""
    count = len(everything.widths)
    figures = sum(everything.widths) + 2 * count
    labels = min(_LEAST_NAMES, everything.width - 2 - figures - everything.spare)
    room = everything.width - 2 - labels
    across = count if figures <= room else max(1, room // (max(everything.widths) + 2))
    blocks = -(-count // across)
    across = -(-count // blocks)
    return (range(first, min(first + across, count)) for first in range(0, count, across))


class _ResourceGrid:
    def __init__(self, result: Result, bars: Sequence[Bar], r: int, width: int, rest: int) -> None:
        self.result, self.bars, self.r, self.width, self.rest = result, bars, r, width, rest
        self.footer = list(footer(result, r))
        self.measures = measure_headers(shown_measures(result.project), result.project)

    def render(self, count: int) -> Iterator[RenderableType]:
        for periods in runs_that_fit(self._block(range(count), 0)[0]):
            for extras in range(self._most_extras(periods), -1, -1):
                listing, body, totals = self._block(periods, extras)
                if listing.spare >= 0:
                    break
            yield from (listing.render(body), listing.render_totals(totals), Text())

    def _most_extras(self, periods: range) -> int:
        """A total needs all the periods beside it, and the measures are shown once, with the first resource."""
        if len(periods) < len(self.result.periods):
            return 0
        return 1 + len(self.measures) if self.r == 0 else 1

    def _block(self, periods: range, extras: int) -> tuple[Listing, Section, Section]:
        """With so many of the columns that follow the periods: the total, and then the measures."""
        r, works = self.r, self.footer[0][1]
        spent, budgets, _ = (figures for _, figures, _ in self.footer[-3:])

        def row(id: str, name: str | None, cells: Sequence[Number | None], *more: Number | None) -> Row:
            return Row(
                id, name, [*map(shown, cells), *(shown(cell) or " " for cell in (*more, *[None] * extras)[:extras])]
            )

        bars = [bar for bar in self.bars if any(k in periods for k in bar.costs)]
        rows = [
            row(bar.activity.id, bar.activity.name, bar.cells(r, periods), bar.total(r), *bar.figures) for bar in bars
        ]
        if self.rest:
            others = [works[k] - sum(bar.costs[k][r] for bar in bars if k in bar.costs) for k in periods]
            rows.append(row("", counted(self.rest, "smaller one"), others, sum(others)))
        totals = [row("", title, [figures[k] for k in periods], whole) for title, figures, whole in self.footer]
        totals[-3] = Row(
            "", "Spent", [*(against(spent[k], budgets[k]) for k in periods), *totals[-3].cells[len(periods) :]]
        )
        resource = self.result.project.resources[r]
        body, foot = Section(f"Plan: {resource}" if resource else "Plan", rows), Section("", totals)
        headers = [*(self.result.periods[k].id for k in periods), *("total", *self.measures)[:extras]]
        return Listing([body, foot], headers, self.width, blank="·"), body, foot
