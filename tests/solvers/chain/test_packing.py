"""The methods for equal q and for a few activities a period, each alone, against every assignment."""

import random
from itertools import product

import numpy as np
import pytest

from benchmarks.families import generate, spanner
from schedcli import from_dict, solve
from schedcli.model.clock import Clock
from schedcli.solvers.chain.bounds.prices import prices_by_ranking
from schedcli.solvers.chain.bounds.relaxations import merged, rounded, runs_of
from schedcli.solvers.chain.domain import whole_domain
from schedcli.solvers.chain.incumbent import ChainIncumbent
from schedcli.solvers.chain.instance import build_instance
from schedcli.solvers.chain.packing import pricing
from schedcli.solvers.chain.packing.bins import Bins
from schedcli.solvers.chain.packing.dives import branch_and_price
from schedcli.solvers.chain.packing.guide import OpenBins, PatternGuide, patterns_apply
from schedcli.solvers.chain.packing.sharing import fullest
from schedcli.solvers.chain.tolerances import Tolerances


def random_instance(rng, periods, count=7, carry_over=False, unit=None):
    """With ties in q, windows, required work and some negative effects. Costs are near multiples of any `unit`."""
    top = rng.choice([9, 100, 10**9])
    activities = []
    for i in range(count):
        cost = rng.randint(1, top) if unit is None else abs(rng.randint(0, 4) * unit + rng.randint(-9, 30))
        first, last = sorted(rng.randint(1, periods) for _ in range(2))
        rules = {"earliest": str(first), "latest": str(last), "required": True}
        effect = rng.choice([cost, rng.randint(-3, 30), rng.randint(1, top)])
        activities.append({"id": str(i), "effect": effect, "cost": cost})
        activities[-1] |= {key: value for key, value in rules.items() if rng.random() < 0.2}
    costs = [activity["cost"] for activity in activities]
    q = sorted((rng.choice([2, 3, 3, 3]) for _ in range(periods)), reverse=True)
    budgets = [max(0, sum(rng.sample(costs, rng.randint(1, 3))) + rng.randint(-2, 2)) for _ in q]
    timeline = [{"budget": budget, "q": weight} for budget, weight in zip(budgets, q, strict=True)]
    project = from_dict({"activities": activities, "periods": timeline, "carry_over": carry_over})
    return build_instance(project, project.rules())


def instances(seeds, *, periods=(2, 3), **options):
    made = (random_instance(rng := random.Random(seed), rng.choice(periods), **options) for seed in seeds)
    return [instance for instance in made if instance.count and not instance.cannot_fit()]


def every_assignment(instance):
    """The feasible assignments, and the value of each."""
    items, never = instance.items, instance.periods
    places = np.indices([never + 1] * instance.count).reshape(instance.count, (never + 1) ** instance.count).T
    inside = np.where(places == never, items.optional, (items.first <= places) & (places <= items.last))
    spent = np.stack([(places == k) @ items.cost for k in range(never)], axis=1)
    fits = spent.cumsum(axis=1) <= instance.total if instance.cumulative else spent <= instance.budget
    places = places[inside.all(axis=1) & fits.all(axis=1)]
    return places, np.array([*instance.q, 0])[places] @ items.effect


def optimum(instance):
    return max(every_assignment(instance)[1].tolist(), default=None)


@pytest.fixture(params=["sharp", "coarse"])
def _tables(request, monkeypatch):
    if request.param == "coarse":
        monkeypatch.setattr(pricing, "TUNING", pricing.PatternTuning(cells=3, width=1))
        monkeypatch.setattr("schedcli.solvers.chain.packing.bins.MOST_UNDECIDED", 0)


@pytest.mark.usefixtures("_tables")
def test_the_pattern_bound_holds_for_any_multipliers_and_so_does_what_it_rules_out():
    rng = np.random.default_rng(1)
    for instance in instances(range(80)):
        order = np.argsort(-instance.items.cost)
        bins = Bins.of(instance, order, np.arange(instance.periods))
        places, values = every_assignment(instance)
        if (bins := bins.only(bins.allowed)) is None:
            assert not len(values)
            continue
        multipliers = rng.uniform(-0.3, 1.2, instance.count) * bins.effect * bins.q[0]
        priced = pricing.PatternPricing(bins).price(multipliers, np.zeros(instance.periods), 0)
        excess = np.maximum(priced.excess[places[:, order], np.arange(instance.count)], 0).max(axis=1)
        assert (values <= priced.bound - excess).all()
        assert (priced.members @ bins.cost <= bins.budget[priced.period]).all()


