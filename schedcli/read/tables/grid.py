"""Rows of text cells, whatever file they came from, and the search for the header among them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, pairwise, takewhile, zip_longest
from statistics import median_low
from typing import TYPE_CHECKING, NamedTuple

from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted
from schedcli.read.encoding import decode
from schedcli.read.faults import Fault, Kind, OnNote, ReadingChoice, Refusal, question, refusal
from schedcli.read.files import is_workbook
from schedcli.read.formats import looks_numeric
from schedcli.read.source import WORKBOOK_SUFFIXES, suffix
from schedcli.read.tables.delimited import DelimitedText, Row
from schedcli.read.tables.years import year_of
from schedcli.read.words import is_unit

if TYPE_CHECKING:
    from schedcli.read.tables.workbook import Merged, Sheet

Fit = Callable[[Sequence[str]], int]
"""How much a row looks like the header: `FOUND` or more if it could be, and each further `FOUND` a rank higher."""

Span = tuple[int, int | None]
"""The numbers of the first and the last row. None is the end of the file."""

FOUND = 100
HINT = 30
"""Below `FOUND`, the step for a row that speaks of money, and again for one that has a column of costs."""
_TITLE_ROWS = 100


class CellGrid(NamedTuple):
    """A table's header and the rows below it. Rows that are empty throughout are left out."""

    file: str
    header: Row
    rows: Iterable[Row]
    delimiter: str | None = None
    """None for a sheet of a workbook."""
    merged: Sequence["Merged"] = ()
    header_rows: Sequence[Sequence[str]] = ()
    """The header as it stands in the file, where it may take two rows."""
    header_repeats: int = 0
    hides_errors: bool = False
    """Whether a formula that failed looks like an empty cell."""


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
) -> CellGrid:
    """The table in `data`. Of the separators or the sheets, the one under which a header is found is the one."""
    if is_workbook(data):
        chosen = _sheet(data, file, fit, on_note, sheet, usual_sheet, span)
        grid = grid_of(chosen.rows(), file, fit, on_note, span)
        return grid._replace(merged=chosen.merged_texts(), hides_errors=chosen.hides_errors)
    if not data:
        raise _no_rows(file)
    if suffix(file) in WORKBOOK_SUFFIXES and (b"\0" in data[:4] or data.lstrip()[:1] == b"<"):
        raise refusal("this is not a workbook; open it in a spreadsheet and save it as .xlsx or .csv", file)
    text = DelimitedText(decode(data, file, encoding, on_note), file)
    start, count = (span[0], 2) if span else (1, _TITLE_ROWS)
    delimiter = max(text.delimiters(), key=lambda mark: _merit_of_delimiter(text.first_rows(mark, count, start), fit))
    if sheet:
        on_note(f"{file}: a text table has no sheets, so {quoted(sheet)} was not used")
    return grid_of(text.rows(delimiter), file, fit, on_note, span)._replace(delimiter=delimiter)


def grid_of(rows: Iterator[Row], file: str, fit: Fit, on_note: OnNote, span: Span | None = None) -> CellGrid:
    """With a `span`, its first row is the header. Otherwise the header is looked for, and titles are passed over."""
    rows = _within(rows, span)
    first = list(islice(rows, _TITLE_ROWS))
    if not first and span:
        raise refusal("these rows are empty; give those of the table", file, field="--rows")
    if not first:
        raise _no_rows(file)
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
    return CellGrid(file, (first[bottom][0], header), chain(first[bottom + 1 :], rows), header_rows=header_rows)


def _no_rows(file: str) -> Refusal:
    message = "the table is empty; it needs a header row, and a row for each activity"
    return Refusal([Fault.of(Problem(message, file), Kind.NO_ROWS)])


def _within(rows: Iterator[Row], span: Span | None) -> Iterator[Row]:
    if span is None:
        return rows
    first, last = span
    return takewhile(lambda row: last is None or row[0] <= last, dropwhile(lambda row: row[0] < first, rows))


def _merit_of_delimiter(rows: Sequence[Row], fit: Fit) -> tuple[bool, int, bool, int]:
    """It must part most rows. Then it goes by the header that it gives or, if none is known, by the rows' width."""
    (merit, has_cells), at = _best_header(rows, fit)
    if rows and any("\t" in cell.strip() for cell in rows[at][1]):  # a row of another separator, cut at a decimal comma
        merit = 0
    usual_width = median_low([len(cells) for _, cells in rows] or [0])
    return usual_width > 1, merit // FOUND, has_cells, merit if merit >= FOUND else usual_width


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
    if best[0] < FOUND and (shaped := _shaped_like_headers(rows)):
        at = max(shaped, key=lambda position: fit(rows[position][1]))
        best = fit(rows[at][1]), True
    return best, at


def _shaped_like_headers(rows: Sequence[Row]) -> list[int]:
    """For a header in unknown words: the rows that fill most columns, above the first such row that has figures."""
    filled = [[cell for cell in cells[:200] if cell.strip()] for _, cells in rows]
    wide = max(2, median_low(map(len, filled[-20:])) * 0.6) if rows else 0
    full = (position for position, cells in enumerate(filled) if len(cells) >= wide)
    return list(takewhile(lambda k: not any(looks_numeric(cell) and not year_of(cell) for cell in filled[k]), full))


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
    tops = [list(islice(_within(each.rows(), span), _TITLE_ROWS)) for each in sheets]
    found = [_best_header(rows, fit) for rows in tops]
    merits = [merit for merit, _ in found]
    headers = [rows[at][1] if rows else [] for rows, (_, at) in zip(tops, found, strict=True)]
    best = max(range(len(sheets)), key=lambda k: (len(tops[k]) > found[k][1] + 1, merits[k]))
    chosen, rank = sheets[best], merits[best][0] // FOUND

    def is_rival(k: int) -> bool:
        """A sheet whose header only hints at money is one if it is headed alike, or is large beside the best."""
        merit, has_cells = merits[k]
        if len(tops[k]) <= found[k][1] + 1 < _TITLE_ROWS:  # it has nothing below its header
            return False
        if merit >= FOUND or rank > 1:
            return merit // FOUND == rank
        is_large = len(sheets[k].cells) > len(chosen.cells) * (2 if rank else 0.25)
        speaks_as_well = merit // HINT >= (1 if rank else max(merits[best][0] // HINT, 1))
        return speaks_as_well and has_cells and (is_large or headers[k] == headers[best])

    fitting = [each for k, each in enumerate(sheets) if k == best or is_rival(k)]
    if len(fitting) > 1:
        choices = [ReadingChoice({"sheet": each.name}, f"a sheet of {len(each.cells):,} rows") for each in fitting]
        raise question("several sheets could each be the table", choices, file)
    if len(sheets) > 1:
        others = listed([each.name for each in sheets if each is not chosen])
        on_note(f"{file}: read the sheet {quoted(chosen.name)}, and not {others}; --sheet chooses another")
    if chosen.hidden_rows:
        on_note(f"{file}: {chosen.hidden_rows:,} hidden or filtered row(s) were read like the others")
    return chosen
