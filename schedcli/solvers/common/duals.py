"""From the duals of a linear programme, however inexact, to a bound that is true."""

import math

import numpy as np

from schedcli.solvers.common.arrays import Floats, Indices

Entries = tuple[Indices, Indices, Floats]
"""The row, the column and the weight of each coefficient."""

Range = tuple[Floats, Floats]
"""The least and the most of each."""


def safe_bound(gain: Floats, entries: Entries, rows: Range, columns: Range, duals: Floats) -> tuple[float, Floats]:
    """The most that gain x value can be with rows and columns in their ranges, and each column's reduced gain.

    Weak duality holds for any prices of the right signs: the objective is the price of the rows, which is at most that
    of their limits, plus reduced gain x value, which is largest at one end of each column's range. So errors in the
    duals can only weaken the bound (Neumaier and Shcherbina's argument). Our own rounding is added to it.

    With gains of 0, a bound below 0 proves that there is no solution. Only a row's lower limit may be infinite.
    """
    (row, column, weight), (row_lower, row_upper), (lower, upper) = entries, rows, columns
    prices = np.where(np.isfinite(row_lower), duals, np.maximum(duals, 0))
    charges = weight * prices[row]
    reduced = gain - np.bincount(column, charges, len(gain))
    income = prices * np.where(prices < 0, row_lower, row_upper)

    longest_sum = 8 + int(np.bincount(column).max(initial=0))
    widest = max(1.0, float(upper.max(initial=0)))
    size = widest * float(np.abs(charges).sum() + np.abs(gain).sum()) + float(np.abs(income).sum())
    earned = reduced * np.where(reduced > 0, upper, lower)
    return math.fsum(income.tolist()) + math.fsum(earned.tolist()) + longest_sum * 2.0**-52 * size, reduced
