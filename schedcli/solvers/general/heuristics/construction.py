"""A schedule at once: activities in order of merit, each as early as the rows allow."""

import contextlib
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.project import Project
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.heuristics.batches import Batches
from schedcli.solvers.general.heuristics.draft import DraftSchedule
from schedcli.solvers.general.instance import WHOLE, Instance, Schedule


@dataclass(frozen=True)
class ConstructionTuning:
    many: int = 500
    """With more activities than this, they are placed in batches. One at a time, each takes about 60 microseconds."""
    batches: int = 24
    """The fewest batches. Within one, those that cannot be placed whole get their turn after the others."""
    largest_batch: int = 4_000
    cells: int = 400_000
    """The most activities times totals, or times periods, in a batch."""
    retries: int = 3
    """At meeting the minimums."""
    bulky: float = 0.1
    """In those, an activity goes first if it gives more than this part of a minimum. Set on a city's ward minimums."""
    patience: int = 200
    """After the batches, this many may fail by themselves before the gaps that are left are given up."""
    seconds_per_activity: float = 1e-4
    seconds_per_link: float = 2e-5
    """For a first schedule. That is about three times what 200,000 activities under every rule take."""


TUNING = ConstructionTuning()


def time_to_open(project: Project) -> float:
    """Seconds in which even a slow machine can state, presolve and rank a project of this size, and construct."""
    links = sum(len(activity.requires) + len(activity.after) for activity in project.activities)
    return TUNING.seconds_per_activity * len(project.activities) + TUNING.seconds_per_link * links


def construct(
    instance: Instance,
    order: Indices,
    period: Indices,
    clock: Clock,
    *,
    trust: bool = False,
    needed: Clock | None = None,
    insist: bool = True,
) -> Schedule | None:
    """A schedule that may yet fall short of a minimum, or None if the required work could not be packed.

    `period` is where each activity is expected, or `never`. With `trust`, it starts no earlier than that at first.
    Required work and what meets the minimums are given room first, and move up when their turn comes.
    A `needed` clock, if given, times that part, without which there is no schedule. It may raise `OutOfTime`.
    Without `insist`, which suits a caller who has a schedule already, the minimums get only one try.
    """
    first = _with_required_work(instance, order, period, needed or clock)
    if first is None:
        return None
    builder = _with_minimums(first, order, TUNING.retries if insist else 0) if first.short else first
    builder.draft.clock = clock
    with contextlib.suppress(OutOfTime):
        builder.fill(order, trust=trust)
        builder.put_back_losers()
        builder.meet_early(order)
        builder.fill_gaps(order)
    return builder.schedule


def _with_required_work(instance: Instance, order: Indices, period: Indices, clock: Clock) -> "Construction | None":
    """Three ways are tried, from the one that leaves the best schedule to those that pack most surely."""
    for late, turns in ((True, order[instance.must[order]][::-1]), (True, None), (False, None)):
        builder = Construction(instance, period, clock)
        if builder.reserve(turns, late=late):
            return builder
    return None


def _with_minimums(begun: "Construction", order: Indices, retries: int) -> "Construction":
    """The first try that meets them all, or else the last. Each starts from a copy of `begun`.

    A minimum that needs one of a few large works is lost if small ones take the room first. So after the first try
    the large go first, and before them the members of whichever minimums the tries so far have missed.
    """
    builder = begun.copy()
    builder.meet_as_expected(order)
    bulk = begun.bulk_in_minimums()
    missed = np.zeros(len(begun.period))
    for _ in range(retries):
        if not builder.short:
            break
        builder = begun.copy()
        builder.meet_early(order[np.lexsort((-bulk[order], -missed[order]))])
        missed += builder.would_help(np.arange(len(missed)))
    return builder


