"""What each choice of each activity adds to each total, held so that its size does not grow with the periods.

A choice is a start; the one after the last period stands for being unfunded.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from schedcli.model.project import Project
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.work import Shares
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, whole


@dataclass(frozen=True)
class Family:
    """Totals that add up the same measure of the same members, and differ only in their periods and limits.

    Member m, started in period s, adds `amounts[m] @ pattern[:, s, t]` to the family's total t. For spending, `amounts`
    has its cost in each of its periods, and `pattern` is 1 where that period is one of the total's.
    """

    measure: Measure
    sign: int
    """-1 for minimums, which are held as maximums with their signs turned. `amounts` is multiplied by it."""
    rows: Indices
    members: Indices
    """In rising order."""
    amounts: Whole
    """Of either sign. One below 0 gives room back, as money that comes in or a step towards a minimum does."""
    pattern: Floats
    baseline: Mapping[int, Shares]

    @cached_property
    def floats(self) -> Floats:
        return self.amounts.astype(float)

    @cached_property
    def takes_room(self) -> bool:
        return bool((self.amounts > 0).any())

    @cached_property
    def giving(self) -> Indices:
        """The members that may give room back."""
        return np.asarray(self.members[(self.amounts < 0).any(axis=1)])

    @cached_property
    def given_back(self) -> int:
        """The most that all members together could add to the room of one total."""
        return -int(self.amounts[self.amounts < 0].sum())

    @cached_property
    def divisor(self) -> int:
        """The greatest common divisor of the amounts."""
        return int(np.gcd.reduce(self.amounts, axis=None, initial=0)) or 1

    def proportional(self, other: "Family") -> bool:
        """Whether the two add up the same amounts, in units that may differ."""
        return (
            (self.measure, self.sign) == (other.measure, other.sign)
            and all(np.array_equal(getattr(self, key), getattr(other, key)) for key in ("rows", "members", "pattern"))
            and np.array_equal(self.amounts // self.divisor, other.amounts // other.divisor)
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

    def total(self, places: Indices, starts: Indices) -> Whole:
        """The sum of `uses`."""
        by_start = np.zeros((self.pattern.shape[1], len(self.pattern)), self.amounts.dtype)
        np.add.at(by_start, starts, self.amounts[places])
        step, start = np.nonzero(by_start.T)
        return np.asarray(by_start[start, step] @ _as(self.pattern[step, start], by_start))

    def fits(self, room: Whole, members: Indices) -> Flags:
        """For these members and every choice: false where one amount alone is more than a total could have room for."""
        tightest = np.argsort(room[self.rows], kind="stable")
        limits = np.append(room[self.rows][tightest] + self.given_back, self.amounts.max(initial=0))
        fits = np.ones((len(members), self.pattern.shape[1]), bool)
        for amounts, counted in zip(self.amounts[members].T, self.pattern, strict=True):
            counted = counted[:, tightest] > 0
            fits &= amounts[:, None] <= limits[np.where(counted.any(axis=1), counted.argmax(axis=1), -1)]
        return fits


def _as(pattern: Floats, like: Whole) -> Whole:
    return pattern if like.dtype == float else pattern.astype(np.int64).astype(like.dtype, copy=False)


def families(project: Project, totals: Sequence[Total], duration: Indices) -> list[Family]:
    """Their amounts are in the units of `Project.scaled`, and all of one type."""
    alike: dict[object, list[int]] = {}
    for row, t in enumerate(totals):
        key = (t.measure, t.at_least, t.resource, id(t.members), id(t.weights), id(t.baseline))
        alike.setdefault(key, []).append(row)
    scaled = project.scaled
    heaviest = max((max(totals[rows[0]].weights or [1]) for rows in alike.values()), default=1)
    reach = 4 * heaviest * max(len(duration), *(_turnover(project, r) for r in range(len(scaled.cost))))
    costs = {r: _costs(project, r, duration, reach) for r in {t.resource for t in totals if t.measure is Measure.SPEND}}
    found = []
    for rows in alike.values():
        first = totals[rows[0]]
        listed = np.arange(len(duration)) if first.members is None else np.array(first.members, np.intp)
        order = np.argsort(listed, kind="stable")
        members, sign = listed[order], -1 if first.at_least else 1
        amounts, pattern = _factors([totals[row] for row in rows], members, duration, costs, len(project.periods))
        weights = whole([sign], reach) if first.weights is None else sign * whole(first.weights, reach)[order]
        amounts = amounts.astype(weights.dtype) * weights[:, None]
        found.append(Family(first.measure, sign, np.array(rows), members, amounts, pattern, first.baseline or {}))
    return found


def _turnover(project: Project, r: int) -> int:
    """No sum of a resource's amounts is larger in size."""
    cost, profiles = project.scaled.cost[r], project.scaled.profile[r]
    return sum(map(abs, cost)) + sum(sum(map(abs, profile)) for profile in profiles.values())


def _costs(project: Project, r: int, duration: Indices, reach: int) -> Whole:
    """By activity, and by period from its start. What lies past the last period can never be spent."""
    cost, count = whole(project.scaled.cost[r], reach), len(project.periods)
    costs = np.zeros((len(cost), min(duration.max(initial=1), count)), cost.dtype)
    costs[:, 0] = cost
    for i, profile in project.scaled.profile[r].items():
        costs[i, : len(profile)] = profile[:count]
    return costs[:, : 1 + np.flatnonzero((costs != 0).any(axis=0)).max(initial=0)]


def _factors(
    totals: list[Total], members: Indices, duration: Indices, costs: dict[int, Whole], count: int
) -> tuple[Whole, Floats]:
    """A family's `amounts` and `pattern`. For a count, members of the same duration or baseline share a pattern."""
    first = totals[0]
    if first.measure is Measure.CHANGED:
        kept = [_start(first, i, int(duration[i]), count) for i in members.tolist()]
        kinds, kind = np.unique(np.array(kept, np.intp), return_inverse=True)
        changed = (kinds[:, None] != np.arange(count + 1)).astype(float)
        return np.eye(len(kinds), dtype=np.int64)[kind], np.repeat(changed[:, :, None], len(totals), axis=2)
    covered = np.zeros((2 * count + 1, len(totals)))
    for t, total in enumerate(totals):
        covered[total.periods, t] = 1
    shifted = sliding_window_view(covered, count + 1, axis=0).transpose(0, 2, 1)
    if first.measure is Measure.SPEND:
        return costs[first.resource][members], shifted[: costs[first.resource].shape[1]]
    kinds, kind = np.unique(duration[members], return_inverse=True)
    working = np.array([shifted[:length].max(axis=0) for length in kinds.tolist()])
    return np.eye(len(kinds), dtype=np.int64)[kind], working.reshape(len(kinds), count + 1, len(totals))


def _start(total: Total, i: int, duration: int, count: int) -> int:
    """The choice that leaves an activity as the baseline has it, or -1 if no choice does."""
    shares = (total.baseline or {}).get(i)
    if not shares:
        return count
    return min(shares) if duration > 1 or list(shares.values()) == [1] else -1
