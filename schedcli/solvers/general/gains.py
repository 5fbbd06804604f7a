"""The objective: what each choice of each activity gains. No other file of this search works it out."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, whole


@dataclass(frozen=True)
class Gains:
    """Activity i, started in period s, gains `size[i] * table[shape[i], s]`, of either sign. Unfunded, it gains 0.

    Activities whose gains change alike from period to period share a row of the table, so that it stays small. One
    whose gains follow no pattern can have a row to itself. A share of a divisible activity gains that share of the
    gain for its period, and a split activity has the gain of the period that finishes it, apart from `paying`.
    """

    size: Whole
    shape: Indices
    table: Whole
    """It has a column for each period, and a last one of zeros. Any sum of gains fits the type of both arrays."""
    paying: "Gains | None" = None
    """If the goal is a cost: the part of each split activity's gain that comes with its shares, as they are paid."""

    @classmethod
    def weighted(cls, effect: list[int], timed: dict[int, list[int]], delay: Indices, q: list[int]) -> "Gains":
        """Each effect times the q of the period in which it counts, which is `delay` periods after the start.

        The activities in `timed` have an effect for each period, in place of their one.
        """
        reach = max(1, *q) * (1 + sum(map(abs, effect)) + sum(max(map(abs, each)) for each in timed.values()))
        delays, shape = np.unique(delay, return_inverse=True)
        counts_in = np.minimum(delays[:, None] + np.arange(len(q) + 1), len(q))
        size, weights, own = whole(effect, reach), whole([*q, 0], reach), list(timed)
        effects = whole([value for each in timed.values() for value in (*each, 0)], reach).reshape(len(own), len(q) + 1)
        own_rows = np.take_along_axis(effects * weights, counts_in[shape[own]], axis=1)
        size[own], shape[own] = 1, len(delays) + np.arange(len(own))
        return cls(size, shape, np.vstack((weights[counts_in], own_rows)))

    @classmethod
    def listed(cls, table: Whole, paying: Whole | None = None) -> "Gains":
        """From a row for each activity."""
        size, shape = np.ones(len(table), table.dtype), np.arange(len(table))
        return cls(size, shape, table, None if paying is None else cls(size, shape, paying))

    @cached_property
    def finishing(self) -> "Gains":
        """All but `paying`."""
        return self if self.paying is None else Gains.listed(self.table - self.paying.table)

    def as_paid(self, i: int, period: int) -> int:
        return 0 if self.paying is None else self.paying.at(i, period)

    @cached_property
    def rising(self) -> Flags:
        """For each activity, whether some later period gains more than an earlier one."""
        steps = np.diff(self.table[:, :-1], axis=1)
        rises, falls = np.asarray((steps > 0).any(axis=1)), np.asarray((steps < 0).any(axis=1))
        return np.asarray(((self.size > 0) & rises[self.shape]) | ((self.size < 0) & falls[self.shape]))

    def of(self, activities: Indices, starts: Indices) -> Whole:
        """Exactly, for each of these choices."""
        return np.asarray(self.size[activities] * self.table[self.shape[activities], starts])

    def at(self, i: int, start: int) -> int:
        return self._sizes[i] * self._rows[self._shapes[i]][start]

    def floats(self, activities: Indices) -> Floats:
        """For these activities and every choice."""
        return np.asarray(self.size[activities, None].astype(float) * self.table.astype(float)[self.shape[activities]])

    @cached_property
    def most(self) -> Whole:
        """For each activity, the gain of its best choice, whatever the rules. It is 0 or more."""
        return np.asarray(np.maximum(*self._ends) if self.paying is None else self.paying.most + self.finishing.most)

    @cached_property
    def least(self) -> Whole:
        return np.asarray(np.minimum(*self._ends) if self.paying is None else self.paying.least + self.finishing.least)

    def same(self, other: "Gains") -> bool:
        pairs = ((self, other), (self.finishing, other.finishing))
        keys = ("size", "shape", "table")
        return all(np.array_equal(getattr(mine, key), getattr(theirs, key)) for mine, theirs in pairs for key in keys)

    def step(self, activities: Indices) -> int:
        """Every gain of these activities is a multiple of this."""
        return math.gcd(*self.size[activities].tolist()) * math.gcd(*self.table.ravel().tolist())

    def stake(self, activities: Indices) -> float:
        """No sum of their gains is larger in size, so rounding errors are a part of this."""
        return float(np.maximum(self.most, -self.least)[activities].sum())

    @cached_property
    def _ends(self) -> tuple[Whole, Whole]:
        return self.size * self.table.max(axis=1)[self.shape], self.size * self.table.min(axis=1)[self.shape]

    # As lists, for the callers that ask for one gain at a time.

    @cached_property
    def _sizes(self) -> list[int]:
        return list(self.size.tolist())

    @cached_property
    def _shapes(self) -> list[int]:
        return list(self.shape.tolist())

    @cached_property
    def _rows(self) -> list[list[int]]:
        return list(self.table.tolist())
