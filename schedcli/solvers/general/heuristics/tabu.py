"""Tabu search at one boundary, for webs of links and rivals too dense to be taken apart into decisions.

Each activity takes the earlier or the later of two choices. A move brings one forward with all that it needs,
putting back its rivals, or puts one back with whatever only it needed. Totals may be overfilled on the way, at a
price that follows the excess (an augmented Lagrangian).
"""

from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.instance import Instance, Schedule

LARGEST = 1_600
"""The most activities in one search."""

TENURE = 10
"""A move may not be undone for up to about this many steps."""


class _Boundary(NamedTuple):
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
    at = _boundary(instance, schedule, early, late, _movable(instance, schedule, early, late, order))
    if at is None:
        return None
    sound = (at.change[:, 0] > 0) | (late < instance.never)
    if at.rivals.any():  # an activity cannot come forward if it needs two rivals
        sound &= ~((at.closure @ at.rivals.astype(np.float32) > 0) & at.closure).any(axis=1)
    seeds = np.flatnonzero(sound)
    if not len(seeds):
        return None
    found = _Walk(at, seeds, rng).run(steps, clock)
    if found is None:
        return None
    start = schedule.start.copy()
    start[at.activities] = np.where(found, early, late)
    return Schedule(start, schedule.shared)


def _movable(instance: Instance, schedule: Schedule, early: int, late: int, order: Indices) -> Flags:
    start, never = schedule.start, instance.never
    free = ((start == early) | (start == late)) & (instance.first <= early) & (early <= instance.last)
    free &= ~instance.must if late == never else late <= instance.last
    free[list(schedule.shared)] = False
    if free.sum() > LARGEST:
        free[order[(free & (start == early))[order]][: -LARGEST // 2]] = False
        free[order[(free & (start == late))[order]][LARGEST // 2 :]] = False
    (follower, needed, gap), (group, member), ready = instance.links.T, instance.memberships, instance.ready(schedule)
    while True:  # an activity stays where it is, unless all its links then come down to "not before what it needs"
        soonest, last = np.where(free, early, ready)[needed] + gap, np.where(free, late, start)[follower]
        stuck = [follower[soonest > early], needed[(last < never) & (last < late + gap)]]
        if late == never:
            taken = np.bincount(group, ~free[member] & (start[member] < never), len(instance.groups))
            stuck.append(member[taken[group] > 0])
        if not free[np.concatenate(stuck)].any():
            return np.asarray(free)
        free[np.concatenate(stuck)] = False


def _boundary(instance: Instance, schedule: Schedule, early: int, late: int, free: Flags) -> _Boundary | None:
    start, never = schedule.start, instance.never
    activities, place = np.flatnonzero(free), free.cumsum() - 1
    if len(activities) < 2:
        return None
    closure, rivals = np.eye(len(activities), dtype=bool), np.zeros((len(activities), len(activities)), bool)
    for block in instance.blocks:
        if mine := [place[i] for i in block if free[i]]:
            others = [place[other] for i in block for other, _ in instance.needs.get(i, ()) if free[other]]
            closure[mine] = closure[mine + others].any(axis=0)
    for members in instance.groups if late == never else ():
        for i in (mine := [place[i] for i in members if free[i]]):
            rivals[i, mine] = True
    np.fill_diagonal(rivals, False)
    gains = instance.gains(activities)
    uses = [instance.uses(activities, np.full(len(activities), k), exact=False) for k in (early, late)]
    more, now = uses[0] - uses[1], start[activities] == early
    room = (
        np.array([float(limit - used) for limit, used in zip(instance.limit, instance.usage(schedule), strict=True)])
        + now @ more
    )
    rows = np.flatnonzero(more.clip(min=0).sum(axis=0) > room)
    return _Boundary(
        activities, now, np.column_stack((gains[:, early] - gains[:, late], more[:, rows])), room[rows], closure, rivals
    )


class _Walk:
    """The early activities are the closures of the `chosen` seeds."""

    def __init__(self, at: _Boundary, seeds: Indices, rng: np.random.Generator) -> None:
        self.at, self.rng, closure = at, rng, at.closure[seeds]
        self.members = [np.flatnonzero(row) for row in closure]
        self.holders = np.ascontiguousarray(closure.T, float)
        self.seeds = seeds
        self.clash: Floats | None = None
        if at.rivals.any():
            single = closure.astype(np.float32)
            self.clash = (single @ at.rivals.astype(np.float32) @ single.T > 0).astype(float)
        self.count, self.chosen = np.zeros(len(at.activities), np.intp), np.zeros(len(seeds), bool)
        self.total = np.zeros(at.change.shape[1])
        self.adding = at.change.T @ self.holders
        """For each seed, the change that its closure's late members would bring."""
        self.dropping = np.zeros(self.adding.shape)
        """For each chosen seed, the change due to the members that it alone holds."""
        for seed in np.argsort(-closure.sum(axis=1), kind="stable").tolist():
            if at.early[seeds[seed]] and not self.count[seeds[seed]]:
                self._flip(seed, 1)

    def _flip(self, seed: int, sign: int) -> None:
        members = self.members[seed]
        self.chosen[seed] = sign > 0
        self.count[members] += sign
        others = self.count[members] - (sign > 0)
        alone, shared = members[others == 0], members[others == 1]
        change = self.at.change[alone].T * sign
        step = change @ self.holders[alone]
        self.total += change.sum(axis=1)
        self.adding -= step
        self.dropping += step
        if len(shared):
            self.dropping -= (self.at.change[shared].T * sign) @ self.holders[shared]

    def run(self, steps: int, clock: Clock) -> Flags | None:
        """Take any move that sets a record, and otherwise the best that is not banned, with noise that dies down."""
        at, chosen, count = self.at, self.chosen, len(self.seeds)
        best, found = float(at.early @ at.change[:, 0]), None
        size = np.abs(at.change).mean(axis=0) * len(at.change) / count + 1e-9
        price = size[0] / size[1:] / max(1, len(at.room))
        stiffness, banned = price / size[1:] / 8, np.zeros(count, np.intp)
        tenures, noise = self.rng.integers(1, TENURE, (steps, 2)).tolist(), size[0] * self.rng.gumbel(size=count + 997)
        for step, (first, second) in enumerate(tenures):
            if not step & 31:
                clock.check()
            moves = np.where(chosen, -self.dropping, self.adding)
            if self.clash is not None:
                inside = np.flatnonzero(chosen)
                moves -= self.dropping[:, inside] @ self.clash[inside]
            excess = moves[1:] + (self.total[1:] - at.room)[:, None]
            covered = self.count[self.seeds] > chosen
            record = np.where((excess <= 0).all(axis=0) & ~covered, moves[0], -np.inf)
            seed = int(record.argmax())
            if self.total[0] + record[seed] <= best + 1e-9 * abs(best):
                pressure = np.maximum(excess + (price / stiffness)[:, None], 0)
                score = (
                    moves[0]
                    - (stiffness / 2) @ (pressure * pressure)
                    + noise[step * 31 % 997 :][:count] * (0.5 - 0.45 * step / steps)
                )
                score[covered | (banned > step)] = -np.inf
                if score[seed := int(score.argmax())] == -np.inf:
                    continue
            if chosen[seed]:
                self._flip(seed, -1)
                banned[seed] = step + 3 + first
            else:
                self._flip(seed, 1)
                banned[seed] = step + 1 + second // 2
                gone = chosen & (self.count[self.seeds] > 1)
                gone[seed] = False
                for other in np.flatnonzero(
                    gone if self.clash is None else gone | (chosen & (self.clash[seed] > 0))
                ).tolist():
                    self._flip(other, -1)
                    banned[other] = step + 3 + first
            over = self.total[1:] - at.room
            price = np.maximum(price + 0.03 * stiffness * over.clip(-3 * size[1:], 3 * size[1:]), 0)
            if self.total[0] > best + 1e-9 * abs(best) and (over <= 0).all():
                best, found = float(self.total[0]), self.count > 0
        return found
