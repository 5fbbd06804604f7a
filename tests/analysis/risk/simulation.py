"""A simulation that shares no code with the product: plain doubles, and costs taken from a result's own rows."""

import math
from itertools import product

import numpy as np


def scales(project, trials, seed=2024):
    """By trial and activity, what each stated cost is multiplied by."""
    random, count = np.random.default_rng(seed), len(project.activities)
    low, high = np.array([a.cost_range or project.cost_range or (1, 1) for a in project.activities], dtype=float).T
    angle = math.acos(math.sqrt(project.correlation))
    normal = math.cos(angle) * random.normal(size=(trials, 1)) + math.sin(angle) * random.normal(size=(trials, count))
    grid = np.linspace(-7, 7, 5001)
    u, width = np.interp(normal, grid, [(1 + math.erf(z / math.sqrt(2))) / 2 for z in grid]), high - low
    rising, falling = low + np.sqrt(u * width * (1 - low)), high - np.sqrt((1 - u) * width * (high - 1))
    return np.where(u * width < 1 - low, rising, falling)


def spending(result, trials=20_000):
    """By trial, period and resource."""
    project = result.project
    drawn, spent = scales(project, trials), np.zeros((trials, len(project.periods), len(project.resources)))
    for row in result.schedule:
        i, k = project.activity_position[row.activity], project.period_position[row.period]
        spent[:, k] += drawn[:, [i]] * np.array(row.cost, dtype=float)
    for row in result.running:
        spent[:, project.period_position[row.period]] += np.array(row.cost, dtype=float)
    return spent


def excess(result, trials=20_000):
    over = spending(result, trials) - np.array([period.budget for period in result.periods], dtype=float)
    return (over.cumsum(axis=1) if result.rules.carry_over else over) - 1e-9


def shortfalls(result, trials=20_000):
    """By trial and period. No flow is found: every cut is tried, so there may be only a few funds and periods."""
    project, count = result.project, len(result.periods)
    drawn, amounts = scales(project, trials), []
    for row in result.schedule:
        i, k = project.activity_position[row.activity], project.period_position[row.period]
        activity, start = project.activities[i], min(part.period for part in result.plan if part.activity == i)
        for only, costs in activity.draws:
            cost = (costs[k - start] if activity.profile else costs[0] * row.share) * project.price_level(i, start, k)
            amounts.append((k, [f for f in project.payers[i] if project.funds[f].id == only], float(cost), drawn[:, i]))
        if not activity.draws:
            amounts.append((k, project.payers[i], float(row.cost[0]), drawn[:, i]))
    for row in result.running:
        payers = project.payers[project.activity_position[row.activity]]
        amounts.append((project.period_position[row.period], payers, float(row.cost[0]), 1))
    carries = [result.rules.carry_over if fund.carry_over is None else fund.carry_over for fund in project.funds]

    def unpaid_by(end):
        prefixes = [[t < last for t in range(end)] for last in range(end + 1)]
        most = np.zeros(trials)
        for used in product(*(prefixes if carry else product([0, 1], repeat=end) for carry in carries)):
            short = -float(sum(np.dot(fund.budget[:end], own) for fund, own in zip(project.funds, used, strict=True)))
            for k, payers, amount, scale in amounts:
                if k < end and amount > 0:
                    others = sum(project.funds[f].max_share for f in payers if not used[f][k])
                    short = short + amount * scale * float(max(0, 1 - others))
                elif k < end and payers and used[payers[0]][k]:
                    short = short + amount * scale
            most = np.maximum(most, short)
        return most

    unpaid = np.array([unpaid_by(end) for end in range(count + 1)]).T
    return unpaid[:, 1:] if any(carries) else np.diff(unpaid)


def needs(result, trials=20_000):
    """By trial and period: the money that would keep it from an overrun of its one resource, if that is above 0."""
    own = -1 if result.project.pooled else excess(result, trials)[:, :, 0]
    return np.maximum(own, shortfalls(result, trials) - 1e-7) if result.project.funds else own


def overrun_chances(result, trials=20_000):
    if result.project.funds:
        return (needs(result, trials) > 0).mean(axis=0)
    return (excess(result, trials) > 0).any(axis=2).mean(axis=0)
