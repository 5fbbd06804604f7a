"""The bounds and the heuristics, as steps. Each is a set amount of work, so the clock only ever stops them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from schedcli.model.numbers import relative_gap
from schedcli.solvers.general.exact.proof import ReducedCosts
from schedcli.solvers.general.forest import Forest
from schedcli.solvers.general.formulation import entries
from schedcli.solvers.general.heuristics.construction import construct
from schedcli.solvers.general.heuristics.cores import Cores
from schedcli.solvers.general.heuristics.improvement import WIDEST, Improver
from schedcli.solvers.general.heuristics.parts import choose_part
from schedcli.solvers.general.heuristics.tabu import tabu_search
from schedcli.solvers.general.heuristics.trimming import trimmed
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.lagrangian import MOST_CHOICES, Lagrangian, Priced, priceable
from schedcli.solvers.general.newton import Balance, rebalance
from schedcli.solvers.general.relaxation import Relaxation
from schedcli.solvers.general.surrogate import SurrogateRanking, rerank

PATIENCE = 9
"""The heuristics end after this many rounds in a row that gain nothing."""

MANY, POOR = 3_000, 0.1
"""With more activities, or a wider gap, the priced choices are worth packing as they are, before the slower beam."""

NEARLY_COLD = 20
"""Prices are worth a bound once the entropy is below this much for each total."""
STALLED, TIED = 0.9, 5e-4
"""Cooling also ends if a stage keeps that part of the entropy, while the smoothing is under this part of the bound."""
SLOW_TO_COOL, COLDEST = 600, 30
"""With up to so many activities, prices are cooled for the bound, to so many times colder than the beam's."""
UNTANGLINGS = 12
"""The most rounds of settling links that the forest left out."""

LARGEST_RELAXATION = 400_000
"""With more coefficients than this, the linear relaxation takes seconds, so it is solved for a part at a time."""

Steps = Iterator[None]
"""A search that pauses after each set amount of work."""


