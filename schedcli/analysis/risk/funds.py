"""What a plan asks of the funds, and what they cannot pay in each trial.

A draw scales an amount but never turns its sign, so each claim, and each fund's income, is a sum of draws.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.flows import FlowBatch, Unpaid, members
from schedcli.analysis.risk.spread import Array
from schedcli.model.funding import Funding
from schedcli.model.numbers import Number, ratio
from schedcli.model.work import Work

_CRUMB = 1e-13
"""The part of all the money that may be lost in rounding."""
_CELLS = 16_000_000
"""About the most arcs x trials that are held at once."""


class Shortfalls(NamedTuple):
    """What the funds could not pay in some trials."""

    amounts: Array
    """By trial and period, as they count against the period."""
    blame: Array
    """By period and column of `FundClaims`: the sum of that period's shortfalls in which the column had a part."""
    run_out: Array
    """For each fund, the number of trials in which it ran out and left something unpaid."""

    @classmethod
    def joined(cls, parts: Sequence["Shortfalls"]) -> "Shortfalls":
        amounts, blame, run_out = zip(*parts, strict=True)
        return cls(np.concatenate(amounts), np.sum(blame, axis=0), np.sum(run_out, axis=0))


class FundClaims:
    """Its columns are each class's claim in each period, and then each fund's income in each period, below 0.

    A period falls short by what the funds cannot pay of it. If any fund carries over, the periods share their money,
    and so it falls short by all that is unpaid up to its end. What is unpaid in frozen periods does not count.
    """

    def __init__(self, work: Work) -> None:
        project = work.project
        self.funding = Funding(work)
        self.history = project.history
        self.terms = self.funding.terms
        self.periods = len(project.periods)
        self.classes = len(self.terms.payers)
        self.budgets = np.array([fund.budget for fund in project.funds], dtype=object)
        scale = self.funding.scale
        self.uncertain: list[tuple[int, int, Number]] = []
        """Each (activity, column, amount) that a draw scales. Running costs, which come after the finish, are not."""
        stated: list[Number] = []
        sides = ((1, self.funding.claimants.values()), (-1, self.funding.earners))
        for sign, by_period in ((sign, row) for sign, rows in sides for row in rows):
            for k, amounts in enumerate(by_period):
                drawn = (i for i in amounts if k in work.shares(i))
                self.uncertain += [(i, len(stated), ratio(sign * amounts[i], scale)) for i in drawn]
                stated.append(ratio(sign * sum(amounts.values()), scale))
        self.stated = np.array(stated, dtype=object)
        self._allowance = sum(work.allowance[0])
        self._crumb = _CRUMB * float(np.abs(self.stated).sum())
        claimed = (self.stated[: self.classes * self.periods] > 0).reshape(self.classes, self.periods)
        self._claiming = [np.flatnonzero(column).tolist() for column in claimed.T]
        arcs = [sum(len(self.terms.payers[group]) + 1 for group in groups) for groups in self._claiming]
        held = sum(arcs) + 3 * self.budgets.size if self.cumulative else max(arcs) + len(self.budgets)
        self.batch = min(5000, max(100, _CELLS // (held + len(stated))))
        """How many trials to pay at once."""

    @property
    def cumulative(self) -> bool:
        return any(self.terms.carries)

    def payable(self, deviations: Sequence[Number]) -> Array:
        """For each period, whether nothing falls short if the columns are so far from their stated figures. Exact."""
        amounts = (self.stated + np.array(deviations, dtype=object))[:, None]
        unpaid = [each.amount for each in self._pay(FlowBatch(self.terms, 0), amounts, self.budgets)]
        return np.asarray(self._counted(np.array(unpaid))[:, 0] <= self._allowance)

    def shortfalls(self, deviations: Array) -> tuple[Shortfalls, float]:
        """From the columns' deviations by trial. With it comes the work that it took, in the clock's units."""
        count = len(deviations)
        flows = FlowBatch(self.terms, self._crumb)
        amounts = np.ascontiguousarray(deviations.T, dtype=float) + self.stated.astype(float)[:, None]
        unpaid = list(self._pay(flows, amounts, self.budgets.astype(float)))
        blame = np.zeros((self.periods, len(self.stated)))
        run_out = [0] * len(self.budgets)
        for k, (amount, funds, claims) in list(enumerate(unpaid))[self.history :]:
            earning = {(self.classes + fund, k): trials for fund, trials in funds.items()}
            for (row, period), trials in (claims | earning).items():
                blame[k, row * self.periods + period] = amount @ members(trials, count)
            for fund, trials in funds.items():
                run_out[fund] |= trials
        short = self._counted(np.array([each.amount for each in unpaid])).T
        short[short <= float(self._allowance)] = 0
        counts = np.array([trials.bit_count() for trials in run_out])
        return Shortfalls(short, blame, counts), (flows.steps + 3 * len(self.stated)) * (8 + count / 700)

    def _pay(self, flows: FlowBatch, amounts: Array, budgets: Array) -> Iterator[Unpaid]:
        by_row = amounts.reshape(-1, self.periods, amounts.shape[1])
        for k, groups in enumerate(self._claiming):
            money = [budget - income for budget, income in zip(budgets[:, k], by_row[self.classes :, k], strict=True)]
            yield flows.pay(money, {group: np.maximum(by_row[group, k], 0) for group in groups})

    def _counted(self, unpaid: Array) -> Array:
        """By period and trial."""
        unpaid[: self.history] = 0
        return unpaid.cumsum(axis=0) if self.cumulative else unpaid
