"""The report on a checked project or plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from schedcli.analysis.check import CheckReport
from schedcli.model.numbers import relative_gap
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import FORMAT
from schedcli.views.result import words
from schedcli.views.result.data import periods_data
from schedcli.views.result.grids import periods_grid
from schedcli.views.text import counted, figure, percent
from schedcli.views.view import View

if TYPE_CHECKING:
    from rich.console import RenderableType


@dataclass(frozen=True)
class CheckView(View):
    report: CheckReport

    def data(self) -> dict[str, object]:
        report = self.report
        return {
            "format": FORMAT,
            "name": report.project.name,
            "valid": report.valid,
            "status": report.status,
            "objective": report.objective,
            "bound": report.bound,
            "gap": report.gap,
            "best": report.best,
            "best_proved": report.best_proved,
            "shortfall": report.shortfall,
            "violations": [violation._asdict() for violation in report.violations],
            "false_claims": report.false_claims,
            "rules": report.rules.stated(),
            "rule_differences": [difference._asdict() for difference in report.rule_differences],
            "budget_changes": [change._asdict() for change in report.budget_changes],
            "periods": periods_data(report.periods, report.project.resources),
            "notes": [*self._no_best(), *report.notes],
        }

    def terminal(self, width: int) -> Iterator["RenderableType"]:
        from rich.text import Text

        from schedcli.views.result.terminal import period_totals
        from schedcli.views.terminal import line

        report = self.report
        if report.project.name:
            yield line(report.project.name, "bold")
        yield line(words.size_and_rules(report.project, report.rules), "dim")
        yield Text()
        if report.objective is not None:
            yield from period_totals(report.periods, report.project.resources, report.rules.carry_over, width)
        if faults := self.grid().rows:
            yield Text("\n").join(line(f"{rule}: {message}", "red") for rule, _, _, message in faults)
            yield Text()
        yield from map(line, self._remarks())
        yield line(self.verdict(), "bold green" if report.valid else "bold red")

    def document(self) -> Document:
        report = self.report
        lines = [self.verdict(), words.size_and_rules(report.project, report.rules), *self._remarks()]
        periods = periods_grid(report.periods, report.project.resources)
        return Document(f"Check of {report.project.name or 'the project'}", lines, [self.grid(), periods])

    def grid(self) -> Grid:
        rows = [(fault.rule, fault.activity, fault.period, fault.message) for fault in self.report.violations]
        rows += [("claim", None, None, claim) for claim in self.report.false_claims]
        return Grid("Faults", ["rule", "activity", "period", "message"], rows)

    def verdict(self) -> str:
        report = self.report
        if report.objective is None:
            return "The project is valid."
        faults = [f"has {counted(len(report.violations), 'broken rule')}" if report.violations else "keeps every rule"]
        if report.false_claims:
            joint = "and" if report.violations else "but"
            faults.append(f"{joint} makes {counted(len(report.false_claims), 'false claim')}")
        proof = ": proved best" if report.status == "optimal" else ""
        return f"The plan {' '.join(faults)}. Objective {figure(report.objective, 'down')}{proof}."

    def _remarks(self) -> Iterator[str]:
        report = self.report
        if report.objective is None:
            yield from self._demand()
        for rule, plan, project in report.rule_differences:
            yield f"Judged under the result's own {rule}: {str(plan).lower()} (the project has {str(project).lower()})."
        yield from words.changes(report.budget_changes)
        yield from self._no_best()
        yield from report.notes
        yield from self._distance()

    def _demand(self) -> Iterator[str]:
        project = self.report.project
        for r, resource in enumerate(project.resources):
            cost = figure(sum(activity.cost[r] for activity in project.activities))
            budget = figure(sum(period.budget[r] for period in project.periods))
            start = f"{resource}: the" if resource else "The"
            yield f"{start} activities cost {cost} in all, against budgets of {budget}."

    def _no_best(self) -> Iterator[str]:
        if self.report.objective is not None and self.report.best is None:
            proved = self.report.infeasible
            yield "No schedule keeps every rule: proved." if proved else "No schedule that keeps every rule was found."

    def _distance(self) -> Iterator[str]:
        report = self.report
        if report.best is None or report.objective is None or report.status == "optimal":
            return
        best, short = figure(report.best, "down"), report.best - report.objective
        said = (
            f"The best schedule is worth {best} (proved)." if report.best_proved else f"The best found is worth {best}."
        )
        if short > 0:
            said += f" This plan is {figure(short)} below it ({percent(relative_gap(report.objective, report.best))})."
        elif not report.violations:
            said = "No better schedule was found."
        if not report.best_proved:
            said += " That is not proved best"
            said += "." if report.bound is None else f": none is above {figure(report.bound, 'up')}."
        yield said
