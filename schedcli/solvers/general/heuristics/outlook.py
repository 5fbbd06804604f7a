"""One stage of the rolling horizon: what smooth prices expect of the options, and the two ways to narrow them."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Floats, Indices, starts_of_runs
from schedcli.solvers.general.heuristics.beam import BeamPass, beam
from schedcli.solvers.general.heuristics.decisions import DecisionOptions
from schedcli.solvers.general.newton import Balance, rebalance

LIVE = 9
"""A group that loses more than this many temperatures is not tried, unless there would be only a few."""

LUMP = 0.85
"""A decision that makes more than this share of the variance in some direction is too large for the rest to absorb."""


class Outlook:
    """A decision's options with one key agree on what this stage settles, and are taken as one group.

    `options` must have just been balanced `at` these prices. Totals are measured in `unit`, about their usual slack.
    """

    def __init__(self, options: DecisionOptions, key: Floats, at: Balance, ease: float) -> None:
        self.options, self.at, prices, t = options, at, at.prices, at.temperature
        net, begins = (options.gains - options.uses @ prices) / t, starts_of_runs(options.owner, key)
        self.group, heads = begins.cumsum() - 1, np.flatnonzero(begins)
        self.owner = owner = options.owner[heads]
        best, most = np.maximum.reduceat(net, options.firsts), np.maximum.reduceat(net, heads)
        self.bound, self.loss = float(best.sum() * t + prices @ options.left), best[owner] - most
        self.live = self.loss < max(LIVE, np.sort(self.loss)[min(len(heads) - 1, len(best) + 30)] + 1e-9)
        self.active = self.live & (np.bincount(owner, self.live)[owner] > 1)
        self.chance = np.add.reduceat(options.chance, heads) * self.live
        self.chance /= np.bincount(owner, self.chance)[owner]

        weight = np.exp(np.maximum(net - most[self.group], -60))
        weight /= np.add.reduceat(weight, heads)[self.group]
        self.least = np.minimum.reduceat(options.uses, heads)
        self.closing = (options.uses == self.least[self.group]).all(axis=0)
        """The totals whose use no group leaves in doubt."""
        uses = np.where(self.closing, self.least, np.add.reduceat(options.uses * weight[:, None], heads))
        self.mean = np.add.reduceat(uses * self.chance[:, None], np.flatnonzero(starts_of_runs(owner)))
        self.slack = np.minimum(ease * t / prices, np.maximum(t / prices, options.room / 2))
        self.unit = np.hypot(np.sqrt(self.slack * t / prices), 0.4)
        self.uses = (uses - self.mean[owner])[self.active] / self.unit
        self.spread = self.uses * np.sqrt(self.chance[self.active])[:, None]

        weight *= self.chance[self.group]
        likely = np.flatnonzero(weight > 1e-6)
        spread = (
            (options.uses[likely] - self.mean[options.owner[likely]]) * np.sqrt(weight[likely])[:, None] / self.unit
        )
        covariance = spread.T @ spread
        self.precision = np.linalg.inv(covariance + np.diag(1 + 1e-11 * covariance.diagonal()))

    def settle_lump(self, rng: np.random.Generator, clock: Clock) -> Indices | None:
        """The options left once the worst lump is held to a group, chosen by pricing the rest; None with no lump."""
        options, at, doubt = self.options, self.at, 1 - np.bincount(self.owner, self.chance**2)
        shares = np.einsum("oi,oi->o", self.spread @ self.precision, self.spread)
        share = np.bincount(self.owner[self.active], shares, len(doubt)) * (doubt > 0.02)
        if not share[lump := int(share.argmax())] > LUMP:
            return None
        mine = np.flatnonzero(self.owner == lump)
        likeliest = mine[np.argsort(-self.chance[mine], kind="stable")[: 1 + (doubt[lump] > 0.15)]]
        ways = [np.flatnonzero((options.owner != lump) | (self.group == group)) for group in likeliest]

        def promise(way: Indices) -> float:
            energy = rebalance(options.some(way, options.left), at.prices, at.temperature, clock).energy
            return energy + at.temperature * rng.gumbel()

        return ways[0] if len(ways) == 1 else max(ways, key=promise)

    def settle_all(self, width: int, floor: float, rng: np.random.Generator, clock: Clock) -> Indices | None:
        """The options left once the beam has held every decision to a group; None if it could not keep the totals."""
        prices, t, active, unit = self.at.prices, self.at.temperature, self.active, self.unit
        seen = np.flatnonzero(self.closing | ((self.spread**2).sum(axis=0) * self.precision.diagonal() > 0.02))
        stage = BeamPass(
            firsts=np.flatnonzero(starts_of_runs(self.owner[active])),
            loss=self.loss[active],
            chance=self.chance[active],
            uses=self.uses[:, seen],
            room=((self.options.left - self.mean.sum(axis=0)) / unit)[seen],
            covariance=np.linalg.inv(self.precision[np.ix_(seen, seen)]) - np.eye(len(seen)),
            slack=((self.slack - 0.5) / unit)[seen],
            closing=self.closing[seen],
            cost=(prices * unit / t)[seen],
            allowed=(self.bound - floor) / t,
        )
        for way in beam(stage, width, rng.lognormal(0, 0.2, len(stage.firsts)), clock):
            taken = self.live & ~active
            taken[np.flatnonzero(active)[way]] = True
            if (self.least[taken].sum(axis=0) <= self.options.left).all():
                return np.flatnonzero(taken[self.group])
        return None
