"""The fill bound: each period packed on its own, with a fee on each item so that few are used twice.

It is the bin packer's bound, and much the tighter of the two where a period holds only a few activities.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.boundary import Layer, entry_losses
from schedcli.solvers.chain.domain import Domain
from schedcli.solvers.chain.table import Table, grid_step
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole

CELLS = 2500
MOST_CELLS = 10_000_000
FEW = 8


def fills_apply(domain: Domain) -> bool:
    """Whether each period stands alone, and has few enough open items for its fills to matter."""
    instance = domain.prices.instance
    return bool(
        not instance.carry
        and not len(instance.pool)
        and 0 < len(domain.open) <= FEW * instance.periods
        and domain.loss.size * 200 <= MOST_CELLS
        and (domain.fixed_spend <= instance.budget).all()
    )


@dataclass(frozen=True)
class Fills:
    """A bound on a domain for which `fills_apply`. It holds for any fees.

    Every open item's fee is counted once as a loss, and given back by each period that takes the item. A real schedule
    takes it at most once, and if never, loses at least the fee. Each period is then free to pick its best fill.
    """

    domain: Domain
    fees: Floats
    clock: Clock

    @cached_property
    def fee(self) -> Floats:
        return np.asarray(np.minimum(self.fees, self.domain.loss[-1]))

    @cached_property
    def room(self) -> Whole:
        return np.asarray(self.domain.prices.instance.budget - self.domain.fixed_spend)

    @cached_property
    def entry(self) -> Floats:
        """What putting each item in each period adds to the loss, less its fee and the waste that it prevents."""
        domain = self.domain
        entry: Floats = domain.loss[:-1] - self.fee - np.outer(domain.prices.price[:-1], domain.cost.astype(float))
        return entry

    @cached_property
    def start(self) -> float:
        """The loss with every period empty."""
        waste = float(self.domain.prices.price[:-1] @ self.room.astype(float))
        rounding = 1e-13 * float(np.abs(self.fee).sum()) * len(self.room)
        return self.domain.base_loss + float(self.fee.sum()) + waste - rounding

    @cached_property
    def _grid(self) -> tuple[Indices, Indices]:
        """Costs and rooms in cells, all rounded down: whatever fits in truth still fits."""
        step = grid_step(int(self.room.max()), min(CELLS, MOST_CELLS // self.domain.loss.size))
        return (self.domain.cost // step).astype(np.intp), (self.room // step).astype(np.intp)

    @cached_property
    def _tables(self) -> list[Floats]:
        return self._pack(range(len(self.fee)))

    @cached_property
    def least(self) -> Floats:
        """For each period, the loss of its best fill."""
        return self._tables[-1][np.arange(len(self.room)), self._grid[1]]

    @property
    def bound(self) -> float:
        return self.start + float(self.least.sum())

    def best_fills(self) -> Flags:
        """For each period, the items of its best fill."""
        size, room = self._grid
        room, periods, tables = room.copy(), np.arange(len(room)), self._tables
        taken = np.zeros(self.entry.shape, dtype=bool)
        for i in reversed(range(len(size))):
            taken[:, i] = tables[i + 1][periods, room] < tables[i][periods, room]
            room -= taken[:, i] * size[i]
        return taken

    def tightened(self, limit: float) -> Domain:
        """The domain less each choice that lifts this bound above `limit`."""
        size, room = self._grid
        later = self._pack(range(len(size) - 1, -1, -1))[::-1]
        extra = np.full(self.domain.loss.shape, np.inf)
        extra[-1] = self.domain.loss[-1] - self.fee
        for k, i in zip(*np.nonzero(np.isfinite(self.entry) & (size <= room[:, None])), strict=True):
            left = room[k] - size[i] + 1
            rest = (self._tables[i][k, :left] + later[i + 1][k, :left][::-1]).min()
            extra[k, i] = self.entry[k, i] + rest - self.least[k]
        return self.domain.without(self.bound + extra > limit)

    def guides(self, k: int, layers: Sequence[Layer], before: Sequence[int]) -> list[Table]:
        """For each layer once it is decided, the least loss of the other fills and the rest of this, by room left.

        `before` has the count of each layer that every state had reached before this period.
        """
        room = int(self.room[k])
        tables = [Table.empty(grid_step(room, 4 * CELLS), 0, room)]
        tables[0].cells[:] = self.least[k + 1 :].sum()
        for layer, done in zip(layers[:0:-1], before[:0:-1], strict=True):
            self.clock.check()
            losses = np.sort(self.entry[k, layer.kind + done : layer.kind + layer.high])
            sums = np.cumsum(losses[losses < 0]).tolist()
            moves = [(-j * layer.cost, loss) for j, loss in enumerate([0.0, *sums])]
            tables.append(tables[-1].before(moves, 0, room))
        return tables[::-1]

    def entering(self, k: int, layer: Layer) -> Floats:
        """Like `layer.entry`, for this bound."""
        losses = self.entry[k, layer.kind + layer.known : layer.kind + layer.high]
        return entry_losses(losses, len(losses))[:, layer.low - layer.known :]

    def _pack(self, order: range) -> list[Floats]:
        """Before any item and after each: [period, room] is the least loss of a fill of the items so far."""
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
