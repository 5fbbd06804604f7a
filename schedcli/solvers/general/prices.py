"""A price for each resource in each period: a bound and a guide where the linear relaxation would take too long."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.bounds import Pool, Worth, rounding
from schedcli.solvers.general.problem import Problem

LARGEST_TABLE = 5_000_000
"""The most jobs times periods for which prices are sought."""

Positions = NDArray[np.intp]


class Priced(NamedTuple):
    bound: Number
    period: list[int]
    """Where each job would go at these prices. One past the last period is unfunded."""
    worth: Worth


def price(problem: Problem, pooled: Pool, clock: Clock) -> Priced:
    """Let every job take its best period at a price, and raise the prices that leave a budget overspent.

    A toll of zero or more is put on all spending up to each period. No schedule is worth more than what the jobs can
    then earn net of tolls, plus the tolls on the whole of the budgets (Lagrangian relaxation). Windows and required
    jobs count in full, and each job's first dependency; leaving out the other rules can only raise the bound.
    """
    jobs, count = problem.jobs, len(problem.q)
    effect = np.array([job.effect for job in jobs], float)
    cost = np.array([job.cost for job in jobs], float)
    first, last = (np.array([job.periods[end] for job in jobs])[:, None] for end in (0, -1))
    periods = np.arange(count + 1)
    gain = np.where((first <= periods) & (periods <= last), np.outer(effect, [*map(float, problem.q), 0]), -np.inf)
    gain[:, count] = [-np.inf if job.must else 0 for job in jobs]
    room = np.array(problem.room, float)
    room = room if problem.carry_over else room.cumsum(axis=1)
    forest = _Forest(problem)

    toll = np.maximum(pooled.toll, 1e-3 * pooled.toll.mean(axis=1, keepdims=True))
    step, direction = np.full(toll.shape, 0.1), np.zeros(toll.shape)
    least, best = np.inf, (np.zeros(len(jobs), np.intp), toll)
    for _ in range(max(15, min(120, 40_000_000 // gain.size))):
        clock.check()
        charge = np.pad(toll[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        earned, period = forest.best(gain - cost @ charge)
        income = float((toll * room).sum())
        magnitude = np.abs(effect).sum() * problem.q[0] + (cost.sum(axis=0) * charge[:, 0]).sum() + income
        bound = earned + income + 2 * rounding(problem) * magnitude
        if bound < least:
            least, best = bound, (period, charge)
        used = np.array([np.bincount(period, amounts, count + 1)[:count].cumsum() for amounts in cost.T])
        step *= np.where(np.sign(used - room) == direction, 1.2, 0.6)
        step, direction = np.minimum(step, 0.5), np.sign(used - room)
        toll = toll * np.exp(step * direction)
    period, charge = best
    return Priced(Fraction(least), period.tolist(), lambda j, k: float(gain[j, k] - cost[j] @ charge[:, k]))


class _Forest:
    """The jobs, each under the first that it needs, level by level."""

    def __init__(self, problem: Problem) -> None:
        depth = [0] * len(problem.jobs)
        levels: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for j, *others in problem.blocks:
            for parent, lag in problem.jobs[j].needs[:1]:
                if parent != j and not others and depth[parent] < 50:  # a level costs a pass, however few its jobs
                    depth[j] = depth[parent] + 1
                    levels.setdefault((depth[j], lag), []).append((j, parent))
        self.roots = np.flatnonzero(np.array(depth) == 0)
        self.levels = [(np.array(pairs).T, lag) for (_, lag), pairs in sorted(levels.items())]

    def best(self, net: Floats) -> tuple[float, Positions]:
        """The most that the jobs can earn, given each one's `net` by period, and the periods that earn it."""
        periods = np.arange(net.shape[1])
        for (children, parents), lag in reversed(self.levels):
            from_then_on = np.maximum.accumulate(net[children, ::-1], axis=1)[:, ::-1]
            np.add.at(net, parents, from_then_on[:, np.minimum(periods + lag, periods[-1])])
        period = net.argmax(axis=1)
        for (children, parents), lag in self.levels:
            too_early = periods < np.minimum(period[parents] + lag, periods[-1])[:, None]
            period[children] = np.where(too_early, -np.inf, net[children]).argmax(axis=1)
        return float(net[self.roots, period[self.roots]].sum()), period
