"""A method's result in every format."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from schedcli.model.result import Result
from schedcli.views.document import Document, Grid
from schedcli.views.result import grids, words
from schedcli.views.result.data import result_json
from schedcli.views.view import View

if TYPE_CHECKING:
    from rich.console import RenderableType

__all__ = ["ResultView", "result_json"]

_HOW_TO_EDIT = (
    "To try another plan, change or add rows on the Schedule sheet (activity and period are enough), "
    "save, and run: schedcli check PROJECT THIS-FILE"
)


@dataclass(frozen=True)
class ResultView(View):
    result: Result
    all_rows: bool = False
    """Whether a terminal gets every row of a long plan."""
    tables_if_they_fit: bool = False
    """Whether the working tables were not asked for, and so are only for a terminal that has room."""

    def terminal(self, width: int) -> Iterable["RenderableType"]:
        from schedcli.views.result.terminal import schedule_screen

        return schedule_screen(self.result, width, all_rows=self.all_rows, tables_if_they_fit=self.tables_if_they_fit)

    def json(self) -> str:
        return result_json(replace(self.result, steps=None) if self.tables_if_they_fit else self.result)

    def document(self) -> Document:
        result = self.result
        plan = (grids.schedule_grid(result), grids.unfunded_grid(result)) if result.objective is not None else ()
        return self._document([*map(grids.without_idle_columns, plan), *self._working_tables()])

    def grid(self) -> Grid:
        return grids.schedule_grid(self.result, with_unfunded=True)

    def workbook(self) -> bytes:
        from schedcli.views.workbook import workbook_bytes

        result = self.result
        title, lines, tables = self._document([grids.schedule_grid(result), grids.unfunded_grid(result)])
        header = ["status", "objective", "bound", "gap"]
        figures = Grid("Result", header, [(result.status, result.objective, result.bound, result.gap)])
        tables = [figures, *tables, *self._working_tables()]
        return workbook_bytes(Document(title, [*lines, _HOW_TO_EDIT], tables), on_summary=2)

    def html(self) -> str:
        from schedcli.views.result.report import report

        return report(self.result, self.document())

    def _document(self, tables: list[Grid]) -> Document:
        result = self.result
        lines = [words.verdict(result), words.setting(result), *words.changes(result.budget_changes), *result.notes]
        periods = grids.periods_grid(result.periods, result.project.resources)
        return Document(result.name or "Schedule", lines, [periods, *tables])

    def _working_tables(self) -> list[Grid]:
        if self.tables_if_they_fit or not self.result.steps:
            return []
        from schedcli.views.steps.layout import step_grids

        return step_grids(self.result.steps)
