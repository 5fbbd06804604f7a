"""Judge a plan that came from anywhere: what it is worth, what it breaks, and how far it is from the best."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from schedcli.model.checker import Part, Plan, Violation, score
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError, Problem
from schedcli.model.numbers import TOLERANCE, Number, magnitude, relative_gap, to_text
from schedcli.model.project import Project, Rules, trusted_copy
from schedcli.model.result import BudgetChange, PeriodRow, Result, period_rows
from schedcli.read import Claims, PlanFile, load_plan

_FLOAT_ERROR = Fraction(1, 10**14)
"""What a figure may lose, relative, by passing through a spreadsheet or `jq`."""


class RuleDifference(NamedTuple):
    """A switch that a result was made under, and the project's own."""

    rule: str
    plan: bool | str
    project: bool | str


@dataclass(frozen=True)
class CheckReport:
    """What `check` found. With no plan, there are no figures: the project has been read, and so is valid."""

    project: Project = field(repr=False)
    rules: Rules
    periods: tuple[PeriodRow, ...] = field(repr=False)
    objective: Number | None = None
    """What the plan is worth, even if it breaks a rule."""
    violations: tuple[Violation, ...] = ()
    """Every rule that it breaks."""
    false_claims: tuple[str, ...] = ()
    """What a result says of itself that is shown to be untrue."""
    best: Number | None = None
    """The best objective known, under the plan's rules and budgets."""
    bound: Number | None = None
    infeasible: bool = False
    """Proved: no plan keeps every rule."""
    rule_differences: tuple[RuleDifference, ...] = ()
    budget_changes: tuple[BudgetChange, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return not (self.violations or self.false_claims)

    @property
    def status(self) -> Literal["optimal", "feasible", "broken"] | None:
        """Of the plan itself, whatever it claims."""
        if self.objective is None:
            return None
        if self.violations:
            return "broken"
        return "optimal" if self.gap is not None and self.gap <= TOLERANCE else "feasible"

    @property
    def gap(self) -> Number | None:
        """As in a result. A plan that breaks a rule has none."""
        if self.violations or self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @property
    def shortfall(self) -> Number | None:
        """`best` less the objective. Only a plan that breaks a rule can make it negative."""
        return None if self.best is None or self.objective is None else self.best - self.objective

    @property
    def best_proved(self) -> bool:
        return self.best is not None and self.bound is not None and not _beats(self.bound, self.best)


def check(
    project: Project,
    plan: str | os.PathLike[str] | Result | PlanFile | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> CheckReport:
    """Judge a plan: a result, or the path of a JSON result or of a table of `activity, period[, share]`.

    A result is judged under its own rules and budget changes, and a table under the project's. The limits are those
    of the search for the best plan; a given `clock` overrides them.
    """
    clock = clock or Clock(time_limit, gap)
    usual = project.rules()
    if plan is None:
        periods = period_rows(project, score(project, usual, ()))
        return CheckReport(project, usual, periods, notes=tuple(_unaffordable(project, usual)))
    if isinstance(plan, Result):
        given = _by_id(plan, project)
    else:
        given = plan if isinstance(plan, PlanFile) else load_plan(plan, project)
        given = replace(given, plan=[part if part.share == 1 else _restored(part) for part in given.plan])
    rules = given.rules or usual
    changes = {k: change for k, change in sorted(given.budget_changes.items()) if change}
    scored = score(project, rules, given.plan, changes, rounded_shares=not isinstance(plan, Result))
    periods = period_rows(project, scored)
    negative = [
        Violation("budget", f"the budget of period {row.id} is changed to less than zero", period=row.id)
        for row in periods
        if row.budget[0] < 0
    ]
    switches = zip(Rules._fields, rules, usual, strict=True)
    report = CheckReport(
        project,
        rules,
        periods,
        scored.objective,
        (*negative, *scored.violations),
        rule_differences=tuple(RuleDifference(*switch) for switch in switches if switch[1] != switch[2]),
        budget_changes=tuple(BudgetChange(project.periods[k].id, change) for k, change in changes.items()),
    )
    if not negative:
        report = _with_best(report, given.plan, changes, clock)
    return report if given.claims is None else _with_claims_judged(report, given.claims, given.plan)


def _with_best(report: CheckReport, plan: Plan, changes: Mapping[int, Number], clock: Clock) -> CheckReport:
    from schedcli.solvers.choice import find

    project, keeps_rules = report.project, not report.violations
    if changes:
        budgets = zip(project.periods, report.periods, strict=True)
        project = trusted_copy(project, periods=tuple(period._replace(budget=row.budget) for period, row in budgets))
    outcome = find(project, report.rules, clock, plan if keeps_rules else None)
    known = (outcome.objective, report.objective if keeps_rules else None)
    best = max((value for value in known if value is not None), default=None)
    bound = outcome.bound if best is None or outcome.bound is None else max(outcome.bound, best)
    return replace(report, best=best, bound=bound, infeasible=outcome.infeasible, notes=outcome.notes)


def _with_claims_judged(report: CheckReport, claims: Claims, plan: Plan) -> CheckReport:
    """A claim is called false only on the evidence of a schedule, never because the search ran out of time."""
    project, objective, best = report.project, report.objective or 0, report.best
    false, notes = [], []
    if claims.objective is not None:
        in_shares = sum(
            magnitude(project.activities[i].effect * project.periods[k].q) for i, k, share in plan if share != 1
        )
        if magnitude(claims.objective - objective) > _FLOAT_ERROR * magnitude(objective) + TOLERANCE * in_shares:
            false.append(f"it gives its objective as {to_text(claims.objective)}, but is worth {to_text(objective)}")
    if best is not None:
        evidence = f"but a schedule worth {to_text(best)} exists"
        if claims.status == "infeasible" or (claims.status == "optimal" and _beats(best, objective)):
            false.append(f"it says {claims.status}, {evidence}")
        elif claims.status == "optimal" and report.status == "feasible":
            notes.append("It says optimal. The search neither confirmed nor refuted that within its limits.")
        if claims.bound is not None and _beats(best, claims.bound):
            false.append(f"it gives {to_text(claims.bound)} as a bound, {evidence}")
    if claims.status in ("infeasible", "unknown") and not plan:
        notes.append(f"This result is {claims.status} and holds no schedule, so it is judged as doing nothing.")
    return replace(report, false_claims=tuple(false), notes=(*notes, *report.notes))


def _beats(one: Number, other: Number) -> bool:
    return relative_gap(other, one) > TOLERANCE


def _restored(part: Part) -> Part:
    """With the simple fraction that its share was cut from, if any: 0.77777777777777777777 is 7/9 again."""
    for most, error in ((10**6, _FLOAT_ERROR), (10**10, Fraction(1, 10**19))):
        simple = Fraction(part.share).limit_denominator(most)
        if 0 < simple < 1 and abs(simple - part.share) <= error * simple:
            return part._replace(share=simple)
    return part


def _by_id(result: Result, project: Project) -> PlanFile:
    """A result may come from another version of the project, in which the positions differ."""
    activities, periods = project.activity_position, project.period_position
    unknown = [f"activity {row.activity}" for row in result.schedule if row.activity not in activities]
    used = [*(row.period for row in result.schedule), *(row.period for row in result.budget_changes)]
    unknown += [f"period {period}" for period in used if period not in periods]
    if unknown:
        raise InputError(Problem(f"the project has no {what}", field="schedule") for what in dict.fromkeys(unknown))
    return PlanFile(
        [Part(activities[row.activity], periods[row.period], row.share) for row in result.schedule],
        result.rules,
        {periods[row.period]: row.change for row in result.budget_changes},
        Claims(result.method, result.status, result.objective, result.bound),
    )


def _unaffordable(project: Project, rules: Rules) -> Iterator[str]:
    """Legal, but often a slip of units."""
    budgets = list(zip(*(period.budget for period in project.periods), strict=True))
    total = [sum(amounts) for amounts in budgets]
    at_once = total if rules.carry_over else [max(amounts) for amounts in budgets]
    dear = [
        activity.id
        for activity in project.activities
        if any(
            cost > most
            for cost, most in zip(
                activity.cost, total if rules.divides(activity) or rules.splits(activity) else at_once, strict=True
            )
        )
    ]
    if dear:
        more = f" and {len(dear) - 5:,} more" if len(dear) > 5 else ""
        yield f"Too costly to be finished within these budgets, even alone: {', '.join(dear[:5])}{more}."