class Construction:
    """The stages of a construction. Once `reserve` has succeeded, the draft keeps every link and maximum.

    In a large project each stage moves whole activities in batches. It then gives single turns to those that a batch
    cannot serve: activities that may be paid in shares, and those that come before something that they need.
    """

    def __init__(self, instance: Instance, period: Indices, clock: Clock) -> None:
        self.instance, self.period = instance, period
        self.draft = DraftSchedule(instance, period, clock)
        self.batches = Batches(self.draft)
        self.earns = np.asarray(instance.gain.most > 0)
        self.large = len(instance.live) > TUNING.many

    @property
    def schedule(self) -> Schedule:
        return self.draft.schedule

    @property
    def short(self) -> bool:
        """Whether a minimum is not yet met."""
        return bool((self.draft.room < 0).any())

    def copy(self) -> "Construction":
        other = copy(self)
        other.draft = self.draft.copy()
        other.batches = Batches(other.draft)
        return other

    def bulk_in_minimums(self) -> Floats:
        """For each activity, about what part of the unmet minimums it would give; 0 where that is small."""
        bulk = np.zeros(len(self.period))
        for family in self.instance.families:
            if (wanted := -float(self.draft.room[family.rows].min())) > 0:
                bulk[family.members] += np.minimum(np.maximum(-family.sizes, 0).sum(axis=1) / wanted, 1)
        return np.where(bulk > TUNING.bulky, bulk, 0)

    def would_help(self, activities: Indices) -> Flags:
        """Whether each counts towards a minimum that is not met."""
        counts = np.zeros(len(activities), bool)
        for family in self.instance.families:
            if (self.draft.room[family.rows] < 0).any():
                counts[family.find(activities)[0]] = True
        return counts

    def reserve(self, turns: Indices | None = None, *, late: bool, overdraw: bool = False) -> bool:
        """Place the required work, by default that with the least choice first. With `overdraw`, totals give way."""
        draft = self.draft
        for batch in self._in_batches(self._required(late) if turns is None else turns):
            if self.large and late:
                self.batches.reserve_late(batch[self._unfunded(batch)])
            elif self.large:
                self.batches.bring_forward(batch[self._unfunded(batch)])
            for i in draft.each(batch[self._unfunded(batch)]):
                if draft.start[i] == draft.never and not draft.place(draft.block(i), late=late, overdraw=overdraw):
                    return False
        return True

    def meet_as_expected(self, order: Indices) -> None:
        """Meet the minimums with what is expected anyway, where it is expected, and then with others, late."""
        expected = self.period[order] < self.instance.never
        self._meet(order[expected], since=self.period)
        self._meet_late(order)
        self.meet_early(order)

    def meet_early(self, order: Indices) -> None:
        """Meet the minimums with the first activities that help them, each as early as it can go."""
        self._meet(order, since=np.zeros_like(self.period))
        if self.large:  # a batch brings no prerequisites along
            for i in self._each_helper(order[np.isin(order, self.instance.links[:, 0])]):
                self.draft.advance(i, always=True, helping=True)

    def _meet(self, order: Indices, since: Indices) -> None:
        if self.large:
            for batch in self._helpers(order):
                self.batches.bring_forward(batch, since[batch], helping=True)
        else:
            for i in self._each_helper(order):
                self.draft.advance(i, always=True, helping=True, since=int(since[i]))

    def _meet_late(self, order: Indices) -> None:
        """Only with activities that need no other."""
        order = order[~np.isin(order, self.instance.links[:, 0])]
        if self.large:
            for batch in self._helpers(order):
                self.batches.reserve_late(batch, helping=True)
        else:
            for i in self._each_helper(order):
                self.draft.place([i], late=True, helping=True)

    def fill(self, order: Indices, *, trust: bool) -> None:
        """Give its turn to each activity that is expected to be funded."""
        instance, draft = self.instance, self.draft
        since = self.period if trust else np.zeros_like(self.period)
        always = np.full(len(since), trust)
        always[instance.links[:, 1]] = True
        wanted = (self.period < instance.never) & (always | self.earns)
        for batch in self._in_batches(order[wanted[order]]):
            singles = batch
            if self.large:
                out_of_turn = self.batches.out_of_turn(batch)
                self.batches.bring_forward(batch, since[batch])
                again = out_of_turn | ((instance.kind[batch] != WHOLE) & self._unfunded(batch))
                draft.seen[batch[~again]] = True
                singles = batch[again]
            for i in draft.each(singles):
                draft.advance(i, always=bool(always[i]), since=int(since[i]))

    def put_back_losers(self) -> None:
        """Work that earns nothing was placed for its followers. Do it as late as they allow, or not at all."""
        instance, draft = self.instance, self.draft
        losers = np.flatnonzero((draft.start < draft.never) & ~self.earns)
        losers = losers[np.lexsort((-draft.block_of[losers], -draft.start[losers]))]
        for i in losers[np.isin(losers, list(draft.shared))].tolist():
            idle = all(draft.start[follower] == draft.never for follower, _ in instance.followers.get(i, ()))
            if idle and not instance.must[i] and not draft.helps(i):
                draft.lift([i])
        for batch in self._in_batches(losers[~self._unfunded(losers)]):
            self.batches.put_back(batch)

    def fill_gaps(self, order: Indices) -> None:
        """Give whatever gains a turn at the room that is left, with its prerequisites if together they gain."""
        instance, draft = self.instance, self.draft
        earners = order[self.earns[order]]
        if self.large:
            for batch in self._in_batches(earners):
                self.batches.bring_forward(batch)
            draft.seen = draft.start < draft.never
        else:
            draft.seen &= draft.start < draft.never
        failures = 0
        for batch in self._in_batches(earners[~draft.seen[earners]]):
            may_fit = instance.fits(batch, np.maximum(draft.room, 0))[:, :-1].any(axis=1)
            for i in draft.each(batch[may_fit | instance.must[batch] | (instance.kind[batch] != WHOLE)]):
                draft.advance(i)
                failures += draft.start[i] == draft.never
                if self.large and failures > TUNING.patience:
                    return

    def _unfunded(self, activities: Indices) -> Flags:
        return np.asarray(self.draft.start[activities] == self.draft.never)

    def _in_batches(self, activities: Indices) -> Iterator[Indices]:
        size = min(TUNING.largest_batch, TUNING.cells // max(len(self.draft.room), self.draft.never))
        if self.large:
            size = min(size, len(self.instance.live) // TUNING.batches)
        size = max(size, 1)
        return (activities[begin : begin + size] for begin in range(0, len(activities), size))

    def _helpers(self, order: Indices) -> Iterator[Indices]:
        """In batches, the unfunded activities that count towards a minimum which is not met when their batch comes."""
        for batch in self._in_batches(order):
            if not self.short:
                return
            if len(helpers := batch[self.would_help(batch) & self._unfunded(batch)]):
                yield helpers

    def _each_helper(self, order: Indices) -> Iterator[int]:
        for batch in self._helpers(order):
            for i in self.draft.each(batch):
                if not self.short:
                    return
                if self.draft.start[i] == self.draft.never:
                    yield i

    def _required(self, late: bool) -> Indices:
        """Along the links, backwards if `late`; then those with the nearest edge to their window, and the largest."""
        instance = self.instance
        required = np.flatnonzero(self.instance.must)
        bulk = np.zeros(len(instance.must))
        for family in instance.families:
            bulk[family.members] += family.sizes.sum(axis=1) / max(1, float(instance.room[family.rows].sum()))
        depth = np.zeros(len(bulk), np.intp)
        for b in np.unique(self.draft.block_of[required]).tolist():
            if b >= 0:
                needed = [other for i in instance.blocks[b] for other, _ in instance.needs.get(i, ())]
                depth[instance.blocks[b]] = 1 + depth[needed].max(initial=0)
        edge = (-depth, -instance.first) if late else (depth, instance.last)
        return np.asarray(required[np.lexsort([key[required] for key in (-bulk, instance.kind != WHOLE, *edge)])])
