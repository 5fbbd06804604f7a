"""A bound that costs one sort, for any size of project, and the prices of the resources that give it."""

from fractions import Fraction

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.search.highs.matrix import Floats
from schedcli.search.highs.problem import Problem


def pooled_bound(problem: Problem, clock: Clock) -> tuple[Number, Floats]:
    """A bound on the value, and each job's cost in the one pooled resource that gives it.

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
    least, pooled = np.inf, cost @ prices
    for attempt in range(1 if len(prices) == 1 else 12):
        size = cost @ prices
        rate = np.divide(effect, size, out=np.full(len(jobs), np.inf), where=size > 0)
        order = np.argsort(-rate, kind="stable")
        filled, earned = (np.concatenate(([0], amount[order].cumsum())) for amount in (size, effect))
        limit = room @ prices * (1 + _rounding(problem))
        whole = np.searchsorted(filled, limit, side="right") - 1
        bound = float(fall @ (earned[whole] + (limit - filled[whole]) * np.append(rate[order], 0)[whole]))
        if bound < least:
            least, pooled = bound, size
        if clock.expired:
            break
        used = np.vstack((np.zeros(len(prices)), cost[order].cumsum(axis=0)))[whole]
        prices *= np.clip((fall @ used + 1) / (fall @ room + 1), 0.5, 2) ** (3 / (1 + attempt / 3))
    return losses + min(gains, Fraction(least * (1 + _rounding(problem)))), pooled


def _rounding(problem: Problem) -> float:
    """More than the relative error of a floating-point sum of positive terms, one for each job, period and resource."""
    return (len(problem.jobs) + len(problem.q) + len(problem.room) + 8) * 2.0**-52
