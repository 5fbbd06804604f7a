"""What the cells of each column look like, so that a column is judged by them as well as by its header."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from schedcli.read.formats import DASHES, looks_numeric, read_column
from schedcli.read.tables.delimited import Row
from schedcli.read.words import is_total_label

_SIZE = 1000
_UNKNOWN = re.compile(r"n/?a|n\.a\.|tb[acd]|unknown|none|nil|null|nan|\?+|#.*|=formula|н/д|нет", re.IGNORECASE)


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands where a figure is missing: `n/a`, `TBD`, `#REF!`."""
    return _UNKNOWN.fullmatch(cell.strip()) is not None


class Sample:
    """Up to a thousand rows, taken evenly from the whole table. Only `counts` looks at every row."""

    def __init__(self, rows: Sequence[Row]) -> None:
        numbering = [cell.strip() for _, row in rows[:1] for cell in row if cell.strip()]
        self.rows = (
            rows[1:] if len(numbering) > 3 and numbering == list(map(str, range(1, len(numbering) + 1))) else rows
        )
        """Without the row 1, 2, 3 that official forms put under their headers."""
        self.some = [row for _, row in rows[:: -(-len(rows) // _SIZE) or 1]]
        self.filled = cache(self._filled)
        self.counts = cache(self._counts)
        self.numbers = cache(self._numbers)
        self.is_text = cache(self._is_text)

    def cells(self, j: int) -> list[str]:
        return [row[j] if j < len(row) else "" for row in self.some]

    def is_numeric(self, j: int) -> bool:
        """Whether it has figures, and they are not outnumbered by words."""
        return bool(self.filled(j)) and not self.is_text(j)

    def repeats(self, j: int) -> bool:
        return any(count > 1 and not is_total_label(cell) for cell, count in self.counts(j).items())

    def _filled(self, j: int) -> list[str]:
        return [text for cell in self.cells(j) if (text := cell.strip())]

    def _is_text(self, j: int) -> bool:
        counts = Counter(cell for cell in self.filled(j) if cell not in DASHES and not is_placeholder(cell))
        return 2 * sum(count for cell, count in counts.items() if looks_numeric(cell)) < counts.total()

    def _counts(self, j: int) -> Counter[str]:
        """How often each value comes, in the whole table."""
        counts = Counter(row[j].strip() for _, row in self.rows if j < len(row))
        del counts[""]
        return counts

    def _numbers(self, j: int, decimal: str | None = None) -> list[float | None]:
        """Roughly, to recognise the column by. None for a cell that is empty or unreadable."""
        cells = ["0" if cell.strip() in DASHES else cell for cell in self.cells(j)]
        column = read_column(cells, decimal, table=True)
        if column.doubt:
            column = read_column(cells, decimal or ".", table=True)
        return [float(value) if isinstance(value, str) else None for value in column.values]
