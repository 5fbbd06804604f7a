"""A bound and a ranking that cost about one sort, for any size of project: all resources are priced into one."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Floats, Indices, Whole, sum_by
from schedcli.solvers.general.instance import Instance


class Capacity(NamedTuple):
    """What the totals imply for something that every activity spends."""

    cost: Whole
    """By activity, and by period from its start."""
    budgets: list[int]
    carried: bool
    """Whether only the sum of the budgets up to each period must hold."""


def capacities(instance: Instance) -> Iterator[Capacity]:
    """From the maximums on all spending in one period, or up to one. A period with none gets enough for everything."""
    for family in instance.families:
        if family.measure is Measure.SPEND and family.sign > 0 and len(family.members) == len(instance.effect):
            spans = [(instance.totals[row].periods, math.ceil(instance.limit[row])) for row in family.rows.tolist()]
            carried = any(len(periods) > 1 and periods[-1] == len(periods) - 1 for periods, _ in spans)
            limits = [int(instance.reach[family.rows[0]])] * instance.never
            for periods, limit in spans:
                if len(periods) == (periods[-1] + 1 if carried else 1):
                    limits[periods[-1]] = min(limits[periods[-1]], limit)
            if carried:
                limits = [now - before for before, now in pairwise([0, *[*accumulate(limits[::-1], min)][::-1]])]
            # Money that comes in is taken as certain, and as there wherever it could be wanted.
            limits = [limit + family.given_back * (k == 0 or not carried) for k, limit in enumerate(limits)]
            yield Capacity(np.maximum(family.amounts, 0), limits, carried)


class Ranking(NamedTuple):
    bound: Number
    order: Indices
    """The activities by merit, each after the first that it needs."""
    period: Indices
    """Where each would come if the periods were filled in that order; `never` past the last."""


def rank(instance: Instance, clock: Clock) -> Ranking:
    """Price the resources so that their sum gives a low bound on the value.

    At any prices, a schedule within every budget is within their priced sum. What is earned by period k is then at
    most the fractional knapsack of the budgets up to k, and the objective is the sum of those, each times the fall
    in q after k. Each activity's first dependency is kept; leaving out the other rows can only raise the bound.
    Prices are raised for the resources that this knapsack overspends.
    """
    live, q, never = instance.live, [*instance.q, 0], instance.never
    losing = instance.must & (instance.effect < 0)
    due = sum_by((instance.last + instance.delay)[losing], instance.effect[losing], never)
    losses = sum(weight * effect for weight, effect in zip(instance.q, due.tolist(), strict=True))
    effect = np.where(losing, 0, instance.effect)[live].astype(float)
    found = list(capacities(instance))
    paid = [np.where(instance.delay > 0, each.cost.sum(axis=1), each.cost[:, 0])[live] for each in found]
    cost = np.array(paid, float).reshape(len(found), len(live)).T
    room = np.array([list(accumulate(each.budgets)) for each in found], float).reshape(len(found), never).T
    fall = np.array([now - later for now, later in pairwise(q)], float)
    rounding = 1 + (len(live) + never + len(found) + 8) * 2.0**-50
    parent, prices = _parents(instance), 1 / np.maximum(room[-1], 1)
    best = (math.inf, live, live)
    for attempt in range(1 if len(prices) < 2 else 2 if len(instance.links) > 500 else 8):
        size = cost @ prices
        order, rate = _by_ratio(effect, size, parent, clock)
        worth = order[: np.count_nonzero(rate > 0)]
        filled, earned = (np.concatenate(([0], amount[worth].cumsum())) for amount in (size, effect))
        limit = np.maximum(room @ prices, 0) * rounding
        cut = np.searchsorted(filled, limit, side="right") - 1
        head = np.searchsorted(-rate[: len(worth)], -np.append(rate[: len(worth)], 0)[cut])  # of the block that is cut
        gains = earned[head] + (limit - filled[head]) * np.append(rate[: len(worth)], 0)[cut]
        bound = float(fall @ gains) * rounding + (rounding - 1) * q[0] * float(np.abs(effect).sum())
        if bound < best[0]:
            best = bound, order, np.searchsorted(cut, np.arange(len(live)), side="right")
        used = np.vstack((np.zeros(len(prices)), cost[worth].cumsum(axis=0)))[cut]
        prices *= np.clip((fall @ used + 1) / (fall @ np.maximum(room, 0) + 1), 0.5, 2) ** (3 / (1 + attempt / 3))
    period = np.full(len(instance.effect), never)
    period[live[best[1]]] = best[2]
    return Ranking(losses + Fraction(best[0]), live[best[1]], period)


def _parents(instance: Instance) -> dict[int, int]:
    """A forest of dependencies, by places in `Instance.live`. Of what an activity needs, the last in order is kept."""
    place = np.cumsum(instance.first <= instance.last) - 1
    depth = {i: b for b, block in enumerate(instance.blocks) for i in block}
    return {
        int(place[i]): int(place[max(earlier, key=depth.__getitem__)])
        for i, needed in instance.needs.items()
        if (earlier := [other for other, _ in needed if depth[other] < depth[i]])
    }


def _by_ratio(effect: Floats, size: Floats, parent: dict[int, int], clock: Clock) -> tuple[Indices, Floats]:
    """An order, and for each place in it a ratio of effect to size that never rises.

    This is Horn's rule. The block with the best ratio joins the end of the block that it needs, or takes the next
    place if that is placed already. No closed set of the same size has more effect than a run of whole blocks.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = np.where(size > 0, effect / size, np.where(effect > 0, 1e300, np.where(effect < 0, -np.inf, 0)))
    linked = {*parent, *parent.values()}
    gain, bulk = ({i: values[i] for i in linked} for values in (effect.tolist(), size.tolist())) if linked else ({}, {})
    heap = sorted((-float(rate[i]), i, 0) for i in linked)
    head, tail, version = {i: i for i in linked}, {i: i for i in linked}, dict.fromkeys(linked, 0)
    after: dict[int, int] = {}
    placed: dict[int, float] = {}
    steps, ceiling = 0, math.inf
    while heap:
        clock.pace(steps := steps + 1)
        key, i, seen = heapq.heappop(heap)
        if seen != version[i]:
            continue
        if i in parent and parent[i] not in placed:
            into = parent[i]
            while head[into] != into:
                head[into] = into = head[head[into]]
            head[i], after[tail[into]], tail[into] = into, i, tail[i]
            gain[into], bulk[into], version[into] = gain[into] + gain[i], bulk[into] + bulk[i], version[into] + 1
            merit = gain[into] / bulk[into] if bulk[into] else 1e300 if gain[into] > 0 else -math.inf
            heapq.heappush(heap, (-merit, into, version[into]))
        else:
            ceiling = min(ceiling, -key)
            while i >= 0:
                placed[i], i = ceiling, after.get(i, -1)
    turn = np.zeros(len(rate), np.intp)
    rate[list(placed)], turn[list(placed)] = list(placed.values()), np.arange(len(placed))
    order = np.lexsort((turn, -rate))
    return order, rate[order]
