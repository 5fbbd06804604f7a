"""What a method returns. Every schedule in a `Result` has been through the checker."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from schedcli.model.accounts import Accounts
from schedcli.model.accounts import PeriodRow as PeriodRow
from schedcli.model.chances import Confidence
from schedcli.model.checker import Plan, Score, score
from schedcli.model.display import Tabular
from schedcli.model.errors import SolverError as SolverError
from schedcli.model.funding import FundingRow, FundRow
from schedcli.model.labels import LabelRow, label_rows
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import Amounts, Percent, Project, Rules, Sense
from schedcli.model.rules import in_force
from schedcli.model.rules.limits import LimitRow, limit_rows
from schedcli.model.steps import Step

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class ScheduleRow(NamedTuple):
    """A share of an activity in a period, with what that share costs and (before q) earns."""

    activity: str
    period: str
    share: Number
    cost: Amounts
    effect: Number
    name: str | None = None


class UnfundedRow(NamedTuple):
    """The share of an activity that is left undone, with the cost and the effect that go with it."""

    activity: str
    share: Number
    cost: Amounts
    effect: Number
    name: str | None = None


class RunningRow(NamedTuple):
    """What a finished activity costs to run in a later period. A saving or an income is below 0."""

    activity: str
    period: str
    cost: Amounts


class BudgetChange(NamedTuple):
    period: str
    change: Number


@dataclass(frozen=True)
class Result(Tabular):
    """A schedule with its worth and a bound on the best possible one, or the reason that there is none."""

    method: str
    status: Status
    objective: Number | None
    bound: Number | None
    rules: Rules
    periods: tuple[PeriodRow, ...]
    schedule: tuple[ScheduleRow, ...] = field(repr=False)
    """In order of period, then of the project's activities."""
    unfunded: tuple[UnfundedRow, ...] = field(repr=False)
    budget_changes: tuple[BudgetChange, ...]
    notes: tuple[str, ...]
    project: Project = field(repr=False)
    plan: Plan = field(repr=False)
    """The schedule by position, row for row."""
    steps: tuple[Step, ...] | None = field(default=None, repr=False)
    """The working tables, where they were asked for."""
    limits: tuple[LimitRow, ...] = field(default=(), repr=False)
    """How the schedule stands against each limit."""
    confidence: Confidence | None = field(default=None, repr=False)
    """Where one was asked for. The status and the bound are then among the schedules that hold with that chance."""

    @property
    def name(self) -> str | None:
        return self.project.name

    @property
    def sense(self) -> Sense:
        """Under `least`, a lower objective is better, and the bound is never above the best."""
        return self.project.goal.sense

    @property
    def value(self) -> Number | None:
        """The objective, with its sign turned under `least`, so that more is always better."""
        return _turned(self.project, self.objective)

    @property
    def value_bound(self) -> Number | None:
        """The bound, likewise: no schedule has a higher value."""
        return _turned(self.project, self.bound)

    @property
    def totals(self) -> dict[str, Number]:
        """Of the effect, the cost and every other measure, before q. It is empty without a schedule."""
        return {} if self.objective is None else self._accounts.totals

    @property
    def scope(self) -> str:
        """Words for what the status holds under, beyond the project's rules. Usually there are none."""
        if self.confidence:
            return f"at a confidence of {Percent(self.confidence.level)}"
        return "for the changed budgets" if self.budget_changes else ""

    @cached_property
    def spend_by_label(self) -> tuple[LabelRow, ...]:
        """What each value of each label gets. It is empty without labels, or without a schedule."""
        if self.objective is None or not self.project.uses("labels"):
            return ()
        return label_rows(self._accounts.work)

    @property
    def funding(self) -> tuple[FundingRow, ...]:
        """Who pays for each activity in each period. It is empty without funds."""
        return self._accounts.funding.rows if self.project.funds else ()

    @property
    def funds(self) -> tuple[FundRow, ...]:
        """What each fund has and spends in each period."""
        return self._accounts.funding.accounts if self.project.funds else ()

    @cached_property
    def running(self) -> tuple[RunningRow, ...]:
        """Activity by activity. The periods' `spent` includes these costs, and the schedule's rows do not."""
        project, rows = self.project, []
        for i in project.scaled.running[0]:
            costs = [self._accounts.work.running(i, r) for r in range(len(project.resources))]
            for k in max(costs, key=len):
                amounts = tuple(ratio(each.get(k, 0), 1) for each in costs)
                rows.append(RunningRow(project.activities[i].id, project.periods[k].id, amounts))
        return tuple(rows)

    @cached_property
    def _accounts(self) -> Accounts:
        return Accounts(self.project, self.rules, self.plan, self.periods)

    @property
    def gap(self) -> Number | None:
        if self.value is None or self.value_bound is None:
            return None
        return relative_gap(self.value, self.value_bound)


