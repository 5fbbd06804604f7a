"""The chain search against brute force, with its caps as they ship and forced tiny."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from schedcli.model.clock import Clock
from schedcli.model.numbers import TOLERANCE
from schedcli.model.project import trusted_copy
from schedcli.model.result import scheduled
from schedcli.solvers.chain import portfolio, solve_chain
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.choice import find
from tests.support import brute_force, make_project

SHARP = Effort(width=1, choices=1000, grows=False, alone=True)
TINY = Effort(width=1, core=1, cells=2, thresholds=1, choices=6, swaps=0, grows=False, alone=True)


def random_project(rng, most=6, divisible=True, tops=(3, 10, 10, 1000, 10**9, 10**22)):
    """Ties, zeros, negative effects and costs past 64 bits are all made common."""
    count, periods = rng.randint(1, most), rng.randint(1, 3)
    top = rng.choice(tops)
    unit = rng.choice([1, 1, 7, Fraction(1, 100)]) if top < 10**18 else Fraction(1, 10**6)
    costs = [rng.randint(0, top) * unit for _ in range(count)]
    effects = rng.choice([
        lambda: [rng.randint(-3, 9) for _ in costs],
        lambda: [rng.randint(1, 1000) for _ in costs],
        lambda: [Fraction(rng.randint(-50, 999), 100) for _ in costs],
        lambda: [cost + top * unit // 10 for cost in costs],
    ])()  # fmt: skip
    budgets = [
        max(0, sum(rng.sample(costs, rng.randint(0, min(count, 3)))) + rng.choice([0, 0, -1, 1, top // 3]) * unit)
        for _ in range(periods)
    ]
    q = sorted((rng.choice([0, 1, 1, 2, 3, Fraction(926, 1000)]) for _ in range(periods)), reverse=True)
    shared = [i for i in range(count) if rng.random() < 0.4] if divisible and rng.random() < 0.3 else []
    switches = {"require_all": rng.random() < 0.25, "carry_over": rng.random() < 0.3}
    project = make_project(effects, costs, budgets, q, shared, **switches)
    if rng.random() < 0.5:
        return project
    return replace(project, activities=tuple(restricted(rng, a, periods) for a in project.activities))


def restricted(rng, activity, periods):
    first, last = sorted(rng.randint(1, periods) for _ in range(2))
    window = {"earliest": str(first), "latest": str(last)} if not activity.divisible else {}
    rules = {**window, "required": True}
    return activity._replace(**{key: value for key, value in rules.items() if rng.random() < 0.3})


def assert_sound(project, outcome, best):
    """Whatever is claimed is true."""
    if best is None:
        assert outcome.plan is None
        return
    assert not outcome.infeasible
    assert outcome.bound >= best - abs(best) * TOLERANCE / 10 * any(a.divisible for a in project.activities)
    if outcome.plan is not None:
        result = scheduled(project, project.rules(), "solve", outcome.plan, outcome.bound)
        assert result.objective == outcome.value <= best


def assert_proved(project, outcome, best):
    assert_sound(project, outcome, best)
    assert outcome.proved
    assert best is None or best - outcome.value <= abs(best) * TOLERANCE


@pytest.mark.parametrize("batch", range(4))
def test_a_thousand_small_projects_are_proved_and_agree_with_brute_force(batch, monkeypatch):
    if batch % 2:  # no head start for the beam, so that the other methods have their say
        monkeypatch.setattr(portfolio, "TUNING", portfolio.TUNING._replace(small=0))
        monkeypatch.setattr("schedcli.solvers.chain.tuning.SECOND", -1e4)
    rng = random.Random(batch)
    for _ in range(250):
        project = random_project(rng)
        assert_proved(project, find(project, project.rules(), Clock(60)), brute_force(project, project.rules()))


def test_the_bound_holds_when_every_cap_is_tiny_and_the_search_is_cut_short():
    for rng in map(random.Random, range(200)):
        project, effort = random_project(rng), replace(TINY, domain_cells=rng.choice([4, 12, 1000]))
        outcome = solve_chain(project, project.rules(), Clock(60), effort, rounds=rng.randint(1, 3))
        assert_sound(project, outcome, brute_force(project, project.rules()))


@pytest.mark.parametrize("effort", [TINY, SHARP])
def test_branching_finishes_the_proof_when_the_beam_may_not_widen(effort):
    for rng in map(random.Random, range(80)):
        project = random_project(rng, divisible=False, tops=[3, 10, 1000, 10**9])
        outcome = solve_chain(project, project.rules(), Clock(60), effort)
        assert_proved(project, outcome, brute_force(project, project.rules()))


def test_tightening_keeps_the_optimum_when_a_required_divisible_activity_is_worth_less_than_its_money():
    for rng in map(random.Random, range(60)):
        costs = [rng.randint(3, 30) for _ in range(7)]
        budgets = [rng.randint(20, 40) for _ in range(2)]
        project = make_project([1, *(rng.randint(10, 99) for _ in costs[1:])], costs, budgets, [3, 2], divisible=[0])
        project = replace(project, activities=(project.activities[0]._replace(required=True), *project.activities[1:]))
        outcome = solve_chain(project, project.rules(), Clock(60), SHARP)
        assert_proved(project, outcome, brute_force(project, project.rules()))


def test_split_is_worth_what_carry_over_is_when_nothing_must_wait():
    for project in map(random_project, map(random.Random, range(200))):
        activities = tuple(a._replace(effect=abs(a.effect), earliest=None) for a in project.activities)
        split = replace(project, activities=activities, carry_over=False, split=True)
        best = brute_force(split, split.rules()._replace(carry_over=True, split=False))
        assert_proved(split, find(split, split.rules(), Clock(60)), best)


@pytest.mark.parametrize(
    ("effects", "costs", "budgets", "q", "divisible", "best"),
    [
        (
            [0, 87, 67, 26, 50, 131, 115, 111, 111, 68, 70, 124, 96, 111, 131],
            [20, 53, 24, 20, 38, 95, 80, 67, 60, 22, 54, 82, 45, 72, 88],
            [111, 154, 142, 111, 146],
            [15, 14, 13, 12, 11],
            [0],
            14136,
        ),
        ([0, 205, 93, 62, 12], [10**17 - 100, 11, 13, 5, 3], [10**17 - 89], [1], [0, 1], 205),
    ],
    ids=["worth less than its money", "so dear that floats lose what is left"],
)
def test_a_required_divisible_activity_gives_no_false_proof(effects, costs, budgets, q, divisible, best):
    project = make_project(effects, costs, budgets, q, divisible)
    project = replace(project, activities=(project.activities[0]._replace(required=True), *project.activities[1:]))
    outcome = find(project, project.rules(), Clock(60))
    assert outcome.value == best <= outcome.bound


@pytest.mark.parametrize("cost", [{"cost": (-8,)}, {"cost": (2,), "profile": ((10,), (-8,))}])
def test_a_negative_amount_never_reaches_the_chain_search(cost, monkeypatch):
    project = make_project([1, 9, 5], [1, 18, 7], [10, 10], [1, 1])
    project = trusted_copy(project, activities=(project.activities[0]._replace(**cost), *project.activities[1:]))
    monkeypatch.delattr("schedcli.solvers.choice.solve_chain")
    assert find(project, project.rules(), Clock(60)).value >= 10  # the second fits only beside the refund
