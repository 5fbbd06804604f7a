"""The pattern bound: each period packed on its own, with a Lagrange multiplier on each item in place of "only once".

It is the bin packer's bound, and much tighter than the chain bound where a period holds only a few activities.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.solvers.chain.packing.bins import Bins
from schedcli.solvers.common.arrays import Flags, Floats, Indices


@dataclass(frozen=True)
class PatternTuning:
    """These affect how tight the bound is, never whether it holds. What they were set on is not recorded."""

    cells: int = 8000
    most_cells: int = 2_000_000
    """The most cells in a table for one item, and for all."""
    width: int = 300
    """Up to so many partial patterns are all followed. Beyond that, only the best few are."""
    thorough: int = 20
    """A thorough search is this many times as wide."""
    per_period: int = 2
    """Of the best few, how many first items each period gets."""


TUNING = PatternTuning()


class PricedPatterns(NamedTuple):
    bound: float
    doubt: float
    """How much of the bound is owed to patterns that a coarse table promised, and that were not found."""
    most: Floats
    """For each period, a profit that no pattern beats."""
    period: Indices
    members: Flags
    """A row for each pattern that beats its period's threshold, and a column for each item."""
    excess: Floats
    """For each place and item: no assignment that puts it there comes closer than this to the bound."""
    work: float


