"""A method's result in every format."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from schedcli.analysis.decision import Decision, decision_of
from schedcli.model.clock import MOST_GRID_ROWS
from schedcli.model.result import Result
from schedcli.views.document import Document, Grid
from schedcli.views.result import grids, words
from schedcli.views.result.breakdown import breakdown_grids
from schedcli.views.result.data import result_json
from schedcli.views.result.decision import (
    MOST_LARGEST,
    Tile,
    decision_grid,
    delayed_grid,
    headline,
    largest_grids,
    tiles,
)
from schedcli.views.result.funds import SourcesAndUses
from schedcli.views.result.measures import has_measures, is_weighted, totals_line
from schedcli.views.result.plan import plan_grid
from schedcli.views.result.running import running_grid
from schedcli.views.text import figure
from schedcli.views.view import View

if TYPE_CHECKING:
    from rich.console import RenderableType

    from schedcli.views.page import Chart

__all__ = ["ResultView", "result_json"]

Layout = Literal["grid", "list"]

_HOW_TO_EDIT = (
    "To try another plan, change or add rows on the Schedule sheet. A new row needs only an activity and a period. "
    "Then save the workbook and run: schedcli check PROJECT THIS-FILE"
)
_HOW_TO_EDIT_THE_GRID = (
    "You can also edit the Plan sheet. Move an activity's costs to other periods, clear them to drop it, "
    "or type x in the period where it should start. Costs, effects and budgets are changed in the project, not here."
)
_WHAT_DOES_NOT_FOLLOW = (
    "Inflation, running costs and who pays are shown for the plan as it was written, and do not follow your edits. "
    "Move amounts as they are, and check works them out again."
)
MOST_COLUMNS = 60
"""With more periods than this, counting each resource, the schedule is listed unless a grid is asked for."""
MOST_SHEET_COLUMNS, MOST_SHEET_CELLS = 2000, 1_000_000
"""Past either, as past `MOST_GRID_ROWS`, a workbook or a page has no grid."""
MOST_IN_AN_EXERCISE = 20
"""Up to so many activities, a method of the paper shows its schedule plainly, with no decision above it."""


@dataclass(frozen=True)
class ResultView(View):
    result: Result
    all_rows: bool = False
    """Whether a terminal gets every row of a long plan."""
    tables_if_they_fit: bool = False
    """Whether the working tables were not asked for, and so are only for a terminal that has room."""
    layout: Layout | None = None
    """Of the plan on a terminal and in Markdown. The default is a grid if any activity takes several periods."""

    def terminal(self, width: int) -> Iterable["RenderableType"]:
        from schedcli.views.result.terminal import schedule_screen

        return schedule_screen(
            self.result,
            self._decision,
            self._sources,
            width,
            self.extra_screen(width),
            as_grid=self._as_grid(),
            all_rows=self.all_rows,
            tables_if_they_fit=self.tables_if_they_fit,
        )

    def json(self) -> str:
        return result_json(replace(self.result, steps=None) if self.tables_if_they_fit else self.result)

    def document(self) -> Document:
        return self._document([*self._lead(), *self._tables(self._as_grid())])

    def grid(self) -> Grid:
        return grids.flat_grid(self.result, with_unfunded=True)

    def workbook(self) -> bytes:
        from schedcli.views.workbook import workbook_bytes

        result = self.result
        header = ["status", "objective", "bound", "gap"]
        figures = Grid("Result", header, [(result.status, result.objective, result.bound, result.gap)])
        schedule, fits = grids.schedule_grid(result), self._grid_fits()
        plan = [plan_grid(result, for_editing=True)] if fits and result.objective is not None else []
        summary = [*self._lead(), figures, self._periods()]
        money = [*self._money(), *([self._sources.payments_grid()] if self._sources else [])]
        title, lines, tables = self._document(
            [*summary, schedule, grids.unfunded_grid(result), *self._delayed(), *plan, *money, *self.extra_grids()]
        )
        advice = _HOW_TO_EDIT_THE_GRID if plan else None if fits else "This project is too large for a Plan sheet."
        closing = [_HOW_TO_EDIT, *filter(None, [advice])]
        if money or result.project.inflation:
            closing.append(_WHAT_DOES_NOT_FOLLOW)
        # By this hidden copy, `check` tells which of the two sheets was edited.
        written = [schedule._replace(title="As written")] if plan else []
        return workbook_bytes(Document(title, lines, tables), on_summary=len(summary), hidden=written, closing=closing)

    def html(self) -> str:
        from schedcli.views.page import page, require_html
        from schedcli.views.result.fund_charts import fund_charts
        from schedcli.views.result.plots import result_charts

        require_html()
        result, decision = self.result, self._decision
        tables = self._tables(as_grid=len(result.periods) > 1 and self._columns() <= MOST_COLUMNS and self._grid_fits())
        if decision and len(result.project.resources) > 1:  # the tiles show the first resource only
            tables.insert(0, decision_grid(decision, result.project))
        return page(
            self._document(tables),
            [*self.extra_charts(), *(fund_charts(self._sources) if self._sources else ()), *result_charts(result)],
            template="result.html",
            setting=words.setting(result),
            made_from=[*totals_line(result), *words.made_from(result.project), *words.how_to_read(result)],
            status=result.status,
            verdict=words.verdict(result),
            remarks=[*self.extra_lines(), *words.remarks(result, self._sources)],
            tiles=[*self._goal_tile(), *tiles(decision, result.project)] if decision else [],
            largest=largest_grids(decision, result.project) if decision else [],
        )

    def extra_screen(self, width: int) -> Iterable["RenderableType"]:
        """What a richer kind of result adds on a terminal, between the plan and the notes."""
        return ()

    def extra_lines(self) -> Iterable[str]:
        """What it adds to the sentences of a document."""
        return ()

    def extra_grids(self) -> Iterable[Grid]:
        """What it adds to the tables of a document."""
        return ()

    def extra_charts(self) -> Iterable["Chart"]:
        """What it adds to a page, before the other charts."""
        return ()

    @cached_property
    def _decision(self) -> Decision | None:
        """What leads the view, if anything does."""
        result = self.result
        is_exercise = result.method not in ("solve", "replan") and len(result.project.activities) <= MOST_IN_AN_EXERCISE
        return None if result.objective is None or is_exercise else decision_of(result)

    @cached_property
    def _sources(self) -> SourcesAndUses | None:
        return SourcesAndUses(self.result) if self.result.project.funds and self.result.objective is not None else None

    def _goal_tile(self) -> list[Tile]:
        result = self.result
        if result.objective is None or not has_measures(result.project):
            return []
        caption = "weighted by q" if is_weighted(result.project) else ""
        return [Tile("goal", words.goal_title(result), figure(result.objective), caption)]

    def _money(self) -> list[Grid]:
        """The tables of funds and of running costs, for a result that has them."""
        funds = [self._sources.accounts_grid(), self._sources.payers_grid()] if self._sources else []
        return [*funds, running_grid(self.result)] if self.result.running else funds

    def _lead(self) -> list[Grid]:
        decision, project = self._decision, self.result.project
        return [decision_grid(decision, project), *largest_grids(decision, project)] if decision else []

    def _delayed(self) -> list[Grid]:
        """All of them, if the lead does not name them all."""
        decision = self._decision
        return [delayed_grid(decision, self.result.project)] if decision and len(decision.delays) > MOST_LARGEST else []

    def _tables(self, as_grid: bool) -> list[Grid]:
        """For reading, below the lead."""
        result = self.result
        if result.objective is None:
            return [*self.extra_grids(), self._periods()]
        plan = [plan_grid(result), self._periods()] if as_grid else [self._periods()]
        in_shares = any(share != 1 and not result.project.activities[i].profile for i, _, share in result.plan)
        if in_shares or not as_grid:
            plan.append(grids.without_idle_columns(grids.schedule_grid(result)))
        unfunded = grids.without_idle_columns(grids.unfunded_grid(result))
        return [*self.extra_grids(), *plan, *self._money(), *self._delayed(), unfunded]

    def _as_grid(self) -> bool:
        if self.layout:
            return self.layout == "grid"
        return self.result.project.uses("profile") and self._columns() <= MOST_COLUMNS

    def _grid_fits(self) -> bool:
        rows, columns = len(self.result.project.activities), self._columns()
        return rows <= MOST_GRID_ROWS and columns <= MOST_SHEET_COLUMNS and rows * columns <= MOST_SHEET_CELLS

    def _columns(self) -> int:
        return len(self.result.periods) * len(self.result.project.resources)

    def _periods(self) -> Grid:
        return grids.periods_grid(self.result)

    def _document(self, tables: list[Grid]) -> Document:
        result = self.result
        lines = [
            words.verdict(result),
            words.setting(result),
            *words.made_from(result.project),
            *words.how_to_read(result),
            *self.extra_lines(),
            *words.remarks(result, self._sources),
        ]
        if self._decision:
            lines.insert(0, headline(self._decision, result.project))
        lines = [*words.goal_and_totals(result), *lines]
        return Document(result.name or "Schedule", lines, [*tables, *breakdown_grids(result), *self._working_tables()])

    def _working_tables(self) -> list[Grid]:
        if self.tables_if_they_fit or not self.result.steps:
            return []
        from schedcli.views.steps.layout import step_grids

        return step_grids(self.result.steps)
