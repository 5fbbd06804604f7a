"""`compare`, `why`, `frontier` and `export` at the command line."""

import csv
import io
import json
import signal
import time
from pathlib import Path

import jsonschema
import pytest

from benchmarks.plans import with_dependencies
from tests.cli.support import SAMPLES, run, start

WATER, THREE = SAMPLES / "water-network.yaml", SAMPLES / "three-activities.yaml"
ODD = ["[red]x", "=SUM(A1)", "<b>y</b>", "a|b\x1b[2J"]


def write(path, project):
    path.write_text(json.dumps(project))
    return path


@pytest.fixture
def odd(tmp_path):
    """Two versions of a project whose ids would be markup, a formula or an escape."""
    activities = [{"id": name, "name": name * 2, "effect": 9 - i, "cost": 5} for i, name in enumerate(ODD)]
    return [
        write(
            tmp_path / f"{budget}.json",
            {"activities": activities, "periods": [{"budget": budget, "q": 2}, {"budget": 5, "q": 1}]},
        )
        for budget in (10, 15)
    ]


@pytest.fixture
def hard(tmp_path):
    return write(tmp_path / "hard.json", with_dependencies("weak", 1))


def questions(first, second, activity):
    return {
        "compare": ["compare", first],
        "what-if": ["compare", first, second],
        "why": ["why", first, activity],
        "frontier": ["frontier", first],
    }


KINDS = list(questions("", "", ""))


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_works_and_text_stays_text(kind, odd, tmp_path):
    files = [tmp_path / f"answer{extension}" for extension in (".json", ".csv", ".md", ".xlsx", ".html")]
    done = run(*questions(*odd, ODD[3])[kind], *(word for file in files for word in ("-o", file)))
    assert done.code == 0
    assert "\x1b" not in done.out and "~" not in done.out
    assert max(map(len, done.out.splitlines())) <= 80
    jsonschema.validate(json.loads(files[0].read_text()), json.loads(run("schema", kind).out))
    assert not any(cell.startswith("=") for row in csv.reader(io.StringIO(files[1].read_text())) for cell in row)
    assert "<b>y" not in files[4].read_text()
    assert ("<svg" in files[4].read_text()) == (kind == "frontier")
    assert run(*questions(*odd, ODD[3])[kind], width=24).code == 0


@pytest.mark.parametrize("kind", KINDS)
def test_at_the_limit_unproved_figures_are_marked(kind, hard):
    words = [*questions(hard, hard, "a1")[kind], "--time-limit", 0.3]
    screen = run(*words)
    assert screen.code == 0 and "not proved" in " ".join(screen.out.split())
    data = run(*words, "--json").out
    jsonschema.validate(json.loads(data), json.loads(run("schema", kind).out))
    assert '"optimal"' not in data


@pytest.mark.parametrize("kind", KINDS)
def test_an_infeasible_project_exits_3(kind, tmp_path):
    path = write(tmp_path / "p.json", {"activities": [{"effect": 1, "cost": 9}], "periods": [{"budget": 1}]})
    words = [*questions(path, path, "1")[kind], "--require-all"]
    assert run(*words, "-o", tmp_path / "answer.html").code == 3
    jsonschema.validate(json.loads(run(*words, "--json").out), json.loads(run("schema", kind).out))


def test_compare_marks_other_rules_and_refusals():
    methods = {row["method"]: row for row in run("compare", THREE, "--json").json["methods"]}
    assert (methods["greedy"]["objective"], methods["greedy"]["different_rules"]) == (58, ["divisible"])
    assert methods["greedy"]["shortfall"] == methods["solve"]["objective"] - 58
    assert (methods["solve"]["status"], methods["solve"]["shortfall"]) == ("optimal", 0)
    assert "* greedy plays by other rules: every activity is divisible." in run("compare", THREE).out
    assert [row["status"] for row in run("compare", WATER, "--json").json["methods"]] == ["refused"] * 4 + ["optimal"]


def test_why_says_what_rules_a_period_out():
    choice = run("why", WATER, "link", "--json").json["choices"][0]
    assert (choice["status"], choice["ruled_out_by"]) == (
        "infeasible",
        ["wells comes after survey", "link requires wells"],
    )


def test_frontier_takes_a_range_and_gives_a_row_for_each_scale(odd):
    done = run("frontier", odd[0], "--from", "50%", "--to", 120, "--step", 50, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert [(row["percent"], row["objective"]) for row in rows] == [("50", "18"), ("100", "41"), ("120", "41")]
    assert "█" in run("frontier", odd[0]).out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["why", WATER, "towr"], "did you mean 'tower'"),
        (["frontier", WATER, "--from", 200], "--from"),
        (["frontier", WATER, "--step", 0], "--step"),
        (["frontier", WATER, "--step", "1e-9"], "at most 1,000 steps"),
        (["frontier", WATER, "--to", "-5"], "below zero"),
        (["compare", "-", "-"], "only once"),
        (["compare", "no-a.yaml", "no-b.yaml"], "no-b.yaml"),
        (["export", WATER], "--output"),
        (["export", WATER, "-o", "model.txt"], ".lp or .mps"),
        (["export", WATER, "-o", "no/such/model.lp"], "no folder"),
    ],
)
def test_bad_usage_is_refused_in_words(words, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run(*words)
    assert (done.code, done.out) == (2, "")
    assert said in done.err
    assert not list(tmp_path.iterdir())


def test_no_answer_is_written_over_an_input(odd):
    before = odd[1].read_bytes()
    assert run("compare", *odd, "-o", odd[1]).code == 2
    assert odd[1].read_bytes() == before


def test_export_writes_the_users_units_and_ids(tmp_path):
    done = run("export", WATER, "-o", tmp_path / "m.lp", "-o", tmp_path / "m.MPS")
    assert (done.code, done.out) == (0, "")
    assert "budget.money.2027: + 260 do.lagoon.2027 + 480 share.lead.2027" in (tmp_path / "m.lp").read_text()
    assert "limit  budget.crew.2030  16" in (tmp_path / "m.MPS").read_text()


def test_ctrl_c_prints_what_was_found(hard):
    with start("frontier", "-", "--json", "--time-limit", 600) as process:
        process.stdin.write(hard.read_bytes() + b" " * 2**20)  # more than a pipe holds, so it is running by now
        process.stdin.close()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        points = json.load(process.stdout)["points"]
        assert process.wait(60) == 130
    assert points[5]["status"] == "feasible"
    assert {point["status"] for point in points} <= {"feasible", "unknown"}


@pytest.mark.parametrize("question", [["why", "a"], ["frontier"], ["compare"], ["compare", "other.csv"]])
def test_each_question_says_what_was_read_from_a_table(question):
    Path("works.csv").write_text("id,effect,cost\na,5,3\nb,4,4\n")
    Path("other.csv").write_text("id,effect,cost\na,5,3\nb,4,6\n")
    asked = [question[0], "works.csv", *question[1:], "--budget", "5"]
    for format in ("table", "markdown"):
        assert "Read 2 activities asking for 7, from 'cost'." in run(*asked, "--format", format).out
    answer = run(*asked, "--json").json
    assert [each["read"]["asked"] for each in answer.get("versions", [answer])] == [7, 9][: 1 + ("other.csv" in asked)]
