"""Moving many whole activities of a draft at once, much as if each had its turn in order.

A sweep visits the periods one by one. In each, the activities that could go there take the room in their order, which
is a running sum. Those that it leaves out try again for what is left, and then wait for the next period.
"""

from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Flags, Indices, Whole
from schedcli.solvers.general.heuristics.draft import TUNING, DraftSchedule


class _Lists:
    """For each activity, its rows of a table that names an activity in each row."""

    def __init__(self, activity: Indices, count: int) -> None:
        self.rows = np.argsort(activity, kind="stable")
        self.edges = np.concatenate(([0], np.bincount(activity, minlength=count).cumsum()))

    def of(self, batch: Indices) -> tuple[Indices, Indices]:
        """The places in the batch, rising, and beside each one of that activity's rows."""
        sizes = self.edges[batch + 1] - self.edges[batch]
        at = np.repeat(np.arange(len(batch)), sizes)
        return at, self.rows[np.arange(len(at)) + (self.edges[batch] - sizes.cumsum() + sizes)[at]]


class _Waits(NamedTuple):
    """Links on which a member of a batch waits: for what it needs if it moves earlier, else for its followers."""

    at: Indices
    other: Indices
    gap: Indices
    other_at: Indices
    """The other activity's place in the batch, or -1."""

    def only(self, kept: Flags) -> "_Waits":
        return _Waits(*(column[kept] for column in self))


