"""HiGHS in a process of its own, for runs that are large, have no limit on work, or go on beside other work.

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
from dataclasses import fields, replace
from importlib import import_module
from typing import IO, Self

from schedcli.model.clock import Clock
from schedcli.solvers.common.highs import Arrays, Findings, Task, Watcher, run
from schedcli.system import python_command, resident_memory

SMALL = 12_000
"""With no more coefficients than this, each of HiGHS's steps is short."""

MEMORY = 550 * 2**20
"""The bytes at which the process gives up, leaving its findings so far."""

_GREETING = b"schedcli findings\n"


def ask_highs(task: Task, clock: Clock, watch: Watcher | None = None) -> Findings:
    """Run the task until it ends or the clock does. Where it runs makes no difference to what it finds."""
    if clock.expired:
        return Findings()
    bounded = task.nodes is not None or not task.arrays.integer.any()
    watch = watch or (lambda _: clock.expired)
    if bounded and len(task.arrays.index) <= SMALL:
        return run(task, clock.remaining, watch)
    with Background(task) as background:
        return background.wait(clock, watch)


class Background:
    """A task under way. Leaving the `with` block ends it."""

    def __init__(self, task: Task) -> None:
        self.task, self.latest = task, Findings()
        self._child: subprocess.Popen[bytes] | None = None
        self._start()

    def _start(self) -> None:
        with contextlib.suppress(OSError):  # an embedded Python, or no more processes allowed
            self._child = subprocess.Popen(
                python_command(__name__, "serve"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is ours to handle
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._listener = threading.Thread(
                target=self._converse, args=(self._child.stdin, self._child.stdout), daemon=True
            )
            self._listener.start()

    @property
    def ended(self) -> bool:
        return self._child is not None and not self._listener.is_alive()

    def pause(self) -> None:
        """Free its core, keeping what it has found. The next `wait` starts it afresh."""
        if not self.ended:
            self.__exit__()
            self._child = None

    def wait(self, clock: Clock, watch: Watcher) -> Findings:
        """Until it ends, or `watch` says to stop waiting. If no process can be started, it runs now, in this one."""
        if self._child is None and not watch(self.latest):
            self._start()
        if self._child is None:
            return self.latest if watch(self.latest) else run(self.task, clock.remaining, watch)
        while not self.ended and not watch(self.latest):
            self._listener.join(0.02)
        return replace(self.latest, lost=True) if self.ended and self._child.wait() else self.latest

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._child is not None:
            self._child.kill()
            self._listener.join()
            with contextlib.suppress(OSError, ValueError):
                self._child.communicate()

    def _converse(self, send: IO[bytes], receive: IO[bytes]) -> None:
        plain = Arrays(
            *(getattr(self.task.arrays, each.name) for each in fields(Arrays))
        )  # a subclass needs more imports
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(replace(self.task, arrays=plain), send)
            send.flush()
            while receive.readline() not in (_GREETING, b""):  # Python's own start-up may have printed something
                pass
            while True:
                self.latest = pickle.load(receive)


def serve() -> None:
    """The other end: read one task, and write the findings whenever they change."""
    sys.stdout.flush()
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not reach the channel
    channel.write(b"\n" + _GREETING)
    task = pickle.load(sys.stdin.buffer)
    import_module("highspy")  # on Windows, loading a library can hang while another thread waits on standard input
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    sent_value, sent_at = None, 0.0

    def send(found: Findings, *, always: bool = False) -> bool:
        nonlocal sent_value, sent_at
        if always or found.value != sent_value or time.monotonic() > sent_at + 0.1:
            sent_value, sent_at = found.value, time.monotonic()
            pickle.dump(replace(found), channel)
            channel.flush()
        if resident_memory() > MEMORY:
            os._exit(1)
        return False

    send(run(task, float("inf"), send), always=True)
    os._exit(0)


def _leave_with_parent() -> None:
    """Standard input ends when the parent does, even one that was killed outright."""
    os.read(0, 1)
    os._exit(1)
