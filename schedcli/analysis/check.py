"""Judge a plan that came from anywhere: what it is worth, what it breaks, and how far it is from the best."""

import os
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, islice
from operator import le
from typing import Literal, NamedTuple

from schedcli.analysis.goal_words import is_worth, worth
from schedcli.analysis.payments import false_payments
from schedcli.analysis.plans import FLOAT_ERROR, plan_file, waived
from schedcli.analysis.sums import may_be_saved, sums_hold
from schedcli.model.accounts import Accounts
from schedcli.model.checker import Plan, Violation, score
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.goal_validation import measure_fault
from schedcli.model.labels import LabelRow, label_rows
from schedcli.model.numbers import TOLERANCE, Number, magnitude, relative_gap, to_text
from schedcli.model.phrases import listed
from schedcli.model.project import COST, Activity, Goal, Percent, Project, Rules, Sense, trusted_copy
from schedcli.model.result import BudgetChange, PeriodRow, Result, period_rows
from schedcli.model.rules import in_force
from schedcli.model.rules.changes import frozen, shares_of
from schedcli.model.rules.limits import LimitRow, limit_rows
from schedcli.model.work import Work
from schedcli.read import Claims, PlanFile
from schedcli.solvers.common.threads import same_on_any_cores

_MOST_FALSE_PAYMENTS = 10


class RuleDifference(NamedTuple):
    """A switch that a result was made under, and the project's own."""

    rule: str
    plan: bool | str
    project: bool | str


@dataclass(frozen=True)
class CheckReport(Displayed):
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
    limits: tuple[LimitRow, ...] = field(default=(), repr=False)
    """How the plan stands against each limit."""
    frozen: str | None = None
    """The last period that a result of `replan` took as frozen. It is judged with the same work frozen."""
    spend_by_label: tuple[LabelRow, ...] = field(default=(), repr=False)
    plan: Plan = field(default=(), repr=False, compare=False)
    """The plan that was checked, by position."""

    @cached_property
    def _accounts(self) -> Accounts:
        return Accounts(self.project, self.rules, self.plan, self.periods, TOLERANCE)

    @property
    def sense(self) -> Sense:
        """Under `least`, a lower objective is better."""
        return self.project.goal.sense

    @property
    def totals(self) -> dict[str, Number]:
        """As in a result. It is empty without a plan."""
        return {} if self.objective is None else self._accounts.totals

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
        return _gap(self.project.goal, self.objective, self.bound)

    @property
    def shortfall(self) -> Number | None:
        """How much worse than `best` the plan is. Only a plan that breaks a rule can make it negative."""
        if self.best is None or self.objective is None:
            return None
        return self.project.goal.sign * (self.best - self.objective)

    @property
    def best_proved(self) -> bool:
        return self.best is not None and self.bound is not None and not _beats(self.project.goal, self.bound, self.best)


