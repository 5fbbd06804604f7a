import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedcli.analysis.check import check
from schedcli.model.checker import Part
from schedcli.model.errors import InputError
from schedcli.read import Claims, PlanFile, from_dict
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.paper import greedy, twoperiod
from schedcli.views.check import CheckView
from schedcli.views.result import ResultView
from tests.support import brute_force, make_project

PAPER = make_project([4, 3, 2, 4, 3], [8, 7, 5, 10, 6], [17, 19], [2, 1])
POOR = [Part(0, 0), Part(1, 1)]


def test_with_no_plan_there_are_no_figures():
    report = check(PAPER)
    assert (report.valid, report.status, report.objective, report.gap, report.shortfall) == (
        True,
        None,
        None,
        None,
        None,
    )


def test_a_result_is_judged_under_its_own_rules():
    report = check(PAPER, twoperiod(PAPER))
    assert (report.valid, report.status, report.objective, report.gap) == (True, "optimal", 23, 0)
    assert report.rule_differences == (("require_all", True, False), ("divisible", "none", "marked"))


def test_a_result_is_matched_to_another_version_of_the_project_by_id():
    result = twoperiod(PAPER)
    assert check(replace(PAPER, activities=PAPER.activities[::-1]), result).objective == 23
    with pytest.raises(InputError, match="no activity 5"):
        check(replace(PAPER, activities=PAPER.activities[:4]), result)


def test_every_broken_rule_is_listed(tmp_path):
    rules = [{"required": True}, {"earliest": "2"}, {"latest": "1"}, {"requires": ["1"]}, {"after": ["3"]}, {}]
    activities = [{"effect": 1, "cost": 1} | rule for rule in rules]
    project = from_dict(
        {"activities": activities, "periods": [{"budget": 1}, {"budget": 9}], "exclusive": [["2", "3"]]}
    )
    (tmp_path / "plan.csv").write_text("activity,period,share\n2,1,\n3,2,\n4,1,\n5,2,\n6,2,0.5\n")
    report = check(project, tmp_path / "plan.csv")
    broken = ["budget", "required", "earliest", "latest", "requires", "after", "divisible", "exclusive"]
    assert [violation.rule for violation in report.violations] == broken
    assert (report.valid, report.status, report.gap) == (False, "broken", None)


@pytest.mark.parametrize(
    ("status", "objective", "bound", "false"),
    [
        ("feasible", 11, 23, None),
        ("feasible", 11, 99, None),
        ("feasible", Fraction("11.000001"), 23, "is worth 11"),
        ("feasible", 11, 22, "gives 22 as a bound, but a schedule worth 23 exists"),
        ("optimal", 11, None, "says optimal, but a schedule worth 23 exists"),
        ("infeasible", None, None, "says infeasible"),
    ],
)
def test_a_claim_is_false_only_if_it_is_refuted(status, objective, bound, false):
    report = check(PAPER, PlanFile(POOR, claims=Claims("solve", status, objective, bound)))
    assert [false in claim for claim in report.false_claims] == ([True] if false else [])
    assert report.valid is (false is None)


def test_a_search_that_proves_nothing_refutes_nothing_and_says_so(monkeypatch):
    monkeypatch.setattr("schedcli.solvers.choice.find", lambda project, rules, clock, start: Outcome(start, 11, 25))
    report = check(PAPER, PlanFile(POOR, claims=Claims("solve", "optimal", 11, 11)))
    assert (report.valid, report.status, report.best_proved, report.gap) == (True, "feasible", False, Fraction(14, 25))
    said = " ".join(CheckView(report).document().lines)
    assert "neither confirm nor refute" in said
    assert "A better one may exist, but none is worth more than 25" in said


def test_the_best_is_sought_under_the_changed_budgets():
    report = check(PAPER, PlanFile(POOR, budget_changes={0: 19}))
    assert (report.best, report.budget_changes) == (32, (("1", 19),))
    assert not check(PAPER.with_rules(carry_over=True), PlanFile([], budget_changes={1: -20})).valid


def test_a_project_with_no_schedule_is_said_to_have_none():
    report = check(make_project([1], [5], [2], require_all=True), PlanFile([Part(0, 0)]))
    assert (report.infeasible, report.best, report.shortfall) == (True, None, None)


ROWS = st.lists(st.tuples(st.integers(-3, 9), st.integers(0, 9), st.integers(0, 2)), min_size=1, max_size=5)


@settings(max_examples=60)
@given(ROWS, st.tuples(st.integers(0, 15), st.integers(0, 15)), st.booleans())
def test_the_best_is_that_of_brute_force_whatever_the_plan(rows, budgets, carry_over):
    effects, costs, places = zip(*rows, strict=True)
    project = make_project(effects, costs, budgets, [3, 1], carry_over=carry_over)
    report = check(project, PlanFile([Part(i, k) for i, k in enumerate(places) if k < 2]))
    assert report.objective == sum(effect * (3, 1, 0)[k] for effect, k in zip(effects, places, strict=True))
    assert (report.best, report.best_proved) == (brute_force(project, project.rules()), True)
    assert (report.status == "optimal") == (report.valid and report.shortfall == 0)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(-(10**9), 10**12), st.integers(1, 10**13)), min_size=2, max_size=4), st.booleans()
)
def test_a_true_result_passes_even_after_its_numbers_were_floats(tmp_path_factory, rows, split):
    effects, costs = zip(*rows, strict=True)
    effects = list(map(abs, effects)) if split else effects
    project = make_project(effects, costs, [sum(costs) // 3, sum(costs)], [3, 1], require_all=True, split=split)
    text = ResultView(result := greedy(project)).text("json")
    path = tmp_path_factory.mktemp("check") / "plan.json"
    for content in (text, json.dumps(json.loads(text))):
        path.write_text(content)
        report = check(project, path)
        assert (report.violations, report.false_claims) == ((), ())
        assert report.status == "optimal" or result.status != "optimal"
