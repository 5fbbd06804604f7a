"""Why an activity is where it is: the best schedule with it forced into each period, and forced out."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from schedcli.analysis.forcing import Forcing
from schedcli.analysis.moves import Move, Place, moves, places
from schedcli.analysis.sharing import Task, labelled, merit, plan_for, proved, share_time, with_bound, with_plan
from schedcli.analysis.solve import attempt, explained
from schedcli.analysis.threshold import Threshold, threshold
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock, OutOfTime
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.faults import quoted, suggestion
from schedcli.model.numbers import Number
from schedcli.model.project import Activity, Project
from schedcli.model.result import Result, Status, unscheduled
from schedcli.solvers.general.feasibility import Prober
from schedcli.solvers.general.heuristics.repair import repair


@dataclass(frozen=True)
class Choice:
    """The best that can be done with the activity forced, and every rule of the project kept."""

    period: str | None
    """All of it is done in this period. A long activity starts in it, and one that may be split is finished by then.

    None forces it out.
    """
    status: Status
    objective: Number | None = None
    bound: Number | None = None
    loss: Number | None = None
    """The best objective less this one."""
    proved: bool = False
    """Whether `loss` is exact, or the choice is proved impossible."""
    current: bool = False
    """Whether the best schedule makes this choice."""
    moves: tuple[Move, ...] = ()
    """Of the other activities, against the best schedule."""
    ruled_out_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Why(Displayed):
    activity: Activity
    result: Result
    """The best schedule, with nothing forced."""
    places: tuple[Place, ...]
    """Where that schedule has the activity."""
    choices: tuple[Choice, ...]
    """Empty if the project itself is infeasible."""
    threshold: Threshold | None
    """For an activity that gets no work, unless no effect was found to earn it any."""


def why(
    project: Project,
    activity: str | int,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Why:
    """Solve the project, then again with one activity forced into each period, and forced out.

    Args:
        project: The project.
        activity: The id of the activity.
        time_limit: The seconds for all the solves together.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Each solve may stop once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    if (i := project.activity_position.get(name := str(activity))) is None:
        file = project.sources[0] if project.sources else None
        advice = suggestion(name, project.activity_position, "give the id of one of the project's activities")
        raise InputError([Problem(f"unknown activity {quoted(name)}; {advice}", file, field="ID")])
    clock, subject = clock or Clock(time_limit, gap, work_limit=work_limit), project.activities[i]
    forcings = [Forcing(project, i, k) for k in (*range(len(project.periods)), None)]
    best = attempt(project, labelled(clock, clock.remaining / 4, "the best schedule"))
    results: dict[int | None, Result | None] = {}
    if best.status != "infeasible":
        best, results = _solve_each(best, forcings, clock)
    if best.objective is None:
        best = explained(best, clock)
    if best.status == "infeasible":
        return Why(subject, best, (), (), None)

    where = places(project, best.plan).get(name, ())
    funding = [result for k, result in results.items() if k is not None]
    earns = None if where or best.objective is None else threshold(best, subject, funding, clock)
    prober = Prober(clock)
    return Why(subject, best, where, tuple(_choice(best, f, results.get(f.k), prober) for f in forcings), earns)


def _solve_each(best: Result, forcings: list[Forcing], clock: Clock) -> tuple[Result, dict[int | None, Result | None]]:
    """The best schedule, perhaps bettered, and the result of each choice that needs a solve.

    Searches that are cut short differ mostly by luck, which would drown what the choice itself costs. So each of
    those also gets the best schedule, repaired to suit the choice.
    """
    results: dict[int | None, Result | None] = {}
    possible = [forcing for forcing in forcings if not forcing.own_obstacle()]
    for share in (0.75 if proved(best) else 0.4, 0.85):  # the second round uses what the repairs have left
        asked = [f for f in possible if not f.made_by(best) and not _settled(results.get(f.k), clock)]
        again = [] if _settled(best, clock) else [Task("the best schedule", partial(attempt, best.project))]
        tasks = [Task(forcing.label, partial(_attempt, forcing)) for forcing in asked] + again
        if not tasks or (results and clock.expired):
            break
        repairs, first = clock.part(0.9 * clock.remaining, quiet=False), best
        timed = share_time(tasks, clock.part(share * clock.remaining, quiet=False), len(best.project.activities))
        for forcing, (result, _) in zip(asked, timed, strict=False):
            results[forcing.k] = max(filter(None, (result, results.get(forcing.k))), key=merit, default=None)
        best = _best_of(max(best, timed[-1].result or best, key=merit) if again else best, results.values())
        for forcing in possible:
            if best.objective is None or forcing.made_by(best) or proved(known := results.get(forcing.k)):
                continue
            if forcing.made_by(first) or not repairs.expired:
                part = labelled(repairs, repairs.remaining, forcing.label)
                start = first if forcing.made_by(first) else best
                results[forcing.k] = _repaired(start, forcing.forced(), known, part)
        before, best = best, _best_of(best, results.values())
        for forcing in (f for f in possible if f.made_by(before) and not f.made_by(best)):
            results[forcing.k] = _repaired(before, forcing.forced(), results.get(forcing.k), clock.part(0))
    return best, results


def _settled(result: Result | None, clock: Clock) -> bool:
    return result is not None and (proved(result) or (result.gap is not None and result.gap <= clock.gap))


def _attempt(forcing: Forcing, clock: Clock) -> Result:
    """The forced project is made only in its turn, as there may be a thousand."""
    return attempt(forcing.forced(), clock)


def _repaired(best: Result, project: Project, known: Result | None, clock: Clock) -> Result:
    """What is known of a choice, bettered by the best schedule and by its bound, which holds for every choice."""
    known = with_bound(known or unscheduled(project, best.rules, "solve", "unknown", ()), best.bound)
    plan = plan_for(project, best)
    known = with_plan(known, plan)
    with suppress(OutOfTime):
        if not proved(known) and (repaired := repair(project, best.rules, plan, clock)) is not None:
            known = with_plan(known, repaired)
    return known


def _best_of(free: Result, forced: Iterable[Result | None]) -> Result:
    """A forced schedule keeps every rule, so it may better a free search that was cut short."""
    found = [result for result in (free, *forced) if result is not None and result.objective is not None]
    best = max(found, key=lambda result: result.objective or 0, default=free)
    return free if best is free or proved(free) else with_plan(free, plan_for(free.project, best))


def _choice(best: Result, forcing: Forcing, result: Result | None, prober: Prober) -> Choice:
    period = forcing.period
    if forcing.made_by(best):
        return Choice(period, best.status, best.objective, best.bound, 0, proved(best), current=True)
    if obstacle := forcing.own_obstacle():
        return Choice(period, "infeasible", proved=True, ruled_out_by=(obstacle,))
    if result is not None and result.status == "infeasible":
        return Choice(period, "infeasible", proved=True, ruled_out_by=forcing.obstacles(prober))
    if result is None or result.objective is None or best.objective is None:
        return Choice(period, "unknown")
    others = tuple(move for move in moves(best, result) if move.activity != forcing.activity.id)
    loss, exact = max(0, best.objective - result.objective), proved(best) and proved(result)
    return Choice(period, result.status, result.objective, result.bound, loss, exact, moves=others)
