"""A linear programme in HiGHS whose answer only guides the search, so that failing to solve it is no fault."""

from typing import NamedTuple

import highspy
import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Floats, Indices


class Solution(NamedTuple):
    cost: float
    values: Floats
    duals: Floats


class Programme:
    """Minimise the cost of columns that are zero or more, keeping each row between `lower` and `upper`."""

    def __init__(self, lower: Floats, upper: Floats, clock: Clock, **options: str | int) -> None:
        self._highs, self._clock = highspy.Highs(), clock  # type: ignore[no-untyped-call]
        self._highs.silent()
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._highs.addRows(
            len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), np.zeros(0, np.int32), np.zeros(0)
        )

    def add_columns(self, cost: Floats, rows: Indices, entries: Floats) -> None:
        """A column for each cost, with the `entries` in the `rows` on the same line of those arrays."""
        count, starts = len(cost), np.arange(0, rows.size, rows.shape[1], dtype=np.int32)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(
            count, cost, lower, upper, rows.size, starts, rows.ravel().astype(np.int32), entries.ravel()
        )

    def solve(self) -> Solution | None:
        # HiGHS counts its time limit over all the runs of one model.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self._clock.remaining)
        self._highs.run()
        self._clock.check()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return Solution(self._highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual))
