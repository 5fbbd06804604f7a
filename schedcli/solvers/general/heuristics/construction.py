"""A schedule at once: activities in order of merit, each as early as the rows allow."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.solvers.common.arrays import Flags, Indices
from schedcli.solvers.general.heuristics.batches import Batches
from schedcli.solvers.general.heuristics.draft import Draft
from schedcli.solvers.general.instance import WHOLE, Instance, Schedule


@dataclass(frozen=True)
class Tuning:
    many: int = 500
    """With more activities than this, they are placed in batches. One at a time, each takes about 60 microseconds."""
    batches: int = 24
    """The fewest batches. Within one, those that cannot be placed whole get their turn after the others."""
    largest_batch: int = 4_000
    cells: int = 400_000
    """The most activities times totals, or times periods, in a batch."""
    patience: int = 200
    """After the batches, this many may fail by themselves before the gaps that are left are given up."""


TUNING = Tuning()


def construct(
    instance: Instance,
    order: Indices,
    period: Indices,
    clock: Clock,
    *,
    trust: bool = False,
    needed: Clock | None = None,
) -> Schedule | None:
    """A schedule that may yet fall short of a minimum, or None if the required work could not be packed.

    `period` is where each activity is expected, or `never`. With `trust`, it starts no earlier than that at first.
    Required work is first given room late, or failing that early, and moves up when its turn comes.
    A `needed` clock, if given, times the part without which there is no schedule: required work and the minimums.
    """
    for late in (True, False):
        builder = Builder(instance, period, needed or clock)
        if builder.reserve(late=late):
            with contextlib.suppress(OutOfTime):
                if not trust:
                    builder.meet_minimums(order)
                builder.draft.clock = clock
                builder.fill(order, trust=trust)
                builder.put_back_losers()
                builder.meet_minimums(order)
                builder.fill_gaps(order)
            return builder.schedule
    return None


class Builder:
    """The stages of a construction. Once `reserve` has succeeded, the draft keeps every link and maximum.

    In a large project each stage moves whole activities in batches. It then gives single turns to those that a batch
    cannot serve: activities that may be paid in shares, and those that come before something that they need.
    """

    def __init__(self, instance: Instance, period: Indices, clock: Clock) -> None:
        self.instance, self.period = instance, period
        self.draft = Draft(instance, period, clock)
        self.batches = Batches(self.draft)
        self.earns = np.asarray(instance.gain.most > 0)
        self.large = len(instance.live) > TUNING.many

    @property
    def schedule(self) -> Schedule:
        return self.draft.schedule

    def reserve(self, *, late: bool, overdraw: bool = False) -> bool:
        """Place the required work, that with the least choice first. With `overdraw`, the totals give way."""
        draft = self.draft
        for batch in self._in_batches(self._required(late)):
            if self.large and late:
                self.batches.reserve_late(batch)
            elif self.large:
                self.batches.bring_forward(batch[self._unfunded(batch)])
            for i in draft.each(batch[self._unfunded(batch)]):
                if draft.start[i] == draft.never and not draft.place(draft.block(i), late=late, overdraw=overdraw):
                    return False
        return True

    def meet_minimums(self, order: Indices) -> None:
        """Fund the best activities that help a minimum, until all are met."""
        draft = self.draft
        if self.large:
            for batch in self._helpers(order):
                self.batches.bring_forward(batch, helping=True)
        for batch in self._helpers(order):
            for i in draft.each(batch):
                draft.advance(i, always=True, helping=True)
                if (draft.room >= 0).all():
                    return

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
            if (self.draft.room >= 0).all():
                return
            counts = np.zeros(len(batch), bool)
            for family in self.instance.families:
                if (self.draft.room[family.rows] < 0).any():
                    counts[family.find(batch)[0]] = True
            if (counts := counts & self._unfunded(batch)).any():
                yield batch[counts]

    def _required(self, late: bool) -> Indices:
        """Along the links, backwards if `late`; then those with the nearest edge to their window, and the largest."""
        instance, required = self.instance, np.flatnonzero(self.instance.must)
        bulk = np.zeros(len(instance.must))
        for family in instance.families:
            bulk[family.members] += family.floats.sum(axis=1) / max(1, float(instance.room[family.rows].sum()))
        depth = np.zeros(len(bulk), np.intp)
        for b in np.unique(self.draft.block_of[required]).tolist():
            if b >= 0:
                needed = [other for i in instance.blocks[b] for other, _ in instance.needs.get(i, ())]
                depth[instance.blocks[b]] = 1 + depth[needed].max(initial=0)
        edge = (-depth, -instance.first) if late else (depth, instance.last)
        return np.asarray(required[np.lexsort([key[required] for key in (-bulk, instance.kind != WHOLE, *edge)])])
