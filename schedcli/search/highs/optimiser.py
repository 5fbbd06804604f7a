"""Solves an exact model with HiGHS, believing no solution until it has been rebuilt in exact arithmetic."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, relative_gap
from schedcli.search.highs.engine import Findings, Task
from schedcli.search.highs.exact import best_shares, exclusion, rebuild, rounded, sharpen
from schedcli.search.highs.linear import Model, Values
from schedcli.search.highs.matrix import Matrix, to_matrix
from schedcli.search.highs.process import ask_highs

ROUNDS = 60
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

    def within(self, gap: float) -> bool:
        if self.value is None or self.bound is None:
            return self.infeasible
        return relative_gap(self.value, self.bound) <= max(gap, TOLERANCE)

    def offer(self, model: Model, values: Values | None) -> None:
        if values is not None and (self.value is None or model.value(values) > self.value):
            self.values, self.value = values, model.value(values)


def optimise(
    model: Model,
    clock: Clock,
    start: Values | None = None,
    *,
    nodes: int | None = None,
    gap: float = 0.0,
    report: Callable[[float, float], None] | None = None,
) -> Answer:
    """The best solution within the clock, the gap and `nodes` of work. `report` hears each value and bound.

    HiGHS searches a loosened copy of the model. When it finishes on a solution that is not exactly as good as it
    claims, that solution is settled exactly and shut out, and HiGHS runs again: so its bound covers every solution
    that has not been settled. "No solution", and a bound that an exact solution refutes, get a second run without
    presolve, which is where HiGHS's known wrong answers mostly come from.
    """
    answer, searched, presolve = Answer(), model.copy(), True
    answer.offer(model, start)
    if not model.gain:
        answer.offer(model, best_shares(model, {}, clock.check))
        answer.bound, answer.infeasible = answer.value, answer.value is None
        return answer
    with contextlib.suppress(OutOfTime):
        for _ in range(ROUNDS):
            matrix = to_matrix(searched, clock)
            whole = len(searched.rows) == len(model.rows)
            point = matrix.point(answer.values) if whole and answer.values is not None else None
            found = ask_highs(Task(matrix, point, nodes, gap, presolve), clock, _watcher(matrix, clock, report))
            _adopt(answer, model, found, clock)
            bound = matrix.exact_bound(found.bound) if math.isfinite(found.bound) else None
            empty = found.bound == -math.inf
            refuted = whole and answer.value is not None and (empty or (bound is not None and bound < answer.value))
            failed = not found.finished and bound is None and not clock.expired
            if presolve and (empty or refuted or failed):
                presolve = False
                continue
            if refuted:
                answer.bound = None
                break
            if empty:
                answer.bound, answer.infeasible = answer.value, answer.value is None
            elif bound is not None:
                bound = bound if answer.value is None else max(bound, answer.value)
                answer.bound = bound if answer.bound is None else min(bound, answer.bound)
            near = found.points and found.bound - found.value <= gap * max(abs(found.bound), abs(found.value))
            if answer.within(gap) or not found.points or not (found.finished or near):
                return answer
            if not found.finished and answer.within(gap * 1.001):
                gap *= 0.99
                continue
            choice = rounded(model, found.points[-1][: len(model.gain)])
            if not sharpen(searched, choice):
                answer.offer(model, best_shares(model, choice, clock.check))
                searched.rows.append(exclusion(model, choice))
        answer.blurred = True
    return answer


def improve(model: Model, clock: Clock, start: Values, nodes: int) -> Answer:
    """One quick run from a solution, for a better one. It claims no bound."""
    answer = Answer()
    answer.offer(model, start)
    if model.gain:
        matrix = to_matrix(model, clock)
        task = Task(matrix, matrix.point(start), nodes, light=True)
        _adopt(answer, model, ask_highs(task, clock, _watcher(matrix, clock, None)), clock)
    return answer


def _watcher(matrix: Matrix, clock: Clock, report: Callable[[float, float], None] | None) -> Callable[[Findings], bool]:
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
