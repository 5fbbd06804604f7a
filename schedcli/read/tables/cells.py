"""The wanted columns of a grid."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from operator import itemgetter, not_
from typing import Any

from schedcli.model import caps
from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted
from schedcli.read.faults import Fault, Kind, refusal
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.grid import CellGrid
from schedcli.read.tables.headers import column_name
from schedcli.read.tables.slips import SAMPLE, Slips

_FEW = 50
"""Rows that are quicker deleted one by one than by copying the others."""
_AT_A_TIME = 500
"""Rows that are turned into columns together, which is twice as quick while they fit the processor's cache."""
_ERROR_VALUE = re.compile(
    r"#(?:N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|Н/Д|ССЫЛКА!|ДЕЛ/0!|ЗНАЧ!|ИМЯ\?|ЧИСЛО!)|=formula"
)


@dataclass
class Cells:
    """`columns[key][i]` is a cell of `rows[i]`, whose number is `lines[i]`. `places[key]` is its column."""

    grid: CellGrid
    places: dict[str, int]
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    spoiled: set[Fault] = field(default_factory=set)
    """Those of the problems that would go if their rows were left out."""
    sums: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For a key whose figures are the sum of several columns, the keys of those."""

    def header(self, key: str) -> str:
        return " + ".join(self.headers(key))

    def headers(self, key: str) -> list[str]:
        return [column_name(self.grid.header[1], self.places[part]) for part in self.sums.get(key, [key])]

    def problem(self, i: int, key: str, message: str) -> Problem:
        return Problem(message, self.grid.file, self.lines[i], self.header(key) if key in self.places else key or None)

    def spoil(self, problem: Fault) -> None:
        """Report a fault of one row, which `--skip-bad-rows` gets past."""
        self.problems.append(problem)
        self.spoiled.add(problem)

    def keep(self, kept: Sequence[bool], others: Iterable[list[Any]] = ()) -> None:
        """Leave rows out, here and in `others`, which are lists with an item for each row."""
        gone = list(compress(range(len(kept)), map(not_, kept)))
        lists: list[list[Any]] = [self.lines, self.rows, *self.columns.values(), *others]
        for items in lists:
            if len(gone) > _FEW:
                items[:] = compress(items, kept)
            else:
                for i in reversed(gone):
                    del items[i]


def is_error_value(cell: str) -> bool:
    """Whether a cell shows a formula that failed, such as #N/A."""
    return _ERROR_VALUE.fullmatch(cell) is not None


def gather(
    grid: CellGrid,
    places: Mapping[str, int],
    numeric: Sequence[str],
    most: int,
    decimal: str | None = None,
    optional: Sequence[str] = (),
) -> Cells:
    """Read at most `most` rows, keeping the columns in `places`.

    Those of the keys in `numeric` hold figures. So do the `optional` ones, but a row may do without them.
    """
    cells = Cells(grid, dict(places))
    header, is_text = grid.header[1], grid.delimiter is not None
    width, below = len(header), iter(grid.rows)
    sample = list(islice(below, SAMPLE))
    read = {j for key, j in places.items() if key not in ("label", "year", "source")}
    slips = Slips(grid, sample, [places[key] for key in numeric], [places[key] for key in optional], read)
    rows, lines, spills = cells.rows, cells.lines, slips.spills
    short: list[int] = []
    overlong: list[Row] = []
    cut: list[tuple[int, int, str]] = []
    for line, row in chain(sample, below):
        if is_text and ("\n" in (joined := "".join(row)) or "\r" in joined):
            cells.problems += slips.swallows(line, row)
        if len(row) < width:
            if is_text and max(slips.needed, default=width) < len(row) < slips.width:
                if problem := slips.lacks_a_cell(line, row):
                    cells.spoil(problem)
                else:
                    short.append(line)
            row = row + [""] * (width - len(row))
        elif len(row) > width and is_text:
            overlong.append((line, row))
        for j in spills:
            if row[j] and (number := slips.cut_number(row, j)):
                cut.append((line, j, number))
        rows.append(row)
        lines.append(line)
        if len(rows) > most:
            raise refusal(caps.TOO_MANY_ACTIVITIES, grid.file, line)
    cells.columns = {key: [] for key in places}
    for start in range(0, len(rows), _AT_A_TIME):
        some = rows[start : start + _AT_A_TIME]
        for key, j in places.items():
            cells.columns[key] += map(itemgetter(j), some)
    for problem in slips.too_long(overlong, len(rows)):
        cells.spoil(problem)
    _tell_of_cuts(cells, cut, slips, decimal)
    if short:
        cells.notes.append(
            f"{grid.file}:{short[0]}: {len(short):,} row(s), from this one, have fewer cells than the header; "
            "their last columns were taken to be empty"
        )
    filled = {j for _, row in sample for j, cell in enumerate(row) if cell.strip()}
    if unnamed := sorted(j for j in filled if j >= width or not header[j].strip()):
        names = listed([column_name(header, j) for j in unnamed])
        cells.notes.append(f"{grid.file}: cells under no header were not used: {names}")
    return cells


def _tell_of_cuts(cells: Cells, cut: Sequence[tuple[int, int, str]], slips: Slips, decimal: str | None) -> None:
    """`--decimal .` is the user's word that the commas part cells. Each cut is a line, a column and the number."""
    faulty, told = {problem.line for problem in cells.problems}, False
    for line, j, number in cut:
        name = quoted(column_name(cells.grid.header[1], j))
        doubt = f"{quoted(number)} may be one number, cut by its comma so that the row runs on into {name}"
        if line not in faulty and decimal != "." and slips.is_likely_cut(j):
            message = f"{doubt}; put quotes around it, or give --decimal . if it is two cells"
            cells.spoil(Fault.of(Problem(message, cells.grid.file, line), Kind.CUT_NUMBER))
        elif line not in faulty and not told:
            told = True
            cells.notes.append(f"{cells.grid.file}:{line}: {doubt}; it was read as two cells")