@pytest.mark.usefixtures("_tables")
def test_branch_and_price_alone_proves_the_optimum_or_that_there_is_none():
    for instance in instances(range(100, 160)):
        best, prices = ChainIncumbent(instance, Clock(60)), prices_by_ranking(instance)
        for _ in branch_and_price(Tolerances(best, prices), prices):
            pass
        assert best.exhausted
        assert best.value == optimum(instance)
        assert best.value is None or best.bound >= best.value


@pytest.mark.usefixtures("_tables")
def test_the_beams_pattern_guide_never_overstates_a_reduced_cost():
    rng, guided = np.random.default_rng(2), 0
    for instance in instances(range(80)):
        prices, clock = prices_by_ranking(instance), Clock(60)
        domain, dual_bound = whole_domain(prices, 1000, clock), prices.dual_bound(clock)
        places, values = every_assignment(instance)
        if not len(values) or not patterns_apply(domain):
            continue
        multipliers = rng.uniform(-0.3, 1.2, instance.count) * instance.items.worth * instance.weights[0]
        guide, best = PatternGuide(OpenBins(domain, dual_bound), multipliers, clock), places[values.argmax()]
        reduced = dual_bound - values.max() + 1e-12 * abs(dual_bound)
        assert guide.start + guide.least.sum() <= reduced
        left = guide.tightened(reduced)
        assert np.isfinite(left.reduced[best[left.open], np.arange(len(left.open))]).all()
        assert (np.delete(best, left.open) == np.delete(left.assignment, left.open)).all()
        guided += 1
    assert guided > 30


@pytest.mark.parametrize("carry_over", [False, True])
def test_merging_and_rounding_lose_no_assignment(carry_over):
    rounded_ones = 0
    for instance in instances(range(60), count=6, carry_over=carry_over, unit=1000):
        best, by_runs, by_units = optimum(instance), merged(instance, runs_of(instance)), rounded(instance)
        rounded_ones += by_units is not None
        for easier in filter(None, [by_runs, by_units]):
            assert best is None or easier.in_effect(optimum(easier)) >= best
        if carry_over and best is not None:
            assert by_runs.in_effect(optimum(by_runs)) == best
    assert rounded_ones > 20


@pytest.mark.parametrize("top", [50, 10**12])
def test_the_fullest_subset_is_exact_for_a_few_items(top):
    rng = random.Random(top)
    for _ in range(50):
        cost = np.array([rng.randint(1, top) for _ in range(rng.randint(1, 9))])
        room = rng.randint(0, cost.sum())
        sums = np.array(list(product([0, 1], repeat=len(cost)))) @ cost
        chosen = fullest(cost, np.arange(len(cost)), room)
        assert len(set(chosen)) == len(chosen)
        assert cost[chosen].sum() == sums[sums <= room].max()


@pytest.mark.parametrize(
    ("family", "activities", "periods"), [("cents", 300, 5), ("strong", 200, 20), ("weak", 40, 20)]
)
def test_equal_q_is_proved_and_gives_the_same_schedule_each_time(family, activities, periods):
    first, second = (solve(from_dict(generate(family, activities, periods, rate=0)), time_limit=60) for _ in range(2))
    assert first.status == "optimal"
    assert first == second


@pytest.mark.parametrize("family", ["uncorrelated", "weak", "strong"])
def test_multiples_of_a_few_activities_agree_with_a_dense_table(family):
    data = spanner(family, 400, basic=3)
    best = np.zeros(data["periods"][0]["budget"] + 1, dtype=np.int64)
    for activity in data["activities"]:
        best[activity["cost"] :] = np.maximum(best[activity["cost"] :], best[: -activity["cost"]] + activity["effect"])
    result = solve(from_dict(data), time_limit=60)
    assert (result.status, result.objective) == ("optimal", best[-1])


def test_costs_a_little_over_round_sums_are_proved_at_the_optimum_of_the_round_sums():
    """With every budget just under a round sum, the small extras can never matter."""
    rng = random.Random(3)
    units, budgets = [rng.randint(9, 17) for _ in range(28)], [38, 52, 57]

    def project(unit, extra):
        activities = [{"id": str(i), "effect": n + 5, "cost": n * unit + extra()} for i, n in enumerate(units)]
        periods = [{"budget": (budget + 1) * unit - 1, "q": 8 - k} for k, budget in enumerate(budgets)]
        return from_dict({"activities": activities, "periods": periods})

    result = solve(project(10**7, lambda: rng.randint(1, 300_000)), time_limit=60)
    assert (result.status, result.objective) == ("optimal", solve(project(1, int), time_limit=60).objective)
