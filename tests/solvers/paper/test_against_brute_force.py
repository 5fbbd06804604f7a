"""Small random projects under every switch. `scheduled` has already put each schedule through the checker."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedcli.model.errors import InputError
from schedcli.model.numbers import TOLERANCE
from schedcli.solvers.common.knapsack import search, solve
from schedcli.solvers.paper import METHODS, filling, greedy, mixed, multiperiod, twoperiod
from tests.support import brute_force, make_project, tune

UNITS = st.sampled_from([1, 1, Fraction(1, 100), 10**16, Fraction("0.333333333333333")])


@st.composite
def projects(draw, periods=(1, 3), **fixed):
    rng = random.Random(draw(st.integers(0, 10**9)))
    count, length = rng.randint(0, 5), rng.randint(*periods)
    money, worth, least = draw(UNITS), draw(UNITS), rng.choice([-4, 0])
    costs = [rng.randint(0, 9) * money + rng.choice([0, 0, 0, 1]) for _ in range(count)]
    budgets = [0] * length
    for cost in costs:
        budgets[rng.randrange(length)] += cost
    switches = {"require_all": rng.choice([None, True, False]), "carry_over": rng.random() < 0.25}
    return make_project(
        [rng.randint(least, 9) * worth for _ in range(count)],
        costs,
        [max(0, budget + rng.choice([-2, -1, 0, 0, 1, 2]) * money) for budget in budgets],
        sorted((rng.choice([0, Fraction(1, 2), 1, 2, 3]) for _ in range(length)), reverse=True),
        divisible={i for i in range(count) if rng.random() < 0.4},
        **switches | {"split": rng.random() < 0.25} | fixed,
    )


def best_possible(result):
    """Under the result's rules and budgets. Paying in parts reaches just what carrying the money over does."""
    periods = tuple(
        p._replace(budget=row.budget) for p, row in zip(result.project.periods, result.periods, strict=True)
    )
    rules = result.rules._replace(carry_over=result.rules.carry_over or result.rules.split, split=False)
    return brute_force(replace(result.project, periods=periods), rules)


def attempt(method, project, **options):
    try:
        return method(project, **options)
    except InputError as refusal:
        assert "solve" in str(refusal) and (project.split or (method is mixed and project.require_all))
        return None


def assert_honest(result, *, exact=False):
    best = best_possible(result)
    if result.objective is None:
        assert result.notes and (best is None or result.status == "unknown")
    else:
        assert result.objective <= best <= result.bound
        assert result.status != "optimal" or best - result.objective <= TOLERANCE * abs(best)
    if exact:
        assert result.status in ("optimal", "infeasible")


@settings(max_examples=300)
@given(projects())
def test_greedy_is_optimal_unless_effect_counts_on_completion(project):
    if result := attempt(greedy, project, tables=True):
        assert_honest(result, exact=not project.split)


@settings(max_examples=300)
@given(projects(periods=(2, 2)))
def test_twoperiod_is_exact(project):
    if result := attempt(twoperiod, project, tables=True):
        assert_honest(result, exact=True)


@settings(max_examples=300)
@given(projects())
def test_mixed_is_exact_for_one_period_and_honest_for_more(project):
    if result := attempt(mixed, project, tables=True):
        assert_honest(result, exact=len(project.periods) == 1)


@settings(max_examples=400)
@given(projects(periods=(1, 4)), st.sampled_from([None, "transfer", "increase"]))
def test_multiperiod_is_honest_and_changes_budgets_only_as_allowed(project, repair):
    if not (result := attempt(multiperiod, project, repair=repair, tables=True)):
        return
    assert_honest(result)
    assert result.status != "unknown"
    changes = [row.change for row in result.budget_changes]
    if repair == "increase":
        assert result.objective is not None and all(change > 0 for change in changes)
    elif repair == "transfer":
        enough = sum(p.budget[0] for p in project.periods) >= sum(a.cost[0] for a in project.activities)
        assert sum(changes) == 0 and all(row.budget[0] >= 0 for row in result.periods)
        assert result.objective is not None or not enough
    else:
        assert not changes


@settings(max_examples=300)
@given(projects(periods=(2, 2), require_all=True, carry_over=False, split=False))
def test_a_repair_takes_the_least_money_and_on_a_tie_the_better_objective(project):
    costs, (r1, r2) = [a.cost[0] for a in project.activities], (p.budget[0] for p in project.periods)
    sums = {sum(some) for size in range(len(costs) + 1) for some in combinations(costs, size)}
    low = sum(costs) - r2
    raised = multiperiod(project, repair="increase")
    assert raised.periods[0].budget[0] == max(r1, min(spend for spend in sums if spend >= low))
    if low > r1:
        return
    shifts = {max(0, spend - r1) + min(0, spend - low) for spend in sums}
    least = min(map(abs, shifts))
    moved = multiperiod(project, repair="transfer")
    assert abs(moved.periods[0].budget[0] - r1) == least

    def after(shift):
        first, second = project.periods
        return replace(project, periods=(first._replace(budget=(r1 + shift,)), second._replace(budget=(r2 - shift,))))

    assert moved.objective == max(brute_force(after(shift), moved.rules) for shift in shifts if abs(shift) == least)


@pytest.mark.parametrize("stop", ["cap", "clock", "haste"])
@settings(max_examples=250)
@given(project=projects(periods=(2, 3)), name=st.sampled_from([*METHODS, "transfer", "increase"]))
def test_every_method_stays_honest_when_its_search_is_cut_short(stop, project, name):
    if name == "twoperiod":
        project = replace(project, periods=project.periods[:2])
    options = {"time_limit": 600 if stop == "cap" else 0} | ({} if name in METHODS else {"repair": name})
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, solve, whole_tree=0, core=1)
        run = search.KnapsackSearch.run
        patch.setattr(search.KnapsackSearch, "run", lambda self, max_rows, good_enough: run(self, 1, good_enough))
        if stop == "haste":
            patch.setattr(filling, "LEISURE", 0)
        result = attempt(METHODS.get(name, multiperiod), project, tables=True, **options)
    if result:
        assert_honest(result)
        assert name != "increase" or result.objective is not None
