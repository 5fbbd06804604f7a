"""Branch and price: a search tree in which every node has the pattern bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schedcli.solvers.chain.incumbent import ChainIncumbent
from schedcli.solvers.chain.packing.bins import MOST_UNDECIDED, Bins
from schedcli.solvers.chain.packing.master import Master, Mixture
from schedcli.solvers.chain.packing.pricing import rounding
from schedcli.solvers.chain.turns import Work
from schedcli.solvers.common.arrays import Flags, Floats, Indices

WHOLE = 1e-6
"""A share this close to 0 or 1 is taken as whole."""
MOST_CELLS = 50_000_000
"""In the nodes that wait. Beyond this the search stays depth first, so that they grow no more."""
STRIDE = 8
"""A dive closes one period at a time, and one more for each so many that are in doubt."""


class PackingNode(NamedTuple):
    allowed: Flags
    bound: float
    multipliers: Floats


Branching = Callable[[Bins, Master, Floats], list[Flags]]
"""From the shares of the master's columns, the places allowed in each child. The last is searched first."""


class PackingTree:
    """A search of some `items` in some `periods`. The `rest` of an assignment stays as it is."""

    def __init__(
        self, best: ChainIncumbent, items: Indices, periods: Indices, rest: Indices, multipliers: Floats
    ) -> None:
        self.best, self.items, self.periods = best, items, periods
        self.rest = rest.copy()
        self.rest[items] = best.instance.periods
        self.offset = best.instance.value(self.rest)
        self.bins = Bins.of(best.instance, items, periods)
        self.nodes = [PackingNode(self.bins.allowed, math.inf, multipliers[items])]
        """What is left to search, the next node last."""
        self.size = float(self.bins.q.max() * np.abs(self.bins.effect).sum())
        self.step = max(1.0, 8 * rounding(self.bins) * self.size)
        """The least improvement that is looked for: one unit, unless rounding blurs so small a difference."""
        self.master = Master(self.bins, self.best.clock)

    @property
    def target(self) -> float:
        """What the items must earn to beat the best so far."""
        return -2 * self.size - 1 if self.best.value is None else float(self.best.value - self.offset) + self.step

    def prove(self) -> Work:
        """Search to the end, and record each bound on the way. The tree must hold every better assignment."""
        for work in self._search(on_items):
            self.best.tighten(self.offset + max([self.target, *(node.bound for node in self.nodes)]))
            yield work
        self.best.exhaust(0 if self.step == 1 else math.ceil(self.step))

    def dive(self) -> Work:
        """Look for a better assignment, with little backtracking."""
        return self._search(on_patterns, len(self.periods) + 10)

    def _search(self, branching: Branching, nodes: float = math.inf) -> Work:
        """Depth first. A search for a proof goes on from the highest bound whenever it reaches a dead end."""
        while self.nodes and nodes > 0:
            node = self.nodes[-1]
            children = []
            if node.bound >= self.target and (bins := self._narrowed(node.allowed)) is not None:
                nodes -= 1
                if bins.fixed.all():
                    self._offer(bins.place)
                else:
                    mixture = yield from self.master.solve(bins, node.multipliers, self.target)
                    bound = min(node.bound, mixture.bound)
                    children = [
                        PackingNode(a, bound, mixture.multipliers) for a in self._children(bins, mixture, branching)
                    ]
            self.nodes[-1:] = children
            if not children and branching is on_items and len(self.nodes) * node.allowed.size < MOST_CELLS:
                self.nodes.sort(key=lambda node: node.bound)
            yield 300

    def _narrowed(self, allowed: Flags) -> Bins | None:
        bins = self.bins.only(allowed)
        return bins and bins.worth(self.target - rounding(self.bins) * self.size)

    def _children(self, bins: Bins, mixture: Mixture, branching: Branching) -> list[Flags]:
        places = self.master.places(mixture.shares)
        if (places.max(axis=0) > 1 - WHOLE).all():
            self._offer(places.argmax(axis=0))
        hopeless = mixture.bound - mixture.excess < self.target
        # Ruling out single periods would cost the periods their shared table, so an item is ruled out of all or none.
        hopeless[:-1] &= (hopeless | ~bins.allowed)[:-1].all(axis=0)
        if mixture.bound < self.target or (narrower := self._narrowed(bins.allowed & ~hopeless)) is None:
            return []
        return [narrower.allowed] if narrower.fixed.all() else branching(narrower, self.master, mixture.shares)

    def _offer(self, places: Indices) -> None:
        assignment = self.rest.copy()
        assignment[self.items] = np.append(self.periods, self.best.instance.periods)[places]
        self.best.offer(assignment)


def on_items(bins: Bins, master: Master, shares: Floats) -> list[Flags]:
    """An item has a place or it has not, which misses nothing. Whether to fund an item is settled before when."""
    places = master.places(shares)
    doubt = np.where(bins.allowed & ~bins.fixed, np.minimum(places, 1 - places), -np.inf)
    if doubt[-1].max() > WHOLE:
        doubt[:-1] = -np.inf
    place, item = np.unravel_index((doubt * bins.cost).argmax(), doubt.shape)
    there, elsewhere = bins.allowed.copy(), bins.allowed.copy()
    there[:, item] = np.arange(len(there)) == place
    elsewhere[place, item] = False
    return [elsewhere, there] if places[place, item] > 0.5 else [there, elsewhere]


def on_patterns(bins: Bins, master: Master, shares: Floats) -> list[Flags]:
    """Close periods on the patterns with the largest shares, or else do without the first. This dives, and may miss."""
    unfunded = master.places(shares)[-1, bins.undecided]
    if len(unfunded) <= MOST_UNDECIDED and (np.minimum(unfunded, 1 - unfunded) > WHOLE).any():
        return on_items(bins, master, shares)
    dive, other = bins.allowed.copy(), bins.allowed.copy()
    partial = np.flatnonzero((shares > WHOLE) & (shares < 1 - WHOLE) & (master.members & ~bins.fixed).any(axis=1))
    # Patterns of many items are the easiest to rearrange, so they are better left to the end.
    partial = partial[np.argsort(0.2 * master.members[partial].sum(axis=1) - shares[partial], kind="stable")]
    if not len(partial):
        return []
    for column in partial[: 1 + len(set(master.period[partial].tolist())) // STRIDE]:
        k, members = master.period[column], master.members[column]
        if dive[k, members].all():
            dive[:, members] = False
            dive[k] = members
    other[master.period[partial[0]], (master.members[partial[0]] & ~bins.fixed).argmax()] = False
    return [other, dive]
