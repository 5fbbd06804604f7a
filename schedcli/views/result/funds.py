"""Sources and uses: what each fund has, pays and keeps or loses, and who pays for each activity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from schedcli.model.accounts import accounts_of
from schedcli.model.funding import FundingRow
from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.model.project import Activity, Fund, Percent
from schedcli.model.result import Result
from schedcli.views.document import Cell, Grid
from schedcli.views.result.grids import apart
from schedcli.views.text import counted, figure

_MOST_GRANTS = 4
"""Of those with money unclaimed, so many get a sentence."""


class AccountLine(NamedTuple):
    """A line of an account. A balance has no total."""

    title: str
    figures: Sequence[Number]
    total: Number | None


class Account(NamedTuple):
    """One fund, or all of them, by period. In each period, the first four lists add up to the last four."""

    name: str
    brought_forward: Sequence[Number]
    budget: Sequence[Number]
    works_income: Sequence[Number]
    running_income: Sequence[Number]
    works: Sequence[Number]
    running: Sequence[Number]
    lost: Sequence[Number]
    carried_forward: Sequence[Number]

    @property
    def income(self) -> Number:
        return sum(self.works_income) + sum(self.running_income)

    @property
    def paid(self) -> list[Number]:
        return [works + running for works, running in zip(self.works, self.running, strict=True)]

    @property
    def unspent(self) -> Number:
        return sum(self.lost) + self.carried_forward[-1]

    def lines(self) -> Iterator[AccountLine]:
        """Those that say something."""
        carries = any(self.carried_forward)
        if carries:
            yield AccountLine("Brought forward", self.brought_forward, None)
        yield _with_total("Budget", self.budget)
        if any(self.works_income):
            yield _with_total("Income from works", self.works_income)
        if any(self.running_income):
            yield _with_total("Running income", self.running_income)
        yield _with_total("Paid for works", self.works)
        if any(self.running):
            yield _with_total("Paid for running", self.running)
        if any(self.lost) or not carries:
            yield _with_total("Lost", self.lost)
        if carries:
            yield AccountLine("Carried forward", self.carried_forward, self.carried_forward[-1])


class Payers(NamedTuple):
    """What each fund pays, in all the periods together, for an activity's work or for running it."""

    activity: Activity
    is_running: bool
    amounts: list[Number]


