"""Rows of text cells, whatever file they came from, and the search for the header among them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, pairwise, takewhile, zip_longest
from typing import TYPE_CHECKING, NamedTuple

from schedcli.model.faults import listed, quoted
from schedcli.read.encoding import decode
from schedcli.read.faults import OnNote, refusal
from schedcli.read.files import is_workbook
from schedcli.read.formats import looks_numeric
from schedcli.read.source import WORKBOOK_SUFFIXES, suffix
from schedcli.read.tables.delimited import DelimitedText, Row
from schedcli.read.tables.years import year_of
from schedcli.read.words import is_unit

if TYPE_CHECKING:
    from schedcli.read.tables.workbook import Sheet

Fit = Callable[[Sequence[str]], int]
"""How much a row looks like the header: `FOUND` or more if it could be, and each further `FOUND` a rank higher."""

Span = tuple[int, int | None]
"""The numbers of the first and the last row. None is the end of the file."""

FOUND = 100
_TITLE_ROWS = 100
_EMPTY = "the table is empty; it needs a header row, and a row for each activity"


class Grid(NamedTuple):
    """A table's header and the rows below it. Rows that are empty throughout are left out."""

    file: str
    header: Row
    rows: Iterable[Row]
    delimiter: str | None = None
    """None for a sheet of a workbook."""
    merged: Sequence[tuple[int, int, int, str]] = ()
    """Each cell of a sheet that spans several rows: its column, its first and last lines, and its text."""
    header_rows: Sequence[Sequence[str]] = ()
    """The header as it stands in the file, where it may take two rows."""


def open_grid(
    data: bytes,
    file: str,
    fit: Fit,
    on_note: OnNote,
    *,
    sheet: str | None = None,
    usual_sheet: str | None = None,
    encoding: str | None = None,
    span: Span | None = None,
) -> Grid:
    """The table in `data`. Of the separators or the sheets, the one under which a header is found is the one."""
    if is_workbook(data):
        chosen = _sheet(data, file, fit, on_note, sheet, usual_sheet, span)
        return grid_of(chosen.rows(), file, fit, on_note, span)._replace(merged=chosen.merged_texts())
    if not data:
        raise refusal(_EMPTY, file)
    if suffix(file) in WORKBOOK_SUFFIXES and (b"\0" in data[:4] or data.lstrip()[:1] == b"<"):
        raise refusal("this is not a workbook; open it in a spreadsheet and save it as .xlsx or .csv", file)
    text = DelimitedText(decode(data, file, encoding, on_note), file)
    start, count = (span[0], 2) if span else (1, _TITLE_ROWS)
    delimiter = max(text.delimiters(), key=lambda mark: _best_header(text.first_rows(mark, count, start), fit)[0])
    if sheet:
        on_note(f"{file}: a text table has no sheets, so {quoted(sheet)} was not used")
    return grid_of(text.rows(delimiter), file, fit, on_note, span)._replace(delimiter=delimiter)


def grid_of(rows: Iterator[Row], file: str, fit: Fit, on_note: OnNote, span: Span | None = None) -> Grid:
    """With a `span`, its first row is the header. Otherwise the header is looked for, and titles are passed over."""
    rows = _within(rows, span)
    first = list(islice(rows, _TITLE_ROWS))
    if not first:
        raise refusal(
            "these rows are empty; give those of the table" if span else _EMPTY, file, None, span and "--rows"
        )
    score, top = _best_header(first[:1] if span else first, fit)
    header, bottom = first[top][1], top
    for upper in range(max(top - 1, 0), min(top + 1, len(first) - 1)):
        joined = _joined(first[upper], first[upper + 1])
        beaten = fit(header) // FOUND * FOUND - 1 if _spans_years(first[upper], first[upper + 1]) else fit(header)
        if joined and fit(joined) > max(beaten, FOUND - 1):
            header, top, bottom = joined, upper, upper + 1
    if bottom > top:
        on_note(f"{file}: the header is in two rows, {first[top][0]} and {first[bottom][0]}")
    if top and score[0] >= FOUND:
        titles = [next(cell for cell in cells if cell.strip()) for _, cells in first[:top]]
        on_note(f"{file}: the header is row {first[top][0]}; skipped what is above it: {listed(titles, 3)}")
    header_rows = [cells for _, cells in first[top : bottom + 1]]
    return Grid(file, (first[bottom][0], header), chain(first[bottom + 1 :], rows), header_rows=header_rows)


