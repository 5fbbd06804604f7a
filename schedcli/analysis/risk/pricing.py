"""The chance constraints made linear: each cost is priced at some multiple of itself, against other budgets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.spread import Array, Spread, ranges
from schedcli.analysis.risk.trials import Exposure
from schedcli.model.funding import Funding, pieces_of, terms_of
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import COST, Activity, Amounts, Project, Rules, trusted_copy, with_added
from schedcli.model.rules import Rule
from schedcli.model.rules.funds import Funds
from schedcli.model.rules.rows import Measure, OwnCosts, Payment, Total
from schedcli.model.rules.switches import has_negative_amounts
from schedcli.model.work import Part, Violation, Work

SCALE = 10_000
"""Prices are whole numbers of these parts of the stated cost."""


class MarkUps(NamedTuple):
    """By activity: the price of its costs, and of those among them that are below 0. Running costs stay as stated."""

    costs: list[int]
    income: list[int]

    def of(self, i: int, amount: Number) -> Number:
        return ratio(amount * (self.costs[i] if amount > 0 else self.income[i]), 1)


@dataclass(eq=False)
class PricedFunds(Rule):
    """The priced costs can be paid from these budgets, which take the place of the funds' own."""

    project: Project
    prices: MarkUps
    budgets: list[list[Number]]
    """By fund and period, in the units of the stated costs."""
    key = "confidence"

    @cached_property
    def _priced(self) -> Project:
        """Only its first resource means anything."""
        project = self.project
        funds = (
            fund._replace(budget=tuple(ratio(amount * SCALE, 1) for amount in budget))
            for fund, budget in zip(project.funds, self.budgets, strict=True)
        )
        activities = _priced(project, [self.prices] * len(project.resources))
        return trusted_copy(project, activities=activities, funds=tuple(funds))

    def applies(self, project: Project, rules: Rules) -> bool:
        return True

    def violations(self, work: Work) -> Iterator[Violation]:
        plan = [Part(i, k, share) for i in range(len(work.start)) for k, share in work.shares(i).items()]
        if not Funding(Work(self._priced, work.rules, plan, work.budget, 0)).flow.complete:
            yield Violation(self.key, "the funds leave too little for overruns")

    def rows(self, project: Project, rules: Rules) -> Iterator[Payment]:
        figures = []
        for i in range(len(project.activities)):
            pieces = pieces_of(self._priced, i)
            costs = zip(*(piece.costs for piece in pieces if piece.costs), strict=True)
            figures.append(OwnCosts(tuple(map(sum, costs)), sum(piece.running for piece in pieces)))
        for payment in Funds().rows(self._priced, rules):
            yield replace(payment, pooled=[replace(total, figures=figures) for total in payment.pooled])

    def words(self, project: Project, row: Payment) -> str:
        return "the funds must leave enough for overruns"


