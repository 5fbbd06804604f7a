"""A simulation that shares no code with the product: plain doubles, and costs taken from a result's own rows."""

import math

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
    return spent


def excess(result, trials=20_000):
    over = spending(result, trials) - np.array([period.budget for period in result.periods], dtype=float)
    return (over.cumsum(axis=1) if result.rules.carry_over else over) - 1e-9


def overrun_chances(result, trials=20_000):
    return (excess(result, trials) > 0).any(axis=2).mean(axis=0)
