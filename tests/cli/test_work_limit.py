"""`--work-limit`: the same answer however fast the machine is."""

import json
import math
import time
from itertools import count
from pathlib import Path

import pytest

import schedcli
from benchmarks.families import generate
from schedcli.cli.running import progress_text
from schedcli.model.clock import SECOND, Clock, OutOfTime, Progress
from tests.cli.support import run

HARD = generate("cents", 60, 10, rate=0.01) | {"cost_range": ["90%", "150%"]}
LIMIT = ("--work-limit", "0.05")


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(HARD))
    (tmp_path / "plan.csv").write_text("activity,period\na2,1\n")


def slow_down(monkeypatch):
    """Every look at the system's time finds it a minute later."""
    minutes = count(time.monotonic(), 60)
    monkeypatch.setattr("schedcli.model.clock.time", type("Slow", (), {"monotonic": lambda: next(minutes)}))


@pytest.mark.parametrize(
    "command",
    [
        "solve hard.json",
        "solve hard.json --confidence 90%",
        "mixed hard.json",
        "multiperiod hard.json --no-require-all",
        "check hard.json plan.csv",
        "why hard.json a1",
        "frontier hard.json --from 80 --to 100",
        "rank hard.json --scale 80% --scale 100%",
        "compare hard.json",
        "replan hard.json plan.csv",
        "risk hard.json --trials 1000000",
    ],
)
def test_a_slow_machine_gives_the_same_bytes(command, monkeypatch):
    first = run(*command.split(), *LIMIT, "--json")
    slow_down(monkeypatch)
    assert first.code == 0
    assert run(*command.split(), *LIMIT, "--json").out == first.out


def test_the_files_that_are_written_do_not_change_the_plan():
    assert run("solve", "hard.json", *LIMIT, "-o", "a.xlsx").out == run("solve", "hard.json", *LIMIT).out


@pytest.mark.parametrize(
    ("limits", "advice"),
    [(LIMIT, "a higher --work-limit"), (("--work-limit", "1000", "--time-limit", "0"), "a longer --time-limit")],
)
def test_the_note_names_the_limit_that_stopped_the_run(limits, advice):
    assert advice in run("solve", "hard.json", *limits).err


def test_a_question_that_is_cut_off_says_that_it_cannot_be_repeated():
    assert "another run" in run("why", "hard.json", "a1", "--work-limit", "1000", "--time-limit", "0").err


@pytest.mark.parametrize("wrong", ["-1", "5%", "much"])
def test_a_limit_that_is_no_amount_is_refused(wrong):
    done = run("solve", "hard.json", "--work-limit", wrong)
    assert done.code == 2 and "--work-limit" in done.err


def test_batch_gives_what_solve_gives_and_resumes_only_under_the_same_limit():
    def batch(*limits):
        return run("batch", "hard.json", "--out", "results", "--resume", *limits)

    assert json.loads(batch(*LIMIT).out)["result"] == json.loads(run("solve", "hard.json", *LIMIT, "--json").out)
    assert "1 unchanged" in batch(*LIMIT).err
    assert "unchanged" not in batch("--work-limit", "0.04").err
    assert len(list(Path("results").glob("*.json"))) == 1


def test_only_a_time_limit_that_was_given_cuts_off_a_work_limit():
    assert Clock(work_limit=1).seconds_left == math.inf
    assert Clock(10, work_limit=1).seconds_left <= 10
    with pytest.raises(schedcli.InputError, match="work_limit"):
        schedcli.solve(schedcli.from_dict(HARD), work_limit=math.nan)


def test_parts_and_grace_are_measured_in_work_and_looking_costs_none():
    clock = Clock(work_limit=2)
    part = clock.part(0.5)
    part.spend(0.5 * SECOND)
    assert (part.expired, clock.remaining, clock.work_left, clock.spent) == (True, 1.5, 1.5 * SECOND, 0.5 * SECOND)
    assert (part.with_grace(0.25).remaining, clock.with_grace(0.25).remaining) == (0.25, 1.5)
    with pytest.raises(OutOfTime):
        for step in count():
            clock.pace(step)


@pytest.mark.parametrize(
    ("width", "text"),
    [
        (99, "3.2 s, 75% of the work left  budget 70%, 3 of 11  best 9,900,000  gap 1%  Ctrl-C stops"),
        (60, "3.2 s  budget 70%, 3 of 11  best 9,900,000  gap 1%"),
        (44, "3.2 s  budget 70%...  best 9,900,000  gap 1%"),
        (9, "3.2 s"),
    ],
)
def test_the_progress_line_keeps_the_task_and_the_figures_longest(width, text):
    clock = Clock(work_limit=4)
    clock.spend(SECOND)
    assert progress_text(Progress(3.2, 9.9e6, 1e7, "budget 70%, 3 of 11"), clock, width) == text


def test_a_search_under_a_work_limit_has_one_thread_for_its_sums_and_gives_the_others_back(monkeypatch):
    pools = pytest.importorskip("threadpoolctl")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")

    def threads():
        return max(pool["num_threads"] for pool in pools.threadpool_info() if pool["user_api"] == "blas")

    with pools.threadpool_limits(2, "blas"):
        seen = set()
        clock = Clock(work_limit=0.01, on_progress=lambda _: seen.add(threads()))
        schedcli.solve(schedcli.from_dict(HARD), clock=clock)
        assert (seen, threads()) == ({1}, 2)
