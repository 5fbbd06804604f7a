"""A rolling horizon: the beam settles what starts in the next few periods, and the rest is then priced again.

An activity that is put off stays undecided, so the small ones that fill one budget exactly can serve the next too.
"""

from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices, starts_of_runs
from schedcli.solvers.general.heuristics.beam import Stage, beam
from schedcli.solvers.general.heuristics.decisions import Decisions, Options
from schedcli.solvers.general.newton import Balance, rebalance

LIVE = 9
"""An option that loses more than this many temperatures is not tried, unless there would be only a few."""

LUMP = 0.85
"""A decision with more than this share of the variance is settled by itself, by pricing the rest for each way."""


class Style(NamedTuple):
    """How one pass is made."""

    width: int
    temperature: float
    stride: int
    """How many periods are settled at a time."""
    ease: float
    """How many times its usual slack each total is aimed to keep."""


def roll(
    decisions: Decisions, prices: Floats, style: Style, floor: float, rng: np.random.Generator, clock: Clock
) -> Indices | None:
    """An option for each decision, keeping the totals and gaining more than `floor`; None if none is found."""
    options, (option, activity, start) = decisions.options, decisions.choices.T
    # Options that agree on every start up to a horizon have the same sum of these arbitrary marks: their key.
    mark = np.modf(np.sqrt(activity * (start.max() + 1) + start + 0.5) * 4096)[0] * 2**40 // 1
    periods, alive, prices = np.unique(start), np.arange(len(options.owner)), prices.copy()
    for horizon in [*periods[:-2][style.stride - 1 :: style.stride].tolist(), int(periods[-1])]:
        key, heat = np.bincount(option, mark * (start <= horizon), len(options.owner)).astype(float), 1
        alive = alive[np.lexsort((key[alive], options.owner[alive]))]
        while True:
            rest = _narrowed(options, alive)
            if rest is None or heat > 30:
                return None
            alive = rest.alive
            if not starts_of_runs(rest.options.owner, key[rest.doubtful]).sum() > len(rest.options.firsts):
                break
            at = rebalance(rest.options, prices[rest.rows], style.temperature * heat, clock)
            prices[rest.rows] = at.prices
            kept = _settle(rest.options, key[rest.doubtful], at, style, floor - rest.gained, rng, clock)
            if kept is None:
                heat *= 3
            elif not len(kept):
                return None
            else:
                alive = alive[~np.isin(alive, np.delete(rest.doubtful, kept))]
    return alive


class _Rest(NamedTuple):
    alive: Indices
    """The options that still fit."""
    doubtful: Indices
    """Those of the decisions that have more than one."""
    options: Options
    """The same, over the totals that they could overfill."""
    rows: Indices
    gained: float
    """By the other decisions."""


def _narrowed(options: Options, alive: Indices) -> _Rest | None:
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
    rest = Options(numbers, options.gains[alive[doubtful]], uses[np.ix_(doubtful, rows)], left[rows])
    return _Rest(alive, alive[doubtful], rest, rows, float(options.gains[alive[~doubtful]].sum()))


