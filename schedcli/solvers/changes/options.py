"""Every single change to a baseline, with what it gains and what it adds to each row."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from schedcli.model.rules.changes import Baseline
from schedcli.model.work import Plan
from schedcli.solvers.changes.tuning import TUNING
from schedcli.solvers.common.arrays import Floats, Indices, first_of_run, starts_of_runs
from schedcli.solvers.general.instance import Instance, Schedule


class Multipliers(NamedTuple):
    """Lagrange multipliers: of each row, and of the cap on changes."""

    rows: Floats
    change: float


@dataclass(frozen=True)
class ChangeOptions:
    """An option gives one activity another start, or none. A set of them is a schedule if no row passes its `room`."""

    instance: Instance
    base: Schedule
    value: float
    """Of `base`."""
    room: Floats
    activity: Indices
    choice: Indices
    gain: Floats
    option: Indices
    row: Indices
    weight: Floats
    """These three are the coefficients, in order of option."""

    def reduced(self, prices: Multipliers) -> Floats:
        return self.gain - np.bincount(self.option, self.weight * prices.rows[self.row], len(self.gain))

    def plan(self, chosen: Indices) -> Plan:
        start = self.base.start.copy()
        start[self.activity[chosen]] = self.choice[chosen]
        return self.instance.plan(Schedule(start, self.base.shared))

    def chosen_by(self, plan: Plan) -> Indices:
        """The options that a plan takes."""
        return np.flatnonzero(self.instance.schedule(plan).start[self.activity] == self.choice)

    def shortlist(self, prices: Multipliers) -> "ChangeOptions":
        """The best by reduced gain, taking turns among the rows and the ways in which an option can touch a row."""
        if len(self.option) <= TUNING.shortlist:
            return self
        drops = self.choice == self.instance.never
        adds = self.base.start[self.activity] == self.instance.never
        kind = (adds[self.option], drops[self.option], self.weight > 0, self.row)
        order = np.lexsort((-self.reduced(prices)[self.option], *kind))
        rank = np.arange(len(order)) - first_of_run(starts_of_runs(*(key[order] for key in kind)))
        turn = np.full(len(self.gain), np.inf)
        np.minimum.at(turn, self.option[order], rank)
        ranked = np.argsort(turn, kind="stable")
        size = np.bincount(self.option, minlength=len(turn)) + 0.5  # an option with no coefficient costs something too
        kept = np.sort(ranked[np.cumsum(size[ranked]) <= TUNING.shortlist])
        entries = np.isin(self.option, kept)
        return replace(
            self,
            activity=self.activity[kept],
            choice=self.choice[kept],
            gain=self.gain[kept],
            option=np.searchsorted(kept, self.option[entries]),
            row=self.row[entries],
            weight=self.weight[entries],
        )


def options_of(instance: Instance, baseline: Baseline) -> ChangeOptions | None:
    """An activity that the baseline pays in shares is left as it is. None if there are none, or too many."""
    never = instance.never
    everyone = np.arange(len(instance.kind))
    if (len(everyone) * (len(instance.limit) + 50) + 50 * never * len(instance.links)) * never > TUNING.largest:
        return None
    whole: Baseline = {i: {min(shares): 1} if instance.duration[i] > 1 else shares for i, shares in baseline.items()}
    base = instance.empty.changed(whole, never)
    gains = instance.gains(everyone)
    gains[list(base.shared)] = -np.inf
    forced = np.setdiff1d(np.flatnonzero(np.isinf(gains[everyone, base.start])), list(base.shared))
    base.start[forced] = never  # their old choice is no longer allowed, so each needs a change, even to stay unfunded
    other = (np.arange(never + 1) != base.start[:, None]) | np.isin(everyone, forced)[:, None]
    activity, choice = np.nonzero(other & np.isfinite(gains))
    if not len(activity):
        return None
    was = base.start[activity]
    blocks = _OptionBlocks(np.searchsorted(activity, np.arange(len(everyone) + 1)))
    left = [float(limit - used) for limit, used in zip(instance.limit, instance.usage(base), strict=True)]
    added = instance.uses(activity, choice, exact=False) - instance.uses(activity, was, exact=False)
    blocks.add(np.array(left), (np.arange(len(activity)), added))
    for i in forced.tolist():
        blocks.add(np.array([-1.0]), (own := blocks.of(i), -np.ones((len(own), 1))))
    _add_groups(blocks, instance, base, was, choice)
    _add_links(blocks, instance, base, was, choice)
    gain = gains[activity, choice] - np.where(was < never, gains[activity, was], 0)
    return ChangeOptions(
        instance, base, float(instance.value(base)), blocks.room(), activity, choice, gain, *blocks.entries()
    )


def _add_groups(blocks: "_OptionBlocks", instance: Instance, base: Schedule, was: Indices, choice: Indices) -> None:
    """At most one member of each exclusive group is funded."""
    never = instance.never
    for group in instance.groups:
        own = np.concatenate([blocks.of(i) for i in group])
        funded = np.count_nonzero(base.start[group] < never)
        blocks.add(np.array([1.0 - funded]), (own, _more_begun(was[own], choice[own], np.array([never - 1]))))


def _add_links(blocks: "_OptionBlocks", instance: Instance, base: Schedule, was: Indices, choice: Indices) -> None:
    """By each period, a follower is begun only if what it needs is ready."""
    periods = np.arange(instance.never)
    ready = instance.ready(base)
    for follower, needed, gap in instance.links.tolist():
        mine, theirs = blocks.of(follower), blocks.of(needed)
        room = np.subtract(ready[needed] <= periods - gap, base.start[follower] <= periods, dtype=float)
        blocks.add(
            room,
            (mine, _more_begun(was[mine], choice[mine], periods)),
            (theirs, -_more_begun(was[theirs], choice[theirs], periods - gap)),
        )


def _more_begun(was: Indices, choice: Indices, periods: Indices) -> Floats:
    """For each option and period: 1 if only with the option is its activity begun by then, and -1 if only without."""
    return np.asarray(np.subtract(choice[:, None] <= periods, was[:, None] <= periods, dtype=float))


class _OptionBlocks:
    """Collects rows, a few at a time."""

    def __init__(self, starts: Indices) -> None:
        self._starts = starts
        self._count = 0
        self._rooms: list[Floats] = []
        self._entries: list[tuple[Indices, Indices, Floats]] = []

    def of(self, activity: int) -> Indices:
        return np.arange(self._starts[activity], self._starts[activity + 1])

    def add(self, room: Floats, *terms: tuple[Indices, Floats]) -> None:
        """Each term is some options, and a line of weights for each."""
        for options, weights in terms:
            at, row = np.nonzero(weights)
            self._entries.append((options[at], self._count + row, weights[at, row]))
        self._rooms.append(room)
        self._count += len(room)

    def room(self) -> Floats:
        return np.concatenate([*self._rooms, [0.0]])  # the last row is empty, so that there always is one

    def entries(self) -> tuple[Indices, Indices, Floats]:
        option, row, weight = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(option, kind="stable")
        return option[order], row[order], weight[order]
