"""The five solver commands: what they print and how they exit."""

from fractions import Fraction

import pytest

from schedcli.model.result import SolverError, unscheduled
from tests.cli.support import SAMPLES, project_file, run

TWO, THREE = SAMPLES / "two-periods.yaml", SAMPLES / "three-activities.yaml"


def test_the_json_result_has_the_fixed_keys_and_the_papers_schedule():
    done = run("twoperiod", TWO, "--json")
    assert (done.code, done.err) == (0, "")
    nothing = {"activities": 0, "asked": 0, "funded": 0}
    assert done.json == {
        "sense": "most",
        "goal": "effect",
        "totals": {"effect": 16, "cost": 36},
        "decision": {
            "as_asked": {"activities": 5, "asked": 36, "funded": 36},
            **dict.fromkeys(("delayed", "in_part", "dropped"), nothing),
            "unspent": 0,
            "largest_delayed": [],
            "largest_dropped": [],
        },
        "format": 1,
        "name": "Two periods",
        "method": "twoperiod",
        "status": "optimal",
        "objective": 23,
        "bound": 23,
        "gap": 0,
        "rules": {"require_all": True, "carry_over": False, "split": False, "divisible": "none"},
        "periods": [
            {"id": "1", "q": 2, "budget": 17, "spent": 17, "effect": 7},
            {"id": "2", "q": 1, "budget": 19, "spent": 19, "effect": 9},
        ],
        "schedule": [
            {"activity": activity, "period": period, "share": 1, "cost": cost, "effect": effect}
            for activity, period, cost, effect in [
                ("2", "1", 7, 3), ("4", "1", 10, 4), ("1", "2", 8, 4), ("3", "2", 5, 2), ("5", "2", 6, 3)
            ]
        ],
        "unfunded": [],
        "budget_changes": [],
        "notes": [],
    }  # fmt: skip
    assert run("twoperiod", TWO, "--format", "json").out == done.out


@pytest.mark.parametrize(
    ("args", "objective"),
    [
        (["greedy", THREE], 58),
        (["greedy", THREE, "--split"], 44),
        (["solve", THREE, "--split"], 54),
        (["mixed", SAMPLES / "mixed.yaml"], 40),
        (["multiperiod", SAMPLES / "three-periods.yaml", "--repair", "transfer"], 33),
    ],
)
def test_each_command_runs_its_method(args, objective):
    assert run(*args, "--json").json["objective"] == objective
    assert run(*args).out.splitlines()[-1].startswith(f"Objective {objective}: ")


def test_money_is_exact_and_a_project_may_come_from_standard_input():
    text = "{activities: [{effect: 0.1, cost: 0.1}, {effect: 0.2, cost: 0.2}], periods: [{budget: 0.3}]}"
    out = run("solve", "-", "--json", stdin=text).out
    assert '"objective": 0.3,' in out
    assert '"spent": 0.3,' in out


def test_options_make_a_project_of_a_bare_table(tmp_path):
    (tmp_path / "works.csv").write_text("id,points,cost\na,10,4\nb,9,9\n")
    args = ["--budget", "4", "--budget", "9", "--discount-rate", "100%", "--column", "effect=points"]
    assert run("solve", "works.csv", *args, "--json").json["objective"] == Fraction(29, 2)


@pytest.mark.parametrize("rule", ["require_all", "carry_over", "split"])
def test_a_switch_overrides_the_file_both_ways(rule):
    flag = rule.replace("_", "-")
    for in_file, option in ((False, f"--{flag}"), (True, f"--no-{flag}")):
        file = project_file([(1, 1)], [2], **{rule: in_file})
        assert run("solve", file, "--json").json["rules"][rule] is in_file
        assert run("solve", file, option, "--json").json["rules"][rule] is not in_file


def test_named_resources_are_mappings_and_each_is_shown():
    file = project_file([{"effect": 3, "cost": {"money": 5, "crew": 2}}], [{"money": 17, "crew": 6}])
    result = run("solve", file, "--json").json
    assert result["schedule"][0]["cost"] == result["periods"][0]["spent"] == {"money": 5, "crew": 2}
    assert result["periods"][0]["budget"] == {"money": 17, "crew": 6}
    assert "crew: spent 2 of 6" in run("solve", file).out
    assert run("solve", file, "--format", "csv").out.splitlines() == [
        "activity,name,period,share,cost money,cost crew,effect",
        "1,,1,1,5,2,3",
    ]
    assert "| budget money | budget crew | spent money | spent crew |" in run("solve", file, "--format", "markdown").out


