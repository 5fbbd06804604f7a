"""`check`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from schedcli.analysis.gates import ExitCode, Gates
from schedcli.cli.options import File, GateOptions, Limits, Output, Reading
from schedcli.cli.running import interruptible, leave_time_to_print, progress_line, read_input
from schedcli.cli.streams import note, say
from schedcli.model.errors import InputError
from schedcli.model.project import Project

if TYPE_CHECKING:
    from schedcli.read import PlanFile

PlanArgument = Annotated[
    str | None,
    typer.Argument(metavar="PLAN", help="A JSON result, or a table of activity, period and perhaps share."),
]


def check(
    file: File, output: Output, limits: Limits, reading: Reading, gates: GateOptions, plan: PlanArgument = None
) -> int:
    """Validate a project, or score a plan and list every rule that it breaks.

    A JSON result is judged under its own rules and budget changes. The plan is compared with the best schedule that
    is found within the time limit. Exit 1 if it breaks a rule or makes a false claim.

    Example:
      schedcli check project.yaml
      schedcli check project.yaml plan.xlsx
    """
    clock = limits.clock()
    from schedcli.analysis.check import check as judge
    from schedcli.views.check import CheckView

    if file == plan == "-":
        raise InputError("only one of FILE and PLAN can be standard input")
    if plan is None and gates.gates() != Gates():
        raise InputError("--max-gap and --min-objective judge a plan; give one after FILE")
    project = reading.load(file)
    output.check([file, *project.sources, *([] if plan is None else [plan])])
    given = None if plan is None else _load_plan(plan, project, reading)
    leave_time_to_print(clock, project, output.extensions)
    with interruptible(clock):
        with progress_line(clock):
            report = judge(project, given, clock=clock)
        if clock.interrupted:
            note("interrupted; the plan is compared with the best so far")
        view = CheckView(report)
        if output.printed == "csv":
            say(view.verdict())
        output.show(view)
    passed = gates.announce(report) and report.valid
    return ExitCode.INTERRUPTED if clock.interrupted else ExitCode.OK if passed else ExitCode.FAILED


def _load_plan(path: str, project: Project, reading: Reading) -> "PlanFile":
    """--sheet is the plan's unless the activities are in a workbook; --encoding, if it cannot be read without."""
    from schedcli.read import load_plan
    from schedcli.read.source import WORKBOOK_SUFFIXES, suffix

    if any(suffix(source) in WORKBOOK_SUFFIXES for source in project.sources):
        reading = replace(reading, sheet=None)
    if reading.encoding and Path(path).is_file():
        with suppress(InputError):
            return load_plan(path, project, sheet=reading.sheet, on_note=note)
    return load_plan(path, project, sheet=reading.sheet, encoding=reading.encoding, on_note=note, source=read_input)
