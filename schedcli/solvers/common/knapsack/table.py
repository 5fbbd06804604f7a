"""A table of (effect; cost) options, and the crossing of two tables into one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcli.solvers.common.arrays import Flags, Indices, Whole, whole

PICK_BITS = 62


class Picks(NamedTuple):
    """What each row of a table picks: a bit for each of `items`, with the first item highest.

    The bits above those give a row of the `earlier` trail, so the way back costs about a bit a row for each item.
    """

    picks: NDArray[np.int64]
    items: tuple[int, ...] = ()
    earlier: "Picks | None" = None


@dataclass(frozen=True)
class Table:
    """Options in order of cost. It has a row for each cost that can be reached, however large the costs are."""

    effect: Whole
    cost: Whole
    trail: Picks

    @staticmethod
    def nothing(effect_reach: int, cost_reach: int) -> "Table":
        """The one option of picking nothing, in arrays that are exact up to those sizes."""
        return Table(whole([0], effect_reach), whole([0], cost_reach), Picks(np.zeros(1, np.int64)))

    def __len__(self) -> int:
        return len(self.cost)

    def take(self, rows: Indices | Flags) -> "Table":
        return Table(self.effect[rows], self.cost[rows], self.trail._replace(picks=self.trail.picks[rows]))

    def picked(self, row: int) -> list[int]:
        """The way back: the items that this row picks."""
        items = []
        trail: Picks | None = self.trail
        while trail is not None:
            row = int(trail.picks[row])
            for item in reversed(trail.items):
                if row & 1:
                    items.append(item)
                row >>= 1
            trail = trail.earlier
        return items[::-1]

    def offered(
        self, item: int, effect: int, cost: int, keep: Callable[[Whole, Whole], Flags] | None = None
    ) -> "Table":
        """This table crossed with the two options of one more item."""
        choice = Table(
            np.array([0, effect], self.effect.dtype),
            np.array([0, cost], self.cost.dtype),
            Picks(np.array([0, 1], np.int64), (item,)),
        )
        return cross(self, choice, keep)


def cells(first: Table, second: Table) -> tuple[Whole, Whole]:
    """The effect and the cost of every pair of options, indexed [row of `second`, row of `first`]."""
    return np.add.outer(second.effect, first.effect), np.add.outer(second.cost, first.cost)


def cross(first: Table, second: Table, keep: Callable[[Whole, Whole], Flags] | None = None) -> Table:
    """The best cell for each distinct cost, among those whose effect and cost pass `keep`.

    Of equal cells, the one that takes least from `second` stays, so earlier items are preferred.
    `second` must be small enough to have no earlier trail.
    """
    trail, added = first.trail, second.trail.items
    if int(trail.picks.max(initial=0)).bit_length() + len(added) > PICK_BITS or len(trail.items) >= PICK_BITS:
        trail = Picks(np.arange(len(first), dtype=np.int64), (), trail)
    effect, cost = (grid.ravel() for grid in cells(first, second))
    picks = np.add.outer(second.trail.picks, trail.picks << len(added)).ravel()
    table = Table(effect, cost, Picks(picks, trail.items + added, trail.earlier))
    if keep is not None:
        table = table.take(keep(effect, cost))
    # The cells lie in sorted runs, which a stable sort merges in linear time.
    table = table.take(np.argsort(table.cost, kind="stable"))
    repeats = table.cost[1:] == table.cost[:-1]
    if not repeats.any():
        return table
    opens = np.concatenate(([True], ~repeats))
    group = np.cumsum(opens) - 1
    best = np.flatnonzero(table.effect == np.maximum.reduceat(table.effect, np.flatnonzero(opens))[group])
    return table.take(best[np.diff(group[best], prepend=-1) > 0])


def undominated(table: Table, window: int | None = None) -> Table:
    """Drop the options that can never be needed. `window` is high - low, or None where there is no lower limit.

    Without a lower limit, an option is beaten by a cheaper one with as much effect. With one, the cheaper option may
    fall short of it. An option is then dropped only between a cheaper and a dearer one, both as good and so close
    together that whenever it lands between the limits, one of them does too.
    """
    if len(table) < 2 or window == 0:
        return table
    ridge = _records(table.effect)
    if window is None:
        return table.take(ridge)
    ridge |= _records(table.effect[::-1])[::-1]
    wide_gap = np.append(np.diff(table.cost[ridge]) > window + 1, False)
    return table.take(ridge | wide_gap[np.cumsum(ridge) - 1])


def _records(effect: Whole) -> Flags:
    """Where the effect is above all before it."""
    return np.concatenate(([True], effect[1:] > np.maximum.accumulate(effect)[:-1]))


def best_pair(first: Table, second: Table, low: int, high: int) -> tuple[int, int] | None:
    """The rows of the best cell whose cost is from `low` to `high`, found without writing the cells out.

    Each row of `first` goes with a run of rows of `second`. Two stretches of the same power of two in length cover a
    run, and the best row of every such stretch comes from those half as long.
    """
    start = np.searchsorted(second.cost, low - first.cost, side="left")
    stop = np.searchsorted(second.cost, high - first.cost, side="right")
    rows = np.flatnonzero(start < stop)
    if not len(rows):
        return None

    def better(one: Indices, other: Indices) -> Indices:
        return np.where(second.effect[other] > second.effect[one], other, one)

    start, stop = start[rows], stop[rows]
    run = stop - start
    partner = start.copy()
    length = 1
    best_from = np.arange(len(second))
    while 2 * length <= run.max():
        best_from = better(best_from[:-length], best_from[length:])
        length *= 2
        due = np.flatnonzero((length <= run) & (run < 2 * length))
        partner[due] = better(best_from[start[due]], best_from[stop[due] - length])
    best = int(np.argmax(first.effect[rows] + second.effect[partner]))
    return int(rows[best]), int(partner[best])
