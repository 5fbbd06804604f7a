"""The fast search: rounds of tightening and beam, each with more effort and a smaller loss to beat."""

import math
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from schedcli.solvers.chain.beam import Beam
from schedcli.solvers.chain.boundary import boundaries_of
from schedcli.solvers.chain.chain import Chain
from schedcli.solvers.chain.core import core_of, reachable
from schedcli.solvers.chain.counting import counting_bound
from schedcli.solvers.chain.domain import Domain, whole_domain
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.fills import Fills, fills_apply
from schedcli.solvers.chain.incumbent import Incumbent
from schedcli.solvers.chain.prices import Prices, prices_by_ranking, ranking_is_enough
from schedcli.solvers.chain.start import fill_in_turn
from schedcli.solvers.chain.yardstick import Yardstick
from schedcli.solvers.common.arrays import Floats

PATIENCE = 3
"""Rounds that are spent on an instance whose best assignment does not give a plan that is worth as much."""
TIED = 0.03
"""A beam whose drops lift the bound by less than this share of the gap is lost among ties."""


def search(best: Incumbent, effort: Effort, rounds: float = math.inf) -> None:
    """Improve `best` until it is proved, `rounds` are spent, or its clock raises `OutOfTime`."""
    prices = prices_by_ranking(best.instance)
    yardstick = _start(best, prices)
    if not best.finished and not ranking_is_enough(prices):
        from schedcli.solvers.chain.transport import prices_by_programme

        prices = prices_by_programme(prices, best.clock)
        yardstick = _start(best, prices)
    if not best.finished:
        _Engine(yardstick, whole_domain(prices, effort.domain_cells, best.clock), effort).run(rounds)


def _start(best: Incumbent, prices: Prices) -> Yardstick:
    """Record the schedule and the bound that these prices give at once."""
    if (assignment := fill_in_turn(best.instance, prices.anchor, best.clock)) is not None:
        best.offer(assignment, prices)
    yardstick = Yardstick(best, prices)
    yardstick.prove(0.0)
    return yardstick


class _Cut(NamedTuple):
    """An item is done by a boundary, or it is not."""

    item: int
    boundary: int
    done: bool


@dataclass
class _Branch:
    """The part of the root domain that obeys some cuts, and a loss that none of it goes below."""

    cuts: tuple[_Cut, ...] = ()
    loss: float = 0.0


