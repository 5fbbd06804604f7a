"""The best objective as all budgets are scaled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from schedcli.analysis.moves import Move, moves
from schedcli.analysis.sharing import Task, proved, share_time
from schedcli.analysis.solve import attempt
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts, Project
from schedcli.model.result import Result, scheduled, unscheduled

SCALES = tuple(ratio(percent, 100) for percent in range(50, 151, 10))


@dataclass(frozen=True)
class Point:
    """One scale of the budgets. The last four fields compare it with the point before."""

    scale: Number
    budget: Amounts
    """Of all periods together."""
    result: Result | None
    """None if the time was up before its turn."""
    gain: Number | None
    gain_per_unit: Number | None
    """For each unit added to the first resource. Any other resources rise with it."""
    gain_proved: bool
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class Frontier:
    project: Project
    points: tuple[Point, ...]


def frontier(
    project: Project,
    scales: Iterable[Number | float] = SCALES,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Frontier:
    """Solve the project with every budget times each scale, all within the one time limit."""
    rising = sorted({ratio(Fraction(str(scale)), 1) for scale in scales})
    if not rising or rising[0] < 0:
        raise InputError("a frontier needs at least one scale, and each must be zero or more")
    projects = {scale: _scaled(project, scale) for scale in rising}
    nearest = sorted(rising, key=lambda scale: max(scale - 1, 1 - scale))  # these matter most if time runs out
    tasks = [Task(f"budgets at {float(scale * 100):g}%", partial(attempt, projects[scale])) for scale in nearest]
    timed = dict(zip(nearest, share_time(tasks, clock or Clock(time_limit, gap), len(project.activities)), strict=True))
    results = _reconciled([timed[scale].result for scale in rising])
    points: list[Point] = []
    for (scale, scaled), result in zip(projects.items(), results, strict=True):
        budget = tuple(map(sum, zip(*(period.budget for period in scaled.periods), strict=True)))
        before = points[-1].result if points else None
        gain = per_unit = None
        if before and result and before.objective is not None and result.objective is not None:
            gain, added = result.objective - before.objective, budget[0] - points[-1].budget[0]
            per_unit = ratio(gain, added) if added else None
        exact = gain is not None and proved(before) and proved(result)
        points.append(Point(scale, budget, result, gain, per_unit, exact, moves(before, result)))
    return Frontier(project, tuple(points))


def _scaled(project: Project, scale: Number) -> Project:
    periods = (p._replace(budget=tuple(ratio(amount * scale, 1) for amount in p.budget)) for p in project.periods)
    return replace(project, periods=tuple(periods))


def _reconciled(results: list[Result | None]) -> list[Result | None]:
    """A schedule still holds with more money, and a bound or a proof of infeasibility with less.

    So the curve never falls, and a step that gains nothing moves nothing.
    """
    bounds: list[Number | None] = []
    infeasible = False
    for at, result in reversed(list(enumerate(results))):
        known = [bound for bound in (*bounds[-1:], result.bound if result else None) if bound is not None]
        bounds.append(min(known, default=None))
        if result and result.status == "unknown" and infeasible:
            results[at] = unscheduled(result.project, result.rules, "solve", "infeasible", ())
        infeasible = infeasible or (result is not None and result.status == "infeasible")
    poorer: Result | None = None
    for at, (result, bound) in enumerate(zip(results, reversed(bounds), strict=True)):
        found = [each for each in (poorer, result) if each is not None and each.objective is not None]
        if result is None or bound is None or not found:
            continue
        best = max(found, key=lambda each: each.objective or 0)
        if best is not result or bound != result.bound:
            result = results[at] = scheduled(result.project, result.rules, "solve", best.plan, bound)
        poorer = result
    return results
