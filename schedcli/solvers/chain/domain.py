"""Which items are still open, and where each may yet go."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.prices import Prices
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, first_of_run, starts_of_runs, sum_by


@dataclass(frozen=True)
class Domain:
    """A set of assignments: some items are fixed, and each open one has a few periods left.

    Every schedule that is wanted and is not in the set has a loss of at least `floor`. Of two schedules that differ
    by a swap within a kind, only the one with the better item first is wanted.
    """

    prices: Prices
    assignment: Indices
    """The period of each fixed item, and the anchor of each open one."""
    open: Indices
    loss: Floats
    """A row for each period and a column for each open item: infinite where ruled out, 0 at its best."""
    base_loss: float
    """What every assignment in the set loses; infinite if the set is empty."""
    shift: Floats
    """For each open item, how much of its first losses has since been moved into `base_loss`."""
    floor: float = math.inf

    @cached_property
    def cost(self) -> Whole:
        return self.prices.instance.items.cost[self.open]

    @cached_property
    def kind_starts(self) -> Flags:
        return starts_of_runs(self.prices.instance.kind[self.open])

    @cached_property
    def kind(self) -> Indices:
        """The open items' kinds, numbered from 0."""
        return np.cumsum(self.kind_starts, dtype=np.intp) - 1

    @cached_property
    def fixed_spend(self) -> Whole:
        """What the fixed items spend in each period."""
        instance = self.prices.instance
        size = instance.periods + 1
        spend = sum_by(self.assignment, instance.items.cost, size) - sum_by(self.assignment[self.open], self.cost, size)
        return np.asarray(spend[:-1])

    @cached_property
    def earliest(self) -> Indices:
        """The first period that each open item can have, given that the better ones of its kind go no later."""
        offset = self.kind * len(self.loss)
        return np.asarray(np.maximum.accumulate(np.isfinite(self.loss).argmax(axis=0) + offset) - offset)

    @cached_property
    def latest(self) -> Indices:
        offset = self.kind * len(self.loss)
        last = len(self.loss) - 1 - np.isfinite(self.loss)[::-1].argmax(axis=0)
        return np.asarray(np.minimum.accumulate((last + offset)[::-1])[::-1] - offset)

    @cached_property
    def choices(self) -> int:
        """How many periods the open items have between them, beyond one each."""
        return int(np.isfinite(self.loss).sum()) - len(self.open)

    def emptied(self) -> "Domain":
        return replace(self, open=self.open[:0], loss=self.loss[:, :0], base_loss=math.inf, shift=self.shift[:0])

    def without(self, ruled_out: Flags, floor: float = math.inf) -> "Domain":
        """The set less some (period, item) choices. Any wanted schedule that made one must lose at least `floor`."""
        loss = np.where(ruled_out, np.inf, self.loss)
        least = loss.min(axis=0)
        floor = min(self.floor, floor)
        if np.isinf(least).any():
            return replace(self.emptied(), floor=floor)
        anchor = self.assignment[self.open]
        lost = np.flatnonzero(np.isinf(loss[anchor, np.arange(len(anchor))]))
        assignment = self.assignment.copy()
        assignment[self.open[lost]] = loss[:, lost].argmin(axis=0)
        still = np.isfinite(loss).sum(axis=0) > 1
        loss = np.ascontiguousarray(loss[:, still] - least[still])
        base_loss, shift = self.base_loss + float(least.sum()), (self.shift + least)[still]
        return Domain(self.prices, assignment, self.open[still], loss, base_loss, shift, floor)

    def within(self, limit: float) -> "Domain":
        """The set less every choice that alone loses more than `limit`."""
        if self.base_loss > limit:
            return self.emptied()
        return self.without(self.loss > limit - self.base_loss)


def whole_domain(prices: Prices, cells: int, clock: Clock) -> Domain:
    """Every assignment.

    If a table of all the items would pass `cells`, those with the clearest best period are fixed at their anchors.
    """
    instance = prices.instance
    assignment = prices.anchor.copy()
    anchor_loss, other_loss = np.empty(instance.count), np.empty(instance.count)
    best = np.empty(instance.count)
    for rows, gain in prices.chunks(instance.items):
        clock.check()
        columns = np.arange(gain.shape[1])
        best[rows] = gain.max(axis=0)
        anchor = np.where(np.isinf(gain[assignment[rows], columns]), gain.argmax(axis=0), assignment[rows])
        assignment[rows] = anchor
        anchor_loss[rows] = best[rows] - gain[anchor, columns]
        gain[anchor, columns] = -np.inf
        other_loss[rows] = best[rows] - gain.max(axis=0)
    most = max(1, cells // len(prices.price))
    closed, floor = np.isinf(other_loss), math.inf
    if instance.count > most:
        starts = starts_of_runs(instance.kind, assignment)
        position = np.arange(instance.count)
        ends = instance.count - 1 - first_of_run(np.roll(starts, -1)[::-1])[::-1]
        # Only the ends of a run of one kind in one period can move first.
        depth = np.minimum(position - first_of_run(starts), ends - position)
        surplus = np.argsort((other_loss + other_loss[~closed].sum() / instance.count / most) * (1 + depth))[most:]
        closed[surplus], floor = True, float(other_loss[surplus].min())
    still = np.flatnonzero(~closed)
    loss = best[still] - prices.gains(instance.items[still])
    return Domain(prices, assignment, still, loss, float(anchor_loss[closed].sum()), np.zeros(len(still)), floor)
