"""Good multipliers for the pattern bound, by column generation. HiGHS's accuracy affects only how tight it is."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.packing.bins import Bins
from schedcli.solvers.chain.packing.pricing import PatternPricing
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.common.highs import Programme


@dataclass(frozen=True)
class MasterTuning:
    """These affect how tight the bound is, never whether it holds. What they were set on is not recorded."""

    box: float = 0.015
    """How far a multiplier may move in one step, as a part of an average item's value."""
    columns_a_row: int = 6
    """With more patterns than this for each row, half are dropped."""
    close: float = 0.1
    """Multipliers are good enough once the bound could fall by no more than this part of the way to its target."""
    enough: float = 1e-4
    """It must also be within this part of an average item's value for each period."""
    steps: int = 60
    """The most rounds of pricing in one solve."""


TUNING = MasterTuning()


OPTIONS: dict[str, str | int] = {"presolve": "off", "simplex_strategy": 0, "simplex_scale_strategy": 0}
"""HiGHS chooses the primal or the dual simplex, as columns were added or ruled out."""


class Mixture(NamedTuple):
    """The linear programme's answer: shares of patterns that use each item once."""

    bound: float
    multipliers: Floats
    excess: Floats
    """As in `PricedPatterns`."""
    shares: Floats
    """Of each of the master's columns."""


class Master:
    """A linear programme with a row for each item and each period, and a column for each pattern met so far.

    Left alone, its duals swing from side to side. So each item has two more columns, which let it be used too little
    or too much at a cost, and so hold its multiplier in a box round the best one so far (Marsten's boxstep).
    """

    def __init__(self, bins: Bins, clock: Clock) -> None:
        self.bins = bins
        self.count = len(bins.cost)
        periods = len(bins.q)
        self.unit = float(bins.q.max() * np.abs(bins.effect).sum() / (self.count or 1)) or 1.0
        lower = np.append(np.ones(self.count), np.full(periods, -np.inf))
        self.programme = Programme(lower, np.ones(len(lower)), clock, **OPTIONS)
        rows = np.tile(np.arange(self.count), 2)[:, None]
        self.programme.add_columns(np.zeros(len(rows)), rows, np.repeat([1.0, -1.0], self.count)[:, None])
        self.period: Indices = np.zeros(0, dtype=np.intp)
        self.members: Flags = np.zeros((0, self.count), dtype=bool)
        self.usable: Flags = np.zeros(0, dtype=bool)

    def add(self, period: Indices, members: Flags) -> None:
        value = self.bins.q[period] * (members @ self.bins.effect)
        self.programme.add_sets(
            -value / self.unit, np.hstack([members, period[:, None] == np.arange(len(self.bins.q))])
        )
        self.period = np.append(self.period, period)
        self.members = np.vstack([self.members, members])
        self.usable = np.append(self.usable, np.ones(len(period), dtype=bool))

    def solve(
        self, bins: Bins, centre: Floats, target: float, close: float = TUNING.close
    ) -> Generator[float, None, Mixture]:
        """The best multipliers for a part of the bins, or the first that give a bound below `target`."""
        pricing = PatternPricing(bins)
        box = TUNING.box * self.unit
        lead = 1e-6 * self.unit
        self._confine(bins, pricing.held)
        floor = np.where(bins.allowed[-1], 0, -np.inf)  # an item that may go unfunded has no negative multiplier
        centre = np.maximum(centre, floor)
        best = Mixture(math.inf, centre, np.zeros(bins.allowed.shape), np.zeros(0))
        least = math.inf
        enough = TUNING.enough * self.unit * len(bins.q)
        for _ in range(TUNING.steps):
            low = np.maximum(centre - box, floor)
            self.programme.set_costs(np.append(-low, centre + box) / self.unit)
            if (solution := self.programme.solve()) is None:
                return best._replace(shares=np.zeros(len(self.period)))
            duals, value = -solution.duals * self.unit, -solution.cost * self.unit
            multipliers = np.maximum(duals[: self.count], floor)
            priced = pricing.price(multipliers, duals[self.count :], lead)
            if priced.bound - priced.doubt < target <= priced.bound:
                yield priced.work
                priced = pricing.price(multipliers, duals[self.count :], lead, thorough=True)
            yield priced.work + 500 + len(solution.values) / 2 + self.programme.pivots * (10 + len(duals) / 5)
            if priced.bound < best.bound:
                best = Mixture(priced.bound, multipliers, priced.excess, best.shares)
            # A coarse table makes the bound too rough to steer by, so the patterns that were really found do that.
            if (likely := priced.bound - priced.doubt) < least:
                least, centre = likely, multipliers
            under, over, shares = np.split(solution.values, [self.count, 2 * self.count])
            best = best._replace(shares=shares)
            boxed = under[low > floor].sum() + over.sum() > 1e-6  # the box holds some multiplier back
            settled = not len(priced.period) or least - value < min(enough, close * (value - target))
            if best.bound < target or (settled and not boxed):
                return best
            if boxed and (not len(priced.period) or likely - value < box / 2):
                centre = multipliers
                box = 2 * box
            if box > 1e6 * self.unit:
                break
            kept = self._prune()
            self.add(priced.period, priced.members)
            best = best._replace(shares=np.append(shares[kept], np.zeros(len(priced.period))))
        return best

    def _confine(self, bins: Bins, held: Flags) -> None:
        """Rule out the patterns that have an item barred from their period, or lack one that is `held` to it."""
        barred = ~bins.allowed[self.period]
        self.usable = np.asarray(~np.where(self.members, barred, held[self.period]).any(axis=1))
        upper = np.append(np.full(2 * self.count, np.inf), np.where(self.usable, np.inf, 0))
        self.programme.confine(np.zeros(len(upper)), upper)

    def places(self, shares: Floats) -> Floats:
        """The share of each item in each period, and in never."""
        used = np.flatnonzero(shares > 0)
        places = np.zeros(self.bins.allowed.shape)
        column, item = np.nonzero(self.members[used])
        np.add.at(places, (self.period[used[column]], item), shares[used[column]])
        places[-1] = 1 - places.sum(axis=0)
        return places

    def _prune(self) -> Flags:
        """Drop the columns that are furthest from being used, if there are many. Returns which are kept."""
        most = TUNING.columns_a_row * (self.count + len(self.bins.q))
        kept = np.ones(len(self.period), dtype=bool)
        if len(kept) > most:
            reduced = self.programme.reduced_costs()[2 * self.count :]
            badness = np.where(self.usable | (reduced == 0), reduced, np.inf)
            kept[np.argsort(badness, kind="stable")[most // 2 :]] = False
            kept |= reduced == 0
            self.programme.delete_columns(np.flatnonzero(~kept) + 2 * self.count)
            self.period, self.members, self.usable = self.period[kept], self.members[kept], self.usable[kept]
        return kept
