"""Whether a result is good enough for a script, and the exit code that says so."""

from enum import IntEnum
from typing import NamedTuple

from schedcli.model.numbers import Number, to_text
from schedcli.model.result import Result


class ExitCode(IntEnum):
    OK = 0
    FAILED = 1
    """A gate was missed, or a checked plan failed."""
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNKNOWN = 4
    INTERRUPTED = 130


class Gates(NamedTuple):
    """What a schedule must reach. The comparisons are exact."""

    max_gap: Number | None = None
    min_objective: Number | None = None

    def missed(self, result: Result) -> list[str]:
        """A sentence for each gate that a schedule misses. One that is proved optimal passes any gate on the gap."""
        missed = []
        gap = None if result.status == "optimal" else result.gap
        if self.max_gap is not None and gap is not None and gap > self.max_gap:
            missed.append(f"the gap, {to_text(gap)}, is above --max-gap {to_text(self.max_gap)}")
        objective, least = result.objective, self.min_objective
        if least is not None and objective is not None and objective < least:
            missed.append(f"the objective, {to_text(objective)}, is below --min-objective {to_text(least)}")
        return missed

    def exit_code(self, result: Result) -> ExitCode:
        if result.objective is None:
            return ExitCode.INFEASIBLE if result.status == "infeasible" else ExitCode.UNKNOWN
        return ExitCode.FAILED if self.missed(result) else ExitCode.OK
