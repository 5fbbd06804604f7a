"""A rolling horizon: the beam settles what starts in the next few periods, and the rest is then priced again.

An activity that is put off stays undecided, so the small ones that fill one budget exactly can serve the next too.
"""

from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices, starts_of_runs
from schedcli.solvers.general.heuristics.decisions import DecisionOptions, Decisions
from schedcli.solvers.general.heuristics.outlook import Outlook
from schedcli.solvers.general.newton import rebalance


class Style(NamedTuple):
    """How one pass is made."""

    width: int
    temperature: float
    stride: int
    """How many periods are settled at a time."""
    ease: float
    """How many times its usual slack each total is aimed to keep."""
    lumps_first: bool
    """Whether to settle the largest doubtful decisions of all periods at the outset."""
    funding_first: bool
    """Whether to settle what is funded at all before any period. That boundary is often the dearest to get wrong."""


def roll(
    decisions: Decisions, prices: Floats, style: Style, floor: float, rng: np.random.Generator, clock: Clock
) -> Indices | None:
    """An option for each decision, keeping the totals and gaining more than `floor`; None if none is found."""
    options, (option, activity, start) = decisions.options, decisions.choices.T
    # Options that agree on every start to be settled have the same sum of these arbitrary marks: their key.
    mark = np.modf(np.sqrt(activity * (start.max() + 1) + start + 0.5) * 4096)[0] * 2**40 // 1
    alive, prices = np.arange(len(options.owner)), prices.copy()
    for settled, lumps_only in _stages(start, style):
        key, heat = np.bincount(option, mark * settled, len(options.owner)).astype(float), 1
        alive = alive[np.lexsort((key[alive], options.owner[alive]))]
        while True:
            clock.spend(500 + len(alive) * (0.5 + len(options.left) / 50))
            rest = _narrowed(options, alive)
            if rest is None or heat > 30:
                return None
            alive, keys = rest.alive, key[rest.doubtful]
            if starts_of_runs(rest.options.owner, keys).sum() == len(rest.options.firsts):
                break
            at = rebalance(rest.options, prices[rest.rows], style.temperature * heat, clock)
            prices[rest.rows], outlook = at.prices, Outlook(rest.options, keys, at, style.ease)
            if outlook.bound + rest.gained < floor:
                return None
            kept = outlook.settle_lump(rng, clock)
            if kept is None and lumps_only:
                break
            if kept is None and (kept := outlook.settle_all(style.width, floor - rest.gained, rng, clock)) is None:
                heat *= 3
            else:
                alive = alive[~np.isin(alive, np.delete(rest.doubtful, kept))]
    return alive


def _stages(start: Indices, style: Style) -> list[tuple[Flags, bool]]:
    """For each stage, which of the starts it settles, and whether only for the decisions that are too large to wait."""
    periods = np.unique(start).tolist()
    horizons = [*periods[:-2][style.stride - 1 :: style.stride], periods[-1]]
    stages = [(start >= 0, True)] * style.lumps_first + [(start == periods[-1], False)] * style.funding_first
    return stages + [(start <= horizon, False) for horizon in horizons]


class _Rest(NamedTuple):
    alive: Indices
    """The options that still fit."""
    doubtful: Indices
    """Those of the decisions that have more than one."""
    options: DecisionOptions
    """The same, over the totals that they could overfill."""
    rows: Indices
    gained: float
    """By the other decisions."""


def _narrowed(options: DecisionOptions, alive: Indices) -> _Rest | None:
    while True:
        owner = options.owner[alive]
        firsts = np.flatnonzero(starts_of_runs(owner))
        if len(firsts) < len(options.firsts):
            return None
        uses = options.uses[alive]
        least = np.minimum.reduceat(uses, firsts)
        uses, left = uses - least[owner], options.left - least.sum(axis=0)
        if (fits := (uses <= left).all(axis=1)).all():
            break
        alive = alive[fits]
    doubtful = np.bincount(owner)[owner] > 1
    rows = np.flatnonzero(np.maximum.reduceat(uses, firsts).sum(axis=0) > left)
    numbers = starts_of_runs(owner[doubtful]).cumsum() - 1
    rest = DecisionOptions(numbers, options.gains[alive[doubtful]], uses[np.ix_(doubtful, rows)], left[rows])
    return _Rest(alive, alive[doubtful], rest, rows, float(options.gains[alive[~doubtful]].sum()))
