"""Rows of text cells, whatever file they came from, and the search for the header among them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from schedcli.read.encoding import decode
from schedcli.read.faults import OnNote, listed, quoted, refusal
from schedcli.read.files import is_workbook
from schedcli.read.source import WORKBOOK_SUFFIXES, suffix
from schedcli.read.tables.delimited import DelimitedText, Row

if TYPE_CHECKING:
    from schedcli.read.tables.workbook import Sheet

Fit = Callable[[Sequence[str]], int]
"""How much a row looks like the header: `FOUND` or more if it has every column that is needed."""

FOUND = 100
_TITLE_ROWS = 100
_EMPTY = "the table is empty; it needs a header row, and a row for each activity"


class Grid(NamedTuple):
    """A table's header and the rows below it. Rows that are empty throughout are left out."""

    file: str
    header: Row
    rows: Iterator[Row]
    delimiter: str | None = None
    """None for a sheet of a workbook."""
    merged: Sequence[tuple[int, int, int, str]] = ()
    """Each cell of a sheet that spans several rows: its column, its first and last lines, and its text."""


def open_grid(
    data: bytes,
    file: str,
    fit: Fit,
    on_note: OnNote,
    *,
    sheet: str | None = None,
    usual_sheet: str | None = None,
    encoding: str | None = None,
) -> Grid:
    """The table in `data`. Of the separators or the sheets, the one under which a header is found is the one."""
    merged = []
    if is_workbook(data):
        chosen = _sheet(data, file, fit, on_note, sheet, usual_sheet)
        rows, delimiter, merged = chosen.rows(), None, chosen.merged_texts()
    elif not data:
        raise refusal(_EMPTY, file)
    elif suffix(file) in WORKBOOK_SUFFIXES and (b"\0" in data[:4] or data.lstrip()[:1] == b"<"):
        raise refusal("this is not a workbook; open it in a spreadsheet and save it as .xlsx or .csv", file)
    else:
        text = DelimitedText(decode(data, file, encoding, on_note), file)
        delimiter = max(text.delimiters(), key=lambda mark: _best_header(text.first_rows(mark, _TITLE_ROWS), fit)[0])
        rows = text.rows(delimiter)
        if sheet:
            on_note(f"{file}: a text table has no sheets, so {quoted(sheet)} was not used")
    first = list(islice(rows, _TITLE_ROWS))
    if not first:
        raise refusal(_EMPTY, file)
    score, at = _best_header(first, fit)
    if at and score[0] >= FOUND:
        titles = [next(cell for cell in cells if cell.strip()) for _, cells in first[:at]]
        on_note(f"{file}: the header is row {first[at][0]}; skipped what is above it: {listed(titles, 3)}")
    return Grid(file, first[at], chain(first[at + 1 :], rows), delimiter, merged)


def _best_header(rows: Sequence[Row], fit: Fit) -> tuple[tuple[int, bool], int]:
    """The best row's merit and position. The first of equals wins, and a row of numbers ends the search."""
    best, at = (-1, False), 0
    for position, (_, cells) in enumerate(rows):
        if best[0] >= FOUND and any(cell[:1].isdigit() for cell in cells) and fit(cells) < FOUND:
            break
        merit = (fit(cells), sum(bool(cell) for cell in cells[:50]) > 1)
        if merit > best:
            best, at = merit, position
    return best, at


def _sheet(data: bytes, file: str, fit: Fit, on_note: OnNote, sheet: str | None, usual_sheet: str | None) -> "Sheet":
    from schedcli.read.tables.workbook import read_sheets

    sheets = read_sheets(data, file, sheet, usual_sheet)
    merits = [_best_header(list(islice(each.rows(), _TITLE_ROWS)), fit)[0] for each in sheets]
    fitting = [each.name for each, merit in zip(sheets, merits, strict=True) if merit[0] >= FOUND]
    if len(fitting) > 1:
        raise refusal(f"the sheets {listed(fitting)} could each be the table; choose one with --sheet NAME", file)
    chosen = sheets[merits.index(max(merits))]
    if len(sheets) > 1:
        others = listed([each.name for each in sheets if each is not chosen])
        on_note(f"{file}: read the sheet {quoted(chosen.name)}, and not {others}; --sheet chooses another")
    if chosen.hidden_rows:
        on_note(f"{file}: {chosen.hidden_rows:,} hidden or filtered row(s) were read like the others")
    return chosen
