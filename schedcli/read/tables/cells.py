"""The wanted columns of a grid, with guards against rows whose cells have slipped."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from operator import itemgetter

from schedcli.model.errors import Problem
from schedcli.read import limits
from schedcli.read.faults import OnNote, quoted, refusal
from schedcli.read.formats import MARK_NAMES, Column, cannot_tell, read_column
from schedcli.read.numbers import Unreadable
from schedcli.read.tables.grid import Grid
from schedcli.read.tables.headers import column_name

_ERROR_VALUE = re.compile(
    r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|Н/Д|ССЫЛКА!|ДЕЛ/0!|ЗНАЧ!|ИМЯ\?|ЧИСЛО!)|=formula"
)
_NUMBER_LIKE = re.compile(r"\W*\d[\d\s.,]*\W*")


@dataclass
class Cells:
    """`columns[key][i]` is a cell of the row that starts on `lines[i]`."""

    grid: Grid
    places: Mapping[str, int]
    lines: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    aside: dict[int, list[str]] = field(default_factory=dict)
    """By line, all the cells of each row whose first wanted cell is empty."""
    short: list[int] = field(default_factory=list)
    """The lines of rows that have their numbers but lack cells. If one is missing in the middle, the rest slipped."""
    problems: list[Problem] = field(default_factory=list)
    _read: dict[str, Column] = field(default_factory=dict)

    def problem(self, i: int, key: str, message: str) -> Problem:
        name = column_name(self.grid.header[1], self.places[key]) if key in self.places else key or None
        return Problem(message, self.grid.file, self.lines[i], name)

    def read(self, key: str, decimal: str | None) -> Column:
        if key not in self._read:
            self._read[key] = read_column(self.columns[key], decimal, table=True)
        return self._read[key]

    def drop(self, rows: Collection[int]) -> None:
        """A column whose format was in any doubt is to be read again, since the doubt may have lain in these rows."""
        if not rows:
            return
        kept = [i not in rows for i in range(len(self.lines))]
        self.lines = list(compress(self.lines, kept))
        self.columns = {key: list(compress(column, kept)) for key, column in self.columns.items()}
        self._read = {
            key: replace(column, values=list(compress(column.values, kept)))
            for key, column in self._read.items()
            if column.assumed is None and Unreadable not in set(map(type, column.values))
        }

    def numbers(self, keys: Sequence[str], decimal: str | None, on_note: OnNote) -> dict[str, Sequence[object]]:
        """These columns as plain numbers. 1.234 is refused too if the rest of the file suggests decimal commas."""
        columns = {key: self.read(key, decimal) for key in keys}
        marks = {column.mark for column in columns.values()}
        for key, column in columns.items():
            if column.assumed is not None and not decimal:
                text = self.columns[key][column.assumed]
                if "," in marks or (self.grid.delimiter == ";" and "." not in marks):
                    column.values = [
                        cannot_tell(text) if i == column.assumed else v for i, v in enumerate(column.values)
                    ]
                elif "." not in marks:
                    column.remarks.append(f"the point in {quoted(text)} was taken for a {MARK_NAMES['.']}")
            for remark in column.remarks:
                on_note(f"{self.grid.file}: {column_name(self.grid.header[1], self.places[key])}: {remark}")
        return {key: column.values for key, column in columns.items()}


def is_error_value(cell: str) -> bool:
    """Whether a cell shows a formula that failed, such as #N/A."""
    return _ERROR_VALUE.fullmatch(cell) is not None


def gather(grid: Grid, places: Mapping[str, int], numeric: Sequence[str], most: int) -> Cells:
    """Read at most `most` rows, keeping the columns in `places`, of which there are at least two."""
    cells = Cells(grid, places)
    width, pick = len(grid.header[1]), itemgetter(*places.values())
    rows, lines = [], cells.lines
    overlong: list[tuple[int, list[str]]] = []
    number_places = [places[key] for key in numeric]
    previous: list[str] = []
    for line, row in grid.rows:
        if lines and line > lines[-1] + 1 and grid.delimiter and _swallows(previous, grid.delimiter, number_places):
            cells.problems.append(_unclosed(grid, lines[-1]))
        if len(row) < width:
            if grid.delimiter and len(row) > max(number_places, default=width):
                cells.short.append(line)
            row += [""] * (width - len(row))
        elif len(row) > width and grid.delimiter:
            overlong.append((line, row))
        rows.append(pick(row))
        lines.append(line)
        previous = row
        if not rows[-1][0]:
            cells.aside[line] = row
        if len(rows) > most:
            raise refusal(limits.TOO_MANY_ACTIVITIES, grid.file, line)
    if grid.delimiter and _swallows(previous, grid.delimiter, number_places):
        cells.problems.append(_unclosed(grid, lines[-1]))
    cells.columns = {key: [row[j] for row in rows] for j, key in enumerate(places)}
    for line, row in overlong:
        if "".join(row[width:]).strip() or (len(overlong) < len(rows) and _has_cut_number(row, number_places)):
            message = (
                f"this row has {len(row)} cells and the header has {width}; put quotes around a number or a name "
                f"that holds {quoted(grid.delimiter or '')}, or give the last column a header"
            )
            cells.problems.append(Problem(message, grid.file, line))
    return cells


def _has_cut_number(row: list[str], number_places: list[int]) -> bool:
    """Whether a comma may have cut 8,5 in two, pushing an empty last cell past the header."""
    return any(row[j + 1].strip().replace(".", "").isdigit() for j in number_places if j + 1 not in number_places)


def _swallows(row: list[str], delimiter: str, number_places: list[int]) -> bool:
    """Whether a stray quote, closed by another further down, has made one cell of what were rows."""
    for j, cell in enumerate(row):
        if delimiter in cell and ("\n" in cell or "\r" in cell):
            first, second, *_ = (*cell.splitlines(), "")
            for pieces in (row[:j] + first.split(delimiter), second.split(delimiter)):
                numbers = [pieces[at] for at in number_places if at < len(pieces)]
                whole = len(pieces) == len(row) and len(numbers) > 1 and all(map(_NUMBER_LIKE.fullmatch, numbers))
                if whole and (j <= max(number_places) or pieces[0] == second.partition(delimiter)[0]):
                    return True
    return False


def _unclosed(grid: Grid, line: int) -> Problem:
    return Problem("a quoted cell here runs on over what look like other rows; close its quote", grid.file, line)
