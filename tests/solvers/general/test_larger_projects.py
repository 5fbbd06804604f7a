"""The prices, the heuristics and the enumeration, each against brute force on projects large enough to use them."""

import numpy as np
import pytest

from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.solvers.general.exact import enumeration
from schedcli.solvers.general.exact.enumeration import enumerate_above
from schedcli.solvers.general.forest import Forest
from schedcli.solvers.general.heuristics.construction import construct
from schedcli.solvers.general.heuristics.rounds import Heuristics
from schedcli.solvers.general.heuristics.tabu import tabu_search
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Schedule, state
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.surrogate import rank
from tests.solvers.general.support import best_of_programme, programme

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

KINDS = {
    "one period": {"count": 16, "periods": 1, "resources": 3},
    "links": {"count": 9, "periods": 3, "links": 0.4, "rivals": 0.25},
    "crew and saving": {"count": 9, "periods": 3, "resources": 2, "carry_over": True},
    "years and limits": {"count": 9, "periods": 3, "long": 0.5, "limits": True},
    "years from the start": {"count": 8, "periods": 4, "long": 0.6, "effect_at": "start"},
}


def begun(project):
    """The state of a search after its first schedule; None if presolve has shown that there is none."""
    clock, scaled = Clock(600), project.scaled
    instance = presolve(state(project, project.rules()), clock)
    if instance is None:
        return None
    best, ranking = Incumbent(instance, clock, scaled.q_scale * scaled.effect_scale), rank(instance, clock)
    best.offer(construct(instance, ranking.order, ranking.period, clock))
    best.tighten(ranking.bound)
    return Heuristics(best, ranking)


@pytest.mark.parametrize("kind", KINDS)
def test_the_enumeration_alone_finds_and_proves_the_best(monkeypatch, kind):
    monkeypatch.setattr(enumeration, "TUNING", enumeration.EnumerationTuning(batch=50))
    gained = 0
    for seed in range(20):
        project = programme(seed, **KINDS[kind])
        truth, search = best_of_programme(project), begun(project)
        if search is None or search.best.value is None:
            continue
        best, first = search.best, search.best.value
        assert search.ranking.bound >= truth * best.unit
        list(search.pricing())
        assert search.priced.bound >= truth * best.unit
        halfway = float(search.priced.bound + first) / 2
        if enumerate_above(best, search.priced, halfway, 1e9) is not None:
            assert truth * best.unit <= min(best._bounds[-1:]) <= max(halfway + 1, best.value + best.instance.step)
        if enumerate_above(best, search.priced, float(best.value), 1e9) is not None:
            assert best.value == best.bound == truth * best.unit
            gained += best.value > first
    assert gained >= 5


def test_the_forest_gives_the_best_total_and_each_choices_best():
    for seed in range(30):
        project, rng = programme(seed, 7, 2, long=0.3, links=0.4, rivals=0.3), np.random.default_rng(seed)
        instance = state(project, project.rules())
        forest, net = Forest(instance), instance.gains(np.arange(7)) + rng.normal(0, 30, (7, 3))
        if forest.left_out:
            continue
        starts = np.indices((3,) * 7).reshape(7, -1).T
        follower, needed, gap = instance.links.T
        valid = ((starts[:, follower] == 2) | (starts[:, follower] >= starts[:, needed] + gap)).all(axis=1)
        valid &= np.all([(starts[:, group] < 2).sum(axis=1) <= 1 for group in instance.groups], axis=0)
        totals = np.where(valid, net[np.arange(7), starts].sum(axis=1), -np.inf)
        for combine in (np.logaddexp, np.maximum):
            below = net.copy()
            messages = forest.gather(below, combine)
            chosen, roots = forest.decode(below), combine.reduce(below[forest.roots], axis=1)
            assert roots.sum() == pytest.approx(combine.reduce(totals))
            below[forest.roots] -= roots[:, None]
            forest.scatter(below, messages, combine)
            each = [[combine.reduce(totals[starts[:, i] == k]) for k in range(3)] for i in range(7)]
            assert below + roots.sum() == pytest.approx(np.array(each), abs=1e-6)
        assert totals[(starts == chosen).all(axis=1)] == pytest.approx(totals.max())


@pytest.mark.parametrize("rules", [{"resources": 2}, {"long": 0.6, "limits": True}])
def test_the_beam_comes_near_the_bound_where_the_first_schedule_does_not(rules):
    project = programme(1, 150, 5, **rules)
    search = begun(project)
    best, first = search.best, search.best.value
    for _ in (*search.pricing(), *search.round()):
        pass
    assert first < 0.995 * best.bound < best.value
    assert not score(project, project.rules(), best.instance.plan(best.schedule)).violations


def test_tabu_search_keeps_every_row_and_mostly_finds_the_best():
    found = 0
    for seed in range(12):
        project = programme(seed, 16, 1, links=0.7, rivals=0.6)
        search = begun(project)
        best, instance = search.best, search.best.instance
        better = tabu_search(instance, instance.empty, 0, search.ranking.order, 300, search.rng, best.clock)
        assert isinstance(better, Schedule) and instance.allows(better)
        found += instance.value(better) == best_of_programme(project) * best.unit
    assert found >= 10


def test_one_long_chain_is_cut_where_its_bound_says():
    project = programme(2, 1500, 4, links=0, rivals=0)
    chained = [a._replace(requires=(f"a{i - 1}",) * (i > 0)) for i, a in enumerate(project.activities)]
    best = begun(type(project)(chained, project.periods, resources=project.resources)).best
    assert 0.97 * best.bound < best.value
