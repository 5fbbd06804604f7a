"""`risk` and `--confidence` with funds, inflation, income, running costs and effects by period."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import schedcli
from schedcli import Activity, Limit, Part, Period, PlanFile, Project
from schedcli.analysis.risk import confidence
from schedcli.analysis.risk.bounds import relaxations
from schedcli.analysis.risk.flows import FlowBatch
from schedcli.analysis.risk.pricing import Terms
from schedcli.analysis.risk.trials import Exposure
from schedcli.model import flows
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.model.project import Fund
from schedcli.model.result import scheduled
from schedcli.model.work import started
from schedcli.solvers.choice import find
from tests.analysis.risk import simulation
from tests.solvers.general.money_oracle import money_project

WIDE = ("90%", "150%")
RANGES = [None, WIDE, ("100%", "100%"), ("100%", "200%"), ("40%", "105%")]


def uncertain(seed, *, shares=True):
    rng = random.Random(seed)
    project = money_project(rng, shares=shares)
    activities = [activity._replace(cost_range=rng.choice(RANGES)) for activity in project.activities]
    return replace(project, activities=activities, cost_range=("70%", "130%"), correlation=rng.choice([0, 0, 0.4, 1]))


@pytest.mark.parametrize("seed", range(10))
def test_every_trial_leaves_unpaid_what_the_exact_flow_does(seed):
    rng, draw = random.Random(seed), np.random.default_rng(seed)
    funds, classes, periods = rng.randint(1, 7), rng.randint(1, 9), rng.randint(1, 4)
    terms = flows.FundRules(
        [rng.sample(range(funds), rng.randint(0, min(funds, 3))) for _ in range(classes)],
        [rng.choice([1, 1, Fraction(4, 5), Fraction(1, 3)]) for _ in range(funds)],
        [rng.random() < 0.5 for _ in range(funds)],
    )
    money, claims = (
        draw.integers(0, 10 * classes, (funds, periods, 20)),
        draw.integers(0, 9 * funds, (classes, periods, 20)),
    )
    batch, unpaid = FlowBatch(terms, 1e-10), 0
    for k in range(periods):
        unpaid = unpaid + batch.pay(list(money[:, k] * 1.0), dict(enumerate(claims[:, k] * 1.0))).amount
        exact = (flows.Flow(terms, money[:, : k + 1, t].tolist(), claims[:, : k + 1, t].tolist()) for t in range(20))
        assert unpaid == pytest.approx([float(sum(s.amount for s in flow.shortfalls())) for flow in exact], abs=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_chances_and_reserves_agree_with_another_simulation(seed):
    result = schedcli.solve(uncertain(seed))
    if result.objective is not None:
        report, needs = schedcli.risk(result.project, result, trials=20_000), simulation.needs(result)
        for row, own in zip(report.periods, needs.T, strict=True):
            assert row.overrun_chance == pytest.approx((own > 0).mean(), abs=0.025)
            assert row.overruns.possible or own.max() <= 0
            left = (own > float(row.reserve[0])).mean()
            assert left < 0.115
            assert left > 0.075 or not row.reserve[0]
        assert not report.cost_drivers or sum(d.share for d in report.cost_drivers) == pytest.approx(1, abs=0.03)


def all_begun(project, **settings):
    return schedcli.risk(project, PlanFile([Part(i, 0) for i in range(len(project.activities))], **settings))


def test_a_range_scales_inflated_costs_and_income_but_not_running_costs():
    activities = [
        Activity("pool", [1, 5], 100, running=10),
        Activity("sale", [1, 2], -100),
        Activity("hut", [9, 4], 100),
    ]
    project = Project(activities, [Period(1, 99), Period(2, 99)], cost_range=WIDE, inflation="10%", income=True)

    def second(*plan):
        return schedcli.risk(replace(project, effect_range=WIDE), PlanFile(list(plan)), trials=100_000)

    assert second(Part(0, 0)).periods[1].spend == ((11,), (11,), (11,))
    assert second(Part(1, 1)).periods[1].spend.p10[0] == pytest.approx(-1.1 * 132.7, abs=0.4)
    assert second(Part(2, 1)).periods[1].spend.p90[0] == pytest.approx(1.1 * 132.7, abs=0.4)
    assert second(Part(2, 1)).objective.p90 == pytest.approx(4 * 1.327, abs=0.02)


def test_spare_money_in_one_fund_does_not_help_another_and_the_short_fund_is_named():
    activities = [Activity("road", 1, 100, funds=["grant"]), Activity("hall", 1, 500, funds=["bonds"])]
    report = all_begun(
        Project(activities, [Period(1)], funds=[Fund("grant", 120), Fund("bonds", 900)], cost_range=WIDE)
    )
    assert report.periods[0].overrun_chance == pytest.approx(0.3, abs=0.015)
    assert report.periods[0].reserve[0] == pytest.approx(12.7, abs=0.6)
    assert [(driver.activity, driver.share) for driver in report.cost_drivers] == [("road", 1)]
    assert report.notes[-1].endswith(f"grant {report.overruns}.")


def test_funds_that_just_meet_the_most_that_is_asked_never_fall_short_and_a_certain_lack_is_exact():
    def period(rates):
        funds = [Fund("grant", 1, max_share=Fraction(1, 3)), Fund("rates", rates)]
        activities = [Activity("a", 1, "0.1", cost_range=WIDE if rates == "0.3" else None), Activity("b", 1, "0.3")]
        return all_begun(Project(activities, [Period(1)], funds=funds, effect_range=WIDE)).periods[0]

    assert not period("0.3").overruns.possible
    assert period(Fraction(1, 6)).reserve == period(Fraction(1, 6)).excess.p50 == (Fraction(1, 10),)


def test_what_the_funds_lack_in_a_frozen_period_is_not_held_against_later_ones():
    funds = [Fund("bonds", [50, 10], carry_over=True)]
    project = Project([Activity("a", 1, 100, running=5)], [Period(1), Period(2)], funds=funds, cost_range=WIDE)
    frozen = all_begun(project, history=1)
    assert (frozen.overruns.possible, frozen.violations) == (False, ())
    assert [row.overrun_chance for row in all_begun(project).periods] == [1, 1]


def test_funds_and_a_second_resource_hold_together_under_a_limit_at_the_stated_costs():
    rng = random.Random(1)
    activities = [
        Activity(
            i,
            rng.randint(5, 99),
            {"money": rng.randint(5, 40), "crew": rng.randint(1, 9)},
            running={"crew": i % 2},
            labels={"kind": "ab"[i % 2]},
        )
        for i in range(16)
    ]
    project = Project(
        activities,
        [Period(k, {"money": 200, "crew": 30}) for k in range(2)],
        funds=[Fund("grant", 40, where={"kind": "a"}, max_share="80%"), Fund("rates", 60)],
        limits=[Limit(where={"kind": "b"}, resource="money", min_spend=70)],
        cost_range=WIDE,
    )
    result = schedcli.solve(project, confidence=0.8, work_limit=2.5)
    overruns = (simulation.needs(result) > 0) | (simulation.excess(result)[:, :, 1] > 0)
    assert 0.02 < overruns.mean(axis=0).max() <= 0.2
    chances = [row.overrun_chance for row in schedcli.risk(project, result).periods]
    assert chances == pytest.approx(overruns.mean(axis=0), abs=0.02)


def holding_plans(project, level):
    """Every plan of whole activities that clearly holds."""
    count, rules = len(project.periods), project.rules()
    for starts in product(range(count + 1), repeat=len(project.activities)):
        plan = [part for i, k in enumerate(starts) if k < count for part in started(project, i, k)]
        if (scored := score(project, rules, plan)).violations:
            continue
        result = scheduled(project, rules, "solve", plan, None)
        if level == 1:
            holds = Exposure(scored.work).safe.all()
        else:
            holds = simulation.overrun_chances(result, 2000).max() <= 1 - level - 0.035
        if holds:
            yield result


@pytest.mark.parametrize("seed", range(14))
def test_the_promise_is_kept_and_no_bound_shuts_out_a_plan_that_holds(seed, monkeypatch):
    monkeypatch.setattr(confidence, "TUNING", confidence.TUNING._replace(patience=5, draws=2_000_000))
    project, level = uncertain(seed, shares=False), [Fraction(9, 10), Fraction(3, 5), 1, Fraction(4, 5)][seed % 4]
    holding, rules = list(holding_plans(project, level)), project.rules()
    result = schedcli.solve(project, confidence=level, time_limit=600)
    if result.objective is not None:
        assert simulation.overrun_chances(result).max() <= 1 - level
    if holding:
        best = max(holding, key=lambda each: each.objective)
        assert result.bound >= best.objective
        for pricing in relaxations(Terms(project), level, Exposure(score(project, rules, best.plan).work)):
            relaxed = pricing.imposed(project)
            assert not any(score(relaxed, rules, each.plan).violations for each in holding)
            assert find(relaxed, rules, Clock(600)).bound >= best.objective
