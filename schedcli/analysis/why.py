"""Why an activity is where it is: the best schedule with it forced into each period, and forced out."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from schedcli.analysis.moves import Move, Place, moves, places
from schedcli.analysis.remedies import explain
from schedcli.analysis.remedies.conflicts import Rule, find_conflict, restricted
from schedcli.analysis.sharing import Task, labelled, merit, plan_for, proved, share_time, with_bound, with_plan
from schedcli.analysis.solve import attempt
from schedcli.analysis.threshold import Threshold, threshold, with_activity
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock, OutOfTime
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem
from schedcli.model.numbers import Number
from schedcli.model.project import Activity, Project
from schedcli.model.result import Result, Status, unscheduled
from schedcli.read.faults import quoted, suggestion
from schedcli.solvers.general.feasibility import Prober
from schedcli.solvers.general.heuristics.repair import repair


@dataclass(frozen=True)
class Choice:
    """The best that can be done with the activity forced, and every rule of the project kept."""

    period: str | None
    """All of it is done in this period or, if it may be split, finished by then. None forces it out."""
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


class _Forced(NamedTuple):
    period: str | None
    project: Callable[[], Project] | None
    """Made only in its turn, as there may be a thousand. None if the activity's own rules forbid the choice."""
    forbidden_by: tuple[Rule, ...] = ()


