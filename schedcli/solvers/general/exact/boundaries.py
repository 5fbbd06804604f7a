"""A bound for the enumeration that knows that activities are whole: one knapsack for each boundary between periods.

What a choice earns net of prices is split among the boundaries that it comes before. Each boundary then picks the
later decisions' options by itself, to meet its own room: the budgets up to it, less what is spent by then. Dropping
their agreement can only raise the total. What still ties them is that money left unspent stays so: no boundary has
more slack than the last.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Floats, Indices
from schedcli.solvers.general.heuristics.decisions import Decisions


@dataclass(frozen=True)
class BoundaryTuning:
    """These trade memory for a tighter bound, which holds whatever they are. What they were set on is not recorded."""

    widest: int = 12_000
    most_cells: int = 5_000_000
    """The most rooms in a table, and cells in all. Tables are made from the last decision back, within both."""
    levels: tuple[float, ...] = (0, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4)
    """The last boundary's slack is told apart at these parts of the most that it can be."""


TUNING = BoundaryTuning()


class _Knapsacks(NamedTuple):
    """What the decisions after some depth can earn, net of prices."""

    best: Floats
    """By boundary, room in cells and level of slack: the parts of the gains, less the price of the slack."""
    least_spent: Floats
    """By each boundary, whatever is chosen. Cells count the room beyond this."""
    unsplit: float
    """The most of the gains that belongs to no boundary."""


class Boundaries:
    """`rows` are the places, among the decisions' totals, of one resource's budgets in order of period.

    A completion gains its net earnings, plus the price of the room, less the price of what it leaves unspent. For these
    budgets, that last is each boundary's slack times the fall in price across it. The tables count it; for the other
    totals it is left out, which can only raise the bound. A slack whose price passes `gap` is of no use.
    """

    def __init__(
        self, decisions: Decisions, order: Indices, rows: Indices, prices: Floats, net: Floats, gap: float
    ) -> None:
        self.rows, self.prices = rows, prices
        self.tables: dict[int, _Knapsacks] = {}
        self.work = 0.0
        options = decisions.options
        parts = _parts(decisions, net, len(rows))
        unsplit = options.gains - options.uses @ prices - parts.sum(axis=1)

        spent = options.uses[:, rows].cumsum(axis=1)
        self.unit = max(1, int(np.gcd.reduce(spent.astype(np.int64), axis=None)))
        """The money in one cell. Every option spends whole cells."""
        least = np.minimum.reduceat(spent, options.firsts)
        cells_spent = ((spent - least[options.owner]) // self.unit).astype(np.intp)
        fall = -np.diff(prices[rows], append=0) * self.unit
        most_slack = int(min(gap / (prices[rows].min() * self.unit + 1e-300), TUNING.widest))
        levels = sorted({-1, most_slack, *(int(most_slack * part) for part in TUNING.levels)})

        by_spend = np.zeros((len(rows), 1))
        later = _Knapsacks(np.zeros(0), np.zeros(len(rows)), 0.0)
        cells = 0
        for depth in range(len(order) - 1, 0, -1):
            decision = order[depth]
            mine = options.of(decision)
            width = by_spend.shape[1] + int(cells_spent[mine].max())
            if width + most_slack > TUNING.widest or cells > TUNING.most_cells:
                break
            by_spend = _with_decision(by_spend, cells_spent[mine], parts[mine], width)
            later = self.tables[depth - 1] = _Knapsacks(
                _by_slack(by_spend, fall, levels),
                later.least_spent + least[decision],
                later.unsplit + float(unsplit[mine].max()),
            )
            cells += later.best.size
            self.work += 2 * len(rows) * len(mine) + later.best.size / 50

    def bound(self, depth: int, room: Floats) -> Floats:
        """The most that the decisions after this depth can gain in each room."""
        best, least_spent, unsplit = self.tables[depth]
        cells, odd_money = np.divmod(room[:, self.rows].cumsum(axis=1) - least_spent, self.unit)
        cells = np.clip(cells, -1, best.shape[1] - 1).astype(np.intp)
        by_level = best[0][cells[:, 0]]
        for k in range(1, len(self.rows)):
            by_level += best[k][cells[:, k]]
        odd_price = odd_money @ -np.diff(self.prices[self.rows], append=0)  # less than a cell cannot be spent
        return np.asarray(by_level.max(axis=1) + room @ self.prices + unsplit - odd_price)


def _parts(decisions: Decisions, net: Floats, boundaries: int) -> Floats:
    """For each option and boundary, the part of its net gain that comes of starting before that boundary."""
    option, activity, start = decisions.choices.T
    before = start[:, None] <= np.arange(boundaries)
    parts = np.zeros((len(decisions.options.owner), boundaries))
    np.add.at(parts, option, np.where(before, _steps(net, activity), 0.0))
    return parts


def _with_decision(by_spend: Floats, cells_spent: Indices, parts: Floats, width: int) -> Floats:
    """One step of each boundary's multiple-choice knapsack: the most that is earned for each exact spend."""
    wider = np.full((len(by_spend), width), -np.inf)
    for shifts, part in zip(cells_spent.tolist(), parts, strict=True):
        for k, shift in enumerate(shifts):
            reached = wider[k, shift : shift + by_spend.shape[1]]
            np.maximum(reached, by_spend[k] + part[k], out=reached)
    return wider


def _steps(net: Floats, activities: Indices) -> Floats:
    """For these activities and each boundary, what they gain by starting just before it rather than just after."""
    distinct, which = np.unique(activities, return_inverse=True)
    choices = np.arange(net.shape[1])
    filled = [np.interp(choices, choices[np.isfinite(row)], row[np.isfinite(row)]) for row in net[distinct]]
    return np.asarray(-np.diff(filled)[which])


def _by_slack(exact: Floats, fall: Floats, levels: list[int]) -> Floats:
    """By boundary, room and level: the best with at most that slack; for the last, more than the level before.

    The last cell stands for any room that is negative or too large. The price of the slack is fall x (room - spend), so
    the spend's half is added before the maximum is taken, and the room's half is taken off after it.
    """
    size = exact.shape[1] + levels[-1] + 1
    lifted = np.full((len(exact), size), -np.inf)
    lifted[:, : exact.shape[1]] = exact + fall[:, None] * np.arange(exact.shape[1])
    tables = np.full((len(exact), size, len(levels) - 1), -np.inf)
    for level, (low, high) in enumerate(pairwise(levels)):
        tables[:, low + 1 :, level] = _sliding_maximum(lifted, high - low)[:, : size - low - 1]
    tables[:-1] = np.maximum.accumulate(tables[:-1], axis=2)
    return np.asarray(tables - (fall[:, None] * np.arange(size))[:, :, None])


def _sliding_maximum(values: Floats, length: int) -> Floats:
    """In each row, the most of the `length` values that end at each place. The window doubles at each step."""
    window = values.copy()
    width = 1
    while width < length:
        step = min(width, length - width)
        window[:, step:] = np.maximum(window[:, step:], window[:, :-step])
        width += step
    return window
