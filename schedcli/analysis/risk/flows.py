"""The maximum flow of `model.flows`, for many trials at once.

Every amount is an array with an entry for each trial. A set of trials is an int with a bit for each, so one search of
the network finds a shortest augmenting path for every trial. Trials mostly need the same few paths, and each path is
used by all that can use it. Amounts may be floats, or exact numbers in arrays of objects.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.spread import Array
from schedcli.model.flows import FundRules

TrialSet = int


def members(trials: TrialSet, count: int) -> Array:
    """A flag for each of so many trials."""
    packed = np.frombuffer(trials.to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(bool)


class _Amount:
    """What is owed, left over or free to be moved, and the trials in which there is any. None is without limit."""

    __slots__ = ("crumb", "some", "values")

    def __init__(self, values: Array | None, crumb: float) -> None:
        self.values = values
        self.crumb = crumb
        self.some: TrialSet = -1
        self.add(0)

    def add(self, change: Array | int) -> None:
        if self.values is not None:
            self.values += change
            self.some = int.from_bytes(np.packbits(self.values > self.crumb, bitorder="little").tobytes(), "little")


class _Arc(NamedTuple):
    """It leads from a node that needs money to one that could pass it some."""

    needs: int
    gives: int
    room: _Amount
    back: _Amount


class Unpaid(NamedTuple):
    """What the funds cannot pay of one period's claims, by trial, and one side of each trial's minimum cut."""

    amount: Array
    funds: dict[int, TrialSet]
    """The trials in which each fund has run out, and is needed."""
    claims: dict[tuple[int, int], TrialSet]
    """By class and period, the trials in which a claim competes for that money."""


class FlowBatch:
    """Pays one period after another. Later periods may change who paid for an earlier one, but never how much.

    An amount of at most `crumb` counts as nothing, so that the rounding of floats is no shortfall.
    """

    def __init__(self, terms: FundRules, crumb: float) -> None:
        self._terms = terms
        self._crumb = crumb
        self._period = 0
        self._arcs: list[list[_Arc]] = []
        """By the node that they leave."""
        self._left: dict[int, _Amount] = {}
        self._fund_at: dict[int, int] = {}
        self._claim_at: dict[int, tuple[int, int]] = {}
        self._latest: list[int] = []
        """Each fund's node in the last period so far."""
        self.steps = 0
        """How many arrays have been worked on."""

    def pay(self, money: Sequence[Array], claims: dict[int, Array]) -> Unpaid:
        """The next period, given what each fund gets and what each class claims. The arrays are used up."""
        terms = self._terms
        nothing = np.zeros_like(money[0])
        if not any(terms.carries):
            self._arcs = []
            self._left = {}
            self._fund_at = {}
            self._claim_at = {}
        self._latest = [self._add_fund(fund, amount) for fund, amount in enumerate(money)]
        owed: dict[int, _Amount] = {}
        for group in sorted(claims, key=lambda group: len(terms.payers[group])):
            node = self._add_node()
            claim = claims[group]
            self._claim_at[node] = group, self._period
            for fund in sorted(terms.payers[group], key=lambda fund: terms.carries[fund]):
                share = terms.shares[fund] if claim.dtype == object else float(terms.shares[fund])
                self._join(node, self._latest[fund], None if share == 1 else claim * share, nothing.copy())
            owed[node] = _Amount(claim, self._crumb)
            for arc in self._arcs[node]:
                self._augment(owed[node], [arc])
        while True:
            reached, paths = self._search(owed)
            if not paths:
                break
            for path in paths:
                self._augment(owed[path[0].needs], path)
        self._period += 1
        unpaid = sum(
            (each.values * (each.values > self._crumb) for each in owed.values() if each.values is not None), nothing
        )
        funds: dict[int, TrialSet] = {}
        for node in sorted(reached.keys() & self._fund_at.keys()):
            funds[self._fund_at[node]] = funds.get(self._fund_at[node], 0) | reached[node]
        return Unpaid(
            unpaid, funds, {place: reached[node] for node, place in self._claim_at.items() if node in reached}
        )

    def _add_node(self) -> int:
        self._arcs.append([])
        return len(self._arcs) - 1

    def _add_fund(self, fund: int, money: Array) -> int:
        """A fund that carries over passes on at once all that it has left. Its earlier period can take that back."""
        node = self._add_node()
        if self._period and self._terms.carries[fund]:
            carried = self._left.pop(self._latest[fund]).values
            self._join(node, self._latest[fund], None, carried)
            money += carried
        self._fund_at[node] = fund
        self._left[node] = _Amount(money, self._crumb)
        return node

    def _join(self, needs: int, gives: int, room: Array | None, passed: Array | None) -> None:
        there = _Amount(room, self._crumb)
        back = _Amount(passed, self._crumb)
        self._arcs[needs].append(_Arc(needs, gives, there, back))
        self._arcs[gives].append(_Arc(gives, needs, back, there))

    def _augment(self, owed: _Amount, path: list[_Arc]) -> None:
        limits = [owed, *(arc.room for arc in path), self._left[path[-1].gives]]
        if reduce(int.__and__, (limit.some for limit in limits)):
            amount = reduce(np.minimum, (limit.values for limit in limits if limit.values is not None))
            for arc in path:
                arc.back.add(amount)
            amount = -amount
            for limit in limits:
                limit.add(amount)
            self.steps += len(limits) + len(path)

    def _search(self, owed: dict[int, _Amount]) -> tuple[dict[int, TrialSet], list[list[_Arc]]]:
        """Breadth first from the unpaid claims: the trials in which each node is reached, and paths to spare money."""
        reached = {node: amount.some for node, amount in owed.items() if amount.some}
        entered: dict[int, list[tuple[TrialSet, _Arc]]] = {}
        paths: list[list[_Arc]] = []
        layer = dict(reached)
        while layer:
            following: dict[int, TrialSet] = {}
            for node, trials in layer.items():
                for arc in self._arcs[node]:
                    if (new := trials & arc.room.some) and (new := new & ~reached.get(arc.gives, 0)):
                        reached[arc.gives] = reached.get(arc.gives, 0) | new
                        following[arc.gives] = following.get(arc.gives, 0) | new
                        entered.setdefault(arc.gives, []).append((new, arc))
            for node in following.keys() & self._left.keys():
                paths += _paths_to(node, following[node] & self._left[node].some, entered, owed)
                following[node] &= ~self._left[node].some
            layer = {node: trials for node, trials in following.items() if trials}
        return reached, paths


def _paths_to(
    end: int, trials: TrialSet, entered: dict[int, list[tuple[TrialSet, _Arc]]], owed: dict[int, _Amount]
) -> Iterator[list[_Arc]]:
    """Paths of the search, until each of these trials can use one."""
    while trials:
        one = trials & -trials
        node = end
        path = []
        while arc := next((arc for those, arc in entered.get(node, ()) if those & one), None):
            path.append(arc)
            node = arc.needs
        yield path[::-1]
        trials &= ~reduce(int.__and__, (arc.room.some for arc in path), owed[node].some)
