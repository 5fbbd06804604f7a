"""`replan`."""

from fractions import Fraction
from typing import Annotated

import typer

from schedcli.analysis.gates import ExitCode
from schedcli.cli.options import AllRows, File, GateOptions, Layout, Output, Reading, SearchLimits, not_negative, option
from schedcli.cli.running import interruptible, leave_time_to_print, note_the_limit, progress_line
from schedcli.cli.streams import note, say
from schedcli.model.errors import InputError

_PANEL = "What may change"

OldPlan = Annotated[
    str,
    typer.Argument(metavar="PLAN", help="The plan agreed before: a JSON result, or a table of activity and period."),
]
Frozen = Annotated[
    str | None,
    option("--frozen", "PERIOD", _PANEL, "Work that PLAN began by the end of this period stays as it is."),
]
Within = Annotated[
    Fraction | None,
    option(
        "--within",
        "G",
        _PANEL,
        "Make the fewest changes that come within G of the best. Default: 1%.",
        parser=not_negative,
    ),
]
MaxChanges = Annotated[
    int | None,
    option("--max-changes", "N", _PANEL, "In place of --within: find the best schedule with at most N changes."),
]


def replan(
    file: File,
    plan: OldPlan,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    gates: GateOptions,
    frozen: Frozen = None,
    within: Within = None,
    max_changes: MaxChanges = None,
    all_rows: AllRows = False,
    layout: Layout = None,
) -> int:
    """Bring an agreed plan up to date, with as few changes as will do.

    FILE is today's project. A change is an activity that is added, dropped or moved.

    Example:
      schedcli replan project.yaml plan.json --frozen 2027
      schedcli replan project.yaml plan.xlsx --max-changes 3 -o new-plan.xlsx
    """
    clock = limits.clock()
    from schedcli.analysis.replan import replan as update
    from schedcli.views.replan import ReplanView

    if file == plan == "-":
        raise InputError("only one of FILE and PLAN can be standard input")
    project = reading.load(file)
    output.check([file, *project.sources, plan])
    given = reading.load_plan(plan, project, outdated=True)
    leave_time_to_print(clock, project, output.extensions)
    with interruptible(clock):
        with progress_line(clock):
            result = update(project, given, frozen=frozen, within=within, max_changes=max_changes, clock=clock)
        view = ReplanView(result, all_rows=all_rows, layout=layout)
        if clock.interrupted:
            note("interrupted; this is the best so far")
        elif result.status in ("feasible", "unknown"):
            note_the_limit(clock)
        if output.printed == "csv":
            for line in view.summary():
                say(line)
        output.show(view)
    gates.announce(result)
    return ExitCode.INTERRUPTED if clock.interrupted else gates.gates().exit_code(result)