@dataclass(eq=False)
class Pricing(Rule):
    """No period's priced spending passes its cap. With carry-over, both count from the first period."""

    prices: list[MarkUps]
    """By resource."""
    caps: list[list[Number]]
    """By resource and period, in the units of the stated costs."""
    funds: PricedFunds | None = field(default=None, kw_only=True)
    key = "confidence"

    def prices_in(self, r: int, k: int) -> MarkUps:
        """Those that count against the cap of this resource and period."""
        return self.prices[r]

    def applies(self, project: Project, rules: Rules) -> bool:
        return not project.pooled

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for r, caps in enumerate(self.caps):
            paid: list[list[tuple[int, Number]]] = [[] for _ in caps]
            for i in (i for i, start in enumerate(work.start) if start is not None):
                for k, amount in work.paid(i, r).items():
                    paid[k].append((i, amount))
            for k, total in enumerate(self._totals(r, paid, work.rules.carry_over)):
                upkeep = sum(work.upkeep[r][0 if work.rules.carry_over else k : k + 1])
                if total > (caps[k] - upkeep) * SCALE and k >= project.history:
                    period = project.periods[k].id
                    yield Violation(self.key, f"period {period} leaves too little for overruns", period=period)

    def _totals(self, r: int, paid: list[list[tuple[int, Number]]], carry_over: bool) -> Iterator[Number]:
        """What counts against each period's cap, given what each activity is paid in each period."""
        total: Number = 0
        for k in range(len(paid)):
            prices = self.prices_in(r, k)
            running = carry_over and k > 0 and prices is self.prices_in(r, k - 1)
            periods = paid[: k + 1] if carry_over and not running else [paid[k]]
            total = total * running + sum(prices.of(i, amount) for period in periods for i, amount in period)
            yield total

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        """Weights are quicker than figures, but give all of an activity's amounts the same price."""
        everyone = range(len(project.activities))
        weighted = _only_costs(project)
        for r, resource in enumerate(project.resources):
            figures: dict[int, list[OwnCosts]] = {}
            for k in range(project.history, len(project.periods)):
                name = (self.key, resource, project.periods[k].id)
                periods = range(0 if rules.carry_over else k, k + 1)
                total = Total(name, Measure.SPEND, everyone, periods, self.caps[r][k] * SCALE, resource=r)
                prices = self.prices_in(r, k)
                if weighted:
                    yield replace(total, weights=prices.costs)
                    continue
                if id(prices) not in figures:
                    figures[id(prices)] = list(_figures(project, r, prices))
                yield replace(total, running=True, figures=figures[id(prices)])

    def words(self, project: Project, row: Total) -> str:
        return f"period {project.periods[row.periods[-1]].id} must leave enough for overruns"

    def markup(self, plan: Exposure) -> Array:
        """By period and resource, what these prices add to a plan's stated spending."""
        costs = plan.costs
        resource = plan.costs.column % len(self.prices)
        prices = np.array(self.prices, dtype=float)[resource, (costs.amount < 0).astype(int), costs.activity]
        added = costs.amount * (prices / SCALE - 1)
        return plan.judged(costs.total(added).reshape(plan.shape))

    def imposed(self, project: Project) -> Project:
        """The project under these prices. Any plan for it must still be checked against the real one.

        Where nothing but the budgets reads a cost, the prices and the caps simply take the place of the costs and
        the budgets, so that a plain project stays one that the fast search can take.
        """
        if _reads_costs(project) or project.added or project.history or project.funds or not _only_costs(project):
            return self._added_to(project)
        caps = np.array(self.caps, dtype=object)
        if project.carry_over:  # spending so far never falls, so a later cap holds for the periods before it too
            caps = np.diff(np.minimum.accumulate(caps[:, ::-1], axis=1)[:, ::-1], axis=1, prepend=0)
        budgets = (tuple(ratio(cap * SCALE, 1) for cap in period) for period in caps.T.tolist())
        return trusted_copy(
            project,
            activities=_priced(project, self.prices),
            periods=tuple(p._replace(budget=budget) for p, budget in zip(project.periods, budgets, strict=True)),
        )

    def _added_to(self, project: Project) -> Project:
        """A search takes one set of funds, so the priced ones stand in for the project's."""
        if self.funds is None:
            return with_added(project, self)
        return trusted_copy(project, funds=(), added=(*project.added, self, self.funds))


@dataclass(eq=False)
class PricingByPeriod(Pricing):
    """Each cap has prices of its own, in place of `prices`."""

    by_period: list[list[MarkUps]]
    """By period and resource."""

    def prices_in(self, r: int, k: int) -> MarkUps:
        return self.by_period[k][r]

    def markup(self, plan: Exposure) -> Array:
        return np.asarray(((np.array(self.by_period)[:, :, 0] / SCALE - 1) * plan.by_activity()).sum(axis=2))

    def imposed(self, project: Project) -> Project:
        return self._added_to(project)


def _reads_costs(project: Project) -> bool:
    """Whether the goal or a limit does. They must see the stated costs, and not the prices."""
    return project.goal.name == COST or any(
        limit.min_spend is not None or limit.max_spend is not None or limit.measure == COST for limit in project.limits
    )


def _only_costs(project: Project) -> bool:
    """Whether all that an activity spends is scaled by its draw, and is zero or more."""
    return not (project.income or project.uses("running") or has_negative_amounts(project))