class PatternPricing:
    """Finds the best patterns, which are the sets of items that one period can hold, under given multipliers.

    An assignment's value is the sum of the multipliers of the items that it funds, plus the profit of each period's
    pattern: its items' q x effect less their multipliers. The first is at most the sum of all the multipliers, as long
    as none is negative for an item that may go unfunded. The second is at most the profit of the best pattern. So
    every choice of multipliers gives a bound.
    """

    def __init__(self, bins: Bins) -> None:
        self.bins = bins
        self.open = np.flatnonzero(~bins.fixed)
        self.held: Flags = bins.allowed[:-1] & bins.fixed
        self.cost, self.allowed = bins.cost[self.open], bins.allowed[:-1, self.open]
        self.periods = np.flatnonzero(self.allowed.any(axis=1))
        self.room = bins.room[self.periods]
        # Periods with the same q and the same rules share a table.
        barred = ~self.allowed[self.periods] & (self.cost <= self.room[:, None])
        groups: dict[tuple[float, bytes], int] = {}
        keys = zip(bins.q[self.periods].tolist(), map(bytes, barred), strict=True)
        self.group = np.array([groups.setdefault(key, len(groups)) for key in keys], dtype=np.intp)
        first = np.unique(self.group, return_index=True)[1]
        self.gain = np.where(barred[first], -np.inf, np.outer(bins.q[self.periods[first]], bins.effect[self.open]))
        most = int(self.room.max(initial=0))
        self.step = most // min(TUNING.cells, TUNING.most_cells // max(1, self.gain.size) + 1) + 1
        self.cells = most // self.step + 1

    def price(self, multipliers: Floats, thresholds: Floats, lead: float, *, thorough: bool = False) -> PricedPatterns:
        """Patterns whose profit passes their period's threshold by `lead`, and a bound no lower than those allow."""
        bins = self.bins
        earned = bins.q * (self.held @ bins.effect)
        base = earned - self.held @ multipliers
        charge = np.where(bins.allowed[-1], np.maximum(multipliers, 0), multipliers)[self.open]
        profit = self.gain - charge
        useful = np.flatnonzero((profit > 0).any(axis=0))
        table = self._table(profit[:, useful], self.cost[useful])
        needed = np.maximum(thresholds - base, 0)[self.periods]
        width = TUNING.width * TUNING.thorough if thorough else TUNING.width
        most, doubt, period, taken, work = self._search(
            table, profit[:, useful], self.cost[useful], needed, lead, width
        )
        period = np.append(self.periods[period], np.flatnonzero(base > thresholds + lead))
        members = self.held[period]
        members[: len(taken), self.open[useful]] = taken
        # With an item in it, a pattern earns at most that item's profit and the table's best for the room that is left.
        excess = np.zeros(bins.allowed.shape)
        rest = table[0][self.group[:, None], np.maximum(self.room[:, None] - self.cost, 0) // self.step]
        excess[self.periods[:, None], self.open] = most[:, None] - rest - profit[self.group]
        excess[-1, self.open] = charge
        size = float(np.abs(charge).sum() + bins.q.max() * np.abs(bins.effect).sum())
        bound = float(earned.sum() + charge.sum() + most.sum()) + rounding(bins) * size
        base[self.periods] += most
        return PricedPatterns(
            bound, doubt, base, period, members, excess, work + 200 + 3 * len(useful) + table.size / 500
        )

    def _table(self, profit: Floats, cost: Indices) -> Floats:
        """[i, group, cell]: the most profit from items i and later. Costs round down, so whatever fits still fits."""
        table = np.empty((len(cost) + 1, len(profit), self.cells))
        table[-1] = 0
        for i, size in reversed(list(enumerate((cost // self.step).tolist()))):
            later, now = table[i + 1], table[i]
            now[:, :size] = later[:, :size]
            np.maximum(later[:, size:], later[:, : self.cells - size] + profit[:, i, None], out=now[:, size:])
        return table

    def _search(
        self, table: Floats, profit: Floats, cost: Indices, needed: Floats, lead: float, width: int
    ) -> tuple[Floats, float, Indices, Flags, float]:
        """Add one item at a time, with exact costs, to the partial patterns that the table says may beat `needed`.

        Returns for each period a profit that no pattern beats, the doubt in their sum, and the patterns found.
        """
        count = len(cost)
        reached = needed.copy()  # the best profit found, in each period
        most = needed.copy()  # the best estimate dropped for want of width
        # The partial patterns: each one's period, room, profit, last item and items.
        period = np.arange(len(needed))
        room = self.room
        total = np.zeros(len(needed))
        last = np.full(len(needed), -1)
        taken = np.zeros((len(needed), count), dtype=bool)
        found = [(period[:0], taken[:0])]
        work = 0.0
        position = np.arange(count)
        profit = np.where(profit > 0, profit, -np.inf)
        offset = (position + 1) * table[0].size
        while len(period) and count:
            group = self.group[period]
            left = room[:, None] - cost
            cell = (left if self.step == 1 else left // self.step) + offset + (group * self.cells)[:, None]
            estimate = table.take(cell, mode="clip") + (profit if len(profit) == 1 else profit[group]) + total[:, None]
            estimate[(left < 0) | (position <= last[:, None])] = -np.inf
            work += 100 + estimate.size / 60
            done = (total > needed[period] + lead) & (estimate.max(axis=1) <= total)
            found.append((period[done], taken[done]))
            np.maximum.at(reached, period, total)
            keep = estimate > needed[period, None]
            if np.count_nonzero(keep) > width:
                keep &= _best_few(estimate - needed[period, None], spread=bool(last[0] < 0))
                np.maximum.at(most, period, np.where(keep, -np.inf, estimate).max(axis=1))
            row, last = np.nonzero(keep)
            period = period[row]
            room = left[row, last]
            total = total[row] + profit[group[row], last]
            taken = taken[row]
            taken[np.arange(len(row)), last] = True
        most = np.maximum(most, reached)
        periods, patterns = map(np.concatenate, zip(*found, strict=True))
        return most, float((most - reached).sum()), periods, patterns, work


def rounding(bins: Bins) -> float:
    """The most that floats can lose in a bound, as a part of the sum of the magnitudes that go into it."""
    return 2.0**-52 * len(bins.allowed) * sum(bins.allowed.shape)


def _best_few(lead: Floats, *, spread: bool) -> Flags:
    """The best of each row. To `spread` patterns over the items, also the next best and the best of each column."""
    rows, columns = (np.arange(size) for size in lead.shape)
    keep = np.zeros(lead.shape, dtype=bool)
    if not spread:
        keep[rows, lead.argmax(axis=1)] = True
        return keep
    keep[lead.argmax(axis=0), columns] = True
    for _ in range(TUNING.per_period):
        keep[rows, np.where(keep, -np.inf, lead).argmax(axis=1)] = True
    return keep