def _within(rows: Iterator[Row], span: Span | None) -> Iterator[Row]:
    if span is None:
        return rows
    first, last = span
    return takewhile(lambda row: last is None or row[0] <= last, dropwhile(lambda row: row[0] < first, rows))


def _best_header(rows: Sequence[Row], fit: Fit) -> tuple[tuple[int, bool], int]:
    """The best row's merit and position. The first of equals wins, and rows of figures below it end the search."""
    best, at, figures = (-1, False), 0, 0
    for position, (_, cells) in enumerate(rows):
        merit = (fit(cells), sum(bool(cell) for cell in cells[:50]) > 1)
        figures += best[0] >= FOUND > merit[0] and any(map(looks_numeric, cells))
        if figures >= (1 if best[0] >= 2 * FOUND else 3):
            break
        if merit > best:
            best, at, figures = merit, position, 0
    return best, at


def _joined(upper: Row, lower: Row) -> list[str] | None:
    """One header from two rows, such as `Cost` in a cell that spans `2027` and `2028`. None if they cannot be one."""
    cells = [[cell.strip() for cell in row if cell.strip()] for _, row in (upper, lower)]
    if lower[0] > upper[0] + 1 or min(map(len, cells)) < 2:
        return None
    if any(looks_numeric(cell) and not (year_of(cell) or is_unit(cell)) for cell in chain(*cells)):
        return None
    header, spanning = [], ""
    for above, below in zip_longest(upper[1], lower[1], fillvalue=""):
        spanning = above.strip() or (spanning if year_of(below) else "")
        header.append(f"{spanning} {below.strip()}".strip())
    return header


def _spans_years(upper: Row, lower: Row) -> bool:
    """Whether a cell stands over two years in a row. If so, it is not the header of a column of costs by itself."""
    columns = [(above.strip(), year_of(below)) for above, below in zip_longest(upper[1], lower[1], fillvalue="")]
    return any(
        title and not beside and year and following and following.number == year.number + 1
        for (title, year), (beside, following) in pairwise(columns)
    )


def _sheet(
    data: bytes, file: str, fit: Fit, on_note: OnNote, sheet: str | None, usual_sheet: str | None, span: Span | None
) -> "Sheet":
    from schedcli.read.tables.workbook import read_sheets

    sheets = read_sheets(data, file, sheet, usual_sheet)
    merits = [_best_header(list(islice(_within(each.rows(), span), _TITLE_ROWS)), fit)[0] for each in sheets]
    rank = max(max(merits)[0] // FOUND, 1)
    fitting = [each for each, merit in zip(sheets, merits, strict=True) if merit[0] // FOUND == rank]
    if len(fitting) > 1:
        names, longest = listed([each.name for each in fitting]), max(fitting, key=lambda each: len(each.cells))
        message = f"the sheets {names} could each be the table; choose one with --sheet NAME"
        raise refusal(message, file, fix={"sheet": longest.name})
    chosen = sheets[merits.index(max(merits))]
    if len(sheets) > 1:
        others = listed([each.name for each in sheets if each is not chosen])
        on_note(f"{file}: read the sheet {quoted(chosen.name)}, and not {others}; --sheet chooses another")
    if chosen.hidden_rows:
        on_note(f"{file}: {chosen.hidden_rows:,} hidden or filtered row(s) were read like the others")
    return chosen