def why(
    project: Project,
    activity: str,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Why:
    """Solve the project, then once for each choice for this activity id, all within the one time limit."""
    if activity not in project.activity_position:
        file = project.sources[0] if project.sources else None
        advice = suggestion(activity, project.activity_position, "give the id of one of the project's activities")
        raise InputError([Problem(f"unknown activity {quoted(activity)}; {advice}", file, field="ID")])
    clock = clock or Clock(time_limit, gap)
    subject = project.activities[project.activity_position[activity]]
    forced = [*(_into(project, subject, k) for k in range(len(project.periods))), _out(project, subject)]
    best = attempt(project, labelled(clock, clock.remaining / 4, "the best schedule"))
    results: dict[str | None, Result | None] = {}
    if best.status != "infeasible":
        best, results = _solve_each(best, subject, forced, clock)
    if best.status == "infeasible":
        return Why(subject, replace(best, notes=tuple(explain(project, clock))), (), (), None)

    where = places(project, best.plan).get(activity, ())
    funding = [result for period, result in results.items() if period is not None]
    earns = None if where or best.objective is None else threshold(best, subject, funding, clock)
    prober = Prober(clock)
    choices = tuple(_choice(best, subject, each, results.get(each.period), prober) for each in forced)
    return Why(subject, best, where, choices, earns)


def _solve_each(
    best: Result, activity: Activity, forced: list[_Forced], clock: Clock
) -> tuple[Result, dict[str | None, Result | None]]:
    """The best schedule, perhaps bettered, and the result of each choice that needs a solve.

    Searches that are cut short differ mostly by luck, which would drown what the choice itself costs. So each of
    those also gets the best schedule, changed no more than the choice demands.
    """
    size, mending = len(best.project.activities), clock.part(0.9 * clock.remaining, quiet=False)
    asked = {
        period: changed
        for period, changed, _ in forced
        if changed is not None and not (proved(best) and _makes(best, activity, period))
    }
    tasks = [Task(_label(period), partial(_attempt, changed)) for period, changed in asked.items()]
    again = [] if proved(best) else [Task("the best schedule", partial(attempt, best.project))]
    timed = share_time(tasks + again, clock.part((0.4 if again else 0.75) * clock.remaining, quiet=False), size)
    results = {period: result for period, (result, _) in zip(asked, timed, strict=False)}
    if again:
        best = _best_of(max(best, timed[-1].result or best, key=merit), results.values())
    for period, result in results.items():
        if best.objective is not None and not proved(result) and not mending.expired:
            results[period] = _mend(best, asked[period](), result, labelled(mending, mending.remaining, _label(period)))
    return _best_of(best, results.values()), results


def _label(period: str | None) -> str:
    return "forced out" if period is None else f"forced into {period}"


def _attempt(project: Callable[[], Project], clock: Clock) -> Result:
    return attempt(project(), clock)


def _mend(best: Result, project: Project, known: Result | None, clock: Clock) -> Result:
    """What is known of a choice, bettered by the best schedule and by its bound, which holds for every choice."""
    known = with_bound(known or unscheduled(project, best.rules, "solve", "unknown", ()), best.bound)
    plan = plan_for(project, best)
    known = with_plan(known, plan)
    with suppress(OutOfTime):
        if not proved(known) and (mended := repair(project, best.rules, plan, clock)) is not None:
            known = with_plan(known, mended)
    return known


def _into(project: Project, activity: Activity, k: int) -> _Forced:
    period, (first, last) = project.periods[k].id, project.window(activity)
    splits = project.rules().splits(activity)
    if k < first or (k > last and not splits):
        return _Forced(period, None, (Rule("earliest" if k < first else "latest", activity.id),))
    earliest = activity.earliest if splits else period
    pinned = activity._replace(required=True, earliest=earliest, latest=project.periods[min(k, last)].id)
    return _Forced(period, partial(with_activity, project, pinned))


def _out(project: Project, activity: Activity) -> _Forced:
    """Whatever needs the activity goes with it."""
    followers: dict[str, list[tuple[Activity, Rule]]] = {}
    for other in project.activities:
        for name in (*other.requires, *other.after):
            rule = Rule("after" if name in other.after else "requires", other.id, name)
            followers.setdefault(name, []).append((other, rule))
    link: dict[str, Rule | None] = {activity.id: None}
    pending = [activity]
    for gone in pending:
        if project.rules().demands(gone):
            chain, step = [Rule("required", gone.id)], link[gone.id]
            while step is not None:
                chain.append(step)
                step = link[step.other]
            return _Forced(None, None, tuple(chain))
        for other, rule in followers.get(gone.id, ()):
            if other.id not in link:
                link[other.id] = rule
                pending.append(other)
    return _Forced(None, partial(restricted, project, project.activity_position.keys() - link.keys()))


def _makes(result: Result, activity: Activity, period: str | None) -> bool:
    """Whether this schedule makes that choice."""
    where = [row for row in result.schedule if row.activity == activity.id]
    if result.objective is None or period is None or sum(row.share for row in where) != 1:
        return result.objective is not None and period is None and not where
    position = result.project.period_position
    if result.rules.splits(activity):
        return position[where[-1].period] <= position[period]
    return [row.period for row in where] == [period]


def _best_of(free: Result, forced: Iterable[Result | None]) -> Result:
    """A forced schedule keeps every rule, so it may better a free search that was cut short."""
    found = [result for result in (free, *forced) if result is not None and result.objective is not None]
    best = max(found, key=lambda result: result.objective or 0, default=free)
    return free if best is free or proved(free) else with_plan(free, plan_for(free.project, best))


def _choice(best: Result, activity: Activity, forced: _Forced, result: Result | None, prober: Prober) -> Choice:
    period, changed, rules = forced
    if changed is not None and _makes(best, activity, period):
        return Choice(period, best.status, best.objective, best.bound, 0, proved(best), current=True)
    if changed is None or (result is not None and result.status == "infeasible"):
        if changed is not None and not prober.spent:
            rules = _obstacles(changed(), activity, period, prober)
        words = tuple(rule.words(best.project) for rule in rules) if changed is None or len(rules) <= 12 else ()
        return Choice(period, "infeasible", proved=True, ruled_out_by=words)
    if result is None or result.objective is None or best.objective is None:
        return Choice(period, "unknown")
    others = tuple(move for move in moves(best, result) if move.activity != activity.id)
    loss, exact = max(0, best.objective - result.objective), proved(best) and proved(result)
    return Choice(period, result.status, result.objective, result.bound, loss, exact, moves=others)


def _obstacles(forced: Project, activity: Activity, period: str | None, prober: Prober) -> tuple[Rule, ...]:
    """The project's own rules in a conflict with the choice: without those that only state the choice."""
    imposed = {Rule("required", activity.id)}
    if not forced.rules().splits(activity):
        imposed.add(Rule("earliest", activity.id))
    if forced.activities[forced.activity_position[activity.id]].latest == period:
        imposed.add(Rule("latest", activity.id))
    return tuple(rule for rule in find_conflict(forced, prober) if rule not in imposed)
