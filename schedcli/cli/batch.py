"""`batch`."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from schedcli.analysis.gates import ExitCode
from schedcli.cli.options import Confidence, GateOptions, Reading, Repair, SearchLimits, option
from schedcli.cli.running import interruptible
from schedcli.cli.streams import CLEAR_LINE, aside_width, complain, is_live, note, print_json, say, write_aside
from schedcli.model.clock import Clock, stated_time_limit
from schedcli.model.errors import InputError, Problem
from schedcli.views.files import check_writable, write_atomically

if TYPE_CHECKING:
    from schedcli.batch.store import Store
    from schedcli.batch.stream import Workers
    from schedcli.batch.work import Answer, BatchWork
    from schedcli.views.batch import Summary

_BATCH, _OUTPUT = "Batch", "Output"
_REDRAW = 0.1


@dataclass(frozen=True)
class BatchOptions:
    """What to run, where, and what to keep."""

    method: Annotated[
        Literal["solve", "greedy", "twoperiod", "multiperiod", "mixed"],
        option("--method", "NAME", _BATCH, "solve (the default), greedy, twoperiod, multiperiod or mixed."),
    ] = "solve"
    jobs: Annotated[
        int | None,
        option("--jobs -j", "N", _BATCH, "How many projects to solve at a time. Default: one for each core.", min=1),
    ] = None
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", _BATCH, "Run on the Dask cluster at tcp://HOST:PORT.")
    ] = None
    out: Annotated[str | None, option("--out", "DIR", _OUTPUT, "Also write each result into this folder.")] = None
    resume: Annotated[
        bool, option("--resume", None, _OUTPUT, "Reuse a result in --out whose files and options are unchanged.")
    ] = False
    summary: Annotated[
        str | None, option("--summary", "FILE.md", _OUTPUT, "Also write the summary table, as Markdown.")
    ] = None
    tables: Annotated[bool, option("--tables/--no-tables", None, _OUTPUT, "Add the method's working tables.")] = False
    json: Annotated[bool, option("--json", None, _OUTPUT, "Report a wrong option as JSON too.")] = False

    def __post_init__(self) -> None:
        if self.resume and not self.out:
            raise InputError([Problem("needs the earlier results; give their folder with --out", field="--resume")])


def batch(
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Projects, and folders to search for them.")],
    options: BatchOptions,
    limits: SearchLimits,
    reading: Reading,
    gates: GateOptions,
    repair: Repair = None,
    confidence: Confidence = None,
) -> int:
    """Many projects in parallel: a JSON line for each, in the order given.

    The limits and the gates hold for each project. The exit code is the highest among them.

    Example:
      schedcli batch projects/ --max-gap 0.1% --summary summary.md > results.jsonl
      schedcli batch projects/ --jobs 4 --out results --resume
    """
    from schedcli.analysis.methods import refuse_confidence
    from schedcli.batch.finding import find_projects
    from schedcli.batch.store import Store
    from schedcli.batch.work import BatchWork
    from schedcli.views.batch import Summary
    from schedcli.views.terminal import PlainConsole

    if repair and options.method != "multiperiod":
        raise InputError([Problem("is for --method multiperiod", field="--repair")])
    refuse_confidence(options.method, confidence)
    clock = Clock(math.inf)
    work = BatchWork(
        method=options.method,
        reading=reading.keywords(),
        switches=reading.switches(),
        time_limit=stated_time_limit(limits.time_limit, limits.work_limit),
        work_limit=limits.work_limit,
        gap=float(limits.gap or 0),
        tables=options.tables,
        repair=repair,
        confidence=confidence,
        gates=gates.gates(),
    )
    store = Store(options.out, work, resume=options.resume) if options.out else None
    projects = find_projects(paths, tables=bool(reading.budget or reading.budget_share or reading.fund))
    if options.summary:
        _check_summary(options.summary, projects)

    summary = Summary(len(projects))
    with closing(_workers(work, options, len(projects))) as workers, interruptible(clock):
        heard = _stream(projects, workers, store, summary, clock, to_the_end=bool(options.out or options.summary))
    seconds = time.monotonic() - clock.started
    if options.summary:
        write_atomically(options.summary, summary.markdown(seconds).encode())
    with suppress(OSError):
        PlainConsole(sys.stderr).show(summary.terminal(seconds) if heard else ())
    if clock.interrupted:
        note("interrupted" + ("; run it again with --resume to go on" if store else ""))
    return ExitCode.INTERRUPTED if clock.interrupted else summary.exit


def _check_summary(path: str, projects: Sequence["str | Answer"]) -> None:
    """Any other name will do, as that of a CI job's page has no extension."""
    from schedcli.read.source import DOCUMENT_SUFFIXES, TABLE_SUFFIXES, suffix

    check_writable(path, (project for project in projects if isinstance(project, str)))
    if suffix(path) in (*DOCUMENT_SUFFIXES, *TABLE_SUFFIXES, ".txt"):
        raise InputError([Problem("the summary is Markdown; end its name with .md", path, field="--summary")])


def _workers(work: "BatchWork", options: BatchOptions, count: int) -> "Workers":
    if options.scheduler is not None:
        from schedcli.batch.cluster import Cluster

        return Cluster(work, options.scheduler, options.jobs)
    from schedcli.batch.pool import Pool, usable_cores

    return Pool(work, min(count, options.jobs or usable_cores()))


def _stream(
    projects: Sequence["str | Answer"],
    workers: "Workers",
    store: "Store | None",
    summary: "Summary",
    clock: Clock,
    *,
    to_the_end: bool,
) -> bool:
    """Print the lines, and return whether anyone read them all. If not, go on only for the sake of files."""
    from schedcli.batch.stream import answers
    from schedcli.views.batch import json_line

    live, heard, drawn = is_live(sys.stderr), True, clock.started

    def draw(done: int) -> None:
        nonlocal drawn
        if live and time.monotonic() > drawn + _REDRAW:
            drawn = time.monotonic()
            write_aside(CLEAR_LINE + summary.progress(done, drawn - clock.started, aside_width()))

    def stopped() -> bool:
        return clock.interrupted or not (heard or to_the_end)

    try:
        for answer in answers(projects, workers, store, stopped, draw):
            summary.add(answer.row, resumed=answer.resumed)
            if live and sys.stdout.isatty():
                write_aside(CLEAR_LINE)
            heard = heard and print_json(json_line(answer.row, answer.result, answer.problems))
            _remark(answer)
    finally:
        write_aside(CLEAR_LINE if live else "")
    return heard


def _remark(answer: "Answer") -> None:
    for text in answer.notes:
        note(text)
    if answer.problems:
        complain(answer.row.remark)
    elif answer.row.remark:
        say(f"{answer.row.file}: {answer.row.remark}", "failed:", 31)