@same_on_any_cores
def check(
    project: Project,
    plan: str | os.PathLike[str] | Result | PlanFile | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> CheckReport:
    """Judge a plan: what it is worth, which rules it breaks, and how far it is from the best.

    A result is judged under its own rules, budget changes and frozen periods, and a table under the project's rules.
    The objective is always the project's, even if the result was made for another goal.

    Args:
        project: The project. With no plan, the report holds only the notes on it.
        plan: A result, or the path of a JSON result or of a table of `activity, period[, share]`.
        time_limit: The seconds for finding the best plan, to compare this one with.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: That search may stop once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    usual = project.rules()
    if plan is None:
        periods = period_rows(project, score(project, usual, ()))
        return CheckReport(project, usual, periods, notes=tuple(_project_notes(project, usual)))
    given = plan_file(project, plan)
    rounded = not isinstance(plan, Result)
    rules = given.rules or usual
    judged = frozen(project, shares_of(given.plan), given.history, rules)
    changes = {k: change for k, change in sorted(given.budget_changes.items()) if change}
    if changes and project.pooled:
        message = "the plan changes the periods' budgets, but this project has only funds; remove the changes"
        raise InputError([Problem(message, field="budget_changes")])
    scored = score(judged, rules, given.plan, changes, rounded_shares=rounded)
    periods = period_rows(project, scored)
    negative = [
        Violation("budget", f"the budget of period {row.id} is changed to less than zero", period=row.id)
        for row in periods
        if row.budget[0] < 0
    ]
    report = CheckReport(
        project,
        rules,
        periods,
        scored.objective,
        (*negative, *scored.violations),
        rule_differences=tuple(RuleDifference(*switch) for switch in rules.differences(usual)),
        budget_changes=tuple(BudgetChange(project.periods[k].id, change) for k, change in changes.items()),
        notes=(*project.notes, *waived(project, judged, rules, given.plan)),
        limits=limit_rows(scored.work),
        plan=given.plan,
        spend_by_label=label_rows(scored.work),
        frozen=periods[given.history - 1].id if given.history else None,
    )
    if not negative:
        report = _with_best(report, judged, given.plan, clock)
    return report if given.claims is None else _with_claims_judged(report, given.claims, given, scored.work)


def _with_best(report: CheckReport, project: Project, plan: Plan, clock: Clock) -> CheckReport:
    from schedcli.solvers.choice import find

    keeps_rules = not report.violations
    if report.budget_changes:
        budgets = zip(project.periods, report.periods, strict=True)
        project = trusted_copy(project, periods=tuple(period._replace(budget=row.budget) for period, row in budgets))
    outcome = find(project, report.rules, clock, plan if keeps_rules else None)
    sign = project.goal.sign
    known = (outcome.value, sign * (report.objective or 0) if keeps_rules else None)
    best = max((value for value in known if value is not None), default=None)
    bound = outcome.bound if best is None or outcome.bound is None else max(outcome.bound, best)
    best, bound = (None if value is None else sign * value for value in (best, bound))
    return replace(report, best=best, bound=bound, infeasible=outcome.infeasible, notes=report.notes + outcome.notes)


def _with_claims_judged(report: CheckReport, claims: Claims, given: PlanFile, work: Work) -> CheckReport:
    """A claim is called false only on the evidence of a schedule, never because the search ran out of time."""
    goal, objective, best = report.project.goal, report.objective or 0, report.best
    own_goal = given.goal or goal
    false, notes = list(_false_objective(claims, own_goal, work, given.plan)), []
    if own_goal != goal:
        notes.append(_on_another_goal(report.project, own_goal))
    elif question := _other_question(claims, given):
        notes.append(f"The result's status and bound were not tested, because they hold only for {question}.")
    elif best is not None:
        evidence = f"but a schedule {worth(goal, to_text(best))} exists"
        if claims.status == "infeasible" or (claims.status == "optimal" and _beats(goal, best, objective)):
            false.append(f"it says {claims.status}, {evidence}")
        elif claims.status == "optimal" and report.status == "feasible":
            notes.append("The result says that it is optimal. This check could neither confirm nor refute that.")
        if claims.bound is not None and _beats(goal, best, claims.bound):
            false.append(f"it gives {to_text(claims.bound)} as a bound, {evidence}")
    # Frozen work may have overspent its funds, and a plan that cannot be paid for has that fault already.
    payable = report.frozen is None and not any(broken.rule == "funds" for broken in report.violations)
    if given.funding and report.project.funds and payable:
        false += islice(false_payments(work, given.funding), _MOST_FALSE_PAYMENTS)
    if report.frozen is not None:
        notes.append(f"The plan was made with --frozen {report.frozen}, so it is judged with the same work frozen.")
    if claims.status in ("infeasible", "unknown") and not given.plan:
        notes.append(f"This result is {claims.status} and holds no schedule, so it is judged as doing nothing.")
    return replace(report, false_claims=tuple(false), notes=(*notes, *report.notes))


def _false_objective(claims: Claims, goal: Goal, work: Work, plan: Plan) -> Iterator[str]:
    """Under the goal that the result was made for, if the project has that measure."""
    project = work.project
    if claims.objective is None or measure_fault(project, goal.name):
        return

    def whole(i: int, k: int) -> Number:
        activity = project.activities[i]
        return activity.cost[0] * project.price_levels[k] if goal.name == COST else activity.measure_in(goal.name, k)

    objective = work.weighted(work.total(goal.name))
    in_shares = sum(magnitude(whole(i, k) * project.periods[k].q) for i, k, share in plan if share != 1)
    if magnitude(claims.objective - objective) > FLOAT_ERROR * magnitude(objective) + TOLERANCE * in_shares:
        yield f"it gives its objective as {to_text(claims.objective)}, but {is_worth(goal, to_text(objective))}"


def _on_another_goal(project: Project, own: Goal) -> str:
    untested = "objective, status and bound" if measure_fault(project, own.name) else "status and bound"
    return (
        f"The result was made for the {own}, but is judged here for the {project.goal}, so its {untested} were not "
        f"tested. To test them, add --{own.sense} {shlex.quote(own.name)}."
    )


def _other_question(claims: Claims, given: PlanFile) -> str | None:
    """What a result was asked to keep to, beyond the project's rules."""
    if given.added_rules:
        return f"a project in which {listed(given.added_rules)}"
    if claims.confidence is not None:
        return f"a confidence of {Percent(claims.confidence)}, which `schedcli risk` can test"
    return "a limited number of changes to an older plan" if claims.method == "replan" else None


def _gap(goal: Goal, objective: Number, better: Number) -> Number:
    return relative_gap(goal.sign * objective, goal.sign * better)


def _beats(goal: Goal, one: Number, other: Number) -> bool:
    return _gap(goal, other, one) > TOLERANCE


def _project_notes(project: Project, rules: Rules) -> Iterator[str]:
    yield from project.notes
    yield from (note for rule in in_force(project, rules) for note in rule.notes(project, rules))
    if dear := _unaffordable(project, rules):  # legal, but often a slip of units
        yield f"Too costly to be finished, even if nothing else were funded: {listed(dear, most=6)}."


def _unaffordable(project: Project, rules: Rules) -> list[str]:
    """The activities that could not be paid for if they had every budget to themselves."""
    if not all(sums_hold(project, r) for r in range(len(project.resources))):
        return []
    carry_over = may_be_saved(project, rules)
    budgets = [period.budget for period in project.periods]
    saved = list(zip(*map(accumulate, zip(*budgets, strict=True)), strict=True))
    at_once = saved[-1] if carry_over else tuple(map(max, zip(*budgets, strict=True)))

    def affordable(activity: Activity) -> bool:
        if not activity.profile:
            spread = rules.divides(activity) or rules.splits(activity)
            return all(map(le, activity.cost, saved[-1] if spread else at_once))
        due, room = activity.profile, budgets
        if carry_over:
            due = tuple(zip(*map(accumulate, zip(*due, strict=True)), strict=True))
            room = saved
        first, last = project.window(activity)
        starts = range(first, last + 2 - activity.duration)  # with none, its duration is at fault and has its own note
        return not starts or any(all(all(map(le, c, room[k])) for k, c in enumerate(due, start)) for start in starts)

    return [activity.id for activity in project.activities if not affordable(activity)]
