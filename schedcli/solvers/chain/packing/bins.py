"""A choice of periods for whole activities, each period with a budget of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedcli.solvers.chain.instance import Instance
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, sum_by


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
    def of(instance: Instance, rows: Indices, periods: Indices) -> "Bins":
        """Those items of the instance, which must be in falling order of cost, in those periods."""
        items, budget, column = instance.items[rows], instance.budget[periods], periods[:, None]
        fits = (items.first <= column) & (column <= items.last) & (items.cost <= budget[:, None])
        return Bins(instance.weights[periods], budget, items.worth, items.cost, np.vstack([fits, items.optional]))

    @cached_property
    def fixed(self) -> Flags:
        return np.asarray(self.allowed.sum(axis=0) == 1)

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
