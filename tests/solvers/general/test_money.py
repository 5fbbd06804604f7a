"""Funds, inflation, income, running costs and effects by period, mixed with the other rules, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

import schedcli
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Fund, Limit, Period, Project
from schedcli.model.work import Part
from schedcli.solvers.choice import find
from schedcli.solvers.general import driver
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import state
from tests.solvers.general.money_oracle import best_with_money, money_project
from tests.solvers.general.support import assert_solved, best_of_every_start


def assert_agrees(project):
    outcome, truth = find(project, project.rules(), Clock(60)), best_with_money(project)
    assert outcome.proved
    assert outcome.infeasible == (truth is None)
    if truth is not None:
        assert float(outcome.value) == pytest.approx(truth, abs=2e-3)
    return outcome


@pytest.mark.parametrize(("shares", "count"), [(False, 150), (True, 40)])
def test_the_best_schedule_is_found_and_proved(shares, count):
    for seed in range(count):
        assert_agrees(money_project(random.Random(seed), shares=shares))


def test_the_steps_for_a_large_project_agree_too(monkeypatch):
    monkeypatch.setattr(driver, "SMALL", -1)
    monkeypatch.setattr("sys.executable", None)  # the partner's job then runs here, which is quicker for so many
    monkeypatch.setattr("schedcli.solvers.general.routes.CORE_PATIENCE", 1)
    monkeypatch.setattr("schedcli.solvers.general.heuristics.rounds.PATIENCE", 0)
    for seed in range(1000, 1018):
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


def test_a_limit_on_early_periods_says_nothing_of_later_ones_under_inflation():
    bridge, periods = Activity("bridge", 101, [10, 900], required=True), [Period(1, 1000), Period(2, 1000)]
    project = Project([bridge], periods, inflation="3%", limits=[Limit(periods=[1], max_spend=25)])
    assert schedcli.solve(project).objective == 101


def with_any_limits(rng):
    """Whole activities with uneven costs, limits of every form, and perhaps a second resource."""
    project = money_project(rng, shares=False)
    ids, size = [period.id for period in project.periods], max(max(a.cost[0], -a.cost[0]) for a in project.activities)
    crew = not project.pooled and rng.random() < 0.4
    activities = []
    for activity in project.activities:
        money = [cost * (1 if activity.draws else rng.choice([1, 1, 1, 20])) for (cost,) in activity.costs]
        cost, running = money, activity.running
        if crew:
            cost = {"money": money, "crew": [rng.randint(-project.income, 4) for _ in money]}
            running = {"money": sum(running), "crew": rng.randint(-1, 1)}
        activities.append(activity._replace(cost=cost, profile=(), running=running))
    periods = project.periods
    if not project.pooled:
        budgets = [period.budget[0] * rng.choice([1, 1, 30]) for period in periods]
        periods = [
            period._replace(budget={"money": budget, "crew": rng.randint(1, 7)} if crew else budget)
            for period, budget in zip(periods, budgets, strict=True)
        ]
    limits = []
    for _ in range(rng.randint(1, 2)):
        key = rng.choice(["max_spend", "max_spend", "min_spend", "min_count", "max_count"])
        figure = (
            rng.choice([size * rng.randint(0, 3), f"{rng.randint(5, 90)}%"]) if "spend" in key else rng.randint(1, 2)
        )
        who = rng.choice([{}, {}, {"each": "kind"}, {"where": {"kind": "a"}}])
        when = {"periods": sorted(rng.sample(ids, rng.randint(1, len(ids)))), "per": rng.choice(["plan", "period"])}
        limits.append(Limit(**who, **when, **{key: figure}))
    return replace(project, activities=activities, periods=periods, limits=limits)


def test_limits_of_every_form_and_a_second_resource_agree_with_the_checker():
    for seed in range(200):
        project = with_any_limits(random.Random(seed))
        assert_solved(project, project.rules(), find(project, project.rules(), Clock(60)), best_of_every_start(project))
