"""One project of a batch, from its path to its answer. A worker runs this, wherever it is."""

import hashlib
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from schedcli.analysis.gates import ExitCode, Gates
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError, Problem
from schedcli.model.numbers import Number
from schedcli.read.source import Source
from schedcli.views.batch import SummaryRow
from schedcli.views.result import result_json
from schedcli.views.text import figure, percent


@dataclass(frozen=True)
class BatchWork:
    """What is to be done to every project: all the options that can change an answer."""

    method: str = "solve"
    reading: Mapping[str, Any] = field(default_factory=dict)
    """Keywords of `read.load`."""
    switches: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = 0.0
    tables: bool = False
    repair: Literal["transfer", "increase"] | None = None
    gates: Gates = field(default_factory=Gates)
    confidence: Number | None = None
    work_limit: float | None = None

    def clock(self, workers: int = 1) -> Clock:
        """Start a project's time. Its search keeps to one process unless told that no other runs beside it."""
        _warm_up(self.method)
        return Clock(self.time_limit, self.gap, workers=workers, work_limit=self.work_limit)


@dataclass(frozen=True)
class Answer:
    """What came of one file: a result or problems."""

    row: SummaryRow
    result: str | None = None
    """The text that the method's own command prints under `--json`."""
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()
    digests: Mapping[str, str] = field(default_factory=dict)
    """Of the very bytes that were read, by path."""
    resumed: bool = False


def answer(work: BatchWork, file: str, source: Source, clock: Clock) -> Answer:
    """Whatever goes wrong is this file's answer, and costs no other."""
    from schedcli.analysis.methods import run_method
    from schedcli.read import load

    notes: list[str] = []
    digests: dict[str, str] = {}

    def recorded(path: str) -> bytes:
        data = source(path)
        digests[path] = digest(data)
        return data

    try:
        project = load(file, source=recorded, on_note=notes.append, **work.reading).with_rules(**work.switches)
        result = run_method(
            work.method, project, clock=clock, tables=work.tables, repair=work.repair, confidence=work.confidence
        )
        text = result_json(result)
    except InputError as error:
        return refused(file, error, tuple(notes))
    except MemoryError:
        return refused(file, InputError("there is not enough memory for this project; try fewer --jobs"))
    except Exception as error:
        return lost(file, f"schedcli failed on this project ({type(error).__name__}: {error}); please report it")
    row = SummaryRow(
        file,
        int(work.gates.exit_code(result)),
        result.status,
        "" if result.objective is None else figure(result.objective),
        "" if result.gap is None else percent(result.gap),
        f"{time.monotonic() - clock.started:.2f}",
        "; ".join(result.notes[:1] if result.objective is None else work.gates.missed(result)),
    )
    return Answer(row, text, notes=tuple(notes), digests=digests)


@cache
def _warm_up(method: str) -> None:
    """Have a worker import what it needs, so that its first project is not charged for that."""
    text = b"activities: [{effect: 1, cost: 1}, {effect: 2, cost: 2}]\nperiods: [{budget: 2}, {budget: 1}]"
    answer(BatchWork(method), "warm-up.yaml", lambda path: text, Clock(workers=1))


def refused(file: str, error: InputError, notes: tuple[str, ...] = ()) -> Answer:
    """A method's refusal, or that of an option, does not know the file."""
    problems = tuple(problem._replace(file=problem.file or file) for problem in error.problems)
    more = f" (and {len(problems) - 1:,} more)" if len(problems) > 1 else ""
    return Answer(SummaryRow(file, int(ExitCode.BAD_INPUT), remark=f"{problems[0]}{more}"), None, problems, notes)


def lost(file: str, message: str) -> Answer:
    """The file may be sound, and nothing is known of its schedules."""
    problem = Problem(message, file)
    return Answer(SummaryRow(file, int(ExitCode.UNKNOWN), remark=str(problem)), problems=(problem,))


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
