"""Projects of whole activities, too large for the oracle, and a quick brute force for them."""

import itertools
import random
from fractions import Fraction

import numpy as np

from schedcli.model.checker import score
from schedcli.model.project import Activity, Limit, Period, Project
from schedcli.model.work import started
from tests.solvers.general.oracle import same


def programme(seed, count, periods, *, resources=1, long=0.0, links=0.2, rivals=0.1, limits=False, **switches):
    rng, names = random.Random(seed), ["money", "crew", "plant"][:resources]
    activities = []
    for i in range(count):
        years = rng.randint(2, min(3, periods)) if periods > 1 and rng.random() < long else 1
        cost = {name: [1 + int(rng.lognormvariate(3, 0.7)) for _ in range(years)] for name in names}
        rule = (
            {rng.choice(["requires", "after"][:periods]): [f"a{rng.randrange(i)}"]}
            if i and rng.random() < links
            else {}
        )
        effect = round(sum(cost["money"]) * rng.uniform(0.6, 1.6)) * rng.choice([1] * 9 + [-1])
        activities.append(Activity(f"a{i}", effect, cost, labels={"ward": "ew"[i % 2]}, **rule))
    budget = {name: sum(sum(a.cost[name]) for a in activities) // (2 * periods) for name in names}
    return Project(
        activities,
        [Period(k + 1, budget, Fraction(10 - k, 10)) for k in range(periods)],
        resources=names,
        exclusive=[
            [f"a{i}" for i in rng.sample(range(count), rng.choice([2, 2, 3]))] for _ in range(int(count * rivals))
        ],
        limits=[Limit(each="ward", min_spend="30%"), Limit(per="period", max_count=count // periods)] * limits,
        **switches,
    )


def best_of_programme(project):
    """Every start of every activity at once, dropping what breaks a budget or a link. None if nothing is feasible."""
    never, place = len(project.periods), project.activity_position
    budget = np.array([period.budget for period in project.periods]).T
    starts, spent, worth = np.zeros((1, 0), int), np.zeros((1, *budget.shape), int), np.zeros(1)
    for i, a in enumerate(project.activities):
        grown = []
        for k in [*range(never - a.duration + 1), never]:
            paid, valid = np.zeros(budget.shape, int), np.ones(len(worth), bool)
            if k < never:
                paid[:, k : k + a.duration] = np.array(a.costs).T
                for lag, names in enumerate((a.requires, a.after)):
                    for j in map(place.get, names):
                        valid &= starts[:, j] + project.activities[j].duration - 1 + lag <= k
                for j in {place[name] for group in project.exclusive if a.id in group for name in group}:
                    valid &= j >= i or starts[:, j] == never
            left = budget - spent - paid
            valid &= ((left.cumsum(axis=2) if project.carry_over else left) >= 0).all(axis=(1, 2))
            earns = k + (a.duration - 1) * (project.effect_at == "finish")
            gain = float(a.effect * project.periods[earns].q) if k < never else 0
            grown.append(
                (np.column_stack((starts, np.full(len(worth), k)))[valid], spent[valid] + paid, worth[valid] + gain)
            )
        starts, spent, worth = map(np.concatenate, zip(*grown, strict=True))
    if project.limits:
        total, years = (
            np.array(column) for column in zip(*((a.cost[0], a.duration) for a in project.activities), strict=True)
        )
        valid = np.all([(starts[:, w::2] < never) @ total[w::2] * 10 >= 3 * budget[0].sum() for w in (0, 1)], axis=0)
        for k in range(never):
            valid &= ((starts <= k) & (k < starts + years)).sum(axis=1) <= len(years) // never
        worth = worth[valid]
    return Fraction(round(worth.max() * 10), 10) if len(worth) else None


def best_of_every_start(project):
    """For whole activities under any rules, by the checker alone."""
    periods = len(project.periods)
    choices = [
        [[], *(started(project, i, k) for k in range(periods - activity.duration + 1))]
        for i, activity in enumerate(project.activities)
    ]
    scores = (score(project, project.rules(), [*itertools.chain(*plan)]) for plan in itertools.product(*choices))
    return max((scored.value for scored in scores if not scored.violations), default=None)


def assert_honest(project, rules, outcome, best):
    assert not outcome.infeasible or best is None
    if outcome.plan is not None:
        scored = score(project, rules, outcome.plan)
        assert not scored.violations
        assert scored.value == outcome.value <= best
    if outcome.bound is not None and best is not None:
        assert outcome.bound >= best or same(outcome.bound, best)


def assert_solved(project, rules, outcome, best):
    assert_honest(project, rules, outcome, best)
    assert outcome.proved
    assert same(outcome.value, best)
