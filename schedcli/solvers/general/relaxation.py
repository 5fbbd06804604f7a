"""The linear relaxation of the model: a bound, and what each column would lose. It takes any model.

Every total may be passed, at a price far above what its room could earn. So the relaxation always has a solution, and
a search that starts from it can work its way to a schedule where none is known yet.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.common.duals import Entries, safe_bound
from schedcli.solvers.common.highs import Arrays, Programme
from schedcli.solvers.general.exact.completion import rebuild, rounded
from schedcli.solvers.general.exact.matrix import LARGEST_GAIN, power_above
from schedcli.solvers.general.formulation import Formulation, Offered, entries
from schedcli.solvers.general.instance import WHOLE, Instance, Schedule
from schedcli.solvers.general.linear import Model

PENALTY = 1_000
"""Passing a total costs this many times what the same amount of it earns, on average."""

NOISE = 1e-6
"""A value this close to 0 or 1 is taken to be so."""


class Relaxed(NamedTuple):
    """A solution of the relaxation."""

    value: float
    point: Floats
    duals: Floats
    net: Floats
    """Each column's gain, less the price of what it uses of every row but its activity's own."""
    top: Floats
    """For each activity, the most that any of its choices nets. Being unfunded nets 0."""


class Relaxation:
    """The model's columns come first, and then one for each total, which says by how far it is passed.

    With `offered`, it is the part of the model in which all other activities stay as they are in `around`.
    """

    def __init__(
        self, instance: Instance, clock: Clock, offered: Offered | None = None, around: Schedule | None = None
    ) -> None:
        self.instance = self._stated = instance
        self._formulation = Formulation(instance, clock, offered, around, loose=True)
        model = self.model = self._formulation.model
        self._totals = len(model.rows) + np.arange(len(instance.limit))
        model.rows += self._formulation.totals
        self.columns, self.activities = len(model.gain), len(instance.kind)
        words, places = [label[0] for label in model.labels], [list(label[1:]) for label in model.labels]
        self.owner = np.array([place[0] for place in places] + [0] * len(self._totals), np.intp)
        """The activity of each column. Those of money, and for passing a total, belong to one more after the last."""
        self.passing = np.arange(len(self.owner)) >= self.columns
        self.money = np.isin(np.arange(len(self.owner)), list(model.amounts))
        self.owner[self.passing | self.money] = self.activities
        self._period = np.array(
            [place[1] if word in _DATED else -1 for word, place in zip(words, places, strict=True)], np.intp
        )
        labels = (row.label for row in model.rows)
        self._once = {place[0]: number for number, (word, *place) in enumerate(labels) if word == "once"}
        """For each activity, the row that lets it be done at most once."""
        self._held_to = np.zeros(self.activities, bool)
        """The activities of a part that must be finished, since one that stays as it is needs them."""
        self._held_to[[i for i, number in self._once.items() if model.rows[number].equal]] = True
        self._held_to &= ~instance.must
        self.unit = Fraction(power_above(float(max(map(abs, model.gain), default=1)))) / LARGEST_GAIN
        """What 1 of this objective is worth in the instance's."""
        self.arrays, self._scale, self._size = _elastic(model, self._totals, self.unit)
        clock.spend(len(self.arrays.index) / 2)
        self._basis: object = None
        self.fit(instance)

    def fit(self, instance: Instance) -> None:
        """Take on the limits, windows and demands of an instance for which `serves` holds, presolved or not."""
        self.instance, rows, arrays = instance, self.model.rows, self.arrays
        stated, funding = self._stated, instance.funding
        for t, total in enumerate(self._formulation.totals):
            # In the model, the claims on the funds and the funds' sums have no limits of their own.
            if funding is None or t < funding.first or any(t in fund for fund in funding.funds):
                eased = ratio(instance.limit[t] * stated.units[t], instance.units[t]) - stated.limit[t]
                rows[self._totals[t]] = total._replace(limit=total.limit + eased)
        self.must = instance.must | self._held_to
        for i, number in self._once.items():
            if rows[number].equal != self.must[i]:
                rows[number] = rows[number]._replace(equal=bool(self.must[i]))

        dated, upper = np.flatnonzero(self._period >= 0), arrays.upper.copy()
        owner, period = self.owner[dated], self._period[dated]
        fits = instance.fits(np.arange(self.activities))[owner, period] | (instance.kind[owner] != WHOLE)
        upper[dated] = fits & (instance.first[owner] <= period) & (period <= instance.last[owner])
        row_lower, row_upper = _limits(self.model, self._scale)
        self.arrays = replace(arrays, upper=upper, row_lower=row_lower, row_upper=row_upper)

    def serves(self, instance: Instance) -> bool:
        """Whether an instance, as stated, differs from the first only in its limits, demands and narrower windows."""
        stated, live = self._stated, instance.live
        return (
            len(stated.families) == len(instance.families)
            and (stated.groups, stated.funding) == (instance.groups, instance.funding)
            and stated.gain.same(instance.gain)
            and all(np.array_equal(getattr(stated, key), getattr(instance, key)) for key in ("kind", "links"))
            and bool(((stated.first <= instance.first) & (instance.last <= stated.last))[live].all())
            and all(
                mine.same(stated.units[mine.rows[0]], theirs, instance.units[theirs.rows[0]])
                and mine.measure is not Measure.CHANGED
                for mine, theirs in zip(stated.families, instance.families, strict=True)
            )
        )

    def solve_root(self, clock: Clock) -> Relaxed | None:
        """With nothing held, and from the last such basis. This comes before any call of `solve`."""
        self._programme = Programme.relaxing(self.arrays, clock)
        if self._basis is not None:
            self._programme.restore(self._basis)
        relaxed = self._solved()
        self._basis = None if relaxed is None else self._programme.save()
        return relaxed

    def solve(self, held: Flags, point: Floats, *, from_root: bool = False) -> Relaxed | None:
        """With these columns kept as they are at `point`. None if links or groups rule that out, or HiGHS failed."""
        lower = np.where(held, point, 0)
        self._programme.confine(
            lower, np.where(held, point, np.where(self._too_large(held, lower), 0, self.arrays.upper))
        )
        if from_root:
            self._programme.restore(self._basis)
        return self._solved()

    def _too_large(self, held: Flags, lower: Floats) -> Flags:
        """The integer columns that would pass some total by themselves, in the room that the held ones leave."""
        (row, column, weight), arrays = self.arrays.entries, self.arrays
        most = np.where(self.passing, 0, arrays.upper)
        least = np.where(held[column], weight * lower[column], np.minimum(weight, 0) * most[column])
        room = arrays.row_upper - np.bincount(row, least, len(arrays.row_upper))
        too_large = np.zeros(len(held), bool)
        too_large[column[weight > np.maximum(room[row], 0) + 1e-9]] = True
        return too_large & arrays.integer

    def _solved(self) -> Relaxed | None:
        if (solution := self._programme.solve()) is None:
            return None
        arrays, (row, column, weight) = self.arrays, self.arrays.entries
        shared = -solution.duals
        shared[list(self._once.values())] = 0
        net = arrays.gain - np.bincount(column, weight * shared[row], len(arrays.gain))
        top = np.append(np.where(self.must, -np.inf, 0), 0)
        np.maximum.at(top, self.owner, np.where(arrays.upper > 0, net, -np.inf))
        return Relaxed(-solution.cost, solution.values, -solution.duals, net, top)

    def sizes(self, root: Relaxed) -> Floats:
        """For each activity, how much it matters which way it is rounded: mostly the price of what it uses."""
        arrays, (row, column, weight) = self.arrays, self.arrays.entries
        prices = np.zeros(len(root.duals))
        prices[self._totals] = root.duals[self._totals]
        stake = np.bincount(column, np.abs(weight * prices[row]), len(arrays.gain)) + 0.3 * np.abs(arrays.gain)
        size = np.full(self.activities + 1, 1e-9)
        np.maximum.at(size, self.owner, np.where(self.passing | self.money, 0, stake * (arrays.upper > 0)))
        return size

    def bound(self, root: Relaxed) -> tuple[Number, Floats] | None:
        """For the whole model, a bound and each choice's reduced cost; None proves that there is no schedule.

        A whole activity that makes a choice leaves no schedule worth more than the bound less its reduced cost. No
        schedule passes a total, so the columns for that are left out here.
        """
        arrays, real = self.arrays, ~self.passing
        ranges = (arrays.row_lower, arrays.row_upper), (np.zeros(len(real)), np.where(real, arrays.upper, 0))
        if self.passes(root.point) and safe_bound(0 * arrays.gain, arrays.entries, *ranges, root.duals)[0] < 0:
            return None
        bound, reduced = safe_bound(arrays.gain * real, arrays.entries, *ranges, root.duals)
        loss, dated = np.zeros((self.activities, self.instance.never + 1)), np.flatnonzero(self._period >= 0)
        loss[self.owner[dated], self._period[dated]] = np.maximum(-reduced[dated], 0) * float(self.unit)
        return Fraction(bound) * self.unit, loss

    def passes(self, point: Floats) -> bool:
        """Whether any total is passed."""
        return bool(point[self.columns :].max(initial=0) > 1e-12)

    def schedule(self, point: Floats, clock: Clock) -> Schedule | None:
        """For a point whose integer columns are whole. Its shares are worked out exactly; it is not yet checked."""
        if self.instance.has_shares:
            values = rebuild(self.model, point[: self.columns], clock.check)
        else:
            values = rounded(self.model, point[: self.columns])
        return None if values is None else self._formulation.schedule(values)

    def point(self, schedule: Schedule) -> Floats | None:
        """None if this model has no columns for the schedule."""
        moved = schedule.start != self._formulation.rest.start
        moved[list(self._formulation.work)] = False
        if moved.any() or (values := self._formulation.values(schedule)) is None:
            return None
        point = np.zeros(len(self.owner))
        point[list(values)] = [float(value) for value in values.values()] / self._size[list(values)]
        return point


