"""While a search runs: the progress line and Ctrl-C."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from schedcli.cli import STARTED
from schedcli.cli.streams import CLEAR_LINE, aside_width, is_live, write_aside
from schedcli.model.clock import PRINTING, WRITING, Clock, Progress
from schedcli.model.project import Project
from schedcli.views.text import visible

_USUAL_START, _QUIET_START, _REDRAW = 0.2, 0.4, 0.1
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
    paces = [PRINTING, *(WRITING[kind] for kind in extensions if kind in WRITING)]
    seconds = sum(pace.seconds(len(project.activities), len(project.periods)) for pace in paces)
    clock.postpone(-min(seconds, clock.seconds_left / 2))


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
    """A thread draws it, so that the seconds move while the search has nothing new to say."""
    if not is_live(sys.stderr):
        yield
        return
    latest = Progress(0)
    done = threading.Event()

    def keep(progress: Progress) -> None:
        nonlocal latest
        if progress.objective is None and progress.bound is None and progress.task == latest.task:
            return
        latest = progress

    def draw() -> None:
        while not done.wait(_REDRAW):
            elapsed = time.monotonic() - clock.started
            if elapsed >= _QUIET_START:
                write_aside(CLEAR_LINE + _text(latest._replace(elapsed=elapsed), clock.interrupted, aside_width()))

    clock.on_progress = keep
    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield
    finally:
        done.set()
        drawer.join()
        write_aside(CLEAR_LINE)


def _text(progress: Progress, stopping: bool, width: int) -> str:
    """The most telling figures come first, as a narrow terminal gets only those that fit."""
    elapsed, objective, bound, task = progress
    parts = [f"{elapsed:.1f} s"]
    if objective is not None and bound is not None:
        parts.append(f"gap {100 * max(0, bound - objective) / (max(abs(bound), abs(objective)) or 1):.2g}%")
    parts += [f"{word} {value:,.10g}" for word, value in (("best", objective), ("bound", bound)) if value is not None]
    parts += [visible(task), "stopping" if stopping else "Ctrl-C stops"]
    while len(text := "  ".join(filter(None, parts))) > width:
        parts.pop()
    return text
