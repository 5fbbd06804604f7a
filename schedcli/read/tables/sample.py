"""What the cells of each column look like, so that a column is judged by them as well as by its header."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import compress, repeat

from schedcli.model.caps import MAX_NUMBER
from schedcli.read.formats import DASHES, looks_numeric, read_column, shapes_of
from schedcli.read.tables.delimited import Row
from schedcli.read.words import MENTION_OF_A_TOTAL, is_total_label

_SIZE = 1000
_LETTER = re.compile(r"[^\W\d_]")
_UNKNOWN = re.compile(r"n/?a|n\.a\.|tb[acd]|unknown|none|nil|null|nan|\?+|#.*|=formula|н/д|нет", re.IGNORECASE)


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands where a figure is missing: `n/a`, `TBD`, `#REF!`."""
    return _UNKNOWN.fullmatch(cell.strip()) is not None


class Sample:
    """Up to a thousand rows, taken evenly from the whole table. Only `counts` and `total` look at every row."""

    def __init__(self, rows: Sequence[Row], likely_mark: str = ".") -> None:
        self.likely_mark = likely_mark
        """The decimal mark to go by for a column that proves none."""
        numbering = [cell.strip() for _, row in rows[:1] for cell in row if cell.strip()]
        self.rows = (
            rows[1:] if len(numbering) > 3 and numbering == list(map(str, range(1, len(numbering) + 1))) else rows
        )
        """Without the row 1, 2, 3 that official forms put under their headers."""
        some = [row for _, row in rows[:: -(-len(rows) // _SIZE) or 1]]
        worded = [row for row in some if any(map(_LETTER.search, row))]
        self.some = worded if 10 * len(worded) > 9 * len(some) else some
        """Without the odd row of bare figures, such as a sum that someone has worked out below the table."""
        self.wanted: Sequence[bool] | None = None
        """Which of `rows` count towards a `total`, if not all do."""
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

    def total(self, j: int, decimal: str | None) -> float:
        """About what a column adds up to in the whole table, without the rows that are plainly totals."""
        cells = [row[j] for row in self._without_totals if j < len(row)]
        figures = list(filter(None, self.read(cells, decimal)))
        whole = math.fsum(figures)
        ends_in_its_sum = len(figures) > 3 and math.isclose(2 * figures[-1], whole)
        return figures[-1] if ends_in_its_sum else whole

    def read(self, cells: Sequence[str], decimal: str | None = None) -> list[float | None]:
        """Roughly, as floats. None for a cell that is empty, unreadable or beyond any sum of money."""
        cells = ["0" if cell.strip() in DASHES else cell for cell in cells]
        column = read_column(cells, decimal, table=True)
        if column.doubt or (column.assumed is not None and self.likely_mark == ","):
            column = read_column(cells, decimal or column.mark or self.likely_mark, table=True)
        figures = (float(value) if isinstance(value, str) else math.inf for value in column.values)
        return [figure if abs(figure) <= MAX_NUMBER else None for figure in figures]

    def _filled(self, j: int) -> list[str]:
        return [text for cell in self.cells(j) if (text := cell.strip())]

    def _is_text(self, j: int) -> bool:
        cells = [cell for cell in self.filled(j) if cell not in DASHES]
        shapes = shapes_of(cells)
        examples, lead = dict(zip(shapes, cells, strict=True)), 0
        for shape, count in Counter(shapes).items():
            if not is_placeholder(examples[shape]):
                lead += -count if looks_numeric(examples[shape]) else count
        return lead > 0

    def _counts(self, j: int) -> Counter[str]:
        """How often each value comes, in the whole table."""
        counts = Counter(row[j].strip() for _, row in self.rows if j < len(row))
        del counts[""]
        return counts

    def _numbers(self, j: int, decimal: str | None = None) -> list[float | None]:
        return self.read(self.cells(j), decimal)

    @cached_property
    def _without_totals(self) -> list[list[str]]:
        rows = compress((row for _, row in self.rows), self.wanted or repeat(True))
        return [row for row in rows if not (MENTION_OF_A_TOTAL.search(" ".join(row)) and _is_total(row))]


def _is_total(row: Sequence[str]) -> bool:
    texts = [cell for cell in row if any(map(str.isalpha, cell))]
    return len(texts) < 3 or any(map(is_total_label, texts))
