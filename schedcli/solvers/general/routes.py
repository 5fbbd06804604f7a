"""Which methods a project gets, and in what order, in this process and in its partner.

- `by_core` is for a real programme, whose few largest works hold much of the money, and for many unlike limits. This
  process searches the core of the linear relaxation. The partner does so too, and then gives the whole model to HiGHS.
- `by_beam` is for activities of like size. This process runs prices, the beam and the enumeration, and the partner
  a second beam, the core and HiGHS.
- `by_tabu` is for a web of links. This process runs minimum cuts and tabu search, and the partner HiGHS.

Every route comes to the core and to HiGHS in the end, so a project on the wrong one only takes longer.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice

import numpy as np

from schedcli.model.clock import SECOND
from schedcli.solvers.general.exact.deepening import Deepening
from schedcli.solvers.general.exact.proof import TOO_LARGE, prove, prove_small, worth_trying
from schedcli.solvers.general.formulation import entries
from schedcli.solvers.general.heuristics.improvement import Improver
from schedcli.solvers.general.heuristics.rounds import LARGEST_RELAXATION, Heuristics, Steps
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Instance
from schedcli.solvers.general.lagrangian import Priced
from schedcli.solvers.general.newton import Balance
from schedcli.solvers.general.race import Race
from schedcli.solvers.general.relaxation import Relaxation
from schedcli.solvers.general.surrogate import SurrogateRanking

LUMPY = 0.35
"""The part of the money that the largest twentieth of the works must hold, for `by_core`."""
FEWEST_FOR_CORE = 100
"""With fewer activities, the enumeration soon proves the best, whatever their sizes."""
MANY_FAMILIES = 40
"""With so many unlike totals, as in a covering problem, each step of the beam is slow, and the relaxation is tight."""
CORE_PATIENCE = 200
"""A descent that cannot win ends at once, so on `by_core` this many in a row may gain nothing."""
FEW_CHOICES = 2_000
"""With no more, the beam and the enumeration may well settle a project before a partner could start."""
ALONE, SOON_PROVED = 0.6 * SECOND, 50
"""With fewer than so many activities, the enumeration has this much work before the partner is started."""
FEW_TO_BRANCH = 24
"""With no more choices, our own branch and bound is as quick as the enumeration. With 50 it is five times slower."""
FEW_FOR_BEAM = 24
"""With no more activities, the enumeration gains less from a better schedule than the beam takes to find one."""
BEAM_TURN = 1.0 * SECOND
"""The work that the beam gets once a quick enumeration has failed, with 70 activities or more."""
BEFORE_PROOF = 2.0 * SECOND
"""The partner's work in the core, before HiGHS. The better its schedule, the more choices are ruled out."""
CORE_HEAD_START, HEAD_START = 1.5 * SECOND, 0.2 * SECOND
"""The work here before the partner's finds can count. On one core, it is not started until then."""

Route = Callable[[Heuristics, Callable[[], Relaxation]], Incumbent]


def small_proof(heuristics: Heuristics, *, follows: bool) -> None:
    """A set amount of work for a small project, before any route.

    If it `follows` another of a question's many solves, and so has a schedule, the quickest way goes first.
    """
    best, instance = heuristics.best, heuristics.best.instance
    if follows and instance.choices > FEW_TO_BRANCH and not instance.has_shares and instance.funding is None:
        first_enumeration = (None for _ in islice(_enumerations(heuristics), 2))
        beam = heuristics.round() if len(instance.live) > FEW_FOR_BEAM else ()
        if _settles(best, chain(heuristics.pricing(), beam, first_enumeration)):
            return
    prove_small(best)


def route_for(heuristics: Heuristics) -> Route:
    instance = heuristics.best.instance
    if instance.funding is not None:  # the other methods see only a relaxation of the funds
        return by_core
    if heuristics.forest.web:
        return by_tabu
    many = len(instance.live) >= FEWEST_FOR_CORE
    suits_core = len(instance.families) >= MANY_FAMILIES or (many and lumpiness(instance) >= LUMPY)
    return by_core if suits_core and entries(instance) <= LARGEST_RELAXATION else by_beam


