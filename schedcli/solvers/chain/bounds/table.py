"""A least reduced cost for each slack, on a grid that may be coarser than the costs."""

import math
from dataclasses import dataclass

import numpy as np

from schedcli.solvers.common.arrays import Floats, Indices, Whole

Moves = list[tuple[int, float]]
"""Choices, each as what it adds to the slack and to the reduced cost, in falling order of the slack."""


def grid_step(span: int, cells: int) -> int:
    """The finest of 1, 2, 5, 10, 20... that covers `span` in `cells`. Round costs then move by whole cells."""
    power = 1
    while True:
        for step in (power, 2 * power, 5 * power):
            if span <= step * cells:
                return step
        power *= 10


@dataclass(frozen=True, slots=True)
class SlackTable:
    """Cell c stands for the slacks from c x step up to the next cell, and holds a lower bound for them all.

    `reduced` has a row for each cell from `start`, between two rows of infinity, and a column for each case.
    """

    step: int
    start: int
    reduced: Floats

    @staticmethod
    def empty(step: int, low: int, high: int, cases: int = 1) -> "SlackTable":
        """Infinity for each slack from `low` to `high`."""
        return SlackTable(step, low // step, np.full((max(0, high // step - low // step + 1) + 2, cases), np.inf))

    @property
    def cells(self) -> Floats:
        return self.reduced[1:-1]

    @property
    def span(self) -> tuple[int, int]:
        return self.start * self.step, (self.start + len(self.reduced) - 2) * self.step - 1

    def edges(self, dtype: np.dtype[np.generic]) -> tuple[Whole, Whole]:
        """The least and the greatest slack of each cell."""
        low = (np.arange(len(self.reduced) - 2).astype(dtype) + self.start) * self.step
        return low, low + (self.step - 1)

    def rows(self, slack: Whole) -> Indices:
        cell = (slack if self.step == 1 else slack // self.step) - (self.start - 1)
        if cell.dtype == object or self.reduced.shape[1] > 1:
            cell = np.minimum(np.maximum(cell, 0), len(self.reduced) - 1)
        return cell.astype(np.intp, copy=False)

    def at(self, slack: Whole, case: Indices | None = None) -> Floats:
        rows = self.rows(slack)
        if case is not None and self.reduced.shape[1] > 1:
            rows *= self.reduced.shape[1]
            rows += case
        return self.reduced.take(rows, mode="clip")

    def before(self, moves: Moves, low: int, high: int) -> "SlackTable":
        """The table one decision earlier, for slacks from `low` to `high`: the best move, then this table.

        A move that is not a whole number of cells may land in either of two, and is given the better.
        """
        own_low, own_high = self.span
        low, high = max(low, own_low - moves[0][0]), min(high, own_high - moves[-1][0])
        earlier = SlackTable.empty(self.step, low, high, self.reduced.shape[1])
        target = earlier.cells
        blurred = None
        for change, reduced in moves:
            shift, remainder = divmod(change, self.step)
            if remainder and blurred is None:
                blurred = np.minimum(self.reduced[:-1], self.reduced[1:])
            source = blurred if remainder and blurred is not None else self.reduced
            offset = earlier.start + shift - self.start + 1
            a, b = max(0, -offset), min(len(target), len(source) - offset)
            if a < b:
                reached = source[a + offset : b + offset]
                np.minimum(target[a:b], reached + reduced if reduced else reached, out=target[a:b])
        return earlier

    def trimmed(self, cutoff: float) -> "SlackTable":
        """Without the cells at either end that are over `cutoff`. It may share, and spoil, this table's array."""
        useful = self.reduced[:, 0] <= cutoff
        first = int(useful.argmax())
        last = len(useful) - 1 - int(useful[::-1].argmax())
        if not useful[first]:
            return SlackTable.empty(self.step, 0, -1, self.reduced.shape[1])
        reduced = self.reduced[first - 1 : last + 2]
        reduced[0] = reduced[-1] = np.inf
        return SlackTable(self.step, self.start + first - 1, reduced)

    def coarsened(self, step: int) -> "SlackTable":
        """On a grid of that step, if it is the coarser."""
        if step <= self.step:
            return self
        coarse = SlackTable.empty(step, *self.span, self.reduced.shape[1])
        if len(self.cells):
            unit = math.gcd(step, self.step)
            cells = np.arange(len(coarse.cells) + 1, dtype=object if step > unit << 40 else np.int64)
            edges = cells * (step // unit) + (coarse.start * step - self.span[0]) // unit
            first, last = (
                np.clip(ends // (self.step // unit), 0, len(self.cells) - 1).astype(np.intp)
                for ends in (edges[:-1], edges[1:] - 1)
            )
            np.minimum(np.minimum.reduceat(self.cells, first, axis=0), self.cells[last], out=coarse.cells)
        return coarse

    def after(self, moves: Moves, low: int, high: int) -> "SlackTable":
        """The table one decision later, where this one holds the least reduced cost of reaching each slack."""
        return self.before([(-change, reduced) for change, reduced in reversed(moves)], low, high)

    def least_through(self, move: tuple[int, float], later: "SlackTable") -> float:
        """The least reduced cost of reaching a slack in this table, making the move, and going on by `later`."""
        shift, remainder = divmod(move[0], self.step)
        least = np.inf
        lower = self.start + shift - later.start
        landings = (lower, lower + 1) if remainder else (lower,)
        for offset in landings:
            a, b = max(0, -offset), min(len(self.reduced), len(later.reduced) - offset)
            if a < b:
                least = min(least, (self.reduced[a:b] + later.reduced[a + offset : b + offset]).min())
        return float(least) + move[1]