_DATED = ("do", "share", "finish")
"""The columns that stand for one activity in one period."""


def _elastic(model: Model, totals: Indices, unit: Fraction) -> tuple[Arrays, Floats, Floats]:
    """The model in floating point, with a column for passing each total; and the scales of its rows and its columns.

    Rows and gains are scaled by powers of two, so that nothing is lost but the last digit of a very large weight.
    """
    rows, columns = len(model.rows), len(model.gain)
    row = np.repeat(np.arange(rows), [len(each.terms) for each in model.rows])
    column = np.fromiter(chain.from_iterable(each.terms for each in model.rows), np.intp, len(row))
    weight = np.fromiter(chain.from_iterable(each.terms.values() for each in model.rows), float, len(row))
    money = np.isin(np.arange(columns), list(model.amounts))
    scale, size = scales((row, column, weight), rows, money)
    weight *= size[column] / scale[row]

    gain = np.array(model.gain, float) / float(unit)
    earned = np.bincount(row, np.abs(gain)[column] + 1, rows)[totals]
    penalty = PENALTY * (earned + 1) / np.maximum(np.bincount(row, np.abs(weight), rows)[totals], 0.5)
    of_money = np.bincount(row, money[column], rows)[totals] > 0  # a fund's own row may have no column that earns
    penalty[of_money] = penalty[of_money].max(initial=0)
    entries = (
        np.concatenate((row, totals)),
        np.concatenate((column, columns + np.arange(len(totals)))),
        np.concatenate((weight, -np.ones(len(totals)))),
    )
    upper = np.concatenate((np.where(money, np.array(model.upper, float) / size, 1), np.full(len(totals), math.inf)))
    integer = np.concatenate((np.array(model.integer, bool), np.zeros(len(totals), bool)))
    return Arrays.of(np.concatenate((gain, -penalty)), upper, integer, _limits(model, scale), entries), scale, size


