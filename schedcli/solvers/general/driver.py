"""The order of work: a schedule at once, prices, the beam, and then a proof."""

import contextlib
from collections.abc import Iterator
from itertools import chain

import numpy as np

from schedcli.model.checker import Plan, score
from schedcli.model.clock import CHECKING, CHECKING_IN_DETAIL, Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import Project, Rules
from schedcli.model.result import SolverError
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.exact.deepening import Deepening
from schedcli.solvers.general.exact.optimiser import SMALL
from schedcli.solvers.general.exact.proof import prove, prove_small
from schedcli.solvers.general.heuristics.construction import construct, time_to_open
from schedcli.solvers.general.heuristics.rounds import Heuristics
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.surrogate import rank

GRACE = 0.6
"""However short the time limit, a first schedule may take this many seconds, and more for a large project."""

LONGEST_GRACE = 3.0
"""Or this many, for as long as there is no schedule at all that keeps the rules."""

TURN = 1_000_000
"""The work that the beam gets once a quick enumeration has failed."""

ALONE = 600_000
"""The work of enumeration after which HiGHS is started beside it."""


def solve_general(project: Project, rules: Rules, clock: Clock, start: Plan | None = None) -> Outcome:
    """The best plan for any project within the clock. A `start` that breaks a rule is ignored."""
    scaled = project.scaled
    unit = scaled.effect_scale * scaled.q_scale
    known = Outcome(bound=ratio(scaled.q[0] * sum(effect for effect in scaled.effect if effect > 0), unit))
    if not (given := score(project, rules, start or ())).violations:
        known = Outcome(start or (), given.objective, known.bound)
    clock = clock.part(clock.remaining, quiet=False)
    checking = CHECKING_IN_DETAIL if project.limits or project.uses("profile") else CHECKING
    clock.set_aside(checking.seconds(len(project.activities)))
    opening = clock.with_grace(GRACE + time_to_open(project))
    needed = opening if known.plan is not None else clock.with_grace(LONGEST_GRACE + time_to_open(project))
    try:
        instance = presolve(state(project, rules), needed)
    except OutOfTime:
        return known
    if instance is None:
        return Outcome(infeasible=True)
    best = Incumbent(instance, clock, unit)
    if known.plan is not None:
        best.offer(instance.schedule(known.plan))
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):  # minus infinity stands for "not allowed"
        _search(best, opening, needed)
    if best.schedule is None:
        found = (
            Outcome(infeasible=True) if best.infeasible else Outcome(bound=ratio(best.bound, unit), notes=best.notes)
        )
        return found if known.plan is None else known
    plan = instance.plan(best.schedule)
    scored = score(project, rules, plan)
    if scored.violations:
        raise SolverError(f"the search made a schedule that breaks a rule: {scored.violations[0].message}")
    bound: Number = ratio(best.bound, unit)
    if not instance.step and relative_gap(scored.objective, bound) <= TOLERANCE:  # only the allowance for rounding
        bound = scored.objective
    return Outcome(plan, scored.objective, bound, notes=best.notes)


def _search(best: Incumbent, opening: Clock, needed: Clock) -> None:
    instance = best.instance
    ranking = rank(instance, needed)
    best.tighten(ranking.bound)
    if not best.settled:
        best.offer(construct(instance, ranking.order, ranking.period, opening, needed=needed))
    if not best.settled and instance.choices <= SMALL:
        prove_small(best)
    if best.settled:
        return
    best.clock.check()
    heuristics = Heuristics(best, ranking)
    if any(best.settled for _ in heuristics.reranking()):
        return
    if heuristics.forest.web:  # the beam can do little for a web, so HiGHS starts at once
        prove(best, None, chain(heuristics.tabu(), heuristics.pricing()), heuristics.rounds())
        return
    if any(best.settled for _ in chain(heuristics.pricing(), heuristics.round())):
        return
    enumerations = _enumerations(best, heuristics)
    for work in enumerations:
        if best.settled or work > ALONE:
            break
    if not best.settled:
        prove(best, heuristics.priced, enumerations, heuristics.rounds())


def _enumerations(best: Incumbent, heuristics: Heuristics) -> Iterator[float]:
    """Steps towards a proof of our own, each with the work planned so far. Between them, the heuristics get a turn."""
    if heuristics.priced is None or heuristics.improver is None:
        return
    deepening, turn = Deepening(best, heuristics.priced), TURN * min(1, len(best.instance.live) / 70) ** 2
    while deepening.plan() is not None:
        for _ in heuristics.until(turn * (deepening.spent > 0) + deepening.spent / 2):
            yield deepening.spent
        if (planned := deepening.plan()) is not None:
            yield deepening.spent + (planned[1] if len(deepening.done) > 1 else 0)
            deepening.run(*planned)
