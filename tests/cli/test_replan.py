"""`replan` at the command line."""

import json
import signal
import time
from pathlib import Path

import jsonschema
import pytest

from benchmarks.families import generate
from tests.cli.support import project_file, run, start

ODD = "<b>=x\x1b[2J"


@pytest.fixture
def files():
    """The dam now costs more than its period's budget, and there is a new activity."""
    rows = [("dam", 9, 12), ("road", 8, 10), (ODD, 7, 5)]
    Path("old.csv").write_text("activity,period\ndam,1\nroad,2\ngone,2\n")
    activities = [{"id": name, "effect": effect, "cost": cost} for name, effect, cost in rows]
    return project_file(activities, [10, 17], [2, 1]), "old.csv"


def test_every_format_tells_the_changes_and_the_trade_off(files):
    outputs = [Path(f"new{extension}") for extension in (".json", ".csv", ".md", ".xlsx", ".html")]
    done = run("replan", *files, *(word for path in outputs for word in ("-o", path)))
    assert done.code == 0 and "\x1b" not in done.out and max(map(len, done.out.splitlines())) <= 80
    for said in ("period 1 is over budget by 2", "Move dam from 1 to 2", "█", "no fewer", "at most 3 changes", "gone"):
        assert said in " ".join(done.out.split())
    data = json.loads(outputs[0].read_text())
    for kind in ("replan", "result"):
        jsonschema.validate(data, json.loads(run("schema", kind).out))
    assert [(row["changes"], row["objective"]) for row in data["trade_off"]] == [(1, 8), (2, 25), (3, 32)]
    page = outputs[4].read_text()
    assert "What each change wins back" in page and "<b>=x" not in page
    assert "Move dam from 1 to 2" in outputs[2].read_text()
    assert "Move dam from 1 to 2." in run("replan", *files, "--format", "csv").err
    assert run("replan", *files, width=24).code == 0


def test_check_reads_the_result_under_its_own_question(files):
    for options in (["--max-changes", 1], ["--frozen", 1]):
        assert run("replan", *files, *options, "-o", "new.json").code == 0
        report = run("check", files[0], "new.json", "--json")
        assert (report.code, report.json["false_claims"]) == (0, [])
    assert "In the frozen work, period 1 is over budget by 2." in report.json["notes"]


def test_too_few_changes_exit_3_with_the_number_that_would_do_and_gates_exit_1(files):
    done = run("replan", *files, "--max-changes", 0, "--json", "-o", "new.html")
    assert (done.code, done.json["changes_needed"]) == (3, {"changes": 1, "proved": True})
    assert "Try --max-changes 1" in done.json["notes"][0]
    assert run("replan", *files, "--max-changes", 1, "--min-objective", 9).code == 1


def test_a_bare_table_is_a_project(files):
    Path("works.csv").write_text("id,effect,cost\ndam,9,12\nroad,8,10\n")
    assert run("replan", "works.csv", files[1], "--budget", 12, "--budget", 10, "--json").json["changes"] == []


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--frozen", 7], "--frozen"),
        (["--within", 5], "such as 0.02 or 2%"),
        (["--max-changes", -1], "--max-changes"),
        (["--within", "1%", "--max-changes", 2], "keep one"),
        (["-o", "old.csv"], "old.csv"),
    ],
)
def test_bad_usage_is_refused_in_words(files, options, said):
    done = run("replan", *files, *options)
    assert (done.code, done.out) == (2, "") and said in done.err


def test_ctrl_c_prints_the_best_so_far():
    Path("old.csv").write_text("activity,period\na1,1\n")
    with start("replan", "-", "old.csv", "--json", "--time-limit", 600) as process:
        process.stdin.write(json.dumps(generate("weak", 300, 10)).encode() + b" " * 2**20)  # more than a pipe holds
        process.stdin.close()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
        assert process.wait(60) == 130
    assert result["objective"] is not None and not result["fewest_proved"]
