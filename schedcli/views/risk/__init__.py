"""The trials of a plan in every format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich.console import RenderableType
from rich.text import Text

from schedcli.model.numbers import Number
from schedcli.model.phrases import listed
from schedcli.model.project import COST, EFFECT
from schedcli.views.document import Cell, Document, Grid, shown
from schedcli.views.questions.parts import figures_table, objective_header
from schedcli.views.result import words
from schedcli.views.result.grids import per_resource
from schedcli.views.risk.data import RISK
from schedcli.views.terminal import heading, line
from schedcli.views.text import counted, figure
from schedcli.views.view import View

if TYPE_CHECKING:
    from schedcli.analysis.risk.drivers import Driver
    from schedcli.analysis.risk.report import PeriodRisk, RiskReport

_MOST_VIOLATIONS, _SCREEN_DRIVERS = 10, 5
_KEY = (
    "Overrun is the chance that a period passes its budget, and the reserve is the extra budget that brings that "
    "chance down to 10%. Spending is between low and high in eight trials out of ten."
)


@dataclass(frozen=True)
class RiskView(View):
    report: "RiskReport"

    def terminal(self, width: int) -> Iterator[RenderableType]:
        report = self.report
        yield from heading(self._title(), self._setting(), *words.made_from(report.project))
        if report.periods:
            yield _table(self._periods(), figures=6)
            yield from (line(_KEY, "dim"), Text())
        for grid in self._drivers(_SCREEN_DRIVERS):
            yield from (line(grid.title, "bold"), _table(grid, figures=1), Text())
        yield from (line(text, "red") for text in self._broken())
        yield from map(line, (*report.notes, *self._objective()))
        holds = report.periods and not report.violations and not any(any(row.reserve) for row in report.periods)
        yield line(self.verdict(), "bold green" if holds else "bold yellow")

    def json(self) -> str:
        return RISK.text(self.report, self.report.project.resources)

    def document(self) -> Document:
        read = words.made_from(self.report.project)
        lines = [self.verdict(), *read, *self._broken(), *self._objective(), *self.report.notes, self._setting()]
        if not self.report.periods:
            return Document(self._title(), lines, [])
        return Document(self._title(), [*lines, _KEY], [self._periods(), *self._drivers()])

    def grid(self) -> Grid:
        """For a spreadsheet to work on: a row for each period, with the JSON's figures."""
        amounts = ("budget", "planned", "p10", "p50", "p90", "reserve")
        header = [name for word in amounts for name in per_resource(word, self.report.project.resources)]
        rows: list[Sequence[Cell]] = [
            (row.id, row.overrun_chance, *(amount for each in _amounts(row) for amount in each))
            for row in self.report.periods
        ]
        return Grid("Figures", ["period", "overrun chance", *header], rows)

    def workbook(self) -> bytes:
        from schedcli.views.workbook import workbook_bytes

        title, lines, grids = self.document()
        return workbook_bytes(Document(title, lines, [*grids, self.grid()]))

    def html(self) -> str:
        from schedcli.views.page import page, require_html

        require_html()
        from schedcli.views.risk.charts import charts

        return page(self.document(), charts(self.report))

    def verdict(self) -> str:
        report = self.report
        if report.overruns is None:
            return words.verdict(report.result) if report.result else ""
        if not report.overruns.possible:
            return "No period can overrun, even with every cost at the top of its range."
        if not report.overruns.times:
            return f"No period overran in any of the {report.trials:,} trials."
        worst = max(report.periods, key=lambda row: row.overruns.times)
        if len(report.periods) == 1:
            return f"The chance of an overrun is {worst.overruns}."
        return (
            f"The chance of an overrun is highest in period {worst.id}: {worst.overruns}. "
            f"The chance that some period overruns is {report.overruns}."
        )

    def _title(self) -> str:
        name = self.report.project.name
        return f"{name}: will the plan hold?" if name else "Will the plan hold?"

    def _setting(self) -> str:
        report, correlation = self.report, self.report.project.correlation
        setting = words.size_and_rules(report.project, report.rules)
        if not report.trials:
            return setting
        plan = "the given plan" if report.result is None else "the best schedule"
        costs = f"costs correlated at {figure(correlation)}" if correlation else "independent costs"
        return f"{report.trials:,} trials of {plan} (seed {report.seed}, {costs}); {setting}"

    def _objective(self) -> Iterator[str]:
        planned, objective = self.report.planned_objective, self.report.objective
        if planned is None or objective is None:
            return
        goal = self.report.project.goal
        subject = f"The {objective_header(goal)}"
        if self.report.effect_drivers or objective.p10 != objective.p90:
            low, middle, high = map(figure, objective)
            yield (
                f"{subject} is between {low} and {high} in eight trials out of ten, with a median of {middle}. "
                f"At the stated {goal.name}s it is {figure(planned)}."
            )
        elif goal.name in (EFFECT, COST):
            yield f"{subject} is {figure(planned)} in every trial, as no {goal.name} in this plan is uncertain."
        else:
            yield f"{subject} is {figure(planned)} in every trial, as only costs and effects have ranges."

    def _broken(self) -> Iterator[str]:
        if broken := [violation.message for violation in self.report.violations]:
            each = listed(broken, "; ", "; ", _MOST_VIOLATIONS)
            yield f"Even at the stated figures, this plan breaks {counted(len(broken), 'rule')}: {each}."

    def _periods(self) -> Grid:
        """A row for each period and resource. The chance is the period's, so it is on the first of its rows."""
        resources, rows = self.report.project.resources, []
        for k, row in enumerate(self.report.periods):
            chance = "frozen" if k < self.report.project.history else str(row.overruns)
            for r, resource in enumerate(resources):
                period = row.id, None if r else chance
                rows.append((*period, *([resource] if resource else []), *(each[r] for each in _amounts(row))))
        header = ["budget", "planned", "low", "median", "high", "reserve"]
        return Grid("Periods", ["period", "overrun", *(["resource"] if resources[0] else []), *header], rows)

    def _drivers(self, most: int | None = None) -> Iterator[Grid]:
        for title, drivers in (
            ("Costs that add most to the risk of an overrun", self.report.cost_drivers),
            ("Effects that add most to the range of the objective", self.report.effect_drivers),
        ):
            if drivers:
                named = any(driver.name for driver in drivers[:most])
                header = ["activity", *(["name"] if named else []), "period", "range", "share of risk"]
                yield Grid(title, header, [_driver_row(driver, named) for driver in drivers[:most]])


def _table(grid: Grid, figures: int) -> RenderableType:
    """So many of its last columns are figures, though some of them are written in words."""
    return figures_table(grid.header, [list(map(shown, row)) for row in grid.rows], range(-figures, 0))


def _amounts(row: "PeriodRisk") -> Sequence[Sequence[Number]]:
    return row.budget, row.planned, *row.spend, row.reserve


def _driver_row(driver: "Driver", named: bool) -> Sequence[Cell]:
    first, *later = driver.periods
    when = f"{first} to {later[-1]}" if later else first
    low, high = (round(part * 100) if (part * 1000).denominator > 1 else part * 100 for part in driver.range)
    share = f"{round(driver.share * 100)}%" if driver.share * 100 >= 1 else "under 1%"
    return driver.activity, *([driver.name] if named else []), when, f"{figure(low)}% to {figure(high)}%", share
