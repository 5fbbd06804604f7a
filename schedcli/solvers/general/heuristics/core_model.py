"""A core as a model of its own: the open columns, and the rows that they could break."""

from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Flags, Floats
from schedcli.solvers.common.highs import Arrays
from schedcli.solvers.general.relaxation import Relaxation, scales


class Core(NamedTuple):
    arrays: Arrays
    opened: Flags
    size: Floats
    """What 1 of each of its columns is in the whole model."""
    held: Floats
    """The whole model's point, with the open columns at 0."""
    held_value: float

    def inside(self, point: Floats) -> Floats:
        return np.asarray(point[self.opened] / self.size)

    def outside(self, values: Floats) -> Floats:
        point = self.held.copy()
        point[self.opened] = np.where(self.arrays.integer, values.round(), values * self.size)
        return point


def core_of(relaxation: Relaxation, opened: Flags, point: Floats, whole: Flags, *, passing: bool) -> Core:
    """All other columns stay as they are at `point`. Of the integer columns, only the `whole` ones are held to 0 or 1.

    With `passing`, totals may be passed at a price. Without it, the integer columns that are left as fractions are
    still not allowed what no whole one could do: to meet a minimum with a part of a work that is larger than the need.
    """
    arrays, elastic = relaxation.arrays, relaxation.passing
    (row, column, weight), rows = arrays.entries, len(arrays.row_upper)
    opened = opened | relaxation.money | (elastic & passing)
    held = np.where(opened | elastic, 0, point)
    used = np.bincount(row, weight * held[column], rows)
    lower, upper = arrays.row_lower - used, arrays.row_upper - used

    kept = opened[column]
    row, column, weight = row[kept], column[kept], weight[kept]
    real = np.where(elastic[column], 0, weight)
    ends = real * np.where(elastic, 0, arrays.upper)[column]
    excess = np.bincount(row, np.maximum(ends, 0), rows) - upper
    tight = (excess > 0) | (np.bincount(row, np.minimum(ends, 0), rows) < lower)
    kept = tight[row]
    row, column, weight, real = row[kept], column[kept], weight[kept], real[kept]
    if not passing:
        one_sided = arrays.integer[column] & np.isinf(lower[row])
        weight = real = np.where(one_sided, np.maximum(weight, -excess[row]), weight)

    # Each row is scaled anew, so that HiGHS's tolerance is small beside the open activities.
    scale, size = scales((row, column, real), rows, relaxation.money)
    size[column[elastic[column]]] = scale[row[elastic[column]]]
    core = Arrays.of(
        (arrays.gain * size)[opened],
        (arrays.upper / size)[opened],
        (whole & arrays.integer)[opened],
        ((lower / scale)[tight], (upper / scale)[tight]),
        ((tight.cumsum() - 1)[row], (opened.cumsum() - 1)[column], weight * size[column] / scale[row]),
    )
    return Core(core, opened, size[opened], held, float(arrays.gain @ held))