class _Engine:
    def __init__(self, yardstick: Yardstick, root: Domain, effort: Effort) -> None:
        self.yardstick, self.root, self.effort = yardstick, root, effort
        self.best, self.instance, self.clock = yardstick.best, yardstick.best.instance, yardstick.best.clock
        self.pool_gain = root.prices.best_gain(self.instance.pool, self.clock, divisible=True)
        self.branches = [_Branch()]
        """The last is the one being searched. There is only one until the beam is as wide as it may be."""
        self.whims = count(1)
        self.aim = math.inf
        """While it is finite, only losses up to this are looked for."""
        self.fees: Floats | None = None
        self.fees_below = math.inf
        """The limit below which it is worth working the fees out again."""

    @property
    def limit(self) -> float:
        return min(self.yardstick.limit, self.aim)

    @property
    def _open(self) -> bool:
        return not self.best.finished and self.branches[-1].loss < self.aim and self.branches[-1].loss <= self.limit

    def run(self, rounds: float) -> None:
        best, domain, spent = self.best, self.root, 0
        while not best.finished and self.branches and spent < (rounds if best.faithful else min(rounds, PATIENCE)):
            if spent == 1 and not len(self.instance.pool):
                best.tighten(counting_bound(self.instance, self.clock))
            domain = reachable(domain, self.limit, self.clock)
            if domain.choices <= self.effort.choices and not best.finished:
                domain = self._tightened(domain)
            if not self.branches[-1].cuts:
                self.root = domain
            loss = self.branches[-1].loss
            dropped = self._beam(domain) if self._open else math.inf
            crowded = dropped <= self.limit
            if spent and crowded and dropped - loss < TIED * (self.limit - loss):
                self._aim_high(domain)
            effort = self.effort.more(wider=crowded)
            if self.branches[-1].loss > self.limit or effort == self.effort:
                domain = self._next_branch(domain)
            self.effort, spent = effort, spent + 1

    def _prove(self, loss: float) -> None:
        """Record that nothing wanted in the branch being searched loses less than this."""
        self.branches[-1].loss = max(self.branches[-1].loss, min(loss, self.aim))
        self.yardstick.prove(min(self.root.floor, *(branch.loss for branch in self.branches)))

    def _tightened(self, domain: Domain) -> Domain:
        """The domain less what either bound rules out."""
        chain = self._chain(domain)
        if chain is None:
            self._prove(math.inf)
            return domain
        self._prove(chain.bound)
        domain = chain.tightened(self.limit)
        # The fees take a while, and pay only where the chain leaves much of the gap open.
        if self.aim == math.inf and fills_apply(domain) and chain.bound < 0.6 * self.limit < 0.6 * self.fees_below:
            self._work_out_fees(domain, 0.9 * chain.bound)
        if fills := self._fills(domain):
            self._prove(fills.bound)
            domain = fills.tightened(self.limit)
        return domain

    def _work_out_fees(self, domain: Domain, worthwhile: float) -> None:
        from schedcli.solvers.chain.fees import best_fees

        fees = np.zeros(self.instance.count) if self.fees is None else self.fees
        fills = best_fees(Fills(domain, fees[domain.open] - domain.shift, self.clock), self.limit, worthwhile)
        fees[domain.open] = fills.fee + domain.shift
        self.fees, self.fees_below = (fees, self.limit / 2) if fills.bound > worthwhile else (None, -math.inf)

    def _aim_high(self, domain: Domain) -> None:
        """Look only for what is close to the bound. That rules out far more, which helps where estimates all tie."""
        for share in (1 / 16, 1 / 4):
            if self._open and domain.choices <= self.effort.choices:
                loss = self.branches[-1].loss
                self.aim = loss + share * (self.limit - loss)
                near = self._tightened(domain.within(self.limit))
                if self._open:
                    self._beam(near)
                self.aim = math.inf

    def _beam(self, domain: Domain) -> float:
        """One pass over the domain's core. Returns the least estimate that the beam had to drop."""
        effort, core = self.effort, replace(domain, floor=math.inf)
        if domain.choices > 3 * effort.core * self.instance.periods:
            core = core_of(core, effort.core, self.limit, self.clock)
        # A core that leaves out so much can prove little, so its tables may as well be narrow and sharp.
        scouting = core.floor < self.limit / 4
        dropped = math.inf
        if chain := self._chain(core, scouting=scouting):
            fills = self._fills(core)
            dropped = max(chain.bound, self._pass(chain, fills, effort))
            for _ in range(effort.whims):
                if not self.best.finished and 0 <= dropped - chain.bound < TIED * (self.limit - chain.bound):
                    self._pass(chain, fills, replace(effort, width=effort.width // 32 + 256), next(self.whims))
        self._prove(0.0 if scouting else min(dropped, core.floor))
        return dropped

    def _pass(self, chain: Chain, fills: Fills | None, effort: Effort, whim: int = 0) -> float:
        found = Beam(chain, fills, self.limit, effort, whim).run()
        if found.assignment is not None:
            self.best.offer(found.assignment, chain.prices)
        return found.dropped

    def _chain(self, domain: Domain, *, scouting: bool = False) -> Chain | None:
        """The chain's tables, or None if they show that the domain holds nothing wanted."""
        boundaries = boundaries_of(domain, self.limit, self.clock, every_entry=self.fees is not None)
        if boundaries is None:
            return None
        if scouting:
            boundaries = [boundary.narrowed(self.effort.swaps, self.effort.cells) for boundary in boundaries]
        boundaries[0] = replace(boundaries[0], loss=boundaries[0].loss + self.pool_gain)
        chain = Chain(domain, boundaries, self.effort.cells, self.clock)
        return chain if chain.bound <= self.limit else None

    def _fills(self, domain: Domain) -> Fills | None:
        return (
            None
            if self.fees is None or not fills_apply(domain)
            else Fills(domain, self.fees[domain.open] - domain.shift, self.clock)
        )

    def _next_branch(self, domain: Domain) -> Domain:
        """Split this branch on its dearest open item, unless it is settled, and go on to the next."""
        branch = self.branches.pop()
        if branch.loss <= self.limit and len(domain.open):
            column = int(domain.cost.argmax())
            item, periods = int(domain.open[column]), np.flatnonzero(np.isfinite(domain.loss[:, column]))
            anchor = int(domain.assignment[item])
            boundary = min(anchor, int(periods[-2]))
            for done in (anchor > boundary, anchor <= boundary):
                self.branches.append(_Branch((*branch.cuts, _Cut(item, boundary, done)), branch.loss))
        if not self.branches:
            self.yardstick.prove(self.root.floor)
            return domain
        ruled_out = np.zeros(self.root.loss.shape, dtype=bool)
        for item, boundary, done in self.branches[-1].cuts:
            rows = slice(boundary + 1, None) if done else slice(boundary + 1)
            ruled_out[rows, np.searchsorted(self.root.open, item)] = True
        return self.root.without(ruled_out)
