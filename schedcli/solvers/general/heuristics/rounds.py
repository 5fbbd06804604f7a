"""The prices and the heuristics, as steps. Each is a set amount of work, so the clock only ever stops them."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.forest import Forest
from schedcli.solvers.general.heuristics.construction import construct
from schedcli.solvers.general.heuristics.improvement import WIDEST, Improver
from schedcli.solvers.general.heuristics.neighbourhoods import choose, solve_again
from schedcli.solvers.general.heuristics.tabu import tabu_search
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.lagrangian import MOST_CHOICES, Lagrangian, Priced, priceable
from schedcli.solvers.general.newton import Balance, rebalance
from schedcli.solvers.general.surrogate import Ranking, rerank

PATIENCE = 9
"""The heuristics end after this many rounds in a row that gain nothing."""

MANY = 3_000
"""With more activities than this, the relaxation's choices are worth packing as they are, before the slower beam."""

Steps = Iterator[None]


class Heuristics:
    def __init__(self, best: Incumbent, ranking: Ranking) -> None:
        self.best, self.ranking, self.rng = best, ranking, np.random.default_rng(0)
        self.forest = Forest(best.instance)
        self.priced: Priced | None = None
        """The Lagrangian relaxation with the least bound."""
        self.improver: Improver | None = None

    def reranking(self) -> Steps:
        """For a web with several resources, a bound and a schedule from each better set of their prices."""
        best = self.best
        for ranking in rerank(best.instance, self.ranking, best.clock):
            best.tighten(ranking.bound)
            if best.offer(construct(best.instance, ranking.order, ranking.period, best.clock)):
                self.ranking = ranking
            yield

    def pricing(self) -> Steps:
        """Cool the prices until schedules become scarce, which is where the beam works, and then on for the bound."""
        best, clock = self.best, self.best.clock
        if (instance := priceable(best.instance)) is None:
            return
        relaxation, critical = Lagrangian(instance, self.forest), None
        if relaxation.solve(0 * relaxation.room) is None:
            best.infeasible = True
            yield
            return
        for found in relaxation.cooling(clock):
            critical = critical or (found if found.entropy < 0 else None)
            if found.entropy < 20 * len(found.prices) and (priced := relaxation.solve(found.prices)):
                if self.priced is None or priced.bound < self.priced.bound:
                    self.priced = priced
                    best.tighten(priced.bound)
                yield
            if critical and (len(best.instance.live) > 600 or found.temperature < critical.temperature / 30):
                break
        self._prepare(relaxation, critical or found)

    def _prepare(self, relaxation: Lagrangian, critical: Balance) -> None:
        """The beam starts from the relaxation's choices, so the few links left out of the forest are settled first."""
        guide = relaxation.solve(critical.prices)
        tangled = self.forest.left_out and not self.forest.web
        for step in range(12 if tangled else 0):
            if guide is None or not relaxation.untangle(guide):
                break
            if (untangled := relaxation.solve(critical.prices)) is None:
                break
            if step == 1:
                critical = rebalance(relaxation, critical.prices, critical.temperature, self.best.clock)
                untangled = relaxation.solve(critical.prices)
            guide = untangled or guide
        every_total = relaxation.instance is self.best.instance
        if guide is not None and (len(self.best.instance.live) > MANY or not every_total):
            order = self.ranking.order[np.argsort(guide.start[self.ranking.order], kind="stable")]
            self.best.offer(construct(self.best.instance, order, guide.start, self.best.clock, trust=True))
        if guide is not None and every_total:
            self.improver = Improver(self.best, guide, critical, self.rng)

    def round(self) -> Steps:
        """A turn for each heuristic that suits the project."""
        best, instance = self.best, self.best.instance
        if self.forest.web:
            yield from self.tabu()
        if self.improver is not None and self.improver.width <= (1_000 if self.forest.web else WIDEST):
            yield from self.improver.cycle()
        wanted = self.improver is None or instance.has_shares
        for _ in range(instance.never if wanted and len(instance.kind) * instance.never <= MOST_CHOICES else 0):
            if best.schedule is not None:
                free = choose(instance, best.schedule, self._worth(), self.rng)
                best.offer(solve_again(instance, best.schedule, free, best.clock))
            best.clock.check()
            yield

    def _worth(self) -> Floats:
        """Of each choice: net of prices or, where there are none, by how near it is to the ranking's period."""
        if self.priced is not None:
            return self.priced.net
        return np.asarray(-np.abs(np.arange(self.best.instance.never + 1.0) - self.ranking.period[:, None]))

    def until(self, work: float) -> Steps:
        """Passes of the beam, until it has done this much work in all."""
        while self.improver is not None and self.improver.work < work and self.improver.width <= WIDEST:
            yield from self.improver.cycle()

    def tabu(self) -> Steps:
        """A few sweeps over the boundaries, from the first to the last."""
        best, never = self.best, self.best.instance.never
        for early in [*range(never)] * min(never, 3):
            if best.schedule is not None:
                steps = max(300, 2_500 // never**2)
                best.offer(
                    tabu_search(best.instance, best.schedule, early, self.ranking.order, steps, self.rng, best.clock)
                )
            best.clock.check()
            yield

    def rounds(self) -> Steps:
        last_gain = 0
        for number in count():
            before = self.best.value
            yield from self.round()
            last_gain = number if self.best.value != before else last_gain
            if number >= last_gain + PATIENCE:
                return
