"""The pattern bound of `pricing.py` as the beam uses it: on a domain, and in reduced costs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.boundary import Stage, entry_sums
from schedcli.solvers.chain.bounds.table import SlackTable, grid_step
from schedcli.solvers.chain.domain import Domain
from schedcli.solvers.chain.packing.bins import Bins
from schedcli.solvers.chain.packing.pricing import PatternPricing, rounding
from schedcli.solvers.common.arrays import Floats

CELLS = 10_000
"""In one of the beam's tables."""
MOST_CHOICES = 50_000
FEW = 8
"""With more open items a period than this, the chain bound is the tighter."""


def patterns_apply(domain: Domain) -> bool:
    """Whether each period stands alone, and has few enough open items for its patterns to matter."""
    instance = domain.prices.instance
    return bool(
        instance.is_bin_packing
        and 0 < len(domain.open) <= FEW * instance.periods
        and domain.reduced.size <= MOST_CHOICES
        and (domain.fixed_spend <= instance.budget).all()
    )


class OpenBins:
    """The open items of a domain for which `patterns_apply`, in what the fixed ones leave of each budget."""

    def __init__(self, domain: Domain, dual_bound: float) -> None:
        instance = domain.prices.instance
        self.domain = domain
        self.order = np.argsort(-domain.cost, kind="stable")
        self.rows = domain.open[self.order]
        """The instance's item for each of the bins' items."""
        self.room = np.asarray(instance.budget - domain.fixed_spend)
        whole = replace(Bins.of(instance, self.rows, np.arange(instance.periods)), budget=self.room)
        self.bins = whole.only(np.isfinite(domain.reduced[:, self.order]))
        """None if the domain has no assignment."""
        fixed = domain.assignment.copy()
        fixed[self.rows] = instance.periods
        self.empty = dual_bound - instance.value(fixed)
        """The reduced cost with no open item funded. Whatever they earn comes off it."""


class PatternGuide:
    """Lower bounds on the reduced cost, which hold for any multipliers.

    Every open item's multiplier is taken off the reduced cost at the `start`, and given back by each period that takes
    the item. A real schedule takes it at most once, and one that may go unfunded has no negative multiplier, so no real
    schedule is charged too much. Each period is then free to pick its best pattern.
    """

    def __init__(self, open_bins: OpenBins, multipliers: Floats, clock: Clock) -> None:
        """There is a multiplier for each item of the instance."""
        domain, bins = open_bins.domain, open_bins.bins
        assert bins is not None
        self.domain, self.room, self.clock = domain, open_bins.room, clock
        clock.check()
        charge = multipliers[open_bins.rows]
        charge = np.where(bins.allowed[-1], np.maximum(charge, 0), charge)
        priced = PatternPricing(bins).price(charge, np.full(len(bins.q), -math.inf), 0)
        size = float(np.abs(charge).sum() + bins.q.max() * np.abs(bins.effect).sum())
        self.start = open_bins.empty - float(charge.sum()) - rounding(bins) * size
        """The reduced cost with every period empty."""
        self.least: Floats = -priced.most
        """For each period, the least that a pattern adds to it."""
        self.bound = open_bins.empty - priced.bound
        self.work = priced.work
        back = np.argsort(open_bins.order)
        self.entry: Floats = np.where(bins.allowed[:-1], charge - np.outer(bins.q, bins.effect), np.inf)[:, back]
        """What each open item adds in each period."""
        self._excess = np.where(bins.allowed, priced.excess, np.inf)[:, back]

    def tightened(self, cutoff: float) -> Domain:
        """The domain less each choice that lifts this bound above `cutoff`."""
        return self.domain.without(self.bound + self._excess > cutoff)

    def guides(self, k: int, stages: Sequence[Stage], before: Sequence[int]) -> list[SlackTable]:
        """After each stage, by the room left: the least reduced cost of the rest of this pattern and the later ones.

        `before` has the count of each stage that every state had reached before this period.
        """
        room = int(self.room[k])
        tables = [SlackTable.empty(grid_step(room, CELLS), 0, room)]
        tables[0].cells[:] = self.least[k + 1 :].sum()
        for stage, done in zip(stages[:0:-1], before[:0:-1], strict=True):
            self.clock.check()
            reduced_costs = np.sort(self.entry[k, stage.symmetry + done : stage.symmetry + stage.high])
            sums = np.cumsum(reduced_costs[reduced_costs < 0]).tolist()
            moves = [(-j * stage.cost, reduced) for j, reduced in enumerate([0.0, *sums])]
            tables.append(tables[-1].before(moves, 0, room))
        return tables[::-1]

    def entering(self, k: int, stage: Stage) -> Floats:
        """Like `stage.entry`, for this bound."""
        reduced_costs = self.entry[k, stage.symmetry + stage.known : stage.symmetry + stage.high]
        return entry_sums(reduced_costs, len(reduced_costs))[:, stage.low - stage.known :]
