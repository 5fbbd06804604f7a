"""A plan as a list of activities and periods, perhaps after a stay in a spreadsheet."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, listed, quoted
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.validation import unknown_activity, unknown_period
from schedcli.model.values import exact
from schedcli.read.document import Parsed
from schedcli.read.faults import Fault, Kind, OnNote
from schedcli.read.formats import parse_number, read_column
from schedcli.read.plan_rows import PlanRow
from schedcli.read.tables.cells import gather
from schedcli.read.tables.grid import FOUND, CellGrid
from schedcli.read.validate import Entry
from schedcli.read.words import is_total_label, plain

_HEADERS = {
    "activity": ("activity", "activity id", "id", "код", "мероприятие", "работа", "project", "проект", "name"),
    "period": ("period", "period id", "период", "year", "год"),
    "share": ("share", "доля"),
}


def read_list(
    grid: CellGrid, project: Project, options: Entry, on_note: OnNote, most: int, gone: dict[str, None] | None
) -> list[PlanRow]:
    """A row with an empty period is unfunded. An unknown id goes into `gone`, or is a fault if that is None."""
    file = grid.file
    found = plan_columns(grid.header[1])
    if faults_in_header := _header_faults(found, grid.header[1]):
        raise InputError(Problem(message, file, grid.header[0], key) for key, message in faults_in_header.items())
    cells = gather(grid, {key: columns[0] for key, columns in found.items()}, [], most)
    faults = Faults(Parsed(None))
    faults.extend(cells.problems)
    activities, periods = Ids(project.activity_position), Ids(project.period_position)
    shares = _shares(cells.columns.get("share", [""] * len(cells.lines)), options.get("decimal"))
    plan = []
    for i, (name, when) in enumerate(zip(cells.columns["activity"], cells.columns["period"], strict=True)):
        activity, period, funded = activities.find(name), periods.find(when), bool(when.strip())
        if activity is None and (is_total_label(name) or not (name.strip() or funded)):
            on_note(f"{file}:{cells.lines[i]}: skipped a row that names no activity: {quoted(name)}")
            continue
        if activity is None and gone is not None and name.strip():
            gone |= {name.strip(): None} if funded else {}
            continue
        if activity is None:
            faults.extend([cells.problem(i, "activity", unknown_activity(name.strip(), project, faults))])
        if funded and period is None:
            message = f"{unknown_period(when.strip(), project)}; leave it empty for an unfunded activity"
            faults.extend([Fault.of(cells.problem(i, "period", message), Kind.UNKNOWN_PERIOD)])
        try:
            if activity is not None and period is not None:
                plan.append(PlanRow(activity, period, None if shares[i] is None else exact(shares[i])))
        except ValueError as error:
            faults.extend([cells.problem(i, "share", str(error))])
    faults.raise_any()
    if changed := activities.changed | periods.changed:
        cell, name = next(iter(changed.items()))
        on_note(
            f"{file}: {len(changed):,} id(s) are not written as in the project; "
            f"for example, took {quoted(cell)} for {quoted(name)}"
        )
    if twins := activities.merged(cells.columns["activity"]):
        on_note(
            f"{file}: {quoted(twins[0])} has several rows and {quoted(twins[1])} has none; "
            "if a spreadsheet changed the second id into the first, edit an .xlsx export, in which ids stay text"
        )
    return plan


def plan_columns(header: Sequence[str]) -> dict[str, list[int]]:
    """For each key that has any, the columns with the best of its headers."""
    words = ["" if is_label_column(text) else plain(text) for text in header]
    best = {key: next((name for name in names if name in words), None) for key, names in _HEADERS.items()}
    return {key: [j for j, word in enumerate(words) if word == name] for key, name in best.items() if name}


def is_label_column(header: str) -> bool:
    """Our workbook marks these, so that a label may have any name, even a period's."""
    return header.endswith(" (label)")


def list_fit(header: Sequence[str]) -> int:
    found = plan_columns(header)
    return len(found) + FOUND * ("activity" in found and "period" in found)


def _header_faults(found: dict[str, list[int]], header: Sequence[str]) -> dict[str, str]:
    faults = {key: f"two columns could be the {key}; rename one" for key, columns in found.items() if len(columns) > 1}
    for key in ("activity", "period"):
        if key not in found:
            headers = listed([text for text in header if text.strip()])
            faults[key] = f"a plan needs the columns activity and period, and may have share; the headers are {headers}"
    return faults


def _shares(texts: list[str], decimal: str | None) -> list[object]:
    """No share is in the thousands and 50% beside 1 is clear, so each cell can be read by itself."""
    known: dict[str, object] = {}
    for text in texts:
        if text not in known:
            known[text] = (
                read_column([text], decimal or ("," if "," in text else ".")).values[0] if text.strip() else None
            )
            if "/" in text:
                with suppress(InputError):
                    known[text] = parse_number(text)
    return [known[text] for text in texts]


def _as_number(text: str) -> Number | None:
    try:
        return exact(text.strip().replace(",", "."))
    except ValueError:
        return None


_LIKENESSES: tuple[Callable[[str], object], ...] = (lambda text: " ".join(text.casefold().split()), _as_number)

_GUARD = re.compile(r"^'(?=[-=+@\t'])|\\x([0-9a-f]{2})|\\u([0-9a-f]{4})")
"""The `'` before what could be a formula, and a control character that is spelled out."""


def _unguarded(match: re.Match[str]) -> str:
    return chr(int(match[match.lastindex], 16)) if match.lastindex else ""


class Ids:
    """Finds an id without the guards that an export adds, then as written, then as a spreadsheet changes it.

    It turns 010 into 10 and true into TRUE. A changed id counts only if just one of the project's could have become it.
    """

    def __init__(self, known: Mapping[str, int]) -> None:
        self.known = known
        self.changed: dict[str, str] = {}

    def find(self, cell: str) -> int | None:
        for name in (_GUARD.sub(_unguarded, cell), cell, cell.removeprefix("'"), cell.strip()):
            if name in self.known:
                return self.known[name]
        if not cell.strip():
            return None
        for likeness, index in zip(_LIKENESSES, self._indexes, strict=True):
            key = likeness(cell.removeprefix("'"))
            if key is not None and len(names := index.get(key, [])) == 1:
                self.changed[cell] = names[0]
                return self.known[names[0]]
        return None

    def merged(self, cells: Sequence[str]) -> tuple[str, str] | None:
        """An id that is repeated and one that is missing, if they are one number: a spreadsheet saves 1.10 as 1.1."""
        counts = Counter(cells)
        for cell in (cell for cell, count in counts.items() if count > 1):
            if (number := _as_number(cell)) is not None:
                missing = (name for name in self._indexes[1].get(number, ()) if name not in counts)
                if cell in self.known and (twin := next(missing, None)):
                    return cell, twin
        return None

    @cached_property
    def _indexes(self) -> list[dict[object, list[str]]]:
        indexes: list[dict[object, list[str]]] = [{} for _ in _LIKENESSES]
        for likeness, index in zip(_LIKENESSES, indexes, strict=True):
            for name in self.known:
                index.setdefault(likeness(name), []).append(name)
        return indexes
