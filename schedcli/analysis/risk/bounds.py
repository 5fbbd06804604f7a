"""Pricings that every plan which holds must keep, so that their bounds and their infeasibility are proofs.

A period's spending is S = sum of w_i X_i, where w_i >= 0 is what activity i is stated to spend in it and X_i is its
draw. If S reaches some linear figure with a chance above 1 - level whatever the w_i, then a plan that holds keeps
that figure within its budget. Each function here gives such a figure. None depends on trials.

The funds can pay if and only if every cut of their network has room, and each cut limits just such a sum. So a figure
that holds whatever the w_i holds for all the cuts at once, which is to say that the funds can pay the priced costs.
Running costs are certain, and only move the limit. An activity with income may have a w_i below 0. Unless an argument
allows for that, the activity is left out of it, with its costs at their least and its income at its most.
"""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from schedcli.analysis.risk.pricing import SCALE, MarkUps, Pricing, PricingByPeriod, Terms
from schedcli.analysis.risk.spread import Array, Spread
from schedcli.analysis.risk.trials import Exposure
from schedcli.model.numbers import Number

_NORMAL = NormalDist()
_SAFETY = 1e-6
"""Far more than floats lose here. It is always taken off on the side that weakens the bound."""
_SINGLES = 4
_MOST_PRICES, _LEAST_GAIN = 200_000, 2e-3
"""Prices that differ by period make a slower problem: it may have so many, and must take this part of the budgets."""


def relaxations(terms: Terms, level: Number, plan: Exposure) -> list[Pricing]:
    """The most promising first: those that this plan, a good one, comes nearest to breaking or breaks by most."""
    if terms.project.funds and terms.project.history:  # priced funds would have to pay for the past too
        return []
    if level == 1:
        return [_at_the_ends(terms)]
    risk = float(1 - level) * (1 + _SAFETY)
    if risk > 1 - 1e-3:
        return []
    if terms.project.correlation == 1:  # all costs are at the same quantile of their ranges
        return [_at(terms, terms.spread.quantile(1 - risk))]
    budgets = terms.budgets.astype(float)

    def strain(pricing: Pricing) -> float:
        shifts = np.array(pricing.caps, dtype=float).T - budgets
        return float(((pricing.markup(plan) - shifts) / np.maximum(budgets.max(axis=0), _SAFETY)).sum())

    general = list(_by_cantelli(terms, risk, plan))
    if not terms.project.correlation and risk < 1 / math.e:
        general.append(_above_the_mean(terms, risk, plan))
    return sorted([*sorted(general, key=strain)[-1:], *_singly(terms, risk, plan)], key=strain, reverse=True)


def _at_the_ends(terms: Terms) -> Pricing:
    """The draws come as near as one likes to any ends of their ranges or, if they move as one, to the tops of all."""
    at_least = terms.earns & ~terms.spends & (terms.project.correlation < 1)
    ends = [low if least else high for least, (low, high) in zip(at_least.tolist(), terms.ranges, strict=True)]
    prices = MarkUps([math.floor(end * SCALE) for end in ends], [math.ceil(end * SCALE) for end in ends])
    return terms.with_funds(terms.pricing([prices] * len(terms.largest)), prices)


def _above_the_mean(terms: Terms, risk: float, plan: Exposure) -> Pricing:
    """A sum of independent triangular draws is log-concave, so it reaches mean + c sd with the chance `risk` or more.

    Its sd is the length of the vector of w_i sd_i, and so is at least the product of that vector with any other of
    length 1 (Cauchy and Schwarz). Each period takes the one that makes this exact for the given plan.
    This holds for w_i of either sign.
    """
    spread = terms.spread
    at_the_mean = _at(terms, spread.mean, any_sign=True)
    if terms.project.pooled or terms.budgets.size * len(spread.mean) > _MOST_PRICES:
        return at_the_mean
    sd = np.sqrt(spread.variance)
    c = _least_deviations(risk)
    vectors = plan.by_activity() * sd
    lengths = np.linalg.norm(vectors, axis=2, keepdims=True) * (1 + _SAFETY)
    if c * lengths.sum() <= _LEAST_GAIN * float(terms.budgets.sum()):
        return at_the_mean
    directions = np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)
    by_period = [_prices(terms, spread.mean + c * sd * direction, any_sign=True) for direction in directions]
    return PricingByPeriod(at_the_mean.prices, at_the_mean.caps, by_period, funds=at_the_mean.funds)


def _least_deviations(risk: float) -> float:
    """A c such that every log-concave S passes mean + c sd with the chance `risk` or more. It is 0.77 for a tenth.

    Let q be passed with the chance r = `risk` < 1/e, and let a and b be the means of max(q - S, 0) and max(S - q, 0),
    so that q - mean = a - b. The chance of passing x is log-concave in x, and so at most r exp(-h (x - q)) for some h.
    To integrate that gives b <= r / h and a >= (ln(1 / r) - 1 + r) / h, which bounds b / a. On either side of q, the
    distance from q is log-concave, so its mean square is at most twice its squared mean. Therefore
    variance <= 2 a^2 / (1 - r) + 2 b^2 / r - (a - b)^2, and (a - b) / sd is least where b / a is largest.
    """
    b = risk / (math.log(1 / risk) - 1 + risk)
    return (1 - b) / math.sqrt(2 / (1 - risk) + 2 * b**2 / risk - (1 - b) ** 2)


