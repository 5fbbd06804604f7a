"""A bound that costs one sort, for any size of project, and the prices of the resources that give it."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.problem import Problem

Worth = Callable[[int, int], float]
"""What job j earns in period k, net of the price of what it uses there. Left out, it earns 0."""


class Pool(NamedTuple):
    """All the resources as one."""

    bound: Number
    size: list[float]
    """What each job costs of it."""
    toll: Floats
    """By resource and period, what one more unit up to that period would add to the bound."""
    worth: Worth


def pool(problem: Problem, clock: Clock) -> Pool:
    """Price the resources so that their sum gives a low bound on the value.

    At any prices, a schedule within every budget is within their priced sum. What is earned by period k is then at
    most the fractional knapsack of the budgets up to k, and the objective is the sum of those, each times the fall
    in q after k. Prices are raised for the resources that this knapsack overspends.
    """
    jobs, q = problem.jobs, problem.q
    losses = sum(job.effect * q[job.periods[-1]] for job in jobs if job.must and job.effect < 0)
    gains: Number = sum(job.effect * q[job.periods[0]] for job in jobs if job.effect > 0)
    effect = np.array([max(job.effect, 0) for job in jobs], float)
    cost = np.array([job.cost for job in jobs], float).reshape(len(jobs), len(problem.room))
    room = np.array(problem.room, float).T
    room = room if problem.carry_over else room.cumsum(axis=0)
    fall = np.array([now - later for now, later in zip(q, [*q[1:], 0], strict=True)], float)
    prices = 1 / np.maximum(room[-1], 1)
    least, best = np.inf, (prices, fall)
    for attempt in range(1 if len(prices) == 1 else 12):
        size = cost @ prices
        rate = np.divide(effect, size, out=np.full(len(jobs), np.inf), where=size > 0)
        order = np.argsort(-rate, kind="stable")
        filled, earned = (np.concatenate(([0], amount[order].cumsum())) for amount in (size, effect))
        limit = room @ prices * (1 + rounding(problem))
        whole = np.searchsorted(filled, limit, side="right") - 1
        cut_rate = np.append(rate[order], 0)[whole]
        bound = float(fall @ (earned[whole] + (limit - filled[whole]) * cut_rate))
        if bound < least:
            least, best = bound, (prices.copy(), fall * cut_rate)
        if len(jobs) > 10_000 and clock.expired:
            break
        used = np.vstack((np.zeros(len(prices)), cost[order].cumsum(axis=0)))[whole]
        prices *= np.clip((fall @ used + 1) / (fall @ room + 1), 0.5, 2) ** (3 / (1 + attempt / 3))
    prices, margin = best
    sizes, charge = (cost @ prices).tolist(), margin[::-1].cumsum()[::-1].tolist()
    return Pool(
        bound=losses + min(gains, Fraction(least * (1 + rounding(problem)))),
        size=sizes,
        toll=np.outer(prices, margin),
        worth=lambda j, k: jobs[j].effect * q[k] - sizes[j] * charge[k],
    )


def rounding(problem: Problem) -> float:
    """More than the relative error of a floating-point sum of positive terms, one for each job, period and resource."""
    return (len(problem.jobs) + len(problem.q) + len(problem.room) + 8) * 2.0**-52
