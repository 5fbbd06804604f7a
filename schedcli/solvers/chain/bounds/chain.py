"""The chain bound: each boundary solved on its own, linked only by the rule that wasted money stays wasted."""

from collections.abc import Iterator, Sequence

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.boundary import Boundary
from schedcli.solvers.chain.bounds.table import Moves, SlackTable, grid_step
from schedcli.solvers.chain.domain import Domain
from schedcli.solvers.common.arrays import Floats, Whole

MOST_CELLS = 1 << 24
"""In the tables that are held at one time."""


class Chain:
    """Lower bounds on the reduced cost still to come.

    They drop the rule that what is done stays done, and the `entry` terms of `Sides`, which are never negative. Every
    real schedule is still a solution, at no more than its true reduced cost.
    """

    def __init__(self, domain: Domain, boundaries: list[Boundary], cells: int, clock: Clock) -> None:
        self.domain, self.boundaries, self.cells, self.clock = domain, boundaries, cells, clock
        self.prices, self.cumulative = domain.prices, domain.prices.instance.cumulative
        self.dtype = domain.prices.instance.budget.dtype
        self.steps = [grid_step(b.high - b.low, self._cells(len(b.stages))) for b in boundaries]
        self.reach: list[SlackTable] = []
        """For each boundary, the least reduced cost there of ending with each slack."""
        for k in range(len(boundaries)):
            for table in self._forward(k):
                last = table
            self.reach.append(last)
        self.work = sum(
            500 + len(b.stages) * (60 + len(t.cells) / 50) for b, t in zip(boundaries, self.reach, strict=True)
        )
        self.to_end: list[SlackTable | None] = [None] * (len(boundaries) + 1)
        """For each boundary, the least reduced cost from there on, by the slack that it is entered with."""
        for k in reversed(range(len(boundaries))):
            table = self.reach[k]
            total = table.cells[:, 0] + self.ending(k, *table.edges(self.dtype))
            least = np.minimum.accumulate(np.append(total, np.inf)[::-1])[::-1]
            self.to_end[k] = SlackTable(table.step, table.start, np.append(least[0], least)[:, None])
        self.bound = domain.base_reduced + float(self.onward(0, np.zeros(1, self.dtype))[0])

    def onward(self, k: int, slack: Whole) -> Floats:
        """The least reduced cost of boundary k and those after it, for the slack at the boundary before."""
        table = self.to_end[k]
        if table is None or self.cumulative:
            return np.full(len(slack), 0.0 if table is None else table.reduced[0, 0])
        return table.at(slack)

    def ending(self, k: int, low: Whole, high: Whole) -> Floats:
        """The least reduced cost from ending boundary k with a slack from `low` to `high`, to the end."""
        return self.prices.slack_reduced(k, low, high) + self.onward(k + 1, low)

    def guides(self, k: int, moves: Sequence[Moves], thresholds: Whole, spare: float) -> list[SlackTable]:
        """For each stage of `moves`, the least reduced cost from there to the end, where that is within `spare`.

        There is a column for each threshold, in which the boundary must end with at least that slack. The last
        stages, which are the cheap items, span little, so they get the finest grid: it is there that it matters.
        """
        boundary = self.boundaries[k]
        cells = self._cells(len(moves), len(thresholds))
        least = max(int(thresholds[0]), boundary.low)
        step = grid_step(boundary.most - least, cells)
        table = SlackTable.empty(step, least, boundary.most, len(thresholds))
        low, high = table.edges(self.dtype)
        table.cells[:] = np.where(high[:, None] >= thresholds, self.ending(k, low, high)[:, None], np.inf)
        tables = [table.trimmed(spare)]
        for choices, lowest, highest in self._reachable(k, moves):
            table = tables[-1]
            span = min(highest, table.span[1] - choices[-1][0]) - max(lowest, table.span[0] - choices[0][0])
            if span > table.step * cells:
                table = table.coarsened(grid_step(span, cells))
            tables.append(table.before(choices, lowest, highest).trimmed(spare))
            self._count(table, choices)
        return tables[::-1]

    def tightened(self, cutoff: float) -> Domain:
        """The domain less every count at a boundary through which the whole chain passes `cutoff`.

        The bound through a count is the least reduced cost of the boundaries before (`so_far`), of the stages before,
        of that count, and of all that follows (`later`). Items of a class are done in order, so a least count rules
        out later periods for its first items, and a greatest count rules out earlier ones for its last.
        """
        domain = self.domain
        ruled_out = np.zeros(domain.reduced.shape, dtype=bool)
        so_far = SlackTable(1, 0, np.full((3, 1), domain.base_reduced))
        for k, boundary in enumerate(self.boundaries):
            end = SlackTable.empty(self.steps[k], *self.reach[k].span)
            low, high = end.edges(self.dtype)
            past = np.full(len(low), so_far.reduced[-1, 0]) if self.cumulative else so_far.at(high)
            end.cells[:, 0] = past + self.ending(k, low, high)
            spare = cutoff - boundary.reduced
            later = [end.trimmed(spare)]
            for choices, lowest, highest in self._reachable(k, [stage.moves() for stage in boundary.stages]):
                later.append(later[-1].before(choices, lowest, highest).trimmed(spare))
                self._count(later[-1], choices)
            for stage, earlier, table in zip(boundary.stages, self._forward(k), later[::-1], strict=False):
                counts = _counts_within(stage.moves(), earlier, table, cutoff)
                if counts is None:
                    return domain.emptied()
                low_count, high_count = counts
                first = stage.symmetry + stage.low
                ruled_out[k + 1 :, first : first + low_count] = True
                ruled_out[: k + 1, first + high_count : stage.symmetry + stage.high] = True
            total = past + self.reach[k].cells[:, 0] + self.prices.slack_reduced(k, low, high)
            least = np.minimum.accumulate(np.append(np.inf, total))
            so_far = SlackTable(end.step, end.start, np.append(least, least[-1])[:, None])
        return domain.without(ruled_out)

    def _count(self, table: SlackTable, choices: Moves) -> None:
        """The work of one stage. A class of thousands of items has as many choices, which `work` does not see."""
        self.clock.spend(len(choices) * (3 + table.reduced.size / 1500))

    def _cells(self, stages: int, columns: int = 1) -> int:
        """How many cells a table may have, at a boundary with this many stages."""
        return min(
            self.cells, 64 << min(stages, 20), max(2, MOST_CELLS // max(stages * columns, 4 * len(self.boundaries)))
        )

    def _forward(self, k: int) -> Iterator[SlackTable]:
        """The least reduced cost of reaching each slack, before the first stage and after each."""
        boundary = self.boundaries[k]
        moves = [stage.moves() for stage in boundary.stages]
        can_gain, can_spend = sum(m[0][0] for m in moves), -sum(m[-1][0] for m in moves)
        table = SlackTable.empty(self.steps[k], boundary.slack, boundary.slack)
        table.cells[:] = boundary.reduced
        yield table
        for choices in moves:
            self.clock.check()
            can_gain, can_spend = can_gain - choices[0][0], can_spend + choices[-1][0]
            table = table.after(choices, max(boundary.low, -can_gain), min(boundary.high, boundary.most + can_spend))
            self._count(table, choices)
            yield table

    def _reachable(self, k: int, moves: Sequence[Moves]) -> Iterator[tuple[Moves, int, int]]:
        """From the last stage back to the second: its moves, and the span of slacks that it can be met with."""
        boundary = self.boundaries[k]
        low, high = (boundary.slack + sum(choices[end][0] for choices in moves) for end in (-1, 0))
        for choices in moves[:0:-1]:
            self.clock.check()
            low, high = low - choices[-1][0], high - choices[0][0]
            yield choices, max(low, boundary.low), min(high, boundary.high)


def _counts_within(moves: Moves, earlier: SlackTable, later: SlackTable, cutoff: float) -> tuple[int, int] | None:
    """The places of the first and the last move through which the two tables stay within the cutoff, if any does."""
    low = next((c for c, move in enumerate(moves) if earlier.least_through(move, later) <= cutoff), None)
    if low is None:
        return None
    high = len(moves) - 1
    while high > low and earlier.least_through(moves[high], later) > cutoff:
        high -= 1
    return low, high
