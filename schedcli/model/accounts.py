"""How a plan's money adds up, for a result and for a checked plan alike."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

from schedcli.model.funding import Funding
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import COST, EFFECT, Amounts, Project, Rules
from schedcli.model.work import Plan, Work


class PeriodRow(NamedTuple):
    """A period's totals. `effect` is before q, `budget` includes any change, and `spent` includes running costs."""

    id: str
    q: Number
    budget: Amounts
    spent: Amounts
    effect: Number


class Accounts:
    """Each figure is worked out when it is first wanted. Lists go by period."""

    def __init__(
        self, project: Project, rules: Rules, plan: Plan, periods: Sequence[PeriodRow], tolerance: Number = 0
    ) -> None:
        self.project, self.rules, self.plan, self.periods, self.tolerance = project, rules, plan, periods, tolerance

    @cached_property
    def work(self) -> Work:
        """It takes a pass over the activities, which a project with nothing but budgets is spared."""
        return Work(self.project, self.rules, self.plan, [row.budget for row in self.periods], self.tolerance)

    @cached_property
    def totals(self) -> dict[str, Number]:
        """Of the effect, the cost and every other measure. They are not weighted by q."""
        totals = {EFFECT: sum(row.effect for row in self.periods), COST: sum(row.spent[0] for row in self.periods)}
        for name, figures in self.project.measures.items():
            totals[name] = sum(figure * sum(self.work.counted(i).values()) for i, figure in figures.items())
        return {name: ratio(total, 1) for name, total in totals.items()}

    @cached_property
    def funding(self) -> Funding:
        return Funding(self.work)

    @cached_property
    def running(self) -> list[Amounts]:
        if not self.project.uses("running"):
            return [(0,) * len(self.project.resources)] * len(self.periods)
        return list(zip(*self.work.upkeep, strict=True))

    @cached_property
    def works(self) -> list[Amounts]:
        """What is spent, without the running costs."""
        return [
            tuple(ratio(spent - running, 1) for spent, running in zip(period.spent, amounts, strict=True))
            for period, amounts in zip(self.periods, self.running, strict=True)
        ]

    @cached_property
    def carrying(self) -> list[bool]:
        """For each fund, whether it keeps what it does not spend."""
        return list(self.funding.terms.carries) if self.project.funds else []

    @property
    def saves(self) -> bool:
        """Whether a period may spend more than its own budget, out of what earlier ones left."""
        return any(self.carrying) if self.project.pooled else self.rules.carry_over

    @cached_property
    def brought_forward(self) -> list[Amounts]:
        """What each period may spend beyond its budget. It is below 0 after an overspend."""
        count = len(self.periods)
        if self.project.pooled:
            return [(sum(row.brought_forward for row in self.funding.accounts[k::count]),) for k in range(count)]
        brought: list[Amounts] = [(0,) * len(self.project.resources)]
        for period in self.periods[:-1]:
            left = (had + new - spent for had, new, spent in zip(brought[-1], period.budget, period.spent, strict=True))
            brought.append(tuple(left) if self.saves else brought[-1])
        return brought

    def before_inflation(self, label: str) -> dict[str | None, Number]:
        """What the work of each value of a label costs of the first resource, at the prices that it asked in."""
        stated: dict[str | None, Number] = defaultdict(int)
        for i, activity in enumerate(self.project.activities):
            if self.work.start[i] is not None:
                costs = self.work.priced(i, [cost[0] for cost in activity.costs], None)
                stated[activity.labels.get(label)] += sum(costs.values())
        return stated


class _Accounted(Protocol):
    @cached_property
    def _accounts(self) -> Accounts: ...


def accounts_of(answer: _Accounted) -> Accounts:
    """Of a result or a checked plan, which keeps them. They are for the views, and no part of the public API."""
    return answer._accounts
