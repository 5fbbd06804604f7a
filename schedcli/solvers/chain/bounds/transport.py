"""Prices for a project with windows or required activities, from its linear programme in HiGHS.

Nothing rests on the accuracy of that programme: any prices give a valid bound, and these only make it tight.
"""

from dataclasses import dataclass

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.bounds.prices import Prices
from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.arrays import Floats, Indices, first_of_run, starts_of_runs
from schedcli.solvers.common.highs import Programme


@dataclass(frozen=True)
class TransportTuning:
    """These affect how tight the prices are, never whether a bound holds. What they were set on is not recorded."""

    groups: int = 1500
    columns: int = 12_000
    """The first programme has about so many groups of items, and at most so many groups x periods."""
    rounds: int = 5
    """The most programmes, each with finer groups than the last."""
    small: int = 10_000
    """Up to this many columns, the primal simplex method is quicker than the interior point method."""


TUNING = TransportTuning()


PRIMAL: dict[str, str | int] = {"solver": "simplex", "simplex_strategy": 4, "presolve": "off"}


def prices_by_programme(ranking: Prices, clock: Clock) -> Prices:
    """The fractional optimum's prices. A large project is solved in groups, which are then split where it matters."""
    instance = ranking.instance
    everything = instance.everything
    groups = max(1, min(TUNING.groups, TUNING.columns // instance.periods))
    fits = np.searchsorted(np.sort(instance.room), everything.cost)
    fits[instance.count :] = 0
    shape = _label(everything.first, everything.last, everything.optional.astype(np.intp), fits)
    if shape.max() > 4 * groups:
        return ranking
    band_size = -(-len(everything) // groups)
    group = _label(shape, _rank_within(shape, everything.by_efficiency) // band_size)
    best, least = ranking, np.inf
    for _ in range(TUNING.rounds):
        if (prices := _solve(instance, group, clock)) is None:
            break
        if (dual_bound := prices.dual_bound(clock)) < least:
            best, least = prices, dual_bound
        # Once the members of every group agree on their best period, the prices are those of the whole programme.
        finer = _label(group, _favourites(prices))
        if finer.max() == group.max() or finer.max() > 12 * groups:
            break
        group = finer
    return best


def _favourites(prices: Prices) -> Indices:
    sets = (prices.instance.items, False), (prices.instance.divisibles, True)
    chunks = (gain for items, divisible in sets for _, gain in prices.chunks(items, divisible=divisible))
    return np.concatenate([gain.argmax(axis=0) for gain in chunks])


def _rank_within(label: Indices, order: Indices) -> Indices:
    """Each row's place in `order` among the rows with its label."""
    order = order[np.argsort(label[order], kind="stable")]
    rank = np.empty(len(order), dtype=np.intp)
    rank[order] = np.arange(len(order)) - first_of_run(starts_of_runs(label[order]))
    return rank


def _label(*columns: Indices) -> Indices:
    """Number the distinct rows."""
    order = np.lexsort(columns)
    label = np.empty(len(order), dtype=np.intp)
    label[order] = np.cumsum(starts_of_runs(*(column[order] for column in columns))) - 1
    return label


def _solve(instance: ChainInstance, group: Indices, clock: Clock) -> Prices | None:
    """Send each group's money to periods. The members of a group must be allowed in the same ones."""
    everything, periods = instance.everything, instance.periods
    size, effect = np.bincount(group, everything.weight), np.bincount(group, everything.worth)
    member = np.unique(group, return_index=True)[1]
    whole, divisible = (instance.allowed(everything[member], divisible=flag) for flag in (False, True))
    allowed = np.where(member < instance.count, whole, divisible)
    period, owner = np.nonzero(allowed[:-1])
    money_unit = size.mean()
    rate_unit = np.abs(effect).sum() / size.sum() * instance.weights[0] or 1.0
    savings = np.arange(periods - 1 if instance.cumulative else 0)

    lower = np.concatenate([np.full(periods, -np.inf), np.where(allowed[-1], 0, size / money_unit)])
    upper = np.concatenate([instance.budget.astype(float), size]) / money_unit
    programme = Programme(lower, upper, clock, **(PRIMAL if len(owner) <= TUNING.small else {"solver": "ipm"}))
    cost = np.append(-instance.weights[period] * (effect / size)[owner] / rate_unit, np.zeros(len(savings)))
    rows = np.column_stack([np.append(period, savings), np.append(periods + owner, savings + 1)])
    entries = np.ones(rows.shape)
    entries[len(period) :, 1] = -1
    programme.add_columns(cost, rows, entries)
    if (solution := programme.solve()) is None:
        return None
    price = np.append(np.maximum(-solution.duals[:periods] * rate_unit, 0), 0)
    if instance.cumulative:
        price = np.minimum.accumulate(price)
    flow = np.zeros((periods, len(size)))
    flow[period, owner] = solution.values[: len(period)] * money_unit
    return Prices(instance, price, _deal(instance, group, flow)[: instance.count])


def _deal(instance: ChainInstance, group: Indices, flow: Floats) -> Indices:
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
