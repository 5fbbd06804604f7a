"""A plan in a table of either form, or in a workbook of ours that has both.

Such a workbook has the list on its Schedule sheet, the grid on its Plan sheet, and a hidden copy of the list as it was
written. The copy tells which sheet was edited, activity by activity, so that neither sheet's edits hide the other's.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import Faults, listed
from schedcli.model.numbers import TOLERANCE, magnitude
from schedcli.model.project import Project
from schedcli.model.values import exact
from schedcli.read.document import Parsed
from schedcli.read.faults import Kind, OnNote, ignore, is_of_kind
from schedcli.read.files import is_workbook
from schedcli.read.plan_rows import PlanRow, by_activity, parts_of
from schedcli.read.tables.grid import FOUND, CellGrid, open_grid
from schedcli.read.tables.plan import Ids, list_fit, read_list
from schedcli.read.tables.plan_grid import Amounts, GridRow, grid_fit, is_about, plan_rows, read_grid, telling
from schedcli.read.validate import Entry

_LIST, _GRID, _COPY = "Schedule", "Plan", "As written"


class _WrittenPlan(NamedTuple):
    """The plan before any edit, by the activity's position."""

    rows: dict[int, list[PlanRow]]
    amounts: dict[int, Amounts]
    """With the effects as one more resource, numbered -1."""


