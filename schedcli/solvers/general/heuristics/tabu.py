"""Tabu search at one boundary, for webs of links and rivals too dense to be taken apart into decisions.

Each activity takes the earlier or the later of two choices. A move brings one forward with all that it needs,
putting back its rivals, or puts one back with whatever only it needed. Totals may be overfilled on the way, at a
price that follows the excess (an augmented Lagrangian).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.instance import Instance, Schedule


@dataclass(frozen=True)
class TabuTuning:
    """Sizes are in units of an average move. The figures were set on release plans, mines and graphs of conflicts."""

    largest: int = 1_600
    """The most activities in one search."""
    tenure: int = 10
    """A move may not be undone for up to about this many steps."""
    softness: float = 8
    """An excess of this size doubles a total's first price."""
    learning: float = 0.03
    largest_excess: float = 3
    """At each step, a price follows this part of its total's excess, which counts as no larger than that."""
    first_noise: float = 0.5
    last_noise: float = 0.05
    noise_cycle: int = 997
    """Noise is drawn once, and each step reads it from another of this many places."""
    work_per_step: float = 45
    work_per_move: float = 0.007
    """For each possible move and total, at each step."""
    work_per_cell: float = 0.001
    """For each cell of the tables of closures that is read."""
    work_per_link: float = 0.1
    """Of finding what may move."""


TUNING = TabuTuning()

SLACK = 1e-9
"""A record must be better by more than this part, which is more than the rounding of the running sums."""


class _TabuBoundary(NamedTuple):
    activities: Indices
    early: Flags
    """Where each is now."""
    change: Floats
    """For each: what the earlier choice gains, then what more it uses of each total."""
    room: Floats
    """With every one of them at the later choice."""
    closure: Flags
    """Row i has activity i and all that must come forward with it."""
    rivals: Flags
    """For each pair, whether only one of them may be early."""


def tabu_search(
    instance: Instance,
    schedule: Schedule,
    early: int,
    order: Indices,
    steps: int,
    rng: np.random.Generator,
    clock: Clock,
) -> Schedule | None:
    """A better schedule, with activities moved between the choice `early` and the next; None if none is found.

    Where there are too many to take, those nearest to the boundary in `order` are taken.
    """
    late = early + 1
    clock.spend(TUNING.work_per_link * (len(instance.links) + len(order) + instance.memberships.size))
    free = _movable(instance, schedule, early, late, order)
    if free.sum() < 2:
        return None
    at = _boundary(instance, schedule, early, late, free)
    sound = (at.change[:, 0] > 0) | (late < instance.never)
    if at.rivals.any():  # an activity cannot come forward if it needs two rivals
        sound &= ~((at.closure @ at.rivals.astype(np.float32) > 0) & at.closure).any(axis=1)
    seeds = np.flatnonzero(sound)
    if not len(seeds):
        return None
    found = _Walk(at, seeds, rng, clock).run(steps)
    if found is None:
        return None
    start = schedule.start.copy()
    start[at.activities] = np.where(found, early, late)
    return Schedule(start, schedule.shared)


