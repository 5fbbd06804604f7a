"""An answer as words and tables: the one shape from which CSV, Markdown, workbooks and pages are written."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from schedcli.model.numbers import Number
from schedcli.views.text import figure, visible

Cell = str | Number | None
"""Text is given as the user typed it, and each writer makes it safe. None is an empty cell."""

Formula = Callable[[int, int], str | None]
"""For a row and a column of a sheet, counted from 0, the formula that gives its number, if it has one."""


class Grid(NamedTuple):
    """A table. Each row is as long as the header."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[Sequence[Cell]] = ()
    """Rows that stay at the foot when the others are sorted or left out."""
    bars: range = range(0)
    """The columns that are periods. A page shades the cells that are filled, so that a row reads as a bar."""
    formula: Formula | None = None
    """For a workbook, where the header is row 0 and an empty row stands above the totals."""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, and so is set flush right."""
        sample = [*self.rows[:200], *self.totals]
        return [
            j in self.bars or any(not isinstance(row[j], str | None) for row in sample) for j in range(len(self.header))
        ]


class Document(NamedTuple):
    """A title, then a paragraph for each line (the verdict first), then the tables."""

    title: str
    lines: Sequence[str]
    grids: Sequence[Grid]


def shown(cell: Cell) -> str:
    """A cell as a person reads it."""
    return "" if cell is None else visible(cell) if isinstance(cell, str) else figure(cell)
