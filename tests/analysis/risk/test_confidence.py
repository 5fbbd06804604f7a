"""`solve(confidence=...)` against an independent simulation, and its bounds against every plan that holds."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import schedcli
from schedcli import Activity, Chance, Clock, InputError, Limit, Part, Period, Project
from schedcli.analysis.risk import confidence
from schedcli.analysis.risk.bounds import _least_deviations, relaxations
from schedcli.analysis.risk.pricing import SCALE, Terms
from schedcli.analysis.risk.spread import Spread
from schedcli.analysis.risk.trials import Exposure
from schedcli.model.checker import score
from tests.analysis.risk import simulation
from tests.support import tune

WIDE = ("90%", "150%")
RANGES = [None, WIDE, ("95%", "110%"), ("100%", "200%"), ("40%", "105%")]


def generated(seed, count, periods, **settings):
    draw = random.Random(seed)
    figures = [(draw.randint(5, 99), draw.randint(5, 99), draw.choice(RANGES)) for _ in range(count)]
    activities = [Activity(i, effect, cost, cost_range=span) for i, (effect, cost, span) in enumerate(figures)]
    budget = sum(cost for _, cost, _ in figures) * 6 // (10 * periods)
    return Project(activities, [Period(k, budget, Fraction(10 - k, 10)) for k in range(periods)], **settings)


@pytest.fixture
def hasty(monkeypatch):
    tune(monkeypatch, confidence, patience=6)
    tune(monkeypatch, confidence, draws=4_000_000)


@pytest.mark.parametrize("settings", [{}, {"correlation": 0.3, "carry_over": True}])
def test_an_ordinary_plan_holds_without_being_priced_at_its_worst(settings, hasty):
    project = generated(1, 120, 3, **settings)
    result = schedcli.solve(project, confidence="90%", time_limit=60)
    holding = 1 - simulation.overrun_chances(result)
    assert min(holding) >= 0.9
    assert holding.mean() < 0.94
    assert [1 - each.value for each in result.confidence.overruns] == pytest.approx(holding, abs=0.012)
    assert result.status == "feasible"
    assert result.objective < result.bound < result.confidence.plain_objective
    assert result.confidence.cost == result.confidence.plain_objective - result.objective


@pytest.mark.parametrize(("seed", "correlation"), [(1, 0), (2, 0.4), (3, 1)])
def test_a_small_project_against_brute_force(seed, correlation, hasty):
    project = generated(seed, 7, 2, correlation=correlation)
    costs, effects = (
        np.array(column, dtype=float) for column in zip(*((*a.cost, a.effect) for a in project.activities), strict=True)
    )
    drawn, budget = simulation.scales(project, 20_000) * costs, project.periods[0].budget[0]
    sets = [each for each in product([0, 1], repeat=7) if costs @ each <= budget]
    holding = [np.array(each) for each in sets if (drawn @ each > budget + 1e-9).mean() < 0.09]
    best = max(effects @ (first + 0.9 * second) for first in holding for second in holding if not first @ second)
    result = schedcli.solve(project, confidence=0.9, time_limit=60)
    assert 0.97 * best <= result.objective
    assert best <= result.bound + 1e-9
    assert max(simulation.overrun_chances(result)) <= 0.1


@pytest.mark.parametrize(("level", "correlation"), list(product(["0.3", "0.6", "0.9", "0.99"], [0, 0.05, 0.6, 1])))
def test_every_relaxation_keeps_every_set_that_holds(level, correlation):
    """A set's priced cost, less the shift of the cap, must not pass the quantile of its real cost."""
    project = generated(random.Random(f"{level} {correlation}").random(), 12, 1, correlation=correlation)
    costs, draw = np.array([a.cost[0] for a in project.activities]), np.random.default_rng(0)
    sets = np.vstack([np.eye(12), np.ones(12), draw.random((20, 12)) < 0.4, draw.random((5, 12))]) * costs
    quantiles = np.quantile(simulation.scales(project, 10_000) @ sets.T, float(level), axis=0)
    plan = Exposure(score(project, project.rules(), [Part(i, 0) for i in range(7)]).work)
    pricings = relaxations(Terms(project), Fraction(level), plan)
    assert pricings
    for pricing in pricings:
        shift = float(pricing.caps[0][0] - project.periods[0].budget[0])
        assert (sets @ pricing.prices_in(0, 0).costs / SCALE - shift <= quantiles * 1.015).all()


