"""Easier instances that have every assignment of the real one among their own, so that their bounds hold for it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.fractional import FractionalCurve, by_efficiency

MOST_UNITS = 1000
NEARLY = 0.1


def runs_of(instance: ChainInstance, fall: float = 0.0) -> list[range]:
    """The runs of periods within which q falls by no more than this part.

    Where money carries over, a run also ends with any item's window, so every item can wait until its run ends.
    """
    starts = [0]
    q = instance.q
    deadlines = set(instance.everything.last.tolist()) if instance.cumulative else set()
    for k in range(1, instance.periods):
        if q[starts[-1]] - q[k] > fall * q[starts[-1]] or k - 1 in deadlines:
            starts.append(k)
    return [range(start, stop) for start, stop in pairwise([*starts, instance.periods])]


def merged(instance: ChainInstance, runs: list[range]) -> ChainInstance:
    """Each run as one period with all of its money: the surrogate relaxation, if q is equal within each run.

    Whatever fits the periods of a run fits their sum, and earns the same there.
    """
    run = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    everything = instance.everything
    budgets = [int(instance.budget[r.start : r.stop].sum()) for r in runs]
    items = replace(everything, first=run[everything.first], last=run[everything.last])
    return instance.variant(items, budgets, [instance.q[r.start] for r in runs])


def rounded(instance: ChainInstance) -> ChainInstance | None:
    """With costs as whole numbers of a large unit, if they are all close to multiples of one.

    Each budget becomes Dantzig's bound on how many units it can buy, so whatever fitted still fits, however the costs
    were rounded. Items that differed only in their last digits now fall into a few symmetry classes.
    """
    items = instance.items
    sample = items.weight[:: 1 + len(items) // 100] / items.weight.max()
    multiples = np.outer(np.arange(1, min(MOST_UNITS, int(items.cost.max()) // 8) + 1), sample)
    error = np.abs(multiples - multiples.round()).max(axis=1)
    if len(instance.divisibles) or error.min(initial=1) > NEARLY:
        return None
    units = (items.weight / items.weight.max() * (error.argmin() + 1)).round().astype(np.int64)
    order = by_efficiency(units.tolist(), items.cost.tolist())
    curve = FractionalCurve(units[order], items.cost[order])
    rooms = [int(curve.at(room)) for room in instance.room.tolist()]
    budgets = np.diff(rooms, prepend=0).tolist() if instance.cumulative else rooms
    return instance.variant(replace(items, cost=units), budgets, instance.q)
