"""Whether a cell is the sum of others in its column."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from itertools import accumulate

from schedcli.model.numbers import Number, on_common_scale, ratio, to_text
from schedcli.read.formats import read_column
from schedcli.read.numbers import exact


class Sums:
    """One column as whole numbers of a common unit. A row that is `left_out` adds nothing until it is counted in."""

    def __init__(self, texts: Sequence[str], decimal: str | None, left_out: Collection[int]) -> None:
        values = [_number(value) for value in read_column(texts, decimal, table=True).values]
        whole, self.scale = on_common_scale([value or 0 for value in values])
        self.whole = [None if value is None else amount for value, amount in zip(values, whole, strict=True)]
        self.first_unread = next((i for i, v in enumerate(values) if v is None and i not in left_out), len(values))
        self._running = [0, *accumulate(0 if i in left_out else amount for i, amount in enumerate(whole))]
        self._counted: list[int] = []
        self._counted_running = [0]
        self._last_digits = 10 ** len(to_text(ratio(1, self.scale)).partition(".")[2])
        """How many of the column's last decimal digit make 1."""

    def count_in(self, i: int) -> None:
        """Rows must be counted in from the top down."""
        self._counted.append(i)
        self._counted_running.append(self._counted_running[-1] + (self.whole[i] or 0))

    def total(self, start: int, stop: int) -> int:
        first, last = bisect_left(self._counted, start), bisect_left(self._counted, stop)
        return self._running[stop] - self._running[start] + self._counted_running[last] - self._counted_running[first]

    def adds_up(self, i: int, start: int, stop: int) -> bool:
        """To within 1% and what rounding for display does: half a last digit a row, or half of 1 in a round total."""
        value = self.whole[i]
        if value is None:
            return False
        total = self.total(start, stop)
        miss = abs(value - total)
        digits = max(stop - start, 0 if value % self.scale else self._last_digits)
        return 100 * miss <= abs(total) and 2 * miss * self._last_digits <= digits * self.scale

    def shown(self, amount: int) -> str:
        return to_text(ratio(amount, self.scale))


def ends_in_its_sum(texts: Sequence[str], decimal: str | None) -> bool:
    """Whether the last cell is the sum of three or more above it. The first rows rule out nearly every column."""
    if len(texts) < 4:
        return False
    start = Sums([*texts[:-1][:200], texts[-1]], decimal, ())
    last = len(start.whole) - 1
    if 100 * (start.whole[last] or 0) < 99 * start.total(0, last):
        return False
    return Sums(texts, decimal, ()).adds_up(len(texts) - 1, 0, len(texts) - 1)


def _number(value: object) -> Number | None:
    try:
        return exact(value)
    except ValueError:
        return None
