"""The chain search: rounds of tightening and beam, each with more effort and a smaller reduced cost to beat."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from schedcli.solvers.chain.beam import Beam
from schedcli.solvers.chain.boundary import boundaries_of
from schedcli.solvers.chain.bounds.cardinality import cardinality_bound
from schedcli.solvers.chain.bounds.chain import Chain
from schedcli.solvers.chain.bounds.prices import Prices
from schedcli.solvers.chain.core import core_of, reachable
from schedcli.solvers.chain.domain import Domain, whole_domain
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.packing.guide import OpenBins, PatternGuide, patterns_apply
from schedcli.solvers.chain.tolerances import Tolerances
from schedcli.solvers.chain.turns import Work
from schedcli.solvers.common.arrays import Floats


@dataclass(frozen=True)
class EngineTuning:
    """These affect speed alone. `Effort` has the caps that grow. What they were set on is not recorded."""

    patience: int = 3
    """Rounds that are spent on an instance whose best assignment does not give a plan that is worth as much."""
    weak_chain: float = 0.6
    """The pattern bound's multipliers take a while, and are sought only if the chain closes less of the gap."""
    accuracy: float = 0.01
    """How close to the best they are brought, as a part of the gap."""
    worthwhile: float = 0.9
    """They are kept only if their bound is more than this part of the chain's."""
    scouting: float = 0.25
    """A core that could close less of the gap than this can prove little, so its tables are made narrow and sharp."""
    tied: float = 0.03
    """A beam whose drops lift the bound by less than this share of the gap is lost among ties."""


TUNING = EngineTuning()


class _Cut(NamedTuple):
    """An item is done by a boundary, or it is not."""

    item: int
    boundary: int
    done: bool


@dataclass
class _Subproblem:
    """The part of the root domain that obeys some cuts, and a reduced cost that none of it goes below."""

    cuts: tuple[_Cut, ...] = ()
    reduced: float = 0.0


