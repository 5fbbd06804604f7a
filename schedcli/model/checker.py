"""The one checker: scores any plan in exact arithmetic and lists every rule that it breaks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from schedcli.model.numbers import TOLERANCE, Number, ratio, to_text
from schedcli.model.project import Amounts, Project, Rules


class Part(NamedTuple):
    """A share of an activity done in a period; both are positions in the project."""

    activity: int
    period: int
    share: Number = 1


Plan = Sequence[Part]


class Violation(NamedTuple):
    """A broken rule. `rule` is its key in a project file, or `share` for shares that make no sense."""

    rule: str
    message: str
    activity: str | None = None
    period: str | None = None


@dataclass(frozen=True)
class Score:
    """What a plan is worth and what it uses. Effects are before q."""

    objective: Number
    budget: list[Amounts]
    """For each period, with any changes."""
    spent: list[Amounts]
    effect: list[Number]
    done: list[Number]
    """For each activity, the sum of its shares."""
    finish: list[int | None]
    """For each activity, the period that finishes it."""
    violations: list[Violation]


def score(
    project: Project,
    rules: Rules,
    plan: Plan,
    budget_changes: Mapping[int, Number] | None = None,
    *,
    rounded_shares: bool = False,
) -> Score:
    """Score `plan`. `budget_changes` maps a period's position to a change in its first resource.

    A plan read from a file cannot hold 7/9 exactly. With `rounded_shares`, shares that sum to within 1e-9 of 1
    finish an activity, and a budget may be passed by 1e-9 of what was paid in shares. Whole payments get no allowance.
    """
    work = _Work(project, plan, TOLERANCE if rounded_shares else 0)
    scaled, count = project.scaled, len(project.periods)
    activities = project.activities

    earned: list[Number] = [0] * count
    for i, k, share in plan:
        if share == 1 and work.finish[i] == k:
            earned[k] += scaled.effect[i]
        elif rules.divides(activities[i]):
            earned[k] += scaled.effect[i] * share
    for i in work.shared:
        last = work.finish[i]
        if last is not None and not rules.divides(activities[i]) and work.shared[i][last] != 1:
            earned[last] += scaled.effect[i]
    weighted = sum(q * amount for q, amount in zip(scaled.q, earned, strict=True))

    budget = [period.budget for period in project.periods]
    for k, change in (budget_changes or {}).items():
        budget[k] = (budget[k][0] + change, *budget[k][1:])
    violations = list(work.faults)
    spent = []
    for r, scale in enumerate(scaled.cost_scale):
        whole: list[Number] = [0] * count
        partial: list[Number] = [0] * count
        cost = scaled.cost[r]
        for i, k, share in plan:
            if share == 1:
                whole[k] += cost[i]
            else:
                partial[k] += cost[i] * share
        spent.append([ratio(w + p, scale) for w, p in zip(whole, partial, strict=True)])
        allowance = [ratio(p * work.tolerance, scale) for p in partial]
        violations += _overspending(project, rules, r, budget, spent[r], allowance)
    violations += _activity_faults(project, rules, work)
    violations += _exclusive_faults(project, work)
    return Score(
        objective=ratio(weighted, scaled.effect_scale * scaled.q_scale),
        budget=budget,
        spent=list(zip(*spent, strict=True)),
        effect=[ratio(amount, scaled.effect_scale) for amount in earned],
        done=work.done,
        finish=work.finish,
        violations=violations,
    )


class _Work:
    """A plan seen activity by activity: when each starts, ends and is finished, and how much of it is done."""

    def __init__(self, project: Project, plan: Plan, tolerance: Number) -> None:
        count = len(project.activities)
        self.tolerance = tolerance
        self.start: list[int | None] = [None] * count
        self.finish: list[int | None] = [None] * count
        self.done: list[Number] = [0] * count
        self.shared: dict[int, dict[int, Number]] = {}
        """Shares by period, for the activities that are not simply done whole, once."""
        self.faults: list[Violation] = []
        for i, k, share in plan:
            if i < 0 or not 0 <= k < len(project.periods):
                raise IndexError(f"no activity {i} or no period {k}")
            first = self.start[i]
            if share == 1 and first is None:
                self.start[i] = self.finish[i] = k
                self.done[i] = 1
                continue
            shares = self.shared.setdefault(i, {} if first is None else {first: 1})
            if share <= 0 or k in shares:
                name, period = project.activities[i].id, project.periods[k].id
                fault = "is listed twice" if share > 0 else "has a share that is not above zero"
                self.faults.append(Violation("share", f"{name} {fault} in period {period}", name, period))
            shares[k] = shares.get(k, 0) + share
            self.start[i] = k if first is None else min(first, k)
        for i, shares in self.shared.items():
            self.done[i] = sum(shares.values())
            self.finish[i] = max(shares) if self.done[i] >= 1 - tolerance else None


def _overspending(
    project: Project, rules: Rules, r: int, budget: list[Amounts], spent: list[Number], allowance: list[Number]
) -> Iterator[Violation]:
    left: Number = 0
    what = f"its {project.resources[r]} budget" if project.resources[r] else "budget"
    for k, period in enumerate(project.periods):
        left = (left if rules.carry_over else 0) + budget[k][r] - spent[k] + allowance[k]
        if left < 0:
            carried = ", counting what is carried over" if rules.carry_over else ""
            message = f"period {period.id} is over {what} by {to_text(allowance[k] - left)}{carried}"
            yield Violation("budget", message, period=period.id)


def _activity_faults(project: Project, rules: Rules, work: _Work) -> Iterator[Violation]:
    periods = project.periods
    for i, activity in enumerate(project.activities):
        name, start = activity.id, work.start[i]
        if work.finish[i] is None and rules.demands(activity):
            rule = "required" if activity.required else "require_all"
            yield Violation(rule, f"{name} must be finished, and is not", name)
        if start is None:
            continue
        end = start
        if shares := work.shared.get(i):
            end = max(shares)
            if work.done[i] > 1 + work.tolerance:
                yield Violation("share", f"{name} is done more than once: {to_text(work.done[i])} times", name)
            elif not (rules.divides(activity) or rules.splits(activity)):
                yield Violation("divisible", f"{name} must be done whole, in one period", name)
        if activity.earliest is not None or activity.latest is not None:
            first, last = project.window(activity)
            if start < first:
                message = f"{name} starts in period {periods[start].id}, before its earliest, {activity.earliest}"
                yield Violation("earliest", message, name, periods[start].id)
            if end > last:
                message = f"{name} ends in period {periods[end].id}, after its latest, {activity.latest}"
                yield Violation("latest", message, name, periods[end].id)
        if activity.requires or activity.after:
            for rule, others, lag in (("requires", activity.requires, 0), ("after", activity.after, 1)):
                for other in others:
                    ready = work.finish[project.activity_position[other]]
                    if ready is None or ready + lag > start:
                        when = "before then" if lag else "by the end of it"
                        message = f"{name} has work in period {periods[start].id}, but {other} is not finished {when}"
                        yield Violation(rule, message, name, periods[start].id)


def _exclusive_faults(project: Project, work: _Work) -> Iterator[Violation]:
    for group in project.exclusive:
        worked = [name for name in dict.fromkeys(group) if work.start[project.activity_position[name]] is not None]
        if len(worked) > 1:
            yield Violation("exclusive", f"only one of {', '.join(worked)} may get any work", worked[0])
