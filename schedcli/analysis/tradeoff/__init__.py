"""The plans for which no other is as good on two goals, and better on one."""

from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

from schedcli.analysis.sharing import Solves, repeatably
from schedcli.analysis.solve import explained, result_of
from schedcli.analysis.tradeoff.search import MOST_POINTS, USUAL_POINTS, Search
from schedcli.analysis.tradeoff.survey import A, B, Pair, Probe, Survey, step_of
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.faults import quoted
from schedcli.model.goal_validation import goal_fault
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import COST, EFFECT, Goal, Project
from schedcli.model.result import Result, Status, scheduled
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.common.threads import same_on_any_cores


@dataclass(frozen=True)
class FrontPoint:
    """One plan of a trade-off."""

    values: tuple[Number, Number]
    """What it has of each goal, weighted by q."""
    result: Result
    """For the first goal. Its status and bound hold among the plans that do at least as well on the second."""
    proved: bool
    """Whether it is proved that no plan is as good on both goals, and better on one."""


class CoreShare(NamedTuple):
    """The share of a trade-off's plans that fund an activity, wholly or in part."""

    activity: str
    share: Number
    name: str | None = None


@dataclass(frozen=True)
class Front(Displayed):
    """The answer of `tradeoff`. Its points go from the best on the first goal to the best on the second."""

    project: Project = field(repr=False)
    goals: tuple[Goal, Goal]
    status: Status
    """It is `optimal` if both ends and every point are proved, and no fewer points are given than there should be."""
    points: tuple[FrontPoint, ...]
    complete: bool
    """Whether it is proved that no point is missing."""
    bounds: tuple[Number | None, Number | None]
    """For each goal by itself, a figure that no plan betters. None if the time was up before there was one."""
    core: tuple[CoreShare, ...] = field(repr=False)
    """For every activity, in the project's order. It is empty without a schedule."""
    notes: tuple[str, ...] = ()


