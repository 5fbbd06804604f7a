"""Several solves that share one time limit, and their schedules."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from schedcli.model.checker import Part, Plan, score
from schedcli.model.clock import CHECKING, SOLVING, Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result, scheduled


class Task(NamedTuple):
    label: str
    """For the progress line."""
    run: Callable[[Clock], Result]


class Timed(NamedTuple):
    result: Result | None
    """None if the time was up before its turn."""
    seconds: float


def share_time(tasks: Sequence[Task], clock: Clock, activities: int = 0) -> list[Timed]:
    """Give each task an equal part of the time still left, so that an easy one passes its time on.

    Those that were cut short then run again, if they can have much longer. They start afresh, so an answer that is
    proved does not depend on where its first run was cut. The first task runs however little time there is.
    If the time is too short for all of them to solve this many `activities`, the last ones are left out.
    """
    done = [Timed(None, 0.0)] * len(tasks)
    pending, clock = list(range(len(tasks))), clock.part(clock.remaining, quiet=False)
    least = SOLVING.seconds(activities)
    while pending:
        cut = []
        for turn, t in enumerate(pending):
            seconds, (before, took) = clock.remaining / (len(pending) - turn), done[t]
            seconds = max(seconds, min(least, clock.remaining))
            if seconds <= max(1.5 * took, least / 2) and (t or before is not None):
                continue
            part, started = labelled(clock, seconds, tasks[t].label), clock.now
            result = tasks[t].run(part)
            took = clock.now - started
            done[t] = Timed(result if before is None else max(result, before, key=merit), took)
            clock.deadline -= CHECKING.seconds(len(result.project.activities))
            if took >= 0.8 * seconds and not proved(result):
                cut.append(t)
        pending = cut
    return done


def labelled(clock: Clock, seconds: float, label: str) -> Clock:
    """A part of the clock whose progress is reported under this label."""
    part = clock.part(seconds)
    part.on_progress = lambda progress: clock.report(progress.objective, progress.bound, label)
    clock.report(task=label)
    return part


def proved(result: Result | None) -> bool:
    return result is not None and result.status in ("optimal", "infeasible")


def merit(result: Result) -> tuple[object, ...]:
    """Orders the results for one project: proved, then with a schedule, then by objective, then by bound."""
    return proved(result), result.objective is not None, result.objective or 0, -(result.bound or 0)


def plan_for(project: Project, result: Result) -> Plan:
    """Another project's schedule, matched by id, less the work that has no counterpart. It may break rules."""
    activities, periods = project.activity_position, project.period_position
    return [
        Part(activities[row.activity], periods[row.period], row.share)
        for row in result.schedule
        if row.activity in activities and row.period in periods
    ]


def with_plan(result: Result, plan: Plan) -> Result:
    """The result with this plan in place of its own, if that keeps the rules and is worth at least as much.

    A tie goes to the plan, so that a comparison with it shows no move that gains nothing.
    """
    scored = score(result.project, result.rules, plan)
    if (
        result.bound is None
        or scored.violations
        or (result.objective is not None and scored.objective < result.objective)
    ):
        return result
    notes = () if result.objective is None else result.notes
    return scheduled(result.project, result.rules, result.method, plan, result.bound, notes=notes)


def with_bound(result: Result, bound: Number | None) -> Result:
    """The result with a bound that was proved elsewhere, if that is the tighter."""
    if bound is None or proved(result) or (result.bound is not None and result.bound <= bound):
        return result
    if result.objective is None:
        return replace(result, bound=bound)
    return scheduled(result.project, result.rules, result.method, result.plan, bound, notes=result.notes)
