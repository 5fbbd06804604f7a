"""`tradeoff`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from schedcli.analysis.gates import ExitCode, exit_code_of
from schedcli.cli.options import AllRows, File, Output, Reading, SearchLimits, option
from schedcli.cli.running import interruptible, leave_time_to_print, progress_line
from schedcli.cli.streams import note
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import quoted
from schedcli.model.project import Goal, Project
from schedcli.views.text import counted
from schedcli.views.view import View

if TYPE_CHECKING:
    from schedcli.analysis.tradeoff import Front

First = Annotated[
    str,
    typer.Argument(
        metavar="A", help="A measure, of which more is better, or cost, of which less is. least:NAME turns one round."
    ),
]
Second = Annotated[str, typer.Argument(metavar="B", help="The second goal, likewise.")]
Points = Annotated[
    str, option("--points", "N|all", "Points", "How many plans, well spread and with both ends. Default: 11.")
]
OnePoint = Annotated[
    int | None,
    option("--point", "N", "Points", "Give only this plan, counted from 1, as a result that check and replan read."),
]


def tradeoff(
    file: File,
    first: First,
    second: Second,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    points: Points = "11",
    point: OnePoint = None,
    all_rows: AllRows = False,
) -> int:
    """How much of one goal must be given up for another.

    It gives the plans for which no other is as good on both A and B, and better on one.

    Example:
      schedcli tradeoff project.yaml effect carbon -o tradeoff.html
      schedcli tradeoff project.yaml effect least:noise --point 4 -o plan.json
    """
    clock = limits.clock()
    from schedcli.analysis.tradeoff import goals_named, points_wanted
    from schedcli.analysis.tradeoff import tradeoff as trace

    goals = goals_named(first, second)
    wanted = points_wanted(int(points) if points.isdecimal() and len(points) < 20 else points, "--points")
    if point is not None and not 1 <= point <= (wanted or point):
        among = f"from 1 to {wanted}, which is the number of --points" if wanted else "from 1"
        raise InputError([Problem(f"there is no point {point}; give a number {among}", field="--point")])
    project = _load(file, reading, goals)
    output.check([file, *project.sources])
    leave_time_to_print(clock, project, [each for each in output.extensions if point or each == ".html"])
    allowed = clock.remaining
    with interruptible(clock):
        with progress_line(clock):
            front = trace(project, *goals, wanted or "all", clock=clock)
        if clock.interrupted:
            note("interrupted; this is what was found so far")
        elif front.status in ("feasible", "unknown") and not clock.gap and clock.remaining <= allowed / 2:
            note(f"not all is proved; {clock.longer_limit} may find more")
        view = _view(front, point, all_rows)
        if point is not None and front.status == "feasible" and not clock.runs_on_work:
            note("another run may give other points; with --work-limit, each run gives the same")
        output.show_answer(view)
    if clock.interrupted:
        return ExitCode.INTERRUPTED
    return exit_code_of(front.status)


def _load(file: str, reading: Reading, goals: tuple[Goal, Goal]) -> Project:
    """The first goal is read as the objective, so that effects are needed only if something uses them."""
    if reading.most is not None or reading.least is not None:
        message = "tradeoff takes its goals from A and B; leave it out, and write least:NAME to seek less of a measure"
        raise InputError([Problem(message, field="--least" if reading.most is None else "--most")])
    names = [*(goal.name for goal in goals), *(reading.measure or ())]
    most, least = (goals[0].name if goals[0].sense == sense else None for sense in ("most", "least"))
    try:
        return replace(reading, most=most, least=least, measure=names).load(file)
    except InputError as error:
        raise InputError(dict.fromkeys(_as_typed(problem, goals) for problem in error.problems)) from None


def _as_typed(problem: Problem, goals: tuple[Goal, Goal]) -> Problem:
    """A goal reaches the reader as an option, but was typed as an argument."""
    if problem.field in ("--most", "--least"):
        return problem._replace(field="A")
    keys = [
        key for key, goal in zip("AB", goals, strict=True) if problem.field == "--measure" and _names(problem, goal)
    ]
    return problem._replace(field=keys[0]) if keys else problem


def _names(problem: Problem, goal: Goal) -> bool:
    return quoted(goal.name) in problem.message.partition(";")[0]


def _view(front: "Front", point: int | None, all_rows: bool) -> View:
    from schedcli.views.result import ResultView
    from schedcli.views.tradeoff import FrontView

    if point is None or not front.points:
        return FrontView(front, all_rows)
    if point > len(front.points):
        count = counted(len(front.points), "point")
        known = f"the trade-off has only {count}" if front.complete else f"the search found only {count}"
        raise InputError([Problem(f"there is no point {point}: {known}", field="--point")])
    return ResultView(front.points[point - 1].result, all_rows)
