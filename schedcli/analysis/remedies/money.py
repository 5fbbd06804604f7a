"""The budget increase that gives a project a schedule."""

from dataclasses import replace

from schedcli.model.checker import score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.phrases import amount, listed
from schedcli.model.project import Project
from schedcli.model.result import SolverError
from schedcli.solvers.general.feasibility import least_increase

INCURABLE = "No budget increase can cure it: the rules conflict by themselves."


def raise_budgets(project: Project, clock: Clock, *, proved: bool) -> list[str]:
    """A sentence on it, if one is found in time. `proved` says whether the project is known to need one."""
    rules = project.rules()
    try:
        increase = least_increase(project, rules, clock)
    except OutOfTime:
        return ["There was no time left to look for a budget increase that cures it."] if proved else []
    if increase is None:
        return [INCURABLE]
    periods = tuple(
        period._replace(budget=tuple(map(sum, zip(period.budget, extra, strict=True))))
        for period, extra in zip(project.periods, increase.amounts, strict=True)
    )
    if broken := score(replace(project, periods=periods), rules, increase.plan).violations:
        raise SolverError(f"a budget increase came with a schedule that breaks a rule: {broken[0].message}")
    steps = [
        f"{amount(project, r, extra)} in period {period.id}"
        for period, amounts in zip(project.periods, increase.amounts, strict=True)
        for r, extra in enumerate(amounts)
        if extra
    ]
    if not steps:
        return []
    claim = (
        "no smaller increase does" if increase.smallest else "it is the smallest increase found, not proved smallest"
    )
    if increase.smallest and len(project.resources) > 1:
        claim += ", counting each resource as a share of its budgets"
    total = sum(amounts[0] for amounts in increase.amounts)
    in_all = f" ({amount(project, 0, total)} in all)" if len(steps) > 1 and len(project.resources) == 1 else ""
    return [f"Raising the budget by {listed(steps, most=len(steps))}{in_all} gives a schedule; {claim}."]
