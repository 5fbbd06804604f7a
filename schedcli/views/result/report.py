"""The HTML report: the verdict, a timeline, two charts and the tables."""

import math
from collections.abc import Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from schedcli.model.result import Result, ScheduleRow
from schedcli.views.document import Document
from schedcli.views.page import page, require_html
from schedcli.views.result.grids import rows_by_period
from schedcli.views.text import counted, figure, share_text

MOST_PERIODS, MOST_ACROSS = 60, 7
"""Of the timeline's columns: in all, and side by side."""
SHORT_PLAN, SHORT_CARDS, LONG_CARDS = 150, 24, 6
"""A plan of so many rows lists so many in each period, and a longer one so many."""


class Card(NamedTuple):
    """An activity in the timeline. `part` is its share of the period's spend, in per cent."""

    label: str
    hint: str
    part: int


class Column(NamedTuple):
    period: str
    colour: str
    summary: str
    cards: list[Card]
    left_out: int


def report(result: Result, document: Document) -> str:
    require_html()
    from schedcli.views.charts import colours
    from schedcli.views.result.plots import result_charts

    planned = result.objective is not None
    shades = colours(len(result.periods))
    columns = min(len(result.periods), MOST_PERIODS)
    return page(
        document,
        result_charts(result, shades) if planned else (),
        template="result.html",
        status=result.status,
        timeline=list(_timeline(result, shades)) if planned else [],
        across=math.ceil(columns / math.ceil(columns / MOST_ACROSS)),
        later_periods=len(result.periods) - columns,
    )


def _timeline(result: Result, shades: Sequence[str]) -> Iterator[Column]:
    by_period = rows_by_period(result)
    cap = SHORT_CARDS if len(result.schedule) <= SHORT_PLAN else LONG_CARDS
    for period, colour in zip(result.periods[:MOST_PERIODS], shades, strict=False):
        rows = by_period[period.id]
        most = len(rows) if len(rows) <= cap + 1 else cap
        largest = nlargest(most, rows, key=lambda row: float(row.cost[0]))
        cards = [_card(row, 100 * row.cost[0] // period.spent[0] if period.spent[0] else 0) for row in largest]
        summary = counted(len(rows), "activity", "activities")
        yield Column(period.id, colour, summary, cards, len(rows) - most)


def _card(row: ScheduleRow, part: int) -> Card:
    label = (row.name or row.activity) + ("" if row.share == 1 else f" ({share_text(row.share)})")
    return Card(label, f"{row.activity}: cost {' / '.join(map(figure, row.cost))}, effect {figure(row.effect)}", part)
