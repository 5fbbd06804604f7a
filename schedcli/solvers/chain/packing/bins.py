"""A choice of periods for whole activities, each period with a budget of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, subset_sums, sum_by

MOST_UNDECIDED = 15


@dataclass(frozen=True)
class Bins:
    """Items in falling order of cost, and where each may go. One that has a single place left is *fixed*."""

    q: Floats
    budget: Whole
    effect: Floats
    cost: Whole
    allowed: Flags
    """A row for each period and one for never, and a column for each item."""

    @staticmethod
    def of(instance: ChainInstance, rows: Indices, periods: Indices) -> "Bins":
        """Those items of the instance, which must be in falling order of cost, in those periods."""
        items, budget, column = instance.items[rows], instance.budget[periods], periods[:, None]
        fits = (items.first <= column) & (column <= items.last) & (items.cost <= budget[:, None])
        return Bins(instance.weights[periods], budget, items.worth, items.cost, np.vstack([fits, items.optional]))

    @cached_property
    def fixed(self) -> Flags:
        return np.asarray(self.allowed.sum(axis=0) == 1)

    @cached_property
    def undecided(self) -> Flags:
        """Whether each item may yet be funded or not."""
        return np.asarray(self.allowed[-1] & ~self.fixed)

    @cached_property
    def place(self) -> Indices:
        """The first place of each item: the only one, if it is fixed."""
        return np.asarray(self.allowed.argmax(axis=0))

    @cached_property
    def room(self) -> Whole:
        """What the fixed items leave of each budget."""
        return np.asarray(self.budget - sum_by(self.place[self.fixed], self.cost[self.fixed], len(self.allowed))[:-1])

    def only(self, allowed: Flags) -> "Bins | None":
        """With these places, less those that the fixed items leave no room for. None if no assignment is left."""
        bins = replace(self, allowed=allowed)
        while allowed.any(axis=0).all() and (bins.room >= 0).all():
            too_dear = allowed[:-1] & ~bins.fixed & (self.cost > bins.room[:, None])
            if not too_dear.any():
                return bins
            allowed = allowed.copy()
            allowed[:-1] &= ~too_dear
            bins = replace(self, allowed=allowed)
        return None

    def worth(self, least: float) -> "Bins | None":
        """Without the choices of what to fund that cannot earn `least`, even with all the open periods as one.

        The pattern bound mixes sets of items, so it can spend every budget in full where no one set does. Once few
        items may still be funded or not, each of their subsets is tried against the total of the rooms.
        """
        undecided = self.undecided
        placed = self.allowed[:-1] & ~self.fixed
        if not 0 < np.count_nonzero(undecided) <= MOST_UNDECIDED:
            return self
        value = np.where(self.allowed[:-1], np.outer(self.q, self.effect), -np.inf).max(axis=0)
        room = self.room[placed.any(axis=1)].sum() - self.cost[~self.allowed[-1] & ~self.fixed].sum()
        earned = subset_sums(value[undecided]) + value[~self.allowed[-1]].sum()
        sets = np.flatnonzero((subset_sums(self.cost[undecided]) <= room) & (earned >= least))
        if not len(sets):
            return None
        allowed = self.allowed.copy()
        bits = 1 << np.arange(np.count_nonzero(undecided))
        allowed[:-1, undecided] &= np.bitwise_or.reduce(sets) & bits > 0
        allowed[-1, undecided] = np.bitwise_and.reduce(sets) & bits == 0
        return self.only(allowed)
