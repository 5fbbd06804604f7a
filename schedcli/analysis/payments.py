"""Whether the payments that a saved result lists are a way to pay for its plan. Any way will do, not only our own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from schedcli.model.funding import Funding, FundingRow
from schedcli.model.numbers import TOLERANCE, Number, magnitude, ratio, to_text
from schedcli.model.phrases import named
from schedcli.model.work import Work

_Place = tuple[int, int]
"""The positions of an activity and a period."""


def false_payments(work: Work, rows: Sequence[FundingRow]) -> Iterator[str]:
    """A clause for each thing that is wrong with the rows, for a plan that can be paid for."""
    project, funding = work.project, Funding(work)
    funds = {fund.id: f for f, fund in enumerate(project.funds)}
    stated: dict[_Place, dict[int, Number]] = defaultdict(lambda: defaultdict(int))
    for activity, period, fund, amount in rows:
        i, k, f = project.activity_position.get(activity), project.period_position.get(period), funds.get(fund)
        if i is None or k is None or f is None:
            unknown = f"fund {fund}" if f is None else f"activity {activity}" if i is None else f"period {period}"
            yield f"its funding names the {unknown}, which the project does not have"
            return
        stated[i, k][f] += amount
    yield from _of_activities(funding, stated)
    yield from _of_funds(funding, stated)


def _of_activities(funding: Funding, stated: dict[_Place, dict[int, Number]]) -> Iterator[str]:
    """Each is paid what it costs, by funds that may pay that much of it. A row is net of what it brings in."""
    project = funding.project
    owed: dict[_Place, Number] = defaultdict(int)
    open_to: dict[_Place, dict[int, Number]] = defaultdict(lambda: defaultdict(int))
    for payers, periods in funding.claimants.items():
        for k, claims in enumerate(periods):
            for i, claim in claims.items():
                owed[i, k] += ratio(claim, funding.scale)
                for f in payers:
                    open_to[i, k][f] += ratio(claim * project.funds[f].max_share, funding.scale)
    paid = defaultdict(dict, {place: dict(amounts) for place, amounts in stated.items()})
    for f, periods in enumerate(funding.earners):
        for k, earners in enumerate(periods):
            for i, income in earners.items():
                paid[i, k][f] = paid[i, k].get(f, 0) + ratio(income, funding.scale)
    for i, k in sorted(owed.keys() | paid.keys()):
        what = f"for {named(project.activities[i].id)} in period {project.periods[k].id}"
        slack = TOLERANCE * (owed[i, k] + sum(map(magnitude, stated.get((i, k), {}).values())))
        if magnitude(error := sum(paid[i, k].values()) - owed[i, k]) > slack:
            yield f"its funding pays {to_text(magnitude(error))} too {'much' if error > 0 else 'little'} {what}"
            continue
        for f, amount in paid[i, k].items():
            if not -slack <= amount <= open_to[i, k][f] + slack:
                may = f"from 0 to {to_text(most)}" if (most := open_to[i, k][f]) else "nothing"
                yield f"its funding has {project.funds[f].id} pay {to_text(amount)} {what}, where it may pay {may}"


def _of_funds(funding: Funding, stated: dict[_Place, dict[int, Number]]) -> Iterator[str]:
    project = funding.project
    spent: dict[tuple[int, int], Number] = defaultdict(int)
    for (_, k), amounts in stated.items():
        for f, amount in amounts.items():
            spent[f, k] += amount
    slack = TOLERANCE * sum(magnitude(amount) for amounts in stated.values() for amount in amounts.values())
    for f, fund in enumerate(project.funds):
        left: Number = 0
        for k, period in enumerate(project.periods):
            left = fund.budget[k] - spent[f, k] + (left if funding.terms.carries[f] else 0)
            if left < -slack:
                yield f"its funding overdraws {fund.id} by {to_text(-left)} in period {period.id}"
                break
