"""A real Dask scheduler and two workers, all on loopback, in a folder that has none of the projects."""

import json
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from schedcli.batch import cluster
from tests.batch.support import batch, outcomes, parsed, until, write
from tests.cli.support import environment, run, start

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

# The first worker to get a file called slow* says who it is, and stays in it until its clock is stopped.
PRELOAD = """
import os, time
from pathlib import Path
from schedcli.batch import cluster

def dask_setup(worker):
    answer = cluster.answer

    def slowly(work, file, source, clock):
        mark = Path(Path(file).name + ".pid")
        if mark.name.startswith("slow") and not mark.exists():
            mark.write_text(str(os.getpid()))
            while not clock.interrupted:
                time.sleep(0.02)
            Path("stopped").touch()
        return answer(work, file, source, clock)

    cluster.answer = slowly
"""


@pytest.fixture
def launch(tmp_path):
    """Starts a Python command in the cluster's own folder. All that were started are ended afterwards."""
    (tmp_path / "far").mkdir()
    started = []

    def begin(*args):
        with (tmp_path / "far" / "log").open("ab") as log:
            settings = environment(DASK_TEMPORARY_DIRECTORY=str(tmp_path / "far"))
            command = [sys.executable, "-m", *args]
            started.append(subprocess.Popen(command, cwd=tmp_path / "far", env=settings, stdout=log, stderr=log))
        return started[-1]

    yield begin
    for process in started:
        process.kill()
        process.wait()


def content(name):
    with suppress(OSError):
        return Path("far", name).read_text()


def test_a_cluster_from_its_first_worker_to_its_end(launch, monkeypatch):
    scheduler = launch("dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", "scheduler.json")
    until(lambda: (content("scheduler.json") or "").rstrip().endswith("}"))
    address = json.loads(content("scheduler.json"))["address"]
    write("in/a.json", 1)
    write("in/slow.json", 2)
    write("in/table.json", activities="t.csv")
    Path("in/t.csv").write_bytes("Эффект;Затраты\n3;0,5\n".encode("cp1251"))
    write("in/without-table.json", activities="none.csv")

    with monkeypatch.context() as patch:
        patch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.2)
        empty = run("batch", "in", "--scheduler", address)
    assert (empty.code, "has no workers" in empty.err) == (2, True)

    with monkeypatch.context() as patch:  # a later Dask asks what this scheduler does not understand
        patch.setattr("distributed.versions.get_versions", lambda: {"packages": {"distributed": "2099.1.0"}})
        patch.setattr("distributed.Client", lambda: None)
        newer = run("batch", "in", "--scheduler", address)
    assert newer.code == 2 and "the scheduler has Dask" in newer.err and "this machine has 2099.1.0" in newer.err

    Path("far/slowly.py").write_text(PRELOAD)
    options = [*LOOPBACK, "--nthreads", "1", "--no-nanny", "--preload", "slowly.py"]
    workers = {process.pid: process for process in (launch("dask", "worker", address, *options) for _ in range(2))}
    until(lambda: content("log").count("Registered to") == 2)

    def begin(*args):
        batches.append(start("batch", *args, "--scheduler", address))
        return batches[-1]

    batches = []
    try:
        # A worker is killed in mid-run, and the other finishes its file.
        process = begin("in", "missing.json", "--out", "out")
        workers[int(until(lambda: content("slow.json.pid")))].kill()
        lines = parsed(process.communicate(timeout=60)[0].decode())
        assert [row[1:] for row in outcomes(lines)] == [(0, 1), (0, 2), (0, 3), (2, None), (2, None)]
        assert (process.returncode, lines) == (2, batch("in", "missing.json", "-j1")[1])
        assert "3 unchanged" in " ".join(batch("in", "--out", "out", "--resume", "-j1")[0].err.split())

        # The batch is killed, and its work on the cluster stops.
        write("slow-2.json")
        process = begin("slow-2.json")
        until(lambda: content("slow-2.json.pid"))
        process.kill()
        until(Path("far/stopped").exists)

        # The scheduler is killed, and every file still gets its line.
        write("slow-3.json")
        process = begin("slow-3.json", "in/a.json", "--jobs", 1)
        until(lambda: content("slow-3.json.pid"))
        scheduler.kill()
        out, err = process.communicate(timeout=60)
        assert outcomes(parsed(out.decode())) == [("slow-3.json", 4, None), ("in/a.json", 4, None)]
        assert b"was lost" in err and b"Traceback" not in err, err.decode()
    finally:
        for process in batches:
            process.kill()
            process.communicate()


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch, listens):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    write("p.json")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listens:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        done = run("batch", "p.json", "--scheduler", address)
    assert (done.code, done.out) == (2, "")
    assert f"no Dask scheduler answered at {address}" in done.err


def test_without_dask_the_error_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    write("p.json")
    done = run("batch", "p.json", "--scheduler", "")
    assert (done.code, 'pip install ".[cluster]"' in done.err) == (2, True)
