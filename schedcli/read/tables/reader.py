"""Reads a table of activities. A refused table is read again under each remedy, so that all are named at once."""

from itertools import islice
from typing import Any, NamedTuple

from schedcli.model import caps
from schedcli.model.errors import InputError, Problem
from schedcli.read.faults import Fix, OnNote, Refusal, refusal
from schedcli.read.tables.activities import ActivityTable
from schedcli.read.tables.advice import by_cause, combined
from schedcli.read.tables.columns import Columns
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.frames import frame_rows
from schedcli.read.tables.grid import Grid, grid_of, open_grid
from schedcli.read.tables.headers import header_fit
from schedcli.read.tables.request import Request
from schedcli.read.tables.rows import NO_ACTIVITIES, ROOM_FOR_TOTALS
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.sections import one_table
from schedcli.read.words import MENTION_OF_A_TOTAL, is_unit

_CHOOSE_THE_ROWS = ("sheet", "encoding", "rows")


class TableRead(NamedTuple):
    table: ActivityTable | None
    """As it is read under `fix`, if that is enough."""
    problems: list[Problem]
    fix: Fix


def read_table(content: Any, file: str, request: Request, on_note: OnNote, *, assume: bool = False) -> TableRead:
    """`content` is the bytes of a file, a data frame or a list of rows.

    The notes are those of the first try or, if the remedies are to be `assume`d, those of the last.
    """
    problems: dict[Problem, None] = {}
    fix: Fix = {}
    opened, table = None, None
    of_file: list[str] = []
    notes: list[list[str]] = []
    while table is None:
        of_table: list[str] = []
        try:
            of_file = of_file if opened else []
            opened = opened or _opened(content, file, request, of_file.append)
            table = ActivityTable(Columns(*opened, request, of_table.append), request, of_table.append)
        except InputError as error:
            problems |= dict.fromkeys(error.problems)
            more = error.fix if isinstance(error, Refusal) else {}
            if request.with_fix(more) == request or _undoes(more, fix):
                break
            opened = None if more.keys() & _CHOOSE_THE_ROWS else opened
            request, fix = request.with_fix(more), combined(fix, more)
        finally:
            notes.append(of_file + of_table)
    for note in notes[-1 if assume else 0]:
        on_note(note)
    return TableRead(table, by_cause(problems, file), fix)


def _undoes(later: Fix, earlier: Fix) -> bool:
    """Two faults may each advise what causes the other."""
    return bool(later.keys() & earlier.keys() - {"columns", "budgets"}) or any(
        key in earlier.get("columns", {}) for key in later.get("columns", {})
    )


def _surely_activities(rows: list[Row]) -> int:
    """A quick count, to refuse a long table before its figures are read. Any row that may be skipped is left out."""
    width, top = len(rows[0][1]), rows[0][1]
    explains = top[0].strip() == "1" or any(map(is_unit, top))
    full = (cells for _, cells in islice(rows, 2 * explains, None) if len(cells) == width and all(cells))
    return sum(cells[-1][-1].isdigit() and not MENTION_OF_A_TOTAL.search(" ".join(cells)) for cells in full)


def _opened(content: Any, file: str, request: Request, on_note: OnNote) -> tuple[Grid, Sample]:
    settings = request.settings
    span = settings.get("rows")

    def fit(row: Any) -> int:
        return header_fit(row, settings["columns"], request.resources)

    if isinstance(content, bytes):
        sheet, encoding = settings.get("sheet"), settings.get("encoding")
        grid = open_grid(content, file, fit, on_note, sheet=sheet, encoding=encoding, span=span)
    else:
        grid = grid_of(frame_rows(content), file, fit, on_note, span)
    most = caps.MAX_ACTIVITIES + ROOM_FOR_TOTALS
    rows = list(islice(grid.rows, most + 1))
    if len(rows) > most or (len(rows) > caps.MAX_ACTIVITIES and _surely_activities(rows) > caps.MAX_ACTIVITIES):
        raise refusal(caps.TOO_MANY_ACTIVITIES, file, rows[-1][0])
    if not rows and fit(grid.header[1]):
        raise refusal(NO_ACTIVITIES, file, grid.header[0])
    rows = one_table(grid, rows, fit, on_note, bounded=span is not None)
    return grid._replace(rows=rows), Sample(rows)
