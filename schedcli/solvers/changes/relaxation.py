"""The linear programme over a baseline's options, whose columns and rows others may add to."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.changes.options import ChangeOptions, Multipliers
from schedcli.solvers.changes.tuning import TUNING
from schedcli.solvers.common import highs
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.common.highs import LIGHT, Arrays, HighsTask, Programme
from schedcli.solvers.general.payments import FundTotals


class Entries(NamedTuple):
    row: Indices
    column: Indices
    weight: Floats


class ChangeModel:
    """Maximise, over columns from 0 to 1: the options first, then `cap`, the part of all activities that change.

    `add_payments` adds the only other columns that need not be 0 or 1.
    """

    def __init__(self, options: ChangeOptions) -> None:
        count, self.activities = len(options.gain), len(options.base.start)
        self.unit = float(np.abs(options.gain).mean()) or 1.0
        """What 1 of this objective is worth."""
        self.scale = np.ones(len(options.room))
        """What each of the options' rows is divided by. They come first too."""
        np.maximum.at(self.scale, options.row, np.abs(options.weight))
        if (funding := options.instance.funding) is not None:  # money passes between these rows
            paying = slice(funding.first, funding.pooled.start)
            self.scale[paying] = self.scale[paying].max()
        self.gain, self.lower, self.upper = np.zeros(0), np.zeros(0), np.zeros(0)
        self._entries: list[Entries] = []
        every = self.add_columns(count, options.gain / self.unit)
        self.add_rows(len(self.scale), options.room / self.scale)
        self.put(options.row, options.option, options.weight / self.scale[options.row])
        self.put(self.add_rows(self.activities, 1)[options.activity], every, 1)
        (self.cap,) = self.add_columns(1)
        (self.cap_row,) = self.add_rows(1, 0)
        self.put(self.cap_row, every, 1)
        self.put(self.cap_row, self.cap, -self.activities)
        self._amounts = np.zeros(0, np.intp)

    def add_payments(self, funding: FundTotals, limit: Sequence[Number]) -> None:
        """The funds' flow, as in `general.payments`, so that they can pay for every solution."""
        terms = funding.terms
        first = len(self.gain)
        for payers, rows in zip(terms.payers, funding.claims, strict=True):
            for k, t in enumerate(rows):
                (owed,) = self.add_columns(1)
                self.upper[t] -= float(limit[t]) / self.scale[t]
                self.put(t, owed, -1)
                (covered,) = self.add_rows(1, 0)
                self.put(covered, owed, 1)
                for fund, pays in zip(payers, self.add_columns(len(payers)), strict=True):
                    self.put([covered, funding.funds[fund][k]], pays, [-1, 1])
                    if terms.shares[fund] < 1:
                        self.put(self.add_rows(1, 0), [pays, owed], [1, -float(terms.shares[fund])])
        for rows, carries in zip(funding.funds, terms.carries, strict=True):
            if carries:
                for t, carried in zip(rows, self.add_columns(len(rows) - 1), strict=False):
                    self.put([t, t + 1], carried, [1, -1])
        self._amounts = np.arange(first, len(self.gain))

    def add_columns(self, count: int, gain: ArrayLike = 0) -> Indices:
        self.gain = np.append(self.gain, np.broadcast_to(gain, count))
        return np.arange(len(self.gain) - count, len(self.gain))

    def add_rows(self, count: int, upper: ArrayLike, *, equal: bool = False) -> Indices:
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.lower = np.append(self.lower, np.broadcast_to(upper if equal else -np.inf, count))
        return np.arange(len(self.upper) - count, len(self.upper))

    def put(self, row: ArrayLike, column: ArrayLike, weight: ArrayLike) -> None:
        self._entries.append(Entries(*(each.ravel() for each in np.broadcast_arrays(row, column, weight))))

    def entries(self) -> Entries:
        self._entries = [Entries(*map(np.concatenate, zip(*self._entries, strict=True)))]
        return self._entries[0]

    def ceilings(self, changes: int) -> Floats:
        ceilings = np.ones(len(self.gain))
        ceilings[self.cap] = changes / self.activities
        ceilings[self._amounts] = np.inf
        return ceilings

    def arrays(self, ceilings: Floats, kept: Flags | None = None) -> Arrays:
        """With only the columns that are `kept`, renumbered."""
        kept = np.ones(len(self.gain), bool) if kept is None else kept
        row, column, weight = self.entries()
        row, column, weight = row[kept[column]], column[kept[column]], weight[kept[column]]
        order = np.argsort(row, kind="stable")
        starts = np.searchsorted(row[order], np.arange(len(self.upper) + 1)).astype(np.int32)
        sparse = starts, (np.cumsum(kept) - 1)[column[order]].astype(np.int32), weight[order].astype(float)
        integer = ~np.isin(np.arange(len(kept)), [self.cap, *self._amounts])
        return Arrays(self.gain[kept], ceilings[kept], integer[kept], self.lower, self.upper, *sparse)

    def best_among(
        self, columns: Indices, cap: int, above: float, nodes: int, clock: Clock
    ) -> tuple[float, Indices] | None:
        """The gain and the options of a solution that uses only these columns and gains more than `above`."""
        kept = np.isin(np.arange(len(self.gain)), [self.cap, *self._amounts, *columns])
        settings = {**LIGHT, "objective_bound": -above / self.unit}
        found = highs.run(HighsTask(self.arrays(self.ceilings(cap), kept), nodes=nodes, options=settings), clock)
        if not found.points or found.value * self.unit <= above:
            return None
        chosen = np.flatnonzero(kept)[found.points[-1] > 0.5]
        return found.value * self.unit, chosen[chosen < self.cap]


