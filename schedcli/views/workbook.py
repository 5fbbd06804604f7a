"""Excel workbooks, in which numbers are numbers and text is never a formula, a link or a number."""

import io
import re
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from schedcli.model.errors import InputError
from schedcli.model.numbers import Number
from schedcli.views.csv_text import cell_text
from schedcli.views.document import Cell, Document, Formula, Grid, shown
from schedcli.views.text import places

MAX_ROWS, MAX_COLUMNS, MAX_TEXT = 1_048_576, 16_384, 32_767
"""Excel's limits. Past one, XlsxWriter drops or cuts the cell and only returns a code, so each is checked here."""

_WIDEST, _WIDEST_BESIDE_PERIODS = 60, 36
_PROSE_COLUMNS = 6
_LOOKS_GUARDED = re.compile(r"^(?='[=+\-@\t'])")
_OVERLAPPING_ESCAPES = re.compile(r"(?<=_x[0-9A-Fa-f]{4})_(?=x[0-9A-Fa-f]{4}_)")
"""In a workbook `_x0041_` means A. XlsxWriter guards such text, but misses one that shares a `_` with the last."""


def workbook_bytes(
    document: Document, *, on_summary: int = 0, closing: Sequence[str] = (), hidden: Sequence[Grid] = ()
) -> bytes:
    """Summary has the title, the lines, the first `on_summary` grids and `closing`. Each other grid has a sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "use_zip64": True}) as book:
        writer = _Writer(book)
        writer.summary(document, document.grids[:on_summary], closing)
        for grid in document.grids[on_summary:]:
            writer.sheet(grid)
        for grid in hidden:
            writer.sheet(grid).hide()
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.title = book.add_format({"bold": True, "font_size": 14})
        self.prose = book.add_format({"text_wrap": True, "valign": "top"})
        header = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}
        self.headers = [book.add_format(header), book.add_format(header | {"align": "right"})]
        self.text = book.add_format({"num_format": "@"})
        self.bold = book.add_format({"bold": True})
        self.filled = book.add_format({"bg_color": "#DCE9F7"})
        self.overspent = book.add_format({"font_color": "#9C0006", "bg_color": "#FFC7CE"})
        self.numbers: dict[tuple[int | None, bool], Any] = {}

    def summary(self, document: Document, grids: Sequence[Grid], closing: Sequence[str]) -> None:
        sheet = self._add("Summary")
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, _fitting(document.title), self.title)
        count = max([_PROSE_COLUMNS, *(len(grid.header) for grid in grids)])
        widths = [max([15, *(_width(grid, j) for grid in grids if j < len(grid.header))]) for j in range(count)]
        for j, width in enumerate(widths):
            sheet.set_column(j, j, width)
        self._paragraphs(sheet, document.lines, 1, widths)
        at = len(document.lines) + 2
        for grid in grids:
            sheet.write_string(at, 0, _fitting(grid.title), self.bold)
            self._grid(sheet, grid, at + 1)
            self._totals(sheet, grid, at + 2 + len(grid.rows))
            at += len(grid.rows) + len(grid.totals) + 3
        self._paragraphs(sheet, closing, at, widths)

    def _paragraphs(self, sheet: Any, lines: Sequence[str], top: int, widths: Sequence[int]) -> None:
        """Each across the first few columns, so that it can be read without scrolling."""
        widths = widths[:_PROSE_COLUMNS]
        for at, line in enumerate(lines, top):
            sheet.merge_range(at, 0, at, len(widths) - 1, "", self.prose)
            sheet.write_string(at, 0, _fitting(line), self.prose)
            sheet.set_row(at, min(400, 15 * (1 + len(line) // sum(widths))))

    def sheet(self, grid: Grid) -> Any:
        sheet = self._add(grid.title)
        self._grid(sheet, grid, 0)
        for j, numeric in enumerate(grid.numeric):
            # As text, so that an id typed into a new row stays 010.
            width = min(_width(grid, j), _WIDEST_BESIDE_PERIODS) if j < grid.bars.start else _width(grid, j)
            sheet.set_column(j, j, width, None if numeric or not grid.rows else self.text)
        sheet.freeze_panes(1, min(2, grid.bars.start))
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(grid.rows), len(grid.header) - 1)
        self._totals(sheet, grid, len(grid.rows) + 2)  # an empty row keeps them out of any sorting
        if grid.bars:
            sheet.set_landscape()
            self._shade(sheet, grid)
        return sheet

    def _shade(self, sheet: Any, grid: Grid) -> None:
        """The cells with work, and in red any figure below zero in the last row, which says what is left."""
        top = len(grid.rows) + 2
        last = top + len(grid.totals) - 1
        below_zero = {"type": "cell", "criteria": "<", "value": -1e-6, "format": self.overspent}
        sheet.conditional_format(last, grid.bars[0], last, grid.bars[-1], below_zero)
        sheet.conditional_format(1, grid.bars[0], top - 1, grid.bars[-1], {"type": "no_blanks", "format": self.filled})

    def _totals(self, sheet: Any, grid: Grid, top: int) -> None:
        for at, row in enumerate(grid.totals, top):
            for j, cell in enumerate(row):
                self._cell(sheet, at, j, cell, grid.formula, bold=True)

    def _add(self, title: str) -> Any:
        name = re.sub(r"[\[\]:*?/\\']", " ", shown(title))[:31].strip() or "Table"
        if name.lower() in (sheet.name.lower() for sheet in self.book.worksheets()):
            name = f"{name[:25]} {len(self.book.worksheets()) + 1}"
        sheet = self.book.add_worksheet(name)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.fit_to_pages(1, 0)
        return sheet

    def _grid(self, sheet: Any, grid: Grid, top: int) -> None:
        if top + len(grid.rows) >= MAX_ROWS or len(grid.header) > MAX_COLUMNS:
            raise InputError(f"a sheet holds {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns; write a .csv instead")
        for j, (name, numeric) in enumerate(zip(grid.header, grid.numeric, strict=True)):
            sheet.write_string(top, j, _fitting(name), self.headers[numeric])
            for at, row in enumerate(grid.rows, top + 1):
                if name == "share" and isinstance(share := row[j], Number):
                    sheet.write_number(at, j, float(share))  # with no format, it keeps every digit if saved as CSV
                elif row[j] is not None:
                    self._cell(sheet, at, j, row[j], grid.formula)

    def _cell(self, sheet: Any, at: int, j: int, cell: Cell, formula: Formula | None, bold: bool = False) -> None:
        """A formula is stored with its value, for the programs that do not calculate."""
        if isinstance(cell, str):
            sheet.write_string(at, j, _fitting(cell), self.bold if bold else self.text)
        elif cell is not None and formula and (text := formula(at, j)):
            sheet.write_formula(at, j, text, self._number_style(cell, bold), float(cell))
        elif cell is not None:
            sheet.write_number(at, j, float(cell), self._number_style(cell, bold))

    def _number_style(self, number: Number, bold: bool = False) -> Any:
        """As `figure` shows it. A small, plain number gets no format, or 0.5 typed over a 1 would show as 1."""
        count, bottom = places(number), number.denominator
        plain = 10**count % bottom == 0 and abs(number.numerator) < 1000 * bottom
        if (key := (None if plain else count, bold)) not in self.numbers:
            pattern = "General" if plain else f"#,##0.{'0' * count}".rstrip(".")
            self.numbers[key] = self.book.add_format({"num_format": pattern, "bold": bold})
        return self.numbers[key]


def _fitting(text: str) -> str:
    """A cell needs no `'` before `=`, but text that looks as if it had been given one gets one, to be read back."""
    text = _LOOKS_GUARDED.sub("'", cell_text(text))
    if text.startswith("<r>") and text.endswith("</r>"):
        text = "\\x3c" + text[1:]  # XlsxWriter would take it for its own rich-text XML
    text = _OVERLAPPING_ESCAPES.sub(r"\\x5f", text)
    if len(text) > MAX_TEXT:
        raise InputError(f"a cell holds {MAX_TEXT:,} characters, and {text[:20]!r}... has more; write a .csv instead")
    return text


def _width(grid: Grid, j: int) -> int:
    """From an even sample of rows and the largest number, which a narrow column would show as ####."""
    column = [row[j] for row in (*grid.rows, *grid.totals)]
    numbers = [cell for cell in column if not isinstance(cell, str) and cell is not None]
    sample = [*column[:: 1 + len(column) // 500], max(numbers, key=lambda n: abs(float(n)), default=None)]
    return min(_WIDEST, max(8, len(grid.header[j]) + 1, *(len(shown(cell)) + bool(numbers) * 2 for cell in sample)) + 3)