def _singly(terms: Terms, risk: float, plan: Exposure) -> Iterator[Pricing]:
    """One activity passes its own quantile with the chance `risk`, and the others are never below their least."""
    costs = plan.costs
    quantile = terms.spread.quantile(1 - risk)
    sizes = np.bincount(
        costs.activity, costs.amount * (costs.spread.below + costs.spread.above) * ~terms.earns[costs.activity]
    )
    for i in np.argsort(-sizes, kind="stable")[: min(_SINGLES, np.count_nonzero(sizes))]:
        deviations = -terms.spread.below
        deviations[i] = quantile[i]
        yield _at(terms, deviations)


def _by_cantelli(terms: Terms, risk: float, plan: Exposure) -> Iterator[Pricing]:
    """Given the common factor f, costs are independent, and S rises with f.

    By Cantelli's inequality S then reaches mean - t sd with a chance of t^2 / (1 + t^2) or more. So take the f that is
    passed with the chance risk (1 + t^2) / t^2. To make it linear, sd <= s/2 + variance / (2 s) for any s > 0, and
    w_i^2 <= w_i times the largest that w_i can be. An activity whose price would fall below its least is left out of
    the argument, and priced at its least.
    """
    correlation = float(terms.project.correlation)
    for t, common in _cantelli_pairs(risk, correlation):
        mean, variance = _given(terms.spread, common, correlation)
        costs = plan.costs
        by_period = plan.judged(costs.total(costs.amount**2 * variance[costs.activity]).reshape(plan.shape))
        typical = np.sqrt(by_period.mean(axis=0))
        penalty = np.divide(t / 2, typical, out=np.zeros_like(typical), where=typical > 0)
        deviations = mean - penalty[:, None] * variance * terms.largest
        deviations[typical == 0] = -terms.spread.below
        yield _at(terms, deviations, t * typical / 2 * (1 + _SAFETY))


def _cantelli_pairs(risk: float, correlation: float) -> list[tuple[float, float]]:
    """Some values of t, each with its f. With no correlation f does not matter, and the least t is the best."""
    least = math.sqrt(risk / (1 - risk)) * (1 + _SAFETY)
    if not correlation:
        return [(least, 0.0)]
    tried = [least * times for times in (1.5, 2, 3, 4.5, 7, 12)]
    return [(t, _NORMAL.inv_cdf(1 - risk * (1 + t**-2))) for t in tried]


def _given(spread: Spread, common: float, correlation: float) -> tuple[Array, Array]:
    """Given the common factor: no more than each deviation's mean, and no less than its variance.

    The activity's own factor is cut into equally likely slices, in each of which the draw lies between its two ends.
    """
    kinds, kind = np.unique(np.array(spread), axis=1, return_inverse=True)
    slices = min(2048, max(16, 1_000_000 // kinds.shape[1]))
    own = (math.sqrt(1 - correlation) * _NORMAL.inv_cdf(at / slices) for at in range(1, slices))
    edges = np.array([0, *(_NORMAL.cdf(math.sqrt(correlation) * common + z) for z in own), 1])
    draws = Spread(*kinds).quantile(edges[:, None])
    mean = draws[:-1].mean(axis=0)
    squares = (draws - mean) ** 2
    return mean[kind.ravel()], np.maximum(squares[:-1], squares[1:]).mean(axis=0)[kind.ravel()]


def _at(terms: Terms, deviations: Array, shift: Array | float = 0.0, *, any_sign: bool = False) -> Pricing:
    """Mark-ups at these deviations, against the budgets plus a shift for each resource.

    Every cut must gain the shift, so every fund does: in each period or, if it carries over, in the first.
    """
    prices = _prices(terms, deviations, any_sign=any_sign)
    for_funds = np.full((len(terms.carries), len(terms.budgets)), np.ravel(shift)[0])
    for_funds[np.array(terms.carries, bool), 1:] = 0
    return terms.with_funds(terms.pricing(prices, shift), prices[0], for_funds)


def _prices(terms: Terms, deviations: Array, *, any_sign: bool) -> list[MarkUps]:
    """By resource. Costs are rounded down, and income up."""
    exact = np.broadcast_to(1 + deviations, terms.largest.shape) * SCALE
    left_out = terms.earns & (not any_sign)
    down = np.where(left_out, 0, np.floor(exact * (1 - 1e-12) - _SAFETY))
    least = [math.floor(low * SCALE) for low, _ in terms.ranges]
    costs = [list(map(max, map(int, row), least)) for row in down.tolist()]
    if not terms.earns.any():
        return [MarkUps(row, row) for row in costs]
    most = [math.ceil(high * SCALE) for _, high in terms.ranges]
    up = np.where(left_out, max(most), np.ceil(exact * (1 + 1e-12) + _SAFETY))
    return [MarkUps(row, list(map(min, map(int, own), most))) for row, own in zip(costs, up.tolist(), strict=True)]