def _settle(
    rest: Options, key: Floats, at: Balance, style: Style, floor: float, rng: np.random.Generator, clock: Clock
) -> Indices | None:
    """The options that are left once decisions have been held to one key each; none, if `floor` is out of reach.

    None says that the beam found no way to keep the totals.
    """
    prices, t = at.prices, at.temperature
    now = _grouped(rest, key, at)
    if (allowed := (now.bound - floor) / t) < 0:
        return np.zeros(0, np.intp)
    slack = np.minimum(style.ease * t / prices, np.maximum(t / prices, rest.room / 2))
    unit = np.hypot(np.sqrt(slack * t / prices), 0.4)
    likely = now.each > 1e-6
    spread = (rest.uses - now.mean[rest.owner])[likely] * np.sqrt(now.each[likely])[:, None] / unit
    covariance = spread.T @ spread
    precision = np.linalg.inv(covariance + np.diag(1 + 1e-11 * covariance.diagonal()))
    active = now.live & (np.bincount(now.owner, now.live)[now.owner] > 1)
    uses = (now.uses - now.mean[now.owner])[active] / unit
    spread = uses * np.sqrt(now.chance[active])[:, None]

    # A decision that makes most of the variance in some direction is too large for the others to absorb.
    share = np.bincount(now.owner[active], np.einsum("oi,oi->o", spread @ precision, spread), len(now.mean))
    doubt = 1 - np.bincount(now.owner, now.chance**2)
    if share[lump := int((share * (doubt > 0.02)).argmax())] > LUMP and doubt[lump] > 0.02:
        mine = np.flatnonzero(now.owner == lump)
        best = mine[np.argsort(-now.chance[mine], kind="stable")[: 1 + (doubt[lump] > 0.15)]]
        ways = [np.flatnonzero((rest.owner != lump) | (now.group == g)) for g in best]
        if len(ways) == 1:
            return ways[0]
        return max(
            ways, key=lambda way: rebalance(rest.some(way, rest.left), prices, t, clock).energy + t * rng.gumbel()
        )

    seen = np.flatnonzero(now.closing | ((spread**2).sum(axis=0) * precision.diagonal() > 0.02))
    stage = Stage(
        firsts=np.flatnonzero(starts_of_runs(now.owner[active])),
        loss=now.loss[active],
        chance=now.chance[active],
        uses=uses[:, seen],
        room=((rest.left - now.mean.sum(axis=0)) / unit)[seen],
        covariance=np.linalg.inv(precision[np.ix_(seen, seen)]) - np.eye(len(seen)),
        slack=((slack - 0.5) / unit)[seen],
        closing=now.closing[seen],
        cost=(prices * unit / t)[seen],
        allowed=allowed,
    )
    for way in beam(stage, style.width, rng.lognormal(0, 0.2, len(stage.firsts)), clock):
        taken = now.live & ~active
        taken[np.flatnonzero(active)[way]] = True
        if (now.least[taken].sum(axis=0) <= rest.left).all():
            return np.flatnonzero(taken[now.group])
    return None


class _Groups(NamedTuple):
    """A decision's options with one key, which agree up to the horizon, taken as one."""

    group: Indices
    each: Floats
    """For each option, its group and its chance."""
    owner: Indices
    loss: Floats
    live: Flags
    chance: Floats
    uses: Floats
    """On average."""
    least: Floats
    closing: Flags
    """The totals whose use no group leaves in doubt."""
    mean: Floats
    """Of each decision's use."""
    bound: float


def _grouped(rest: Options, key: Floats, at: Balance) -> _Groups:
    net = (rest.gains - rest.uses @ at.prices) / at.temperature
    begins = starts_of_runs(rest.owner, key)
    group, heads = begins.cumsum() - 1, np.flatnonzero(begins)
    owner, best, most = rest.owner[heads], np.maximum.reduceat(net, rest.firsts), np.maximum.reduceat(net, heads)
    weight = np.exp(np.maximum(net - most[group], -60))
    weight /= np.add.reduceat(weight, heads)[group]
    least = np.minimum.reduceat(rest.uses, heads)
    closing = (rest.uses == least[group]).all(axis=0)
    uses = np.where(closing, least, np.add.reduceat(rest.uses * weight[:, None], heads))
    loss = best[owner] - most
    live = loss < max(LIVE, np.sort(loss)[min(len(loss) - 1, len(best) + 30)] + 1e-9)
    chance = np.add.reduceat(rest.chance, heads) * live
    chance /= np.bincount(owner, chance)[owner]
    mean = np.add.reduceat(uses * chance[:, None], np.flatnonzero(starts_of_runs(owner)))
    bound = float(best.sum() * at.temperature + at.prices @ rest.left)
    return _Groups(group, weight * chance[group], owner, loss, live, chance, uses, least, closing, mean, bound)
