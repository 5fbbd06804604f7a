"""The activities that add most risk. Their shares come from the ranges' variances, and so carry no noise of trials."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.spread import Array
from schedcli.analysis.risk.trials import Drawn, DrawnSums, Exposure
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


def cost_drivers(exposure: Exposure, overrun: Array, drawn: Drawn) -> tuple[Driver, ...]:
    """Each budget's average overrun, by period and resource, is shared out as the variance of its spending is.

    If no trial overran, its standard deviation is. Resources are made comparable by the size of their budgets. Two
    costs are taken to be as correlated as the copula's normal variables, which is a few hundredths too much at most.
    What the funds cannot pay is shared out likewise, among the claims and the income that had a part in it.
    """
    costs, correlation = exposure.costs, exposure.correlation
    covariance = _covariance(costs, correlation)
    variance = exposure.judged(costs.total(covariance).reshape(exposure.shape))
    size = np.array(exposure.work.budget, dtype=float).sum(axis=0)
    size = np.where(size > 0, size, 1)
    for_funds = _in_shortfalls(exposure, drawn) / size[0]
    stake = (overrun if overrun[variance > 0].any() or for_funds.any() else np.sqrt(variance)) / size
    weight = np.divide(stake, variance, out=np.zeros_like(variance), where=variance > 0)
    weight = exposure.judged(weight[::-1])[::-1]  # with carry-over, spending bears on every later period too
    risks = np.bincount(costs.activity, covariance * weight.ravel()[costs.column], len(for_funds))
    return _largest(exposure.work, costs, risks + for_funds)


def _covariance(sums: DrawnSums, correlation: float) -> Array:
    """Of each term with its column."""
    deviation = sums.amount * np.sqrt(sums.spread.variance)
    return np.asarray(deviation * ((1 - correlation) * deviation + correlation * sums.total(deviation)[sums.column]))


def _in_shortfalls(exposure: Exposure, drawn: Drawn) -> Array:
    """Each activity's part of the average shortfalls of the funds."""
    count = len(exposure.work.start)
    if drawn.shortfalls is None:
        return np.zeros(count)
    sums = exposure.sums
    first = exposure.costs.width
    blame = drawn.shortfalls.blame
    covariance = _covariance(sums, exposure.correlation)
    variance = blame @ sums.total(covariance)[first:]
    stake = blame.max(axis=1) / len(drawn.deviations)
    weight = np.divide(stake, variance, out=np.zeros_like(variance), where=variance > 0) @ blame
    return np.bincount(sums.activity, covariance * np.append(np.zeros(first), weight)[sums.column], count)


def effect_drivers(work: Work, effects: DrawnSums) -> tuple[Driver, ...]:
    return _largest(work, effects, np.bincount(effects.activity, effects.amount**2 * effects.spread.variance))


def _largest(work: Work, sums: DrawnSums, risks: Array) -> tuple[Driver, ...]:
    """Income that rises with the costs lessens the risk, and has no share of it."""
    project = work.project
    drivers = []
    risks = np.maximum(risks, 0)
    for i in np.argsort(-risks, kind="stable")[:MOST_DRIVERS].tolist():
        if risks[i] > 0:
            activity = project.activities[i]
            periods = tuple(project.periods[k].id for k in work.shares(i))
            share = ratio(Fraction(f"{risks[i] / risks.sum():.2g}"), 1)
            drivers.append(Driver(activity.id, activity.name, periods, sums.ranges[i], share))
    return tuple(drivers)
