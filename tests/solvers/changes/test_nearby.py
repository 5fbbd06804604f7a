"""The beam and the pattern bound against every schedule of small projects."""

import math
import random
from itertools import product

import pytest

from schedcli import Activity, Limit, Period, Project
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.model.rules.changes import changed, shares_of
from schedcli.model.work import started
from schedcli.solvers.changes import Nearby, tree
from schedcli.solvers.changes.tuning import ChangeTuning


def drawn(seed):
    """Whole work in two periods, under a few of every kind of rule, and an old plan that need not keep them."""
    rng = random.Random(seed)
    activities = [
        Activity(
            i,
            rng.randint(-5, 30),
            [rng.randint(1, 12) for _ in range(rng.choice([1, 1, 1, 2]))],
            required=rng.random() < 0.05,
            latest=1 if rng.random() < 0.08 else None,
            requires=[rng.randrange(i)] if i and rng.random() < 0.1 else [],
        )
        for i in range(6)
    ]
    project = Project(
        activities,
        [Period(1, rng.randint(5, 25), 3), Period(2, rng.randint(5, 25), 2)],
        carry_over=rng.random() < 0.2,
        exclusive=[["0", "1"]] * (rng.random() < 0.2),
        limits=[Limit(["2", "3", "4"], min_spend=5, max_count=2)] * (rng.random() < 0.3),
    )
    return project, shares_of([part for i in range(6) for part in started(project, i, rng.randrange(3))])


def best_by_cap(project, baseline):
    best = [None] * 7
    for starts in product(*([*range(3 - a.duration), 2] for a in project.activities)):
        plan = [part for i, k in enumerate(starts) for part in started(project, i, k)]
        if not (scored := score(project, project.rules(), plan)).violations:
            for cap in range(len(changed(baseline, plan)), 7):
                best[cap] = scored.objective if best[cap] is None else max(best[cap], scored.objective)
    return best


def holds(seed):
    """Returns how many of the caps that have a schedule got a bound within 1 of it, and how many there are."""
    project, baseline = drawn(seed)
    best, clock, tight = best_by_cap(project, baseline), Clock(600), 0
    nearby = Nearby(project, baseline)
    scores = [score(project, project.rules(), plan) for plan in nearby.plans(10**6, 6, clock)]
    assert not any(scored.violations for scored in scores)
    assert best[-1] == best[0] or best[-1] == max(scored.objective for scored in scores)
    for cap, objective in enumerate(best[:5]):
        outcome = nearby.bound(cap, -math.inf if objective is None else objective + 0.5, clock, nodes=50)
        if objective is not None:
            assert not outcome.infeasible and outcome.bound >= objective
            tight += outcome.bound < objective + 1
    if best[3] is not None:
        assert score(project, project.rules(), nearby.better(3, best[3] - 1, clock)).objective == best[3]
    return tight, sum(objective is not None for objective in best[:5])


@pytest.mark.parametrize("most_pairs", [0, 1000])
def test_plans_keep_every_rule_and_bounds_hold_and_are_tight(most_pairs, monkeypatch):
    monkeypatch.setattr(tree, "TUNING", ChangeTuning(most_pairs=most_pairs))
    tight, caps = map(sum, zip(*(holds(most_pairs + seed) for seed in range(4)), strict=True))
    assert tight == caps > 5
