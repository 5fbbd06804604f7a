"""Whether a cell is the sum of others in its column."""

from bisect import bisect_left
from collections.abc import Collection
from itertools import accumulate

from schedcli.read.tables.figures import Figures


class RunningSums:
    """One column's running sums, on its `scale`. A row that is `left_out` adds nothing until it is counted in."""

    def __init__(self, figures: Figures, key: str, left_out: Collection[int]) -> None:
        self.values: list[int | None] = figures.values[key]
        self.scale, self.first_unread = figures.scale[key], len(self.values)
        if key not in figures.complete:
            self.values = [value if type(value) is int else None for value in self.values]
            unread = (i for i, value in enumerate(self.values) if value is None and i not in left_out)
            self.first_unread = next(unread, len(self.values))
        amounts = list(figures.amounts(key))
        for i in left_out:
            amounts[i] = 0
        self._running = [0, *accumulate(amounts)]
        self._counted: list[int] = []
        self._counted_running = [0]

    def count_in(self, i: int) -> None:
        """Rows must be counted in from the top down."""
        self._counted.append(i)
        self._counted_running.append(self._counted_running[-1] + (self.values[i] or 0))

    def total(self, start: int, stop: int) -> int:
        first, last = bisect_left(self._counted, start), bisect_left(self._counted, stop)
        return self._running[stop] - self._running[start] + self._counted_running[last] - self._counted_running[first]

    def adds_up(self, i: int, start: int, stop: int) -> bool:
        """To within 1% and what rounding for display does: half a last digit a row, or half of 1 in a round total.

        A spreadsheet also keeps only some fifteen digits of a sum.
        """
        value = self.values[i]
        if value is None:
            return False
        total = self.total(start, stop)
        rounding = max(stop - start, self.scale * (value % self.scale == 0)) // 2
        return abs(value - total) <= min(rounding, abs(total) // 100) + abs(total) // 10**11
