"""Rows that are the sum of others, though no label says so. Figures can add up by chance, so each find has its odds."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_MOST_ROWS = 2000
"""At each end of a long table. One that is laid out in sections shows it well before."""
_UNLIKELY = 0.002
"""Sums that a table of true activities would have less often than this are taken for totals."""


class SumRow(NamedTuple):
    row: int
    parts: list[int]
    chance: float
    """About how often a row would add up so by accident."""


def sum_rows(costs: Sequence[int], columns: Sequence[Sequence[int]]) -> list[SumRow]:
    """Those that close their sections or those that head them, whichever holds more money.

    `columns` are the years, which must each add up too.
    """
    filled = [i for i, cost in enumerate(costs) if cost]
    ends = [filled] if len(filled) <= 2 * _MOST_ROWS else [filled[:_MOST_ROWS], filled[-_MOST_ROWS:]]
    ways = [[found for rows in ends for found in _nested(rows[::step], costs, columns)] for step in (1, -1)]
    if len(ends) > 1:  # a total of everything lies out of reach of either end
        for way, (row, *parts) in zip(ways, (filled[::-1], filled), strict=True):
            if 2 * costs[row] == sum(costs):
                way.append(SumRow(row, parts, _chance(costs, row, parts) or 1))
    return max(ways, key=lambda way: sum(costs[each.row] * (1 - each.chance) for each in way))


def beyond_chance(found: Sequence[SumRow], rows: int) -> bool:
    """Whether one of them is too exact for an accident in a table of so many rows."""
    return any(each.chance * rows < _UNLIKELY for each in found)


def _nested(order: Sequence[int], costs: Sequence[int], columns: Sequence[Sequence[int]]) -> Iterator[SumRow]:
    """A row that is the sum of those just before it takes their place, so that sums of sums are found too."""
    open_rows: list[int] = []
    running = [0]
    for i in order:
        before = running[-1] - costs[i]
        start = bisect_left(running, before)
        if start and (start == len(running) or before - running[start - 1] < running[start] - before):
            start -= 1
        count = len(open_rows) - start
        if count > 1 and abs(running[start] - before) * 1000 <= costs[i]:
            chances = [_chance(column, i, open_rows[start:]) for column in columns]
            if all(chances):
                yield SumRow(i, sorted(open_rows[start:]), min(chances))
                del open_rows[start:], running[start + 1 :]
        open_rows.append(i)
        running.append(running[-1] + costs[i])


def _chance(column: Sequence[int], row: int, parts: Sequence[int]) -> float:
    """0 if it is not their sum. Round figures add up easily: 100 is 50 + 50 far more often than 1,234 is 567 + 667."""
    figures = [column[i] for i in parts if column[i]]
    unit, miss = math.gcd(column[row], *figures), abs(column[row] - sum(figures))
    if miss > unit * (len(figures) // 2) or miss * 1000 > abs(column[row]):  # more than rounding explains
        return 0
    if len(figures) < 2:
        return 1
    return min(1, (unit + 2 * miss) / sorted(map(abs, figures))[(len(figures) - 1) // 2])
