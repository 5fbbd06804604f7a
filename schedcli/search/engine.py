"""The fast search: rounds of core, chain and beam, each with more effort and a smaller loss to beat."""

import math
import os, time
from dataclasses import dataclass, replace

import numpy as np

from schedcli.search.beam import Beam
from schedcli.search.boundary import boundaries_of, sides_of
from schedcli.search.chain import Chain
from schedcli.search.core import core_of
from schedcli.search.counting import counting_bound
from schedcli.search.domain import Domain, whole_domain
from schedcli.search.incumbent import Incumbent
from schedcli.search.prices import Prices, prices_by_ranking, ranking_is_enough
from schedcli.search.start import fill_in_turn

DEBUG = os.environ.get("DBG")


@dataclass(frozen=True)
class Effort:
    """The caps on one round."""

    width: int = 100
    core: int = 16
    cells: int = 1 << 16
    thresholds: int = 2
    domain_cells: int = 1 << 22

    def more(self) -> "Effort":
        return replace(self, width=self.width * 4, core=self.core * 2, cells=min(self.cells * 3, 1 << 22), thresholds=4)


class Engine:
    def __init__(self, best: Incumbent) -> None:
        self.best, self.instance, self.clock = best, best.instance, best.clock

    def run(self, effort: Effort, patience: int) -> None:
        best, instance, clock = self.best, self.instance, self.clock
        prices = prices_by_ranking(instance)
        self._start(prices)
        if not best.finished and not ranking_is_enough(prices):
            from schedcli.search.transport import prices_by_programme

            prices = prices_by_programme(prices, clock)
            self._start(prices)
        domain, gain = whole_domain(prices, effort.domain_cells, clock)
        self.pool_gain = prices.best_gain(instance.pool, clock, divisible=True)
        self.top = gain + self.pool_gain + prices.budget_worth
        self.size = instance.weights[0] * float(np.abs(instance.everything.worth).sum())
        self.size += prices.budget_worth + float(prices.price.max()) * float(instance.everything.weight.sum())
        self._prove(0.0)
        rounds = 0
        while not best.finished and (best.faithful or rounds < patience):
            if rounds == 1 and not len(instance.pool):
                best.tighten(counting_bound(instance, clock))
                if best.finished:
                    break
            domain = self._round(domain.within(self.limit), effort)
            effort, rounds = effort.more(), rounds + 1

    def _start(self, prices: Prices) -> None:
        assignment = fill_in_turn(self.instance, prices.anchor, self.clock)
        if assignment is not None:
            self.best.offer(assignment, prices)

    @property
    def margin(self) -> float:
        return self.size * (1e-12 if len(self.instance.pool) else 2**-48)

    @property
    def step(self) -> float:
        return max(4 * self.margin, 0 if len(self.instance.pool) else 1)

    @property
    def limit(self) -> float:
        if self.best.value is None:
            return self.top + self.size + 1
        return self.top - float(self.best.value) - self.step + self.margin

    def _prove(self, loss: float) -> None:
        """Record that every assignment better than the best so far loses at least this much."""
        best = self.best
        if loss <= self.limit:
            best.tighten(self.top - loss + self.margin)
            return
        if best.value is not None and self.step != 1:
            best.tighten(float(best.value) + self.step)
            best.exhausted = True
        else:
            best.tighten(-math.inf)

    def _chain(self, domain: Domain, effort: Effort) -> Chain | None:
        boundaries = boundaries_of(domain, sides_of(domain), self.limit, self.clock)
        if boundaries is None:
            return None
        boundaries[0] = replace(boundaries[0], loss=boundaries[0].loss + self.pool_gain)
        chain = Chain(domain, boundaries, effort.cells, self.clock)
        return chain if chain.bound <= self.limit else None

    def _round(self, domain: Domain, effort: Effort) -> Domain:
        t0 = time.process_time()
        core = core_of(domain, effort.core, self.limit, self.clock)
        c0 = core.choices
        chain = self._chain(core, effort)
        if chain is not None:
            self._prove(min(chain.bound, core.floor))
            core = chain.tightened(self.limit)
            chain = self._chain(core, effort)
        t1 = time.process_time()
        lim = self.limit
        if chain is None:
            self._prove(core.floor)
            return domain
        found = Beam(chain, self.limit, effort.width, effort.thresholds).run()
        if found.assignment is not None:
            self.best.offer(found.assignment, domain.prices)
        self._prove(min(max(found.dropped, chain.bound), core.floor))
        if DEBUG:
            print(
                f"w={effort.width} open {len(domain.open)} ch {c0}->{core.choices} layers {sum(len(b.layers) for b in chain.boundaries)} step {max(chain.steps)} lim {lim:.6g}->{self.limit:.6g} chain {chain.bound:.6g} drop {found.dropped:.6g} floor {core.floor:.6g} cnt {self.top - self.best.bound:.6g} work {found.work} t {t1 - t0:.2f}+{time.process_time() - t1:.2f}"
            )
        return core if core.floor > self.limit else domain
