"""A bound for the enumeration that knows that activities are whole: one knapsack for each boundary between periods.

What a choice earns net of prices is split among the boundaries that it comes before. Each boundary then picks the
later decisions' options by itself, to meet its own room: the budgets up to it, less what is spent by then. Dropping
their agreement can only raise the total. What still ties them is that money left unspent stays so: no boundary has
more slack than the last.
"""

from itertools import pairwise

import numpy as np

from schedcli.solvers.common.arrays import Floats, Indices
from schedcli.solvers.general.heuristics.decisions import Decisions

WIDEST = 12_000
MOST_CELLS = 5_000_000
"""The most rooms in a table, and cells in all. Tables are made from the last decision back, while they keep to both."""

LEVELS = (0, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4)
"""The last boundary's slack is told apart at these parts of the most that it can be."""


class Boundaries:
    """`rows` are the places, among the decisions' totals, of one resource's budgets in order of period."""

    def __init__(
        self, decisions: Decisions, order: Indices, rows: Indices, prices: Floats, net: Floats, gap: float
    ) -> None:
        options, (option, activity, start) = decisions.options, decisions.choices.T
        self.rows, self.prices, count = rows, prices, len(rows)
        parts = np.zeros((len(options.owner), count))
        np.add.at(parts, option, _steps(net, activity) * (start[:, None] <= np.arange(count)))
        rest = options.gains - options.uses @ prices - parts.sum(axis=1)
        spent = options.uses[:, rows].cumsum(axis=1)
        self.unit = max(1, int(np.gcd.reduce(spent.astype(np.int64), axis=None)))
        least = np.minimum.reduceat(spent, options.firsts)
        spent = ((spent - least[options.owner]) // self.unit).astype(np.intp)
        fall = -np.diff(prices[rows], append=0) * self.unit
        most = int(min(gap / (prices[rows].min() * self.unit + 1e-300), WIDEST))
        self.levels = sorted({-1, most, *(int(most * part) for part in LEVELS)})
        self.tables: dict[int, tuple[Floats, Floats, float]] = {}
        self.work = 0.0
        ends = np.append(options.firsts[1:], len(options.owner))
        exact, offset, others = np.zeros((count, 1)), np.zeros(count), 0.0
        cells = 0
        for depth in range(len(order) - 1, 0, -1):
            d = order[depth]
            mine = range(options.firsts[d], ends[d])
            if (width := exact.shape[1] + int(spent[mine].max())) + most > WIDEST or cells > MOST_CELLS:
                break
            wider = np.full((count, width), -np.inf)
            for o in mine:
                for k, shift in enumerate(spent[o].tolist()):
                    reached = wider[k, shift : shift + exact.shape[1]]
                    np.maximum(reached, exact[k] + parts[o, k], out=reached)
            exact, offset, others = wider, offset + least[d], others + float(rest[mine].max())
            self.tables[depth - 1] = _by_slack(exact, fall, self.levels), offset, others
            cells += self.tables[depth - 1][0].size
            self.work += 2 * count * len(mine) + self.tables[depth - 1][0].size / 50

    def bound(self, depth: int, room: Floats) -> Floats:
        """The most that the decisions after this depth can gain in each room."""
        tables, offset, others = self.tables[depth]
        cells, odd = np.divmod(room[:, self.rows].cumsum(axis=1) - offset, self.unit)
        cells = np.clip(cells, -1, tables.shape[1] - 1).astype(np.intp)
        total = tables[0][cells[:, 0]]
        for k in range(1, len(self.rows)):
            total += tables[k][cells[:, k]]
        return np.asarray(
            total.max(axis=1) + room @ self.prices + others + odd @ np.diff(self.prices[self.rows], append=0)
        )


def _steps(net: Floats, activities: Indices) -> Floats:
    """For these activities and each boundary, what they gain by starting just before it rather than just after."""
    distinct, which = np.unique(activities, return_inverse=True)
    choices = np.arange(net.shape[1])
    filled = [np.interp(choices, choices[np.isfinite(row)], row[np.isfinite(row)]) for row in net[distinct]]
    return np.asarray(-np.diff(filled)[which])


def _by_slack(exact: Floats, fall: Floats, levels: list[int]) -> Floats:
    """By boundary, room and level: the best with at most that slack; for the last, more than the level before.

    The last cell stands for any room that is negative or too large.
    """
    size = exact.shape[1] + levels[-1] + 1
    lifted = np.full((len(exact), size), -np.inf)
    lifted[:, : exact.shape[1]] = exact + fall[:, None] * np.arange(exact.shape[1])
    tables = np.full((len(exact), size, len(levels) - 1), -np.inf)
    for level, (low, high) in enumerate(pairwise(levels)):
        window, width = lifted.copy(), 1
        while width < high - low:
            step = min(width, high - low - width)
            window[:, step:] = np.maximum(window[:, step:], window[:, :-step])
            width += step
        tables[:, low + 1 :, level] = window[:, : size - low - 1]
    tables[:-1] = np.maximum.accumulate(tables[:-1], axis=2)
    return np.asarray(tables - (fall[:, None] * np.arange(size))[:, :, None])
