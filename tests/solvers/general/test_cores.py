"""The linear relaxation and the search of its core, against brute force and on the shape of a real programme."""

import random
from fractions import Fraction

import pytest

from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.model.project import Activity, Limit, Period, Project, trusted_copy
from schedcli.solvers.choice import find
from schedcli.solvers.general import driver, routes
from schedcli.solvers.general.driver import solve_general
from schedcli.solvers.general.heuristics import rounds
from schedcli.solvers.general.heuristics.rounds import Heuristics
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.relaxation import WarmStarts
from schedcli.solvers.general.surrogate import rank
from tests.solvers.general.oracle import best_objective, capital_project, same
from tests.solvers.general.support import assert_solved, best_of_every_start, programme

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def lumpy(seed, count=150):
    """A few works hold most of the money, and every ward has a floor."""
    rng, activities = random.Random(seed), []
    for i in range(count):
        size, years = rng.lognormvariate(5, 1.8), rng.randint(1, 4)
        cost = [1 + round(size * rng.random()) for _ in range(years)]
        effect = round(sum(cost) * rng.uniform(1, 3))
        activities.append(Activity(f"a{i}", effect, cost, labels={"ward": str(i % 5)}))
    budget = sum(sum(a.cost) for a in activities) // 8
    periods = [Period(k + 1, budget, Fraction(20 - k, 20)) for k in range(5)]
    return Project(activities, periods, limits=[Limit(each="ward", min_spend="6%")])


def begun(project, rules):
    """A search with no schedule yet; None if presolve has shown that there is none."""
    clock, scaled = Clock(600), project.scaled
    if (instance := presolve(state(project, rules), clock)) is None:
        return None
    return Heuristics(Incumbent(instance, clock, scaled.q_scale * scaled.effect_scale), rank(instance, clock))


@pytest.mark.parametrize("numbers", ["small", "close", "wide"])
def test_the_core_alone_never_claims_too_much_and_mostly_finds_the_best(numbers):
    solvable = found = 0
    for seed in range(90):
        project, rules = capital_project(random.Random(seed), numbers)
        if (search := begun(project, rules)) is None or not search.best.instance.choices:
            continue
        list(search.repeated(search.core_round, patience=1))
        best, truth = search.best, best_objective(project, rules)
        if truth is None:
            assert best.value is None
            continue
        assert not best.infeasible
        assert min(best._bounds) >= truth * best.unit or same(Fraction(min(best._bounds), best.unit), truth)
        if best.schedule is not None:
            assert not score(project, rules, best.instance.plan(best.schedule)).violations
        solvable += 1
        found += best.value is not None and same(Fraction(best.value, best.unit), truth)
    assert found >= 0.75 * solvable > 20


def with_money_coming_in(seed):
    """Without `income`, so that only the amounts themselves can tell the search."""
    rng, project = random.Random(seed), programme(seed, 5, 3, long=0.5, limits=seed % 3 == 0, carry_over=seed % 2 == 0)
    activities = []
    for activity in project.activities:
        costs = tuple((cost * rng.choice([1, 1, 3, -1]),) for (cost,) in activity.costs)
        total = (sum(cost for (cost,) in costs),)
        activities.append(activity._replace(cost=total, profile=costs if activity.profile else ()))
    return trusted_copy(project, activities=tuple(activities))


@pytest.mark.parametrize("small", [driver.SMALL, -1])
def test_amounts_may_have_either_sign(monkeypatch, small):
    monkeypatch.setattr(driver, "SMALL", small)
    for seed in range(30):
        project = with_money_coming_in(seed)
        assert_solved(project, project.rules(), find(project, project.rules(), Clock(60)), best_of_every_start(project))


def test_a_work_dearer_than_its_budget_fits_where_another_brings_money_in():
    plain = Project([Activity("a", 1, [10, 8]), Activity("b", 50, 12, earliest=2)], [Period(1, 10), Period(2, 4)])
    refunded = plain.activities[0]._replace(cost=(2,), profile=((10,), (-8,)))
    project = trusted_copy(plain, activities=(refunded, plain.activities[1]))
    assert_solved(project, project.rules(), find(project, project.rules(), Clock(60)), 51)


def test_each_shape_of_project_takes_its_route():
    shapes = {
        routes.by_core: lumpy(1),
        routes.by_beam: programme(1, 150, 5),
        routes.by_tabu: programme(1, 300, 2, links=0.9, rivals=0.9),
    }
    for route, project in shapes.items():
        assert routes.route_for(begun(project, project.rules())) is route


def test_one_descent_comes_near_the_bound_on_a_lumpy_programme():
    for seed in range(3):
        search = begun(project := lumpy(seed), project.rules())
        list(search.core_round())
        assert search.best.value > 0.97 * search.best.bound


def test_a_model_too_large_to_relax_whole_is_bettered_part_by_part(monkeypatch):
    monkeypatch.setattr(rounds, "LARGEST_RELAXATION", 0)
    search = begun(project := programme(1, 40, 4, long=0.3), project.rules())
    best = search.best
    best.offer(best.instance.empty)
    for _ in range(8):
        list(search.core_round())
    assert search.cores is None
    assert best.value > 0.85 * search.ranking.bound
    assert not score(project, project.rules(), best.instance.plan(best.schedule)).violations


def test_a_series_states_the_model_once_and_bounds_each_variant_as_a_new_model_would():
    project, series, clock = lumpy(2), WarmStarts(), Clock(600)
    pinned = project.activities[0]._replace(required=True, earliest="2")
    variants = [
        project,
        trusted_copy(
            project, periods=tuple(p._replace(budget=(p.budget[0] * Fraction(7, 9),)) for p in project.periods)
        ),
        trusted_copy(project, activities=(pinned, *project.activities[1:])),
        project,
    ]
    models = set()
    for variant in variants:
        stated = state(variant, variant.rules())
        bounds = []
        for keeper in (series, WarmStarts()):
            relaxed = keeper.relaxation(stated, presolve(stated, clock), clock)
            bounds.append(float(relaxed.bound(relaxed.solve_root(clock))[0]))
        assert bounds[0] == pytest.approx(bounds[1], rel=1e-9)
        models.add(series._kept)
    assert len(models) == 1

    dearer = trusted_copy(project, activities=(pinned._replace(cost=(9,), profile=()), *project.activities[1:]))
    assert not series._kept.serves(state(dearer, dearer.rules()))


def test_limits_that_clash_are_proved_infeasible_by_the_relaxation():
    project = trusted_copy(lumpy(3), limits=(Limit(min_spend=9_000), Limit(per="period", max_spend=1_700)))
    search = begun(project, project.rules())
    list(search.relaxing())
    assert search.best.infeasible


def test_a_work_limit_gives_the_same_plan_on_one_core_or_two():
    project = lumpy(4)
    one, two = (solve_general(project, project.rules(), Clock(workers=n, work_limit=0.5)) for n in (1, 2))
    assert one == two
    assert not one.proved
