"""Rows of a text table whose cells stand under the wrong headers, and yet would be read without a fault.

People who type CSV leave out the empty cells at the end of a row, so the count of cells alone proves nothing. A row is
refused when its cells make as much sense in other columns, judged by what the first rows have there.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache

from schedcli.model.errors import Problem
from schedcli.model.faults import quoted
from schedcli.read.faults import Fault, Kind
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.grid import CellGrid
from schedcli.read.tables.headers import column_name
from schedcli.read.words import is_for_notes

SAMPLE = 1000
"""How many rows, from the top, show what a column usually holds."""

_NUMBER_LIKE = re.compile(r"\W*\d[\d\s.,]*\W*")
_BEFORE_COMMA = re.compile(r"\W*\d+")
_AFTER_COMMA = re.compile(r"\d{1,3}(?:\.\d+)?\W*")


class Slips:
    """Judges the rows of one table. Of the columns that are `read`, the `needed` and the `optional` hold figures."""

    def __init__(
        self,
        grid: CellGrid,
        sample: Sequence[Row],
        needed: Sequence[int],
        optional: Sequence[int],
        read: Collection[int],
    ) -> None:
        self.grid, self.header = grid, grid.header[1]
        self.needed, self.optional, self.read = needed, optional, read
        self.numeric = numeric = [*needed, *optional]
        self.width = max(j for j, text in enumerate(self.header) if text.strip()) + 1
        """Up to the last header. Unnamed columns after it need no cells."""
        self.full = [row for _, row in sample if len(row) >= self.width]
        self.values = cache(self._values)
        self.numbers = cache(self._numbers)
        self.prose = {j for j, text in enumerate(self.header[: max(numeric, default=0) + 2]) if is_for_notes(text)}
        """Those of the first columns that are no place for a bare number."""
        self.rows = len(sample)
        self.spills = [j + 1 for j in numeric if grid.delimiter == "," and self._could_hide_a_spill(j + 1)]
        """The unused columns in which the end of a number that a comma has cut would go unseen."""

    def lacks_a_cell(self, line: int, row: list[str]) -> Fault | None:
        """The fault of a short row, if what it lacks may well be in the middle."""
        last, cell = len(row) - 1, row[-1].strip()
        if last not in self.read:
            for j in range(last + 1, self.width):
                if j in self.read and cell and cell in self.values(j) and cell not in self.values(last):
                    return self._short(line, row, last, j)
        j = max(self.needed)
        if 2 * len(self.full) >= self.rows and j + 1 not in self.prose and self._looks_like(row[j], j + 1):
            return self._short(line, row, j, j + 1)
        return None

    def cut_number(self, row: list[str], spill: int) -> str | None:
        """Such as 8,5: two cells that could be one number, whose cutting would have pushed a number into `spill`."""
        if spill < len(row) and _NUMBER_LIKE.fullmatch(row[spill]):
            leftwards = range(spill - 1, -1, -1) if spill in self.prose else [spill - 1]
            for j in leftwards:
                if j not in self.numeric:
                    break
                if _BEFORE_COMMA.fullmatch(row[j]) and _AFTER_COMMA.fullmatch(row[j + 1]):
                    return f"{row[j].strip()},{row[j + 1].strip()}"
        return None

    def is_likely_cut(self, spill: int) -> bool:
        """Where other rows leave out their last cells, a cut number gives its row just the right length."""
        return spill in self.prose or len(self.full) < self.rows

    def too_long(self, overlong: Sequence[Row], rows: int) -> Iterator[Fault]:
        """Empty cells past the header are harmless, unless a comma that cut 8,5 in two has pushed them there."""
        width = len(self.header)
        for line, row in overlong:
            after_numbers = (row[j + 1].strip().replace(".", "") for j in self.numeric if j + 1 not in self.numeric)
            if "".join(row[width:]).strip() or (len(overlong) < rows and any(map(str.isdigit, after_numbers))):
                message = (
                    f"this row has {len(row)} cells and the header has {width}; put quotes around a number or a name "
                    f"that holds {quoted(self.grid.delimiter or '')}, or give the last column a header"
                )
                yield Fault.of(Problem(message, self.grid.file, line), Kind.TOO_MANY_CELLS)

    def swallows(self, line: int, row: list[str]) -> Iterator[Problem]:
        """A stray quote, closed by another further down, makes one cell of what were rows."""
        delimiter = self.grid.delimiter or ""
        for j, cell in enumerate(row):
            if delimiter in cell and ("\n" in cell or "\r" in cell):
                first, second, *_ = (*cell.splitlines(), "")
                for pieces in (row[:j] + first.split(delimiter), second.split(delimiter)):
                    numbers = [pieces[at] for at in self.needed if at < len(pieces)]
                    numbers += [pieces[at] for at in self.optional if at < len(pieces) and pieces[at].strip()]
                    whole = len(pieces) == len(row) and len(numbers) > 1 and all(map(_NUMBER_LIKE.fullmatch, numbers))
                    if whole and (j <= max(self.numeric) or pieces[0] == second.partition(delimiter)[0]):
                        message = "a quoted cell here runs on over what look like other rows; close its quote"
                        yield Fault.of(Problem(message, self.grid.file, line), Kind.OPEN_QUOTE)
                        return

    def _short(self, line: int, row: list[str], under: int, meant: int) -> Fault:
        message = (
            f"this row has {len(row)} cells and the header has {self.width}, so {quoted(row[under].strip())} could "
            f"belong under {quoted(column_name(self.header, under))} or {quoted(column_name(self.header, meant))}; "
            f"add a {quoted(self.grid.delimiter or '')} for each empty cell"
        )
        return Fault.of(Problem(message, self.grid.file, line), Kind.TOO_FEW_CELLS)

    def _could_hide_a_spill(self, j: int) -> bool:
        if j in self.read or j >= len(self.header):
            return False
        return j in self.prose or 2 * sum(row[j].strip() in self.numbers(j) for row in self._reaching(j)) <= self.rows

    def _looks_like(self, cell: str, j: int) -> bool:
        """Any number could be from a measure, or from an unused column that always has one. A rule must match."""
        numbers = self.numbers(j) if j < self.width else set()
        always = (j not in self.read or j in self.optional) and bool(numbers) and len(numbers) == len(self.values(j))
        return bool(_NUMBER_LIKE.fullmatch(cell)) and (always or cell.strip() in numbers)

    def _reaching(self, j: int) -> Iterator[list[str]]:
        return (row for row in self.full if j < len(row))

    def _values(self, j: int) -> set[str]:
        return {row[j].strip() for row in self._reaching(j)}

    def _numbers(self, j: int) -> set[str]:
        return set(filter(_NUMBER_LIKE.fullmatch, self.values(j)))
