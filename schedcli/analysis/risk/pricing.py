"""The chance constraints made linear: each cost is priced at some multiple of itself, against other budgets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schedcli.analysis.risk.spread import Array, Spread, ranges
from schedcli.analysis.risk.trials import Exposure
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Activity, Amounts, Project, Rules, trusted_copy
from schedcli.model.rules import Rule
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.work import Violation, Work

SCALE = 10_000
"""Prices are whole numbers of these parts of the stated cost."""


@dataclass(eq=False)
class Pricing(Rule):
    """No period's priced spending passes its cap. With carry-over, both count from the first period."""

    prices: list[list[int]]
    """By resource and activity."""
    caps: list[list[Number]]
    """By resource and period, in the units of the stated costs."""
    key = "confidence"

    def prices_in(self, r: int, k: int) -> list[int]:
        """Those that count against the cap of this resource and period."""
        return self.prices[r]

    def applies(self, project: Project, rules: Rules) -> bool:
        return True

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for r, caps in enumerate(self.caps):
            paid: list[list[tuple[int, Number]]] = [[] for _ in caps]
            for i in (i for i, start in enumerate(work.start) if start is not None):
                for k, amount in work.paid(i, r).items():
                    paid[k].append((i, amount))
            for k, total in enumerate(self._totals(r, paid, work.rules.carry_over)):
                if total > caps[k] * SCALE and k >= project.history:
                    period = project.periods[k].id
                    yield Violation(self.key, f"period {period} leaves too little for overruns", period=period)

    def _totals(self, r: int, paid: list[list[tuple[int, Number]]], carry_over: bool) -> Iterator[Number]:
        """What counts against each period's cap, given what each activity is paid in each period."""
        total: Number = 0
        for k in range(len(paid)):
            prices = self.prices_in(r, k)
            running = carry_over and k > 0 and prices is self.prices_in(r, k - 1)
            periods = paid[: k + 1] if carry_over and not running else [paid[k]]
            total = total * running + sum(prices[i] * amount for period in periods for i, amount in period)
            yield total

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        everyone = range(len(project.activities))
        for r, resource in enumerate(project.resources):
            for k in range(project.history, len(project.periods)):
                name = (self.key, resource, project.periods[k].id)
                periods = range(0 if rules.carry_over else k, k + 1)
                cap = self.caps[r][k] * SCALE
                yield Total(name, Measure.SPEND, everyone, periods, cap, resource=r, weights=self.prices_in(r, k))

    def words(self, project: Project, row: Total) -> str:
        return f"period {project.periods[row.periods[-1]].id} must leave enough for overruns"

    def markup(self, plan: Exposure) -> Array:
        """By period and resource, what these prices add to a plan's stated spending."""
        costs = plan.costs
        resource = plan.costs.column % len(self.prices)
        added = costs.amount * (np.array(self.prices, dtype=float)[resource, costs.activity] / SCALE - 1)
        return plan.judged(costs.total(added).reshape(plan.shape))

    def imposed(self, project: Project) -> Project:
        """The project under these prices. Any plan for it must still be checked against the real one.

        Where no rule but the budgets reads a cost, the prices and the caps simply take the place of the costs and
        the budgets, so that a plain project stays one that the fast search can take.
        """
        spending = any(limit.min_spend is not None or limit.max_spend is not None for limit in project.limits)
        if spending or project.added or project.history:
            return trusted_copy(project, added=(*project.added, self))
        caps = np.array(self.caps, dtype=object)
        if project.carry_over:  # spending so far never falls, so a later cap holds for the periods before it too
            caps = np.diff(np.minimum.accumulate(caps[:, ::-1], axis=1)[:, ::-1], axis=1, prepend=0)
        budgets = (tuple(ratio(cap * SCALE, 1) for cap in period) for period in caps.T.tolist())
        return trusted_copy(
            project,
            activities=tuple(map(_priced, project.activities, zip(*self.prices, strict=True))),
            periods=tuple(p._replace(budget=budget) for p, budget in zip(project.periods, budgets, strict=True)),
        )


@dataclass(eq=False)
class PricingByPeriod(Pricing):
    """Each cap has prices of its own, in place of `prices`."""

    by_period: list[list[list[int]]]
    """By period, resource and activity."""

    def prices_in(self, r: int, k: int) -> list[int]:
        return self.by_period[k][r]

    def markup(self, plan: Exposure) -> Array:
        return np.asarray(((np.array(self.by_period) / SCALE - 1) * plan.by_activity()).sum(axis=2))

    def imposed(self, project: Project) -> Project:
        return trusted_copy(project, added=(*project.added, self))


def _priced(activity: Activity, prices: tuple[int, ...]) -> Activity:
    def times(cost: Amounts) -> Amounts:
        return tuple(ratio(amount * price, 1) for amount, price in zip(cost, prices, strict=True))

    return activity._replace(cost=times(activity.cost), profile=tuple(map(times, activity.profile)))


class Terms:
    """What pricings of one project are made from."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.ranges = ranges(project, "cost_range")
        self.spread = Spread.of(self.ranges)
        budgets = np.array([period.budget for period in project.periods], dtype=object)
        self.budgets = budgets.cumsum(axis=0) if project.carry_over else budgets
        """Exact, by period and resource."""
        largest = [
            tuple(map(max, *a.profile)) if a.profile and not project.carry_over else a.cost for a in project.activities
        ]
        self.largest = np.array(largest, dtype=float).reshape(-1, len(project.resources)).T
        """By resource and activity, the most that can count against one budget."""

    def pricing(self, prices: list[list[int]], shifts: Array | float = 0.0) -> Pricing:
        """The caps are the budgets plus these shifts, rounded up to the last digit that a priced cost can have."""
        caps = []
        moved = np.broadcast_to(shifts, self.budgets.shape)
        for budgets, shift, scale in zip(self.budgets.T.tolist(), moved.T, self.project.scaled.cost_scale, strict=True):
            steps = (Fraction(math.ceil(Fraction(step) * scale * SCALE), scale * SCALE) for step in shift.tolist())
            caps.append([max(0, budget + step) for budget, step in zip(budgets, steps, strict=True)])
        return Pricing(prices, caps)
