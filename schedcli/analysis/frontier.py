"""The best objective as all budgets are scaled."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from schedcli.analysis.moves import Move, moves
from schedcli.analysis.sharing import Task, proved, share_time, with_bound, with_plan
from schedcli.analysis.solve import attempt
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, expect
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts, Project, trusted_copy
from schedcli.model.result import Result, unscheduled
from schedcli.model.rules import in_force
from schedcli.model.rules.rows import Total
from schedcli.model.rules.rule import ActivityRule
from schedcli.model.values import part, several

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
class Frontier(Displayed):
    project: Project
    points: tuple[Point, ...]
    may_fall: bool = False
    """Whether more money also asks for more, as a minimum that is a percentage of the budgets does."""


def frontier(
    project: Project,
    scales: Iterable[Number | float] = SCALES,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Frontier:
    """Solve the project with every budget times each scale. A limit that is a percentage follows the budgets.

    Args:
        project: The project, with today's budgets.
        scales: Factors, zero or more: 1.1 is a tenth more money. The default is 0.5 to 1.5 in steps of 0.1.
        time_limit: The seconds for all the solves together.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Each solve may stop once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    try:
        rising = sorted(set(map(part, several(scales))))
    except ValueError as error:
        raise InputError(f"scales: {error}") from None
    if not rising or rising[0] < 0:
        raise InputError("a frontier needs at least one scale, and each must be zero or more")
    projects = {scale: _scaled(project, scale) for scale in rising}
    nearest = sorted(rising, key=lambda scale: max(scale - 1, 1 - scale))  # these matter most if time runs out
    tasks = [Task(f"budgets at {float(scale * 100):g}%", partial(attempt, projects[scale])) for scale in nearest]
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    timed = dict(zip(nearest, share_time(tasks, clock, len(project.activities)), strict=True))
    solved = {scale: result for scale in rising if (result := timed[scale].result)}
    may_fall = _asks_more(projects[rising[0]], projects[rising[-1]])
    results = dict(zip(solved, _reconciled(list(solved.values()), may_fall), strict=True))
    points: list[Point] = []
    for scale, scaled in projects.items():
        budget = tuple(map(sum, zip(*(period.budget for period in scaled.periods), strict=True)))
        before, result = points[-1].result if points else None, results.get(scale)
        gain = per_unit = None
        if before and result and before.objective is not None and result.objective is not None:
            gain, added = result.objective - before.objective, budget[0] - points[-1].budget[0]
            per_unit = ratio(gain, added) if added else None
        exact = gain is not None and proved(before) and proved(result)
        points.append(Point(scale, budget, result, gain, per_unit, exact, moves(before, result)))
    return Frontier(project, tuple(points), may_fall)


def _scaled(project: Project, scale: Number) -> Project:
    periods = (p._replace(budget=tuple(ratio(amount * scale, 1) for amount in p.budget)) for p in project.periods)
    return trusted_copy(project, periods=tuple(periods))


def _asks_more(poor: Project, rich: Project) -> bool:
    """Whether any row is tighter with the larger budgets. Each is linear in the scale, so the two ends tell for all."""
    rules = poor.rules()
    return any(
        isinstance(low, Total)
        and isinstance(high, Total)
        and (high.limit > low.limit if low.at_least else high.limit < low.limit)
        for rule in in_force(poor, rules)
        if not isinstance(rule, ActivityRule)
        for low, high in zip(rule.rows(poor, rules), rule.rows(rich, rules), strict=True)
    )


def _reconciled(results: list[Result], may_fall: bool) -> list[Result]:
    """By rising scale. Each takes its poorer neighbour's schedule if that keeps its rules and is no worse.

    So a step that gains nothing moves nothing. A bound or a proof of infeasibility also holds with less money,
    unless the frontier `may_fall`.
    """
    for at in () if may_fall else reversed(range(len(results) - 1)):
        result, richer = results[at], results[at + 1]
        if result.status == "unknown" and richer.status == "infeasible":
            results[at] = unscheduled(result.project, result.rules, "solve", "infeasible", ())
        else:
            results[at] = with_bound(result, richer.bound)
    for at in range(1, len(results)):
        if results[at - 1].objective is not None:
            results[at] = with_plan(results[at], results[at - 1].plan)
    return results