def lumpiness(instance: Instance) -> float:
    """The part that the largest twentieth of the activities hold of the amounts that all of them add to, at most."""
    parts = [0.0]
    for family in instance.families:
        if len(family.members) == len(instance.kind):
            sizes = np.sort(np.abs(family.sizes[instance.live]).sum(axis=1))
            parts.append(float(sizes[-1 - len(sizes) // 20 :].sum() / max(1, sizes.sum())))
    return max(parts)


def by_core(heuristics: Heuristics, relaxation: Callable[[], Relaxation]) -> Incumbent:
    head_start = HEAD_START if len(heuristics.best.instance.live) < FEWEST_FOR_CORE else CORE_HEAD_START
    with Race(heuristics.best, partial(_beside_core, heuristics.ranking), head_start) as race:
        return race.run(
            chain(
                heuristics.relaxing(relaxation)
                if entries(heuristics.best.instance) <= LARGEST_RELAXATION
                else heuristics.pricing(),
                heuristics.repeated(heuristics.core_round, patience=CORE_PATIENCE),
                heuristics.pricing(),
                heuristics.repeated(heuristics.round),
            )
        )


def by_beam(heuristics: Heuristics, _: Callable[[], Relaxation]) -> Incumbent:
    best = heuristics.best
    if _settles(best, heuristics.pricing()):
        return best
    first_round, enumerations = heuristics.round(), _enumerations(heuristics)
    if best.instance.choices <= FEW_CHOICES:
        if _settles(best, first_round):
            return best
        for planned in enumerations:
            if best.settled or planned > (ALONE if len(best.instance.live) < SOON_PROVED else 0):
                break
    if best.settled:
        return best
    steps = chain(first_round, (None for _ in enumerations), heuristics.repeated(heuristics.round))
    guidance = None if heuristics.improver is None else heuristics.improver.guidance
    return _with_proof(heuristics, partial(_beside_beam, heuristics.ranking, heuristics.priced, guidance), steps)


def by_tabu(heuristics: Heuristics, _: Callable[[], Relaxation]) -> Incumbent:
    if _settles(heuristics.best, heuristics.reranking()):
        return heuristics.best
    steps = chain(heuristics.tabu(), heuristics.pricing(), heuristics.repeated(heuristics.round))
    return _with_proof(heuristics, partial(_beside_tabu, heuristics.ranking), steps)


def _settles(best: Incumbent, steps: Steps) -> bool:
    return any(best.settled for _ in steps) or best.settled


def _with_proof(heuristics: Heuristics, beside: Callable[[Incumbent], Steps], steps: Steps) -> Incumbent:
    best = heuristics.best
    if worth_trying(best, heuristics.reduced) is None:
        best.notes = (TOO_LARGE,)
    # Where a gap will do, a large project is mostly settled here before a partner would be of use.
    rough = best.clock.gap > 0 and best.instance.choices > FEW_CHOICES
    with Race(best, beside, CORE_HEAD_START if rough else HEAD_START) as race:
        return race.run(steps)


def _enumerations(heuristics: Heuristics) -> Iterator[float]:
    """Steps towards a proof of our own, each with the work planned so far. Between them, the beam gets a turn."""
    best = heuristics.best
    if heuristics.priced is None or heuristics.improver is None:
        return
    deepening, turn = Deepening(best, heuristics.priced), BEAM_TURN * min(1, len(best.instance.live) / 70) ** 2
    while deepening.plan() is not None:
        for _ in heuristics.beam_until(turn + deepening.spent / 2 if deepening.spent else 0):
            yield deepening.spent
        if (planned := deepening.plan()) is not None:
            depth, allowance = planned
            yield deepening.spent + (allowance if len(deepening.done) > 1 else 0)
            deepening.run(depth, allowance)


# What the partner does. It has a copy of the incumbent, and a seed of its own.


def _beside_core(ranking: SurrogateRanking, best: Incumbent) -> Steps:
    heuristics = Heuristics(best, ranking, seed=1)
    yield from _before_proof(heuristics)
    prove(best, heuristics.reduced, rough=True)
    yield from heuristics.repeated(heuristics.core_round)  # the model may have been too large for a proof


def _beside_beam(
    ranking: SurrogateRanking, priced: Priced | None, guidance: tuple[Priced, Balance] | None, best: Incumbent
) -> Steps:
    """What the beam finds soon is much a matter of luck, so a second one runs here first."""
    heuristics = Heuristics(best, ranking, seed=1, priced=priced)
    if guidance is not None and len(best.instance.live) >= SOON_PROVED:
        heuristics.improver = Improver(best, *guidance, heuristics.rng)
        yield from heuristics.beam_until(BEAM_TURN)
    if best.instance.choices > FEW_CHOICES:
        yield from _before_proof(heuristics)
    prove(best, heuristics.reduced, rough=priced is None)
    yield from heuristics.repeated(heuristics.core_round)  # the model may have been too large for a proof


def _beside_tabu(ranking: SurrogateRanking, best: Incumbent) -> Steps:
    heuristics = Heuristics(best, ranking, seed=1)
    prove(best, None, rough=True)
    yield from heuristics.repeated(heuristics.core_round)


def _before_proof(heuristics: Heuristics) -> Steps:
    """Whole rounds in the core, until they have had their work."""
    clock = heuristics.best.clock
    until = clock.spent + BEFORE_PROOF * min(1, len(heuristics.best.instance.live) / FEWEST_FOR_CORE) ** 2
    while clock.spent < until:
        yield from heuristics.core_round()
        clock.spend(BEFORE_PROOF / 50)  # a round may have nothing to do
