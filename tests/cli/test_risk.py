"""`risk` and `--confidence` on the command line."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from schedcli.batch.store import Store
from schedcli.batch.work import BatchWork
from schedcli.model.clock import Clock
from tests.cli.support import project_file, run

RANGE = ("--cost-range", "90%:150%")


@pytest.fixture
def project():
    """At the stated costs, the best plan overruns three times in ten."""
    return project_file([{"id": "=a<b>", "effect": 5, "cost": 100}, (1, 60)], [120])


def valid(kind, done):
    checker, answer = Draft202012Validator(json.loads(run("schema", kind).out)), json.loads(done.out)
    checker.validate(answer)
    return answer


def test_the_json_has_its_schema_and_a_mapping_for_several_resources():
    path = project_file([(5, {"money": 100, "crew": 1})], [{"money": 120, "crew": 2}])
    answer = valid("risk", run("risk", path, *RANGE, "--effect-range", "50%:100%", "--trials", 5000, "--json"))
    (period,) = answer["periods"]
    assert (answer["trials"], period["reserve"]["crew"], set(period["spend"]["p90"])) == (5000, 0, {"money", "crew"})
    assert period["overrun_chance"] == pytest.approx(0.3, abs=0.025)
    assert answer["objective"]["p10"] < answer["objective"]["p90"] < 5


def test_every_format_gives_the_chance(project):
    files = ["r.md", "r.csv", "r.html", "r.xlsx"]
    done = run("risk", project, *RANGE, *(word for name in files for word in ("-o", name)))
    verdict = done.out.splitlines()[-1]
    assert (done.code, verdict) == (0, "The chance of an overrun is 30%.")
    page = Path("r.html").read_text()
    assert verdict in Path("r.md").read_text()
    assert verdict in page and "<svg" in page and "<b>" not in page
    assert Path("r.csv").read_text().splitlines()[1].startswith("1,0.")
    assert Path("r.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(("most", "code"), [("25%", 1), ("0.35", 0), ("35", 2)])
def test_the_gate(project, most, code):
    done = run("risk", project, *RANGE, "--max-overrun-chance", most)
    assert (done.code, "--max-overrun-chance" in done.err) == (code, bool(code))


def test_a_plan_that_breaks_a_rule_is_said_to(project):
    Path("plan.csv").write_text("activity,period\n=a<b>,1\n2,1\n")
    assert "breaks 1 rule: period 1 is over budget by 40" in run("risk", project, "plan.csv", *RANGE, width=200).out


def test_with_no_schedule_there_are_no_trials(project):
    done = run("risk", project, *RANGE, "--require-all", "--json", "-o", "r.md")
    assert (done.code, valid("risk", done)["trials"]) == (3, 0)
    run("solve", project, "--require-all", "-o", "none.json")
    assert run("risk", project, "none.json", *RANGE, "--max-overrun-chance", "10%").code == 2
    assert "proved infeasible" in run("risk", project, *RANGE, "--require-all").out


@pytest.mark.parametrize("args", [["risk"], ["solve", "--confidence", "90%", "--effect-range", "90%:110%"]])
def test_no_range_is_an_input_error(project, args):
    done = run(*args, project)
    assert done.code == 2
    assert project in done.err and "--cost-range 90%:150%" in done.err


def test_ctrl_c_prints_the_trials_so_far(project, monkeypatch):
    monkeypatch.setattr(Clock, "interrupted", True)
    done = run("risk", project, *RANGE, "--trials", 900_000, "--json")
    assert done.code == 130
    assert 100 <= done.json["trials"] < 900_000


def test_a_confident_result_is_an_ordinary_one_that_check_and_risk_accept(project):
    done = run("solve", project, *RANGE, "--confidence", "90%", "--json", "-o", "plan.json", "-o", "plan.md")
    result = valid("result", done)
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 1, 1)
    assert (result["confidence"]["plain_objective"], result["confidence"]["cost"]) == (5, 4)
    assert "costs 4 (80%)" in Path("plan.md").read_text()
    checked = run("check", project, "plan.json", width=200)
    assert checked.code == 0
    assert "confidence of 90%" in checked.out
    assert run("risk", project, "plan.json", *RANGE, "--max-overrun-chance", 0).code == 0
    Path("plan.json").write_text(json.dumps(result | {"objective": 2}))
    assert run("check", project, "plan.json").code == 1


def test_batch_takes_a_confidence_and_would_not_resume_from_another(project):
    line = run("batch", project, *RANGE, "--confidence", "90%", "--jobs", 1).json["result"]
    assert (line["objective"], line["confidence"]["level"]) == (1, Fraction(9, 10))
    assert (
        len({Store("out", BatchWork(confidence=level), resume=True).options for level in (None, Fraction(1, 2), 1)})
        == 3
    )


@pytest.mark.parametrize(
    "args", [["greedy"], ["twoperiod"], ["multiperiod"], ["mixed"], ["batch", "--method", "mixed"]]
)
def test_the_papers_methods_refuse_it_by_name(project, args):
    done = run(*args, project, *RANGE, "--confidence", "90%")
    assert done.code == 2
    assert "cannot honour --confidence; use solve" in done.err