def _turned(project: Project, figure: Number | None) -> Number | None:
    """From an objective to a value, or back."""
    return None if figure is None else project.goal.sign * figure


def scheduled(
    project: Project,
    rules: Rules,
    method: str,
    plan: Plan,
    bound: Number | None,
    *,
    budget_changes: Mapping[int, Number] | None = None,
    notes: Iterable[str] = (),
    steps: Iterable[Step] | None = None,
) -> Result:
    """Check `plan` and make its result. The `bound` is on the value; None says that the plan is proved best."""
    plan = sorted(plan, key=lambda part: part.period * len(project.activities) + part.activity)
    scored = score(project, rules, plan, budget_changes)
    if scored.violations:
        raise SolverError(f"{method} made a schedule that breaks a rule: {scored.violations[0].message}")
    gap = 0 if bound is None else relative_gap(scored.value, bound)
    if gap < -TOLERANCE:
        raise SolverError(f"{method} made a bound below its own schedule")
    standing = [note for rule in in_force(project, rules) for note in rule.notes(project, rules)]
    return Result(
        method=method,
        status="optimal" if gap <= TOLERANCE else "feasible",
        objective=scored.objective,
        bound=_turned(project, scored.value if bound is None else max(bound, scored.value)),
        rules=rules,
        periods=period_rows(project, scored),
        schedule=schedule_rows(project, plan, scored),
        unfunded=unfunded_rows(project, rules, scored),
        budget_changes=tuple(
            BudgetChange(project.periods[k].id, change)
            for k, change in sorted((budget_changes or {}).items())
            if change
        ),
        notes=tuple(dict.fromkeys([*project.notes, *standing, *notes])),
        project=project,
        plan=plan,
        steps=None if steps is None else tuple(steps),
        limits=limit_rows(scored.work),
    )


def unscheduled(
    project: Project,
    rules: Rules,
    method: str,
    status: Literal["infeasible", "unknown"],
    notes: Iterable[str],
    *,
    bound: Number | None = None,
    steps: Iterable[Step] | None = None,
) -> Result:
    """The result that has no schedule. `notes` give the reason and the remedy. The `bound` is on the value."""
    scored = score(project, rules, ())
    return Result(
        method=method,
        status=status,
        objective=None,
        bound=_turned(project, bound),
        rules=rules,
        periods=period_rows(project, scored),
        schedule=(),
        unfunded=unfunded_rows(project, rules, scored),
        budget_changes=(),
        notes=tuple(dict.fromkeys([*notes, *project.notes])),
        project=project,
        plan=(),
        steps=None if steps is None else tuple(steps),
    )


def period_rows(project: Project, scored: Score) -> tuple[PeriodRow, ...]:
    return tuple(
        PeriodRow(period.id, period.q, scored.work.budget[k], scored.spent[k], scored.effect[k])
        for k, period in enumerate(project.periods)
    )


def schedule_rows(project: Project, plan: Plan, scored: Score) -> tuple[ScheduleRow, ...]:
    rows, starts, timed = [], scored.work.start, project.uses("effects")
    earned: dict[int, dict[int, Number]] = {}
    for i, k, share in plan:
        activity = project.activities[i]
        cost, effect = activity.cost, activity.effect_in(k) if timed else activity.effect
        if share != 1:
            cost = (
                activity.profile[k - (starts[i] or 0)] if activity.profile else tuple(amount * share for amount in cost)
            )
            if i not in earned:
                earned[i] = scored.work.earned(i)
            effect = earned[i].get(k, 0)
        if project.inflation:
            cost = (ratio(cost[0] * project.price_level(i, starts[i] or 0, k), 1), *cost[1:])
        rows.append(ScheduleRow(activity.id, project.periods[k].id, share, cost, effect, activity.name))
    return tuple(rows)


def unfunded_rows(project: Project, rules: Rules, scored: Score) -> tuple[UnfundedRow, ...]:
    rows = []
    for activity, done, finish in zip(project.activities, scored.work.done, scored.work.finish, strict=True):
        if finish is None:
            cost, effect = activity.cost, activity.effect
            if done:
                cost = tuple(amount * (1 - done) for amount in cost)
                effect = effect * (1 - done) if rules.divides(activity) else effect
            rows.append(UnfundedRow(activity.id, 1 - done, cost, effect, activity.name))
    return tuple(rows)
