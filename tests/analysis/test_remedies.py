"""An infeasible project gets a reason and cures, and each of them is true."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from schedcli.analysis.remedies.conflicts import _rules, find_conflict, without
from schedcli.analysis.remedies.counting import count_up
from schedcli.analysis.solve import solve
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.read import from_dict
from schedcli.solvers.general.feasibility import Prober, least_increase
from tests.solvers.general.oracle import best_objective, random_project
from tests.support import make_project


def feasible(project):
    return best_objective(project, project.rules()) is not None


@pytest.fixture(scope="module")
def sample():
    drawn = (random_project(random.Random(seed), most=4)[0] for seed in range(400))
    return [(project, feasible(project)) for project in drawn]


@pytest.fixture(scope="module")
def infeasible(sample):
    return [project for project, possible in sample if not possible]


def raised(project, amounts):
    periods = zip(project.periods, amounts, strict=True)
    budgets = [p._replace(budget=tuple(map(sum, zip(p.budget, extra, strict=True)))) for p, extra in periods]
    return replace(project, periods=tuple(budgets))


def test_a_sum_is_given_as_the_reason_only_where_there_is_no_schedule(sample):
    verdicts = [possible for project, possible in sample if count_up(project)]
    assert len(verdicts) > 20 and not any(verdicts)


def test_a_conflict_cannot_hold_and_has_no_rule_to_spare(infeasible):
    assert len(infeasible) > 40
    for project in infeasible:
        conflict = find_conflict(project, Prober(Clock(60)))
        others = [rule for rule in _rules(project) if rule not in conflict]
        assert not feasible(without(project, others))
        assert all(feasible(without(project, [*others, rule])) for rule in conflict)


def test_an_increase_cures_and_none_is_found_only_where_no_money_would(infeasible):
    for project in infeasible:
        increase = least_increase(project, project.rules(), Clock(60))
        if increase is None:
            assert not feasible(raised(project, [(1000,) * len(project.resources)] * len(project.periods)))
        else:
            assert increase.smallest
            assert not score(raised(project, increase.amounts), project.rules(), increase.plan).violations


def test_no_smaller_increase_cures():
    tried = 0
    for seed in range(60):
        rng = random.Random(seed)
        costs, budgets = [rng.randint(2, 7) for _ in range(4)], [rng.randint(3, 7) for _ in range(3)]
        project = make_project([1] * 4, costs, budgets, require_all=True, carry_over=seed % 5 == 0)
        if not feasible(project):
            total = sum(amount for (amount,) in least_increase(project, project.rules(), Clock(60)).amounts)
            ways = [way for way in product(range(total), repeat=3) if sum(way) == total - 1]
            assert not any(feasible(raised(project, [(amount,) for amount in way])) for way in ways)
            tried += 1
    assert tried > 20


def notes(activities, budgets, **more):
    result = solve(from_dict({"activities": activities, "periods": [{"budget": b} for b in budgets], **more}))
    assert (result.status, result.objective) == ("infeasible", None)
    return list(result.notes)


def test_rules_that_conflict_by_themselves_are_named_in_the_users_ids():
    activities = [
        {"id": "roof", "effect": 5, "cost": 3, "required": True, "after": ["walls"]},
        {"id": "walls", "effect": 4, "cost": 3, "earliest": "2"},
        {"id": "fence", "effect": 1, "cost": 1, "required": True, "latest": "1"},
    ]
    assert notes(activities, [5, 5]) == [
        "These cannot all hold: roof is required; roof comes after walls; walls cannot start before period 2.",
        "No budget increase can cure it: the rules conflict by themselves.",
        "Dropping any one of those rules gives a schedule.",
    ]


def test_a_rule_against_a_budget_names_both_and_the_resource():
    activities = [
        {"id": "a", "effect": 5, "cost": {"money": 1, "crew": 2}, "required": True, "latest": "1", "requires": ["b"]},
        {"id": "b", "effect": 4, "cost": {"money": 1, "crew": "2.5"}},
    ]
    reason, money, *_ = notes(activities, [{"money": 9, "crew": 4}] * 2)
    assert reason.endswith("a must end by period 1; a requires b; period 1 has a budget of 4 crew.")
    assert money.startswith("Raising the budget by 0.5 crew in period 1 gives a schedule; no smaller increase does")


def test_an_activity_that_fits_nowhere_is_named_with_the_switches_that_would_help():
    said = notes([{"id": "dam", "effect": 5, "cost": 8}], [5, 6], require_all=True)
    assert said == [
        "Activity dam must be finished and costs 8, but the largest budget of periods 1 to 2 is 6.",
        "Raising the budget by 2 in period 2 gives a schedule; no smaller increase does.",
        "With the budgets as they are, --carry-over, --split or --no-require-all gives a schedule.",
    ]


def test_budgets_that_add_up_but_cannot_be_packed_say_so():
    reason, money, _ = notes([{"effect": 1, "cost": 4}] * 3, [6, 6], require_all=True)
    assert "cannot be packed" in reason
    assert money.startswith("Raising the budget by 2 in period")


def test_an_increase_whose_decimals_do_not_end_is_rounded_up():
    activities = [{"effect": 1, "cost": {"a": 3, "b": 7}, "divisible": True, "required": True}]
    project = from_dict(
        {"activities": activities, "periods": [{"budget": {"a": 1, "b": 90}}, {"budget": {"a": 2, "b": 4}}]}
    )
    assert least_increase(project, project.rules(), Clock(60)).amounts == [(0, 0), (0, Fraction("0.666667"))]


def test_a_large_project_gets_its_cure_without_using_up_the_clock():
    rng, clock = random.Random(1), Clock(600)
    costs = [rng.randint(1, 1000) for _ in range(3000)]
    result = solve(make_project([1] * 3000, costs, [100_000] * 10, require_all=True), clock=clock)
    assert f"together cost {sum(costs)}, but the budgets total 1000000" in result.notes[0]
    assert f"by {sum(costs) - 10**6} in period 10 gives a schedule; no smaller" in result.notes[1]
    assert not clock.expired


def test_a_conflict_that_no_money_cures_is_named_even_among_thousands_that_are_short_of_money():
    activities = [{"id": f"a{i}", "effect": 1, "cost": 1} for i in range(3000)]
    said = notes(activities, [100], require_all=True, exclusive=[["a70", "a2500"]])
    required = "is required (by require_all)"
    assert said[1] == f"These cannot all hold: a70 {required}; a2500 {required}; a70 and a2500 are exclusive."