class SourcesAndUses:
    """The funds of a result that has funds and a schedule."""

    def __init__(self, result: Result) -> None:
        self.result, self.project = result, result.project

    @cached_property
    def accounts(self) -> list[Account]:
        """One for each fund. The last balance of a fund that carries over is shown as carried, not as lost."""
        count, accounts = len(self.project.periods), []
        running: dict[tuple[str, str], Number] = defaultdict(int)
        earned: dict[tuple[str, str], Number] = defaultdict(int)
        for row in filter(self._is_running, self.result.funding):
            (running if row.amount > 0 else earned)[row.fund, row.period] += magnitude(row.amount)
        for f, (fund, carries) in enumerate(zip(self.project.funds, accounts_of(self.result).carrying, strict=True)):
            rows = self.result.funds[f * count : (f + 1) * count]
            left, nothing = [row.left for row in rows], [0] * count
            account = Account(
                name=fund.id,
                brought_forward=[row.brought_forward for row in rows],
                budget=fund.budget,
                works_income=[row.income - earned[fund.id, row.period] for row in rows],
                running_income=[earned[fund.id, row.period] for row in rows],
                works=[row.spent + row.income - running[fund.id, row.period] for row in rows],
                running=[running[fund.id, row.period] for row in rows],
                lost=nothing if carries else left,
                carried_forward=left if carries else nothing,
            )
            accounts.append(account)
        return accounts

    @cached_property
    def in_all(self) -> list[Account]:
        """The sum of the accounts, if there are several."""
        return [summed("All funds", self.accounts)] if len(self.accounts) > 1 else []

    @cached_property
    def payers(self) -> list[Payers]:
        """The works in the project's order, and then the running costs."""
        project = self.project
        column = {fund.id: f for f, fund in enumerate(project.funds)}
        paid: dict[tuple[bool, int], list[Number]] = defaultdict(lambda: [0] * len(column))
        for row in self.result.funding:
            paid[self._is_running(row), project.activity_position[row.activity]][column[row.fund]] += row.amount
        return [Payers(project.activities[i], running, amounts) for (running, i), amounts in sorted(paid.items())]

    def accounts_grid(self) -> Grid:
        periods = apart([period.id for period in self.project.periods], ["fund", "line", "total"], "period {}")
        rows = [
            (account.name, line.title, *line.figures, line.total)
            for account in (*self.accounts, *self.in_all)
            for line in account.lines()
        ]
        return Grid("Sources and uses", ["fund", "line", *periods, "total"], rows)

    def payers_grid(self) -> Grid:
        named, has_running = self.project.uses("name"), self.project.uses("running")
        start = ["activity", *["name"] * named, *["for"] * has_running]
        funds = apart([fund.id for fund in self.project.funds], [*start, "total", "share"], "fund {}")
        rows: list[list[Cell]] = []
        for activity, is_running, amounts in self.payers:
            row: list[Cell] = [activity.id, *[activity.name] * named, *[_purpose(is_running)] * has_running]
            rows.append([*row, *(amount or None for amount in amounts), sum(filter(None, amounts))])
        spent = self.spent()
        totals: list[Cell] = ["Spent", *[None] * (len(start) - 1), *spent, sum(spent)]
        return Grid("Who pays", [*start, *funds, "total"], rows, [totals])

    def payments_grid(self) -> Grid:
        """Every payment, for a pivot table."""
        rows = [
            (row.activity, _purpose(self._is_running(row)), row.period, row.fund, row.amount)
            for row in self.result.funding
        ]
        return Grid("Payments", ["activity", "for", "period", "fund", "amount"], rows)

    def spent(self) -> list[Number]:
        """By each fund, less its income."""
        return [sum(account.paid) - account.income for account in self.accounts]

    def remarks(self) -> Iterator[str]:
        """Grant money that is left unclaimed, the most first, and income that no fund receives."""
        grants = [f for f, fund in enumerate(self.project.funds) if _is_grant(fund) and self.accounts[f].unspent]
        grants.sort(key=lambda f: -self.accounts[f].unspent)
        yield from map(self._unclaimed, grants[:_MOST_GRANTS])
        if rest := grants[_MOST_GRANTS:]:
            amount = sum(self.accounts[f].unspent for f in rest)
            yield f"Also unclaimed: {figure(amount)} of {counted(len(rest), 'other fund')}."
        if (stray := sum(self.spent()) - sum(period.spent[0] for period in self.result.periods)) > 0:
            yield f"Income of {figure(stray)} goes to no fund, because none may pay for the activities that bring it."

    def _unclaimed(self, f: int) -> str:
        fund, account = self.project.funds[f], self.accounts[f]
        had = sum(account.budget) + account.income
        said = f"Unclaimed: {figure(account.unspent)} of the {figure(had)} in {fund.id}."
        if 0 < fund.max_share < 1:
            costs = ratio(account.unspent, fund.max_share)
            said += (
                f" At {Percent(fund.max_share)}, claiming it takes {figure(costs)} of eligible costs, "
                f"with a match of {figure(costs - account.unspent)}."
            )
        if general := next((other for other in self.project.funds[:f] if not _is_grant(other)), None):
            said += f" It is listed after {general.id}, which is therefore used first."
        return said

    def _is_running(self, row: FundingRow) -> bool:
        """An activity has no work in the periods in which it costs money to run."""
        finish = accounts_of(self.result).work.finish[self.project.activity_position[row.activity]]
        return finish is not None and self.project.period_position[row.period] > finish


def summed(name: str, accounts: Sequence[Account]) -> Account:
    _, *lines = zip(*accounts, strict=True)
    return Account(name, *([sum(figures) for figures in zip(*line, strict=True)] for line in lines))


def _is_grant(fund: Fund) -> bool:
    """Whether it has strings: it pays only a share, or only for some activities."""
    return fund.max_share < 1 or bool(fund.where) or fund.activities is not None


def _purpose(is_running: bool) -> str:
    return "running" if is_running else "works"


def _with_total(title: str, figures: Sequence[Number]) -> AccountLine:
    return AccountLine(title, figures, sum(figures))
