"""A table of activities, as the entries that a project file would list."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

from schedcli.model.errors import InputError, Problem
from schedcli.model.values import Unreadable, not_a_number
from schedcli.read import limits
from schedcli.read.faults import KeyPath, OnNote, listed, quoted, refusal
from schedcli.read.tables.cells import gather, is_error_value
from schedcli.read.tables.grid import open_grid
from schedcli.read.tables.headers import Layout, column_name
from schedcli.read.tables.totals import drop_other_rows
from schedcli.read.validate import Entry

_OPTIONAL = ("name", "divisible", "required", "earliest", "latest", "requires", "after")
_NOTHING = ("-", "–", "—")
_NO_GROUP = ("", "0", "no", "n", "none", "n/a", "na", "null", "false", "нет", "ложь", *_NOTHING)
_SEPARATORS = tuple(map(re.compile, (r"[;\r\n]", r"[|\r\n]", r",\s+|[\r\n]", r"[,;|\r\n]", r"[,;|\s]")))
_ROOM_FOR_TOTALS = 1000
_MOST_NOTES = 20


class ActivityTable:
    """Reads the table when it is made. As an `Origin`, it traces a fault to its row and column."""

    def __init__(self, data: bytes, file: str, settings: Entry, resources: Sequence[str], on_note: OnNote) -> None:
        chosen, decimal = settings.get("columns", {}), settings.get("decimal")
        if not resources:  # the budgets are at fault, and that is reported; check what can be checked without them
            resources = [key.removeprefix("cost.") for key in chosen if key.startswith("cost.")]
        grid = open_grid(
            data,
            file,
            lambda row: Layout(row, chosen, resources).merit,
            on_note,
            sheet=settings.get("sheet"),
            encoding=settings.get("encoding"),
        )
        line, header = grid.header
        layout = Layout(header, chosen, resources)
        if layout.faults or not layout.columns.keys() >= set(layout.costs):
            raise InputError(Problem(message, file, line, key) for key, message in layout.faults.items())
        _tell(layout, file, on_note)

        self.costs = layout.costs
        numeric = ["effect", *layout.costs]
        places = _places(layout)
        self.cells = gather(grid, places, numeric, limits.MAX_ACTIVITIES + _ROOM_FOR_TOTALS, decimal)
        self.on_note = on_note
        self._fill_merged_rules()
        notes = drop_other_rows(self.cells, numeric, decimal)
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 1 :] = [f"{file}: and {len(notes) - _MOST_NOTES + 1:,} more rows like these"]
        for note in (*notes, *self.cells.notes):
            on_note(note)
        self.problems = self.cells.problems
        if len(self.cells.lines) > limits.MAX_ACTIVITIES:
            raise refusal(limits.TOO_MANY_ACTIVITIES, file)
        if not self.cells.lines and not self.problems:
            raise refusal("the table has a header but no activities; add a row for each", file, line)
        self.numbers = self.cells.numbers(numeric, decimal, on_note)
        self.id_key = next((key for key in ("id", "name") if key in places), None)
        self.ids = (
            [cell.strip() for cell in self.cells.columns[self.id_key]]
            if self.id_key
            else [str(i + 1) for i in range(len(self.cells.lines))]
        )

    def _fill_merged_rules(self) -> None:
        """A rule in a cell that is merged over several rows holds for each. An id or a number cannot be shared so."""
        cells = self.cells
        for key in cells.columns.keys() & {*_OPTIONAL[1:], "exclusive"}:
            for column, first, last, text in cells.grid.merged:
                if column == cells.places[key] and first > cells.grid.header[0]:
                    for i in range(bisect_right(cells.lines, first), bisect_right(cells.lines, last)):
                        cells.columns[key][i] = text

    def entries(self) -> Iterator[Entry]:
        costs: Any = self.numbers[self.costs[0]]
        if self.costs != ["cost"]:
            names = [key.removeprefix("cost.") for key in self.costs]
            costs = (dict(zip(names, row, strict=True)) for row in zip(*map(self.numbers.get, self.costs), strict=True))
        columns = self.cells.columns
        optional = [(key, columns[key]) for key in _OPTIONAL if key in columns and key != self.id_key]
        known = set(self.ids) if "requires" in columns or "after" in columns else set()
        for i, (name, effect, cost) in enumerate(zip(self.ids, self.numbers["effect"], costs, strict=True)):
            entry = {"id": _checked(name) if name[:1] in "#=" else name, "effect": effect, "cost": cost}
            for key, column in optional:
                if (cell := column[i].strip()) and (cell not in _NOTHING or cell in known):
                    if key != "name" and cell[0] in "#=" and is_error_value(cell):
                        entry[key] = _checked(cell)
                    else:
                        entry[key] = _ids_in(cell, known) if key in ("requires", "after") else cell
            yield entry

    def groups(self) -> list[tuple[str, ...]]:
        """Activities that share a label in the column `exclusive` form a group."""
        groups: dict[str, list[str]] = {}
        for i, cell in enumerate(self.cells.columns.get("exclusive", ())):
            if is_error_value(cell.strip()):
                self.problems.append(self.cells.problem(i, "exclusive", not_a_number(cell)))
            for label in dict.fromkeys(part.strip().casefold() for part in re.split(r"[,;\r\n]", cell)):
                if label not in _NO_GROUP:
                    groups.setdefault(label, []).append(self.ids[i])
        known = {name.casefold(): i for i, name in enumerate(self.ids)} if groups else {}
        for label, members in groups.items():
            if len(members) == 1 and label in known:
                message = (
                    f"{quoted(label)} is an id, but this column holds groups; give rivals the same label, such as A"
                )
                self.problems.append(self.cells.problem(known[members[0].casefold()], "exclusive", message))
        lone = [label for label, members in groups.items() if len(members) == 1 and label not in known]
        like_ids = [label for label, members in groups.items() if label in known and len(members) > 1]
        outside = [label for label in like_ids if self.ids[known[label]] not in groups[label]]
        start = f"{self.cells.grid.file}: exclusive:"
        if lone:
            self.on_note(f"{start} a label that only one activity has excludes nothing: {listed(lone, 5)}")
        if outside:
            self.on_note(f"{start} taken for labels of groups, and not for the same ids: {listed(outside, 5)}")
        return [tuple(members) for members in groups.values() if len(members) > 1]

    def problem(self, path: KeyPath, message: str) -> Problem:
        if len(path) < 2 or not isinstance(path[1], int):
            return Problem(message, self.cells.grid.file)
        i, key = path[1], ".".join(part for part in path[2:] if isinstance(part, str))
        if key == "id" and self.id_key:
            key = self.id_key
            if "repeated" in message:
                message += ", or take the ids from another column with --column id=HEADER"
        if message.startswith(("is ", "must ")):
            what = f"cell {path[2]}" if path[2] in _OPTIONAL[1:] else path[2]
            message = f"the {what}{f' of {quoted(self.ids[i])}' if self.ids[i] else ''} {message}"
        return self.cells.problem(i, key, message and f"row {self.cells.lines[i]}: {message}")


def _places(layout: Layout) -> dict[str, int]:
    """The columns to read, labels first. With no id or name, the first other column may still say "Total"."""
    labels: dict[str, int] = {key: layout.columns[key] for key in ("id", "name") if key in layout.columns}
    others = [j for j in (*layout.free, *range(len(layout.header))) if j not in layout.columns.values()]
    return (labels or ({"label": others[0]} if others else {})) | layout.columns


def _tell(layout: Layout, file: str, on_note: OnNote) -> None:
    """A column with a misspelt rule would otherwise be ignored unseen."""
    if layout.guesses:
        on_note(f"{file}: took {', '.join(layout.guesses)}; --column KEY=HEADER chooses otherwise")
    if layout.free:
        on_note(f"{file}: columns not used: {listed([column_name(layout.header, j) for j in layout.free], 20)}")


def _checked(cell: str) -> str | Unreadable:
    return Unreadable(not_a_number(cell)) if is_error_value(cell) else cell


def _ids_in(cell: str, known: set[str]) -> list[str]:
    """An id may itself hold a comma or a space, so the cell is cut in the first way that leaves only known ids."""
    if cell in known:
        return [cell]
    bare = cell.removeprefix("[").removesuffix("]")
    cuts = (_cut(text, separator, known) for text in (cell, bare) for separator in _SEPARATORS)
    return next(filter(known.issuperset, cuts), None) or _cut(bare, _SEPARATORS[-2], known)


def _cut(text: str, separator: re.Pattern[str], known: set[str]) -> list[str]:
    return [name if name in known else name.strip("'\"") for part in separator.split(text) if (name := part.strip())]
