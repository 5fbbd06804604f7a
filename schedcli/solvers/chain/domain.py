"""Which items are still open, and where each may yet go."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.bounds.prices import Prices
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, first_of_run, starts_of_runs, sum_by


@dataclass(frozen=True)
class Domain:
    """A set of assignments: some items are fixed, and each open one has a few periods left.

    Every schedule that is wanted and is not in the set has a reduced cost of at least `floor`. Of two schedules
    that differ by a swap within a class, only the one with the better item first is wanted.
    """

    prices: Prices
    assignment: Indices
    """The period of each fixed item, and the anchor of each open one."""
    open: Indices
    reduced: Floats
    """A row for each period and a column for each open item: infinite where ruled out, 0 at its best."""
    base_reduced: float
    """The reduced cost that every assignment in the set shares; infinite if the set is empty."""
    shift: Floats
    """For each open item, how much of its first reduced costs has since been moved into `base_reduced`."""
    floor: float = math.inf

    @cached_property
    def cost(self) -> Whole:
        return self.prices.instance.items.cost[self.open]

    @cached_property
    def class_starts(self) -> Flags:
        return starts_of_runs(self.prices.instance.symmetry[self.open])

    @cached_property
    def symmetry(self) -> Indices:
        """The open items' classes, numbered from 0."""
        return np.cumsum(self.class_starts, dtype=np.intp) - 1

    @cached_property
    def fixed_spend(self) -> Whole:
        """What the fixed items spend in each period."""
        instance = self.prices.instance
        size = instance.periods + 1
        spend = sum_by(self.assignment, instance.items.cost, size) - sum_by(self.assignment[self.open], self.cost, size)
        return np.asarray(spend[:-1])

    @cached_property
    def earliest(self) -> Indices:
        """The first period that each open item can have, given that the better ones of its class go no later."""
        offset = self.symmetry * len(self.reduced)
        return np.asarray(np.maximum.accumulate(np.isfinite(self.reduced).argmax(axis=0) + offset) - offset)

    @cached_property
    def latest(self) -> Indices:
        offset = self.symmetry * len(self.reduced)
        last = len(self.reduced) - 1 - np.isfinite(self.reduced)[::-1].argmax(axis=0)
        return np.asarray(np.minimum.accumulate((last + offset)[::-1])[::-1] - offset)

    @cached_property
    def choices(self) -> int:
        """How many periods the open items have between them, beyond one each."""
        return int(np.isfinite(self.reduced).sum()) - len(self.open)

    def emptied(self) -> "Domain":
        return replace(
            self, open=self.open[:0], reduced=self.reduced[:, :0], base_reduced=math.inf, shift=self.shift[:0]
        )

    def without(self, ruled_out: Flags, floor: float = math.inf) -> "Domain":
        """The set less some (period, item) choices. No wanted schedule that made one may be below `floor`."""
        reduced = np.where(ruled_out, np.inf, self.reduced)
        least = reduced.min(axis=0)
        floor = min(self.floor, floor)
        if np.isinf(least).any():
            return replace(self.emptied(), floor=floor)
        anchor = self.assignment[self.open]
        lost = np.flatnonzero(np.isinf(reduced[anchor, np.arange(len(anchor))]))
        assignment = self.assignment.copy()
        assignment[self.open[lost]] = reduced[:, lost].argmin(axis=0)
        still = np.isfinite(reduced).sum(axis=0) > 1
        reduced = np.ascontiguousarray(reduced[:, still] - least[still])
        base_reduced = self.base_reduced + float(least.sum())
        shift = (self.shift + least)[still]
        return Domain(self.prices, assignment, self.open[still], reduced, base_reduced, shift, floor)

    def within(self, cutoff: float) -> "Domain":
        """The set less every choice whose reduced cost alone passes `cutoff`."""
        if self.base_reduced > cutoff:
            return self.emptied()
        return self.without(self.reduced > cutoff - self.base_reduced)


def whole_domain(prices: Prices, cells: int, clock: Clock) -> Domain:
    """Every assignment.

    If a table of all the items would pass `cells`, those with the clearest best period are fixed at their anchors.
    """
    instance = prices.instance
    assignment = prices.anchor.copy()
    anchor_reduced, other_reduced = np.empty(instance.count), np.empty(instance.count)
    best = np.empty(instance.count)
    for rows, gain in prices.chunks(instance.items):
        clock.check()
        columns = np.arange(gain.shape[1])
        best[rows] = gain.max(axis=0)
        anchor = np.where(np.isinf(gain[assignment[rows], columns]), gain.argmax(axis=0), assignment[rows])
        assignment[rows] = anchor
        anchor_reduced[rows] = best[rows] - gain[anchor, columns]
        gain[anchor, columns] = -np.inf
        other_reduced[rows] = best[rows] - gain.max(axis=0)
    most = max(1, cells // len(prices.price))
    closed = np.isinf(other_reduced)
    floor = math.inf
    if instance.count > most:
        starts = starts_of_runs(instance.symmetry, assignment)
        position = np.arange(instance.count)
        ends = instance.count - 1 - first_of_run(np.roll(starts, -1)[::-1])[::-1]
        # Only the ends of a run of one class in one period can move first.
        depth = np.minimum(position - first_of_run(starts), ends - position)
        nudge = other_reduced[~closed].sum() / instance.count / most  # so that depth also counts among ties at 0
        surplus = np.argsort((other_reduced + nudge) * (1 + depth))[most:]
        closed[surplus] = True
        floor = float(other_reduced[surplus].min())
    still = np.flatnonzero(~closed)
    reduced = best[still] - prices.gains(instance.items[still])
    return Domain(prices, assignment, still, reduced, float(anchor_reduced[closed].sum()), np.zeros(len(still)), floor)
