"""The surrogate relaxation: all resources priced into one, which gives a quick bound and a ranking at any size."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Floats, Indices, Whole, sum_by
from schedcli.solvers.general.closures import Web, in_layers, nested_closures, quick_to_cut, shifted
from schedcli.solvers.general.instance import Instance


@dataclass(frozen=True)
class SurrogateTuning:
    attempts: int = 8
    """The most sets of prices that are tried."""
    many_links: int = 500
    large_web: int = 20_000
    """With many links only two are tried before a first schedule, and for a large web only one."""
    settled: float = 1e-3
    """A web gets no more once one has lowered the bound by less than this part of it."""
    extra_links: int = 20
    extra_share: float = 0.02
    """A web has this many links besides each follower's first, and this many for each activity. With fewer, a forest
    ranks about as well, and SciPy need not be loaded."""
    bite: float = 0.25
    """In a web, about the most that is taken in one step, as a part of what an average period can pay for."""
    work_per_activity: float = 0.5
    work_per_link: float = 10
    """Of one ranking by Horn's rule."""


TUNING = SurrogateTuning()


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
            cost = np.maximum(family.outlay, 0)
            limits = [1 + int(cost.sum())] * instance.never
            for periods, limit in spans:
                if len(periods) == (periods[-1] + 1 if carried else 1):
                    limits[periods[-1]] = min(limits[periods[-1]], limit)
            if carried:  # a limit on what is spent up to a later period also limits every earlier one
                limits = [now - before for before, now in pairwise([0, *[*accumulate(limits[::-1], min)][::-1]])]
            # Money that comes in is taken as certain, and as there wherever it could be wanted.
            limits = [limit + family.given_back * (k == 0 or not carried) for k, limit in enumerate(limits)]
            yield Capacity(cost, limits, carried)


class SurrogateRanking(NamedTuple):
    bound: Number
    order: Indices
    """The activities by merit. In a web each comes after all that it needs, and elsewhere after one of them."""
    period: Indices
    """Where each would come if the periods were filled in that order; `never` past the last."""
    ceilings: Floats
    """For each period, a bound on the effect that is earned by its end, leaving out the losses of required work."""
    prices: Floats
    """The prices of the resources to try next."""


def rank(instance: Instance, clock: Clock) -> SurrogateRanking:
    """Price the resources into one, and rank the activities by their effect for that size. Raises `OutOfTime`.

    At any prices, a schedule within every budget is within their priced sum. What is earned by the end of period k is
    then at most the best closed set, whole or in shares, whose size is within the budgets up to k. The objective is the
    sum of those earnings, each times the fall in q after k. Leaving out the other rows can only raise this bound.

    Horn's rule bounds that set on a forest of the links. In a web, followers hand effect to what they need, along the
    flow of the minimum cuts. No closed set earns less for that, so a plain knapsack of the new effects bounds it. This
    holds for any flow: rounded capacities, or cuts that stop early, can weaken the bound but cannot make it false.
    """
    surrogate = _Surrogate(instance, clock)
    ranking = surrogate.best(surrogate.paid)
    if (surrogate.paid == surrogate.cost).all():
        return ranking
    # Long work that earns at its start has paid little by then, but its merit depends on all that it will cost.
    merit = surrogate.best(surrogate.cost)
    return ranking._replace(order=merit.order, period=merit.period)


def rerank(instance: Instance, ranking: SurrogateRanking, clock: Clock) -> Iterator[SurrogateRanking]:
    """Rankings of a web at better prices, with bounds that never rise. `rank` tries few, as each is slow."""
    if not is_web(instance) or len(ranking.prices) < 2:
        return
    surrogate = _Surrogate(instance, clock)
    for attempt in range(1, TUNING.attempts):
        clock.check()
        before = ranking
        ranking = surrogate.ranking(surrogate.paid, ranking, attempt)
        yield ranking
        if attempt > 2 and before.bound - ranking.bound < TUNING.settled * abs(float(ranking.bound)):
            return


def is_web(instance: Instance) -> bool:
    """Whether so many activities need more than one other that the ranking should heed every link."""
    extra = len(instance.links) - np.count_nonzero(np.bincount(instance.links[:, 0]))
    return bool(extra >= max(TUNING.extra_links, TUNING.extra_share * len(instance.live)))