class Heuristics:
    """What the methods of one process share. Two processes are given different seeds."""

    def __init__(self, best: Incumbent, ranking: SurrogateRanking, seed: int = 0, priced: Priced | None = None) -> None:
        self.best, self.ranking, self.rng = best, ranking, np.random.default_rng(seed)
        self.priced = priced
        """The Lagrangian relaxation with the least bound."""
        self.reduced = None if priced is None else ReducedCosts(priced.bound, priced.loss)
        """From whichever relaxation has the least bound."""
        self.improver: Improver | None = None
        self.cores: Cores | None = None
        self._relaxed = False

    @cached_property
    def forest(self) -> Forest:
        return Forest(self.best.instance)

    def _bounded(self, reduced: ReducedCosts) -> None:
        if self.reduced is None or reduced.bound < self.reduced.bound:
            self.reduced = reduced
        self.best.tighten(reduced.bound)

    # The linear relaxation, and its core: these take any model.

    def relaxing(self, relaxation: Callable[[], Relaxation] | None = None) -> Steps:
        """Solve the linear relaxation of the whole model, unless that is done already or would take too long."""
        best = self.best
        if self._relaxed or entries(best.instance) > LARGEST_RELAXATION:
            return
        self._relaxed = True
        whole = relaxation() if relaxation else Relaxation(best.instance, best.clock)
        if (root := whole.solve_root(best.clock)) is None:
            return
        if (bounded := whole.bound(root)) is None:
            best.rule_out()
        else:
            self._bounded(ReducedCosts(*bounded))
            self.cores = Cores(best, whole, root, self.rng)
        yield

    def core_round(self) -> Steps:
        """A round in the core of the whole model or, if that is too large, of a new part of it."""
        best, instance = self.best, self.best.instance
        yield from self.relaxing()
        if self.cores is not None:
            yield from self.cores.round()
        elif best.schedule is not None and len(instance.kind) * instance.never <= MOST_CHOICES:
            offered = choose_part(instance, best.schedule, self.ranking, self.priced, self.rng)
            part = Relaxation(instance, best.clock, offered, best.schedule)
            if (root := part.solve_root(best.clock)) is not None:
                yield from Cores(best, part, root, self.rng).round()

    # Lagrangian prices, the beam and tabu search: these need no model, and suit activities of like size.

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
        if self.priced is not None or (instance := priceable(best.instance)) is None:
            return
        relaxation, critical = Lagrangian(instance, self.forest), None
        if relaxation.solve(0 * relaxation.room) is None:
            best.rule_out()
            yield
            return
        entropy = np.inf
        for found in relaxation.cooling(clock):
            stalled, entropy = found.entropy > max(STALLED * entropy, NEARLY_COLD * len(found.prices)), found.entropy
            if stalled and self._has_ties(relaxation, found):
                yield
                break
            critical = critical or (found if found.entropy < 0 else None)
            if found.entropy < NEARLY_COLD * len(found.prices) and (priced := relaxation.solve(found.prices)):
                if self.priced is None or priced.bound < self.priced.bound:
                    self.priced = priced
                    self._bounded(ReducedCosts(priced.bound, priced.loss))
                yield
            if critical and (
                len(best.instance.live) > SLOW_TO_COOL or found.temperature < critical.temperature / COLDEST
            ):
                break
        with suppress(np.linalg.LinAlgError):  # totals too unlike in size for floating point
            self._prepare(relaxation, critical or found)

    def _has_ties(self, relaxation: Lagrangian, found: Balance) -> bool:
        """Whether it is so cold that the doubt which is left must be ties. If so, these prices give the bound.

        Schedules then never become scarce. That is so of the least cost under minimums of spending.
        """
        priced = relaxation.solve(found.prices)
        if priced is None or found.temperature * found.entropy > TIED * abs(float(priced.bound)):
            return False
        self._bounded(ReducedCosts(priced.bound, priced.loss))
        return True

    def _prepare(self, relaxation: Lagrangian, critical: Balance) -> None:
        """The beam starts from the relaxation's choices, so the few links left out of the forest are settled first."""
        guide = relaxation.solve(critical.prices)
        tangled = self.forest.left_out and not self.forest.web
        for step in range(UNTANGLINGS if tangled else 0):
            if guide is None or not relaxation.untangle(guide):
                break
            if (untangled := relaxation.solve(critical.prices)) is None:
                break
            if step == 1:
                critical = rebalance(relaxation, critical.prices, critical.temperature, self.best.clock)
                untangled = relaxation.solve(critical.prices)
            guide = untangled or guide
        every_total = relaxation.instance is self.best.instance and self.best.instance.funding is None
        poor = self.best.value is None or relative_gap(self.best.value, self.best.bound) > POOR
        if guide is not None and (len(self.best.instance.live) > MANY or poor or not every_total):
            order = self.ranking.order[np.argsort(guide.start[self.ranking.order], kind="stable")]
            insist = self.best.value is None
            packed = construct(self.best.instance, order, guide.start, self.best.clock, trust=True, insist=insist)
            self.best.offer(trimmed(self.best.instance, packed, self.ranking.order, self.best.clock))
        if guide is not None and every_total:
            self.improver = Improver(self.best, guide, critical, self.rng)

    def beam_until(self, work: float) -> Steps:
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

    def round(self) -> Steps:
        """A turn for each heuristic that suits the project. The core has one where the beam cannot do it all."""
        best, web = self.best, self.forest.web
        if web:
            yield from self.tabu()
        if self.improver is not None and self.improver.width <= (1_000 if web else WIDEST):
            yield from self.improver.cycle()
        if self.improver is None or best.instance.has_shares or best.value is None:
            yield from self.core_round()

    def repeated(self, turn: Callable[[], Steps], patience: int | None = None) -> Steps:
        """This turn, again and again, until so many in a row have gained nothing."""
        in_vain = 0
        while in_vain <= (PATIENCE if patience is None else patience):
            before = self.best.value
            yield from turn()
            in_vain = in_vain + 1 if self.best.value == before else 0
