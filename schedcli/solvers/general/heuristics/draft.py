"""A schedule in the making, and the placing of one activity at a time. It never breaks a link, group or maximum."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.model.rules.rows import Measure
from schedcli.model.work import Shares
from schedcli.solvers.common.arrays import Indices, Whole
from schedcli.solvers.general.instance import DIVISIBLE, WHOLE, Instance, Schedule, finish


@dataclass(frozen=True)
class DraftTuning:
    widest: int = 48
    """The most periods that are tried for one activity."""
    longest_chain: int = 50
    """About the most prerequisites that one activity brings forward with it."""
    cells: int = 1_000_000
    """The size of a table of what some activities' choices use."""
    free_work: float = 150_000
    """This much is done however short the time limit."""
    work_per_place: float = 45
    work_per_link: float = 1
    work_per_family: float = 25
    work_per_cell: float = 0.012
    """Of working out what choices use: for each family of totals, and for each choice and total."""


TUNING = DraftTuning()


class DraftSchedule:
    """`period` is where each activity is expected, which matters only where there are too many periods to try."""

    def __init__(self, instance: Instance, period: Indices, clock: Clock) -> None:
        self.instance, self.clock, self.never = instance, clock, instance.never
        self.start = instance.empty.start.copy()
        self.ready = self.start.copy()
        """As `Instance.ready`."""
        self.shared: dict[int, Shares] = {}
        self.room = instance.room - np.array(instance.usage(instance.empty), instance.room.dtype)
        """What each total has left; less than nothing for a minimum that is not met. Shares are charged rounded up."""
        self.taken = np.zeros(len(instance.groups), bool)
        """The exclusive groups in which an activity has work."""
        self.seen = np.zeros(len(self.start), bool)
        """The activities that have had their turn."""
        self.block_of = np.full(len(self.start), -1)
        """Places in `Instance.blocks`, for the activities that have links."""
        sizes = [len(block) for block in instance.blocks]
        self.block_of[[i for block in instance.blocks for i in block]] = np.repeat(np.arange(len(sizes)), sizes)
        self._work = 0.0
        self._spending = np.array([total.measure is Measure.SPEND for total in instance.totals], bool)
        self._width = min(TUNING.widest, self.never)
        self._offset = np.clip(np.maximum(period - TUNING.widest // 4, instance.first), 0, self.never - self._width)
        self._uses: dict[int, Whole] = {}
        self._charged: dict[int, Whole] = {}
        """For the activities in `shared`."""

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.start.copy(), dict(self.shared))

    def copy(self) -> "DraftSchedule":
        other = copy(self)
        other.start, other.ready = self.start.copy(), self.ready.copy()
        other.taken, other.seen = self.taken.copy(), self.seen.copy()
        other.shared, other._charged = dict(self.shared), dict(self._charged)
        return other

    def spend(self, work: float) -> None:
        """Raises `OutOfTime`, so call it only where the draft is sound."""
        self.clock.spend(work)
        self._work += work
        if self._work > TUNING.free_work:
            self.clock.check()

    def uses(self, activities: Indices, starts: Indices) -> Whole:
        """`Instance.uses`, with its work counted."""
        cells = len(activities) * len(self.room)
        self.spend(TUNING.work_per_family * len(self.instance.families) + TUNING.work_per_cell * cells)
        return self.instance.uses(activities, starts)

    def each(self, activities: Indices) -> Iterator[int]:
        """These in turn, with what their choices use worked out for many at once."""
        size = 1 + min(500, TUNING.cells // (self._width * len(self.room) + 1))
        for begin in range(0, len(activities), size):
            self._uses = self._table(activities[begin : begin + size])
            yield from list(self._uses)

    def block(self, i: int) -> list[int]:
        """The activity, with any that it needs and that need it too."""
        return self.instance.blocks[self.block_of[i]] if self.block_of[i] >= 0 else [i]

    def helps(self, i: int) -> bool:
        """Whether a placed activity counts towards a minimum."""
        return bool((self._charge(i) < 0).any())

    def advance(self, i: int, *, always: bool = False, helping: bool = False, since: int = 0) -> None:
        """Give an activity, and whatever it needs, the earliest place; or leave all as it was, if that would lose.

        With `always` it may lose. With `helping` it goes only where it helps a minimum, and keeps its turn for later.
        """
        instance = self.instance
        placed = self.start[i] < self.never
        if self.seen[i] or (helping and placed) or not (always or instance.gain.most[i] > 0):
            return
        if i not in instance.needs and not placed:
            if self.place([i], since=since, helping=helping, partly=i not in instance.followers) and not helping:
                self.seen[i] = True
            return
        chain = self._unseen_needs(i)
        members = [j for block in chain for j in block]
        self._load(members)
        before = {j: (self._shares(j), self._charge(j)) for j in members if self.start[j] < self.never}
        worth = self._worth(members)
        room = self.room
        kept = False
        try:
            for block in chain:
                self.lift(block)
                last = i in block
                if not self.place(block, since=since * last, helping=helping and last, partly=last and not placed):
                    if not helping:
                        self.seen[block if block is chain[0] else i] = True
                    return
            kept = (always or self._worth(members) >= worth) and bool((self.room >= np.minimum(room, 0)).all())
        finally:
            if not kept:
                self.lift(members)
                for j, (shares, charge) in before.items():
                    self._put(j, shares, charge)
            elif not helping:
                self.seen[members] = True

    def place(
        self,
        block: list[int],
        *,
        since: int = 0,
        late: bool = False,
        partly: bool = False,
        helping: bool = False,
        overdraw: bool = False,
    ) -> bool:
        """Put a block that has no work in the first period that takes it, or the last; returns whether one did.

        With `partly`, a divisible activity may stay unfinished. With `overdraw`, the totals give way.
        """
        links = sum(len(self.instance.needs.get(i, ())) + len(self.instance.followers.get(i, ())) for i in block)
        cells = self._width * len(self.room)
        self.spend(TUNING.work_per_place + TUNING.work_per_link * links + TUNING.work_per_cell * cells)
        groups = [g for i in block for g in self.instance.groups_of.get(i, ())]
        if groups and (len(set(groups)) < len(groups) or self.taken[groups].any()):
            return False
        if not (periods := self._periods(block, since, late)):
            return False
        self._load(block)
        i = block[0]
        uses = [self._use(j, periods) for j in block]
        use = uses[0] if len(block) == 1 else np.sum(uses, axis=0)
        fits = (use <= np.maximum(self.room, 0)).all(axis=1)
        if helping:
            fits &= (use[:, self.room < 0] < 0).any(axis=1)
        at = int(fits.argmax())
        spreads = self.instance.kind[i] != WHOLE and len(block) == 1
        spreads = spreads and all(j != i for j, _ in self.instance.needs.get(i, ()))
        if spreads and not helping and not fits[0] and self._spread(i, periods, use, partly, overdraw):
            return True
        if not fits[at] and not overdraw:
            return False
        at = at if fits[at] else len(periods) - 1
        for j, used in zip(block, uses, strict=True):
            self._put(j, {periods[at]: 1}, used[at])
        return True

    def lift(self, activities: Iterable[int]) -> None:
        """Take away all their work."""
        for i in activities:
            if self.start[i] < self.never:
                self.room = self.room + self._charge(i)
                self.start[i] = self.ready[i] = self.never
                self.shared.pop(i, None)
                for g in self.instance.groups_of.get(i, ()):
                    self.taken[g] = False

    def _put(self, i: int, shares: Shares, charge: Whole) -> None:
        self.room = self.room - charge
        self.start[i] = self.ready[i] = min(shares)
        if list(shares.values()) != [1]:
            self.shared[i], self._charged[i] = shares, charge
            self.ready[i] = self.never if finish(shares) is None else max(shares)
        for g in self.instance.groups_of.get(i, ()):
            self.taken[g] = True

    def _shares(self, i: int) -> Shares:
        return Schedule(self.start, self.shared).shares(i, self.never)

    def _charge(self, i: int) -> Whole:
        """What a placed activity takes from `room`."""
        if i in self.shared:
            return self._charged[i]
        column = self.start[i] - self._offset[i]
        if i in self._uses and 0 <= column < self._width:
            return np.asarray(self._uses[i][column])
        placed, unfunded = self.instance.uses(np.array([i, i]), np.array([self.start[i], self.never]))
        return np.asarray(placed - unfunded)

    def _worth(self, activities: list[int]) -> Number:
        return sum(self.instance.worth(i, self._shares(i)) for i in activities)

    def _table(self, activities: Indices) -> dict[int, Whole]:
        """For each activity and each period that is tried for it, what it adds to each total."""
        starts = self._offset[activities, None] + np.arange(self._width + 1)
        starts[:, -1] = self.never
        used = self.uses(np.repeat(activities, self._width + 1), starts.ravel()).reshape(*starts.shape, len(self.room))
        return dict(zip(activities.tolist(), used[:, :-1] - used[:, -1:], strict=True))

    def _load(self, activities: list[int]) -> None:
        if missing := [i for i in activities if i not in self._uses]:
            self._uses |= self._table(np.array(missing))

    def _use(self, i: int, periods: range) -> Whole:
        offset = int(self._offset[i])
        return self._uses[i][min(periods) - offset : max(periods) - offset + 1][:: periods.step]

    def _unseen_needs(self, i: int) -> list[list[int]]:
        """Its block and those that it needs which have not had their turn, in order."""
        if self.block_of[i] < 0:
            return [[i]]
        blocks, needs = self.instance.blocks, self.instance.needs
        pending = [int(self.block_of[i])]
        found = set(pending)
        for b in pending:
            if len(found) >= TUNING.longest_chain:
                break
            unseen = {
                int(self.block_of[j]) for member in blocks[b] for j, _ in needs.get(member, ()) if not self.seen[j]
            }
            pending += unseen - found
            found |= unseen
        return [blocks[b] for b in sorted(found)]

    def _periods(self, block: list[int], since: int, late: bool) -> range:
        """Where the block may go, best first. Placing late, what it needs may be placed after it."""
        instance, first, last = self.instance, since, self.never
        for i in block:
            offset = int(self._offset[i])
            first, last = max(first, instance.first[i], offset), min(last, instance.last[i], offset + self._width - 1)
            for other, gap in instance.needs.get(i, ()):
                to_come = self.block_of[other] == self.block_of[i] or (late and self.start[other] == self.never)
                if not to_come:
                    first = max(first, self.ready[other] + gap)
            for other, gap in instance.followers.get(i, ()):
                if self.start[other] < self.never:
                    last = min(last, self.start[other] - gap)
        return range(last, first - 1, -1) if late else range(first, last + 1)

    def _spread(self, i: int, periods: range, use: Whole, partly: bool, overdraw: bool) -> bool:
        """Pay for an activity from each period in turn. A share counts in full against a maximum count."""
        shares: Shares = {}
        owed: Number = 1
        charge = 0 * self.room
        self.spend(TUNING.work_per_place * len(periods) / 4)
        for k, used in zip(periods, use, strict=True):
            left = np.maximum(self.room - charge, 0)
            if not overdraw and (left[used > 0] < np.where(self._spending, 1, used)[used > 0]).any():
                continue
            tight = np.flatnonzero(self._spending & (used > left) & (not (overdraw and k == periods[-1])))
            if share := min([owed, *map(ratio, left[tight].tolist(), used[tight].tolist())]):
                paid = -(-used.astype(object) * share.numerator // share.denominator)
                charge = charge + np.where(self._spending, paid, np.maximum(used, 0)).astype(charge.dtype)
                shares[k] = share
                owed = owed - share
            if not owed:
                break
        if not shares or (owed and not (partly and self.instance.kind[i] == DIVISIBLE)):
            return False
        self._put(i, dict(sorted(shares.items())), charge)
        return True
