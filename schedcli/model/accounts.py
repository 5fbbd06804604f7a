"""How a plan's money adds up, for a result and for a checked plan alike."""

from collections import defaultdict
from functools import cached_property

from schedcli.model.funding import Funding
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts
from schedcli.model.work import Work


class Accounts:
    """Each figure is worked out when it is first wanted. Lists go by period."""

    def __init__(self, work: Work) -> None:
        self.work, self.project = work, work.project

    @cached_property
    def funding(self) -> Funding:
        return Funding(self.work)

    @cached_property
    def running(self) -> list[Amounts]:
        return list(zip(*self.work.upkeep, strict=True))

    @cached_property
    def works(self) -> list[Amounts]:
        """What is spent, without the running costs."""
        return [
            tuple(ratio(spent[k] - running, 1) for spent, running in zip(self.work.spent, amounts, strict=True))
            for k, amounts in enumerate(self.running)
        ]

    @cached_property
    def carrying(self) -> list[bool]:
        """For each fund, whether it keeps what it does not spend."""
        return list(self.funding.terms.carries) if self.project.funds else []

    @property
    def saves(self) -> bool:
        """Whether a period may spend more than its own budget, out of what earlier ones left."""
        return any(self.carrying) if self.project.pooled else self.work.rules.carry_over

    @cached_property
    def brought_forward(self) -> list[Amounts]:
        """What each period may spend beyond its budget. It is below 0 after an overspend."""
        work, count = self.work, len(self.project.periods)
        if self.project.pooled:
            return [(sum(row.brought_forward for row in self.funding.accounts[k::count]),) for k in range(count)]
        brought: list[Amounts] = [(0,) * len(work.spent)]
        for k in range(count - 1):
            left = (had + work.budget[k][r] - work.spent[r][k] for r, had in enumerate(brought[k]))
            brought.append(tuple(left) if self.saves else brought[k])
        return brought

    def before_inflation(self, label: str) -> dict[str | None, Number]:
        """What the work of each value of a label costs of the first resource, at the prices that it asked in."""
        stated: dict[str | None, Number] = defaultdict(int)
        for i, activity in enumerate(self.project.activities):
            if self.work.start[i] is not None:
                costs = self.work.priced(i, [cost[0] for cost in activity.costs], None)
                stated[activity.labels.get(label)] += sum(costs.values())
        return stated
