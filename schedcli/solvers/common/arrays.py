"""Names for the kinds of array that the search passes around."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Whole = NDArray[Any]
"""Exact whole numbers: int64 where they fit, else Python ints in an object array."""

INT64_ROOM = 2**59


def whole(values: Sequence[int], reach: int) -> Whole:
    """An exact array for sums and differences that stay within `reach`."""
    return np.array(values, dtype=np.int64 if reach < INT64_ROOM else object)


def sum_by(index: Indices, values: Whole, size: int) -> Whole:
    """Exact totals of `values` for each index."""
    totals = np.zeros(size, dtype=values.dtype)
    np.add.at(totals, index, values)
    return totals


def starts_of_runs(*columns: NDArray[Any]) -> Flags:
    """True wherever a row differs from the one before it."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def first_of_run(starts: Flags) -> Indices:
    """For each row, the position at which its run starts."""
    return np.maximum.accumulate(np.where(starts, np.arange(len(starts)), 0))


def subset_sums(values: NDArray[Any]) -> NDArray[Any]:
    """The sum of every subset of the values. Bit j of a subset's position says whether it holds value j."""
    sums = np.zeros((1 << len(values), *values.shape[1:]), dtype=values.dtype)
    for j, value in enumerate(values):
        np.add(sums[: 1 << j], value, out=sums[1 << j : 2 << j])
    return sums
