"""`check`."""

from typing import Annotated

import typer

from schedcli.analysis.gates import ExitCode, Gates
from schedcli.cli.options import File, GateOptions, Output, Reading, SearchLimits
from schedcli.cli.running import interruptible, leave_time_to_print, progress_line
from schedcli.cli.streams import note, say
from schedcli.model.errors import InputError

PlanArgument = Annotated[
    str | None,
    typer.Argument(metavar="PLAN", help="A JSON result, or a table of activity, period and perhaps share."),
]


def check(
    file: File, output: Output, limits: SearchLimits, reading: Reading, gates: GateOptions, plan: PlanArgument = None
) -> int:
    """Validate a project, or score a plan and list every rule that it breaks.

    For a table, it shows how the table was read, and needs no budgets.

    A JSON result is judged under its own rules and budget changes. The plan is compared with the best schedule that
    is found within the time limit. Exit 1 if it breaks a rule or makes a false claim.

    Example:
      schedcli check works.csv
      schedcli check project.yaml plan.xlsx
    """
    clock = limits.clock()
    from schedcli.analysis.check import check as judge
    from schedcli.views.check import CheckView
    from schedcli.views.table_check import TableCheckView

    if file == plan == "-":
        raise InputError("only one of FILE and PLAN can be standard input")
    if plan is None and gates.gates() != Gates():
        raise InputError("--max-gap, --min-objective and --max-objective judge a plan; give one after FILE")
    project, table = reading.survey(file) if plan is None else (reading.load(file), None)
    output.check([file, *project.sources, *([] if plan is None else [plan])])
    given = None if plan is None else reading.load_plan(plan, project)
    leave_time_to_print(clock, project, output.extensions)
    with interruptible(clock):
        with progress_line(clock):
            report = judge(project, given, clock=clock)
        if clock.interrupted:
            note("interrupted; the plan is compared with the best so far")
        view = TableCheckView(report, table) if table else CheckView(report)
        if output.printed == "csv":
            say(view.verdict())
        output.show(view)
    passed = gates.announce(report) and report.valid
    return ExitCode.INTERRUPTED if clock.interrupted else ExitCode.OK if passed else ExitCode.FAILED
