"""The chain bound: each boundary solved on its own, linked only by the rule that wasted money stays wasted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from schedcli.model.clock import Clock
from schedcli.search.arrays import Floats, Whole
from schedcli.search.boundary import Boundary
from schedcli.search.domain import Domain
from schedcli.search.table import Moves, Table, grid_step


class Chain:
    """Lower bounds on the loss still to come, from dropping the rule that what is done stays done."""

    def __init__(self, domain: Domain, boundaries: list[Boundary], cells: int, clock: Clock) -> None:
        self.domain, self.boundaries, self.clock = domain, boundaries, clock
        self.prices, self.carry = domain.prices, domain.prices.instance.carry
        self.dtype = domain.prices.instance.budget.dtype
        self.steps = [grid_step(b.high - b.low, max(2, cells // (len(b.layers) + 1))) for b in boundaries]
        self.reach: list[Table] = []
        """For each boundary, the least loss there of ending with each slack."""
        for k in range(len(boundaries)):
            for table in self._forward(k):
                last = table
            self.reach.append(last)
        self.to_end: list[Table | None] = [None] * (len(boundaries) + 1)
        """For each boundary, the least loss from there on, by the slack that it is entered with."""
        for k in reversed(range(len(boundaries))):
            table = self.reach[k]
            total = table.cells[:, 0] + self.ending(k, *table.edges(self.dtype))
            least = np.minimum.accumulate(np.append(total, np.inf)[::-1])[::-1]
            self.to_end[k] = Table(table.step, table.start, np.append(least[0], least)[:, None])
        self.bound = domain.base_loss + float(self.onward(0, np.zeros(1, self.dtype))[0])

    def onward(self, k: int, slack: Whole) -> Floats:
        """The least loss of boundary k and those after it, for the slack at the boundary before."""
        table = self.to_end[k]
        if table is None or self.carry:
            return np.full(len(slack), 0.0 if table is None else table.loss[0, 0])
        return table.at(slack)

    def ending(self, k: int, low: Whole, high: Whole) -> Floats:
        """The least loss from ending boundary k with a slack from `low` to `high`, to the end."""
        return self.prices.slack_loss(k, low, high) + self.onward(k + 1, low)

    def guides(self, k: int, moves: Sequence[Moves], thresholds: Whole) -> list[Table]:
        """For each layer of `moves`, the least loss to the end once it is decided.

        There is a column for each threshold, in which the boundary must end with at least that slack.
        """
        table = Table.empty(self.steps[k], max(0, self.boundaries[k].low), self.boundaries[k].most, len(thresholds))
        low, high = table.edges(self.dtype)
        table.cells[:] = np.where(high[:, None] >= thresholds, self.ending(k, low, high)[:, None], np.inf)
        return self._backward(k, moves, table)

    def tightened(self, limit: float) -> Domain:
        """The domain less every count at a boundary through which the whole chain loses more than `limit`."""
        domain = self.domain
        ruled_out = np.zeros(domain.loss.shape, dtype=bool)
        so_far = Table(1, 0, np.full((3, 1), domain.base_loss))
        for k, boundary in enumerate(self.boundaries):
            end = Table.empty(self.steps[k], *self.reach[k].span)
            low, high = end.edges(self.dtype)
            past = np.full(len(low), so_far.loss[-1, 0]) if self.carry else so_far.at(high)
            end.cells[:, 0] = past + self.ending(k, low, high)
            later = self._backward(k, [layer.moves() for layer in boundary.layers], end)
            for layer, earlier, table in zip(boundary.layers, self._forward(k), later, strict=False):
                moves = layer.moves()
                low_count = next((c for c, m in enumerate(moves) if earlier.least_through(m, table) <= limit), None)
                if low_count is None:
                    return domain.within(-math.inf)
                high_count = len(moves) - 1
                while high_count > low_count and earlier.least_through(moves[high_count], table) > limit:
                    high_count -= 1
                first = layer.kind + layer.low
                ruled_out[k + 1 :, first : first + low_count] = True
                ruled_out[: k + 1, first + high_count : layer.kind + layer.high] = True
            total = past + self.reach[k].cells[:, 0] + self.prices.slack_loss(k, low, high)
            least = np.minimum.accumulate(np.append(np.inf, total))
            so_far = Table(end.step, end.start, np.append(least, least[-1])[:, None])
        return domain.without(ruled_out)

    def _forward(self, k: int) -> Iterator[Table]:
        """The least loss of reaching each slack, before the first layer and after each."""
        boundary = self.boundaries[k]
        moves = [layer.moves() for layer in boundary.layers]
        can_gain, can_spend = sum(max(m)[0] for m in moves), -sum(min(m)[0] for m in moves)
        table = Table.empty(self.steps[k], boundary.slack, boundary.slack)
        table.cells[:] = boundary.loss
        yield table
        for choices in moves:
            self.clock.check()
            can_gain, can_spend = can_gain - max(choices)[0], can_spend + min(choices)[0]
            table = table.after(choices, max(boundary.low, -can_gain), min(boundary.high, boundary.most + can_spend))
            yield table

    def _backward(self, k: int, moves: Sequence[Moves], end: Table) -> list[Table]:
        boundary = self.boundaries[k]
        low, high = (boundary.slack + sum(pick(m)[0] for m in moves) for pick in (min, max))
        tables = [end]
        for choices in moves[:0:-1]:
            self.clock.check()
            low, high = low - min(choices)[0], high - max(choices)[0]
            tables.append(tables[-1].before(choices, max(low, boundary.low), min(high, boundary.high)))
        return tables[::-1]
