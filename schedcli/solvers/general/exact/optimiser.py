"""Solves an exact model: by our own branch and bound where it is small or delicate, and otherwise with HiGHS."""

import contextlib
import math
from dataclasses import replace

from schedcli.model.clock import Clock, OutOfTime
from schedcli.solvers.common import highs
from schedcli.solvers.common.highs import LIGHT, SECOND_OPINION, Findings, HighsTask
from schedcli.solvers.general.exact.answer import ModelAnswer
from schedcli.solvers.general.exact.branching import branch_and_bound
from schedcli.solvers.general.exact.completion import best_shares, rebuild
from schedcli.solvers.general.exact.matrix import Matrix, to_matrix
from schedcli.solvers.general.linear import Model, Values

SMALL, OWN_NODES = 60, 400
"""With no more integer columns than that, our own search goes first, for at most so many nodes."""

GRACE = 0.2
"""The seconds allowed, once the time is up, for rebuilding the last solution."""


def optimise(model: Model, clock: Clock, start: Values | None, nodes: int, gap: float = 0.0) -> ModelAnswer:
    """The best solution within the clock, the gap and about `nodes` of work."""
    answer = ModelAnswer()
    answer.offer(model, start)
    with contextlib.suppress(OutOfTime):
        if not model.gain:
            answer.offer(model, best_shares(model, {}, clock.check))
            answer.prove(None)
        elif sum(model.integer) <= SMALL:
            branch_and_bound(model, answer, clock, min(nodes, OWN_NODES), gap)
        if not answer.within(gap):
            matrix = to_matrix(model, clock, grid=True)
            point = None if answer.values is None else matrix.point(answer.values)
            task = HighsTask(matrix, point, nodes, gap, options={} if point is None else LIGHT)
            settle(model, matrix, task, highs.run(task, clock), answer, clock)
    return answer


def improve(model: Model, clock: Clock, start: Values | None, nodes: int) -> Values | None:
    """One quick run for a solution that is better than `start`. Nothing is proved. Raises `OutOfTime`."""
    answer = ModelAnswer()
    matrix = to_matrix(model, clock, grid=True)
    answer.offer(model, start)
    if model.gain:
        task = HighsTask(matrix, None if start is None else matrix.point(start), nodes, options=LIGHT)
        _adopt(model, highs.run(task, clock), answer, clock)
    return None if answer.values is start else answer.values


def settle(model: Model, matrix: Matrix, task: HighsTask, found: Findings, answer: ModelAnswer, clock: Clock) -> None:
    """Take from a run of HiGHS what can be believed; if it ended short of an exact proof, search on ourselves.

    Its solutions count once they are rebuilt exactly. Its bound counts only where the numbers are not delicate and no
    solution refutes it. That there is no solution needs a second opinion too, since its presolve has been wrong there.
    """
    believe(model, matrix, found, answer, clock)
    said_infeasible = found.bound == -math.inf and answer.value is None and not matrix.delicate
    if said_infeasible and highs.run(replace(task, options=SECOND_OPINION), clock).bound == -math.inf:
        answer.prove(None)
    gave_up = not found.finished and not found.points and task.nodes is None and not clock.expired
    has_no_more = found.finished or found.within(task.gap) or gave_up
    if has_no_more and not answer.within(task.gap):
        branch_and_bound(model, answer, clock, math.inf if task.nodes is None else task.nodes, task.gap)


def believe(model: Model, matrix: Matrix, found: Findings, answer: ModelAnswer, clock: Clock) -> None:
    """Take HiGHS's best solution and a bound: one worked out from its duals, or else its own where that is trusted."""
    _adopt(model, found, answer, clock)
    if found.duals is not None:
        answer.prove(matrix.exact(matrix.priced(found.duals, 0 * matrix.upper, matrix.upper)[0]))
    elif math.isfinite(found.bound) and not matrix.delicate:
        bound = matrix.claimed(found.bound)
        if answer.value is None or bound >= answer.value:
            answer.prove(bound)


def _adopt(model: Model, found: Findings, answer: ModelAnswer, clock: Clock) -> None:
    """Take the best of HiGHS's solutions that can be made exact."""
    check = clock.with_grace(GRACE, interruptible=False).check
    with contextlib.suppress(OutOfTime):
        for point in reversed(found.points):
            check()
            if (values := rebuild(model, point, check)) is not None:
                answer.offer(model, values)
                return
