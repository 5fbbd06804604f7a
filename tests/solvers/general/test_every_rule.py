"""Random small projects that mix every rule, against brute force."""

import random
from unittest import mock

import pytest
from hypothesis import given, settings

from schedcli.model.checker import Part, score
from schedcli.model.clock import Clock
from schedcli.solvers.choice import find
from schedcli.solvers.general import driver, solve_with_highs
from schedcli.solvers.general.bounds import pool
from schedcli.solvers.general.construction import by_merit, construct
from schedcli.solvers.general.neighbourhoods import choose, solve_again
from schedcli.solvers.general.prices import price
from schedcli.solvers.general.problem import state
from schedcli.solvers.general.reduction import reduce
from tests.solvers.general.oracle import best_objective, projects, random_project, same


def assert_honest(project, rules, outcome, best):
    if outcome.infeasible:
        assert best is None
    if outcome.plan is not None:
        scored = score(project, rules, outcome.plan)
        assert not scored.violations
        assert scored.objective == outcome.objective <= best
    if outcome.bound is not None and best is not None:
        assert outcome.bound >= best or same(outcome.bound, best)


def assert_solved(search, project, rules, start=None):
    outcome, best = search(project, rules, Clock(60), start), best_objective(project, rules)
    assert_honest(project, rules, outcome, best)
    assert outcome.proved
    assert same(outcome.objective, best)


@pytest.mark.parametrize("search", [solve_with_highs, find])
@settings(max_examples=400)
@given(case=projects())
def test_the_best_schedule_is_found_and_proved(search, case):
    assert_solved(search, *case)


@pytest.mark.parametrize("numbers", ["close", "wide"])
def test_numbers_that_floating_point_cannot_hold_never_give_a_false_claim(numbers):
    proved = 0
    for seed in range(300):
        project, rules = random_project(random.Random(seed), numbers)
        outcome = solve_with_highs(project, rules, Clock(60))
        assert_honest(project, rules, outcome, best_objective(project, rules))
        proved += outcome.proved
    assert proved >= 297


@pytest.mark.parametrize(
    ("numbers", "seed"),
    [
        pytest.param("close", 4935, id="presolve loses the best schedule to a tie within its tolerance"),
        pytest.param("wide", 1348, id="a required share is 1e21 times its budget"),
    ],
)
def test_cases_that_mislead_highs(numbers, seed):
    assert_solved(solve_with_highs, *random_project(random.Random(seed), numbers))


@settings(max_examples=100)
@given(projects())
def test_any_start_is_safe_even_one_that_breaks_the_rules(case):
    project, rules = case
    rng = random.Random(len(project.activities))
    start = [Part(i, rng.randrange(len(project.periods))) for i in range(len(project.activities)) if rng.random() < 0.5]
    assert_solved(solve_with_highs, project, rules, start)


@settings(max_examples=200)
@given(projects())
def test_a_project_too_large_for_highs_still_gets_honest_answers(case):
    with mock.patch.multiple(driver, LARGEST_MODEL=0, SMALL_MODEL=0):
        outcome = solve_with_highs(*case, Clock(60))
    assert_honest(*case, outcome, best_objective(*case))
    assert outcome.proved or driver.TOO_LARGE in outcome.notes


@pytest.mark.parametrize("numbers", ["small", "wide"])
def test_the_cheap_bounds_hold(numbers):
    tried = 0
    for seed in range(150):
        project, rules = random_project(random.Random(seed), numbers)
        problem, best = reduce(state(project, rules), Clock(60)), best_objective(project, rules)
        if best is not None and problem.jobs:
            pooled = pool(problem, Clock(60))
            least = min(pooled.bound, price(problem, pooled, Clock(60)).bound)
            assert least >= best * project.scaled.effect_scale * project.scaled.q_scale
            tried += 1
    assert tried > 50


def test_construction_and_each_neighbourhood_keep_every_rule_and_never_lose():
    gains, clock = 0, Clock(60)
    for seed in range(250):
        rng = random.Random(seed)
        project, rules = random_project(rng, most=12)
        problem = reduce(state(project, rules), clock)
        if problem is None:
            continue
        pooled = pool(problem, clock)
        placing = construct(problem, by_merit(problem, pooled.size), clock)
        for _ in range(0 if placing is None else 3):
            assert not score(project, rules, problem.plan(placing)).violations
            with mock.patch("schedcli.solvers.general.neighbourhoods.CHOICES", rng.randint(1, 12)):
                free = choose(problem, placing, pooled.worth, rng, 0)
            before, placing = problem.value(placing), solve_again(problem, placing, free, clock, 0)
            assert not score(project, rules, problem.plan(placing)).violations
            assert problem.value(placing) >= before
            gains += problem.value(placing) > before
    assert gains >= 5
