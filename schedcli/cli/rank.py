"""`rank`."""

from typing import TYPE_CHECKING, Annotated

from schedcli.analysis.gates import ExitCode, exit_code_of
from schedcli.cli.options import AllRows, File, GateOptions, Output, Reading, SearchLimits, option
from schedcli.cli.running import interruptible, leave_time_to_print, progress_line
from schedcli.cli.streams import note
from schedcli.model.errors import InputError, Problem
from schedcli.model.faults import listed, quoted, suggestion
from schedcli.views.view import View

if TYPE_CHECKING:
    from schedcli.analysis.rank import Ranking

Scales = Annotated[
    list[str] | None,
    option(
        "--scale",
        "PERCENT",
        "Scenarios",
        "An equally likely scenario, in place of the file's, such as 70% of all budgets and funds. Repeatable. "
        "With no scenarios at all, they are 50% to 100% in steps of 10.",
    ),
]
OneScenario = Annotated[
    str | None, option("--scenario", "ID", "Scenarios", "Give only this scenario's schedule, as an ordinary result.")
]


def rank(
    file: File,
    output: Output,
    limits: SearchLimits,
    gating: GateOptions,
    reading: Reading,
    scale: Scales = None,
    scenario: OneScenario = None,
    all_rows: AllRows = False,
) -> int:
    """One priority list that serves several possible budgets.

    Each scenario funds the top of the list, down to its own cut line.

    Example:
      schedcli rank project.yaml -o list.xlsx
      schedcli rank project.yaml --scale 70% --scale 85% --scale 100%
    """
    clock = limits.clock()
    from schedcli.analysis.rank import rank as best_list
    from schedcli.analysis.rank import scenarios_of

    project = reading.load(file)
    names = [each.id for each in scenarios_of(project, scale or None, "--scale")]
    if scenario is not None and scenario not in names:
        advice = suggestion(scenario, names, f"the scenarios are {listed(names)}")
        raise InputError([Problem(f"there is no scenario {quoted(scenario)}; {advice}", field="--scenario")])
    output.check([file, *project.sources])
    leave_time_to_print(clock, project, output.extensions)
    with interruptible(clock):
        with progress_line(clock):
            ranking = best_list(project, scale or None, clock=clock)
        if clock.interrupted:
            note("interrupted; this is what was found so far")
        output.show_answer(_view(ranking, scenario, all_rows))
    passed = gating.announce(ranking)
    if clock.interrupted:
        return ExitCode.INTERRUPTED
    if ranking.objective is None:
        return exit_code_of(ranking.status)
    return ExitCode.OK if passed else ExitCode.FAILED


def _view(ranking: "Ranking", scenario: str | None, all_rows: bool) -> View:
    from schedcli.views.rank import RankingView
    from schedcli.views.result import ResultView

    result = next((each.result for each in ranking.scenarios if each.id == scenario), None)
    return RankingView(ranking, all_rows) if result is None else ResultView(result, all_rows)