@pytest.mark.parametrize("risk", [0.35, 0.2, 0.1, 0.01])
def test_the_least_deviations_hold_for_the_most_skewed_log_concave_draws(risk):
    """Of an exponential draw that falls away to the left, and of triangles that lean either way."""
    c = _least_deviations(risk)
    assert 0 < c <= 1 + math.log(1 - risk)
    spread = Spread(np.array([1.0, 0, 1]), np.array([0.0, 1, 1]))
    assert (spread.mean + c * np.sqrt(spread.variance) <= spread.quantile(1 - risk)).all()


@pytest.mark.parametrize("carry_over", [False, True])
def test_a_few_large_works_get_a_bound_that_allows_for_their_spread(carry_over):
    """Four of the works fit a period at their mean costs, but not with a chance of 90%."""
    activities = [Activity(i, 1, 100, earliest=i // 4, latest=i // 4) for i in range(8)]
    project = Project(activities, [Period(0, 460), Period(1, 460)], cost_range=WIDE, carry_over=carry_over)
    result = schedcli.solve(project, confidence=0.9, time_limit=60)
    assert (result.status, result.objective) == ("optimal", 7 if carry_over else 6)


def test_every_rule_holds_at_the_stated_figures_and_a_percentage_is_of_the_real_budget(hasty):
    activities = [
        Activity("bridge", 60, {"money": [10, 20], "crew": [2, 3]}),
        Activity("survey", 1, {"money": 4}),
        Activity("wells", 40, {"money": 18, "crew": 4}, after=["survey"]),
        Activity("park", 3, {"money": 40}, divisible=True),
        Activity("paving", 30, {"money": 60, "crew": 6}, divisible=True, cost_range=("50%", "105%")),
    ]
    periods = [Period(k, {"money": 50, "crew": 9}, q) for k, q in enumerate([1, 0.9])]
    limits = [Limit(activities=["park"], min_spend="20%")]
    result = schedcli.solve(Project(activities, periods, limits=limits, cost_range=WIDE), confidence=0.8, time_limit=60)
    assert sum(row.cost[0] for row in result.schedule if row.activity == "park") == 20
    assert 0.15 < max(simulation.overrun_chances(result)) <= 0.2


def one(budget, cost_range=WIDE, **more):
    return Project([Activity("a", 5, 100, cost_range=cost_range, **more), Activity("b", 1, 60)], [Period(1, budget)])


@pytest.mark.parametrize(
    ("project", "level", "status", "objective"),
    [
        (one(140), 0.9, "optimal", 5),  # a's cost is within 132.7 nine times in ten
        (one(130), 0.9, "optimal", 1),
        (one(130, required=True), 0.9, "infeasible", None),
        (one("132.7", required=True), 0.9, "unknown", None),
        (one(150), 1, "optimal", 5),
        (one("149.9"), 1, "optimal", 1),
        (one(150), 0.999999, "optimal", 5),
        (one(160, ("50%", "100%")), 0.9, "optimal", 6),
        (one(159, ("10%", "100%")), 0.5, "optimal", 5),  # both would usually fit, but not at the stated costs
    ],
)
def test_only_what_is_proved_is_claimed(project, level, status, objective, hasty):
    result = schedcli.solve(project, confidence=level, time_limit=60)
    assert (result.status, result.objective) == (status, objective)
    assert objective or "lower --confidence" in result.notes[-1]


def test_a_project_with_no_schedule_at_all_gets_the_usual_reason():
    result = schedcli.solve(one(99, required=True), confidence=0.9)
    assert (result.status, result.notes) == ("infeasible", schedcli.solve(one(99, required=True)).notes)
    assert result.confidence.level == Fraction(9, 10)


def test_the_same_project_gives_the_same_result(hasty):
    first, second = (schedcli.solve(generated(5, 10, 2), confidence=0.9, time_limit=60) for _ in range(2))
    assert first == second


def test_an_interrupted_search_still_gives_a_plan_that_holds(monkeypatch):
    tune(monkeypatch, confidence, grace=30)
    clock = Clock()
    clock.interrupt()
    result = schedcli.solve(generated(1, 60, 2), confidence=0.9, clock=clock)
    assert result.objective > 0.8 * result.confidence.plain_objective
    assert max(simulation.overrun_chances(result)) <= 0.1


def test_trials_must_clear_the_level_by_a_margin():
    verdicts = [
        confidence.holds(Chance(*counted), Fraction(9, 10)) for counted in [(860, 10_000), (950, 10_000), (0, 50)]
    ]
    assert verdicts == [True, False, False]


@pytest.mark.parametrize("level", [0, 90, -0.1, "101%", "high", True])
def test_a_level_must_be_a_chance(level):
    with pytest.raises(InputError, match="confidence"):
        schedcli.solve(one(140), confidence=level)