@dataclass
class PlanTables:
    """An unknown id goes into `gone`, or is a fault if that is None. A table may have at most `most` rows."""

    data: bytes
    file: str
    project: Project
    options: Entry
    on_note: OnNote
    most: int
    gone: dict[str, None] | None

    def read(self) -> list[PlanRow]:
        sheet, table, written = self.options.get("sheet"), self._table(), self._written()
        if written and sheet:
            self.on_note(
                f"{self.file}: only the sheet {sheet} was read; leave out --sheet to read both {_GRID} and {_LIST}"
            )
        if list_fit(table.header[1]) < FOUND <= grid_fit(table.header[1], self.project):
            return self._merged(None, table, written)
        grid = None if sheet else self._sheet(_GRID)
        if grid and not grid_fit(grid.header[1], self.project):
            grid = None
        if written:
            rows = list(table.rows)
            self._note_other_edits(table._replace(rows=iter(rows)), written)
            table = table._replace(rows=iter(rows))
            if not (grid or sheet):
                self.on_note(f"{self.file}: only {_LIST} was read, as no sheet {_GRID} has the project's periods")
        schedule = read_list(table, self.project, self.options, self.on_note, self.most, self.gone)
        return self._merged(by_activity(schedule), grid, written) if grid else schedule

    def _table(self) -> CellGrid:
        """A list if there is one, or else a grid. With neither, it is the list's reader that says what is missing."""
        sheet, encoding = self.options.get("sheet"), self.options.get("encoding")
        for fit in (list_fit, self._fit):
            notes: list[str] = []
            table = open_grid(
                self.data, self.file, fit, notes.append, sheet=sheet, usual_sheet=_LIST, encoding=encoding
            )
            if fit(table.header[1]) >= FOUND:
                break
        for note in notes:
            self.on_note(note)
        return table

    def _fit(self, header: Sequence[str]) -> int:
        return max(list_fit(header), grid_fit(header, self.project))

    def _sheet(self, name: str) -> CellGrid | None:
        try:
            return open_grid(self.data, self.file, self._fit, ignore, sheet=name) if is_workbook(self.data) else None
        except InputError as error:
            if error.problems[0].field == "--sheet" or is_of_kind(error.problems[0], Kind.NO_ROWS):
                return None
            raise

    def _written(self) -> _WrittenPlan | None:
        """None if there is no copy, or if it is of a project with other periods."""
        if copy := self._sheet(_COPY):
            rows = list(copy.rows)
            with suppress(InputError):
                plan = read_list(copy._replace(rows=iter(rows)), self.project, {}, ignore, self.most, {})
                return _WrittenPlan(by_activity(plan), self._figures(copy._replace(rows=iter(rows))))
        return None

    def _figures(self, table: CellGrid) -> dict[int, Amounts]:
        """The costs, effects and measures in a list that has our own headers."""
        project, header = self.project, table.header[1]
        names = {f"cost {name}" if name else "cost": r for r, name in enumerate(project.resources)} | {"effect": -1}
        for n, name in enumerate(project.measures, 2):
            names.setdefault(f"measure {name}" if f"measure {name}" in header or name == "share" else name, -n)
        columns = {j: r for j, r in enumerate(map(Ids(names).find, header)) if r is not None}
        activities, periods = Ids(project.activity_position), Ids(project.period_position)
        found: dict[int, Amounts] = {}
        for _, cells in table.rows:
            row = dict(zip(header, cells, strict=False))
            i, k = activities.find(row.get("activity", "")), periods.find(row.get("period", ""))
            for j, r in columns.items():
                with suppress(ValueError, IndexError):
                    if i is not None and k is not None:
                        found.setdefault(i, {})[k, r] = exact(cells[j])
        return found

    def _note_other_edits(self, schedule: CellGrid, written: _WrittenPlan) -> None:
        if edited := [
            self.project.activities[i].id
            for i, figures in self._figures(schedule).items()
            if (before := written.amounts.get(i, {})).keys() == figures.keys() and not _same_amounts(figures, before)
        ]:
            self.on_note(
                f"{self.file}: on {_LIST}, the edited cost, effect or measure of {listed(edited, 5)} was not used; "
                "they follow from the share and the project"
            )

    def _merged(
        self, schedule: dict[int, list[PlanRow]] | None, grid: CellGrid, written: _WrittenPlan | None
    ) -> list[PlanRow]:
        """Each activity as the sheet that changed it has it. With no `schedule`, the grid alone decides."""
        project, faults = self.project, Faults(Parsed(None))
        rows = read_grid(grid, project, self.options.get("decimal"), self.on_note, self.most, self.gone)
        plan, edited = [], []
        for i in sorted({*rows, *(schedule or ()), *(written.rows if written else ())}):
            row, name = rows.get(i, GridRow(grid.header[0], {}, [])), project.activities[i].id
            before = written.rows.get(i, []) if written else None
            listed_as = (before or []) if schedule is None else schedule.get(i, [])
            try:
                shift = self._shift(i, row, written) if written else None
                if shift == 0:
                    plan += listed_as
                    continue
                moved = [old._replace(period=old.period + shift) for old in before or ()] if shift else []
                inside = moved and all(0 <= old.period < len(project.periods) for old in moved)
                new = moved if inside else plan_rows(i, row, project)
                if schedule is not None and before is not None and self._agree(listed_as, before):
                    edited.append(name)
                elif schedule is not None and not self._agree(listed_as, new):
                    raise ValueError(
                        f"the sheets {_GRID} and {_LIST} give {name} different periods or shares; make them agree, "
                        f"or choose one with --sheet {_GRID} or --sheet {_LIST}"
                    )
                plan += new
            except ValueError as error:
                faults.extend(
                    [Problem(str(error), self.file, row.line, None if schedule is None else f"sheet {_GRID}")]
                )
        faults.raise_any()
        if edited:
            self.on_note(f"{self.file}: took the edits of {listed(edited, 5)} from the sheet {_GRID}")
        return plan

    def _shift(self, i: int, row: GridRow, written: _WrittenPlan) -> int | None:
        """By how many periods the amounts that were written have been moved, if nothing else was done to them."""
        activity = self.project.activities[i]
        now = telling(row.amounts, activity)
        before = {(k, r): cost for (k, r), cost in written.amounts.get(i, {}).items() if r >= 0}
        before = telling(before if any(before.values()) else {(k, 0): 0 for k, _ in before}, activity)
        shift = min(now)[0] - min(before)[0] if now and before else 0
        same = _same_amounts(now, {(k + shift, r): cost for (k, r), cost in before.items()})
        return shift if same and not row.marked else None

    def _agree(self, one: Sequence[PlanRow], other: Sequence[PlanRow]) -> bool:
        first, second = (sorted(parts_of(rows, self.project)) for rows in (one, other))
        return len(first) == len(second) and all(
            a.period == b.period and magnitude(a.share - b.share) <= TOLERANCE * magnitude(b.share)
            for a, b in zip(first, second, strict=True)
        )


def _same_amounts(one: Amounts, other: Amounts) -> bool:
    return one.keys() == other.keys() and all(is_about(one[place], other[place]) for place in one)
