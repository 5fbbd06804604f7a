"""One stage of the rolling horizon: what smooth prices expect of the options, and the two ways to narrow them."""

from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Floats, Indices, starts_of_runs
from schedcli.solvers.general.heuristics.beam import BeamPass, beam
from schedcli.solvers.general.heuristics.decisions import DecisionOptions
from schedcli.solvers.general.newton import TUNING as NEWTON
from schedcli.solvers.general.newton import Balance, rebalance


@dataclass(frozen=True)
class OutlookTuning:
    """These affect only what the beam finds. What they were set on is not recorded."""

    live: float = 9
    spare_groups: int = 30
    """A group that loses more temperatures than that is not tried, unless it is among this many best runners-up."""
    lump: float = 0.85
    """A decision with more than this share of the variance in some direction is too large for the rest to absorb."""
    least_doubt: float = 0.02
    much_doubt: float = 0.15
    """Doubt is the chance that two draws differ. A lump needs the least; with much, its best two groups are priced."""
    least_variance: float = 0.02
    """The beam ignores a total that stays open, if this stage makes less than this share of its variance."""
    order_noise: float = 0.2
    """The deviation of the logarithm of the factor on each decision's size."""


TUNING = OutlookTuning()


class Outlook:
    """A decision's options with one key agree on what this stage settles, and are taken as one group.

    `options` must have just been balanced `at` these prices. Totals are measured in `unit`, about their usual slack.
    """

    def __init__(self, options: DecisionOptions, key: Floats, at: Balance, ease: float) -> None:
        self.options, self.at = options, at
        prices, t = at.prices, at.temperature
        begins = starts_of_runs(options.owner, key)
        heads = np.flatnonzero(begins)
        self.group = begins.cumsum() - 1
        """For each option. The arrays below go by group."""
        self.owner = owner = options.owner[heads]

        net = (options.gains - options.uses @ prices) / t
        best_of_decision = np.maximum.reduceat(net, options.firsts)
        best_of_group = np.maximum.reduceat(net, heads)
        self.bound = float(best_of_decision.sum() * t + prices @ options.left)
        """The Lagrangian bound on what these decisions gain."""
        self.loss = best_of_decision[owner] - best_of_group
        last_spare = np.sort(self.loss)[min(len(heads) - 1, len(options.firsts) + TUNING.spare_groups)]
        self.live = self.loss < max(TUNING.live, last_spare + 1e-9)
        self.active = self.live & (np.bincount(owner[self.live], minlength=len(options.firsts))[owner] > 1)
        """The live groups that have a live rival."""
        self.chance = np.where(self.live, np.add.reduceat(options.chance, heads), 0.0)
        self.chance /= np.bincount(owner, self.chance)[owner]

        within_group = np.exp(np.maximum(net - best_of_group[self.group], -60))
        within_group /= np.add.reduceat(within_group, heads)[self.group]
        self.least = np.minimum.reduceat(options.uses, heads)
        self.closing = (options.uses == self.least[self.group]).all(axis=0)
        """The totals whose use no group leaves in doubt."""
        uses = np.where(self.closing, self.least, np.add.reduceat(options.uses * within_group[:, None], heads))
        self.mean = np.add.reduceat(uses * self.chance[:, None], np.flatnonzero(starts_of_runs(owner)))
        """What each decision is expected to use."""

        self.slack = np.minimum(ease * t / prices, np.maximum(t / prices, options.room / 2))
        """What each total is aimed to keep: `ease` times the usual, if that is no more than half of its room."""
        self.unit = np.hypot(np.sqrt(self.slack * t / prices), NEWTON.finest_slack)
        self.uses = (uses - self.mean[owner])[self.active] / self.unit
        self.spread = self.uses * np.sqrt(self.chance[self.active])[:, None]
        self.precision = self._precision(within_group * self.chance[self.group])

    def _precision(self, chance: Floats) -> Floats:
        """The inverse covariance of the options' uses, at these chances, and of the slacks together."""
        options = self.options
        likely = np.flatnonzero(chance > 1e-6)
        off = options.uses[likely] - self.mean[options.owner[likely]]
        spread = off * np.sqrt(chance[likely])[:, None] / self.unit
        covariance = spread.T @ spread
        return np.asarray(np.linalg.inv(covariance + np.diag(1 + 1e-11 * covariance.diagonal())))

    def settle_lump(self, rng: np.random.Generator, clock: Clock) -> Indices | None:
        """The options left once the worst lump is held to a group, chosen by pricing the rest; None with no lump."""
        options, at = self.options, self.at
        doubt = 1 - np.bincount(self.owner, self.chance**2)
        leverage = np.einsum("oi,oi->o", self.spread @ self.precision, self.spread)
        share = np.where(doubt > TUNING.least_doubt, np.bincount(self.owner[self.active], leverage, len(doubt)), 0.0)
        lump = int(share.argmax())
        if not share[lump] > TUNING.lump:
            return None
        tried = 2 if doubt[lump] > TUNING.much_doubt else 1
        mine = np.flatnonzero(self.owner == lump)
        likeliest = mine[np.argsort(-self.chance[mine], kind="stable")[:tried]]
        ways = [np.flatnonzero((options.owner != lump) | (self.group == group)) for group in likeliest]

        def promise(way: Indices) -> float:
            energy = rebalance(options.some(way, options.left), at.prices, at.temperature, clock).energy
            return energy + at.temperature * rng.gumbel()

        return ways[0] if len(ways) == 1 else max(ways, key=promise)

    def settle_all(self, width: int, floor: float, rng: np.random.Generator, clock: Clock) -> Indices | None:
        """The options left once the beam has held every decision to a group; None if it could not keep the totals."""
        prices, t = self.at.prices, self.at.temperature
        active, unit = self.active, self.unit
        variance_share = (self.spread**2).sum(axis=0) * self.precision.diagonal()
        seen = np.flatnonzero(self.closing | (variance_share > TUNING.least_variance))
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
        for way in beam(stage, width, rng.lognormal(0, TUNING.order_noise, len(stage.firsts)), clock):
            taken = self.live & ~active
            taken[np.flatnonzero(active)[way]] = True
            if (self.least[taken].sum(axis=0) <= self.options.left).all():
                return np.flatnonzero(taken[self.group])
        return None