class Engine:
    """An assignment is wanted if its reduced cost is within the `cutoff`, which means that it beats the best so far.

    Whatever a round does not look at has a known least reduced cost: the `floor` of what a domain or a core leaves out,
    and the least estimate that the beam dropped. The least of these over all branches is the bound that it proves.
    """

    def __init__(self, tolerances: Tolerances, prices: Prices, effort: Effort) -> None:
        self.tolerances, self.prices, self.effort = tolerances, prices, effort
        self.best, self.instance, self.clock = tolerances.best, tolerances.best.instance, tolerances.best.clock
        self.work = 0.0
        self.branches = [_Subproblem()]
        """The last is the one being searched. There is only one until the beam is as wide as it may be."""
        self.seeds = count(1)
        self.multipliers: Floats | None = None
        self.multipliers_below = math.inf
        """The cutoff below which it is worth working the multipliers out again."""

    @property
    def cutoff(self) -> float:
        return self.tolerances.cutoff

    @property
    def _open(self) -> bool:
        return not self.best.finished and self.branches[-1].reduced <= self.cutoff

    def run(self, rounds: float) -> Work:
        """Each round narrows the domain, runs the beam, and then raises the effort or, if it cannot, branches."""
        best = self.best
        domain = self.root = whole_domain(self.prices, self.effort.domain_cells, self.clock)
        self.divisible_gain = self.prices.best_gain(self.instance.divisibles, self.clock, divisible=True)
        spent = 0
        while not best.finished and self.branches:
            if spent >= rounds or (spent >= TUNING.patience and not best.faithful):
                return
            if spent == 1 and not len(self.instance.divisibles):
                best.tighten(cardinality_bound(self.instance, self.clock))
            domain = reachable(domain, self.cutoff, self.clock)
            if domain.choices <= self.effort.choices and not best.finished:
                domain = yield from self._tightened(domain)
            if not self.branches[-1].cuts:
                self.root = domain
            dropped = (yield from self._beam(domain)) if self._open else math.inf
            effort = self.effort.more(wider=dropped <= self.cutoff)
            if self.branches[-1].reduced > self.cutoff or effort == self.effort:
                domain = self._next_branch(domain)
            self.effort = effort
            spent += 1
            yield self.work + domain.reduced.size / 5
            self.work = 0

    def _prove(self, reduced: float) -> None:
        """Record that nothing wanted in the branch being searched has a reduced cost below this."""
        self.branches[-1].reduced = max(self.branches[-1].reduced, reduced)
        self.tolerances.prove(min(self.root.floor, *(branch.reduced for branch in self.branches)))

    def _tightened(self, domain: Domain) -> Generator[float, None, Domain]:
        """The domain less what either bound rules out."""
        chain = self._chain(domain)
        if chain is None:
            self._prove(math.inf)
            return domain
        self._prove(chain.bound)
        domain = chain.tightened(self.cutoff)
        chain_is_weak = chain.bound < TUNING.weak_chain * self.cutoff
        if patterns_apply(domain) and chain_is_weak and self.cutoff < self.multipliers_below:
            yield from self._work_out_multipliers(domain, TUNING.worthwhile * chain.bound)
        if patterns := self._patterns(domain):
            self._prove(patterns.bound)
            domain = patterns.tightened(self.cutoff)
        return domain

    def _work_out_multipliers(self, domain: Domain, worthwhile: float) -> Work:
        """By column generation on the domain. They are kept only if their bound is `worthwhile`."""
        from schedcli.solvers.chain.packing.master import Master

        open_bins = OpenBins(domain, self.tolerances.dual_bound)
        if (bins := open_bins.bins) is None:
            return
        multipliers = self.multipliers
        if multipliers is None:
            multipliers = self.prices.funded_gain(self.clock)
        master = Master(bins, self.clock)
        target = open_bins.empty - self.cutoff
        mixture = yield from master.solve(bins, multipliers[open_bins.rows], target, TUNING.accuracy)
        multipliers[open_bins.rows] = mixture.multipliers
        self.multipliers = multipliers
        self.multipliers_below = self.cutoff / 2
        if (patterns := self._patterns(domain)) and patterns.bound <= worthwhile:
            self.multipliers = None
            self.multipliers_below = -math.inf

    def _beam(self, domain: Domain) -> Generator[float, None, float]:
        """One pass over the domain's core. Returns the least estimate that the beam had to drop."""
        effort = self.effort
        core = replace(domain, floor=math.inf)
        if domain.choices > 3 * effort.core * self.instance.periods:
            core = core_of(core, effort.core, self.cutoff, self.clock)
        scouting = core.floor < TUNING.scouting * self.cutoff
        dropped = math.inf
        if chain := self._chain(core, scouting=scouting):
            patterns = self._patterns(core)
            dropped = max(chain.bound, (yield from self._pass(chain, patterns, effort)))
            narrow = replace(effort, width=effort.width // 32 + 256)
            for _ in range(effort.seeds):
                lost_among_ties = 0 <= dropped - chain.bound < TUNING.tied * (self.cutoff - chain.bound)
                if lost_among_ties and not self.best.finished:
                    yield from self._pass(chain, patterns, narrow, next(self.seeds))
        self._prove(0.0 if scouting else min(dropped, core.floor))
        return dropped

    def _pass(
        self, chain: Chain, patterns: PatternGuide | None, effort: Effort, seed: int = 0
    ) -> Generator[float, None, float]:
        yield self.work
        self.work = 0
        beam = Beam(chain, patterns, self.cutoff, effort, seed)
        if (assignment := (yield from beam.run())) is not None:
            self.best.offer(assignment)
        return beam.dropped

    def _chain(self, domain: Domain, *, scouting: bool = False) -> Chain | None:
        """The chain's tables, or None if they show that the domain holds nothing wanted."""
        boundaries = boundaries_of(domain, self.cutoff, self.clock, every_entry=self.multipliers is not None)
        if boundaries is None:
            return None
        if scouting:
            boundaries = [boundary.narrowed(self.effort.swaps, self.effort.cells) for boundary in boundaries]
        boundaries[0] = replace(boundaries[0], reduced=boundaries[0].reduced + self.divisible_gain)
        chain = Chain(domain, boundaries, self.effort.cells, self.clock)
        self.work += chain.work
        return chain if chain.bound <= self.cutoff else None

    def _patterns(self, domain: Domain) -> PatternGuide | None:
        if self.multipliers is None or not patterns_apply(domain):
            return None
        open_bins = OpenBins(domain, self.tolerances.dual_bound)
        if open_bins.bins is None:
            return None
        guide = PatternGuide(open_bins, self.multipliers, self.clock)
        self.work += guide.work
        return guide

    def _next_branch(self, domain: Domain) -> Domain:
        """Split this branch on its dearest open item, unless it is settled, and go on to the next."""
        branch = self.branches.pop()
        if branch.reduced <= self.cutoff and len(domain.open):
            column = int(domain.cost.argmax())
            item = int(domain.open[column])
            periods = np.flatnonzero(np.isfinite(domain.reduced[:, column]))
            anchor = int(domain.assignment[item])
            boundary = min(anchor, int(periods[-2]))
            done_at_anchor = anchor <= boundary
            for done in (not done_at_anchor, done_at_anchor):  # the anchor's side is searched first
                self.branches.append(_Subproblem((*branch.cuts, _Cut(item, boundary, done)), branch.reduced))
        if not self.branches:
            self.tolerances.prove(self.root.floor)
            return domain
        ruled_out = np.zeros(self.root.reduced.shape, dtype=bool)
        for item, boundary, done in self.branches[-1].cuts:
            rows = slice(boundary + 1, None) if done else slice(boundary + 1)
            ruled_out[rows, np.searchsorted(self.root.open, item)] = True
        return self.root.without(ruled_out)
