"""A domain seen one boundary at a time. Boundary k lies between periods k and k + 1."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.domain import Domain
from schedcli.solvers.common.arrays import Flags, Floats, Indices


@dataclass(frozen=True)
class Stage:
    """One decision: how many open items of one class are done by this boundary, from `low` to `high`."""

    symmetry: int
    """The position, among the open items, of the first of the class."""
    cost: int
    low: int
    reduced: list[float]
    """For each count from `low`: the reduced cost of being on that side of this boundary."""
    usual: int
    """The count with the least reduced cost."""
    known: int
    """Counts up to this one at the previous boundary are all alike here."""
    entry: Floats | None
    """[count before - known, count - low]: the further reduced cost of doing those items in this very period."""
    debt: list[float]
    """For each count from `low`: the reduced cost that the items then done are sure to add at later boundaries."""

    @cached_property
    def high(self) -> int:
        return self.low + len(self.reduced) - 1

    @cached_property
    def all_moves(self) -> list[tuple[int, float]]:
        return [((self.usual - count) * self.cost, reduced) for count, reduced in enumerate(self.reduced, self.low)]

    def moves(self, least: int = 0) -> list[tuple[int, float]]:
        """For each count of at least `least`, what it adds to the slack of the usual count, and its reduced cost."""
        return self.all_moves if least <= self.low else self.all_moves[least - self.low :]


@dataclass(frozen=True)
class Boundary:
    stages: list[Stage]
    slack: int
    """With every stage at its usual count."""
    reduced: float
    """Of the open items that have no choice here."""
    low: int
    high: int
    """With any stages decided and the rest at their usual counts, a wanted schedule's slack is within these."""
    most: int
    """The largest slack that a wanted schedule can end this boundary with."""

    def narrowed(self, swaps: int, cells: int) -> "Boundary":
        """With a window only wide enough for that many of the dearest item, or for `cells`. It bounds nothing."""
        reach = max(swaps * max((stage.cost for stage in self.stages), default=0), cells // 3)
        low, high = max(self.low, min(self.slack, 0) - reach), min(self.high, max(self.slack, 0) + reach)
        return replace(self, low=low, high=high, most=min(self.most, high))


@dataclass(frozen=True)
class Sides:
    """The reduced cost of each period, shared out over the boundaries: a row for each boundary, a column for each item.

    In period p an item has `out[:p].sum() + inside[p:].sum() + entry[p]`, and no term is negative.
    """

    inside: Floats
    out: Floats
    entry: Floats


def sides_of(domain: Domain) -> Sides:
    """Charge each boundary with what crossing it adds, going outwards from the item's best period."""
    reduced = domain.reduced
    allowed = np.isfinite(reduced)
    period = np.arange(len(reduced))[:, None]
    before = np.maximum.accumulate(np.where(allowed, period, -1), axis=0)
    after = np.minimum.accumulate(np.where(allowed, period, len(reduced))[::-1], axis=0)[::-1]
    before, after = np.where(before < 0, after, before), np.where(after == len(reduced), before, after)
    # Across periods that are ruled out, the reduced cost is spread evenly.
    low, high = np.take_along_axis(reduced, before, axis=0), np.take_along_axis(reduced, after, axis=0)
    bridged = low + (high - low) * ((period - before) / np.maximum(after - before, 1))
    by = np.minimum.accumulate(bridged, axis=0)
    onward = np.minimum.accumulate(bridged[::-1], axis=0)[::-1]
    return Sides(by[:-1] - by[1:], onward[1:] - onward[:-1], np.maximum(reduced - by - onward, 0))


def boundaries_of(domain: Domain, cutoff: float, clock: Clock, *, every_entry: bool = False) -> list[Boundary] | None:
    """The decisions at each boundary, or None if the domain holds no wanted schedule.

    With `every_entry`, each item has a stage wherever it might be done, so that a beam can tell what a period holds.
    """
    instance = domain.prices.instance
    if domain.base_reduced > cutoff or (domain.earliest > domain.latest).any():
        return None
    sides = sides_of(domain)
    starts = np.flatnonzero(domain.class_starts)
    symmetry = domain.symmetry
    place_in_class = np.arange(len(symmetry)) - starts[symmetry]
    costs = domain.cost[starts]
    slack = instance.total - np.cumsum(domain.fixed_spend)
    debts = np.cumsum(sides.inside[::-1], axis=0)[::-1] - sides.inside
    spare = cutoff - domain.base_reduced

    def by_class(flags: Flags) -> Indices:
        return np.bincount(symmetry[flags], minlength=len(starts))

    low = high = np.zeros(len(starts), dtype=np.intp)
    boundaries = []
    for k in range(instance.periods):
        clock.check()
        was_low, was_high = low, high
        done, undone = domain.latest <= k, domain.earliest > k
        low, high = by_class(done), by_class(~undone)
        may_enter = (place_in_class >= was_low[symmetry]) & ~undone
        charged = by_class(may_enter & (every_entry | (sides.entry[k] > 0))) > 0
        inside, out, debt = sides.inside[k].tolist(), sides.out[k].tolist(), debts[k].tolist()
        stages = []
        spent = int((costs * low).sum())
        for g in np.flatnonzero((low < high) | charged).tolist():
            start, least = int(starts[g]), int(low[g])
            free = slice(start + least, start + int(high[g]))
            reduced = _by_count(inside[free], out[free])
            known = least
            entry = None
            if charged[g]:
                known = int(was_low[g])
                sums = entry_sums(sides.entry[k, start + known : free.stop], int(was_high[g]) - known)
                entry = sums[:, least - known :]
            usual = least + reduced.index(min(reduced))
            owed = list(accumulate(debt[free], initial=0.0))
            stages.append(Stage(start, int(costs[g]), least, reduced, usual, known, entry, owed))
            spent += int(costs[g]) * (usual - least)
        stages.sort(key=lambda stage: -stage.cost)
        fixed_reduced = float(sides.inside[k, done].sum() + sides.out[k, undone].sum())
        most = domain.prices.most_slack(k, spare)
        boundaries.append(_with_window(stages, int(slack[k]) - spent, fixed_reduced, most, spare))
    return boundaries


def _by_count(inside: list[float], out: list[float]) -> list[float]:
    """For each count from 0, the reduced cost of having the first so many items inside a boundary and the rest out."""
    of_first = accumulate(inside, initial=0.0)
    of_last = list(accumulate(reversed(out), initial=0.0))
    return [first + last for first, last in zip(of_first, reversed(of_last), strict=True)]


def entry_sums(entry: Floats, most_before: int) -> Floats:
    """[i, j]: the sum of entry[i:j], and infinity where j < i."""
    position = np.arange(len(entry) + 1)
    before = position[: most_before + 1, None]
    sums: Floats = np.cumsum(np.where(position > before, np.append(0, entry), 0), axis=1)
    sums[position < before] = np.inf
    return sums


def _with_window(stages: list[Stage], slack: int, reduced: float, most: float, spare: float) -> Boundary:
    """Bound the money that can be added and dropped: each has a reduced cost, and one must pay for the other."""
    added = _BoundaryMoves([(stage.cost, stage.reduced[stage.usual - stage.low :]) for stage in stages])
    dropped = _BoundaryMoves([(stage.cost, stage.reduced[stage.usual - stage.low :: -1]) for stage in stages])
    most_slack = slack + dropped.total
    if most < most_slack:
        most_slack = math.floor(most * (1 + 1e-9)) + 1
    low = slack - added.most(dropped, slack, spare)
    high = slack + dropped.most(added, most_slack - slack, spare)
    return Boundary(stages, slack, reduced, low, high, min(most_slack, high))


class _BoundaryMoves:
    """The least reduced cost of moving an amount of money one way across a boundary, if items could be cut.

    Each stage's steps are lowered until they never fall, and all are then taken by their cost for a unit of money.
    Both can only lower the reduced cost of an amount, so the window that comes of it is never too narrow.
    """

    def __init__(self, stages: list[tuple[int, list[float]]]) -> None:
        steps = []
        for cost, reduced_costs in stages:
            step = math.inf
            for j in range(len(reduced_costs) - 1, 0, -1):
                step = max(0.0, min(step, reduced_costs[j] - reduced_costs[j - 1]))
                steps.append((step / cost, cost, step))
        steps.sort()
        money = list(accumulate((cost for _, cost, _ in steps), initial=0))
        self.total = money[-1]
        self.money = np.array(money, dtype=float)
        self.reduced = np.array(list(accumulate((step for _, _, step in steps), initial=0.0)))

    def most(self, opposite: "_BoundaryMoves", free: int, spare: float) -> int:
        """The most that can move this way, if all beyond `free` must be matched by `opposite` moves."""
        reduced = self.reduced + np.interp(self.money - free, opposite.money, opposite.reduced)
        beyond = np.flatnonzero(reduced > spare * (1 + 1e-9))
        reach = math.ceil(self.money[beyond[0]] * (1 + 1e-9)) if len(beyond) else self.total
        return max(0, min(reach, self.total, free + opposite.total))