@same_on_any_cores
def tradeoff(
    project: Project,
    a: str | Goal,
    b: str | Goal,
    points: int | Literal["all"] = USUAL_POINTS,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> Front:
    """The plans for which no other is at least as good on both goals, and better on one.

    Args:
        project: What is to be planned. The two goals take the place of its own objective.
        a: A measure, of which more is better, or "cost", of which less is. "least:NAME" turns a measure round.
        b: The second goal, likewise.
        points: How many plans to give, well spread and with both ends: from 2 to 1,000, or "all".
        time_limit: The seconds for all the solves together.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: A point is good enough once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    goals, wanted = goals_named(a, b), points_wanted(points)
    faults = [
        Problem(fault, field=key) for key, g in zip("AB", goals, strict=True) if (fault := goal_fault(project, g))
    ]
    if faults:
        raise InputError(faults)
    if wanted is None and not any(step_of(project, goal) for goal in goals):
        message = (
            f"`all` cannot be listed, since `divisible` work may trade any amount of {quoted(goals[A].name)} for "
            f"{quoted(goals[B].name)}; give a number of points"
        )
        raise InputError([Problem(message, field="points")])
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    searching = clock.part(clock.remaining, quiet=False)
    search = repeatably(partial(_searched, project, goals, wanted, searching), len(project.activities), searching)
    return _front(search) if search.survey.pairs else _without_schedule(search.survey, clock)


def goals_named(a: str | Goal, b: str | Goal) -> tuple[Goal, Goal]:
    """Whether the project has these measures is not yet asked."""
    first, second = _goal(a, "A"), _goal(b, "B")
    if first.name == second.name:
        message = f"both goals are {quoted(first.name)}; name two that differ, as in `effect cost`"
        raise InputError([Problem(message, field="B")])
    return first, second


def _goal(given: str | Goal, key: str) -> Goal:
    text = f"{given.sense}:{given.name}" if isinstance(given, Goal) else given
    if not isinstance(text, str):
        raise InputError([Problem(f"must be a measure's name, not a value of type {type(text).__name__}", field=key)])
    sense, colon, name = (part.strip() for part in text.partition(":"))
    if not colon or sense not in ("most", "least"):
        sense, name = "least" if text.strip().lower() == COST else "most", text.strip()
    if not name:
        raise InputError([Problem("names no measure; write one such as effect, cost or least:noise", field=key)])
    return Goal(name.lower() if name.lower() in (COST, EFFECT) else name, "least" if sense == "least" else "most")


def points_wanted(points: object, key: str = "points") -> int | None:
    """None stands for all."""
    if isinstance(points, str) and points == "all":
        return None
    if isinstance(points, int) and 2 <= points <= MOST_POINTS:
        return points
    if isinstance(points, int) and points > MOST_POINTS:
        raise InputError([Problem(f"more than the limit of {MOST_POINTS:,} points; ask for fewer", field=key)])
    raise InputError([Problem(f"must be `all` or a whole number from 2, for both ends, not {points!r}", field=key)])


def _searched(project: Project, goals: tuple[Goal, Goal], wanted: int | None, clock: Clock, solves: Solves) -> Search:
    search = Search(Survey(project, goals), wanted, solves, clock)
    search.run()
    return search


def _without_schedule(survey: Survey, clock: Clock) -> Front:
    result = result_of(survey.variant(Probe(A)), "solve", Outcome(infeasible=survey.infeasible, notes=(*survey.notes,)))
    notes = explained(result, clock).notes
    return Front(survey.project, survey.goals, result.status, (), survey.infeasible, (None, None), (), notes)


def _front(search: Search) -> Front:
    survey, chosen = search.survey, search.chosen()
    project, goals = survey.project, survey.goals
    points = tuple(_point(survey, pair) for pair in chosen)
    whole = len(chosen) == len(survey.pairs)
    complete = whole and all(map(survey.closed, survey.corners()))
    proved = search.settled and (complete or len(points) == search.wanted)
    funded = Counter(i for pair in chosen for i in {part.activity for part in survey.plans[pair]})
    core = tuple(CoreShare(a.id, ratio(funded[i], len(points)), a.name) for i, a in enumerate(project.activities))
    notes = [*project.notes, *_on_the_sense(project, goals), *(() if proved else survey.notes)]
    if search.wanted is None and len(chosen) == MOST_POINTS and not whole:
        notes.append(f"There are more points than the limit of {MOST_POINTS:,}, so only that many are given.")
    if search.wanted is not None and len(chosen) < search.wanted and not complete:
        notes.append(f"The search found {len(chosen):,} of the {search.wanted:,} points that were asked for.")
    if not complete and not any(survey.steps):
        notes.append("Both goals come in shares, so it cannot be proved that there are no other points.")
    bounds = _best_possible(survey, A), _best_possible(survey, B)
    return Front(project, goals, "optimal" if proved else "feasible", points, complete, bounds, core, tuple(notes))


def _best_possible(survey: Survey, side: int) -> Number | None:
    bound, found = survey.bound(Probe(side)), survey.pairs[-side][side]
    return None if isinstance(bound, float) else survey.goals[side].sign * max(bound, found)


def _point(survey: Survey, pair: Pair) -> FrontPoint:
    first, second = survey.goals
    probe, values = Probe(A, pair[B]), (first.sign * pair[A], second.sign * pair[B])
    project, bound, proved = survey.variant(probe), survey.bound(probe), survey.unbeaten(pair)
    assert not isinstance(bound, float) or bound < 0, "the first solve of every search bounds the first goal"
    notes = []
    if not proved:
        notes.append("It is not proved that no other plan is as good on both goals and better on one.")
    limit = pair[A] if isinstance(bound, float) else max(bound, pair[A])
    result = scheduled(project, project.rules(), "solve", survey.plans[pair], limit, notes=notes)
    return FrontPoint(values, result, proved)


def _on_the_sense(project: Project, goals: tuple[Goal, Goal]) -> list[str]:
    """The project's own objective may say that less of a measure is better, which a bare name does not."""
    if project.least is None or Goal(project.least) not in goals:
        return []
    name = project.least
    return [f"More {name} counts as better here, though the project seeks the least. For less, write least:{name}."]
