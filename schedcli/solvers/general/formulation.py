"""The problem, or the part of it around a schedule, as a mixed-integer model."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import repeat
from typing import cast

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.rules.rows import Measure
from schedcli.model.work import Shares
from schedcli.solvers.common.arrays import Indices, Whole
from schedcli.solvers.general.instance import SPLIT, WHOLE, Instance, Schedule, finish
from schedcli.solvers.general.linear import Constraint, Label, Model, Terms, Values
from schedcli.solvers.general.payments import PaymentColumns
from schedcli.solvers.general.usage import Family

Offered = Mapping[int, Iterable[int]]
"""The activities that are free to move, and the periods in which each may start or have shares."""

FAR_DEARER = 16
"""Work that costs this many times a limit can have only a small share, and its column is scaled to that."""
CELLS_AT_ONCE = 500_000
"""Choices times totals, between two looks at the clock."""


class Formulation:
    """`work[i][k]` is the column for activity i's start or share in period k, and `done[i][k]` for finishing it so.

    For a whole activity they are one column. Otherwise `done` may claim a later period than the true one, which can
    only lose value and delay followers, so the best value is that of the problem. Where that could gain, as with
    a running cost, `Model.strict` forbids it.

    With `offered`, all other activities stay as they are in `around`. With `loose`, no total rules out a column or
    is left out for having room to spare, so that its limit may be changed; `totals` is then for the caller to add.
    """

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        offered: Offered | None = None,
        around: Schedule | None = None,
        *,
        loose: bool = False,
    ) -> None:
        self.instance, self.model, self._clock = instance, Model(), clock
        if offered is None:
            everyone = range(len(instance.kind)) if loose else instance.live.tolist()
            offered = dict.fromkeys(everyone, range(instance.never))
        self.rest = (around or instance.empty).changed({i: {} for i in offered}, instance.never)
        self.work: dict[int, dict[int, int]] = {}
        self.done: dict[int, dict[int, int]] = {}
        self._working: dict[tuple[int, ...], int] = {}
        """For an activity and some periods, the 0-1 column that lets it have shares in them."""
        self._kept: dict[int, tuple[int, Shares]] = {}
        """For an activity paid in shares, the 0-1 column for keeping those of a baseline, and those shares."""
        self._kind: list[int] = instance.kind.tolist()
        self._left = [limit - used for limit, used in zip(instance.limit, instance.usage(self.rest), strict=True)]
        self._add_activities(offered, loose)
        self.totals = [Constraint(("total", t), {}, left) for t, left in enumerate(self._left)]
        implied = range(0) if instance.funding is None else instance.funding.pooled
        for family in instance.families:
            if family.rows[0] not in implied:
                self._add_terms(family, loose)
        self._payments = self._add_payments()
        for i in self.work:
            self._add_completion(i)
        for i in self.work:
            self._add_dependencies(i)
        for g in sorted({g for i in self.work for g in instance.groups_of.get(i, ())}):
            self._add_exclusive(g)
        clock.spend(15 * len(self.model.gain) + sum(len(row.terms) for row in (*self.model.rows, *self.totals)) / 2)
        if not loose:
            self.model.rows += filter(self._can_break, self.totals)

    def _can_break(self, row: Constraint) -> bool:
        most = sum(weight for weight in row.terms.values() if weight > 0)
        return most > row.limit or not self.model.amounts.isdisjoint(row.terms)

    def _add_payments(self) -> PaymentColumns | None:
        """The flow implies the sums of the funds, so those rows are left empty."""
        instance = self.instance
        if instance.funding is None:
            return None
        for t in instance.funding.pooled:
            self.totals[t] = self.totals[t]._replace(limit=0)
        most = sum(int(instance.reach[rows].sum()) for rows in instance.funding.claims)
        return PaymentColumns(instance.funding, self.model, self.totals, instance.limit, most)

    def _add_activities(self, offered: Offered, loose: bool) -> None:
        """The columns of each activity, and the row that lets it be done at most once."""
        instance, model, gain = self.instance, self.model, self.instance.gain.at
        free = np.array(list(offered), np.intp)
        fits = np.ones((len(free), instance.never), bool) if loose else instance.fits(free, self._room())
        ready = instance.ready(self.rest)
        counts_finishes = any(family.measure is Measure.FINISHING for family in instance.families)
        for step, (i, fit) in enumerate(zip(offered, fits.tolist(), strict=True)):
            self._clock.pace(step)
            first, last, must = self._window(i, offered, ready)
            kind = self._kind[i]
            periods = [k for k in sorted(offered[i]) if first <= k <= last and (fit[k] or kind != WHOLE)]
            if kind == WHOLE:
                work = done = {k: model.column(("do", i, k), gain(i, k)) for k in periods}
            elif kind == SPLIT:
                work = {k: model.column(("share", i, k), instance.gain.as_paid(i, k), integer=False) for k in periods}
                done = {k: model.column(("finish", i, k), instance.gain.finishing.at(i, k)) for k in periods}
                if instance.exact_finish[i]:
                    model.strict |= {done[k]: work[k] for k in periods}
            else:
                work = {k: model.column(("share", i, k), gain(i, k), integer=False) for k in periods}
                finish_matters = counts_finishes or i in instance.followers
                done = {k: model.column(("finish", i, k)) for k in periods if finish_matters}
            self.work[i], self.done[i] = work, done
            if periods or must:
                self._row(("once", i), (done if kind == SPLIT else work).values(), (), 1, equal=must)

    def _room(self) -> Whole:
        """What each total has left for the free activities, in whole numbers."""
        instance = self.instance
        reach = instance.reach.tolist()
        room = np.array([min(left // 1, most) for left, most in zip(self._left, reach, strict=True)], object)
        for family in instance.families:
            if family.measure is Measure.CHANGED:  # `rest` counts the free as unfunded, which may itself be a change
                room[family.rows] = instance.reach[family.rows]
        return room.astype(instance.room.dtype)

    def _window(self, i: int, offered: Offered, ready: Indices) -> tuple[int, int, bool]:
        """Its first and last period, and whether it must be finished, given the activities that stay as they are."""
        instance, start = self.instance, self.rest.start
        first, last, must = int(instance.first[i]), int(instance.last[i]), bool(instance.must[i])
        for other, gap in instance.needs.get(i, ()):
            if other not in offered:
                first = max(first, int(ready[other]) + gap)
        for other, gap in instance.followers.get(i, ()):
            if start[other] < instance.never:
                last, must = min(last, int(start[other]) - gap), True
        return first, last, must

    def _add_terms(self, family: Family, loose: bool) -> None:
        """Each column's weight in a family's totals."""
        rows = [self.totals[row] for row in family.rows.tolist()]
        capped = not loose and not family.given_back
        counted: dict[tuple[int, int], tuple[int, list[int]]] = {}
        for i, k, t, weight, at_finish in self._weights(family):
            column = self.work[i][k]
            if at_finish:
                rows[t].terms[self.done[i][k]] = weight
            elif self._kind[i] == WHOLE:
                rows[t].terms[column] = weight
            elif family.measure in (Measure.SPEND, Measure.BROUGHT, Measure.COUNTING):
                rows[t].terms[column] = weight
                if capped and weight >= FAR_DEARER * rows[t].limit > 0:
                    self._scale(column, weight // rows[t].limit)
            elif family.measure is Measure.FINISHING:
                rows[t].terms[self.done[i][k]] = weight
                self.model.strict[self.done[i][k]] = column
            elif not family.baseline.get(i):
                counted.setdefault((t, i), (weight, []))[1].append(k)
        # An activity in shares adds to a count once, however many periods it has work in.
        for (t, i), (weight, periods) in counted.items():
            rows[t].terms[self._any_work(i, periods)] = weight
        if family.baseline:
            self._credit_keeping(family, rows)

    def _weights(self, family: Family) -> Iterator[tuple[int, int, int, int, bool]]:
        """Each (activity, period, total, weight): what that choice adds, less what being unfunded would.

        The last item is true for an amount that a split activity adds only in the period that finishes it.
        """
        instance, free = self.instance, np.array(list(self.work), np.intp)
        at, places = family.find(free)
        members = zip(places.tolist(), free[at].tolist(), strict=True)
        choices = np.array([(place, i, k) for place, i in members for k in self.work[i]], np.intp)
        step = 1 + CELLS_AT_ONCE // len(family.rows)
        for begin in range(0, len(choices), step):
            self._clock.check()
            place, activity, start = choices[begin : begin + step].T
            used = family.uses(place, start)
            if family.measure is Measure.CHANGED:
                used = used - family.uses(place, np.full(len(start), instance.never))
            tables = {False: used}
            if family.at_finish and instance.has_shares:
                ending = family.finishing.uses(place, start) * (instance.kind[activity] == SPLIT)[:, None]
                tables = {True: ending, False: used - ending}
            for at_finish, table in tables.items():
                choice, total = np.nonzero(table)
                columns = activity[choice], start[choice], total, table[choice, total]
                yield from zip(*(each.tolist() for each in columns), repeat(at_finish))

    def _credit_keeping(self, family: Family, rows: list[Constraint]) -> None:
        """An activity in shares that has a baseline counts as changed, unless it keeps those very shares."""
        free = np.array(list(self.work), np.intp)
        at, places = family.find(free)
        for place, i in zip(places.tolist(), free[at].tolist(), strict=True):
            if self._kind[i] != WHOLE and (shares := family.baseline.get(i)) and shares.keys() <= self.work[i].keys():
                for row in rows:
                    row.terms[self._keeping(i, shares)] = -int(family.amounts[place].sum())

    def _scale(self, column: int, times: int) -> None:
        """Note a power of two that a share cannot pass, so that work far dearer than a budget is seen in scale."""
        self.model.upper[column] = min(self.model.upper[column], Fraction(1, 1 << (times.bit_length() - 1)))

    def _any_work(self, i: int, periods: list[int]) -> int:
        """A 0-1 column that must be 1 if the activity has a share in any of these periods."""
        if (i, *periods) not in self._working:
            part = [] if len(periods) == len(self.work[i]) else [periods[0], len(self._working)]
            column = self._working[i, *periods] = self.model.column(cast(Label, ("choose", i, *part)))
            self._row(cast(Label, ("chosen", i, *part)), [self.work[i][k] for k in periods], [column], 0)
        return self._working[i, *periods]

    def _keeping(self, i: int, shares: Shares) -> int:
        """A 0-1 column that can be 1 only if the activity has at least these shares, and no more in all."""
        if i not in self._kept:
            column, rows = self.model.column(("keep", i)), self.model.rows
            self._kept[i] = column, shares
            for k, share in shares.items():
                rows.append(
                    Constraint(("kept", i, k), {column: share.numerator, self.work[i][k]: -share.denominator}, 0)
                )
            if undone := 1 - sum(shares.values()):
                terms = dict.fromkeys(self.work[i].values(), undone.denominator) | {column: undone.numerator}
                rows.append(Constraint(("kept", i), terms, undone.denominator))
        return self._kept[i][0]

    def _add_completion(self, i: int) -> None:
        """What is finished by a period is paid by then. A split activity gets money only if it is finished, or kept."""
        work, done = self.work[i], self.done[i]
        if self._kind[i] == WHOLE or not done:
            return
        for k in done:
            self._row(("paid", i, k), _until(done, k), _until(work, k), 0, self._kind[i] == SPLIT and k == max(done))
        column, shares = self._kept.get(i, (0, {}))
        if self._kind[i] == SPLIT and shares and finish(shares) is None:
            self._allow_part_payment(work, column, shares)

    def _allow_part_payment(self, work: dict[int, int], keeping: int, shares: Shares) -> None:
        """A baseline may have paid a part of a split activity, and `keeping` that is no change.

        The last row, which says that all that is paid is finished, makes room for that part. Money that finishes
        nothing does not count towards a minimum, so it is taken off those again.
        """
        self.model.rows.append(_with_term(self.model.rows.pop(), keeping, sum(shares.values())))
        for t, total in enumerate(self.totals):
            counted = sum(total.terms.get(work[k], 0) * share for k, share in shares.items())
            if counted and self.instance.totals[t].at_least:
                self.totals[t] = _with_term(total, keeping, -counted)

    def _add_dependencies(self, i: int) -> None:
        """By each period, no more of an activity is begun than is ready of what it needs.

        A row for each period is far tighter, when 0-1 columns are relaxed, than one row that compares dates.
        """
        for other, gap in self.instance.needs.get(i, ()):
            if other not in self.work:  # it stays as it is, and `_window` has allowed for that
                continue
            word = "requires" if gap < self.instance.duration[other] else "after"
            for k in self.work[i]:
                self._row((word, i, other, k), _until(self.work[i], k), _until(self.done[other], k - gap), 0)

    def _add_exclusive(self, g: int) -> None:
        columns: list[int] = []
        for i in self.instance.groups[g]:
            if self._kind[i] == WHOLE or (self._kind[i] == SPLIT and i not in self._kept):
                columns += self.done.get(i, {}).values()
            elif self.work.get(i):
                columns.append(self._any_work(i, list(self.work[i])))
        taken = any(self.rest.start[i] < self.instance.never for i in self.instance.groups[g])
        self._row(("exclusive", g), columns, (), 0 if taken else 1)

    def _row(self, label: Label, plus: Iterable[int], minus: Iterable[int], limit: Number, equal: bool = False) -> None:
        self._clock.pace(len(self.model.rows))
        terms: Terms = dict.fromkeys(plus, 1)
        for column in minus:
            if terms.pop(column, None) is None:
                terms[column] = -1
        self.model.rows.append(Constraint(label, terms, limit, equal))

    def values(self, schedule: Schedule, eased: Mapping[int, Number] | None = None) -> Values | None:
        """A schedule that keeps the rows, as a solution of the model; None if the model has no columns for it.

        `eased` is what the caller has added to the limits of some totals.
        """
        values: Values = {}
        for i, work in self.work.items():
            shares, kept = schedule.shares(i, self.instance.never), self._kept.get(i, (0, None))
            last = finish(shares)
            if not shares.keys() <= work.keys() or (
                self._kind[i] == SPLIT and shares and last is None and shares != kept[1]
            ):
                return None
            values.update((work[k], share) for k, share in shares.items())
            if self.done[i] and last is not None:
                values[self.done[i][last]] = 1
            if shares == kept[1]:
                values[kept[0]] = 1
        if self._payments is not None:
            limits = [limit + (eased or {}).get(t, 0) for t, limit in enumerate(self.instance.limit)]
            values |= self._payments.values(self.instance.usage(schedule), limits)
        return values | {c: 1 for (i, *ks), c in self._working.items() if any(self.work[i][k] in values for k in ks)}

    def schedule(self, values: Values) -> Schedule:
        placed: dict[int, Shares] = {}
        for column in sorted(values):
            word, *place = self.model.labels[column]
            if word in ("do", "share") and values[column]:
                placed.setdefault(place[0], {})[place[1]] = values[column]
        return self.rest.changed(placed, self.instance.never)


def _with_term(row: Constraint, column: int, weight: Number) -> Constraint:
    """The whole row is multiplied by the weight's denominator, so that its weights stay whole."""
    terms = {other: each * weight.denominator for other, each in row.terms.items()}
    return row._replace(terms=terms | {column: weight.numerator}, limit=row.limit * weight.denominator)


def _until(columns: dict[int, int], last: int) -> list[int]:
    return [column for k, column in columns.items() if k <= last]


def entries(instance: Instance) -> int:
    """About how many coefficients the whole model would have, without building it."""
    width = np.maximum(instance.last - instance.first + 1, 0)
    total = float(width.sum())
    for family in instance.families:
        if instance.funding is None or family.rows[0] not in instance.funding.pooled:
            per_choice = (family.floats != 0) @ (family.pattern[:, :-1] > 0).sum(axis=2).mean(axis=1)
            total += float(width[family.members] @ np.minimum(per_choice, len(family.rows)))
    ordered = np.concatenate((instance.links[:, 0], np.flatnonzero(instance.kind == SPLIT)))
    return int(total + width[ordered].sum() * (instance.never + 1) + width[instance.memberships[1]].sum())
