"""Workers on a Dask cluster. A project travels with its files, so they need no shared disk."""

import asyncio
import logging
import os
import queue
import re
import threading
import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from schedcli.batch.stream import POLL_SECONDS
from schedcli.batch.work import Answer, BatchWork, answer, lost, refused
from schedcli.model.errors import InputError, Problem
from schedcli.read.project import table_of
from schedcli.read.source import read_bytes
from schedcli.version import __version__

CONNECT_SECONDS = 3.0
FIRST_WORKER_SECONDS = 10.0
DESERTED_SECONDS = 60.0
"""How long a cluster may be without any worker in mid-run: long enough for one to be restarted."""
_CENSUS_SECONDS = 1.0
_INLINE = re.compile(rb"""(?m)(?:^|[{,])[ \t]*["']?activities["']?\s*:\s*(?:\[\s*\{|-\s)""")

Files = Mapping[str, bytes | InputError]


class Cluster:
    """Dask gives the file of a worker that dies to another, so a death costs a file only if that file causes it."""

    def __init__(self, work: BatchWork, address: str, jobs: int | None) -> None:
        self.work, self.address, self.jobs = work, address, jobs
        self.running: dict[Any, tuple[int, str]] = {}
        self.done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.failed: list[tuple[int, Answer]] = []
        self.collapse: str | None = None
        """Why no more can be done on this cluster."""
        self.mismatch: str | None = None
        """How the cluster's Dask or Python differs from ours. It may still work, so this only explains a fault."""
        self.client = self._connect()
        try:
            self.threads = self._first_workers()
        except BaseException:
            self.close()
            raise
        self.counted = self.staffed = time.monotonic()

    def has_room(self) -> bool:
        """A second file for each thread hides the trip over the network."""
        return len(self.running) + len(self.failed) < (self.jobs or 2 * max(1, self.threads))

    def start(self, position: int, file: str) -> None:
        if self.collapse:
            self.failed.append((position, lost(file, self.collapse)))
            return
        try:
            task = partial(_answer_remotely, self.work, file, _files_of(file, self.work), __version__)
            with warnings.catch_warnings(action="ignore"):  # Dask advises against sending large data
                future = self.client.submit(task, key=f"schedcli-{os.urandom(12).hex()}")
        except InputError as error:
            self.failed.append((position, refused(file, error)))
        except Exception:
            self.collapse = self._gone()
            self.failed.append((position, lost(file, self.collapse)))
        else:
            self.running[future] = (position, file)
            future.add_done_callback(self.done.put)

    def finished(self) -> list[tuple[int, Answer]]:
        done, self.failed = self.failed, []
        with suppress(queue.Empty):
            future = self.done.get(timeout=0 if done else POLL_SECONDS)
            if future in self.running:
                position, file = self.running.pop(future)
                done.append((position, self._answer_of(future, file)))
        if not self.collapse and time.monotonic() > self.counted + _CENSUS_SECONDS:
            self._count_workers()
        if self.collapse:
            done += [(position, lost(file, self.collapse)) for position, file in self.running.values()]
            self.running.clear()
        return done

    def close(self) -> None:
        """The scheduler cancels the work of a client that has left."""
        with suppress(Exception):
            self.client.close(timeout=CONNECT_SECONDS)

    def _connect(self) -> Any:
        try:
            import distributed
        except ImportError:
            raise _refusal('this needs Dask; in the folder of schedcli, run: pip install ".[cluster]"') from None
        for name in ("distributed", "distributed.client"):  # they log tracebacks for what we report in words
            logging.getLogger(name).handlers = [logging.NullHandler()]
        client: Any = distributed.Client
        try:
            if not self.address.strip():
                raise ValueError("the address is empty")
            self.mismatch = _mismatch(
                distributed.versions.get_versions(), asyncio.run(_greet(distributed, self.address))
            )
            with warnings.catch_warnings(action="ignore"):  # its table of every version that differs
                return client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (ValueError, TypeError) as error:
            reason = f"{self.address!r} cannot be used ({error}); write tcp://HOST:PORT"
        except Exception:
            reason = (
                f"no Dask scheduler answered at {self.address} within {CONNECT_SECONDS:g} s; "
                "check the address, or start one with `dask scheduler`"
            )
        raise _refusal(self.mismatch or reason)

    def _first_workers(self) -> int:
        try:
            self.client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
            return int(sum(self.client.nthreads().values()))
        except Exception:
            message = f"the scheduler has no workers; start one, with its version of Dask: `dask worker {self.address}`"
            raise _refusal(self.mismatch or message) from None

    def _count_workers(self) -> None:
        """Dask would wait for ever for a scheduler or a worker to come back."""
        try:
            if self.client.status != "running":
                raise ConnectionError
            threads = self.client.sync(self.client.scheduler.ncores, callback_timeout=DESERTED_SECONDS)
            self.threads = sum(threads.values())
        except Exception:
            self.collapse = self._gone()
        self.counted = time.monotonic()
        self.staffed = self.counted if self.threads else self.staffed
        if self.counted > self.staffed + DESERTED_SECONDS:
            self.collapse = f"the cluster has had no worker for {DESERTED_SECONDS:g} s; start one, and run it again"

    def _answer_of(self, future: Any, file: str) -> Answer:
        from distributed import KilledWorker

        try:
            received: Answer = future.result(timeout=DESERTED_SECONDS)
        except KilledWorker:
            return lost(file, "every worker that took it died; give them more memory, and run it again")
        except Exception as error:
            if future.cancelled():
                return lost(file, self._gone())
            advice = self.mismatch or f"the scheduler and every worker need schedcli {__version__}"
            return lost(file, f"the cluster could not run it ({type(error).__name__}: {error}); {advice}")
        return received

    def _gone(self) -> str:
        if self.mismatch:
            return f"the scheduler broke off, most likely because {self.mismatch}"
        return f"the connection to the scheduler at {self.address} was lost; run it again"


