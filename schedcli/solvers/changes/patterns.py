"""The patterns in which changes can free money in a budget, and the cuts and the branches that they give.

The plain relaxation lets a fraction of a change free a fraction of a cost, and refills the gap with other fractions.
Here each budget picks one pattern: the few changes that free money in it, and so the room that it then has. That
gives cuts. If phi is superadditive and never falls, the phi of all that enters is at most the phi of that room.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from schedcli.solvers.changes.options import ChangeOptions
from schedcli.solvers.changes.relaxation import ChangeModel
from schedcli.solvers.changes.tuning import TUNING
from schedcli.solvers.common.arrays import Floats, Indices

_ENTERS, _ROOM, _POOLED = range(3)
"""The kinds of column: an option that takes money, a pattern, and a part of the pool of larger patterns."""

_Phi = Callable[[Floats, Floats], Floats]
"""Of amounts and sizes. It is superadditive in the amount, never falls, and is at most amount / size."""


def _unless_small(amount: Floats, size: Floats) -> Floats:
    return np.where(amount >= size, amount / size, 0.0)


def _whole_part(amount: Floats, size: Floats) -> Floats:
    return amount // size


def _mixed_integer_rounding(amount: Floats, size: Floats) -> Floats:
    whole, rest = np.divmod(amount, size)
    return np.asarray(whole + np.maximum(0, 2 * rest / size - 1))


class Patterns(NamedTuple):
    """The columns of one budget's row: what each enters with, or the room that it gives, as whole amounts."""

    columns: Indices
    kind: Indices
    amount: Floats
    scale: float

    def cuts(self, values: Floats) -> Iterator[tuple[Indices, Floats]]:
        """Rows of at most 0 that these values break: for each phi, the deepest.

        The sizes tried are those that enter, and those that just fail to fit a room once, twice or three times.
        """
        used = np.flatnonzero(values[self.columns] > 1e-7)
        entering, rooms = (self.amount[used[self.kind[used] == kind]] for kind in (_ENTERS, _ROOM))
        sizes = np.unique(np.concatenate((entering, entering // 2, *(rooms // parts + 1 for parts in (1, 2, 3)))))
        sizes = sizes[(sizes > 0) & (1000 * sizes >= self.amount.max())]
        if not len(entering) or not len(sizes):
            return
        for phi in (_unless_small, _whole_part, _mixed_integer_rounding):
            weights = self._weights(phi, used, sizes)
            depth = values[self.columns[used]] @ weights / (np.linalg.norm(weights, axis=0) + 1e-9)
            if depth.max() > TUNING.least_depth:
                cut = self._weights(phi, np.arange(len(self.columns)), sizes[[depth.argmax()]])[:, 0]
                yield self.columns[cut != 0], cut[cut != 0]

    def _weights(self, phi: _Phi, some: Indices, sizes: Floats) -> Floats:
        """For these columns and each size, their weights in the cut.

        The pool's room is a sum of columns. They keep amount / size, which no phi exceeds.
        """
        amount, kind = self.amount[some, None], self.kind[some, None]
        value = phi(amount, sizes)
        return np.where(kind == _ENTERS, value, -np.where(kind == _ROOM, value, amount / sizes))

    def branch(self, values: Floats) -> tuple[float, list[Indices]]:
        """How far the patterns in use differ, and the columns to bar on each side of a branch that parts them.

        One side has a room of at most their mean, so nothing larger can enter. The other has more, or the pool.
        """
        pooled, given = self.kind == _POOLED, self.kind == _ROOM
        weight, room = values[self.columns[given]], self.amount[given]
        if (listed := weight.sum()) < 1e-6:
            return 0, []
        mean = weight @ room / listed
        used = room[weight > 1e-7]
        if used.min() <= mean < used.max():
            small = self.amount <= mean
            spread = weight @ np.abs(room - mean) / self.scale
            return spread, [self.columns[pooled | ~small], self.columns[given & small]]
        return 0.01 * min(listed, 1 - listed), [self.columns[pooled], self.columns[given]]


def add_patterns(model: ChangeModel, options: ChangeOptions, r: int, most_pairs: int) -> Patterns:
    """For row r. A step is one activity's freeing one amount, by any option. Larger sets of steps share one pool."""
    enters, frees = (np.flatnonzero((options.row == r) & (sign * options.weight > 0)) for sign in (1, -1))
    steps, step = np.unique(
        np.column_stack((options.activity[options.option[frees]], -options.weight[frees])),
        axis=0,
        return_inverse=True,
    )
    count = len(steps)
    room = math.floor(options.room[r])
    owner, freed = np.append(steps[:, 0], -1), np.append(steps[:, 1], 0)  # the last stands for no step
    paired = count * (count - 1) // 2 <= most_pairs
    first, second = np.triu_indices(count + 1, 1) if paired else (np.arange(count), np.full(count, count))
    first, second = np.append(first, count), np.append(second, count)
    rooms = room + freed[first] + freed[second]
    possible = (rooms >= 0) & ((owner[first] != owner[second]) | (first == count))
    first, second, rooms = first[possible], second[possible], rooms[possible]

    patterns = model.add_columns(len(rooms))
    (pool,) = model.add_columns(1)
    pooled = model.add_columns(count)
    # The budget has one pattern, or else the pool.
    model.put(model.add_rows(1, 1, equal=True), np.append(patterns, pool), 1)
    # A step counts, in a pattern or in the pool, only if one of its options is taken.
    taken = model.add_rows(count, 0)
    model.put(taken[step.ravel()], options.option[frees], -1)
    for member in (first, second):
        model.put(taken[member[member < count]], patterns[member < count], 1)
    # A step is pooled only if the pool is in use.
    within = model.add_rows(count, 0)
    model.put(np.array([taken, within]), pooled, 1)
    model.put(within, pool, -1)
    # The pool has more steps than any pattern.
    (enough,) = model.add_rows(1, 0)
    model.put(enough, pooled, -1)
    model.put(enough, pool, 3 if paired else 2)
    # What enters fits the room.
    budget = Patterns(
        np.concatenate((options.option[enters], patterns, [pool], pooled)),
        np.repeat([_ENTERS, _ROOM, _POOLED], [len(enters), len(patterns), count + 1]),
        np.concatenate((options.weight[enters], rooms, [room], freed[:-1])),
        model.scale[r],
    )
    signed = np.where(budget.kind == _ENTERS, budget.amount, -budget.amount)
    model.put(model.add_rows(1, 0), budget.columns, signed / model.scale[r])
    return budget
