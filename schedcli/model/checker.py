"""The one checker: scores any plan in exact arithmetic and lists every rule that it breaks."""

from collections.abc import Mapping
from dataclasses import dataclass

from schedcli.model.numbers import TOLERANCE, Number
from schedcli.model.project import EFFECT, Amounts, Project, Rules
from schedcli.model.rules import in_force
from schedcli.model.work import Part, Plan, Violation, Work

__all__ = ["Part", "Plan", "Score", "Violation", "score"]


@dataclass(frozen=True)
class Score:
    """What a plan is worth and what it uses. Effects are before q."""

    objective: Number
    spent: list[Amounts]
    effect: list[Number]
    work: Work
    violations: list[Violation]

    @property
    def value(self) -> Number:
        """The objective, with its sign turned under `least`, so that more is better."""
        return self.work.project.goal.sign * self.objective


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
    budget = [period.budget for period in project.periods]
    for k, change in (budget_changes or {}).items():
        budget[k] = (budget[k][0] + change, *budget[k][1:])
    work = Work(project, rules, plan, budget, TOLERANCE if rounded_shares else 0)
    effect, goal = work.total(EFFECT), project.goal.name
    violations = [*work.faults, *(broken for rule in in_force(project, rules) for broken in rule.violations(work))]
    violations.sort(key=lambda broken: _place(project, broken))
    return Score(
        objective=work.weighted(effect if goal == EFFECT else work.total(goal)),
        spent=list(zip(*work.spent, strict=True)),
        effect=effect,
        work=work,
        violations=violations,
    )


def _place(project: Project, broken: Violation) -> int:
    """Budgets and funds come first, then each activity's own faults, then what several activities break together."""
    if broken.activity is None or broken.rule == "exclusive":
        return -1 if broken.rule in ("budget", "funds") else len(project.activities)
    return project.activity_position[broken.activity]
