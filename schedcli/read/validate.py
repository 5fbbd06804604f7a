"""Runs pydantic over raw entries and turns what it finds into faults that say what to do."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from schedcli.model.faults import Faults, KeyPath, nearest, quoted
from schedcli.model.values import Unreadable, fold, kind_of
from schedcli.read.formats import MARK_NAMES, Column, cannot_tell, looks_numeric, read_column
from schedcli.read.schema import ActivityEntry, FundEntry, LimitEntry, PeriodEntry, ScenarioEntry, Settings
from schedcli.read.values import PartFaults
from schedcli.read.words import KEY_FOR_WORD

Entry = dict[str, Any]

_CHUNK = 2000
_EXAMPLES = {
    ActivityEntry: "{id: bridge, effect: 40, cost: 8.5}",
    PeriodEntry: "{budget: 17, q: 1}",
    LimitEntry: "{each: ward, min_spend: 15%}",
    FundEntry: "{id: grant, budget: 20}",
    ScenarioEntry: "{id: cut, scale: 70%}",
    Settings: "{activities: [...], periods: [...]}",
}
_HOMES = {
    ActivityEntry: "an activity",
    PeriodEntry: "a period",
    Settings: "the top level",
    LimitEntry: "a limit",
    FundEntry: "a fund",
    ScenarioEntry: "a scenario",
}


def valid_settings(data: object, faults: Faults) -> Entry:
    if isinstance(data, Mapping):
        data = {key: value for key, value in data.items() if key != "$schema"}
    settings = _validated(Settings, [data], [()], faults)[0]
    if isinstance(word := settings.get("funds"), str) and fold(word) in ("kept", "free"):  # as the option is typed
        settings.setdefault("funds_are", fold(settings.pop("funds")))
    return settings


def valid_entries(kind: Any, key: str, entries: Iterable[object], faults: Faults) -> Iterator[Entry]:
    """The entries of the list under `key`, validated. A faulty value is reported and left out, or is 0 if needed.

    They go by chunks, so that neither a million copies nor a million errors are ever held at once.
    """
    stream, start = iter(entries), 0
    while chunk := list(islice(stream, _CHUNK)):
        yield from _validated(kind, chunk, _Paths(key, start), faults)
        start += len(chunk)


def settle_numbers(entries: Sequence[Any], keys: Sequence[str], decimal: str | None) -> tuple[list[Any], list[str]]:
    """The entries with numbers that were typed as text made plain, key by key, and remarks on their formats."""
    settled = list(entries)
    mappings = [entry if isinstance(entry, dict) else {} for entry in entries]
    spellings = sorted(name for name in set().union(*mappings) if type(name) is str)
    columns = []
    for key in keys:
        given = {name: [entry.get(name) for entry in mappings] for name in spellings if fold(name) == fold(key)}
        if not all(map(_is_plain, given.values())):
            for cells in _cells_by_resource(given):
                columns.append((key, cells, read_column([cell[2] for cell in cells], decimal)))
    has_commas = any(column.mark == "," for *_, column in columns)
    remarks = []
    for key, cells, column in columns:
        if column.assumed is not None and key != "q" and decimal != ".":
            column = _second_look(column, [cell[2] for cell in cells], key, decimal, has_commas=has_commas)
        remarks += [f"{key}: {remark}" for remark in column.remarks]
        for (i, way, before), value in zip(cells, column.values, strict=True):
            if value is not before:
                settled[i] = _replaced(settled[i], way, value)
    return settled, remarks


def _replaced(node: Any, way: tuple[Any, ...], value: object) -> object:
    """A copy of nested mappings and lists with one value changed. The caller's data is left as it was."""
    if not way:
        return value
    copy = dict(node) if isinstance(node, dict) else list(node)
    copy[way[0]] = _replaced(node[way[0]], way[1:], value)
    return copy


def _second_look(column: Column, typed: list[object], key: str, decimal: str | None, *, has_commas: bool) -> Column:
    """1.200 is a plain number, but not to someone who writes decimal commas.

    For a budget or a limit even `decimal` does not settle it, since that may be meant for the table alone.
    """
    at = column.assumed or 0
    text, values = str(typed[at]), list(column.values)
    if decimal and key in ("effect", "cost", "running", "measures"):
        remark = f"decimal comma, so {quoted(text)} was read as {text.replace('.', '')}"
        return replace(read_column(typed, decimal, table=True), remarks=[remark])
    if decimal:
        ways = f"{text.replace('.', '')} or {text.replace('.', ',')}"
        values[at] = Unreadable(f"cannot tell what {quoted(text)} is where the decimal mark is a comma; write {ways}")
    elif has_commas:
        values[at] = cannot_tell(text)
    elif text.endswith("0"):
        column.remarks.append(f"the point in {quoted(text)} was taken for a {MARK_NAMES['.']}")
    return replace(column, values=values)


def _is_plain(values: list[object]) -> bool:
    kinds = set(map(type, values))
    nested = not kinds.isdisjoint((dict, list, tuple))
    if nested or str not in kinds:
        return not nested
    column = read_column(values)
    return column.values is values and column.assumed is None