class ChangeRelaxation:
    """The plain programme. It is too weak for a bound, but its prices tell which options are worth trying."""

    def __init__(self, options: ChangeOptions) -> None:
        self._options = options
        self._model = ChangeModel(options)
        if options.instance.funding is not None:
            self._model.add_payments(options.instance.funding, options.instance.limit)
        self._programme = Programme.relaxing(self._model.arrays(self._model.ceilings(0)), Clock(0))
        self._prices = Multipliers(np.zeros(len(options.room)), 0.0)
        self._values = np.zeros(len(options.gain))

    def changes_for(self, gain: float, cap: int, clock: Clock) -> int | None:
        """About how many changes it takes to gain this much, or else the cap. None if no number is feasible."""
        changes = 2 + int((self._options.room < 0).sum())
        while True:
            reached = self._solve(changes, clock)
            last = changes >= self._model.activities
            if reached is not None and (last or changes >= cap or reached >= gain):
                return changes
            if last:
                return None
            changes = min(changes * 3 // 2, cap if changes < cap else 2 * changes)

    def prices(self, changes: int, clock: Clock) -> Multipliers:
        """Those of the last feasible programme, if this one is not."""
        self._solve(changes, clock)
        return self._prices

    def kernel_search(self, cap: int, start: Indices, above: float, clock: Clock) -> Iterator[Indices]:
        """Ever better solutions within the cap, from those of `start` and ever more options of best reduced gain."""
        if self._solve(cap, clock) is None:
            return
        reduced = self._options.reduced(self._prices) - self._prices.change
        own = np.zeros(self._model.activities)
        np.maximum.at(own, self._options.activity, reduced)
        ranked = np.lexsort((own[self._options.activity] - reduced, self._values < 1e-6))
        for size in TUNING.kernels:
            core = np.union1d(start, ranked[: size + cap])
            if found := self._model.best_among(core, cap, above, TUNING.kernel_nodes, clock):
                above, start = found
                yield start

    def _solve(self, changes: int, clock: Clock) -> float | None:
        model, self._programme.clock = self._model, clock
        clock.check()
        self._programme.confine(0 * model.gain, model.ceilings(changes))
        if (solution := self._programme.solve()) is None:
            return None
        duals = np.maximum(0, -solution.duals) * model.unit
        self._values = solution.values[: model.cap]
        self._prices = Multipliers(duals[: len(model.scale)] / model.scale, float(duals[model.cap_row]))
        return -solution.cost * model.unit
