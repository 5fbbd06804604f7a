"""Prices for a project with windows or required activities, from its linear programme in HiGHS.

Nothing rests on the accuracy of that programme: any prices give a valid bound, and these only make it tight.
"""

import highspy
import numpy as np

from schedcli.model.clock import Clock
from schedcli.search.arrays import Floats, Indices, first_of_run, starts_of_runs
from schedcli.search.instance import Instance
from schedcli.search.prices import Prices

COLUMNS = 24_000
REFINEMENTS = 3


def prices_by_programme(ranking: Prices, clock: Clock) -> Prices:
    """The fractional optimum's prices. A large project is solved in groups, which are then split where it matters."""
    instance = ranking.instance
    everything = instance.everything
    fits = np.searchsorted(np.sort(instance.room), everything.cost)
    fits[instance.count :] = 0
    shape = _label(everything.first, everything.last, everything.optional.astype(np.intp), fits)
    shapes, groups = int(shape.max()) + 1, max(1, COLUMNS // instance.periods)
    if len(everything) <= groups:
        return _solve(instance, np.arange(len(everything)), clock) or ranking
    if shapes > 4 * groups:
        return ranking
    rank = np.empty(len(everything), dtype=np.intp)
    rank[everything.by_efficiency] = np.arange(len(everything))
    bands = max(8, groups // shapes)
    prices = _solve(instance, _label(shape, rank * bands // len(everything)), clock) or ranking
    for refinement in range(REFINEMENTS):
        favourite, lead = _preferences(prices, clock)
        doubtful = lead <= np.quantile(lead, max(0.25 ** (refinement + 1), groups / 2 / len(lead)))
        band = np.full(len(everything), -1)
        for members in (np.flatnonzero(doubtful & (favourite == p)) for p in np.unique(favourite)):
            ranked = members[np.argsort(rank[members])]
            band[ranked] = np.arange(len(ranked)) * bands // max(1, len(ranked))
        prices = _solve(instance, _label(shape, favourite, band + 1), clock) or prices
    return prices


def _label(*columns: Indices) -> Indices:
    """Number the distinct rows."""
    order = np.lexsort(columns)
    label = np.empty(len(order), dtype=np.intp)
    label[order] = np.cumsum(starts_of_runs(*(column[order] for column in columns))) - 1
    return label


def _preferences(prices: Prices, clock: Clock) -> tuple[Indices, Floats]:
    """Each activity's best period, and its lead over the second best for each unit of money."""
    favourites, leads = [], []
    for items, divisible in ((prices.instance.items, False), (prices.instance.pool, True)):
        for _, gain in prices.chunks(items, divisible=divisible):
            clock.check()
            favourites.append(gain.argmax(axis=0))
            second, best = np.partition(gain, -2, axis=0)[-2:]
            leads.append(np.minimum(best - second, 1e300))
    return np.concatenate(favourites), np.concatenate(leads) / prices.instance.everything.weight


def _solve(instance: Instance, group: Indices, clock: Clock) -> Prices | None:
    """Send each group's money to periods. The members of a group must be allowed in the same periods."""
    everything, periods = instance.everything, instance.periods
    size, effect = np.bincount(group, everything.weight), np.bincount(group, everything.worth)
    member = np.unique(group, return_index=True)[1]
    allowed = np.where(
        member < instance.count,
        instance.allowed(everything[member]),
        instance.allowed(everything[member], divisible=True),
    )
    period, owner = np.nonzero(allowed[:-1])
    money_unit = size.mean()
    rate_unit = np.abs(effect).sum() / size.sum() * instance.weights[0] or 1.0
    savings = np.arange(periods - 1 if instance.carry else 0)

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", clock.remaining)
    lower = np.concatenate([np.full(periods, -np.inf), np.where(allowed[-1], 0, size / money_unit)])
    upper = np.concatenate([instance.budget.astype(float), size]) / money_unit
    highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), np.zeros(0, np.int32), np.zeros(0))
    cost = np.append(-instance.weights[period] * (effect / size)[owner] / rate_unit, np.zeros(len(savings)))
    rows = np.column_stack([np.append(period, savings), np.append(periods + owner, savings + 1)]).astype(np.int32)
    entries = np.ones(rows.shape)
    entries[len(period) :, 1] = -1
    columns = len(cost)
    starts = np.arange(0, 2 * columns, 2, dtype=np.int32)
    highs.addCols(
        columns, cost, np.zeros(columns), np.full(columns, np.inf), 2 * columns, starts, rows.ravel(), entries.ravel()
    )
    highs.run()
    clock.check()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    price = np.append(np.maximum(-np.array(solution.row_dual[:periods]) * rate_unit, 0), 0)
    if instance.carry:
        price = np.minimum.accumulate(price)
    flow = np.zeros((periods, len(size)))
    flow[period, owner] = np.array(solution.col_value[: len(period)]) * money_unit
    return Prices(instance, price, _deal(instance, group, flow)[: instance.count])


def _deal(instance: Instance, group: Indices, flow: Floats) -> Indices:
    """Give the members of each group, best first, to the periods that its money went to."""
    everything = instance.everything
    order = everything.by_efficiency[np.argsort(group[everything.by_efficiency], kind="stable")]
    weight, owner = everything.weight[order], group[order]
    before = np.cumsum(weight) - weight
    middle = before - before[first_of_run(starts_of_runs(owner))] + weight / 2
    anchor = np.zeros(len(order), dtype=np.intp)
    for reached in np.cumsum(flow, axis=0):
        anchor[order] += reached[owner] < middle
    return anchor