def _cells_by_resource(given: dict[str, list[object]]) -> Iterable[list[tuple[int, tuple[Any, ...], object]]]:
    """Each cell is an entry's position, the way from the entry to a value, and that value."""
    columns: dict[str | None, list[tuple[int, tuple[Any, ...], object]]] = {}
    for name, values in given.items():
        for i, value in enumerate(values):
            by_resource = value if isinstance(value, dict) else {None: value}
            for resource, part in by_resource.items():
                way = (name,) if resource is None else (name, resource)
                cells = columns.setdefault(None if resource is None else fold(str(resource)), [])
                if isinstance(part, list | tuple):
                    cells += [(i, (*way, k), amount) for k, amount in enumerate(part)]
                elif part is not None:
                    cells.append((i, way, part))
    return columns.values()


class _Paths:
    """The path of each entry of a chunk, made only when one is at fault."""

    def __init__(self, key: str, start: int) -> None:
        self.key, self.start = key, start

    def __getitem__(self, position: int) -> KeyPath:
        return (self.key, self.start + position)


@cache
def _adapter(kind: Any) -> TypeAdapter[list[Entry]]:
    return TypeAdapter(list[kind])


def _validated(kind: Any, chunk: list[Any], paths: _Paths | list[KeyPath], faults: Faults) -> list[Entry]:
    """Nearly every chunk is right as it stands; only the others pay for tidying."""
    if kind is not Settings:
        try:
            return _adapter(kind).validate_python(chunk)
        except ValidationError:
            pass
    chunk = [_tidied(kind, entry, paths[i], faults) for i, entry in enumerate(chunk)]
    try:
        return _adapter(kind).validate_python(chunk)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            position, key = int(detail["loc"][0]), detail["loc"][1]
            _report(detail, (*paths[position], *detail["loc"][1:]), faults)
            chunk[position].pop(key, None)
    needed = dict.fromkeys(kind.__required_keys__, 0)
    return _adapter(kind).validate_python([needed | entry for entry in chunk])


def _tidied(kind: Any, entry: object, path: KeyPath, faults: Faults) -> Entry:
    """A copy with its keys in their proper spelling, and without those that are unknown, repeated or left empty."""
    if not isinstance(entry, Mapping):
        faults.add(path, f"must be a mapping such as {_EXAMPLES[kind]}, not {kind_of(entry)}")
        if kind is Settings:
            faults.raise_any()
        return {}
    known = _spellings(kind)
    tidy: Entry = {}
    for key, value in entry.items():
        name = known.get(fold(str(key)))
        if name is None:
            meant = KEY_FOR_WORD.get(fold(str(key))) or nearest(str(key), kind.__annotations__)
            meant = meant if meant in kind.__annotations__ else None
            faults.add((*path, key if isinstance(key, str) else str(key)), _unknown(kind, str(key), value, meant))
            if meant and not any(fold(str(other)) == fold(meant) for other in entry):
                faults.paths.add((*path, meant))  # that it is missing needs no second error
        elif name in tidy:
            faults.extend([faults.locate((*path, key), f"the key {quoted(name)} is repeated; keep one")])
        else:
            tidy[name] = value
    return {key: value for key, value in tidy.items() if value is not None or key in kind.__required_keys__}


@cache
def _spellings(kind: Any) -> dict[str, str]:
    return {fold(key): key for key in kind.__annotations__}


def _unknown(kind: Any, key: str, value: object, meant: str | None) -> str:
    start = f"unknown key {quoted(key)}"
    if value is None and key[:1].isdigit():
        return f"{start}; inside {{ }} a comma ends a value, so write the number without one, or in quotes"
    if ":" in key:
        return f"{start}; put a space after the colon"
    for other, home in _HOMES.items():
        if fold(key) in _spellings(other):
            return f"{start} here; it belongs to {home}" + (f". Did you mean {quoted(meant)}?" if meant else "")
    if meant:
        return f"{start}; did you mean {quoted(meant)}?"
    hint = "; inside { } a comma ends a value, so put text in quotes and a list in [ ]" if value is None else ""
    if kind is ActivityEntry and isinstance(value, int | float | str) and looks_numeric(str(value)):
        hint = f"; a figure of your own is a measure, as in measures: {{{quoted(key)}: 40}}"
    return f"{start}; the keys are {', '.join(kind.__annotations__)}{hint}"


def _report(detail: ErrorDetails, path: KeyPath, faults: Faults) -> None:
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, PartFaults):
        for key, message in cause.faults:
            faults.add((*path, key if isinstance(key, str) else str(key)), message)
        faults.paths.add(path)
    elif cause is not None:
        faults.add(path, str(cause))
    elif detail["type"] == "missing":
        faults.add(path, f"is missing; add `{path[-1]}:` with {'a name' if path[-1] == 'id' else 'a number'}")
    else:
        faults.add(path, f"must be a list of groups, such as [[a, b], [c, d]], not {kind_of(detail['input'])}")