def test_an_infeasible_project_exits_3_with_its_reason_in_every_format():
    file = project_file([(1, 5)], [2, 2])
    done = run("twoperiod", file, "--json", "--min-objective", "1")
    assert (done.code, done.json["status"], done.json["objective"], done.json["schedule"]) == (
        3,
        "infeasible",
        None,
        [],
    )
    assert run("twoperiod", file).out.endswith("No schedule exists: proved infeasible.\n")
    assert done.json["notes"][0] in run("twoperiod", file, "--format", "csv").err
    assert run("twoperiod", file, "-o", "a.xlsx", "-o", "a.html", "-o", "a.md").code == 3


def test_no_schedule_and_no_proof_exits_4(monkeypatch):
    def give_up(name, project, **_):
        return unscheduled(project, project.rules(), name, "unknown", ["Try longer."])

    monkeypatch.setattr("schedcli.analysis.methods.run_method", give_up)
    done = run("solve", TWO)
    assert (done.code, done.out.splitlines()[-2:]) == (
        4,
        ["Try longer.", "No schedule was found, and none was ruled out."],
    )


def test_a_schedule_that_the_checker_refutes_is_never_shown(monkeypatch):
    def fail(*_, **__):
        raise SolverError("solve made a schedule that breaks a rule")

    monkeypatch.setattr("schedcli.analysis.methods.run_method", fail)
    done = run("solve", TWO)
    assert (done.code, done.out) == (4, "")
    assert "a fault in schedcli" in done.err


@pytest.mark.parametrize(
    ("gate", "code"),
    [
        (["--min-objective", "44"], 0),
        (["--min-objective", "44.00000000000000001"], 1),
        (["--min-objective", "-1"], 0),
        (["--max-gap", "50%"], 0),
        (["--max-gap", "0.01"], 1),
        (["--max-gap", "0"], 1),
    ],
)
def test_a_missed_gate_still_prints_the_result_and_exits_1(gate, code):
    done = run("greedy", THREE, "--split", "--json", *gate)
    assert (done.code, done.json["objective"]) == (code, 44)
    assert (gate[0] in done.err) == bool(code)


def test_working_tables_are_shown_if_they_fit_and_else_offered():
    assert "[7; 17]" in run("twoperiod", TWO).out
    assert "[7; 17]" not in run("twoperiod", TWO, "--no-tables").out
    assert "--tables" not in run("twoperiod", TWO, "--no-tables").out + run("solve", TWO).out
    large = project_file([(i + 1, 7) for i in range(90)], [100])
    assert "add --tables" in run("greedy", large).out
    assert "effect/cost" not in run("greedy", large).out
    assert "effect/cost" in run("greedy", large, "--tables").out


def test_working_tables_go_into_data_and_files_only_when_asked_for(tmp_path):
    run("twoperiod", TWO, "-o", "quiet.json", "-o", "quiet.md")
    assert (tmp_path / "quiet.json").read_text() == run("twoperiod", TWO, "--json").out
    assert "7; 17" not in (tmp_path / "quiet.md").read_text()
    assert run("twoperiod", TWO, "--json", "--tables").json["steps"]
    assert run("twoperiod", TWO, "--tables", "-o", "all.md", "-o", "all.html", "-o", "all.xlsx").code == 0
    assert "7; 17" in (tmp_path / "all.md").read_text()
    assert "7; 17" in (tmp_path / "all.html").read_text()


def test_a_rule_that_a_method_cannot_honour_names_the_file_and_solve():
    file = project_file(
        [{"id": "a", "effect": 1, "cost": 1, "requires": ["b"]}, {"id": "b", "effect": 1, "cost": 1}], [2]
    )
    done = run("greedy", file, "--json")
    assert (done.code, done.json["errors"][0]["file"]) == (2, file)
    assert "solve" in done.json["errors"][0]["message"]
