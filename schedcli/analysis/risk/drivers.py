"""The activities that add most risk. Their shares come from the ranges' variances, and so carry no noise of trials."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.spread import Array
from schedcli.analysis.risk.trials import DrawnSums, Exposure
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Range
from schedcli.model.work import Work

MOST_DRIVERS = 10


class Driver(NamedTuple):
    """An activity whose uncertain cost, or effect, matters."""

    activity: str
    name: str | None
    periods: tuple[str, ...]
    """Those in which it has work."""
    range: Range
    share: Number
    """Its part of the risk, from 0 to 1, to two significant digits. Those of all the activities add up to 1."""


def cost_drivers(exposure: Exposure, overrun: Array) -> tuple[Driver, ...]:
    """Each budget's average overrun, by period and resource, is shared out as the variance of its spending is.

    If no trial overran, its standard deviation is. Resources are made comparable by the size of their budgets. Two
    costs are taken to be as correlated as the copula's normal variables, which is a few hundredths too much at most.
    """
    costs, correlation = exposure.costs, exposure.correlation
    deviation = costs.amount * np.sqrt(costs.spread.variance)
    covariance = deviation * ((1 - correlation) * deviation + correlation * costs.total(deviation)[costs.column])
    variance = exposure.judged(costs.total(covariance).reshape(exposure.shape))
    size = np.array(exposure.work.budget, dtype=float).sum(axis=0)
    stake = (overrun if overrun[variance > 0].any() else np.sqrt(variance)) / np.where(size > 0, size, 1)
    weight = np.divide(stake, variance, out=np.zeros_like(variance), where=variance > 0)
    weight = exposure.judged(weight[::-1])[::-1]  # with carry-over, spending bears on every later period too
    return _largest(exposure.work, costs, covariance * weight.ravel()[costs.column])


def effect_drivers(work: Work, effects: DrawnSums) -> tuple[Driver, ...]:
    return _largest(work, effects, effects.amount**2 * effects.spread.variance)


def _largest(work: Work, sums: DrawnSums, parts: Array) -> tuple[Driver, ...]:
    project = work.project
    drivers = []
    risks = np.bincount(sums.activity, parts)
    for i in np.argsort(-risks, kind="stable")[:MOST_DRIVERS].tolist():
        if risks[i] > 0:
            activity = project.activities[i]
            periods = tuple(project.periods[k].id for k in work.shares(i))
            share = ratio(Fraction(f"{risks[i] / risks.sum():.2g}"), 1)
            drivers.append(Driver(activity.id, activity.name, periods, sums.ranges[i], share))
    return tuple(drivers)