async def _greet(distributed: Any, address: str) -> dict[str, Any]:
    """The versions on the scheduler and on each worker, asked in a way that all versions of Dask understand.

    A client's own timeout ends once a port accepts it. It would wait for ever on one that is not a scheduler's.
    """
    arguments = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=arguments) as peer:
        async with asyncio.timeout(CONNECT_SECONDS):
            if (await peer.identity())["type"] != "Scheduler":
                raise ConnectionError
            versions = {"the scheduler": await peer.versions()}
        with suppress(Exception):  # a busy worker may not answer in time
            async with asyncio.timeout(CONNECT_SECONDS):
                workers = await peer.broadcast(msg={"op": "versions"}, on_error="ignore")
            versions |= {f"the worker at {place}": found for place, found in workers.items()}
    return versions


def _mismatch(ours: Mapping[str, Any], others: Mapping[str, Any]) -> str | None:
    """The first difference that matters. Of Python's version, only the first two numbers do."""
    for who, theirs in others.items():
        for name, package, numbers in (("Dask", "distributed", 3), ("Python", "python", 2)):
            here, there = (".".join(str(v["packages"].get(package)).split(".")[:numbers]) for v in (ours, theirs))
            if here != there:
                return f"{who} has {name} {there} and this machine has {here}; install the same version on all of them"
    return None


def _files_of(file: str, work: BatchWork) -> Files:
    """The project and the table that it names. One that plainly lists its activities is not parsed twice."""
    data = read_bytes(file)
    files: dict[str, bytes | InputError] = {file: data}
    plainly_listed = len(data) > 10_000 and _INLINE.search(data)
    if not plainly_listed and (table := table_of(file, data, work.reading.get("encoding"))):
        try:
            files[table] = read_bytes(table)
        except InputError as error:
            files[table] = error
    return files


def _answer_remotely(work: BatchWork, file: str, files: Files, version: str) -> Answer:
    """Runs on a worker. Dask cannot stop a thread, so the search's clock is stopped if the task is cancelled."""
    from distributed import get_worker

    if version != __version__:
        return lost(file, f"its worker has schedcli {__version__}, not {version}; install the same on all")

    def source(path: str) -> bytes:
        found = files.get(path, InputError([Problem("this file was not sent to the cluster", path)]))
        if isinstance(found, InputError):
            raise found
        return found

    worker, clock, ended = get_worker(), work.clock(), threading.Event()
    task = worker.state.tasks.get(worker.get_current_task())

    def watch() -> None:
        while task is not None and not ended.wait(POLL_SECONDS):
            if task.state == "cancelled":
                clock.interrupt()

    threading.Thread(target=watch, daemon=True).start()
    try:
        made = answer(work, file, source, clock)
    finally:
        ended.set()
    return lost(file, "the cluster cancelled it; run it again") if clock.interrupted else made


def _refusal(message: str) -> InputError:
    return InputError([Problem(message, field="--scheduler")])
