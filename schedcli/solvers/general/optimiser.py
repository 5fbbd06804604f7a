"""Solves an exact model with HiGHS, believing no solution until it has been rebuilt in exact arithmetic."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, relative_gap
from schedcli.solvers.general.engine import Findings, Task
from schedcli.solvers.general.exact import best_shares, exclusion, rebuild, rounded, sharpen
from schedcli.solvers.general.linear import Model, Values
from schedcli.solvers.general.matrix import Matrix, to_matrix
from schedcli.solvers.general.process import ask_highs

Report = Callable[[float, float], None]

ROUNDS = 40
"""How often HiGHS may be sent back because its best solution was true only to its tolerances."""

GRACE = 0.2
"""The seconds allowed, once the time is up, for rebuilding the last solution."""


@dataclass
class Answer:
    """The best exact solution found, and a bound on every solution."""

    values: Values | None = None
    value: Number | None = None
    bound: Number | None = None
    infeasible: bool = False
    blurred: bool = False
    """HiGHS finished, but floating point is too coarse for these numbers to settle the matter."""
    lost: bool = False
    """As in `Findings`."""

    def within(self, gap: float) -> bool:
        if self.value is None or self.bound is None:
            return self.infeasible
        return relative_gap(self.value, self.bound) <= max(gap, float(TOLERANCE))

    def offer(self, model: Model, values: Values | None) -> None:
        if values is not None and (self.value is None or model.value(values) > self.value):
            self.values, self.value = values, model.value(values)
            if self.bound is not None and self.bound < self.value:
                self.bound = None


def optimise(
    model: Model,
    clock: Clock,
    start: Values | None = None,
    *,
    nodes: int | None = None,
    gap: float = 0.0,
    light: bool = False,
    report: Report | None = None,
) -> Answer:
    """The best solution within the clock, the gap and `nodes` of work. `report` hears each value and bound.

    HiGHS's known wrong answers come from presolve, and from ties at the size of its tolerances. So "no solution",
    a failure, and a proof about delicate numbers each get a second opinion, and the more modest claim stands.
    """
    answer = Answer()
    answer.offer(model, start)
    if not model.gain:
        answer.offer(model, best_shares(model, {}, clock.check))
        answer.bound, answer.infeasible = answer.value, answer.value is None
        return answer
    with contextlib.suppress(OutOfTime):
        task = Task(to_matrix(model, clock), nodes=nodes, gap=gap, light=light)
        _search(model, task, answer, clock, report)
        if answer.infeasible or answer.blurred or (task.matrix.delicate and answer.within(0)):
            second = Answer(answer.values, answer.value)
            _search(model, replace(task, second_opinion=True), second, clock, report)
            if answer.blurred or (second.value is not None and (answer.bound is None or second.value > answer.bound)):
                return second
            answer.offer(model, second.values)
    return answer


def _search(model: Model, task: Task, answer: Answer, clock: Clock, report: Report | None) -> None:
    """Run HiGHS on the loosened model until its claim and the exact answer agree.

    When it finishes on a solution that is not exactly as good as it believes, that solution is settled exactly and
    shut out, and HiGHS runs again: its bound then covers every solution that has not been settled.
    """
    searched, matrix, gap = model.copy(), task.matrix, task.gap
    with contextlib.suppress(OutOfTime):
        for _ in range(ROUNDS):
            uncut = len(searched.rows) == len(model.rows)
            start = matrix.point(answer.values) if uncut and answer.values is not None else None
            found = ask_highs(
                replace(task, matrix=matrix, start=start, gap=gap), clock, _watcher(matrix, clock, report)
            )
            _adopt(answer, model, found, clock)
            answer.lost = found.lost
            bound = matrix.exact_bound(found.bound) if math.isfinite(found.bound) else found.bound
            if found.failed or (uncut and answer.value is not None and bound < answer.value):
                break
            if found.bound == -math.inf:
                answer.bound, answer.infeasible = answer.value, answer.value is None
            elif not isinstance(bound, float):
                bound = bound if answer.value is None else max(bound, answer.value)
                answer.bound = bound if answer.bound is None else min(bound, answer.bound)
            if answer.within(task.gap) or not found.points or not (found.finished or found.within(gap)):
                return
            choice = rounded(model, found.points[-1][: len(model.gain)])
            if not sharpen(searched, choice):
                answer.offer(model, best_shares(model, choice, clock.check))
                searched.rows.append(exclusion(model, choice))
            matrix, gap = to_matrix(searched, clock), gap * 0.9
        answer.blurred = True


def improve(model: Model, clock: Clock, start: Values, nodes: int) -> Answer:
    """One quick run from a solution, for a better one. It claims no bound."""
    answer = Answer()
    answer.offer(model, start)
    if model.gain:
        matrix = to_matrix(model, clock)
        task = Task(matrix, matrix.point(start), nodes, light=True)
        _adopt(answer, model, ask_highs(task, clock, _watcher(matrix, clock, None)), clock)
    return answer


def _watcher(matrix: Matrix, clock: Clock, report: Report | None) -> Callable[[Findings], bool]:
    unit = float(matrix.unit)

    def watch(found: Findings) -> bool:
        if report is not None:
            report(found.value * unit, found.bound * unit)
        return clock.expired

    return watch


def _adopt(answer: Answer, model: Model, found: Findings, clock: Clock) -> None:
    """Take the best of HiGHS's solutions that can be made exact."""
    last_call = math.inf

    def check() -> None:
        nonlocal last_call
        if clock.expired:
            last_call = min(last_call, time.monotonic() + GRACE)
        if time.monotonic() > last_call:
            raise OutOfTime

    with contextlib.suppress(OutOfTime):
        for point in reversed(found.points):
            check()
            if (values := rebuild(model, point[: len(model.gain)], check)) is not None:
                answer.offer(model, values)
                return
