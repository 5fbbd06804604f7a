"""A job in a process of its own, which puts a second core to use.

HiGHS can spend many seconds in one step without looking at the time, and its tree can grow without end. Only a process
can be stopped at once, so that is also what holds the time limit, Ctrl-C and the cap on memory for a long run.

The job's clock runs on work, and each message is stamped with the work done so far. So the job says the same things
at the same stamps on any machine, and a caller who goes by the stamps does not depend on which process was quicker.
"""

import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from importlib import import_module
from typing import IO, Generic, Self, TypeVar

from schedcli.model.clock import SECOND, Clock, OutOfTime
from schedcli.system import python_command, resident_memory

MEMORY = 420 * 2**20
"""The bytes at which the process gives up. With its parent, a city's programme then stays under 600 MB."""

HEARTBEAT = 20_000
"""The work after which the job says how far it is, even with nothing new to tell."""

_GREETING = b"schedcli partner\n"
_POLL = 0.02

Message = TypeVar("Message")
Job = Callable[[Clock, Callable[[Message], None]], None]
"""It is given a clock and a function to send messages with. It must be fit for `pickle`, and may raise `OutOfTime`."""


class Partner(Generic[Message]):
    """A job under way, with the gap of `clock` and as much work as that has left. Leaving the `with` block ends it.

    If the clock has only one worker, the job runs only while its caller waits for it.
    """

    def __init__(self, job: Job[Message], clock: Clock) -> None:
        self.messages: list[tuple[float, Message]] = []
        """Each with its stamp."""
        self.heard = 0.0
        """Every message with a lower stamp has arrived."""
        self.finished = False
        self._job, self._clock, self._work = job, clock, clock.work_left
        self._child: subprocess.Popen[bytes] | None = None
        self._allowed, self._tried = 0.0, False
        self._news = threading.Event()
        if clock.workers > 1:
            self._allow(math.inf)

    @property
    def lost(self) -> bool:
        """Whether it ran out of memory, or its process died. What it had said by then still stands."""
        return self._child is not None and not self._listener.is_alive() and not self.finished

    def has_passed(self, work: float) -> bool:
        """Whether all that it will ever say up to this stamp has arrived."""
        return self.heard > work or self.finished or self.lost

    def wait(self, work: float = math.inf, enough: Callable[[], bool] = lambda: False) -> None:
        """Until it has passed this stamp, the real time is up, or there is `enough`.

        If no process can be started, a wait with no stamp runs the job here, and any other wait returns at once.
        """
        if work < 0 or self.has_passed(work) or self._clock.seconds_left <= 0:
            return
        self._allow(work)
        if self._child is None:
            if work == math.inf:
                self._run_here()
            return
        while not self.has_passed(work) and not enough() and self._clock.seconds_left > 0:
            self._news.wait(_POLL)
            self._news.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._child is not None:
            self._child.kill()
            self._listener.join()
            with contextlib.suppress(OSError, ValueError):
                self._child.communicate()

    def _allow(self, work: float) -> None:
        """Let the job run until it has done this much."""
        if not self._tried:
            self._tried, self._allowed = True, work
            self._start()
        elif self._child is not None and self._child.stdin is not None and work > self._allowed:
            self._allowed = work
            while not self._greeted.wait(_POLL) and self._listener.is_alive():  # the job itself is sent first
                pass
            with contextlib.suppress(OSError):
                self._child.stdin.write(pickle.dumps(work))
                self._child.stdin.flush()

    def _start(self) -> None:
        order = pickle.dumps((self._job, self._clock.gap, self._work, self._allowed))
        with contextlib.suppress(OSError):  # an embedded Python, or no more processes allowed
            child = subprocess.Popen(
                python_command(__name__, "serve"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is ours to handle
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._greeted = threading.Event()
            self._listener = threading.Thread(target=self._listen, args=(order, child.stdin, child.stdout), daemon=True)
            self._listener.start()
            self._child = child

    def _listen(self, order: bytes, send: IO[bytes], receive: IO[bytes]) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            send.write(order)
            send.flush()
            self._greeted.set()
            while receive.readline() not in (_GREETING, b""):  # Python's own start-up may have printed something
                pass
            while not self.finished:
                stamp, messages, finished = pickle.load(receive)
                self.messages += [(stamp, message) for message in messages]
                self.heard, self.finished = stamp, finished
                self._news.set()
        self._news.set()

    def _run_here(self) -> None:
        clock, before = self._clock, self._clock.spent
        with contextlib.suppress(OutOfTime):
            self._job(clock.part(math.inf), lambda message: self.messages.append((clock.spent - before, message)))
        self.heard, self.finished = clock.spent - before, True


class _Line:
    """The job's end of the pipes."""

    def __init__(self, channel: IO[bytes], allowed: float) -> None:
        self.channel, self.allowed, self.said_at = channel, allowed, 0.0
        self.changed = threading.Condition()

    def say(self, stamp: float, *messages: object, finished: bool = False) -> None:
        self.said_at = stamp
        pickle.dump((stamp, messages, finished), self.channel)
        self.channel.flush()

    def beat(self, stamp: float) -> None:
        """Say how far the job is, if that is due, and wait for leave to go further."""
        if stamp > min(self.said_at + HEARTBEAT, self.allowed):
            self.say(stamp)
            with self.changed:
                self.changed.wait_for(lambda: stamp <= self.allowed)

    def listen(self) -> None:
        """Standard input ends when the parent does, even one that was killed outright."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                allowed = pickle.load(sys.stdin.buffer)
                with self.changed:
                    self.allowed = allowed
                    self.changed.notify_all()
        os._exit(1)


class _BeatingClock(Clock):
    line: _Line

    def spend(self, work: float) -> None:
        super().spend(work)
        self.line.beat(self.spent)


def serve() -> None:
    """The other end: read one job, and run it."""
    sys.stdout.flush()
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not reach the channel
    channel.write(b"\n" + _GREETING)
    job, gap, work, allowed = pickle.load(sys.stdin.buffer)
    import_module("highspy")  # on Windows, loading a library can hang while another thread waits on standard input
    clock = _BeatingClock(math.inf, gap, workers=1, work_limit=work / SECOND)
    clock.line = line = _Line(channel, allowed)
    for watcher in (line.listen, _watch_memory):
        threading.Thread(target=watcher, daemon=True).start()
    with contextlib.suppress(OutOfTime):
        job(clock, lambda message: line.say(clock.spent, message))
    line.say(clock.spent, finished=True)
    os._exit(0)


def _watch_memory() -> None:
    while resident_memory() <= MEMORY:
        time.sleep(_POLL)
    os._exit(1)
