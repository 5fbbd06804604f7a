"""Whether a cell is the sum of others in its column. Floats will do: they only recognise a row, and go no further."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from itertools import accumulate

from schedcli.read.limits import MAX_NUMBER


class Sums:
    """One column's running sums. A row that is `left_out` adds nothing until it is counted in."""

    def __init__(self, plain: Sequence[object], left_out: Collection[int] = ()) -> None:
        self.values = [float(text) if isinstance(text, str) else None for text in plain]
        amounts = [value if value and abs(value) <= MAX_NUMBER else 0.0 for value in self.values]
        for i in left_out:
            amounts[i] = 0.0
        unread = (i for i, value in enumerate(self.values) if value is None and i not in left_out)
        self.first_unread = next(unread, len(plain))
        self._running = [0.0, *accumulate(amounts)]
        self._counted: list[int] = []
        self._counted_running = [0.0]
        self._last_digit = 0.1 ** max((len(t.partition(".")[2]) for t in plain[:1000] if isinstance(t, str)), default=0)

    def count_in(self, i: int) -> None:
        """Rows must be counted in from the top down."""
        self._counted.append(i)
        self._counted_running.append(self._counted_running[-1] + (self.values[i] or 0))

    def total(self, start: int, stop: int) -> float:
        first, last = bisect_left(self._counted, start), bisect_left(self._counted, stop)
        return self._running[stop] - self._running[start] + self._counted_running[last] - self._counted_running[first]

    def adds_up(self, i: int, start: int, stop: int) -> bool:
        """To within 1% and what rounding for display does: half a last digit a row, or half of 1 in a round total."""
        value = self.values[i]
        if value is None:
            return False
        total = self.total(start, stop)
        rounding = max(self._last_digit * (stop - start), value.is_integer()) / 2
        return abs(value - total) <= min(rounding, abs(total) / 100) + 1e-11 * abs(self._running[stop]) + 1e-12


def ends_in_its_sum(plain: Sequence[object]) -> bool:
    """Whether the last cell is the sum of three or more above it. The first rows rule out nearly every column."""
    if len(plain) < 4:
        return False
    start = Sums([*plain[:-1][:200], plain[-1]])
    if (start.values[-1] or 0) < 0.99 * start.total(0, len(start.values) - 1):
        return False
    return Sums(plain).adds_up(len(plain) - 1, 0, len(plain) - 1)
