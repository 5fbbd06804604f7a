"""Small projects and the brute force that the solvers are held against."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, product

from schedcli.model.project import Activity, Period, Project


def make_project(effects, costs, budgets, q=None, divisible=(), **switches):
    """A one-resource project whose ids are positions from "1". `divisible` holds positions from 0."""
    q = q or [1] * len(budgets)
    return Project(
        tuple(
            Activity(str(i + 1), effect, (cost,), divisible=i in divisible)
            for i, (effect, cost) in enumerate(zip(effects, costs, strict=True))
        ),
        tuple(Period(str(k + 1), (budget,), weight) for k, (budget, weight) in enumerate(zip(budgets, q, strict=True))),
        **switches,
    )


def brute_force(project, rules):
    """The best objective, or None, for one resource, windows on whole activities only, and no `split`."""
    count = len(project.periods)
    whole = [a for a in project.activities if not rules.divides(a)]
    parts = [a for a in project.activities if rules.divides(a)]
    choices = []
    for activity in whole:
        first, last = project.window(activity)
        choices.append([*range(first, last + 1), *([] if rules.demands(activity) else [count])])
    best = None
    for places in product(*choices):
        left = [period.budget[0] for period in project.periods]
        value = 0
        for activity, k in zip(whole, places, strict=True):
            if k < count:
                left[k] -= activity.cost[0]
                value += activity.effect * project.periods[k].q
        room = list(accumulate(left))
        if min(room if rules.carry_over else left) < 0:
            continue
        extra = _best_shares(project, rules, parts, [min(room[k:]) for k in range(count)]) if parts else 0
        if extra is not None and (best is None or value + extra > best):
            best = value + extra
    return best


def _best_shares(project, rules, parts, room):
    """Divisible activities in the room left up to each period: a linear programme, solved by trying its corners."""
    q = [period.q for period in project.periods]
    value = sum(a.effect * (q[0] if a.effect > 0 else q[-1] * rules.demands(a)) for a in parts if not a.cost[0])
    parts = sorted((a for a in parts if a.cost[0]), key=lambda a: -Fraction(a.effect, a.cost[0]))
    must = sum(a.cost[0] for a in parts if rules.demands(a))
    if must > room[-1]:
        return None
    free = room[-1] - must
    pieces = []
    for a in parts:
        size = a.cost[0] if rules.demands(a) else min(a.cost[0], free) if a.effect > 0 else 0
        free -= 0 if rules.demands(a) else size
        pieces.append((Fraction(a.effect, a.cost[0]), size))
    total = sum(size for _, size in pieces)
    gainful = sum(size for rate, size in pieces if rate > 0)
    for k, weight in enumerate(q):
        later = 0 if k + 1 == len(q) else total if rules.carry_over else room[-1] - room[k]
        amount = max(min(room[k], gainful), total - later)
        for rate, size in pieces:
            value += (weight - (q[k + 1] if k + 1 < len(q) else 0)) * rate * min(size, amount)
            amount -= min(size, amount)
    return value


def tune(monkeypatch, module, **figures):
    """Change some of the figures that a module sees in its `TUNING`."""
    tuning = module.TUNING
    changed = tuning._replace(**figures) if isinstance(tuning, tuple) else replace(tuning, **figures)
    monkeypatch.setattr(module, "TUNING", changed)
