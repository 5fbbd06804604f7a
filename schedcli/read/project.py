"""A file, a table or plain data to a `Project`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults
from schedcli.model.project import Fund, Limit, Project
from schedcli.model.table_report import TableReport
from schedcli.model.values import fold, several
from schedcli.read.assembly import Assembly, is_frame
from schedcli.read.document import Parsed
from schedcli.read.faults import Ask, CommandOption, Fix, OnNote, ignore
from schedcli.read.files import collector_paused, is_table, parse_document
from schedcli.read.listed import TypedFund, TypedLimit
from schedcli.read.periods import Overrides, Typed
from schedcli.read.source import FRAME, Source, beside, label, read_bytes
from schedcli.read.validate import Entry, valid_settings


def load(
    path: str | os.PathLike[str] | Iterable[Any],
    *,
    budgets: Sequence[Typed | Mapping[str, Typed]] = (),
    budget_share: Typed | None = None,
    q: Sequence[Typed] = (),
    discount_rate: Typed | None = None,
    effect_at: str | None = None,
    limits: Sequence[TypedLimit] = (),
    funds: Sequence[TypedFund] = (),
    inflation: Typed | None = None,
    income: bool | None = None,
    most: str | None = None,
    least: str | None = None,
    measures: Sequence[str] = (),
    cost_range: str | Sequence[Typed] | None = None,
    effect_range: str | Sequence[Typed] | None = None,
    correlation: Typed | None = None,
    columns: Mapping[str, Any] | None = None,
    effect: str | None = None,
    weights: Mapping[str, Typed] | None = None,
    labels: Sequence[str] = (),
    slip: int | str | None = None,
    merge: bool | None = None,
    add_up: Sequence[str] = (),
    funds_are: str | None = None,
    where: Mapping[str, Any] | Sequence[str] | None = None,
    expect_total: Typed | None = None,
    rows: str | Sequence[int] | None = None,
    skip_bad_rows: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    on_note: OnNote | None = None,
    source: Source = read_bytes,
) -> Project:
    """Read a YAML or JSON project, or a table of activities. Raises `InputError` with every fault that was found.

    The keywords are the command line's options, and outrank the file's keys of the same names.

    Args:
        path: A file, or `-` for standard input. A pandas or polars frame, or a list of rows, is read as a table.
        budgets: One for each period: a number, or a mapping by resource.
        budget_share: In place of budgets, the part of what it asks for that each year gets, such as `"85%"`.
        q: The weight of each period.
        discount_rate: In place of `q`, such as `0.08` or `"8%"`.
        effect_at: When work of several periods earns its effect: `"finish"` or `"start"`.
        limits: Added to the file's own. Each is a `Limit`, a mapping, or text such as `"each: ward, min_spend: 15%"`.
        funds: Each is a `Fund`, a mapping, or text such as `"id: grant, budget: 20"`. It is added to the file's own,
            or changes the one that has its id. `"kept"` or `"free"`, in place of a list, stands for `funds_are`.
        inflation: How much costs rise each period, such as `"3%"`.
        income: A cost may be negative.
        most: The objective is the most of this measure, or of `"cost"`. It replaces the file's `most` or `least`.
        least: The same for the least. Give at most one of the two.
        measures: Further measures that will be used or reported. In a table, each is the header of a column.
        cost_range: For the activities that state none, such as `("90%", "150%")`.
        effect_range: The same for effects.
        correlation: How far uncertain costs move together, from 0 to 1.
        columns: The header of the column for each key, such as `{"effect": "Points"}`.
        effect: For a table with no scores: `"cost"` or `"one"`.
        weights: The effect is this weighted sum of columns, by header.
        labels: The headers of columns to keep as labels.
        slip: How many periods late work in year columns may start, or `"any"`.
        merge: Rows with the same id are one activity.
        add_up: With `merge`, the measures of which each row holds a part. Any other is counted once.
        funds_are: With a row for each source of funds, `"kept"` holds each amount to its own source, and `"free"`
            lets an activity draw on any that it names.
        where: Read only the rows that have this value, or one of these values, under each header. Or a list of
            conditions, such as `["Status!=Cancelled", "Score>=50"]`.
        expect_total: What the costs that are read must add up to, to the digits given.
        rows: The first and the last row of the table, such as `(7, 40)`.
        skip_bad_rows: Leave out the rows that have an empty, negative or unreadable figure.
        sheet: The sheet of a workbook.
        encoding: Of a text file, such as `"cp1251"`.
        decimal: The decimal mark, `"."` or `","`.
        on_note: Is told what was guessed or skipped.
        source: Gives the bytes at a path, in place of the disk.
    """
    keywords = dict(locals())
    return _read(**keywords)[0]


def from_dict(data: Mapping[str, Any], *, on_note: OnNote | None = None) -> Project:
    """Validate data that has the keys of a project file. A float stands for the decimal that it prints as.

    Args:
        data: Its `activities` may also be a pandas or polars frame, or a list of rows, which is read as a table.
        on_note: Is told what was guessed or skipped.
    """
    with collector_paused():
        return Assembly(on_note=on_note or ignore).project(Parsed(data))


def survey(path: str, **keywords: Any) -> tuple[Project, TableReport | None]:
    """As `load`, but a table needs no budgets. The report is None if the activities are listed in a project file."""
    project, assembly = _read(path, looking=True, **keywords)
    return project, assembly.table.report() if assembly.table else None


class Draft(NamedTuple):
    """What can be made of a table with no settings but the user's answers and the advice that is safe."""

    project: Project | None
    table: TableReport | None
    """Both are None while a question is open."""
    advice: Fix
    answers: Fix
    open_questions: Sequence[Problem]


