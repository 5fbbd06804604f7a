"""Measures, their limits, `most` and `least`, mixed with the other rules, against brute force."""

import random
from dataclasses import replace

import pytest

import schedcli
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Goal, Limit, Period, Project
from schedcli.model.rules.floor import Floor
from schedcli.solvers.general import driver
from tests.solvers.general.money_oracle import goal_project
from tests.solvers.general.test_money import assert_agrees


def with_floor(rng, project):
    goal = rng.choice([Goal("jobs"), Goal("effect"), Goal("carbon", "least"), Goal("cost", "least")])
    return replace(project, added=[Floor(goal, rng.randint(0, 4 if goal.name == "jobs" else 20))])


@pytest.mark.parametrize(("shares", "count"), [(False, 150), (True, 25)])
def test_the_best_schedule_is_found_and_proved(shares, count):
    for seed in range(count):
        project = goal_project(rng := random.Random(seed), shares=shares)
        assert_agrees(with_floor(rng, project) if seed % 3 == 0 else project)


def test_the_steps_for_a_large_project_agree_too(monkeypatch):
    monkeypatch.setattr(driver, "SMALL", -1)
    monkeypatch.setattr("sys.executable", None)  # the partner's job then runs here, which is quicker for so many
    monkeypatch.setattr("schedcli.solvers.general.routes.CORE_PATIENCE", 1)
    monkeypatch.setattr("schedcli.solvers.general.heuristics.rounds.PATIENCE", 0)
    for seed in range(1000, 1010):
        project = goal_project(rng := random.Random(seed), shares=seed % 3 == 0)
        assert_agrees(with_floor(rng, project) if seed % 2 == 0 else project)


def test_under_least_the_result_and_the_progress_show_the_objective_itself():
    activities = [Activity(f"a{i}", 0, cost, measures={"carbon": i + 1}) for i, cost in enumerate((2, 3, 7))]
    project = Project(activities, [Period(1, 9, 2)], limits=[Limit(measure="carbon", min_total=3)], least="cost")
    shown = []
    result = schedcli.solve(project, clock=Clock(on_progress=shown.append))
    assert (result.sense, result.objective, result.bound, result.gap, result.value) == ("least", 10, 10, 0, -10)
    assert result.totals == {"effect": 0, "cost": 5, "carbon": 3}
    assert (shown[-1].objective, shown[-1].bound) == (10, 10)
