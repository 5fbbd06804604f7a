"""`risk` against closed forms and an independent simulation."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import schedcli
from schedcli import Activity, Chance, Clock, InputError, Part, Period, PlanFile, Project
from schedcli.model.result import scheduled
from schedcli.model.work import started
from tests.analysis.risk import simulation

WIDE = ("90%", "150%")


def all_at_once(activities, budget, trials=100_000, **settings):
    project = Project(activities, [Period(1, budget)], **settings)
    return schedcli.risk(project, PlanFile([Part(i, 0) for i in range(len(activities))]), trials=trials)


def quantile(chance, low=90, likeliest=100, high=150):
    if chance * (high - low) < likeliest - low:
        return low + math.sqrt(chance * (high - low) * (likeliest - low))
    return high - math.sqrt((1 - chance) * (high - low) * (high - likeliest))


@pytest.mark.parametrize(("count", "correlation"), [(1, 0), (1, 0.5), (400, 1)])
def test_one_triangle_or_many_that_move_as_one(count, correlation):
    activities = [Activity(i, 1, Fraction(100, count), cost_range=WIDE) for i in range(count)]
    (period,) = all_at_once(activities, 120, 30_000, correlation=correlation).periods
    assert period.overrun_chance == pytest.approx(30**2 / (60 * 50), abs=0.01)
    assert [figure for (figure,) in period.spend] == pytest.approx([quantile(p) for p in (0.1, 0.5, 0.9)], abs=0.5)
    assert period.reserve[0] == pytest.approx(quantile(0.9) - 120, abs=0.6)


def test_two_independent_triangles():
    """Each is the sum of two uniform draws, so together they have the Irwin-Hall distribution of four."""
    report = all_at_once([Activity(i, 1, 10) for i in "ab"], 21, cost_range=("90%", "110%"))
    assert report.periods[0].overrun_chance == pytest.approx(1 / 24, abs=0.003)


def test_the_correlation_is_that_of_the_normal_variables():
    """Both of two such variables are below zero with the chance 1/4 + asin(correlation) / 2 pi."""
    activities = [Activity("a", 1, {"x": 10}), Activity("b", 1, {"y": 10})]
    report = all_at_once(activities, {"x": 10, "y": 10}, cost_range=("50%", "150%"), correlation=0.5)
    assert report.periods[0].overrun_chance == pytest.approx(2 / 3, abs=0.006)


def test_effects_are_weighted_by_q_and_a_loss_is_worst_at_the_top_of_its_range():
    project = Project([Activity("a", -200, 1, required=True)], [Period(1, 1, 0.5)], effect_range=WIDE)
    report = schedcli.risk(project, trials=50_000)
    assert report.objective == pytest.approx([-quantile(p) for p in (0.9, 0.5, 0.1)], abs=0.4)
    assert (report.planned_objective, str(report.overruns), report.cost_drivers) == (-100, "none", ())


@pytest.mark.parametrize("cost_range", [None, ("100%", "100%"), ("99.99999%", "100%"), ("10%", "100%")])
def test_costs_that_can_at_most_meet_the_budget_never_overrun(cost_range):
    activities = [Activity(i, 1, cost, cost_range=cost_range) for i, cost in enumerate(["0.1", "0.2"])]
    (period,) = all_at_once(activities, "0.3", 10_000, effect_range=WIDE, correlation=0.5).periods
    assert (period.overrun_chance, period.overruns.possible, period.reserve) == (0, False, (0,))


def test_a_small_uncertain_cost_is_not_lost_beside_a_huge_one():
    activities = [Activity("huge", 1, 10**17), Activity("small", 1, 100, cost_range=WIDE)]
    assert all_at_once(activities, 10**17 + 120).periods[0].overrun_chance == pytest.approx(0.3, abs=0.006)


def test_a_plan_that_is_over_its_budget_is_said_to_be_and_needs_the_difference():
    report = all_at_once([Activity("a", 1, "0.31")], "0.3", 100, effect_range=WIDE)
    assert (report.periods[0].overrun_chance, report.periods[0].reserve) == (1, (Fraction(1, 100),))
    assert [violation.rule for violation in report.violations] == ["budget"]


@pytest.mark.parametrize(("carry_over", "correlation"), [(False, 0), (False, 0.4), (True, 0.4)])
def test_long_work_shares_and_resources_agree_with_another_simulation(carry_over, correlation):
    activities = [
        Activity("long", 9, {"money": [5, 20, 10], "crew": [2, 0, 3]}, cost_range=("80%", "160%")),
        Activity("shared", 5, {"money": 12, "crew": 4}, divisible=True),
        Activity("split", 5, {"money": 9, "crew": 1}, cost_range=("50%", "120%")),
        Activity("certain", 5, {"money": 4, "crew": 1}, cost_range=("100%", "100%")),
        Activity("men", 5, {"crew": 5}),
        Activity("unfunded", 5, {"money": 50}),
    ]
    periods = [Period(k, {"money": m, "crew": c}) for k, (m, c) in enumerate([(15, 5.5), (28, 7), (18, 4.5)])]
    project = Project(activities, periods, cost_range=WIDE, correlation=correlation, carry_over=carry_over, split=True)
    third = Fraction(1, 3)
    shares = [Part(1, 0, third), Part(1, 1, third), Part(2, 1, third), Part(2, 2, 2 * third)]
    result = scheduled(
        project, project.rules(), "solve", [*started(project, 0, 0), *shares, Part(3, 0), Part(4, 1)], None
    )
    report = schedcli.risk(project, result, trials=40_000)

    expected = simulation.overrun_chances(result, 40_000)
    assert [row.overrun_chance for row in report.periods] == pytest.approx(expected, abs=0.013)
    assert min(expected) > 0.15
    spend = np.array([row.spend for row in report.periods], dtype=float).swapaxes(0, 1)
    assert spend == pytest.approx(np.quantile(simulation.spending(result), [0.1, 0.5, 0.9], axis=0), rel=0.012)
    reserves = np.array([row.reserve for row in report.periods], dtype=float)
    assert (simulation.excess(result) > reserves).any(axis=2).mean(axis=0) == pytest.approx(0.1, abs=0.012)


def test_many_activities_in_any_order_agree_with_another_simulation():
    activities = [Activity(i, 1, 1 + i % 17, cost_range=(0.9, 1 + i % 5 / 10)) for i in range(300)]
    project = Project(activities, [Period(k, 930) for k in range(3)], correlation=0.1)
    result = scheduled(project, project.rules(), "solve", [Part(i, -i % 3) for i in range(300)], None)
    chances = [row.overrun_chance for row in schedcli.risk(project, result).periods]
    assert chances == pytest.approx(simulation.overrun_chances(result, 8000), abs=0.025)


def test_the_drivers_share_the_variance_of_the_periods_that_may_overrun():
    costs = {"small": 10, "large": 20, "roomy": 500}
    activities = [Activity(name, cost, cost) for name, cost in costs.items()]
    project = Project(activities, [Period(1, 31), Period(2, 1000)], cost_range=WIDE, effect_range=WIDE)
    report = schedcli.risk(project, PlanFile([Part(0, 0), Part(1, 0), Part(2, 1)]), trials=1000)
    assert [(row.activity, float(row.share)) for row in report.cost_drivers] == [("large", 0.8), ("small", 0.2)]
    assert [row.activity for row in report.effect_drivers] == ["roomy", "large", "small"]


PROJECT = Project([Activity(i, 5, 10) for i in "abc"], [Period(1, 23)], cost_range=WIDE)


def test_the_seed_decides_the_trials_and_an_effect_range_does_not():
    first = schedcli.risk(PROJECT)
    assert first == schedcli.risk(PROJECT)
    assert first.overruns != schedcli.risk(PROJECT, seed=1).overruns
    assert first.periods == schedcli.risk(replace(PROJECT, effect_range=WIDE)).periods


@pytest.mark.parametrize(("interrupted", "word"), [(False, "time limit"), (True, "interrupted")])
def test_when_stopped_it_reports_the_trials_so_far(interrupted, word):
    clock = Clock(60 if interrupted else 0)
    if interrupted:
        clock.interrupt()
    report = schedcli.risk(PROJECT, trials=500_000, clock=clock)
    assert 100 <= report.trials == report.overruns.trials < 500_000
    assert word in report.notes[-1]


@pytest.mark.parametrize("settings", [{"trials": 99}, {"trials": 10**7}, {"trials": 1e3}, {"seed": -1}, {"seed": "1"}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        schedcli.risk(PROJECT, **settings)


@pytest.mark.parametrize(
    ("times", "trials", "value", "text"),
    [
        (1234, 10_000, "0.123", "12%"),
        (0, 10_000, "0", "under 1%"),
        (1, 10_000, "0.001", "under 1%"),
        (9999, 10_000, "0.999", "over 99%"),
        (123, 1000, "0.12", "10%"),
        (123_456, 1_000_000, "0.1235", "12.3%"),
    ],
)
def test_a_chance_is_no_finer_than_its_trials(times, trials, value, text):
    assert (Chance(times, trials).value, str(Chance(times, trials))) == (Fraction(value), text)


def test_a_frozen_period_is_not_judged_but_what_it_spends_carries_over():
    project = Project([Activity("a", 1, 100)], [Period(1, 50), Period(2, 70)], cost_range=WIDE, carry_over=True)
    report = schedcli.risk(project, PlanFile([Part(0, 0)], history=1))
    assert [row.overrun_chance for row in report.periods] == pytest.approx([0, 0.3], abs=0.015)
    assert not report.violations
