"""The increase in budgets and funds that gives a project a schedule."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from schedcli.model.checker import score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number, ratio
from schedcli.model.phrases import amount, listed
from schedcli.model.project import Amounts, Percent, Project, trusted_copy, with_funds, with_money_times
from schedcli.model.result import SolverError
from schedcli.solvers.general.feasibility import Increase, Prober, Relief, least_increase

INCURABLE = "No budget increase can cure it: the rules conflict by themselves."
_RISES = (5, 10, 20, 30, 50, 100, 200, 400)
"""The percentages that are tried on all budgets at once."""


def raise_budgets(project: Project, clock: Clock, *, proved: bool, start: Relief | None = None) -> list[str]:
    """A sentence on it, if one is found in time. `proved` says whether the project is known to need one.

    If the funds' least shortfall was told, that is the `start`, so that the cure fits the reason.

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
        increase = least_increase(project, rules, clock, start)
    except OutOfTime:
        late = proved and clock.expired
        return ["There was no time left to look for a budget increase that cures it."] if late else []
    if increase is None:
        return list(_all_budgets(project, prober)) if loosens else [INCURABLE]
    if project.inflation and not increase.smallest:
        increase = _rounded_up(project, increase)
    richer = _raised(project, increase)
    if broken := score(richer, rules, increase.plan).violations:
        if not tightens:
            raise SolverError(f"a budget increase came with a schedule that breaks a rule: {broken[0].message}")
        if not prober.feasible(richer):
            return list(_all_budgets(project, prober))
    return list(_in_words(project, increase._replace(smallest=increase.smallest and not loosens)))


def _rounded_up(project: Project, increase: Increase) -> Increase:
    """To the places that the project's own amounts have. Inflation adds six, which say nothing unless proved least."""
    scale = project.scaled.cost_scale[0]

    def up(amount: Number) -> Number:
        return ratio(math.ceil(amount * scale), scale)

    amounts = [(up(first), *others) for first, *others in increase.amounts]
    return increase._replace(amounts=amounts, funds=[tuple(map(up, extras)) for extras in increase.funds])


def _raised(project: Project, increase: Increase) -> Project:
    def added(budget: Amounts, extra: Amounts) -> Amounts:
        return tuple(ratio(had + more, 1) for had, more in zip(budget, extra, strict=True))

    funds = zip(project.funds, increase.funds, strict=True)
    project = with_funds(project, tuple(fund._replace(budget=added(fund.budget, extra)) for fund, extra in funds))
    if project.pooled:
        return project
    periods = zip(project.periods, increase.amounts, strict=True)
    return trusted_copy(project, periods=tuple(p._replace(budget=added(p.budget, extra)) for p, extra in periods))


def _all_budgets(project: Project, prober: Prober) -> Iterator[str]:
    what = "fund" if project.pooled else "budget and fund" if project.funds else "budget"
    for rise in _RISES:
        if not prober.spent and prober.feasible(with_money_times(project, 1 + Fraction(rise, 100))):
            yield f"Raising every {what} by {rise}% gives a schedule; a smaller increase may do too."
            return


def _in_words(project: Project, increase: Increase) -> Iterator[str]:
    pots: dict[str, list[Amounts]] = {
        f"the fund {fund.id}": [(extra,) for extra in extras]
        for fund, extras in zip(project.funds, increase.funds, strict=True)
    }
    steps = {pot: _steps(project, amounts) for pot, amounts in {**pots, "the budget": increase.amounts}.items()}
    raised = [f"{pot} by {listed(own, most=len(own))}" for pot, own in steps.items() if own]
    claim = "no smaller increase does" if increase.smallest else "a smaller increase may do too"
    if increase.smallest and len(project.resources) > 1:
        claim += ", counting each resource as a share of its budgets"
    total = sum(amounts[0] for amounts in increase.amounts) + sum(map(sum, increase.funds))
    several = sum(map(len, steps.values())) > 1
    in_all = f" ({amount(project, 0, total)} in all)" if several and len(project.resources) == 1 else ""
    if raised:
        yield f"Raising {listed(raised, ', ', ', and ', len(raised))}{in_all} gives a schedule; {claim}."


def _steps(project: Project, by_period: Sequence[Amounts]) -> list[str]:
    return [
        f"{amount(project, r, extra)} in period {period.id}"
        for period, amounts in zip(project.periods, by_period, strict=True)
        for r, extra in enumerate(amounts)
        if extra
    ]
