"""An exact model in floating point, scaled so that HiGHS's tolerances cannot lose a solution.

Every rounding here loosens a row. So the floating-point model may allow too much, which the exact re-check
catches, but its bound and its infeasibility hold for the exact one.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.linear import Model, Row, Values

GRID = 1 << 17
"""The largest weight in a row of integer columns. Times HiGHS's 1e-6 on integrality, it is still far below 1."""

LARGEST_GAIN = 1 << 20
"""Gains are scaled up or down to this, which makes HiGHS's absolute 1e-6 on the objective about 1e-12 of it."""

FAINTEST = 1e-7
"""A weight below this, in a row whose largest is about 1, is left out to the safe side."""


@dataclass(frozen=True)
class Matrix:
    """The arrays that HiGHS takes, row by row. A column's true value is its value here times its `size`."""

    gain: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    size: Floats
    row_lower: Floats
    row_upper: Floats
    start: NDArray[np.int32]
    index: NDArray[np.int32]
    weight: Floats
    unit: Fraction
    """What 1 of this objective is worth in the exact one."""
    step: int
    """The exact objective is a multiple of this; 0 where continuous columns earn."""
    delicate: bool
    """A row with continuous columns has weights finer than the grid, so a tolerance may pass for a unit of cost."""

    def point(self, values: Values) -> Floats:
        point = np.zeros(len(self.gain))
        point[list(values)] = [float(value) for value in values.values()]
        return point / self.size

    def exact_bound(self, bound: float) -> Number:
        """A bound from HiGHS in exact units, raised by what its tolerances could hide.

        Those are 1e-6 when it prunes a node, 1e-7 on each column's reduced cost, and the rounding of the sum.
        """
        exact = Fraction(bound + 1e-5 + 1e-7 * len(self.gain) + 1e-12 * abs(bound)) * self.unit
        return exact // self.step * self.step if self.step else exact

    def priced(self, duals: Floats) -> tuple[float, Floats]:
        """A bound, and each column's gain net of the rows' prices. It holds for any prices, however inexact."""
        prices = np.where(np.isfinite(self.row_lower), duals, np.maximum(duals, 0))
        charges = self.weight * np.repeat(prices, np.diff(self.start))
        net = self.gain - np.bincount(self.index, charges, len(self.gain))
        income = prices * np.where(prices < 0, self.row_lower, self.row_upper)
        rounding = 1e-14 * float(np.abs(charges).sum() + np.abs(income).sum())
        return math.fsum(income) + math.fsum(np.maximum(net, 0) * self.upper) + rounding, net


def to_matrix(model: Model, clock: Clock) -> Matrix:
    size = [1.0 if integer else float(upper) for upper, integer in zip(model.upper, model.integer, strict=True)]
    upper = [float(upper) if integer else 1.0 for upper, integer in zip(model.upper, model.integer, strict=True)]
    row_lower, row_upper, start, delicate = [], [], [0], False
    index: list[int] = []
    weight: list[float] = []
    for row in model.rows:
        if len(index) > 20_000:
            clock.check()
        if all(map(model.integer.__getitem__, row.terms)):
            terms, low, high = _on_grid(row)
        else:
            terms, low, high = _normalised(row, size, upper)
            delicate = delicate or max(row.terms.values()) > GRID * math.gcd(*row.terms.values(), row.limit // 1)
        index += terms
        weight += terms.values()
        start.append(len(index))
        row_lower.append(low if row.equal else -math.inf)
        row_upper.append(high)

    common = math.gcd(*model.gain) or 1
    gain = np.array([gain // common for gain in model.gain], float) * size
    whole = all(integer or not gain for gain, integer in zip(model.gain, model.integer, strict=True))
    largest = float(np.abs(gain).max(initial=0))
    scale = 1.0 if whole and largest <= LARGEST_GAIN else LARGEST_GAIN / _power_above(largest)
    return Matrix(
        gain=gain * scale,
        upper=np.array(upper),
        integer=np.array(model.integer, bool),
        size=np.array(size),
        row_lower=np.array(row_lower, float),
        row_upper=np.array(row_upper, float),
        start=np.array(start, np.int32),
        index=np.array(index, np.int32),
        weight=np.array(weight, float),
        unit=common / Fraction(scale),
        step=common if whole or model.stepped else 0,
        delicate=delicate,
    )


def _on_grid(row: Row) -> tuple[dict[int, float], float, float]:
    """Whole weights of at most `GRID`. Rounding both sides down keeps every solution; equalities have weights of 1."""
    cell = math.gcd(*row.terms.values()) or 1
    cell *= -(-max(map(abs, row.terms.values()), default=1) // (cell * GRID))
    limit = float(min(row.limit // cell, 1 << 50))
    return {column: weight // cell for column, weight in row.terms.items() if weight // cell}, limit, limit


def _normalised(row: Row, size: list[float], upper: list[float]) -> tuple[dict[int, float], float, float]:
    """Weights of at most 1, so that the tolerances on a row and on integrality mean the same."""
    terms = {column: weight * size[column] for column, weight in row.terms.items()}
    scale = _power_above(max(map(abs, terms.values())))
    low = high = min(float(row.limit) / scale, 1 + sum(map(upper.__getitem__, terms)))
    kept = {}
    for column, weight in terms.items():
        if abs(weight) >= FAINTEST * scale:
            kept[column] = weight / scale
        elif weight > 0:
            low -= weight / scale * upper[column]
        else:
            high -= weight / scale * upper[column]
    return kept, low, high


def _power_above(value: float) -> float:
    """The least power of two that is not below `value`. Scaling by it loses no digit."""
    return 2.0 ** math.ceil(math.log2(value)) if value else 1.0