def scales(entries: Entries, rows: int, money: Flags) -> tuple[Floats, Floats]:
    """Powers of two to divide each row by, so that its largest weight is about 1, and to count each column in.

    Columns of `money` are counted in the largest amount that shares a row with any of them.
    """
    row, column, weight = entries
    beside_money = (np.bincount(row, money[column], rows) > 0)[row] & ~money[column]
    size = np.where(money, power_above(float(np.abs(weight[beside_money]).max(initial=0))), 1)
    largest = np.zeros(rows)
    np.maximum.at(largest, row, np.abs(weight) * size[column])
    return np.exp2(np.ceil(np.log2(np.where(largest > 0, largest, 1)))), size


def _limits(model: Model, scale: Floats) -> tuple[Floats, Floats]:
    upper = np.array([float(row.limit) for row in model.rows]) / scale
    return np.where([row.equal for row in model.rows], upper, -np.inf), upper


class WarmStarts:
    """Keeps the relaxation of one solve, model and basis, for the next solve of a variant of the same project."""

    def __init__(self) -> None:
        self._kept: Relaxation | None = None

    def relaxation(self, stated: Instance, presolved: Instance, clock: Clock) -> Relaxation:
        """Only the model as stated can serve other variants. Where presolve leaves far less of it, none is kept."""
        if self._kept is None or not self._kept.serves(stated):
            if entries(stated) > 2 * entries(presolved):
                return Relaxation(presolved, clock)
            self._kept = Relaxation(stated, clock)
        self._kept.fit(presolved)
        return self._kept
