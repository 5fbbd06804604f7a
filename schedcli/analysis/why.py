"""Why an activity is where it is: the best schedule with it forced into each period, and forced out."""

from dataclasses import dataclass
from functools import partial

from schedcli.analysis.choices import Choices
from schedcli.analysis.forcing import Forcing
from schedcli.analysis.intervals import Interval, rise
from schedcli.analysis.moves import Move, Place, places
from schedcli.analysis.sharing import Solves, proved, repeatably
from schedcli.analysis.solve import explained
from schedcli.analysis.threshold import Threshold, threshold, why_no_threshold
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.faults import quoted, suggestion
from schedcli.model.numbers import Number
from schedcli.model.project import Activity, Project
from schedcli.model.result import Result, Status
from schedcli.solvers.common.threads import same_on_any_cores
from schedcli.solvers.general.feasibility import Prober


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
    """How much worse this objective is than the best, as found. Unless it is proved, rely on `loss_range`."""
    proved: bool = False
    """Whether `loss` is exact, or the choice is proved impossible."""
    current: bool = False
    """Whether the best schedule makes this choice."""
    moves: tuple[Move, ...] = ()
    """Those of other activities that it takes to get from the best schedule to about this objective."""
    ruled_out_by: tuple[str, ...] = ()
    loss_range: Interval | None = None
    moves_known: bool = True
    """False if there was no time to tell the moves that matter from the rest, so that none is given."""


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
    threshold_range: Interval | None = None
    """Where the effect of `threshold` is proved to lie."""
    no_threshold: str | None = None
    """For an activity that gets no work: why no threshold was sought, if none was."""


@same_on_any_cores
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
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    return repeatably(partial(_ask, project, i, clock), len(project.activities), clock)


def _ask(project: Project, i: int, clock: Clock, solves: Solves) -> Why:
    subject = project.activities[i]
    forcings = [Forcing(project, i, k) for k in (*range(len(project.periods)), None)]
    known = Choices(project, forcings, solves, clock)
    best = explained(known.best, clock)
    if best.status == "infeasible":
        return Why(subject, best, (), (), None)

    where = places(project, best.plan).get(subject.id, ())
    earns = earns_range = None
    no_threshold = None if where else why_no_threshold(project, i)
    if not where and no_threshold is None:
        funding = {k: known.results.get(k) for k in known.possible if k is not None}
        earns, earns_range = threshold(best, subject, funding, solves, clock)
    prober = Prober(clock)
    choices = tuple(_choice(known, forcing, prober) for forcing in forcings)
    return Why(subject, best, where, choices, earns, earns_range, no_threshold)


def _choice(known: Choices, forcing: Forcing, prober: Prober) -> Choice:
    best = known.best
    result = known.results.get(forcing.k)
    period = forcing.period
    if forcing.made_by(best):
        unsure = _loss(best, best)
        return Choice(period, best.status, best.objective, best.bound, 0, proved(best), True, loss_range=unsure)
    if obstacle := forcing.own_obstacle():
        return Choice(period, "infeasible", proved=True, ruled_out_by=(obstacle,))
    if result is not None and result.status == "infeasible":
        return Choice(period, "infeasible", proved=True, ruled_out_by=forcing.obstacles(prober))
    if result is None or result.value is None or best.value is None:
        return Choice(period, "unknown")
    _, moves, moves_known = known.nearest[forcing.k]
    return Choice(
        period,
        result.status,
        result.objective,
        result.bound,
        loss=max(0, best.value - result.value),
        proved=proved(best) and proved(result),
        moves=tuple(move for move in moves if move.activity != forcing.activity.id),
        loss_range=_loss(best, result),
        moves_known=moves_known,
    )


def _loss(best: Result, forced: Result) -> Interval | None:
    known = rise(forced, best)
    return known and known.never_negative()
