"""Local search: the best way to place a dozen items between two periods and never, found by trying every subset."""

import numpy as np

from schedcli.solvers.chain.bounds.prices import Prices
from schedcli.solvers.chain.incumbent import Incumbent
from schedcli.solvers.chain.turns import Work
from schedcli.solvers.common.arrays import Floats, Indices, Whole, subset_sums, sum_by

SIZE, UNFUNDED = 13, 4
"""How many items one exchange takes, and how many of them at least are unfunded."""
NOISE = 0.03
"""The items that gain least by staying put are taken, give or take this part of an average item's value."""


def exchange(best: Incumbent, prices: Prices, start: Indices) -> Work:
    """Improve on `start`, or on any better assignment that others find. Required items may start out unfunded.

    Among equal exchanges it takes one that moves spare money to the period that has more. Scraps that are of no use
    apart are so gathered until they pay for something.
    """
    instance, items, never = best.instance, best.instance.items, best.instance.periods
    rng, place, seen = np.random.default_rng(0), start.copy(), best.value
    unit = float(instance.weights[0] * np.abs(items.worth).mean()) or 1.0
    urgency = np.where(items.optional, 0, 4 * SIZE * instance.weights[0] * np.abs(items.worth).max() + 1)
    while True:
        best.clock.check()
        if best.value != seen and best.assignment is not None:
            place = best.assignment.copy()
        spare = instance.budget - sum_by(place, items.cost, never + 1)[:-1]
        roomy = int(((spare + 0.2 * spare.mean() + 1e-9) / rng.exponential(size=never)).argmax())
        pair = np.array([(roomy + rng.integers(1, never)) % never, roomy])
        near = np.flatnonzero((place == pair[0]) | (place == pair[1]) | (place == never))
        side = (place[near] == pair[1]) + 2 * (place[near] == never)
        value = np.outer(instance.weights[pair], items.worth[near]) + urgency[near]
        value[(items.first[near] > pair[:, None]) | (items.last[near] < pair[:, None])] = -np.inf
        gain = np.vstack([value - np.outer(prices.price[pair], items.weight[near]), np.zeros(len(near))])
        staying = gain[side, np.arange(len(near))]
        gain[side, np.arange(len(near))] = -np.inf
        ranked = np.argsort(staying - gain.max(axis=0) - NOISE * unit * rng.gumbel(size=len(near)))
        funded = ranked[side[ranked] < 2][: SIZE - UNFUNDED]
        chosen = np.append(funded, ranked[side[ranked] == 2][: SIZE - len(funded)])
        cost, before = items.cost[near[chosen]], side[chosen]
        room = spare[pair] + sum_by(before, cost, 3)[:2]
        value = value[:, chosen]
        liking = 1e-9 * unit * (np.outer([1, 0], cost / (room[0] + 1)) + 1e-4 * rng.random(value.shape))
        after = _best_sides(value + liking, cost, room)
        place[near[chosen]] = np.append(pair, never)[after]
        earned = np.vstack([value, np.zeros(len(cost))])[[before, after], np.arange(len(cost))].sum(axis=1)
        if earned[1] > earned[0]:
            best.offer(place.copy())
        seen = best.value
        yield 400 + len(place) / 20


def _best_sides(value: Floats, cost: Whole, room: Whole) -> Indices:
    """For each item 0, 1 or 2 (neither), so that the two periods earn the most within their rooms."""
    spent = subset_sums(cost)
    first, second = (np.where(spent <= room[k], subset_sums(value[k]), -np.inf) for k in range(2))
    within = second
    for _ in cost:
        # The best part of each subset, a bit at a time. Each pass turns the bits round by one.
        without, holding = within[::2], within[1::2]
        within = np.concatenate([without, np.maximum(without, holding)])
    one = int((first + within[::-1]).argmax())
    other = int(np.where(np.arange(len(spent)) & one, -np.inf, second).argmax())
    bits = 1 << np.arange(len(cost))
    return np.where(one & bits, 0, np.where(other & bits, 1, 2))
