"""The five commands that make a schedule."""

from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, Literal

from schedcli.analysis.gates import ExitCode
from schedcli.cli.options import (
    AllRows,
    Confidence,
    File,
    GateOptions,
    Layout,
    Output,
    Reading,
    Repair,
    SearchLimits,
    Tables,
    confidence_option,
)
from schedcli.cli.running import interruptible, leave_time_to_print, note_the_limit, progress_line
from schedcli.cli.streams import note, say
from schedcli.model.clock import Clock
from schedcli.model.errors import InputError, Problem
from schedcli.model.project import Project
from schedcli.model.result import Result

_Refused = Annotated[Fraction | None, confidence_option(hidden=True)]


def solve(
    file: File,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    gates: GateOptions,
    tables: Tables = None,
    all_rows: AllRows = False,
    layout: Layout = None,
    confidence: Confidence = None,
) -> int:
    """The best schedule under all rules, with a proof or a gap.

    Example:
      schedcli solve project.yaml -o plan.xlsx
      schedcli solve works.csv --budget 100 --budget 120 --discount-rate 8%
      schedcli solve project.yaml --cost-range 90%:150% --confidence 90%
    """
    return _schedule("solve", file, output, limits, reading, gates, tables, all_rows, layout, confidence)


def _command(method: str, help: str) -> Callable[..., int]:
    def command(
        file: File,
        output: Output,
        limits: SearchLimits,
        reading: Reading,
        gates: GateOptions,
        tables: Tables = None,
        all_rows: AllRows = False,
        layout: Layout = None,
        confidence: _Refused = None,
    ) -> int:
        return _schedule(method, file, output, limits, reading, gates, tables, all_rows, layout, confidence)

    command.__doc__ = help
    return command


greedy = _command(
    "greedy",
    """Fill the periods in order of effect per cost; every activity is divisible.

    With --split the order is the same, but effect counts only on completion.

    Example:
      schedcli greedy project.yaml --tables
    """,
)
twoperiod = _command(
    "twoperiod",
    """Exact for two periods, by dichotomous programming; every activity is whole.

    Example:
      schedcli twoperiod project.yaml --tables
    """,
)
mixed = _command(
    "mixed",
    """Exact for one period with whole and divisible activities.

    With more periods, it fills each in turn from the activities that are left, and does not look ahead.

    Example:
      schedcli mixed project.yaml --budget 20
    """,
)


def multiperiod(
    file: File,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    gates: GateOptions,
    tables: Tables = None,
    all_rows: AllRows = False,
    layout: Layout = None,
    repair: Repair = None,
    confidence: _Refused = None,
) -> int:
    """Period by period, each against all later ones; every activity is whole.

    It changes a budget only if --repair allows it.

    Example:
      schedcli multiperiod project.yaml --repair transfer
    """
    return _schedule("multiperiod", file, output, limits, reading, gates, tables, all_rows, layout, confidence, repair)


def _schedule(
    method: str,
    file: str,
    output: Output,
    limits: SearchLimits,
    reading: Reading,
    gates: GateOptions,
    tables: bool | None,
    all_rows: bool,
    layout: Layout,
    confidence: Fraction | None,
    repair: Literal["transfer", "increase"] | None = None,
) -> int:
    clock = limits.clock()
    from schedcli.analysis.methods import refuse_confidence, run_method
    from schedcli.views.result import ResultView

    refuse_confidence(method, confidence)
    project = reading.load(file)
    output.check([file, *project.sources])
    leave_time_to_print(clock, project, output.extensions)
    offered = tables is None and output.printed == "table" and method != "solve"
    with interruptible(clock):
        with progress_line(clock):
            try:
                wanted: bool | Literal["auto"] = "auto" if offered else bool(tables)
                result = run_method(method, project, clock=clock, tables=wanted, repair=repair, confidence=confidence)
            except InputError as error:
                raise InputError(_placed(problem, project) for problem in error.problems) from None
        _remark(result, output, clock, bool(tables))
        output.show(ResultView(result, all_rows=all_rows, layout=layout, tables_if_they_fit=offered))
    gates.announce(result)
    return ExitCode.INTERRUPTED if clock.interrupted else gates.gates().exit_code(result)


def _placed(problem: Problem, project: Project) -> Problem:
    """A method's refusal does not know the file."""
    return problem if problem.file or not project.sources else problem._replace(file=project.sources[0])


def _remark(result: Result, output: Output, clock: Clock, tables: bool) -> None:
    """What standard output will not say."""
    from schedcli.views.result import words
    from schedcli.views.result.measures import totals_line

    if clock.interrupted:
        note("interrupted; this is the best so far")
    elif result.status in ("feasible", "unknown"):
        note_the_limit(clock)
    if tables and result.method == "solve":
        note("solve has no working tables; the paper's methods do")
    if output.printed == "csv":
        if tables:
            note("CSV holds the schedule alone; for the working tables use another format")
        for line in (*totals_line(result), *words.remarks(result), words.verdict(result)):
            say(line)
