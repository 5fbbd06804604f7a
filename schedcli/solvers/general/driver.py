"""The general search from end to end: a schedule at once, and then the route that suits the project."""

import contextlib
from functools import partial

import numpy as np

from schedcli.model.checker import Plan, score
from schedcli.model.clock import CHECKING, CHECKING_FUNDS, CHECKING_IN_DETAIL, Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import Project, Rules
from schedcli.model.result import SolverError
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.exact.optimiser import SMALL
from schedcli.solvers.general.formulation import entries
from schedcli.solvers.general.heuristics.construction import construct, time_to_open
from schedcli.solvers.general.heuristics.rounds import LARGEST_RELAXATION, Heuristics
from schedcli.solvers.general.heuristics.trimming import trimmed
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Instance, state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.relaxation import WarmStarts
from schedcli.solvers.general.routes import route_for, small_proof
from schedcli.solvers.general.surrogate import SurrogateRanking, rank

GRACE = 0.6
"""However short the time limit, a first schedule may take this many seconds, and more for a large project."""

LONGEST_GRACE = 3.0
"""Or this many, for as long as there is no schedule at all that keeps the rules."""


def solve_general(
    project: Project, rules: Rules, clock: Clock, start: Plan | None = None, series: WarmStarts | None = None
) -> Outcome:
    """The best plan for any project within the clock. A `start` that breaks a rule is ignored."""
    unit = project.value_scale
    clock = clock.part(clock.remaining, quiet=False)
    checking = CHECKING_IN_DETAIL if project.limits or project.uses("profile") else CHECKING
    clock.set_aside((CHECKING_FUNDS if project.funds else checking).seconds(len(project.activities)))
    first_clock = clock.with_grace(GRACE + time_to_open(project))
    stated = state(project, rules)
    known = Outcome(bound=ratio(int(stated.gain.most.sum()), unit))
    if not (given := score(project, rules, start or ())).violations:
        known = Outcome(start or (), given.value, known.bound)
    valid_clock = first_clock if known.plan is not None else clock.with_grace(LONGEST_GRACE + time_to_open(project))
    try:
        instance = presolve(stated, valid_clock)
    except OutOfTime:
        return known
    if instance is None:
        return Outcome(infeasible=True)

    best = Incumbent(instance, clock, unit)
    if known.plan is not None:
        best.offer(instance.schedule(known.plan))
    follows = series is not None and start is not None and best.schedule is not None
    best = search(best, stated, first_clock, valid_clock, series, follows=follows)
    return known if best.schedule is None and known.plan is not None else _outcome(project, rules, best)


def search(
    best: Incumbent,
    stated: Instance,
    first_clock: Clock,
    valid_clock: Clock,
    series: WarmStarts | None = None,
    *,
    follows: bool = False,
) -> Incumbent:
    """Better `best`, whose instance is `stated` once presolved, until it is settled or its clock stops."""
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):  # minus infinity stands for "not allowed"
        ranking = _open(best, first_clock, valid_clock, follows=follows)
        if not best.settled:
            best.clock.check()
            heuristics = Heuristics(best, ranking)
            relaxation = partial((series or WarmStarts()).relaxation, stated, best.instance, best.clock)
            return route_for(heuristics)(heuristics, relaxation)
    return best


def _open(best: Incumbent, first_clock: Clock, valid_clock: Clock, *, follows: bool) -> SurrogateRanking:
    """A first bound and schedule, and for a small project a proof.

    `valid_clock` times the steps without which there is no valid schedule, and `first_clock` the rest of this one.
    A solve that `follows` another of a series starts from its schedule. To construct one that meets minimums, or that
    funds can pay, would then take as long as the relaxation's first descent, which finds a far better one.
    """
    ranking = rank(best.instance, valid_clock)
    best.tighten(ranking.bound)
    slow = best.instance.funding is not None or bool((best.instance.room < 0).any())
    needless = follows and slow and entries(best.instance) <= LARGEST_RELAXATION
    if not best.settled and not needless:
        order, period = ranking.order, ranking.period
        packed = construct(best.instance, order, period, first_clock, needed=valid_clock, insist=best.value is None)
        best.offer(trimmed(best.instance, packed, ranking.order, first_clock))
    if not best.settled and best.instance.choices <= SMALL:
        small_proof(Heuristics(best, ranking), follows=follows)
    return ranking


def _outcome(project: Project, rules: Rules, best: Incumbent) -> Outcome:
    bound: Number = ratio(best.bound, best.unit)
    if best.schedule is None:
        return Outcome(infeasible=True) if best.infeasible else Outcome(bound=bound, notes=best.notes)
    plan = best.instance.plan(best.schedule)
    scored = score(project, rules, plan)
    if scored.violations:
        raise SolverError(f"the search made a schedule that breaks a rule: {scored.violations[0].message}")
    if not best.instance.step and relative_gap(scored.value, bound) <= TOLERANCE:  # only the allowance for rounding
        bound = scored.value
    return Outcome(plan, scored.value, bound, notes=best.notes)
