"""An exact model in floating point. Every rounding here loosens a row, so a bound on this holds for the exact one."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.common.duals import safe_bound
from schedcli.solvers.common.highs import Arrays
from schedcli.solvers.general.linear import Constraint, Model, Values

GRID = 1 << 17
"""The largest weight in a row of integer columns. Times HiGHS's 1e-6 on integrality, it is still far below 1."""

LARGEST_GAIN = 1 << 20
"""Gains are scaled up or down to this, which makes HiGHS's absolute 1e-6 on the objective about 1e-12 of it."""

FAINTEST = 1e-7
"""A weight below this, in a row whose largest is about 1, is left out to the safe side."""


@dataclass(frozen=True)
class Matrix(Arrays):
    """A column's true value is its value here times its `size`."""

    size: Floats
    unit: Fraction
    """What 1 of this objective is worth in the exact one."""
    step: int
    """The exact objective is a multiple of this; 0 where continuous columns earn."""
    delicate: bool
    """A row has weights finer than the grid, so one of HiGHS's tolerances may pass for a unit of cost."""

    def point(self, values: Values) -> Floats:
        point = np.zeros(len(self.gain))
        point[list(values)] = [float(value) for value in values.values()]
        return point / self.size

    def exact(self, bound: float) -> Number:
        """A bound in exact units."""
        exact = Fraction(bound) * self.unit
        return exact // self.step * self.step if self.step else exact

    def claimed(self, bound: float) -> Number:
        """A bound from HiGHS's own search in exact units, raised by what its tolerances could hide.

        Those are 1e-6 when it prunes a node, 1e-7 on each column's reduced cost, and the rounding of the sum.
        """
        return self.exact(bound + 1e-5 + 1e-7 * len(self.gain) + 1e-12 * abs(bound))

    def priced(self, duals: Floats, lower: Floats, upper: Floats, *, earning: bool = True) -> tuple[float, Floats]:
        """A bound for columns within these ranges, and their reduced costs. It holds for any duals, however inexact.

        Without `earning` the gains are taken as 0, so a bound below 0 proves that there is no solution.
        """
        return safe_bound(self.gain * earning, self.entries, (self.row_lower, self.row_upper), (lower, upper), duals)


def to_matrix(model: Model, clock: Clock, *, grid: bool) -> Matrix:
    """On the `grid`, rows of integer columns have small whole weights, which HiGHS's own search can be trusted with."""
    size = [1.0 if integer else float(upper) for upper, integer in zip(model.upper, model.integer, strict=True)]
    cell, upper = _cell_of_money(model), np.ones(len(size))
    for column in model.amounts:
        size[column], upper[column] = float(cell), float(model.upper[column] // cell + 1)
    row_lower, row_upper, start, delicate = [], [], [0], False
    index: list[int] = []
    weight: list[float] = []
    for number, row in enumerate(model.rows):
        clock.pace(number)
        whole = all(map(model.integer.__getitem__, row.terms))
        fine = max(map(abs, row.terms.values()), default=0) > GRID * (math.gcd(*row.terms.values()) or 1)
        if model.amounts.isdisjoint(row.terms):
            terms, low, high = _on_grid(row) if whole and (grid or not fine) else _normalised(row, size)
            delicate = delicate or (fine and not (whole and grid))
        else:
            terms, low, high = _in_cells(row, model, cell, grid=grid)
            delicate = delicate or (cell > 1 and not all(model.integer[c] or c in model.amounts for c in row.terms))
        index += terms
        weight += terms.values()
        start.append(len(index))
        row_lower.append(low if row.equal else -math.inf)
        row_upper.append(high)

    clock.spend(len(index))
    common = math.gcd(*model.gain) or 1
    gain = np.array([gain // common for gain in model.gain], float) * size
    stepped = all(integer or not gain for gain, integer in zip(model.gain, model.integer, strict=True))
    largest = float(np.abs(gain).max(initial=0))
    scale = 1.0 if stepped and largest <= LARGEST_GAIN else LARGEST_GAIN / power_above(largest)
    return Matrix(
        gain=gain * scale,
        upper=upper,
        integer=np.array(model.integer, bool),
        size=np.array(size),
        row_lower=np.array(row_lower, float),
        row_upper=np.array(row_upper, float),
        start=np.array(start, np.int32),
        index=np.array(index, np.int32),
        weight=np.array(weight, float),
        unit=common / Fraction(scale),
        step=common if stepped or model.stepped else 0,
        delicate=delicate,
    )


def _on_grid(row: Constraint) -> tuple[dict[int, float], float, float]:
    """Whole weights of at most `GRID`. Rounding both sides down keeps every solution; equalities have weights of 1."""
    cell = math.gcd(*row.terms.values()) or 1
    cell *= -(-max(map(abs, row.terms.values()), default=1) // (cell * GRID))
    limit = float(max(-1 << 50, min(row.limit // cell, 1 << 50)))
    return {column: weight // cell for column, weight in row.terms.items() if weight // cell}, limit, limit


def _cell_of_money(model: Model) -> int:
    """A power of two in which no weight is more than `GRID`, for all the rows that the columns of money are in."""
    rows = [row for row in model.rows if not model.amounts.isdisjoint(row.terms)] if model.amounts else []
    largest = max((abs(w) for row in rows for c, w in row.terms.items() if c not in model.amounts), default=0)
    return 1 << (largest // GRID).bit_length()


def _in_cells(row: Constraint, model: Model, cell: int, *, grid: bool) -> tuple[dict[int, float], float, float]:
    """A row that has columns of money, which are counted in cells.

    On the grid, integer columns' weights are rounded down to whole cells and the limit up, which keeps every solution.
    """
    terms: dict[int, float] = {}
    for column, weight in row.terms.items():
        if column in model.amounts:
            terms[column] = weight
        elif model.integer[column]:
            terms[column] = weight // cell if grid else weight / cell
        else:
            terms[column] = float(weight * model.upper[column] / cell)
    limit = float(-(-row.limit // cell) if grid and cell > 1 else Fraction(row.limit) / cell)
    return {column: weight for column, weight in terms.items() if weight}, limit, limit


def _normalised(row: Constraint, size: list[float]) -> tuple[dict[int, float], float, float]:
    """Weights of at most 1, so that the tolerances on a row and on integrality mean the same."""
    terms = {column: weight * size[column] for column, weight in row.terms.items()}
    scale = power_above(max(map(abs, terms.values())))
    low = high = max(-1 - len(terms), min(float(row.limit) / scale, 1 + len(terms)))
    kept = {}
    for column, weight in terms.items():
        if abs(weight) >= FAINTEST * scale:
            kept[column] = weight / scale
        elif weight > 0:
            low -= weight / scale
        else:
            high -= weight / scale
    return kept, low, high


def power_above(value: float) -> float:
    """The least power of two that is not below `value`. Scaling by it loses no digit."""
    return 2.0 ** math.ceil(math.log2(value)) if value else 1.0
