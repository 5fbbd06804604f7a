"""The order of work: a schedule at once, prices, the beam, and then a proof."""

import contextlib

from schedcli.model.checker import Plan, score
from schedcli.model.clock import CHECKING, LOST, Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import Project, Rules
from schedcli.model.result import SolverError
from schedcli.solvers.common.highs import Task
from schedcli.solvers.common.highs_process import ask_highs
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.exact.matrix import to_matrix
from schedcli.solvers.general.exact.optimiser import optimise, settle
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.heuristics.construction import construct
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.problem import state
from schedcli.solvers.general.surrogate import rank

LARGEST_MODEL = 1_000_000
"""The most coefficients that HiGHS is given at once."""

TOO_LARGE = "The project is too large to be searched whole, so the gap may stay open however long the search runs."


def solve_general(project: Project, rules: Rules, clock: Clock, start: Plan | None = None) -> Outcome:
    """The best plan for any project within the clock. A `start` that breaks a rule is ignored."""
    scaled = project.scaled
    unit = scaled.effect_scale * scaled.q_scale
    known = Outcome(bound=ratio(scaled.q[0] * sum(effect for effect in scaled.effect if effect > 0), unit))
    if not (given := score(project, rules, start or ())).violations:
        known = Outcome(start or (), given.objective, known.bound)
    clock = clock.part(clock.remaining, quiet=False)
    clock.set_aside(CHECKING.seconds(len(project.activities)))
    try:
        problem = presolve(state(project, rules), clock)
    except OutOfTime:
        return known
    if problem is None:
        return Outcome(infeasible=True)
    best = Incumbent(problem, clock, unit)
    if known.plan is not None:
        best.offer(problem.schedule(known.plan))
    with contextlib.suppress(OutOfTime):
        _search(best)
    if best.schedule is None:
        found = (
            Outcome(infeasible=True) if best.infeasible else Outcome(bound=ratio(best.bound, unit), notes=best.notes)
        )
        return found if known.plan is None else known
    plan = problem.plan(best.schedule)
    scored = score(project, rules, plan)
    if scored.violations:
        raise SolverError(f"the search made a schedule that breaks a rule: {scored.violations[0].message}")
    bound: Number = ratio(best.bound, unit)
    if relative_gap(scored.objective, bound) <= TOLERANCE:  # all that is left is the allowance for rounding
        bound = scored.objective
    return Outcome(plan, scored.objective, bound, notes=best.notes)


def _search(best: Incumbent) -> None:
    problem, clock = best.problem, best.clock
    ranking = rank(problem, clock)
    best.tighten(ranking.bound)
    best.offer(construct(problem, ranking.order, ranking.period, clock))
    if best.settled:
        return
    if entries(problem) > LARGEST_MODEL:
        best.notes = (TOO_LARGE,)
        return
    whole = Formulation(problem, clock)
    answer = optimise(
        whole.model, clock, None if best.schedule is None else whole.values(best.schedule), 1000, clock.gap
    )
    if not answer.within(clock.gap):
        with contextlib.suppress(OutOfTime):
            matrix = to_matrix(whole.model, clock, grid=True)
            task = Task(matrix, None if answer.values is None else matrix.point(answer.values), gap=clock.gap)
            settle(whole.model, matrix, task, ask_highs(task, clock), answer, clock)
    if answer.values is not None:
        best.offer(whole.schedule(answer.values))
    if answer.bound is not None:
        best.tighten(answer.bound)
    best.infeasible = answer.infeasible
    best.notes = (LOST,) if answer.lost and not best.settled else ()
