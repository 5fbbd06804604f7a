"""Funds, inflation, income, running costs and effects by period, mixed with the other rules, against brute force."""

import random
from collections import Counter

import pytest

import schedcli
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Fund, Period, Project
from schedcli.model.work import Part
from schedcli.solvers.choice import find
from schedcli.solvers.general import driver
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import state
from tests.solvers.general.money_oracle import best_with_money, money_project


def assert_agrees(project):
    outcome, truth = find(project, project.rules(), Clock(60)), best_with_money(project)
    assert outcome.proved
    assert outcome.infeasible == (truth is None)
    if truth is not None:
        assert float(outcome.objective) == pytest.approx(truth, abs=2e-3)
    return outcome


@pytest.mark.parametrize(("shares", "count"), [(False, 150), (True, 60)])
def test_the_best_schedule_is_found_and_proved(shares, count):
    for seed in range(count):
        assert_agrees(money_project(random.Random(seed), shares=shares))


def test_the_steps_for_a_large_project_agree_too(monkeypatch):
    monkeypatch.setattr(driver, "SMALL", -1)
    monkeypatch.setattr("sys.executable", None)  # the partner's job then runs here, which is quicker for so many
    monkeypatch.setattr("schedcli.solvers.general.routes.CORE_PATIENCE", 1)
    monkeypatch.setattr("schedcli.solvers.general.heuristics.rounds.PATIENCE", 0)
    for seed in range(1000, 1030):
        assert_agrees(money_project(random.Random(seed), shares=seed % 3 == 0))


def test_the_stated_payments_cover_every_cost_within_each_funds_rules():
    shared = 0
    for seed in range(2000, 2200):
        project = money_project(random.Random(seed))
        if not project.funds or project.uses("draws") or (result := schedcli.solve(project)).objective is None:
            continue
        net, paid, by_fund = Counter(), Counter(), Counter()
        for row in (*result.schedule, *result.running):
            net[row.activity, row.period] += row.cost[0]
        for row in result.funding:
            i, f = project.activity_position[row.activity], [fund.id for fund in project.funds].index(row.fund)
            assert f in project.payers[i]
            assert row.amount < 0 or row.amount <= project.funds[f].max_share * net[row.activity, row.period]
            paid[row.activity, row.period] += row.amount
            by_fund[row.fund, row.period] += row.amount
        assert +paid == +net
        for account in result.funds:
            assert account.spent == by_fund[account.id, account.period]
            assert account.brought_forward + account.budget - account.spent == account.left >= 0
        shared += len(result.funding) > len(paid)
    assert shared > 10


def test_a_fund_can_carry_over_what_many_periods_of_running_will_need():
    plant = Activity("plant", 10, 1, running=5, latest=1)
    periods, savings = [Period(k + 1) for k in range(6)], Fund("savings", [26, 0, 0, 0, 0, 0], carry_over=True)
    project = Project([plant], periods, funds=[savings])
    instance = state(project, project.rules())
    formulation = Formulation(instance, Clock(60))
    values = formulation.values(instance.schedule([Part(0, 0)]))
    assert max(values.values()) == 25
    assert all(value <= formulation.model.upper[column] for column, value in values.items())
