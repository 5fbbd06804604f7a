"""The budget increase that gives a project a schedule."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from schedcli.model.checker import score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import ratio
from schedcli.model.phrases import amount, listed
from schedcli.model.project import Amounts, Percent, Project, trusted_copy
from schedcli.model.result import SolverError
from schedcli.solvers.general.feasibility import Increase, Prober, least_increase

INCURABLE = "No budget increase can cure it: the rules conflict by themselves."
_RISES = (5, 10, 20, 30, 50, 100, 200, 400)
"""The percentages that are tried on all budgets at once."""


def raise_budgets(project: Project, clock: Clock, *, proved: bool) -> list[str]:
    """A sentence on it, if one is found in time. `proved` says whether the project is known to need one.

    The least increase is sought with every limit at today's amount, but a percentage moves with the budgets.
    A minimum then asks for more, so the increase must be tried again. A maximum allows more, so a smaller increase
    may do, and money may help where the search saw no way.
    """
    rules = project.rules()
    prober = Prober(clock)
    tightens, loosens = (
        any(isinstance(getattr(limit, key), Percent) for limit in project.limits) for key in ("min_spend", "max_spend")
    )
    try:
        increase = least_increase(project, rules, clock)
    except OutOfTime:
        late = proved and clock.expired
        return ["There was no time left to look for a budget increase that cures it."] if late else []
    if increase is None:
        return list(_all_budgets(project, prober)) if loosens else [INCURABLE]
    richer = _raised(project, increase.amounts)
    if broken := score(richer, rules, increase.plan).violations:
        if not tightens:
            raise SolverError(f"a budget increase came with a schedule that breaks a rule: {broken[0].message}")
        if not prober.feasible(richer):
            return list(_all_budgets(project, prober))
    return list(_in_words(project, increase._replace(smallest=increase.smallest and not loosens)))


def _raised(project: Project, amounts: Iterable[Amounts]) -> Project:
    periods = (
        period._replace(budget=tuple(ratio(had + more, 1) for had, more in zip(period.budget, extra, strict=True)))
        for period, extra in zip(project.periods, amounts, strict=True)
    )
    return trusted_copy(project, periods=tuple(periods))


def _all_budgets(project: Project, prober: Prober) -> Iterator[str]:
    for rise in _RISES:
        extra = (tuple(had * Fraction(rise, 100) for had in period.budget) for period in project.periods)
        if not prober.spent and prober.feasible(_raised(project, extra)):
            yield f"Raising every budget by {rise}% gives a schedule; a smaller increase may do too."
            return


def _in_words(project: Project, increase: Increase) -> Iterator[str]:
    steps = [
        f"{amount(project, r, extra)} in period {period.id}"
        for period, amounts in zip(project.periods, increase.amounts, strict=True)
        for r, extra in enumerate(amounts)
        if extra
    ]
    claim = "no smaller increase does" if increase.smallest else "a smaller increase may do too"
    if increase.smallest and len(project.resources) > 1:
        claim += ", counting each resource as a share of its budgets"
    total = sum(amounts[0] for amounts in increase.amounts)
    in_all = f" ({amount(project, 0, total)} in all)" if len(steps) > 1 and len(project.resources) == 1 else ""
    if steps:
        yield f"Raising the budget by {listed(steps, most=len(steps))}{in_all} gives a schedule; {claim}."
