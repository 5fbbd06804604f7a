"""Who pays for a plan: what each activity claims of the funds, and one way to meet those claims."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from schedcli.model.entries import Overspent
from schedcli.model.flows import Flow, FundRules
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project, Rules
from schedcli.model.work import Work

Payers = tuple[int, ...]
"""Positions of funds, in the project's order. Activities with the same payers form a class."""


class CostPiece(NamedTuple):
    """A part of what an activity costs of the first resource, before inflation, and the funds that may pay it."""

    activity: int
    payers: Payers
    costs: tuple[Number, ...]
    """By period from its start."""
    running: Number


class FundingRow(NamedTuple):
    """What a fund pays for an activity in a period. Money that comes in to the fund is below 0."""

    activity: str
    period: str
    fund: str
    amount: Number


class FundRow(NamedTuple):
    """A fund's account for one period."""

    id: str
    period: str
    budget: Number
    spent: Number
    """Less `income`, so that it is the sum of the fund's rows of funding."""
    brought_forward: Number
    income: Number
    left: Number
    carries: bool
    """Whether what is left passes to a later period. Otherwise it is lost."""


def pieces_of(project: Project, i: int) -> list[CostPiece]:
    """An activity is one piece, unless it `draws` set amounts from particular funds."""
    activity, payers = project.activities[i], project.payers[i]
    running = activity.running[0] if activity.running else 0
    if not activity.draws:
        return [CostPiece(i, payers, tuple(cost[0] for cost in activity.costs), running)]
    last_resort = tuple(f for f in payers if isinstance(project.funds[f], Overspent))
    pieces = [
        CostPiece(i, tuple(f for f in payers if project.funds[f].id == fund) + last_resort, costs, 0)
        for fund, costs in activity.draws
    ]
    return [*pieces, CostPiece(i, payers, (), running)] if running else pieces


def receives(project: Project, piece: CostPiece) -> bool:
    """Whether there is a fund to take what the piece brings in. It is the first of its payers."""
    return bool(piece.payers) and not isinstance(project.funds[piece.payers[0]], Overspent)


def terms_of(project: Project, rules: Rules, classes: list[Payers]) -> FundRules:
    carries = [rules.carry_over if fund.carry_over is None else fund.carry_over for fund in project.funds]
    return FundRules(classes, [fund.max_share for fund in project.funds], carries)


class Funding:
    """A plan's claims on the funds, paid as far as they can be.

    What a piece costs in a period is claimed of its class's funds. If it is below 0, it goes to the first of them.
    Its amounts, and those of its `flow`, are in units of which `scale` make one, since whole numbers are far quicker.
    """

    def __init__(self, work: Work) -> None:
        self.project, periods = work.project, range(len(work.project.periods))
        self.claimants: dict[Payers, list[dict[int, Number]]] = {}
        """For each class and period, what each activity claims."""
        self.earners: list[list[dict[int, Number]]] = [[{} for _ in periods] for _ in self.project.funds]
        """For each fund and period, what each activity brings in."""
        cost_scale = self.project.scaled.cost_scale[0]
        price_levels, price_scale = self.project.whole_price_levels
        share_scale = math.lcm(*(fund.max_share.denominator for fund in self.project.funds))
        self.scale = cost_scale * price_scale * share_scale
        levels = {later: level * share_scale for later, level in price_levels.items()}
        for i, start in enumerate(work.start):
            if start is not None:
                for piece in pieces_of(self.project, i):
                    *costs, running = (int(cost * cost_scale) for cost in (*piece.costs, piece.running))
                    self._enter(piece, work.priced(i, costs, levels) | work.ran(i, running, levels))
        self.terms = terms_of(self.project, work.rules, list(self.claimants))
        self._money = [
            [budget * self.scale + sum(income.values()) for budget, income in zip(fund.budget, earners, strict=True)]
            for fund, earners in zip(self.project.funds, self.earners, strict=True)
        ]
        self._claims = [[sum(each.values()) for each in row] for row in self.claimants.values()]
        self.flow = Flow(self.terms, self._money, self._claims)

    def unpaid_by(self, count: int) -> Number:
        """The least that must stay unpaid of the claims of so many first periods, in the project's own units."""
        claims = [[claim if k < count else 0 for k, claim in enumerate(row)] for row in self._claims]
        return ratio(sum(short.amount for short in Flow(self.terms, self._money, claims).shortfalls()), self.scale)

    def _enter(self, piece: CostPiece, amounts: Mapping[int, Number]) -> None:
        if piece.payers not in self.claimants:
            self.claimants[piece.payers] = [{} for _ in self.project.periods]
        for k, amount in amounts.items():
            if amount > 0:
                claims = self.claimants[piece.payers][k]
                claims[piece.activity] = claims[piece.activity] + amount if piece.activity in claims else amount
            elif amount < 0 and receives(self.project, piece):
                income = self.earners[piece.payers[0]][k]
                income[piece.activity] = income.get(piece.activity, 0) - amount

    @cached_property
    def accounts(self) -> tuple[FundRow, ...]:
        """Fund by fund, and period by period."""
        rows, periods = [], self.project.periods
        for f, fund in enumerate(self.project.funds):
            brought: Number = 0
            for k, period in enumerate(periods):
                income = sum(self.earners[f][k].values())
                paid = sum(self.flow.paid(f, group, k) for group in range(len(self.claimants)))
                spent, income = ratio(paid - income, self.scale), ratio(income, self.scale)
                left, carries = (
                    ratio(brought + fund.budget[k] - spent, 1),
                    self.terms.carries[f] and k < len(periods) - 1,
                )
                rows.append(FundRow(fund.id, period.id, fund.budget[k], spent, brought, income, left, carries))
                brought = left if carries else 0
        return tuple(rows)

    @cached_property
    def rows(self) -> tuple[FundingRow, ...]:
        """In order of period, activity and fund."""
        amounts: dict[tuple[int, int, int], Number] = {}
        for f, row in enumerate(self.earners):
            amounts |= {(k, i, f): -income for k, earners in enumerate(row) for i, income in earners.items()}
        for group, (payers, row) in enumerate(self.claimants.items()):
            for k, claims in enumerate(row):
                for i, f, amount in self._shared_out(claims, {f: self.flow.paid(f, group, k) for f in payers}):
                    amounts[k, i, f] = amounts.get((k, i, f), 0) + amount
        project = self.project
        return tuple(
            FundingRow(project.activities[i].id, project.periods[k].id, project.funds[f].id, ratio(amount, self.scale))
            for (k, i, f), amount in sorted(amounts.items())
        )

    def _shared_out(self, claims: Mapping[int, Number], paid: dict[int, Number]) -> Iterator[tuple[int, int, Number]]:
        """Each (activity, fund, amount) of what the funds pay one class in one period, with few payers for each.

        An activity first takes from each fund what the activities after it could not take within that fund's share,
        and then the rest from the funds in order. The same proportions for all would fit, so this always does.
        """
        shares, later = self.terms.shares, sum(claims.values())

        def cap(f: int, claim: Number) -> Number:
            return ratio(claim * shares[f].numerator, shares[f].denominator)

        for i, claim in claims.items():
            later -= claim
            paid = {f: left for f, left in paid.items() if left}
            taken = {f: min(max(left - cap(f, later), 0), cap(f, claim)) for f, left in paid.items()}
            owed = claim - sum(taken.values())
            for f, left in paid.items():
                more = max(0, min(owed, left - taken[f], cap(f, claim) - taken[f]))
                owed -= more
                if amount := taken[f] + more:
                    paid[f] = left - amount
                    yield i, f, amount
