"""What is said of a result, in the same words in every format."""

from collections.abc import Sequence

from schedcli.model.project import Project, Rules
from schedcli.model.result import BudgetChange, Result
from schedcli.views.text import counted, figure, percent, signed


def verdict(result: Result) -> str:
    """The gap is rounded up, so a schedule never looks nearer to the best than it is."""
    scope = f" {result.scope}" if result.scope else ""
    if result.status == "infeasible":
        return f"No schedule exists{scope}: proved infeasible."
    if result.objective is None or result.bound is None or result.gap is None:
        return f"No schedule was found{scope}, and none was ruled out."
    objective = figure(result.objective)
    if result.status == "optimal":
        return f"Objective {objective}: proved best{scope}."
    return f"Objective {objective}: not proved best{scope} (gap {percent(result.gap)}, bound {figure(result.bound)})."


def setting(result: Result) -> str:
    """`twoperiod: 5 activities, 2 periods; all required, all whole`."""
    return f"{result.method}: {size_and_rules(result.project, result.rules)}"


def size_and_rules(project: Project, rules: Rules) -> str:
    size = [counted(len(project.activities), "activity", "activities"), counted(len(project.periods), "period")]
    if project.history:
        size.append(f"frozen to the end of {project.periods[project.history - 1].id}")
    switches = {
        "all required": rules.require_all,
        "all divisible": rules.divisible == "all",
        "none divisible": rules.divisible == "none",
        "budgets carry over": rules.carry_over,
        "payments may be split": rules.split,
        "effects count at the start": rules.effect_at == "start",
    }
    return "; ".join(filter(None, (", ".join(size), ", ".join(words for words, on in switches.items() if on))))


def changes(budget_changes: Sequence[BudgetChange]) -> list[str]:
    each = ", ".join(f"{signed(change)} in period {period}" for period, change in budget_changes)
    return [f"Budgets were changed: {each}."] if each else []