def _priced(project: Project, by_resource: Sequence[MarkUps]) -> tuple[Activity, ...]:
    def priced(i: int, activity: Activity) -> Activity:
        def times(cost: Amounts) -> Amounts:
            return tuple(prices.of(i, amount) for amount, prices in zip(cost, by_resource, strict=True))

        return activity._replace(
            cost=times(activity.cost),
            profile=tuple(map(times, activity.profile)),
            running=tuple(ratio(amount * SCALE, 1) for amount in activity.running),
            draws=tuple((fund, tuple(by_resource[0].of(i, each) for each in costs)) for fund, costs in activity.draws),
        )

    return tuple(priced(i, activity) for i, activity in enumerate(project.activities))


def _figures(project: Project, r: int, prices: MarkUps) -> Iterator[OwnCosts]:
    for i, activity in enumerate(project.activities):
        running = activity.running[r] * SCALE if activity.running else 0
        yield OwnCosts(tuple(prices.of(i, cost[r]) for cost in activity.costs), running)


class Terms:
    """What pricings of one project are made from."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.ranges = ranges(project, "cost_range")
        self.spread = Spread.of(self.ranges)
        budgets = np.array([period.budget for period in project.periods], dtype=object)
        self.budgets = budgets.cumsum(axis=0) if project.carry_over else budgets
        """Exact, by period and resource."""
        self.carries = terms_of(project, project.rules(), []).carries
        """For each fund."""
        self.earns, self.spends = np.zeros((2, len(project.activities)), bool)
        """With income: whether each activity has an amount below 0, and whether it has one above 0."""
        if project.income:
            for i, activity in enumerate(project.activities):
                amounts = [each for costs in (*activity.costs, *dict(activity.draws).values()) for each in costs]
                self.earns[i] = min(amounts) < 0
                self.spends[i] = max(amounts) > 0
        self.largest = self._largest()
        """By resource and activity, the size of the most that can count against one budget, or against any funds."""

    def _largest(self) -> Array:
        project = self.project
        together = sum if project.carry_over or any(self.carries) else max
        sizes = [
            [together(map(abs, costs)) for costs in zip(*a.profile, strict=True)] if a.profile else a.cost
            for a in project.activities
        ]
        largest: Array = np.abs(np.array(sizes, dtype=float)).reshape(-1, len(project.resources)).T
        levels = project.price_levels
        largest[0] *= float(max(levels[later] for later in levels if later >= 0 or project.uses("priced_at")))
        return largest

    def pricing(self, prices: list[MarkUps], shifts: Array | float = 0.0) -> Pricing:
        """The caps are the budgets plus these shifts. The funds are left as they are stated."""
        caps = []
        moved = np.broadcast_to(shifts, self.budgets.shape)
        for r, (budgets, shift) in enumerate(zip(self.budgets.T.tolist(), moved.T.tolist(), strict=True)):
            shifted = [budget + self.rounded(step, r) for budget, step in zip(budgets, shift, strict=True)]
            caps.append([max(0, cap) for cap in shifted] if _only_costs(self.project) else shifted)
        return Pricing(prices, caps)

    def rounded(self, amount: float, r: int = 0) -> Number:
        """Up, to the last digit that a priced cost can have before inflation."""
        scale = self.project.scaled.cost_scale[r] * SCALE
        return Fraction(math.ceil(Fraction(amount) * scale), scale)

    def with_funds(self, pricing: Pricing, prices: MarkUps, shifts: Array | float = 0.0) -> Pricing:
        """The funds, if there are any, get these prices, and these shifts by fund and period."""
        project = self.project
        if not project.funds:
            return pricing
        moved = np.broadcast_to(shifts, (len(project.funds), len(project.periods))).tolist()
        budgets: list[list[Number]] = [
            [budget + max(self.rounded(step), -budget) for budget, step in zip(fund.budget, steps, strict=True)]
            for fund, steps in zip(project.funds, moved, strict=True)
        ]
        return replace(pricing, funds=PricedFunds(project, prices, budgets))
