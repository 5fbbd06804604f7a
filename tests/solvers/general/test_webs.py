"""Webs of dependencies: the minimum cuts and their bound against brute force, and the route that a web takes."""

import random
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from benchmarks.plans import capital_plan, pit
from schedcli import from_dict
from schedcli.model.clock import Clock
from schedcli.solvers.general import closures, surrogate
from schedcli.solvers.general.closures import Web, nested_closures
from schedcli.solvers.general.driver import solve_general
from schedcli.solvers.general.instance import state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.surrogate import rank, rerank
from tests.solvers.general.oracle import best_objective, capital_project, random_project

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def test_the_layers_are_closures_with_the_most_effect_for_their_size():
    subsets = np.array(list(product((0, 1), repeat=9)))
    for seed in range(40):
        rng = np.random.default_rng(seed)
        pairs = [(i, j) for i, j in permutations(range(9), 2) if rng.random() < (0.3 if j < i else 0.02)]
        web = Web(*np.array(pairs).T)
        effect, size = rng.integers(-6, 12, 9).astype(float), rng.integers(0, 6, 9).astype(float)
        layer, flow = nested_closures(effect, size, web, np.arange(0.5, size.sum()), Clock())
        assert (layer[web.needed] <= layer[web.follower]).all() and (flow >= 0).all()
        closed = subsets[(subsets[:, web.follower] <= subsets[:, web.needed]).all(axis=1)]
        best = 0
        for each in np.flatnonzero(np.bincount(layer, effect) > 0):
            best = effect[layer <= each].sum()
            if size[layer <= each].sum():
                assert best == (closed @ effect)[closed @ size <= size[layer <= each].sum()].max()
        assert best == (closed @ effect).max()


@pytest.mark.parametrize(
    ("draw", "numbers", "grid"),
    [
        (random_project, "small", closures.GRID),
        (random_project, "small", 4),
        (capital_project, "small", closures.GRID),
        (random_project, "close", closures.GRID),
        (capital_project, "wide", closures.GRID),
    ],
)
def test_the_bound_holds_under_every_rule_however_coarse_the_capacities(monkeypatch, draw, numbers, grid):
    monkeypatch.setattr(surrogate, "TUNING", replace(surrogate.TUNING, extra_links=0, extra_share=0, attempts=3))
    monkeypatch.setattr(closures, "GRID", grid)
    linked = 0
    for seed in range(200):
        project, rules = draw(random.Random(seed), numbers)
        instance = presolve(state(project, rules), clock := Clock())
        if instance is None or not len(instance.links) or (best := best_objective(project, rules)) is None:
            continue
        first = rank(instance, clock)
        for ranking in (first, *rerank(instance, first, clock)):
            assert ranking.bound >= best * project.scaled.effect_scale * project.scaled.q_scale
        linked += 1
    assert linked >= 10


def test_a_web_is_ranked_by_minimum_cuts_and_a_forest_is_not(monkeypatch):
    cuts = []
    monkeypatch.setattr(surrogate, "nested_closures", lambda *given: cuts.append(1) or nested_closures(*given))
    forest, mine = from_dict(capital_plan(600, 5, rules=["links"])), from_dict(pit(2_000, 6))
    assert solve_general(forest, forest.rules(), Clock(600, 0.05)).within(0.05)
    assert not cuts
    monkeypatch.setattr("schedcli.solvers.general.routes.Race", lambda *_: pytest.fail("the cuts were not enough"))
    assert solve_general(mine, mine.rules(), Clock(600, 0.06)).within(0.06)
    assert cuts
