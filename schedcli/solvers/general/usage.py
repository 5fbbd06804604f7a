"""What each choice of each activity adds to each total, held so that its size does not grow with the periods.

A choice is a start; the one after the last period stands for being unfunded.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedcli.model.rules.rows import Measure
from schedcli.model.work import Shares
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole


@dataclass(frozen=True)
class Family:
    """Totals that add up the same measure of the same members, and differ only in their periods and limits.

    Member m, started in period s, adds `amounts[m] @ pattern[:, s, t]` to the family's total t. For spending, `amounts`
    has its cost in each of its periods, and `pattern` has the price level where that period is one of the total's.
    """

    measure: Measure
    sign: int
    """-1 for minimums, which are held as maximums with their signs turned. `amounts` is multiplied by it."""
    rows: Indices
    members: Indices
    """In rising order."""
    amounts: Whole
    """Of either sign. One below 0 gives room back, as money that comes in or a step towards a minimum does."""
    pattern: Whole
    """Whole numbers. They are held as floats, unless some is too large for that to be exact."""
    baseline: Mapping[int, Shares]
    at_finish: int
    """So many of the last columns of `amounts` come with the finish of a split activity, and not with each share."""
    outlay: Whole
    """For a maximum on spending: the least that each member can cost, by period from its start.

    That is at the lowest price level. It covers periods that no total does, so `Instance.reach` may be less.
    """

    @cached_property
    def floats(self) -> Floats:
        return self.amounts.astype(float)

    @cached_property
    def float_pattern(self) -> Floats:
        return np.asarray(self.pattern, float)

    @cached_property
    def takes_room(self) -> bool:
        return bool((self.amounts > 0).any())

    @cached_property
    def giving(self) -> Indices:
        """The members that may give room back."""
        return np.asarray(self.members[(self.amounts < 0).any(axis=1)])

    @cached_property
    def peaks(self) -> Whole:
        """For each column of `amounts`, the most that it is multiplied by."""
        return _as(self.pattern.max(axis=(1, 2), initial=1), self.amounts)

    @cached_property
    def sizes(self) -> Floats:
        """`amounts`, each at the most that it can add to a total."""
        return np.asarray(self.floats * self.peaks.astype(float))

    @cached_property
    def given_back(self) -> int:
        """The most that all members together could add to the room of one total."""
        return -int(np.minimum(self.amounts, 0).sum(axis=0) @ self.peaks)

    @cached_property
    def finishing(self) -> "Family":
        """With only the amounts that come when an activity is finished."""
        return replace(
            self, amounts=self.amounts * (np.arange(len(self.pattern)) >= len(self.pattern) - self.at_finish)
        )

    def same(self, unit: int, other: "Family", other_unit: int) -> bool:
        """Whether the two add up the same amounts, given how many of each one's units make one of the project's."""
        common = math.gcd(unit, other_unit)
        return (
            (self.measure, self.sign) == (other.measure, other.sign)
            and all(np.array_equal(getattr(self, key), getattr(other, key)) for key in ("rows", "members", "pattern"))
            and np.array_equal(
                self.amounts.astype(object) * (other_unit // common), other.amounts.astype(object) * (unit // common)
            )
        )

    def find(self, activities: Indices) -> tuple[Indices, Indices]:
        """Where among `activities` its members are, and their places among the members."""
        if len(self.members) and self.members[-1] == len(self.members) - 1:
            at = np.flatnonzero(activities < len(self.members))
            return at, activities[at]
        places = np.searchsorted(self.members, activities)
        at = np.flatnonzero(np.append(self.members, -1)[places] == activities)
        return at, places[at]

    def uses(self, places: Indices, starts: Indices, *, exact: bool = True) -> Whole:
        """For each of these members' choices, what it adds to each of the totals."""
        amounts = (self.amounts if exact else self.floats)[places]
        if len(self.pattern) == 1:
            return np.asarray(amounts * _as(self.pattern[0][starts], amounts))
        used = np.empty((len(places), len(self.rows)), amounts.dtype)
        for start in np.flatnonzero(np.bincount(starts)).tolist():
            at = np.flatnonzero(starts == start)
            used[at] = amounts[at] @ _as(self.pattern[:, start], amounts)
        return used

    def by_choice(self, activities: int) -> Whole:
        """What every choice of each of so many activities adds to the first total. One that is no member adds 0."""
        places, choices = np.arange(len(self.members)), self.pattern.shape[1]
        table = np.zeros((activities, choices), self.amounts.dtype)
        for start in range(choices):
            table[self.members, start] = self.uses(places, np.full(len(places), start))[:, 0]
        return table

    def total(self, places: Indices, starts: Indices) -> Whole:
        """The sum of `uses`."""
        by_start = np.zeros((self.pattern.shape[1], len(self.pattern)), self.amounts.dtype)
        np.add.at(by_start, starts, self.amounts[places])
        step, start = np.nonzero(by_start.T)
        return np.asarray(by_start[start, step] @ _as(self.pattern[step, start], by_start))

    def fits(self, room: Whole, members: Indices) -> Flags:
        """For these members and every choice: false where one amount alone is more than a total could have room for.

        Each amount is tried only against the tightest total that it counts in. Missing another only rules out less.
        """
        tightest = np.argsort(room[self.rows], kind="stable")
        limits, starts = room[self.rows][tightest] + self.given_back, np.arange(self.pattern.shape[1])
        fits = np.ones((len(members), len(starts)), bool)
        for amounts, pattern in zip(self.amounts[members].T, self.pattern, strict=True):
            first = (pattern[:, tightest] > 0).argmax(axis=1)
            times = _as(pattern[starts, tightest[first]], amounts)
            fits &= amounts[:, None] <= np.where(
                times > 0, limits[first] // np.maximum(times, 1), amounts.max(initial=0)
            )
        return fits


def _as(pattern: Whole, like: Whole) -> Whole:
    if pattern.dtype == float and like.dtype != float:
        pattern = pattern.astype(np.int64)
    return pattern.astype(like.dtype, copy=False)
