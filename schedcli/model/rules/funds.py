"""`funds`: what a plan spends of the first resource can be paid from funds that may pay for it."""

from collections.abc import Iterator, Sequence

from schedcli.model.entries import Overspent
from schedcli.model.flows import Shortfall
from schedcli.model.funding import CostPiece, Funding, Payers, pieces_of, receives, terms_of
from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.model.phrases import amount, listed, named, span
from schedcli.model.project import Percent, Project, Rules
from schedcli.model.rules.rows import Measure, OwnCosts, Payment, Total
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work


class Funds(Rule):
    key = "funds"

    def applies(self, project: Project, rules: Rules) -> bool:
        return bool(project.funds)

    def violations(self, work: Work) -> Iterator[Violation]:
        funding = Funding(work)
        rounded = sum(work.allowance[0]) * funding.scale
        for shortfall in funding.flow.shortfalls():
            if shortfall.amount > rounded:
                periods = {k for _, k in shortfall.claims}
                period = work.project.periods[min(periods)].id if len(periods) == 1 else None
                yield Violation(self.key, in_words(funding, shortfall), period=period)

    def rows(self, project: Project, rules: Rules) -> Iterator[Payment]:
        owing: dict[Payers, list[CostPiece]] = {}
        earning: list[list[CostPiece]] = [[] for _ in project.funds]
        for i in range(len(project.activities)):
            for piece in pieces_of(project, i):
                if max((*piece.costs, piece.running)) > 0:
                    owing.setdefault(piece.payers, []).append(piece)
                if min((*piece.costs, piece.running)) < 0 and receives(project, piece):
                    earning[piece.payers[0]].append(piece)
        terms, periods = terms_of(project, rules, list(owing)), range(len(project.periods))

        within_reach = []
        """For each fund and period, the most that it could have to spend."""
        for fund, pieces, carries in zip(project.funds, earning, terms.carries, strict=True):
            income = _most_income(project, pieces)
            within_reach.append([income + (sum(fund.budget[: k + 1]) if carries else fund.budget[k]) for k in periods])
        claims = []
        for number, (payers, pieces) in enumerate(owing.items(), 1):
            payable = sum(terms.shares[f] for f in payers) >= 1
            limits = [sum(within_reach[f][k] for f in payers) if payable else 0 for k in periods]
            claims.append(_by_period(project, ("claim", str(number)), pieces, 1, limits))
        funds = [
            _by_period(project, ("fund", fund.id), pieces, -1, fund.budget)
            for fund, pieces in zip(project.funds, earning, strict=True)
        ]
        # If any fund carries over, a period may spend what earlier ones left, so only the running sums must hold.
        pooled = [
            Total(
                ("funds", project.periods[k].id),
                Measure.SPEND,
                None,
                range(0 if any(terms.carries) else k, k + 1),
                sum(sum(fund.budget[0 if any(terms.carries) else k : k + 1]) for fund in project.funds),
                running=True,
            )
            for k in periods
        ]
        yield Payment(terms, claims, funds, pooled)

    def words(self, project: Project, row: Payment) -> str:
        return "the funds must pay for it all"

    def notes(self, project: Project, rules: Rules) -> Iterator[str]:
        if names := [project.activities[i].id for i in unpayable(project)]:
            them = "it" if len(names) == 1 else "them"
            yield f"Left unfunded, because no fund, nor set of funds, may pay for {them} in full: {listed(names)}."


def unpayable(project: Project) -> Iterator[int]:
    """The activities whose funds' shares do not come to the whole of a cost."""
    shares = [fund.max_share for fund in project.funds]
    for i in range(len(project.activities)):
        costly = (piece for piece in pieces_of(project, i) if max(piece.costs, default=0) > 0)
        if any(sum(shares[f] for f in piece.payers) < 1 for piece in costly):
            yield i


def _by_period(
    project: Project, name: tuple[str, ...], pieces: list[CostPiece], side: int, limits: Sequence[Number]
) -> list[Total]:
    """Totals of these pieces' amounts that are above 0 or, on the `side` of -1, below it."""
    clip = max if side > 0 else min
    own: dict[int, OwnCosts] = {}
    for piece in pieces:
        before = own.get(piece.activity, OwnCosts((), 0))
        costs = [*before.costs, *[0] * (len(piece.costs) - len(before.costs))]
        for step, cost in enumerate(piece.costs):
            costs[step] += clip(cost, 0)
        own[piece.activity] = OwnCosts(tuple(costs), before.running + clip(piece.running, 0))
    members, figures = list(own), list(own.values())
    return [
        Total((*name, period.id), Measure.SPEND, members, [k], limit, running=True, figures=figures)
        for k, (period, limit) in enumerate(zip(project.periods, limits, strict=True))
    ]


def _most_income(project: Project, pieces: list[CostPiece]) -> Number:
    """More than these pieces could bring in over the whole plan."""
    amounts = (amount for piece in pieces for amount in (*piece.costs, piece.running * len(project.periods)))
    return magnitude(sum(amount for amount in amounts if amount < 0)) * max(project.price_levels.values())


def in_words(funding: Funding, shortfall: Shortfall) -> str:
    """Which funds fall short of which activities, when, and by how much. The dearest activities are named first."""
    project, classes = funding.project, list(funding.claimants.items())
    claimed: dict[int, Number] = {}
    for group, k in shortfall.claims:
        for i, claim in classes[group][1][k].items():
            claimed[i] = claimed.get(i, 0) + claim
    who = listed([named(project.activities[i].id) for i in sorted(claimed, key=lambda i: -claimed[i])], most=6)
    periods = [k for _, k in shortfall.claims]
    when, short = span(project, min(periods), max(periods)), amount(project, 0, ratio(shortfall.amount, funding.scale))

    own = {f for f, fund in enumerate(project.funds) if not isinstance(fund, Overspent)}
    spent = sorted({f for f, _ in shortfall.funds} & own)
    capped = sorted({f for group, _ in shortfall.claims for f in classes[group][0]}.difference(spent) & own)
    caps = listed([f"{project.funds[f].id} may pay only {Percent(project.funds[f].max_share)}" for f in capped])
    if not spent:
        return f"{short} of {who} in {when} has no payer, since {caps or 'no fund may pay for it'}"
    names = listed([project.funds[f].id for f in spent])
    funds = f"the fund {names} falls" if len(spent) == 1 else f"the funds {names} fall"
    return f"{funds} {short} short of {who} in {when}" + (f", and {caps}" if caps else "")
