"""A file, or plain data, to a `Project`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedcli.model.errors import InputError
from schedcli.model.project import Project, trusted, trusted_copy
from schedcli.model.validation import validate
from schedcli.model.values import kind_of
from schedcli.read.activities import read_activities
from schedcli.read.document import Document, fold
from schedcli.read.faults import Faults, OnNote, Option, ignore
from schedcli.read.files import collector_paused, is_table, parse_document
from schedcli.read.limit_entries import TypedLimit, read_limits
from schedcli.read.limits import MAX_ACTIVITIES, MAX_VALUES, TOO_MANY_ACTIVITIES, TOO_MANY_VALUES
from schedcli.read.periods import Overrides, Typed, read_periods
from schedcli.read.source import STDIN, Source, beside, label, read_bytes
from schedcli.read.validate import Entry, settle_numbers, valid_settings


def load(
    path: str | os.PathLike[str],
    *,
    budgets: Sequence[Typed | Mapping[str, Typed]] = (),
    q: Sequence[Typed] = (),
    discount_rate: Typed | None = None,
    effect_at: str | None = None,
    limits: Sequence[TypedLimit] = (),
    cost_range: str | Sequence[Typed] | None = None,
    effect_range: str | Sequence[Typed] | None = None,
    correlation: Typed | None = None,
    columns: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    on_note: OnNote | None = None,
    source: Source = read_bytes,
) -> Project:
    """Read a YAML or JSON project, or a table of activities. `-` is standard input.

    The keywords are the command line's options, and outrank the file. `on_note` is told what was guessed or skipped.
    `source` gives the bytes at a path, in place of the disk. Raises `InputError` with every fault that was found.
    """
    path = os.fspath(path)
    options = valid_options(columns=columns, sheet=sheet, encoding=encoding, decimal=decimal)
    options |= valid_options(
        effect_at=effect_at, cost_range=cost_range, effect_range=effect_range, correlation=correlation
    )
    reading = _Reading(path, source, on_note or ignore, Overrides(tuple(budgets), tuple(q), discount_rate), options)
    reading.limits = [limits] if isinstance(limits, str | Mapping) else limits
    data = source(path)
    with collector_paused():
        if is_table(path, data):
            reading.table = data
            document = Document({}, label(path))
        else:
            document = parse_document(data, label(path), encoding, reading.on_note)
        del data
        return reading.project(document)


def from_dict(data: Mapping[str, Any]) -> Project:
    """Validate data that has the keys of a project file. A float stands for the decimal that it prints as."""
    with collector_paused():
        return _Reading().project(Document(data))


def table_of(path: str, data: bytes, encoding: str | None = None) -> str | None:
    """The path of the table that `load` would ask its source for, given these bytes of a project file."""
    try:
        with collector_paused():
            settings = None if is_table(path, data) else parse_document(data, path, encoding, ignore).data
    except InputError:
        return None
    for key, value in settings.items() if isinstance(settings, dict) else ():
        if fold(key) == "activities":
            return beside(path, value) if type(value) is str and value else None
    return None


def valid_options(**given: object) -> Entry:
    """Options, validated like the keys of the same names."""
    options: Entry = {}
    for key, value in given.items():
        if value not in (None, "", (), [], {}):
            faults = Faults(Option.of(key))
            options |= valid_settings({key: value}, faults)
            faults.raise_any()
    return options


@dataclass
class _Reading:
    """One project on its way in."""

    path: str = ""
    source: Source = read_bytes
    on_note: OnNote = ignore
    overrides: Overrides = field(default_factory=Overrides)
    options: Entry = field(default_factory=dict)
    limits: Sequence[TypedLimit] = ()
    table: bytes | None = None
    """The file itself, when it is a bare table."""
    tables: list[str] = field(default_factory=list)
    groups: list[tuple[str, ...]] = field(default_factory=list)

    def project(self, document: Document) -> Project:
        faults = Faults(document)
        in_file = valid_settings(document.data, faults)
        settings = in_file | self.options | {"columns": in_file.get("columns", {}) | self.options.get("columns", {})}
        faults.origins |= {(key,): Option.of(key) for key in self.options}
        periods, resources = read_periods(settings, self.overrides, faults, self._note)
        limits = read_limits(settings, self.limits, resources, faults, self._note)
        activities = read_activities(self._entries(settings, resources, faults), resources, faults)
        project = trusted(
            activities,
            periods,
            name=settings.get("name"),
            resources=resources,
            require_all=settings.get("require_all"),
            carry_over=settings.get("carry_over", False),
            split=settings.get("split", False),
            exclusive=tuple(settings.get("exclusive", ())),
            sources=tuple(path for path in (self.path, *self.tables) if path not in ("", STDIN)),
            limits=limits,
            effect_at=settings.get("effect_at", "finish"),
            cost_range=settings.get("cost_range"),
            effect_range=settings.get("effect_range"),
            correlation=settings.get("correlation", 0),
        )
        validate(project, faults)
        faults.raise_any()
        return trusted_copy(project, exclusive=(*project.exclusive, *self.groups)) if self.groups else project

    def _note(self, remark: str) -> None:
        self.on_note(f"{label(self.path)}: {remark}")

    def _entries(self, settings: Entry, resources: tuple[str, ...], faults: Faults) -> Iterable[object]:
        given = settings.get("activities")
        if self.table is not None:
            return self._rows(self.path, settings, resources, faults)
        if type(given) is str and given.strip():
            self.tables.append(beside(self.path, given))
            return self._rows(self.tables[0], settings, resources, faults)
        if not isinstance(given, list | tuple) or not given:
            found = "there are none" if not given else f"this is {kind_of(given)}"
            example = "[{id: bridge, effect: 40, cost: 8.5}]"
            faults.add(("activities",), f"{found}; give a list such as {example}, or the path of a table")
            return ()
        if len(given) * max(len(resources), 1) > MAX_VALUES or len(given) > MAX_ACTIVITIES:
            too_many = TOO_MANY_ACTIVITIES if len(given) > MAX_ACTIVITIES else TOO_MANY_VALUES
            faults.add(("activities",), too_many)
            return ()
        for key in ("columns", "sheet"):
            if settings.get(key):
                self._note(f"`{key}` is for a table, and the activities are listed in the file; it was not used")
        entries, remarks = settle_numbers(given, ("effect", "cost"), settings.get("decimal"))
        for remark in remarks:
            self._note(remark)
        return entries

    def _rows(self, path: str, settings: Entry, resources: tuple[str, ...], faults: Faults) -> Iterable[object]:
        from schedcli.read.tables.activities import ActivityTable

        try:
            data = self.source(path) if self.table is None else self.table
            table = ActivityTable(data, label(path), settings, resources, self.on_note)
        except InputError as error:
            faults.extend(error.problems)
            return ()
        faults.origins["activities",] = table
        self.groups = table.groups()
        faults.extend(table.problems)
        return table.entries()
