"""HiGHS in a process of its own, for runs that are large or have no limit on work.

HiGHS can spend many seconds in presolve or in one node without looking at the time, and its tree can grow without
end. Only a process can be stopped at once, so that is what holds the time limit, Ctrl-C and the cap on memory.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import IO

from schedcli.model.clock import Clock
from schedcli.solvers.general.engine import Findings, Task, Watcher, run

SMALL = 12_000
"""With no more coefficients than this, each of HiGHS's steps is short."""

MEMORY = 650 * 2**20
"""The bytes at which the process gives up, leaving its findings so far."""

_ENTRY = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def ask_highs(task: Task, clock: Clock, watch: Watcher) -> Findings:
    """Run the task until it ends or the clock does. Where it runs makes no difference to what it finds."""
    if clock.expired:
        return Findings()
    bounded = task.nodes is not None or task.relaxed or not task.matrix.integer.any()
    if bounded and len(task.matrix.index) <= SMALL:
        return run(task, clock.remaining, watch)
    try:
        child = subprocess.Popen(
            [sys.executable or "", "-c", _ENTRY, *map(str, sys.path), str(Path(__file__).parents[3])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is ours to handle
        )
    except OSError:  # an embedded Python, or no more processes allowed
        return run(task, clock.remaining, watch)
    with child:
        latest = [Findings()]
        listener = threading.Thread(target=_converse, args=(child.stdin, child.stdout, task, latest), daemon=True)
        listener.start()
        try:
            while listener.is_alive() and not watch(latest[0]):
                listener.join(0.02)
            if not listener.is_alive() and child.wait():
                return replace(latest[0], lost=True)
        finally:
            child.kill()
            listener.join()
            with contextlib.suppress(OSError):
                child.communicate()
    return latest[0]


def _converse(send: IO[bytes], receive: IO[bytes], task: Task, latest: list[Findings]) -> None:
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(task, send)
        send.flush()
        while True:
            latest[0] = pickle.load(receive)


def serve() -> None:
    """The other end: read one task, and write the findings whenever they change."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not reach the channel
    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    threading.Thread(target=_leave_when_full, daemon=True).start()
    sent_value, sent_at = None, 0.0

    def send(found: Findings, *, always: bool = False) -> bool:
        nonlocal sent_value, sent_at
        if always or found.value != sent_value or time.monotonic() > sent_at + 0.1:
            pickle.dump(found, channel)
            channel.flush()
            sent_value, sent_at = found.value, time.monotonic()
        return False

    send(run(task, float("inf"), send), always=True)
    os._exit(0)


def _leave_with_parent() -> None:
    """Standard input ends when the parent does, even one that was killed outright."""
    os.read(0, 1)
    os._exit(1)


def _leave_when_full() -> None:
    if sys.platform == "win32":
        return
    while _resident() < MEMORY:
        time.sleep(0.02)
    os._exit(1)


def _resident() -> int:
    """Bytes in use. On Linux, `ru_maxrss` would start from the parent's size."""
    import resource

    with contextlib.suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
