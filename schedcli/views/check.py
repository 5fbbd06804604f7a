"""The report on a checked project or plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING

from schedcli.analysis.check import CheckReport, RuleDifference
from schedcli.analysis.goal_words import better_than, is_worth, objective_title, worse_side
from schedcli.model.accounts import accounts_of
from schedcli.model.checker import Violation
from schedcli.model.numbers import magnitude, relative_gap
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import (
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    TEXT,
    TEXTS,
    list_of,
    one_of,
    record,
    typed,
)
from schedcli.views.result import words
from schedcli.views.result.breakdown import breakdown_grids
from schedcli.views.result.data import BREAKDOWN, BUDGET_CHANGES, GOAL, PERIODS, READ, RULES, STANDING, TOTALS
from schedcli.views.result.grids import periods_grid
from schedcli.views.result.measures import totals_line
from schedcli.views.text import counted, figure, percent
from schedcli.views.view import View

if TYPE_CHECKING:
    from rich.console import RenderableType


def _notes(report: CheckReport) -> tuple[str, ...]:
    if report.objective is None or report.best is not None:
        return report.notes
    said = (
        "It is proved that no schedule keeps every rule."
        if report.infeasible
        else "No schedule that keeps every rule was found."
    )
    return said, *report.notes


CHECK = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("project.name"),
    valid=FLAG.about("No rule is broken and no claim is false."),
    **STANDING.members | {"status": one_of("optimal", "feasible", "broken", None).about("Null without a plan.")},
    **GOAL.within(attrgetter("project.goal")),
    totals=TOTALS,
    best=MAYBE_NUMBER.about("The best objective known."),
    best_proved=FLAG.about("It is proved that no schedule is better than best."),
    shortfall=MAYBE_NUMBER.about("How much worse than best the objective is."),
    violations=list_of(typed(Violation), "A rule is its key in a project file, or share for senseless shares."),
    false_claims=TEXTS.about("Each thing that a JSON result says of itself and that was refuted."),
    read=READ,
    rules=RULES,
    rule_differences=list_of(typed(RuleDifference), "The rules of a JSON result that are not the project's."),
    budget_changes=BUDGET_CHANGES,
    periods=PERIODS,
    **BREAKDOWN,
    frozen=TEXT.about("The last period that the plan says is history.").optional(),
    notes=TEXTS.at(_notes),
)


@dataclass(frozen=True)
class CheckView(View):
    report: CheckReport

    def json(self) -> str:
        return CHECK.text(self.report, self.report.project.resources)

    def terminal(self, width: int) -> Iterator["RenderableType"]:
        from rich.text import Text

        from schedcli.views.result.terminal import period_totals
        from schedcli.views.result.terminal_breakdown import breakdown_screen
        from schedcli.views.terminal import heading, line

        report = self.report
        yield from heading(report.project.name, *self._setting())
        if report.objective is not None:
            yield from period_totals(accounts_of(report), width)
            yield from breakdown_screen(report, width, all_rows=False, hint="-o check.xlsx")
        if faults := self.grid().rows:
            yield Text("\n").join(line(f"{rule}: {message}", "red") for rule, _, _, message in faults)
            yield Text()
        yield from map(line, self._remarks())
        yield line(self.verdict(), "bold green" if report.valid else "bold red")

    def document(self) -> Document:
        report = self.report
        lines = [self.verdict(), *self._setting(), *self._remarks()]
        periods = periods_grid(report)
        grids = [self.grid(), periods, *breakdown_grids(report)]
        return Document(f"Check of {report.project.name or 'the project'}", lines, grids)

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
        return f"The plan {' '.join(faults)}. {objective_title(report.project.goal)} {figure(report.objective)}{proof}."

    def _setting(self) -> list[str]:
        project = self.report.project
        return [words.size_and_rules(project, self.report.rules), *words.made_from(project)]

    def _remarks(self) -> Iterator[str]:
        report = self.report
        if report.objective is None:
            yield from self._demand()
        yield from totals_line(report)
        for rule, plan, project in report.rule_differences:
            yield f"Judged under the result's own {rule}: {str(plan).lower()} (the project has {str(project).lower()})."
        if report.frozen is not None:
            yield f"Budgets and limits are not judged up to period {report.frozen}, where the plan is frozen."
        yield from words.changes(report.budget_changes)
        yield from _notes(report)
        yield from self._distance()

    def _demand(self) -> Iterator[str]:
        project = self.report.project
        for r, resource in enumerate(project.resources):
            cost = figure(sum(activity.cost[r] for activity in project.activities))
            budget = figure(sum(period.budget[r] for period in project.periods))
            start = f"{resource}: the" if resource else "The"
            pots = [] if project.pooled else [f"budgets of {budget}"]
            if project.funds and r == 0:
                pots.append(f"funds of {figure(sum(sum(fund.budget) for fund in project.funds))}")
            extras = {"inflation": project.inflation and r == 0, "running costs": project.uses("running")}
            apart = " and ".join(name for name, used in extras.items() if used)
            yield f"{start} activities cost {cost} in all{apart and f' before {apart}'}, against {' and '.join(pots)}."

    def _distance(self) -> Iterator[str]:
        report = self.report
        if report.best is None or report.objective is None or report.status == "optimal":
            return
        goal, short = report.project.goal, report.shortfall or 0
        best = is_worth(goal, figure(report.best))
        said = f"The best schedule {best} (proved)." if report.best_proved else f"The best found {best}."
        if short > 0:
            part = percent(magnitude(relative_gap(report.objective, report.best)))
            said += f" This plan is {figure(short)} {worse_side(goal)} it ({part})."
        elif not report.violations:
            said = "No better schedule was found."
        if not report.best_proved:
            said += " A better one may exist"
            said += (
                "."
                if report.bound is None
                else f", but none {is_worth(goal, better_than(goal, figure(report.bound)))}."
            )
        yield said
