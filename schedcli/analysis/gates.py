"""Whether a result is good enough for a script, and the exit code that says so."""

from collections.abc import Mapping
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple, Protocol

from schedcli.model.numbers import Number, to_text

if TYPE_CHECKING:  # every command loads this module, even `--version`
    from schedcli.model.chances import Chance
    from schedcli.model.result import Result


class ExitCode(IntEnum):
    OK = 0
    FAILED = 1
    """A gate was missed, or a checked plan failed."""
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNKNOWN = 4
    INTERRUPTED = 130


def exit_code_of(status: str) -> ExitCode:
    """For an answer with this status, before any gate."""
    return {"infeasible": ExitCode.INFEASIBLE, "unknown": ExitCode.UNKNOWN}.get(status, ExitCode.OK)


class Judged(Protocol):
    """A result, or the report on a checked plan."""

    @property
    def status(self) -> str | None: ...
    @property
    def objective(self) -> Number | None: ...
    @property
    def gap(self) -> Number | None: ...


class Gates(NamedTuple):
    """What a schedule must reach. The comparisons are exact."""

    max_gap: Number | None = None
    min_objective: Number | None = None
    max_objective: Number | None = None

    def missed(self, result: Judged) -> list[str]:
        """A sentence for each gate that a schedule misses. One that is proved optimal passes any gate on the gap."""
        objective, gap, least, most = result.objective, result.gap, self.min_objective, self.max_objective
        if objective is None:
            return []
        missed = []
        if self.max_gap is not None and result.status != "optimal" and (gap is None or gap > self.max_gap):
            size = "not known" if gap is None else to_text(gap)
            missed.append(f"the gap is {size}, and --max-gap is {to_text(self.max_gap)}")
        if least is not None and objective < least:
            missed.append(f"the objective is {to_text(objective)}, and --min-objective is {to_text(least)}")
        if most is not None and objective > most:
            missed.append(f"the objective is {to_text(objective)}, and --max-objective is {to_text(most)}")
        return missed

    def exit_code(self, result: "Result") -> ExitCode:
        if result.objective is None:
            return exit_code_of(result.status)
        return ExitCode.FAILED if self.missed(result) else ExitCode.OK


def overrun_gate(overruns: Mapping[str, "Chance"], most: Number | None) -> list[str]:
    """A sentence for each period, by id, that overran too often. Trials are counted, so rounding decides nothing."""
    return [
        f"period {period} overran in {times:,} of {trials:,} trials, and --max-overrun-chance is {to_text(most * 100)}%"
        for period, (times, trials, _) in overruns.items()
        if most is not None and times > most * trials
    ]
