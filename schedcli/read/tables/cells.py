"""The wanted columns of a grid."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, islice
from operator import itemgetter

from schedcli.model.errors import Problem
from schedcli.model.values import Unreadable
from schedcli.read import limits
from schedcli.read.faults import OnNote, listed, quoted, refusal
from schedcli.read.formats import MARK_NAMES, Column, cannot_tell, read_column
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.grid import Grid
from schedcli.read.tables.headers import column_name
from schedcli.read.tables.slips import SAMPLE, Slips

_ERROR_VALUE = re.compile(
    r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|Н/Д|ССЫЛКА!|ДЕЛ/0!|ЗНАЧ!|ИМЯ\?|ЧИСЛО!)|=formula"
)


@dataclass
class Cells:
    """`columns[key][i]` is a cell of the row that starts on `lines[i]`."""

    grid: Grid
    places: Mapping[str, int]
    lines: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    aside: dict[int, list[str]] = field(default_factory=dict)
    """By line, all the cells of each row whose first wanted cell is empty."""
    notes: list[str] = field(default_factory=list)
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


def gather(
    grid: Grid, places: Mapping[str, int], numeric: Sequence[str], most: int, decimal: str | None = None
) -> Cells:
    """Read at most `most` rows, keeping the columns in `places`, of which there are at least two."""
    cells = Cells(grid, places)
    header, is_text = grid.header[1], grid.delimiter is not None
    width, pick = len(header), itemgetter(*places.values())
    sample = list(islice(grid.rows, SAMPLE))
    read = {j for key, j in places.items() if key != "label"}
    slips = Slips(grid, sample, [places[key] for key in numeric], read)
    rows, lines, spills = [], cells.lines, slips.spills
    short: list[int] = []
    overlong: list[Row] = []
    cut: list[tuple[int, int, str]] = []
    previous_line, previous = 0, [""]
    for line, row in chain(sample, grid.rows):
        if line != previous_line + 1 and is_text:
            cells.problems += slips.swallows(previous_line, previous)
        if len(row) < width:
            if is_text and max(slips.numeric, default=width) < len(row) < slips.width:
                if problem := slips.lacks_a_cell(line, row):
                    cells.problems.append(problem)
                else:
                    short.append(line)
            row = row + [""] * (width - len(row))
        elif len(row) > width and is_text:
            overlong.append((line, row))
        for j in spills:
            if row[j] and (number := slips.cut_number(row, j)):
                cut.append((line, j, number))
        rows.append(picked := pick(row))
        lines.append(line)
        previous_line, previous = line, row
        if not picked[0]:
            cells.aside[line] = row
        if len(rows) > most:
            raise refusal(limits.TOO_MANY_ACTIVITIES, grid.file, line)
    cells.columns = {key: list(map(itemgetter(j), rows)) for j, key in enumerate(places)}
    if is_text:
        cells.problems += [*slips.swallows(previous_line, previous), *slips.too_long(overlong, len(rows))]
    _tell_of_cuts(cells, cut, slips, decimal)
    if short:
        cells.notes.append(
            f"{grid.file}:{short[0]}: {len(short):,} row(s), from this one, have fewer cells than the header; "
            "the missing ones were taken to be the last"
        )
    filled = {j for _, row in sample for j, cell in enumerate(row) if cell.strip()}
    if unnamed := sorted(j for j in filled if j >= width or not header[j].strip()):
        names = listed([column_name(header, j) for j in unnamed])
        cells.notes.append(f"{grid.file}: cells under no header were not used: {names}")
    return cells


def _tell_of_cuts(cells: Cells, cut: Sequence[tuple[int, int, str]], slips: Slips, decimal: str | None) -> None:
    """`--decimal .` is the user's word that the commas part cells. Each cut is a line, a column and the number."""
    faulty, told = {problem.line for problem in cells.problems}, False
    for line, j, number in cut[: limits.MAX_PROBLEMS]:
        name = quoted(column_name(cells.grid.header[1], j))
        doubt = f"{quoted(number)} may be one number, cut by its comma so that the row runs on into {name}"
        if line not in faulty and decimal != "." and slips.is_likely_cut(j):
            message = f"{doubt}; put quotes around it, or give --decimal . if it is two cells"
            cells.problems.append(Problem(message, cells.grid.file, line))
        elif line not in faulty and not told:
            told = True
            cells.notes.append(f"{cells.grid.file}:{line}: {doubt}; it was read as two cells")
