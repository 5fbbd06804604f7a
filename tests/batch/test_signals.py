"""Real processes. A project whose table is a named pipe holds its worker for as long as the test likes."""

import json
import os
import signal
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.batch.support import batch, outcomes, parsed, until, write
from tests.cli.support import start

pytestmark = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs POSIX signals and named pipes")


@pytest.fixture
def stuck():
    """Starts a batch of a, b and c, and returns it with its descendants once a worker is stuck in b."""
    write("a.json", 1)
    write("b.json", activities="pipe.csv")
    write("c.json", 3)
    os.mkfifo("pipe.csv")
    started, pipes = [], []

    def opened():
        with suppress(OSError):
            pipes.append(os.open("pipe.csv", os.O_WRONLY | os.O_NONBLOCK))
        return pipes

    def begin(jobs):
        process = start("batch", ".", "--method", "greedy", "--out", "out", "--jobs", jobs, start_new_session=True)
        started.append(psutil.Process(process.pid))
        until(opened)
        started.extend(started[0].children(recursive=True))
        return process, started[1:]

    yield begin
    for each in started:
        with suppress(psutil.NoSuchProcess):
            each.kill()
    for pipe in pipes:
        os.close(pipe)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_killed_worker_costs_its_one_file(stuck):
    process, children = stuck(jobs=1)
    first = process.stdout.readline()
    (worker,) = [child for child in children if "spawn_main" in " ".join(child.cmdline())]
    worker.kill()
    lines = parsed((first + process.stdout.read()).decode())
    process.communicate(timeout=60)
    assert outcomes(lines) == [("./a.json", 0, 1), ("./b.json", 4, None), ("./c.json", 0, 3)]
    assert (process.returncode, "killed" in lines[1]["errors"][0]["message"]) == (4, True)


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_no_worker_outlives_the_batch_and_its_results_can_be_resumed(stuck, how):
    process, children = stuck(jobs=2)
    until(lambda: len(list(Path("out/.resume").glob("[!.]*"))) == 2)
    if how == "Ctrl-C":
        os.killpg(process.pid, signal.SIGINT)
    else:
        process.kill()
    out, err = process.communicate(timeout=60)
    until(lambda: all(map(is_gone, children)))
    assert b"Traceback" not in err
    if how == "Ctrl-C":
        assert (process.returncode, outcomes(parsed(out.decode()))) == (130, [("./a.json", 0, 1), ("./c.json", 0, 3)])
        assert b"1 not finished" in err
    assert sorted(json.loads(path.read_text())["objective"] for path in Path("out").glob("*.json")) == [1, 3]

    write("b.json", 2)
    done, lines = batch(".", "--method", "greedy", "--out", "out", "--resume")
    assert ([line["result"]["objective"] for line in lines], "2 unchanged" in done.err) == ([1, 2, 3], True)


def test_a_closed_pipe_ends_it_quietly():
    write("a.json")
    process = start("batch", "a.json", "a.json", "--method", "greedy", "-j1")
    process.stdout.close()
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 0)
