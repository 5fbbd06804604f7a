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

_REHEAT, _HOTTEST = 3, 30
"""A stage that fails is tried again so many times warmer, up to this multiple. What they were set on is not known."""


class Style(NamedTuple):
    """How one pass is made."""

    width: int
    temperature: float
    stride: int
    """How many periods are settled at a time."""
    ease: float
    """How many times its usual slack each total is aimed to keep."""
    lumps_first: bool = False
    """Whether to settle the largest doubtful decisions of all periods at the outset."""
    funding_first: bool = False
    """Whether to settle what is funded at all before any period. That boundary is often the dearest to get wrong."""


def roll(
    decisions: Decisions, prices: Floats, style: Style, floor: float, rng: np.random.Generator, clock: Clock
) -> Indices | None:
    """An option for each decision, keeping the totals and gaining more than `floor`; None if none is found."""
    options = decisions.options
    option, activity, start = decisions.choices.T
    mark = _marks(activity, start)
    prices = prices.copy()
    alive = np.arange(len(options.owner))
    for settled, lumps_only in _stages(start, style):
        key = np.bincount(option, np.where(settled, mark, 0.0), len(options.owner)).astype(float)
        alive = alive[np.lexsort((key[alive], options.owner[alive]))]
        heat = 1
        while True:  # each turn settles a lump, or settles everything, or fails and warms up
            clock.spend(500 + len(alive) * (0.5 + len(options.left) / 50))
            rest = _narrowed(options, alive)
            if rest is None or heat > _HOTTEST:
                return None
            alive = rest.alive
            keys = key[rest.doubtful]
            one_key_each = starts_of_runs(rest.options.owner, keys).sum() == len(rest.options.firsts)
            if one_key_each:
                break
            at = rebalance(rest.options, prices[rest.rows], style.temperature * heat, clock)
            prices[rest.rows] = at.prices
            outlook = Outlook(rest.options, keys, at, style.ease)
            if outlook.bound + rest.gained < floor:
                return None
            kept = outlook.settle_lump(rng, clock)
            if kept is None:
                if lumps_only:
                    break
                kept = outlook.settle_all(style.width, floor - rest.gained, rng, clock)
            if kept is None:
                heat *= _REHEAT
            else:
                alive = alive[~np.isin(alive, np.delete(rest.doubtful, kept))]
    return alive


def _marks(activity: Indices, start: Indices) -> Floats:
    """A random whole number for each choice, the same wherever that choice is made.

    An option's key is the sum of the marks that a stage settles. So options that agree on those have the same key, and
    others almost never do. The marks are small enough for their sums to be exact.
    """
    distinct, which = np.unique(activity * (start.max() + 1) + start, return_inverse=True)
    return np.random.default_rng(0).integers(2**40, size=len(distinct)).astype(float)[which]


def _stages(start: Indices, style: Style) -> list[tuple[Flags, bool]]:
    """For each stage, which of the starts it settles, and whether only for the decisions that are too large to wait."""
    periods = np.unique(start).tolist()
    stages = []
    if style.lumps_first:
        stages.append((np.ones(len(start), bool), True))
    if style.funding_first:
        stages.append((start == periods[-1], False))
    # Once all but the last two choices are settled, settling one of those settles the other.
    horizons = [*periods[:-2][style.stride - 1 :: style.stride], periods[-1]]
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
    """Drop the options that do not fit even if all other decisions use least; None if a decision loses them all."""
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
