"""`risk`."""

from fractions import Fraction
from typing import Annotated

import typer

from schedcli.analysis.gates import ExitCode, Gates, overrun_gate
from schedcli.cli.options import File, Output, Reading, SearchLimits, chance, option
from schedcli.cli.running import interruptible, leave_time_to_print, progress_line
from schedcli.cli.streams import note, say
from schedcli.model.errors import InputError

PlanArgument = Annotated[
    str | None, typer.Argument(metavar="PLAN", help="A JSON result or a plan table. Default: the best schedule.")
]
Trials = Annotated[int, option("--trials", "N", "Trials", "How many times to draw every figure. Default: 10000.")]
Seed = Annotated[int, option("--seed", "N", "Trials", "Another seed gives other trials. Default: 0.")]
MaxOverrunChance = Annotated[
    Fraction | None,
    option(
        "--max-overrun-chance",
        "P",
        "Gates (exit 1 if one is missed)",
        "The largest chance of an overrun that passes in any period, such as 10%.",
        parser=chance,
    ),
]


def risk(
    file: File,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    plan: PlanArgument = None,
    trials: Trials = 10_000,
    seed: Seed = 0,
    max_overrun_chance: MaxOverrunChance = None,
) -> int:
    """Will the plan hold? Each period's chance of an overrun, and the reserve that it needs.

    It draws every cost and effect that has a range, many times over. For a plan that holds, use solve --confidence.

    Example:
      schedcli risk project.yaml --cost-range 90%:150%
      schedcli risk project.yaml plan.json --max-overrun-chance 10% -o risk.html
    """
    clock = limits.clock()
    from schedcli.analysis.risk.report import risk as draw
    from schedcli.analysis.risk.report import usual_gap
    from schedcli.views.risk import RiskView

    if file == plan == "-":
        raise InputError("only one of FILE and PLAN can be standard input")
    project = reading.load(file)
    output.check([file, *project.sources, *([] if plan is None else [plan])])
    given = None if plan is None else reading.load_plan(plan, project)
    if limits.gap is None:
        clock.gap = usual_gap(project)
    leave_time_to_print(clock, project, output.extensions)
    with interruptible(clock):
        with progress_line(clock):
            report = draw(project, given, trials=trials, seed=seed, clock=clock)
        if clock.interrupted:
            note("interrupted; this is what was found so far")
        view = RiskView(report)
        if output.printed == "csv":
            for text in view.document().lines:
                say(text)
        output.show(view)
    missed = overrun_gate({row.id: row.overruns for row in report.periods}, max_overrun_chance)
    for sentence in missed:
        say(sentence, "failed:", 31)
    if clock.interrupted:
        return ExitCode.INTERRUPTED
    return ExitCode.FAILED if missed else Gates().exit_code(report.result) if report.result else ExitCode.OK
