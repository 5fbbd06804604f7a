import time
from pathlib import Path

import pytest

from tests.cli.support import SAMPLES, project_file, run

TWO = SAMPLES / "two-periods.yaml"


def test_a_project_alone_is_validated_and_summed():
    done = run("check", project_file([(1, 2), (1, 50)], [3, 4]))
    assert done.code == 0
    assert done.out.splitlines()[-3:] == [
        "The activities cost 52 in all, against budgets of 7.",
        "Too costly to be finished, even if nothing else were funded: 2.",
        "The project is valid.",
    ]


def test_a_results_own_rules_and_budget_changes_are_named():
    file = SAMPLES / "three-periods.yaml"
    done = run("check", file, "-", stdin=run("multiperiod", file, "--repair", "transfer", "--json").out)
    assert done.code == 0
    assert "Judged under the result's own divisible: none (the project has marked)." in done.out
    assert "Budgets were changed: +2 in period 2, -2 in period 3." in done.out
    assert done.out.endswith("The plan keeps every rule. Objective 33: proved best.\n")


def test_a_false_claim_fails_the_check():
    done = run("check", TWO, "-", stdin=run("solve", TWO, "--json").out.replace('"objective": 23', '"objective": 24'))
    assert done.code == 1
    assert "claim: it gives its objective as 24, but is worth 23" in done.out
    assert "keeps every rule but makes 1 false claim" in done.out


@pytest.mark.parametrize(("gate", "code"), [([], 0), (["--max-gap", "0.5"], 1), (["--min-objective", "8"], 0)])
def test_a_poor_plan_passes_unless_a_gate_says_otherwise(gate, code):
    Path("plan.csv").write_text("activity,period\n1,1\n")
    done = run("check", TWO, "plan.csv", "--no-require-all", "--json", *gate)
    assert (done.code, done.json["valid"], done.json["objective"], done.json["bound"]) == (code, True, 8, 23)


@pytest.mark.parametrize("plan", ["missing.csv", "empty.csv", ".", TWO])
def test_what_is_not_a_plan_is_bad_input(plan):
    Path("empty.csv").touch()
    done = run("check", TWO, plan, "--json")
    assert (done.code, done.json["errors"][0]["file"]) == (2, str(plan))


def test_the_faults_go_into_every_kind_of_file():
    Path("plan.csv").write_text("activity,period\n1,1\n2,1\n3,1\n")
    assert run("check", TWO, "plan.csv", "-o", "a.csv", "-o", "a.md", "-o", "a.html", "-o", "a.xlsx").code == 1
    for name in ("a.csv", "a.md", "a.html"):
        assert "period 1 is over budget by 3" in Path(name).read_text(encoding="utf-8")


def test_waiting_for_a_pipe_does_not_use_up_the_time_limit(monkeypatch):
    result, now = run("greedy", TWO, "--json").out.encode(), [time.monotonic()]

    def slowly(path):
        now[0] += 60 * (path == "-")
        return result if path == "-" else Path(path).read_bytes()

    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr("schedcli.read.source.read_bytes", slowly)
    left = []
    monkeypatch.setattr("schedcli.cli.check.leave_time_to_print", lambda clock, *_: left.append(clock.remaining))
    assert run("check", TWO, "-").code == 0
    assert left == [pytest.approx(10)]


def test_ids_that_a_spreadsheet_has_made_alike_are_told():
    project = project_file([{"id": name, "effect": 1, "cost": 1} for name in ("1.1", "1.10")], [1])
    done = run("check", project, "-", "--format", "csv", stdin="activity,period\n1.1,1\n1.1,\n")
    assert "'1.1' has several rows and '1.10' has none" in done.err
    assert "The plan keeps every rule. Objective 1" in done.err


def test_a_table_needs_no_budgets_to_show_how_it_was_read(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Project,Score,Prior years,2027,2028\na,1,7,1,2\nb,1,0,-1,0\nc,1,0,0,4\nTotal,3,7,0,6\n"
    )
    table = run("check", "t.csv", "--skip-bad-rows", "--json").json["table"]
    assert (table["kept"], [each["rows"] for each in table["left_out"]], table["budgeted"]) == (2, [[5], [3]], False)
    assert [each["amount"] for each in table["asked"] + table["outside"]] == [1, 6, 7]
    shown = run("check", "t.csv", "--skip-bad-rows", "-o", "t.xlsx", "-o", "t.md")
    assert (shown.code, "against budgets" in shown.out, "Prior years (left out)" in shown.out) == (0, False, True)
