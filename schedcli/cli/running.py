"""While a search runs: the progress line and Ctrl-C."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from fractions import Fraction
from types import FrameType

from rich.cells import cell_len, set_cell_size

from schedcli.cli import STARTED
from schedcli.cli.streams import CLEAR_LINE, aside_width, is_live, note, write_aside
from schedcli.model.clock import PRINTING, WRITING, WRITING_FUNDS, Clock, Progress
from schedcli.model.numbers import TOLERANCE, magnitude, relative_gap
from schedcli.model.project import Project
from schedcli.views.text import percent, visible

_USUAL_START, _QUIET_START, _REDRAW = 0.2, 0.4, 0.1
_MOST_FOR_WRITING = 2 / 3
"""Of the time that is left. The search keeps the rest, or there would be no schedule to write."""
_SLIGHT_OVERRUN = 2
"""In seconds. One that is longer is announced."""
_CLOCK: ContextVar[Clock] = ContextVar("clock")


def started_clock(time_limit: float, gap: float, work_limit: float | None = None) -> Clock:
    """A usual start-up is not charged to the limit, but on a slow or busy machine the rest of it is."""
    clock = Clock(time_limit, gap, work_limit=work_limit)
    clock.postpone(-max(0, clock.started - STARTED.get(clock.started) - _USUAL_START))
    _CLOCK.set(clock)
    return clock


def read_input(path: str) -> bytes:
    """The command's clock stands still while a pipe is read, since that time is spent by whoever writes to it."""
    from schedcli.read.source import STDIN, read_bytes

    before = time.monotonic()
    data = read_bytes(path)
    if (clock := _CLOCK.get(None)) and (path == STDIN or not os.path.isfile(path)):
        waited = time.monotonic() - before
        clock.started += waited
        clock.postpone(waited)
    return data


def leave_time_to_print(clock: Clock, project: Project, extensions: Iterable[str] = ()) -> None:
    """The time limit is for the whole command, so the search of a large project must stop a little before it."""
    size = len(project.activities), len(project.periods)
    clock.postpone(-min(PRINTING.seconds(*size), clock.seconds_left / 2))
    paces = [WRITING, WRITING_FUNDS] if project.funds else [WRITING]
    writing = sum(pace[kind].seconds(*size, _cells(project)) for kind in extensions for pace in paces if kind in pace)
    if writing > clock.seconds_left + _SLIGHT_OVERRUN:
        note(f"writing may take {writing:,.0f} seconds and pass the time limit; .csv and .json are much quicker")
    clock.postpone(-min(writing, clock.seconds_left * _MOST_FOR_WRITING))


def _cells(project: Project) -> int:
    """The size of a result's tables: a row for each activity, for each period of its work, and for each period.

    Who pays, and running costs, have tables of their own.
    """
    from schedcli.views.result.measures import ON_A_SHEET

    rows = sum(1 + activity.duration for activity in project.activities) + len(project.periods)
    labels = sum(len(activity.labels) for activity in project.activities)
    running = sum(len(activity.running) for activity in project.activities) * len(project.periods)
    measures = min(len(project.measures), ON_A_SHEET)
    return rows * (2 + len(project.resources) + bool(project.funds) + measures) + labels + running


def note_the_limit(clock: Clock) -> None:
    """For an answer that is not proved: say which limit stopped the search, if one did."""
    if clock.expired or clock.was_cut_off:
        note(f"stopped at the {clock.limit}; {clock.longer_limit} may find more")


@contextmanager
def interruptible(clock: Clock) -> Iterator[None]:
    """The first Ctrl-C asks for the best so far, and a later one ends the command at once."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    first = time.monotonic()

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if not clock.interrupted:
            first = time.monotonic()
            clock.interrupt()
        elif time.monotonic() > first + 0.2:  # a wrapper such as `timeout` passes one press on twice
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def progress_line(clock: Clock) -> Iterator[None]:
    """While the search runs, show how it is going. Afterwards, warn if it cannot be repeated as was asked."""
    with _drawn(clock) if is_live(sys.stderr) else nullcontext():
        yield
    if clock.was_cut_off:
        note("the time limit came before the work limit, so another run may give another answer")


@contextmanager
def _drawn(clock: Clock) -> Iterator[None]:
    """A thread draws it, so that the seconds move while the search has nothing new to say."""
    latest = Progress(0)
    done = threading.Event()

    def keep(progress: Progress) -> None:
        nonlocal latest
        latest = _updated(latest, progress)

    def draw() -> None:
        while not done.wait(_REDRAW):
            elapsed = time.monotonic() - clock.started
            if elapsed >= _QUIET_START:
                write_aside(CLEAR_LINE + progress_text(latest._replace(elapsed=elapsed), clock, aside_width()))

    clock.on_progress = keep
    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield
    finally:
        done.set()
        drawer.join()
        write_aside(CLEAR_LINE)


def _updated(shown: Progress, news: Progress) -> Progress:
    """A new task starts with no figures. Within one, a figure stays until there is another."""
    if news.task != shown.task:
        return news
    objective = shown.objective if news.objective is None else news.objective
    return news._replace(objective=objective, bound=shown.bound if news.bound is None else news.bound)


def progress_text(progress: Progress, clock: Clock, width: int) -> str:
    """Such as `3.2 s, 7 s left  budget 70%, 3 of 11  best 71,187,562  gap 0.016%  Ctrl-C stops`.

    A narrow terminal loses the hint, then what is left of the limit, and then the end of the task's name.
    """
    elapsed, task, figures = f"{progress.elapsed:.1f} s", visible(progress.task), _figures(progress)
    if clock.interrupted:
        wordings = [[elapsed, task, figures, "stopping"], [elapsed, "stopping"]]
    else:
        times = ", ".join(filter(None, [elapsed, _left(clock)]))
        room = width - len(elapsed) - len(figures) - 4
        short_task = set_cell_size(task, room - 3).rstrip() + "..." if task and room > 8 else ""
        wordings = [[times, task, figures, "Ctrl-C stops"], [times, task, figures], [elapsed, task, figures]]
        wordings.append([elapsed, short_task, figures])
    lines = ("  ".join(filter(None, parts)) for parts in wordings)
    return next((line for line in lines if cell_len(line) <= width), elapsed)


def _left(clock: Clock) -> str:
    if not 0 < clock.deadline < math.inf:
        return ""
    if clock.runs_on_work:
        return f"{max(0, 1 - clock.now / clock.deadline):.0%} of the work left"
    return f"{clock.remaining:.0f} s left"


def _figures(progress: Progress) -> str:
    objective, bound = progress.objective, progress.bound
    if objective is None:
        return "" if bound is None else "no schedule yet"
    best = f"best {objective:,.0f}" if abs(objective) >= 1e6 else f"best {objective:,.7g}"
    if bound is None or not math.isfinite(bound):
        return best
    gap = magnitude(relative_gap(Fraction(objective), Fraction(bound)))  # under `least`, the bound is the lower
    return f"{best}  gap {percent(gap if gap > TOLERANCE else 0)}"
