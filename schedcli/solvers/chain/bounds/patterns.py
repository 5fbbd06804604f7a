"""The pattern bound: each period packed on its own, with a multiplier on each item so that few are used twice.

It is the bin packer's bound, and much the tighter of the two where a period holds only a few activities.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.boundary import Stage, entry_sums
from schedcli.solvers.chain.bounds.table import Table, grid_step
from schedcli.solvers.chain.domain import Domain
from schedcli.solvers.common.arrays import Floats, Indices, Whole

CELLS = 2500
MOST_CELLS = 10_000_000
FEW = 8


def patterns_apply(domain: Domain) -> bool:
    """Whether each period stands alone, and has few enough open items for its patterns to matter."""
    instance = domain.prices.instance
    return bool(
        not instance.cumulative
        and not len(instance.divisibles)
        and instance.budget.dtype != object
        and 0 < len(domain.open) <= FEW * instance.periods
        and domain.reduced.size * 200 <= MOST_CELLS
        and (domain.fixed_spend <= instance.budget).all()
    )


@dataclass(frozen=True)
class Patterns:
    """A bound on a domain for which `fills_apply`. It holds for any multipliers.

    Every open item's multiplier is added to the reduced cost once, and given back by each period that takes the item.
    A real schedule takes it at most once, and leaving it out costs at least the multiplier, so no real schedule is
    charged too much. Each period is then free to pick its best pattern.
    """

    domain: Domain
    multipliers: Floats
    clock: Clock

    @cached_property
    def multiplier(self) -> Floats:
        return np.asarray(np.minimum(self.multipliers, self.domain.reduced[-1]))

    @cached_property
    def room(self) -> Whole:
        return np.asarray(self.domain.prices.instance.budget - self.domain.fixed_spend)

    @cached_property
    def entry(self) -> Floats:
        """The reduced cost of each item in each period, less its multiplier and the waste that it prevents."""
        domain = self.domain
        entry: Floats = (
            domain.reduced[:-1] - self.multiplier - np.outer(domain.prices.price[:-1], domain.cost.astype(float))
        )
        return entry

    @cached_property
    def start(self) -> float:
        """The reduced cost with every period empty."""
        waste = float(self.domain.prices.price[:-1] @ self.room.astype(float))
        rounding = 1e-13 * float(np.abs(self.multiplier).sum()) * len(self.room)
        return self.domain.base_reduced + float(self.multiplier.sum()) + waste - rounding

    @cached_property
    def _grid(self) -> tuple[Indices, Indices]:
        """Costs and rooms in cells, all rounded down: whatever fits in truth still fits."""
        step = grid_step(int(self.room.max()), min(CELLS, MOST_CELLS // self.domain.reduced.size))
        return (self.domain.cost // step).astype(np.intp), (self.room // step).astype(np.intp)

    @cached_property
    def _tables(self) -> list[Floats]:
        return self._pack(range(len(self.multiplier)))

    @cached_property
    def least(self) -> Floats:
        """For each period, the reduced cost of its best pattern."""
        return self._tables[-1][np.arange(len(self.room)), self._grid[1]]

    @property
    def bound(self) -> float:
        return self.start + float(self.least.sum())

    def tightened(self, cutoff: float) -> Domain:
        """The domain less each choice that lifts this bound above `cutoff`."""
        size, room = self._grid
        later = self._pack(range(len(size) - 1, -1, -1))[::-1]
        extra = np.full(self.domain.reduced.shape, np.inf)
        extra[-1] = self.domain.reduced[-1] - self.multiplier
        for k, i in zip(*np.nonzero(np.isfinite(self.entry) & (size <= room[:, None])), strict=True):
            left = room[k] - size[i] + 1
            rest = (self._tables[i][k, :left] + later[i + 1][k, :left][::-1]).min()
            extra[k, i] = self.entry[k, i] + rest - self.least[k]
        return self.domain.without(self.bound + extra > cutoff)

    def guides(self, k: int, stages: Sequence[Stage], before: Sequence[int]) -> list[Table]:
        """After each stage, by the room left: the least reduced cost of the rest of this pattern and the later ones.

        `before` has the count of each stage that every state had reached before this period.
        """
        room = int(self.room[k])
        tables = [Table.empty(grid_step(room, 4 * CELLS), 0, room)]
        tables[0].cells[:] = self.least[k + 1 :].sum()
        for stage, done in zip(stages[:0:-1], before[:0:-1], strict=True):
            self.clock.check()
            reduced_costs = np.sort(self.entry[k, stage.symmetry + done : stage.symmetry + stage.high])
            sums = np.cumsum(reduced_costs[reduced_costs < 0]).tolist()
            moves = [(-j * stage.cost, reduced) for j, reduced in enumerate([0.0, *sums])]
            tables.append(tables[-1].before(moves, 0, room))
        return tables[::-1]

    def entering(self, k: int, stage: Stage) -> Floats:
        """Like `stage.entry`, for this bound."""
        reduced_costs = self.entry[k, stage.symmetry + stage.known : stage.symmetry + stage.high]
        return entry_sums(reduced_costs, len(reduced_costs))[:, stage.low - stage.known :]

    def _pack(self, order: range) -> list[Floats]:
        """Before any item and after each: [period, room] is the least reduced cost of a pattern of the items so far."""
        size, room = self._grid
        tables = [np.zeros((len(room), room.max() + 1))]
        self.clock.check()
        for i in order:
            table, rows = tables[-1], np.flatnonzero(self.entry[:, i] < 0)
            if len(rows) and size[i] < table.shape[1]:
                periods, table = slice(rows[0], rows[-1] + 1), table.copy()
                taking = table[periods, : table.shape[1] - size[i]] + self.entry[periods, i, None]
                np.minimum(table[periods, size[i] :], taking, out=table[periods, size[i] :])
            tables.append(table)
        return tables
