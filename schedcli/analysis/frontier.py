"""The best objective as all budgets and funds are scaled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from schedcli.analysis.intervals import Interval, optimum
from schedcli.analysis.moves import Move
from schedcli.analysis.nearest import left_for_solves, nearest
from schedcli.analysis.sharing import Solves, doubt, repeatably, with_better, with_bound
from schedcli.analysis.sketch import sketch
from schedcli.model.clock import CHECKING_IN_DETAIL, DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, expect
from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.model.project import Amounts, Project, with_money_times
from schedcli.model.result import Result, unscheduled
from schedcli.model.rules import in_force
from schedcli.model.rules.rows import Total
from schedcli.model.rules.rule import ActivityRule
from schedcli.model.values import part, several
from schedcli.solvers.common.threads import same_on_any_cores

SCALES = tuple(ratio(percent, 100) for percent in range(50, 151, 10))
_LAST_LOOK = 0.2
"""The seconds allowed, once the time is up, for trying the neighbours' schedules at scales that got no turn."""


@dataclass(frozen=True)
class Point:
    """One scale of the budgets. The fields from `gain` on compare it with the point before."""

    scale: Number
    budget: Amounts
    """Of all periods together. Where they state none, it is the sum of the funds."""
    result: Result | None
    """None if the time was up before its turn."""
    gain: Number | None
    """How much better the objective is, between the two schedules found: under `least`, a saving.

    Unless it is proved, rely on `gain_range`.
    """
    gain_per_unit: Number | None
    """For each unit added to the first resource. Any other resources rise with it."""
    gain_proved: bool
    moves: tuple[Move, ...]
    """Those that it takes to win the gain, as far as the search can tell."""
    gain_range: Interval | None = None
    gain_per_unit_range: Interval | None = None
    moves_known: bool = True
    """False if there was no time to tell the moves that matter from the rest, so that none is given."""


@dataclass(frozen=True)
class Frontier(Displayed):
    project: Project
    points: tuple[Point, ...]
    may_fall: bool = False
    """Whether more money also asks for more, as a minimum that is a percentage of the budgets does."""


@same_on_any_cores
def frontier(
    project: Project,
    scales: Iterable[Number | float] = SCALES,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Frontier:
    """Solve the project with every budget and fund times each scale. A limit that is a percentage follows them.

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
    projects = {scale: with_money_times(project, scale) for scale in rising}
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    may_fall = _asks_more(projects[rising[0]], projects[rising[-1]])
    points = repeatably(partial(_points, projects, may_fall, clock), len(project.activities), clock)
    return Frontier(project, points, may_fall)


def _points(projects: dict[Number, Project], may_fall: bool, clock: Clock, solves: Solves) -> tuple[Point, ...]:
    results = _solve_each(projects, may_fall, clock, solves)
    points: list[Point] = []
    for scale, scaled in projects.items():
        budget = tuple(map(sum, zip(*(period.budget for period in scaled.periods), strict=True)))
        before = points[-1].result if points else None
        waiting = len(projects) - len(points)
        result, moves, known = nearest(before, results.get(scale), solves, clock, waiting, local=False)
        point = Point(scale, budget, result, None, None, False, moves, moves_known=known)
        points.append(_with_gain(point, points[-1], may_fall) if points else point)
    return tuple(points)


def _solve_each(projects: dict[Number, Project], may_fall: bool, clock: Clock, solves: Solves) -> dict[Number, Result]:
    """Today's budgets come first, and then those nearest to them, since they matter most if the time runs out."""
    outwards = sorted(projects, key=lambda scale: magnitude(scale - 1))
    labels = {scale: f"budgets at {float(scale * 100):g}%" for scale in outwards}
    results = sketch(solves, labels, projects.__getitem__, clock)

    def ruled_out(scale: Number) -> bool:
        """Under a target, the small budgets often have no schedule, and one proof serves for them all."""
        return not may_fall and any(other > scale and each.status == "infeasible" for other, each in results.items())

    def doubtful(scale: Number) -> float:
        return 0 if ruled_out(scale) else doubt(results.get(scale), clock)

    with solves.share(clock, left_for_solves(len(projects) - 1, solves, clock)) as searching:
        for scale, turn in solves.turns(labels, doubtful, searching):
            poorer = (other for other, result in results.items() if other < scale and result.objective is not None)
            near = max(poorer, default=scale)  # a schedule for more money would hardly fit
            results[scale] = solves.solve(projects[scale], turn, results.get(scale), results.get(near))
    # Those that got no turn can still borrow from the neighbours on either side, if there is time to check that.
    between = [scale for scale in projects if scale not in results and min(results) < scale < max(results)]
    if len(between) * CHECKING_IN_DETAIL.seconds(solves.activities) > max(clock.remaining, _LAST_LOOK):
        between = []
    for scale, project in projects.items():
        if scale not in results and (scale in between or ruled_out(scale)):
            results[scale] = unscheduled(project, project.rules(), "solve", "unknown", ())
    rising = sorted(results)
    return dict(zip(rising, _reconciled([results[scale] for scale in rising], may_fall), strict=True))


def _with_gain(point: Point, before: Point, may_fall: bool) -> Point:
    old, new = optimum(before.result), optimum(point.result)
    if old is None or new is None:
        return point
    gain, added = new.least - old.least, point.budget[0] - before.budget[0]
    known = new.less(old) if may_fall else new.less(old).never_negative()
    return replace(
        point,
        gain=gain,
        gain_per_unit=ratio(gain, added) if added else None,
        gain_proved=known.exact,
        gain_range=known,
        gain_per_unit_range=known.per(added) if added else None,
    )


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
    """By rising scale. One that is not proved takes a neighbour's schedule if that keeps its rules and is better.

    A bound or a proof of infeasibility also holds with less money, unless the frontier `may_fall`.
    """
    for at in reversed(range(len(results) - 1)):
        result, richer = results[at], results[at + 1]
        if may_fall:
            results[at] = _borrowing(result, richer)
        elif result.status == "unknown" and richer.status == "infeasible":
            results[at] = unscheduled(result.project, result.rules, "solve", "infeasible", ())
        else:
            results[at] = _borrowing(with_bound(result, richer.value_bound), richer)
    for at in range(1, len(results)):
        results[at] = _borrowing(results[at], results[at - 1])
    return results


def _borrowing(result: Result, other: Result) -> Result:
    """A schedule is worth the same at every scale, so most need not be checked to see that they will not do."""
    if other.value is None or result.value_bound is None or other.value > result.value_bound:
        return result
    return with_better(result, other) if result.value is None or other.value > result.value else result