class _Surrogate:
    """The live activities and their resources. Arrays go by places in `activities`."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        self.activities, links = _in_order(instance)
        self.web = links if is_web(instance) and quick_to_cut(links, len(self.activities)) else None
        self.parent = {} if self.web is not None else _parents(links)
        never = instance.never
        q = [*instance.q, 0]
        self.fall = np.array([now - later for now, later in pairwise(q)], float)

        losing = instance.must & (instance.effect < 0)
        due = sum_by((instance.last + instance.delay)[losing], instance.effect[losing], never)
        self.losses = sum(weight * effect for weight, effect in zip(instance.q, due.tolist(), strict=True))
        """The least that required work with a negative effect can lose. Such work counts as earning nothing."""
        self.effect = np.where(losing, 0, instance.effect)[self.activities].astype(float)

        found = list(capacities(instance))
        shape = len(found), len(self.activities)
        self.cost = np.array([each.cost[self.activities].sum(axis=1) for each in found], float).reshape(shape).T
        at_start = np.array([each.cost[self.activities, 0] for each in found], float).reshape(shape).T
        self.paid = np.where(instance.delay[self.activities, None] > 0, self.cost, at_start)
        """By activity and resource, the part of `cost` that is paid by the time that the effect is earned."""
        self.room = np.array([list(accumulate(each.budgets)) for each in found], float).reshape(len(found), never).T

    def best(self, cost: Floats) -> SurrogateRanking:
        """Over as many sets of prices as are quick to try."""
        links = len(self.instance.links)
        attempts = TUNING.attempts
        if cost.shape[1] < 2 or (self.web is not None and links > TUNING.large_web):
            attempts = 1
        elif links > TUNING.many_links:
            attempts = 2
        best = latest = self.ranking(cost, None, 0)
        for attempt in range(1, attempts):
            before = latest
            latest = self.ranking(cost, latest, attempt)
            if latest.bound < before.bound:
                best = latest
        return latest._replace(order=best.order, period=best.period)

    def ranking(self, cost: Floats, before: SurrogateRanking | None, attempt: int) -> SurrogateRanking:
        """At the prices that `before` suggests. Each period keeps the lower of its two ceilings, as both hold.

        The bound is true only if `cost` is `paid`.
        """
        prices = 1 / np.maximum(self.room[-1], 1) if before is None else before.prices
        rounding = 1 + (len(self.effect) + len(self.instance.links) + len(self.room) + len(prices) + 8) * 2.0**-50
        size, marks = cost @ prices, np.maximum(self.room @ prices, 0) * rounding
        self.clock.spend(TUNING.work_per_activity * len(size) + TUNING.work_per_link * len(self.parent))
        if self.web is None:
            order, rate = _by_ratio(self.effect, size, self.parent, self.clock)
            worth = order[rate > 0]
            ceilings = _knapsacks(self.effect[order], size[order], rate, marks)
            turnover = float(np.abs(self.effect).sum())
        else:
            layers = nested_closures(self.effect, size, self.web, marks, self.clock)
            bite = TUNING.bite * marks[-1] / len(marks)
            order = in_layers(self.effect, size, self.web, layers.layer, bite, self.clock)
            worth = order[np.bincount(layers.layer, self.effect)[layers.layer[order]] > 0]
            effect = shifted(self.effect, self.web, layers.flow)
            alone, rate = _by_ratio(effect, size, {}, self.clock)
            ceilings = _knapsacks(effect[alone], size[alone], rate, marks)
            turnover = float(np.abs(self.effect).sum() + 2 * layers.flow.sum())
        ceilings = ceilings * rounding + (rounding - 1) * turnover  # no sum has more terms than `rounding` allows for
        if before is not None:
            ceilings = np.minimum(ceilings, before.ceilings)

        taken = np.searchsorted(size[worth].cumsum(), marks, side="right")
        period = np.full(len(self.instance.effect), self.instance.never)
        expected = self._expected(worth, taken, size, marks[-1])
        period[self.activities[worth[: len(expected)]]] = expected
        bound = self.losses + Fraction(float(self.fall @ ceilings) * rounding)
        prices = prices * self._pressure(cost[worth], taken, attempt)
        return SurrogateRanking(bound, self.activities[order], period, ceilings, prices)

    def _expected(self, worth: Indices, taken: Indices, size: Floats, room: float) -> Indices:
        """A period for each of the first so many of `worth`, given how many are `taken` by the end of each period.

        They leave room for all the required work, and end where their value peaks, so as to begin nothing in vain.
        """
        must = self.instance.must[self.activities]
        count = np.searchsorted(np.where(must, 0, size)[worth].cumsum(), room - size[must].sum(), side="right")
        period = np.searchsorted(taken, np.arange(min(count, taken[-1])), side="right")
        values = np.append(0, self.effect[worth[: len(period)]] * np.array(self.instance.q, float)[period]).cumsum()
        return period[: len(period) - values[::-1].argmax()]

    def _pressure(self, cost: Floats, taken: Indices, attempt: int) -> Floats:
        """By how much to multiply each price: up for a resource that is overspent, by less as the attempts go on."""
        used = np.vstack((np.zeros(cost.shape[1]), cost.cumsum(axis=0)))[taken]
        overspent = (self.fall @ used + 1) / (self.fall @ np.maximum(self.room, 0) + 1)
        return np.asarray(np.clip(overspent, 0.5, 2) ** (3 / (1 + attempt / 3)))


def _in_order(instance: Instance) -> tuple[Indices, Web]:
    """The live activities, the linked ones last and each after all that it needs; and the links by those places."""
    linked = np.array([i for block in instance.blocks for i in block], np.intp)
    live = instance.first <= instance.last
    alone = live.copy()
    alone[linked] = False
    activities = np.concatenate((np.flatnonzero(alone), linked[live[linked]]))
    place = np.full(len(live), -1)
    place[activities] = np.arange(len(activities))
    follower, needed = place[instance.links[:, 0]], place[instance.links[:, 1]]
    kept = np.flatnonzero((follower >= 0) & (needed >= 0) & (follower != needed))
    kept = kept[np.lexsort((needed[kept], follower[kept]))]
    return activities, Web(follower[kept], needed[kept])


def _parents(links: Web) -> dict[int, int]:
    """A forest of dependencies. Of the earlier activities that one needs, the last is kept."""
    earlier = links.needed < links.follower
    return dict(zip(links.follower[earlier].tolist(), links.needed[earlier].tolist(), strict=True))


def _knapsacks(effect: Floats, size: Floats, rate: Floats, limits: Floats) -> Floats:
    """What is earned within each limit by taking activities in order, and a share of the cut run of equal rate."""
    count = np.count_nonzero(rate > 0)
    filled, earned = (np.concatenate(([0], amount[:count].cumsum())) for amount in (size, effect))
    # `marginal` is the rate of the activity that each limit cuts, and `head` is where the run with that rate begins.
    marginal = np.append(rate[:count], 0)[np.searchsorted(filled, limits, side="right") - 1]
    head = np.searchsorted(-rate[:count], -marginal)
    return np.asarray(earned[head] + (limits - filled[head]) * marginal)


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
    head = {i: i for i in linked}
    tail = {i: i for i in linked}
    version = dict.fromkeys(linked, 0)
    after: dict[int, int] = {}
    placed: dict[int, float] = {}
    steps = 0
    ceiling = math.inf
    while heap:
        clock.pace(steps := steps + 1)
        key, i, seen = heapq.heappop(heap)
        if seen != version[i]:
            continue
        if i in parent and parent[i] not in placed:
            into = parent[i]
            while head[into] != into:
                head[into] = into = head[head[into]]
            head[i] = into
            after[tail[into]] = i
            tail[into] = tail[i]
            gain[into] += gain[i]
            bulk[into] += bulk[i]
            version[into] += 1  # its older entries in the heap are now stale
            if_free = 1e300 if gain[into] > 0 else -math.inf
            merit = gain[into] / bulk[into] if bulk[into] else if_free
            heapq.heappush(heap, (-merit, into, version[into]))
        else:
            ceiling = min(ceiling, -key)
            while i >= 0:
                placed[i] = ceiling
                i = after.get(i, -1)
    turn = np.zeros(len(rate), np.intp)
    rate[list(placed)] = list(placed.values())
    turn[list(placed)] = np.arange(len(placed))
    order = np.lexsort((turn, -rate))
    return order, rate[order]
