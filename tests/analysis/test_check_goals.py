"""`check`, the gates, `batch` and the paper's methods under a goal, and `check` of who pays."""

import json
import random
from dataclasses import replace

import pytest

import schedcli
from schedcli.analysis.export import linear_model
from schedcli.analysis.gates import Gates
from schedcli.batch.store import Store
from schedcli.batch.work import BatchWork, answer
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Fund, Goal, Limit, Period, Project
from schedcli.model.rules.floor import Floor
from schedcli.read.source import read_bytes
from schedcli.views.check import CheckView
from schedcli.views.questions.model_files import WRITERS
from schedcli.views.result import result_json
from tests.analysis.test_export import read_back
from tests.cli.support import run
from tests.solvers.general.money_oracle import best_with_money, goal_project

TEXT = """
least: cost
activities:
  - {id: pumps, effect: 9, cost: 6, measures: {carbon: 40}}
  - {id: lamps, effect: 2, cost: 2, measures: {carbon: 25}}
  - {id: buses, effect: 4, cost: 3, measures: {carbon: 30}}
periods: [{id: 2027, budget: 10}]
limits: [{measure: carbon, min_total: 50}]
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.yaml").write_text(TEXT)
    return schedcli.load("p.yaml")


@pytest.fixture
def checked(tmp_path):
    def check_saved(project, result, **edits):
        (tmp_path / "r.json").write_text(json.dumps(json.loads(result_json(result)) | edits))
        return schedcli.check(project, tmp_path / "r.json")

    return check_saved


def test_a_dearer_plan_is_above_the_best_and_its_claims_are_refuted(project, checked):
    schedule = [{"activity": name, "period": "2027"} for name in ("pumps", "lamps")]
    report = checked(project, schedcli.solve(project), schedule=schedule, objective=8, bound=8)
    assert (report.objective, report.best, report.bound, report.shortfall, report.gap) == (8, 5, 5, 3, 3 / 8)
    assert report.false_claims == (
        "it says optimal, but a schedule costing 5 exists",
        "it gives 8 as a bound, but a schedule costing 5 exists",
    )
    assert "The best schedule costs 5 (proved). This plan is 3 above it (37.5%)." in CheckView(report).document().lines
    assert checked(project, schedcli.solve(project), status="feasible", bound=4).valid


def test_a_result_for_another_goal_is_named_and_only_its_objective_is_tested(project, checked):
    result = schedcli.solve(replace(project, least=None, most="carbon"))
    for report in (checked(project, result), schedcli.check(project, result)):
        assert (report.valid, report.objective, report.status) == (True, 9, "feasible")
        assert report.notes[0].startswith("The result was made for the most carbon, but is judged here for the least")
    assert checked(project, result, objective=71).false_claims == (
        "it gives its objective as 71, but brings 70 carbon",
    )


def test_a_result_under_an_added_rule_is_not_held_to_be_the_best_of_all(project, checked):
    report = checked(project, schedcli.solve(replace(project, added=[Floor(Goal("carbon"), 60)])))
    assert (report.valid, report.shortfall) == (True, 3)
    assert report.notes[0].endswith("only for a project in which the weighted carbon must be at least 60.")


@pytest.mark.parametrize(
    ("amounts", "fault"),
    [
        ({"grant": 3, "bonds": 7}, None),
        ({"grant": 6, "bonds": 4}, "has grant pay 6 for road in period 1, where it may pay from 0 to 5"),
        ({"grant": 2, "bonds": 8}, "overdraws bonds by 1 in period 1"),
        ({"grant": 5, "bonds": 4}, "pays 1 too little for road in period 1"),
        ({"grant": 5, "parks": 5}, "has parks pay 5 for road in period 1, where it may pay nothing"),
        ({"grant": 5, "gifts": 5}, "names the fund gifts, which the project does not have"),
    ],
)
def test_any_true_way_to_pay_passes_and_no_other(checked, amounts, fault):
    funds = [Fund("grant", 9, max_share="50%"), Fund("bonds", 7), Fund("parks", 9, activities=["lawn"])]
    project = Project([Activity("road", 5, 10), Activity("lawn", -1, 1)], [Period(1)], funds=funds)
    rows = [{"activity": "road", "period": "1", "fund": fund, "amount": amount} for fund, amount in amounts.items()]
    claims = checked(project, schedcli.solve(project), funding=rows).false_claims
    assert claims == ((f"its funding {fault}",) if fault else ())


def agrees(seed, folder):
    """The saved result passes `check`, and the exported model has the best objective."""
    project = goal_project(random.Random(seed), shares=seed % 2 == 0)
    best, path = best_with_money(project), folder / ("model.lp", "model.mps")[seed // 2 % 2]
    expected = None if best is None else pytest.approx(project.goal.sign * best, rel=1e-4, abs=1e-3)
    assert read_back(project, path)[0] == expected
    if best is not None:
        (folder / "r.json").write_text(result_json(result := schedcli.solve(project)))
        report = schedcli.check(project, folder / "r.json")
        assert (report.valid, report.objective) == (True, expected)
        assert report.status == "optimal" or result.status != "optimal"


def test_random_projects_are_exported_and_checked(tmp_path):
    for seed in range(10):
        agrees(seed, tmp_path)


@pytest.mark.parametrize("extension", WRITERS)
def test_a_model_of_the_least_is_minimised_either_way(project, extension):
    text = WRITERS[extension](linear_model(project))
    assert text == WRITERS[extension](linear_model(project), minimise=True)
    assert "MAX" not in text.upper() and "The optimum is the objective" in text


def test_both_gates_compare_the_objective_itself(project):
    assert run("solve", "p.yaml", "-o", "r.json", "--max-objective", "5").code == 0
    for command in (["solve", "p.yaml"], ["check", "p.yaml", "r.json"], ["replan", "p.yaml", "r.json"]):
        done = run(*command, "--max-objective", "4")
        assert (done.code, "the objective is 5, and --max-objective is 4" in done.err) == (1, True)
    assert run("solve", "p.yaml", "--min-objective", "6").code == 1


def test_a_batch_is_not_resumed_under_another_goal_or_gate(project):
    def batch(**options):
        work = BatchWork(**options)
        store = Store("results", work, resume=True)
        done = store.earlier("p.yaml") or store.keep(answer(work, "p.yaml", read_bytes, Clock(workers=1)))
        return done.row.exit, done.row.objective, done.resumed

    assert [batch(), batch()] == [(0, "5", False), (0, "5", True)]
    assert batch(gates=Gates(max_objective=4)) == (1, "5", False)
    assert [batch(reading={sense: "carbon"}) for sense in ("most", "least")] == [(0, "70", False), (0, "55", False)]


@pytest.mark.parametrize("method", [schedcli.greedy, schedcli.twoperiod, schedcli.multiperiod, schedcli.mixed])
def test_the_papers_methods_refuse_by_name(method):
    plain = Project([Activity("a", 1, 1, measures={"carbon": 2})], [Period(1, 2), Period(2, 2)])
    for field, words, change in (
        ("least", "`least: carbon`", {"least": "carbon"}),
        ("limits", "`limits`", {"limits": [Limit(measure="carbon", min_total=1)]}),
    ):
        with pytest.raises(schedcli.InputError, match=f"{words}.*solve") as refused:
            method(replace(plain, **change))
        assert refused.value.problems[0].field == field
    assert method(plain).totals["carbon"] == 2
