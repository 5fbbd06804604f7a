"""Reads a table of activities. A refused table is read again under each remedy, so that all are named at once."""

from itertools import islice
from typing import Any, NamedTuple

from schedcli.model import caps
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import listed, quoted
from schedcli.read.faults import Ask, Fault, Fix, OnNote, ReadingChoice, Refusal, choices_of, ignore, refusal
from schedcli.read.tables.activities import ActivityTable
from schedcli.read.tables.advice import by_cause, combined, of_rows
from schedcli.read.tables.columns import Columns
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.frames import frame_rows
from schedcli.read.tables.grid import CellGrid, grid_of, open_grid
from schedcli.read.tables.headers import header_fit
from schedcli.read.tables.request import Request
from schedcli.read.tables.rows import NO_ACTIVITIES, ROOM_FOR_TOTALS
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.sections import one_table
from schedcli.read.words import MENTION_OF_A_TOTAL, is_unit, plain

_CHOOSE_THE_ROWS = ("sheet", "encoding", "rows")
_MOST_BYTES_TO_TRY = 2_000_000


class TableRead(NamedTuple):
    table: ActivityTable | None
    """As it is read under `fix` and `answers`, if those are enough."""
    problems: list[Problem]
    fix: Fix
    """The advice that was followed."""
    answers: Fix
    open_questions: list[Problem]


def read_table(content: Any, file: str, request: Request, on_note: OnNote, ask: Ask | None = None) -> TableRead:
    """`content` is the bytes of a file, a data frame or a list of rows.

    Reading stops at a question, unless there is someone to `ask`. The notes are then those of the last try, and
    otherwise those of the first.
    """
    problems: dict[Problem, None] = {}
    fix: Fix = {}
    answers: Fix = {}
    questions: list[Problem] = []
    opened, table = None, None
    of_file: list[str] = []
    notes: list[list[str]] = []
    while table is None:
        of_table: list[str] = []
        try:
            of_file = of_file if opened else []
            opened = opened or _opened(content, file, request, of_file.append)
            table = _table(*opened, request, of_table)
        except InputError as error:
            found = [_with_sums(problem, content, file, request) for problem in error.problems]
            problems |= dict.fromkeys(found)
            questions = [problem for problem in by_cause(found) if choices_of(problem)]
            more = error.fix if isinstance(error, Refusal) else {}
            choice = ask(questions[0]) if ask and questions else None
            if choice and request.with_fix(choice.fix) != request:
                more, answers = choice.fix, combined(answers, choice.fix)
            elif request.with_fix(more) == request or _undoes(more, fix):
                break
            else:
                fix = combined(fix, more)
                if questions:
                    break
            opened = None if more.keys() & _CHOOSE_THE_ROWS else opened
            request = request.with_fix(more)
        finally:
            notes.append(of_file + of_table)
    for note in notes[-1 if ask else 0]:
        on_note(note)
    return TableRead(table, by_cause(problems), fix, answers, [] if table else questions)


def _table(grid: CellGrid, sample: Sample, request: Request, notes: list[str]) -> ActivityTable:
    """A column that was only guessed to be an effect that nothing uses is given up at its first fault."""
    columns = Columns(grid, sample, request, notes.append)
    try:
        return ActivityTable(columns, request, notes.append)
    except InputError as error:
        fault = next((problem for problem in error.problems if problem.field in columns.idle_headers), None)
        if fault is None:
            raise
    header = quoted(columns.layout.name_of(columns.places["effect"]))
    remark = f"{header} was not read as the effect, since nothing uses it and it has a fault in this row"
    notes[:] = [f"{grid.file}:{fault.line}: {remark}"]
    return _table(grid, sample, request.with_fix({"columns": {"effect": ""}}), notes)


def _with_sums(problem: Problem, content: Any, file: str, request: Request) -> Problem:
    """Where the question is which table to read, each is tried, so that its answer can say what it asks for."""
    choices = choices_of(problem)
    if not (isinstance(problem, Fault) and choices and choices[0].fix.keys() & {"sheet", "rows"}):
        return problem
    if request.is_trial or not isinstance(content, bytes) or len(content) * len(choices) > _MOST_BYTES_TO_TRY:
        return problem
    settings = {key: value for key, value in request.settings.items() if key != "expect_total"}
    trial = request._replace(settings=settings, needs_budgets=False, is_trial=True)

    def described(choice: ReadingChoice) -> ReadingChoice:
        table = read_table(content, file, trial.with_fix(choice.fix), ignore).table
        if table is None:
            return choice
        some = listed([activity.name or activity.id for activity in table.activities[:2]])
        return ReadingChoice(choice.fix, f"{of_rows(table.summary.activities, table.summary.asked[0])}, such as {some}")

    return problem.asking(list(map(described, choices)))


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


def _opened(content: Any, file: str, request: Request, on_note: OnNote) -> tuple[CellGrid, Sample]:
    settings = request.settings
    span, measures = settings.get("rows"), set(map(plain, request.measure_headers)) - {""}

    def fit(row: Any) -> int:
        return header_fit(row, settings["columns"], request.resources, measures)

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
    grid = one_table(grid, rows, fit, on_note, bounded=span is not None)
    return grid, Sample(list(grid.rows), "," if grid.delimiter == ";" else ".")
