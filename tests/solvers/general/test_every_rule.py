"""Random small projects that mix every rule, against brute force."""

import random
from dataclasses import replace

import pytest

from schedcli.model.checker import Part
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Limit, Period, Project
from schedcli.solvers.choice import find
from schedcli.solvers.general import driver
from schedcli.solvers.general.driver import solve_general
from schedcli.solvers.general.exact import proof
from tests.solvers.general.oracle import best_objective, capital_project, random_project
from tests.solvers.general.support import assert_honest, assert_solved


@pytest.mark.parametrize(
    ("draw", "numbers", "count"),
    [
        (random_project, "small", 140),
        (capital_project, "small", 250),
        (capital_project, "close", 120),
        (capital_project, "wide", 120),
    ],
)
def test_the_best_schedule_is_found_and_proved(draw, numbers, count):
    for seed in range(count):
        project, rules = draw(random.Random(seed), numbers)
        assert_solved(project, rules, find(project, rules, Clock(60)), best_objective(project, rules))


def test_any_start_is_safe_even_one_that_breaks_the_rules():
    for seed in range(150):
        project, rules = capital_project(rng := random.Random(seed))
        start = [
            Part(i, rng.randrange(len(project.periods))) for i in range(len(project.activities)) if rng.random() < 0.5
        ]
        assert_solved(project, rules, solve_general(project, rules, Clock(60), start), best_objective(project, rules))


@pytest.mark.parametrize("numbers", ["small", "close", "wide"])
def test_the_steps_for_a_large_project_are_honest_without_highs(monkeypatch, numbers):
    monkeypatch.setattr(driver, "SMALL", -1)
    monkeypatch.setattr(proof, "LARGEST_MODEL", -1)
    monkeypatch.setattr("sys.executable", None)  # so that the partner's job runs here, with these changes
    monkeypatch.setattr("schedcli.solvers.general.heuristics.rounds.PATIENCE", 0)
    proved = 0
    for seed in range(120):
        project, rules = capital_project(random.Random(seed), numbers)
        outcome = solve_general(project, rules, Clock(60))
        assert_honest(project, rules, outcome, best_objective(project, rules))
        assert outcome.proved or proof.TOO_LARGE in outcome.notes
        proved += outcome.proved
    assert proved > 80


def test_a_split_activity_that_can_never_be_afforded_does_not_hold_up_the_proof():
    activities = [Activity("dam", 90, 43), Activity("a", 8, 7, requires=["b"]), Activity("b", 5, 6)]
    project = Project(activities, [Period(1, 10, 2), Period(2, 10, 1)], split=True)
    assert_solved(project, project.rules(), find(project, project.rules(), Clock(60)), 18)


def test_a_share_counts_towards_a_minimum_only_where_it_finishes_the_work():
    project = Project(
        [Activity("a", 10, 4, divisible=True)],
        [Period(1, 9, 2), Period(2, 9, 1)],
        limits=[Limit(periods=[2], min_count=1)],
    )
    outcome = find(project, project.rules(), Clock(60))
    assert_solved(project, project.rules(), outcome, 20)
    assert [part.period for part in outcome.plan] == [0, 1]
    assert find(replace(project, periods=[Period(1, 9, 2), Period(2, 0, 1)]), project.rules(), Clock(60)).infeasible
