"""A schedule at once: activities in order of merit, each as early as the rows allow."""

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number, ratio
from schedcli.model.rules.rows import Measure
from schedcli.model.work import Shares
from schedcli.solvers.common.arrays import Indices, Whole
from schedcli.solvers.general.instance import DIVISIBLE, WHOLE, Instance, Schedule, finish

WIDEST = 48
"""The most periods that are tried for one activity."""

FREE_STEPS = 3_000
"""This much is done however short the time limit. A step is the work of placing one activity among few totals."""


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
                builder.clock = clock
                builder.fill(order, trust=trust)
            return builder.schedule
    return None


class Builder:
    """A schedule in the making. Once `reserve` has succeeded, it keeps every link and maximum between calls."""

    def __init__(self, instance: Instance, period: Indices, clock: Clock) -> None:
        self.instance, self.clock, self.period = instance, clock, period
        self.placed: dict[int, Shares] = {}
        self.room = instance.room - np.array(instance.usage(instance.empty), instance.room.dtype)
        """What each total has left. Shares are charged rounded up."""
        self.block_of = {i: b for b, block in enumerate(instance.blocks) for i in block}
        self.taken: set[int] = set()
        """The exclusive groups in which an activity has work."""
        self.seen: set[int] = set()
        """The activities that have had their turn."""
        self.steps = 0
        self._first, self._last, self._kind = instance.first.tolist(), instance.last.tolist(), instance.kind.tolist()
        self._spending = np.array([total.measure is Measure.SPEND for total in instance.totals], bool)
        self._width = min(WIDEST, instance.never)
        self._offset = np.clip(np.maximum(period - WIDEST // 4, instance.first), 0, instance.never - self._width)
        self._uses: dict[int, Whole] = {}
        self._charged: dict[int, Whole] = {}

    @property
    def schedule(self) -> Schedule:
        return self.instance.empty.changed(self.placed, self.instance.never)

    def reserve(self, *, late: bool, overdraw: bool = False) -> bool:
        """Place the required work, that with the least choice first. With `overdraw`, the totals give way."""
        instance, required = self.instance, np.flatnonzero(self.instance.must)
        bulk = np.zeros(len(instance.must))
        for family in instance.families:
            bulk[family.members] += family.floats.sum(axis=1) / max(1, float(instance.room[family.rows].sum()))
        depth = np.zeros(len(bulk), np.intp)
        for block in instance.blocks:
            depth[block] = 1 + max((depth[other] for i in block for other, _ in instance.needs.get(i, ())), default=0)
        edge = (-depth, -instance.first) if late else (depth, instance.last)
        order = required[np.lexsort([key[required] for key in (-bulk, instance.kind != WHOLE, *edge)])]
        return all(
            i in self.placed or self._place(self._block(i), late=late, overdraw=overdraw) for i in self._each(order)
        )

    def meet_minimums(self, order: Indices) -> None:
        for i in self._each(order if (self.room < 0).any() else order[:0]):
            self._advance(i, always=True, helping=True)
            if (self.room >= 0).all():
                break

    def fill(self, order: Indices, *, trust: bool) -> None:
        """First what is expected to be funded, then whatever else gains."""
        instance, expected = self.instance, order[self.period[order] < self.instance.never]
        for i in self._each(expected):
            self._advance(i, always=trust or i in instance.followers, since=int(self.period[i]) * trust)
        for i in sorted(self.block_of, key=self.block_of.__getitem__, reverse=True):  # prerequisites of nothing
            idle = i in self.placed and instance.effect[i] <= 0 and not instance.must[i]
            if (
                idle
                and all(f not in self.placed for f, _ in instance.followers.get(i, ()))
                and (self._charged[i] >= 0).all()
            ):
                self._lift([i])
        self.seen &= self.placed.keys()
        rest = order[np.array([i not in self.seen for i in order.tolist()], bool)]
        for some in np.array_split(rest, 1 + len(rest) * instance.never // 10_000):
            self._spend(instance.never * len(self.room) // 1_000)
            may_fit = instance.fits(some, np.maximum(self.room, 0))[:, :-1].any(axis=1)
            for i in self._each(some[may_fit | instance.must[some] | (instance.kind[some] != WHOLE)]):
                self._advance(i)

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > FREE_STEPS:
            self.clock.check()

    def _each(self, activities: Indices) -> Iterator[int]:
        """These in turn, with what their choices use worked out a batch at a time."""
        size = min(2_000, 1 + 1_000_000 // (self._width * len(self.room) + 1))
        for begin in range(0, len(activities), size):
            self._spend(len(self.instance.families) // 2)
            self._uses = self._table(activities[begin : begin + size])
            yield from list(self._uses)

    def _table(self, activities: Indices) -> dict[int, Whole]:
        starts = self._offset[activities, None] + np.arange(self._width + 1)
        starts[:, -1] = self.instance.never
        used = self.instance.uses(np.repeat(activities, self._width + 1), starts.ravel()).reshape(
            *starts.shape, len(self.room)
        )
        return dict(zip(activities.tolist(), used[:, :-1] - used[:, -1:], strict=True))

    def _use(self, i: int, periods: range) -> Whole:
        """What the activity adds to each total, for each of these periods."""
        if i not in self._uses:
            self._uses |= self._table(np.array([i]))
        offset = int(self._offset[i])
        return self._uses[i][min(periods) - offset : max(periods) - offset + 1][:: periods.step]

    def _block(self, i: int) -> list[int]:
        return self.instance.blocks[self.block_of[i]] if i in self.block_of else [i]

    def _advance(self, i: int, *, always: bool = False, helping: bool = False, since: int = 0) -> None:
        """Give an activity, and whatever it needs, the earliest place; or leave all as it was, if that would lose."""
        instance = self.instance
        if i in self.seen or (helping and i in self.placed) or not (always or instance.effect[i] > 0):
            return
        if i not in instance.needs and i not in self.placed:
            if self._place([i], since=since, helping=helping, partly=i not in instance.followers) and not helping:
                self.seen.add(i)
            return
        chain = self._unseen_needs(i)
        members = [j for block in chain for j in block]
        before, kept, room = (
            {j: (self.placed[j], self._charged[j]) for j in members if j in self.placed},
            False,
            self.room,
        )
        try:
            for block in chain:
                self._lift(block)
                last = i in block
                if not self._place(
                    block, since=since * last, helping=helping and last, partly=last and i not in before
                ):
                    self.seen.update(() if helping else block if block is chain[0] else [i])
                    return
            gain = sum(self._worth(j, self.placed[j]) - self._worth(j, before.get(j, [{}])[0]) for j in members)
            kept = (always or gain >= 0) and bool((self.room >= np.minimum(room, 0)).all())
        finally:
            if not kept:
                self._lift(members)
                for j, (shares, charge) in before.items():
                    self._put(j, shares, charge)
            elif not helping:
                self.seen.update(members)

    def _worth(self, i: int, shares: Shares) -> Number:
        instance = self.instance
        earning = shares if self._kind[i] == DIVISIBLE or not shares else {max(shares): 1}
        return int(instance.effect[i]) * sum(instance.q[k + instance.delay[i]] * share for k, share in earning.items())

    def _unseen_needs(self, i: int) -> list[list[int]]:
        """Its block and those that it needs which have not had their turn, in order; at most a few dozen."""
        if i not in self.block_of:
            return [[i]]
        pending = [self.block_of[i]]
        found = set(pending)
        for b in pending:
            for j in self.instance.blocks[b] if len(found) < 50 else ():
                new = {
                    self.block_of[other] for other, _ in self.instance.needs.get(j, ()) if other not in self.seen
                } - found
                found |= new
                pending += new
        return [self.instance.blocks[b] for b in sorted(found)]

    def _place(
        self,
        block: list[int],
        *,
        since: int = 0,
        late: bool = False,
        partly: bool = False,
        helping: bool = False,
        overdraw: bool = False,
    ) -> bool:
        self._spend(1 + self._width * len(self.room) // 2_000)
        groups = [g for i in block for g in self.instance.groups_of.get(i, ())]
        if groups and (len(set(groups)) < len(groups) or not self.taken.isdisjoint(groups)):
            return False
        if not (periods := self._periods(block, since, late)):
            return False
        i, uses = block[0], [self._use(j, periods) for j in block]
        use = uses[0] if len(block) == 1 else np.sum(uses, axis=0)
        fits = (use <= np.maximum(self.room, 0)).all(axis=1)
        if helping:
            fits &= (use[:, self.room < 0] < 0).any(axis=1)
        at = int(fits.argmax())
        spreads = self._kind[i] != WHOLE and len(block) == 1 and all(j != i for j, _ in self.instance.needs.get(i, ()))
        if spreads and not helping and (at or not fits[0]) and self._spread(i, periods, use, partly, overdraw):
            return True
        if fits[at] or overdraw:
            at = at if fits[at] else len(periods) - 1
            for j, used in zip(block, uses, strict=True):
                self._put(j, {periods[at]: 1}, used[at].copy())
        return i in self.placed

    def _periods(self, block: list[int], since: int, late: bool) -> range:
        """Where the block may go, best first. Placing late, followers are placed before what they need."""
        first, last = since, self.instance.never
        for i in block:
            offset = int(self._offset[i])
            first, last = max(first, self._first[i], offset), min(last, self._last[i], offset + self._width - 1)
            for other, gap in () if late else self.instance.needs.get(i, ()):
                if self.block_of[other] != self.block_of[i]:
                    ready = finish(self.placed.get(other))
                    first = max(first, self.instance.never if ready is None else ready + gap)
            for other, gap in self.instance.followers.get(i, ()):
                if other in self.placed:
                    last = min(last, min(self.placed[other]) - gap)
        return range(last, first - 1, -1) if late else range(first, last + 1)

    def _spread(self, i: int, periods: range, use: Whole, partly: bool, overdraw: bool) -> bool:
        """Pay for an activity from each period in turn. A share counts in full against a maximum count."""
        shares: Shares = {}
        owed: Number = 1
        charge = 0 * self.room
        for k, used in zip(periods, use, strict=True):
            left = np.maximum(self.room - charge, 0)
            if not overdraw and (left[used > 0] < np.where(self._spending, 1, used)[used > 0]).any():
                continue
            tight = np.flatnonzero(self._spending & (used > left) & (not (overdraw and k == periods[-1])))
            if share := min([owed, *map(ratio, left[tight].tolist(), used[tight].tolist())]):
                paid = -(-used.astype(object) * share.numerator // share.denominator)
                charge = charge + np.where(self._spending, paid, np.maximum(used, 0)).astype(charge.dtype)
                shares[k], owed = share, owed - share
            if not owed:
                break
        if shares and (not owed or (partly and self._kind[i] == DIVISIBLE)):
            self._put(i, dict(sorted(shares.items())), charge)
        return i in self.placed

    def _put(self, i: int, shares: Shares, charge: Whole) -> None:
        self.placed[i], self._charged[i], self.room = shares, charge, self.room - charge
        self.taken.update(self.instance.groups_of.get(i, ()))

    def _lift(self, activities: Iterable[int]) -> None:
        for i in activities:
            if self.placed.pop(i, None):
                self.taken.difference_update(self.instance.groups_of.get(i, ()))
                self.room = self.room + self._charged.pop(i)
