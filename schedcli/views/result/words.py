"""What is said of a result, in the same words in every format."""

from collections.abc import Sequence

from schedcli.model.project import Project, Rules
from schedcli.model.result import BudgetChange, Result
from schedcli.views.text import counted, figure, percent, signed


def verdict(result: Result) -> str:
    """The objective is rounded down and the bound and the gap up, so no figure claims more than is true."""
    if result.status == "infeasible":
        return "No schedule exists: proved infeasible."
    if result.objective is None or result.bound is None or result.gap is None:
        return "No schedule was found, and none was ruled out."
    objective = figure(result.objective, "down")
    if result.status == "optimal":
        return f"Objective {objective}: proved best{' for the changed budgets' if result.budget_changes else ''}."
    bound = figure(result.bound, "up")
    return f"Objective {objective}: not proved best (gap {percent(result.gap)}, bound {bound})."


def setting(result: Result) -> str:
    """`twoperiod: 5 activities, 2 periods; all required, all whole`."""
    return f"{result.method}: {size_and_rules(result.project, result.rules)}"


def size_and_rules(project: Project, rules: Rules) -> str:
    size = [counted(len(project.activities), "activity", "activities"), counted(len(project.periods), "period")]
    switches = {
        "all required": rules.require_all,
        "all divisible": rules.divisible == "all",
        "none divisible": rules.divisible == "none",
        "budgets carry over": rules.carry_over,
        "payments may be split": rules.split,
    }
    return "; ".join(filter(None, (", ".join(size), ", ".join(words for words, on in switches.items() if on))))


def changes(budget_changes: Sequence[BudgetChange]) -> list[str]:
    each = ", ".join(f"{signed(change)} in period {period}" for period, change in budget_changes)
    return [f"Budgets were changed: {each}."] if each else []
