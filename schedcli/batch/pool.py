"""Worker processes on this machine.

The standard pools will not do: when a worker is killed, one of them hangs and the other fails every file. Here each
worker has its own pipe and one file at a time, so it is known which file a death costs.
"""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from schedcli.batch.stream import POLL_SECONDS
from schedcli.batch.work import Answer, BatchWork, answer, lost
from schedcli.model.clock import DEFAULT_WORKERS
from schedcli.read.source import read_bytes

_MOST_WATCHED = 60
"""Windows cannot wait on more than 63 pipes at once."""


@dataclass
class _Worker:
    process: BaseProcess
    pipe: Connection
    task: tuple[int, str] | None = None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Up to `jobs` workers, each started when there is first a file for it."""

    def __init__(self, work: BatchWork, jobs: int) -> None:
        self.work, self.jobs = work, jobs
        self.workers: list[_Worker] = []
        self.failed: list[tuple[int, Answer]] = []

    def has_room(self) -> bool:
        return len(self.failed) + sum(worker.task is not None for worker in self.workers) < self.jobs

    def start(self, position: int, file: str) -> None:
        for worker in [worker for worker in self.workers if worker.task is None and not worker.process.is_alive()]:
            self._bury(worker)
        try:
            worker = next((worker for worker in self.workers if worker.task is None), None) or self._hire()
        except OSError as error:
            self.failed.append((position, lost(file, f"no worker could be started: {error}; try fewer --jobs")))
            return
        worker.task = (position, file)
        with suppress(OSError):  # it has just died, which `finished` will find
            worker.pipe.send(file)

    def finished(self) -> list[tuple[int, Answer]]:
        done, self.failed = self.failed, []
        busy = [(worker, worker.task) for worker in self.workers if worker.task is not None]
        ready = _ready([worker.pipe for worker, _ in busy], 0 if done else POLL_SECONDS)
        for worker, (position, file) in busy:
            if worker.pipe in ready or not worker.process.is_alive():
                worker.task = None
                done.append((position, self._answer_of(worker, file)))
        return done

    def close(self) -> None:
        for worker in list(self.workers):
            self._bury(worker)

    def _answer_of(self, worker: _Worker, file: str) -> Answer:
        with suppress(EOFError, OSError):
            if worker.pipe.poll():
                received: Answer = worker.pipe.recv()
                return received
        worker.process.join(1)
        code = worker.process.exitcode or 0
        self._bury(worker)
        how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
        return lost(file, f"its worker {how}; run it again, with fewer --jobs if memory ran out")

    def _hire(self) -> _Worker:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self.work, theirs, DEFAULT_WORKERS if self.jobs == 1 else 1))
        with theirs, _ctrl_c_held():
            process.start()
            self.workers.append(_Worker(process, ours))
        return self.workers[-1]

    def _bury(self, worker: _Worker) -> None:
        """Workers write no files, so killing one loses nothing that is whole."""
        worker.process.kill()
        worker.process.join()
        worker.pipe.close()
        self.workers.remove(worker)


def _ready(pipes: list[Connection], seconds: float) -> list[object]:
    """Those that can be read. If there are too many to wait on, they are looked at in groups, after a short pause."""
    if len(pipes) <= _MOST_WATCHED:
        return list(wait(pipes, seconds))
    time.sleep(seconds / 50)
    return [pipe for at in range(0, len(pipes), _MOST_WATCHED) for pipe in wait(pipes[at : at + _MOST_WATCHED], 0)]


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. They inherit this mask, and so are deaf to it even as they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # its first start would clear the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(work: BatchWork, pipe: Connection, workers: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)  # standard output is the parent's, for JSON lines alone
    gc.set_threshold(100_000)
    with suppress(EOFError, OSError):
        while True:
            file = pipe.recv()
            pipe.send(answer(work, file, read_bytes, work.clock(workers)))


def _end_with_parent() -> None:
    """A parent that is killed outright cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
