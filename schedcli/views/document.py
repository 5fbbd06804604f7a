"""An answer as words and tables: the one shape from which CSV, Markdown, workbooks and pages are written."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.model.numbers import Number
from schedcli.views.text import figure, visible

Cell = str | Number | None
"""Text is given as the user typed it, and each writer makes it safe. None is an empty cell."""


class Grid(NamedTuple):
    """A table. Each row is as long as the header."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, and so is set flush right."""
        return [any(not isinstance(row[j], str | None) for row in self.rows[:200]) for j in range(len(self.header))]


class Document(NamedTuple):
    """A title, then a paragraph for each line (the verdict first), then the tables."""

    title: str
    lines: Sequence[str]
    grids: Sequence[Grid]


def shown(cell: Cell) -> str:
    """A cell as a person reads it."""
    return "" if cell is None else visible(cell) if isinstance(cell, str) else figure(cell)
