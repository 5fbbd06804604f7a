"""`compare`, `why`, `frontier` and `export`."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from schedcli.analysis.gates import ExitCode
from schedcli.cli.options import AllRows, File, Output, Reading, SearchLimits, not_negative, option
from schedcli.cli.running import interruptible, leave_time_to_print, progress_line
from schedcli.cli.streams import note, say
from schedcli.model.clock import FRONTIER_POINT, Clock
from schedcli.model.errors import InputError, Problem
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.views.files import check_extension, check_writable, write_atomically
from schedcli.views.text import counted
from schedcli.views.view import View

MOST_POINTS = 1000


def _percent(text: str | Fraction) -> Fraction:
    """`50` and `50%` are the same."""
    return text if isinstance(text, Fraction) else not_negative(text.strip().removesuffix("%"))


Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="One project, to compare the methods; or several versions.")
]
ActivityId = Annotated[str, typer.Argument(metavar="ID", help="The id of an activity.")]
From = Annotated[Fraction, option("--from", "PERCENT", "Scales", "The least budgets. Default: 50.", parser=_percent)]
To = Annotated[Fraction, option("--to", "PERCENT", "Scales", "The largest budgets. Default: 150.", parser=_percent)]
Step = Annotated[
    Fraction,
    option("--step", "PERCENT", "Scales", "The step between one scale and the next. Default: 10.", parser=_percent),
]
ModelFiles = Annotated[list[str], option("--output -o", "FILE", "Output", "The .lp or .mps file. May be repeated.")]
Minimise = Annotated[
    bool, option("--minimise --minimize", None, "Output", "Minimise minus the objective, as CBC and GLPK need in MPS.")
]


def compare(files: Files, output: Output, limits: SearchLimits, reading: Reading, all_rows: AllRows = False) -> int:
    """One file: every method side by side. Several: what changes from the first.

    Example:
      schedcli compare project.yaml
      schedcli compare project.yaml project-with-cuts.yaml
    """
    clock = limits.clock()
    from schedcli.analysis.compare import compare as compare_methods
    from schedcli.analysis.what_if import what_if
    from schedcli.views.questions.compare import ComparisonView
    from schedcli.views.questions.what_if import WhatIfView

    if files.count("-") > 1:
        raise InputError("standard input can be read only once; give - for one FILE at most")
    projects = _load(files, reading, output, clock)
    with interruptible(clock):
        if len(projects) == 1:
            with progress_line(clock):
                comparison = compare_methods(projects[0], clock=clock)
            alike = [row.result for row in comparison.methods if not row.different_rules]
            return _answer(ComparisonView(comparison), output, clock, _exit_code(alike, any_proof=True))
        with progress_line(clock):
            versions = what_if(projects, files, clock=clock)
        return _answer(WhatIfView(versions, all_rows), output, clock, _exit_code(v.result for v in versions.versions))


def why(
    file: File, activity: ActivityId, output: Output, limits: SearchLimits, reading: Reading, all_rows: AllRows = False
) -> int:
    """What forcing an activity into each period, or out, would cost and displace.

    For an unfunded one, also the effect, or the goal's measure, at which it would earn a place.

    Example:
      schedcli why project.yaml bridge
    """
    clock = limits.clock()
    from schedcli.analysis.why import why as ask
    from schedcli.views.questions.why import WhyView

    (project,) = _load([file], reading, output, clock)
    with interruptible(clock):
        with progress_line(clock):
            answer = ask(project, activity, clock=clock)
        return _answer(WhyView(answer, all_rows), output, clock, _exit_code([answer.result]))


def frontier(
    file: File,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    start: From = Fraction(50),
    end: To = Fraction(150),
    step: Step = Fraction(10),
    all_rows: AllRows = False,
) -> int:
    """The best objective as all budgets are scaled, and what the next unit buys.

    Example:
      schedcli frontier project.yaml -o frontier.html
      schedcli frontier project.yaml --from 90 --to 110 --step 5 --format csv
    """
    clock = limits.clock()
    from schedcli.analysis.frontier import frontier as trace
    from schedcli.views.questions.frontier import FrontierView

    if start > end:
        raise InputError([Problem("it is above --to; swap them, or give both", field="--from")])
    if not step or (end - start) / step > MOST_POINTS:
        raise InputError([Problem(f"a frontier has at most {MOST_POINTS:,} steps; give a larger one", field="--step")])
    percents = [*(start + step * at for at in range((end - start) // step + 1)), end]
    (project,) = _load([file], reading, output, clock)
    clock.set_aside(FRONTIER_POINT.fixed * len(percents))
    with interruptible(clock):
        with progress_line(clock):
            answer = trace(project, [percent / 100 for percent in percents], clock=clock)
        return _answer(FrontierView(answer, all_rows), output, clock, _exit_code(p.result for p in answer.points))


def export(file: File, output: ModelFiles, reading: Reading, minimise: Minimise = False) -> None:
    """Write the model as LP or MPS, for another solver.

    Example:
      schedcli export project.yaml -o model.lp
    """
    from schedcli.analysis.export import linear_model
    from schedcli.views.questions.model_files import WRITERS

    project = reading.load(file)
    for path in output:
        check_writable(path, [file, *project.sources])
        check_extension(path, WRITERS, "--output")
    model = linear_model(project)
    size = f"{counted(len(model.variables), 'variable')}, {counted(len(model.constraints), 'constraint')}"
    for path in output:
        write_atomically(path, WRITERS[Path(path).suffix.lower()](model, minimise).encode("ascii"))
        say(f"Wrote {path}: {size}")
        if Path(path).suffix.lower() == ".mps" and not minimise and project.goal.sense == "most":
            note("CBC and GLPK cannot maximise an MPS file; for them, add --minimise or write an .lp file")


def _load(files: list[str], reading: Reading, output: Output, clock: Clock) -> list[Project]:
    """The faults of all the files are reported together."""
    projects, problems = [], list[Problem]()
    for file in files:
        try:
            projects.append(reading.load(file))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(dict.fromkeys(problems))
    output.check([*files, *(source for project in projects for source in project.sources)])
    for project in projects:
        leave_time_to_print(clock, project, output.extensions if project is projects[0] else ())
    return projects


def _exit_code(results: Iterable[Result | None], *, any_proof: bool = False) -> ExitCode:
    """A question is answered if any of its solves has a schedule. `any_proof` is for solves of one project."""
    statuses = {result.status if result else "unknown" for result in results}
    if statuses & {"optimal", "feasible"}:
        return ExitCode.OK
    infeasible = "infeasible" in statuses and (any_proof or len(statuses) == 1)
    return ExitCode.INFEASIBLE if infeasible else ExitCode.UNKNOWN


def _answer(view: View, output: Output, clock: Clock, code: ExitCode) -> int:
    if clock.interrupted:
        note("interrupted; this is what was found so far")
    output.show_answer(view)
    return ExitCode.INTERRUPTED if clock.interrupted else code