class Batches:
    """Every move keeps the links, the groups and the maximums, and takes no minimum further from being met."""

    def __init__(self, draft: DraftSchedule) -> None:
        self.draft, self.instance, self.never = draft, draft.instance, draft.never
        count = len(draft.start)
        links = self.instance.links
        self._needs, self._followers = _Lists(links[:, 0], count), _Lists(links[:, 1], count)
        self._groups = _Lists(self.instance.memberships[1], count)
        self._place = np.full(count, -1)
        self._spanning = np.array([len(total.periods) > 1 for total in self.instance.totals], bool)
        self._unfunded_counts = any(family.baseline for family in self.instance.families)
        """Whether being unfunded may add to a total, as it does to a count of changes."""

    def bring_forward(self, batch: Indices, since: Indices | int = 0, *, helping: bool = False) -> None:
        """Move each to the earliest period, from `since`, that takes it. What it needs must be there, or go before it.

        With `helping`, it goes only where it helps a minimum that is not yet met.
        """
        draft, instance = self.draft, self.instance
        waits = self._waits(batch, self._needs, 1)
        first = np.maximum(instance.first[batch], since)
        outside = waits.other_at < 0
        np.maximum.at(first, waits.at[outside], (draft.ready[waits.other] + waits.gap)[outside])
        allowed = self._allowed(batch, first, np.minimum(instance.last[batch], draft.start[batch] - 1))
        waits = waits.only(~outside)
        for k in np.flatnonzero(allowed.any(axis=0)).tolist():
            if (movers := allowed[:, k] & (draft.start[batch] > k)).any():
                self._settle(batch, movers, k, waits.only(draft.ready[waits.other] + waits.gap > k), helping)

    def reserve_late(self, batch: Indices, *, helping: bool = False) -> None:
        """Give each, which has no work, the last period that takes it. Required followers must go before it.

        Whatever it needs that has no work yet must be placed afterwards.
        """
        draft, instance = self.draft, self.instance
        first = instance.first[batch]
        needs = self._waits(batch, self._needs, 1)
        needs = needs.only(draft.start[needs.other] < self.never)
        np.maximum.at(first, needs.at, draft.ready[needs.other] + needs.gap)
        waits = self._waits(batch, self._followers, 0)
        waits = waits.only(instance.must[waits.other])
        allowed = self._allowed(batch, first, instance.last[batch])
        for k in np.flatnonzero(allowed.any(axis=0))[::-1].tolist():
            if (movers := allowed[:, k] & (draft.start[batch] == self.never)).any():
                theirs = draft.start[waits.other]
                self._settle(batch, movers, k, waits.only((theirs == self.never) | (theirs < k + waits.gap)), helping)

    def put_back(self, batch: Indices) -> None:
        """Leave each unfunded if it can be, or else move it as late as it can go. Its followers should go before it."""
        draft, instance = self.draft, self.instance
        waits = self._waits(batch, self._followers, 0)
        waits = waits.only(draft.start[waits.other] < self.never)
        last = np.full(len(batch), self.never)
        outside = waits.other_at < 0
        np.minimum.at(last, waits.at[outside], (draft.start[waits.other] - waits.gap)[outside])
        waits = waits.only(~outside)
        if (movers := (last == self.never) & ~instance.must[batch] & self._whole(batch)).any():
            self._settle(batch, movers, self.never, waits._replace(gap=0 * waits.gap), False)
        allowed = self._allowed(batch, draft.start[batch] + 1, np.minimum(last, instance.last[batch]))
        for k in np.flatnonzero(allowed.any(axis=0))[::-1].tolist():
            if (movers := allowed[:, k] & (draft.start[batch] < k)).any():
                theirs = draft.start[waits.other]
                self._settle(batch, movers, k, waits.only((theirs < self.never) & (theirs < k + waits.gap)), False)

    def out_of_turn(self, batch: Indices) -> Flags:
        """Whether each needs an activity that has not had its turn, and does not go before it in the batch."""
        waits = self._waits(batch, self._needs, 1)
        ahead = self.draft.seen[waits.other] | ((waits.other_at >= 0) & (waits.other_at < waits.at))
        late = np.bincount(waits.at[~ahead], minlength=len(batch)) > 0
        return ~_closed(~late, waits.only(~self.draft.seen[waits.other] & ahead))

    def _waits(self, batch: Indices, lists: _Lists, other_end: int) -> _Waits:
        at, rows = lists.of(batch)
        self.draft.spend(TUNING.work_per_place + TUNING.work_per_link * len(rows) / 4)
        other, gap = self.instance.links[rows, other_end], self.instance.links[rows, 2]
        self._place[batch] = np.arange(len(batch))
        other_at = self._place[other]
        self._place[batch] = -1
        return _Waits(at, other, gap, other_at)

    def _whole(self, batch: Indices) -> Flags:
        """Those that have shares are never moved here."""
        return ~np.isin(batch, list(self.draft.shared))

    def _allowed(self, batch: Indices, first: Indices, last: Indices) -> Flags:
        """For each activity and period, whether it is worth trying there. This spares most periods that are full."""
        draft, instance = self.draft, self.instance
        periods = np.arange(self.never)
        allowed = (first[:, None] <= periods) & (periods <= last[:, None]) & self._whole(batch)[:, None]
        room = np.maximum(draft.room, 0)
        placed = draft.start[batch] < self.never
        # A placed activity brings its own room in the totals that span several periods.
        for some, limits in ((~placed, room), (placed, np.where(self._spanning, instance.reach, room))):
            if len(at := np.flatnonzero(some & (first <= last))):
                draft.spend(len(instance.families) * (TUNING.work_per_family + TUNING.work_per_cell * allowed.size))
                allowed[at] &= instance.fits(batch[at], limits)[:, :-1]
        return allowed

    def _settle(self, batch: Indices, movers: Flags, k: int, waits: _Waits, helping: bool) -> None:
        """Move to the choice k as many of the `movers` as can go. `waits` has the links that do not allow it yet."""
        draft = self.draft
        waits = waits.only(movers[waits.at])
        together = (waits.gap == 0) & (waits.other_at >= 0) & (waits.other_at < waits.at)
        movers[waits.at[~together]] = False
        waits = waits.only(together)
        places = np.flatnonzero(_closed(movers, waits))
        if not len(places):
            return
        activities = batch[places]
        change = draft.uses(activities, np.full(len(places), k))
        if self._unfunded_counts or (draft.start[activities] < self.never).any():
            change -= draft.uses(activities, draft.start[activities])

        def closed(flags: Flags) -> Flags:
            """Of those flagged among `places`, the ones that wait only for others that are flagged or have moved."""
            among = draft.start[batch] == k
            among[places[flags]] = True
            return np.asarray(flags & _closed(among, waits)[places])

        while True:
            draft.spend(2 * TUNING.work_per_place + TUNING.work_per_cell * change.size + len(waits.at) / 8)
            room = np.maximum(draft.room, 0)
            possible = (change <= room).all(axis=1) & ~self._excluded(batch[places])
            if helping:
                possible &= (change[:, draft.room < 0] < 0).any(axis=1)
            possible = closed(possible)
            places, change = places[possible], change[possible]
            if not len(places):
                return
            going = _in_turn(change, room) & ~self._outbid(batch[places])
            if helping:
                going &= _still_wanted(change, draft.room)
            going = closed(going)  # the first always goes, so this loop ends
            self._move(batch[places[going]], k, change[going].sum(axis=0))
            places, change = places[~going], change[~going]

    def _newcomers(self, activities: Indices) -> tuple[Indices, Indices]:
        """The places of those that have no work yet, and beside each a group that it belongs to."""
        at, rows = self._groups.of(activities)
        new = self.draft.start[activities[at]] == self.never
        return at[new], self.instance.memberships[0][rows[new]]

    def _excluded(self, activities: Indices) -> Flags:
        """Whether a rival has work."""
        at, group = self._newcomers(activities)
        return np.asarray(np.bincount(at[self.draft.taken[group]], minlength=len(activities)) > 0)

    def _outbid(self, activities: Indices) -> Flags:
        """Whether a rival comes before it among these."""
        at, group = self._newcomers(activities)
        _, firsts = np.unique(group, return_index=True)
        return np.asarray(np.bincount(np.delete(at, firsts), minlength=len(activities)) > 0)

    def _move(self, activities: Indices, k: int, change: Whole) -> None:
        draft = self.draft
        draft.start[activities] = draft.ready[activities] = k
        draft.room = draft.room - change
        draft.taken[self.instance.memberships[0][self._groups.of(activities)[1]]] = k < self.never


def _closed(flags: Flags, waits: _Waits) -> Flags:
    """Those flagged that wait only for others that stay flagged. Each waits for earlier ones, so one pass does."""
    waits = waits.only(flags[waits.at])
    if flags[waits.other_at].all():
        return flags
    kept = flags.tolist()
    for at, other in zip(waits.at.tolist(), waits.other_at.tolist(), strict=True):
        if not kept[other]:
            kept[at] = False
    return np.array(kept, bool)


def _in_turn(change: Whole, room: Whole) -> Flags:
    """Whether each fits even if all before it do. Room that they give up is not counted, so any of these may go."""
    taking = np.maximum(change, 0)
    taking, room = (array[..., taking.sum(axis=0) > room] for array in (taking, room))
    return np.asarray(((taking == 0) | (taking.cumsum(axis=0) <= room)).all(axis=1))


def _still_wanted(change: Whole, room: Whole) -> Flags:
    """Whether each helps a minimum that all those before it would leave unmet."""
    giving = np.minimum(change[:, room < 0], 0)
    return np.asarray(((giving < 0) & (giving.cumsum(axis=0) - giving > room[room < 0])).any(axis=1))
