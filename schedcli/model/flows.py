"""Whether funds can pay what is claimed of them: a maximum flow, in exact numbers.

Money flows from each fund in each period, on to its later periods if it carries over, and to the claims of that period.
A claim is all that is owed in one period by the activities that may use the same funds. Funds, classes of activity and
periods go by position.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from schedcli.model.numbers import Number, ratio

Place = tuple[int, int]
"""A fund or a class, and a period."""


class FundRules(NamedTuple):
    """What does not depend on the plan."""

    payers: Sequence[Sequence[int]]
    """For each class, the funds that may pay."""
    shares: Sequence[Number]
    """For each fund, the most that it pays of a claim."""
    carries: Sequence[bool]


class Shortfall(NamedTuple):
    """These funds have paid these claims all that they may or can, and `amount` is still owed.

    It is one side of a minimum cut, so no other way to pay does better. Any other fund has paid its full share.
    """

    funds: list[Place]
    claims: list[Place]
    amount: Number


class Flow:
    """The most that can be paid of `claims[class][period]` from `money[fund][period]`.

    Each fund in turn pays all that it can. A later one may take over a claim from an earlier one, but only so that the
    earlier can pay another, so no fund ever pays less for what comes after it in the list.
    """

    def __init__(self, terms: FundRules, money: Sequence[Sequence[Number]], claims: Sequence[Sequence[Number]]) -> None:
        amounts = [amount for row in (*money, *claims) for amount in row]
        self._scale = math.lcm(*{amount.denominator for amount in amounts})
        self._scale *= math.lcm(*{share.denominator for share in terms.shares})
        self._periods = len(money[0])
        self._first_claim = len(money) * self._periods
        self._room: list[dict[int, int]] = [{} for _ in amounts]
        """The residual network. Its nodes are the funds' periods, and then the claims."""
        self._owed = [0] * self._first_claim + [int(amount * self._scale) for amount in amounts[self._first_claim :]]
        self._connect(terms)
        self._exhausted: set[int] = set()
        """The nodes from which no unpaid claim can be reached, now or later."""
        for node in range(self._first_claim):
            self._spend(node, int(amounts[node] * self._scale))

    @property
    def complete(self) -> bool:
        return not any(self._owed)

    def paid(self, payer: int, group: int, period: int) -> Number:
        """What a fund pays of one class's claim."""
        claim = self._first_claim + group * self._periods + period
        return ratio(self._room[claim].get(payer * self._periods + period, 0), self._scale)

    def top_up(self, fund: int, period: int) -> Number:
        """Give a fund in one period all the money that it can still pass on to unpaid claims, and say how much."""
        owed = sum(self._owed)
        self._spend(fund * self._periods + period, owed)
        return ratio(owed - sum(self._owed), self._scale)

    def shortfalls(self) -> Iterator[Shortfall]:
        """One for each set of claims that compete for the same money."""
        short = {node for node, owed in enumerate(self._owed) if owed}
        pending = list(short)
        for node in pending:  # all from which more money could reach an unpaid claim
            feeding = [other for other in self._room[node] if other not in short and self._room[other][node]]
            short.update(feeding)
            pending += feeding
        while unpaid := [node for node in sorted(short) if self._owed[node]]:
            part = [unpaid[0]]
            short.remove(unpaid[0])
            for node in part:
                joined = short.intersection(self._room[node])
                short -= joined
                part += joined
            first = self._first_claim
            yield Shortfall(
                [divmod(node, self._periods) for node in sorted(part) if node < first],
                [divmod(node - first, self._periods) for node in sorted(part) if node >= first],
                ratio(sum(self._owed[node] for node in part), self._scale),
            )

    def _connect(self, terms: FundRules) -> None:
        periods, unlimited = self._periods, 1 + sum(self._owed)
        for group, payers in enumerate(terms.payers):
            for k in range(periods):
                if self._owed[claim := self._first_claim + group * periods + k]:
                    for fund in payers:
                        share = terms.shares[fund]
                        self._join(
                            fund * periods + k, claim, unlimited if share == 1 else int(share * self._owed[claim])
                        )
        for fund, carries in enumerate(terms.carries):
            if carries:
                for k in range(periods - 1):
                    self._join(fund * periods + k, fund * periods + k + 1, unlimited)

    def _join(self, source: int, target: int, room: int) -> None:
        self._room[source][target], self._room[target][source] = room, 0

    def _spend(self, node: int, money: int) -> None:
        while money > 0 and (path := self._path_from(node)):
            steps = list(pairwise(path))
            amount = min(money, self._owed[path[-1]], *(self._room[source][target] for source, target in steps))
            for source, target in steps:
                self._room[source][target] -= amount
                self._room[target][source] += amount
            self._owed[path[-1]] -= amount
            money -= amount

    def _path_from(self, start: int) -> list[int]:
        """A shortest way to an unpaid claim (Edmonds and Karp's rule); empty if there is none."""
        came_from, queue = {start: start}, [start]
        for node in queue:
            for other, room in self._room[node].items():
                if room and other not in came_from and other not in self._exhausted:
                    came_from[other] = node
                    queue.append(other)
                    if self._owed[other]:
                        path = [other]
                        while path[-1] != start:
                            path.append(came_from[path[-1]])
                        return path[::-1]
        self._exhausted.update(queue)
        return []
