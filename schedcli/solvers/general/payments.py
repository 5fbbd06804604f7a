"""The funds in an instance: which of its totals they are, and the continuous columns by which they pay."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.model.flows import Flow, FundRules
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.general.linear import Constraint, Model, Values


class FundTotals(NamedTuple):
    """The totals of a `Payment` row, by their positions. Each range has one for each period.

    Taken by themselves, as most methods take them, they are only a relaxation: each class could be paid if it had its
    funds to itself, and all spending is within the sum of the funds. `flow` decides exactly.
    """

    terms: FundRules
    claims: list[range]
    funds: list[range]
    pooled: range

    @property
    def first(self) -> int:
        """These totals come after all others."""
        return [*self.claims, *self.funds][0].start

    def flow(self, usage: Sequence[Number], limit: Sequence[Number]) -> Flow:
        money = [[limit[t] - usage[t] for t in rows] for rows in self.funds]
        return Flow(self.terms, money, [[usage[t] for t in rows] for rows in self.claims])


class PaymentColumns:
    """Adds the flow to a model: what each class is owed, what each fund pays it, and what each fund carries over.

    A class may be owed more here than it claims. That gains nothing, since its payments can then all be scaled down.
    """

    def __init__(
        self, funding: FundTotals, model: Model, totals: list[Constraint], limit: Sequence[Number], most: int
    ) -> None:
        """`totals` are the rows of the instance's totals, and are changed. All claims together are below `most`."""
        self.funding, self.model, self._most = funding, model, most
        self.owed: dict[tuple[int, int], int] = {}
        self.pays: dict[tuple[int, int, int], int] = {}
        self.carried: dict[tuple[int, int], int] = {}
        for group, rows in enumerate(funding.claims):
            for k, t in enumerate(rows):
                # The flow implies the claim's own limit, so that goes. What activities that are held claim stays.
                totals[t] = totals[t]._replace(limit=totals[t].limit - limit[t])
                if totals[t].terms or totals[t].limit:
                    self._add_claim(group, k, totals[t], [totals[fund[k]] for fund in funding.funds])
        for fund, rows in enumerate(funding.funds):
            if funding.terms.carries[fund]:
                for k, t in enumerate(rows[:-1]):
                    column = self.carried[fund, k] = model.amount(("carry", fund, k), most)
                    totals[t].terms[column], totals[t + 1].terms[column] = 1, -1

    def _add_claim(self, group: int, k: int, claim: Constraint, funds: list[Constraint]) -> None:
        model, terms = self.model, self.funding.terms
        owed = self.owed[group, k] = model.amount(("owed", group, k), self._most)
        claim.terms[owed] = -1
        covered = {owed: 1}
        for fund in terms.payers[group]:
            pays = self.pays[fund, group, k] = model.amount(("pay", fund, group, k), self._most)
            funds[fund].terms[pays], covered[pays] = 1, -1
            if (share := terms.shares[fund]) < 1:
                model.rows.append(
                    Constraint(("cap", fund, group, k), {pays: share.denominator, owed: -share.numerator}, 0)
                )
        model.rows.append(Constraint(("covered", group, k), covered, 0))

    def values(self, usage: Sequence[Number], limit: Sequence[Number]) -> Values:
        """For a schedule that can be paid. A fund carries over only what it will need."""
        funding, flow = self.funding, self.funding.flow(usage, limit)
        values = {column: usage[funding.claims[group][k]] for (group, k), column in self.owed.items()}
        short = {(fund, k): usage[t] - limit[t] for fund, rows in enumerate(funding.funds) for k, t in enumerate(rows)}
        for (fund, group, k), column in self.pays.items():
            values[column] = flow.paid(fund, group, k)
            short[fund, k] += values[column]
        for (fund, k), column in reversed(self.carried.items()):
            values[column] = ratio(max(0, short[fund, k + 1]), 1)
            short[fund, k] += values[column]
        return {column: value for column, value in values.items() if value}