def _movable(instance: Instance, schedule: Schedule, early: int, late: int, order: Indices) -> Flags:
    """The whole activities that may take either choice, whatever the others among them do but for their links."""
    start, never = schedule.start, instance.never
    free = ((start == early) | (start == late)) & (instance.first <= early) & (early <= instance.last)
    free &= ~instance.must if late == never else late <= instance.last
    free[list(schedule.shared)] = False
    if free.sum() > TUNING.largest:
        free[order[(free & (start == early))[order]][: -TUNING.largest // 2]] = False
        free[order[(free & (start == late))[order]][TUNING.largest // 2 :]] = False
    (follower, needed, gap), (group, member) = instance.links.T, instance.memberships
    ready = instance.ready(schedule)
    while True:  # an activity stays where it is, unless all its links then come down to "not before what it needs"
        soonest = np.where(free, early, ready)[needed] + gap
        last = np.where(free, late, start)[follower]
        stuck = [follower[soonest > early], needed[(last < never) & (last < late + gap)]]
        if late == never:
            taken = np.bincount(group, ~free[member] & (start[member] < never), len(instance.groups))
            stuck.append(member[taken[group] > 0])
        if not free[np.concatenate(stuck)].any():
            return np.asarray(free)
        free[np.concatenate(stuck)] = False


def _boundary(instance: Instance, schedule: Schedule, early: int, late: int, free: Flags) -> _TabuBoundary:
    """The search's own view of the `free` activities, with only the totals that they could overfill."""
    start, never = schedule.start, instance.never
    activities = np.flatnonzero(free)
    place = free.cumsum() - 1
    closure = np.eye(len(activities), dtype=bool)
    rivals = np.zeros((len(activities), len(activities)), bool)
    for block in instance.blocks:
        if mine := [place[i] for i in block if free[i]]:
            others = [place[other] for i in block for other, _ in instance.needs.get(i, ()) if free[other]]
            closure[mine] = closure[mine + others].any(axis=0)
    if late == never:
        for members in instance.groups:
            mine = [place[i] for i in members if free[i]]
            for i in mine:
                rivals[i, mine] = True
    np.fill_diagonal(rivals, False)
    gains = instance.gains(activities)
    uses = [instance.uses(activities, np.full(len(activities), k), exact=False) for k in (early, late)]
    more = uses[0] - uses[1]
    now = start[activities] == early
    left = [float(limit - used) for limit, used in zip(instance.limit, instance.usage(schedule), strict=True)]
    room = np.array(left) + now @ more
    rows = np.flatnonzero(more.clip(min=0).sum(axis=0) > room)
    return _TabuBoundary(
        activities, now, np.column_stack((gains[:, early] - gains[:, late], more[:, rows])), room[rows], closure, rivals
    )


class _Walk:
    """The early activities are the closures of the `chosen` seeds. A move chooses one seed, or gives one up.

    A change is a column: what is gained, and then what is used of each total.
    """

    def __init__(self, at: _TabuBoundary, seeds: Indices, rng: np.random.Generator, clock: Clock) -> None:
        self.at, self.seeds, self.rng, self.clock = at, seeds, rng, clock
        closure = at.closure[seeds]
        clock.spend(TUNING.work_per_cell * (at.closure.size + 3 * closure.size))
        self.members = [np.flatnonzero(row) for row in closure]
        self.holders = np.ascontiguousarray(closure.T, float)
        """For each activity and seed, 1 if the seed's closure holds it."""
        self.clash: Floats | None = None
        """For each pair of seeds, 1 if their closures hold rivals."""
        if at.rivals.any():
            single = closure.astype(np.float32)
            self.clash = (single @ at.rivals.astype(np.float32) @ single.T > 0).astype(float)
        self.chosen = np.zeros(len(seeds), bool)
        self.count = np.zeros(len(at.activities), np.intp)
        """How many chosen seeds hold each activity."""
        self.banned_until = np.zeros(len(seeds), np.intp)
        self.total = np.zeros(at.change.shape[1])
        """The change due to all the early activities."""
        self.adding = at.change.T @ self.holders
        """For each seed, the change that its closure's late members would bring."""
        self.dropping = np.zeros(self.adding.shape)
        """For each chosen seed, the change due to the members that it alone holds."""
        for seed in np.argsort(-closure.sum(axis=1), kind="stable").tolist():
            if at.early[seeds[seed]] and not self.count[seeds[seed]]:
                self._flip(seed, 1)

    def run(self, steps: int) -> Flags | None:
        """The early activities of the best schedule on the way, if that is better than the first.

        Each step takes a move that sets a record, or else the best that is not banned, with noise that dies down.
        """
        at = self.at
        count = len(self.seeds)
        best = float(at.early @ at.change[:, 0])
        found = None
        average = np.abs(at.change).mean(axis=0) * len(at.change) / count + SLACK
        gain, size = average[0], average[1:]
        price = gain / size / max(1, len(at.room))
        stiffness = price / size / TUNING.softness
        tenures = self.rng.integers(1, TUNING.tenure, (steps, 2)).tolist()
        noise = gain * self.rng.gumbel(size=count + TUNING.noise_cycle)
        loudness = np.linspace(TUNING.first_noise, TUNING.last_noise, steps, endpoint=False)
        for step, tenure in enumerate(tenures):
            self.clock.spend(TUNING.work_per_step + TUNING.work_per_move * self.adding.size)
            self.clock.check()
            moves = self._moves()
            excess = moves[1:] + (self.total[1:] - at.room)[:, None]
            held = self.count[self.seeds] > self.chosen  # by another seed, so that its own move changes nothing
            record = np.where((excess <= 0).all(axis=0) & ~held, moves[0], -np.inf)
            seed = int(record.argmax())
            if self.total[0] + record[seed] <= best + SLACK * abs(best):
                pressure = np.maximum(excess + (price / stiffness)[:, None], 0)
                score = moves[0] - (stiffness / 2) @ (pressure * pressure)
                score += noise[step * 31 % TUNING.noise_cycle :][:count] * loudness[step]
                score[held | (self.banned_until > step)] = -np.inf
                seed = int(score.argmax())
                if score[seed] == -np.inf:
                    continue
            self._move(seed, out_until=step + 3 + tenure[0], in_until=step + 1 + tenure[1] // 2)

            over, most = self.total[1:] - at.room, TUNING.largest_excess * size
            price = np.maximum(price + TUNING.learning * stiffness * over.clip(-most, most), 0)
            if self.total[0] > best + SLACK * abs(best) and (over <= 0).all():
                best = float(self.total[0])
                found = self.count > 0
        return found

    def _moves(self) -> Floats:
        """For each seed, the change that its move would bring, with that of giving up its rivals."""
        moves = np.where(self.chosen, -self.dropping, self.adding)
        if self.clash is not None:
            inside = np.flatnonzero(self.chosen)
            self.clock.spend(TUNING.work_per_cell * len(inside) * len(self.seeds))
            moves -= self.dropping[:, inside] @ self.clash[inside]
        return moves

    def _move(self, seed: int, out_until: int, in_until: int) -> None:
        """Give a seed up; or choose it, and give up the seeds that it holds or clashes with."""
        leaving = [seed]
        if not self.chosen[seed]:
            self._flip(seed, 1)
            self.banned_until[seed] = in_until
            displaced = self.count[self.seeds] > 1
            displaced[seed] = False
            if self.clash is not None:
                displaced |= self.clash[seed] > 0
            leaving = np.flatnonzero(self.chosen & displaced).tolist()
        for other in leaving:
            self._flip(other, -1)
            self.banned_until[other] = out_until

    def _flip(self, seed: int, sign: int) -> None:
        """Choose a seed, with 1, or give it up, with -1, and keep the running sums."""
        members = self.members[seed]
        self.chosen[seed] = sign > 0
        self.count[members] += sign
        others = self.count[members] - (1 if sign > 0 else 0)
        alone, shared = members[others == 0], members[others == 1]
        self.clock.spend(TUNING.work_per_step / 3 + TUNING.work_per_cell * (len(alone) + len(shared)) * len(self.seeds))
        change = self.at.change[alone].T * sign
        step = change @ self.holders[alone]
        self.total += change.sum(axis=1)
        self.adding -= step
        self.dropping += step
        if len(shared):
            self.dropping -= (self.at.change[shared].T * sign) @ self.holders[shared]