def draft(path: str, ask: Ask, **keywords: Any) -> Draft:
    assembly, document = _opened(path, looking=True, ask=ask, **keywords)
    project = None
    try:
        with collector_paused():
            project = assembly.project(document)
    except InputError:
        if not assembly.open_questions:
            raise
    table = assembly.table.report() if assembly.table else None
    return Draft(project, table, assembly.fix, assembly.answers, assembly.open_questions)


def _read(path: Any, **keywords: Any) -> tuple[Project, Assembly]:
    with collector_paused():
        assembly, document = _opened(path, **keywords)
        return assembly.project(document), assembly


def _opened(
    path: Any,
    *,
    budgets: Sequence[Typed | Mapping[str, Typed]] = (),
    q: Sequence[Typed] = (),
    discount_rate: Typed | None = None,
    limits: Sequence[TypedLimit] = (),
    funds: Sequence[TypedFund] = (),
    on_note: OnNote | None = None,
    source: Source = read_bytes,
    looking: bool = False,
    ask: Ask | None = None,
    **keys: Any,
) -> tuple[Assembly, Parsed]:
    """`keys` are the options that are also keys of a project file."""
    in_memory = is_frame(path) or isinstance(path, list | tuple)
    if not in_memory and not isinstance(path, str | bytes | os.PathLike):
        kinds = "a path, a data frame or a list of rows"
        message = f"must be {kinds}, not a value of type {type(path).__name__}; `schedcli.from_dict` takes a mapping"
        raise InputError([Problem(message, field="path")])
    if isinstance(funds, str) and ":" not in funds:
        funds, keys["funds_are"] = (), funds
    if keys.get("most") is not None and keys.get("least") is not None:
        advice = "keep one, and give the other a limit, or ask `schedcli tradeoff` about both"
        raise InputError([Problem(f"there is one objective, but --most is given too; {advice}", field="--least")])
    assembly = Assembly(
        FRAME if in_memory else os.fspath(path),
        source,
        on_note or ignore,
        Overrides(several(budgets), several(q), discount_rate),
        valid_options(**keys),
        [limits] if isinstance(limits, Limit) else several(limits),
        [funds] if isinstance(funds, Fund) else several(funds),
        looking,
        ask,
    )
    content = path if in_memory else source(assembly.path)
    if in_memory or is_table(assembly.path, content):
        assembly.content = content
        return assembly, Parsed({}, label(assembly.path))
    return assembly, parse_document(content, label(assembly.path), keys.get("encoding"), assembly.on_note)


def table_of(path: str, data: bytes, encoding: str | None = None) -> str | None:
    """The path of the table that `load` would ask its source for, given these bytes of a project file."""
    try:
        with collector_paused():
            settings = None if is_table(path, data) else parse_document(data, path, encoding, ignore).data
    except InputError:
        return None
    if not isinstance(settings, dict):
        return None
    for key, value in settings.items():
        if fold(key) == "activities":
            return beside(path, value) if type(value) is str and value else None
    return None


def valid_options(**given: object) -> Entry:
    """Options, validated like the keys of the same names."""
    options: Entry = {}
    for key, value in given.items():
        if value is not None and not (isinstance(value, str | list | tuple | dict) and not value):
            faults = Faults(CommandOption.of(key))
            options |= valid_settings({key: value}, faults)
            faults.raise_any()
    return options
