"""Solve a knapsack of any size: by the paper's tree, after bounds have settled all but a core of it."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import nsmallest

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number
from schedcli.solvers.common.knapsack.best import Best
from schedcli.solvers.common.knapsack.filler import Filler
from schedcli.solvers.common.knapsack.instance import Knapsack
from schedcli.solvers.common.knapsack.search import KnapsackSearch
from schedcli.solvers.common.knapsack.tree import MergeTree, solve_core
from schedcli.solvers.common.knapsack.tuning import TUNING

GoodEnough = Callable[[Number | None, Number], bool]
"""Is told the best value so far, if any, and the bound; says whether to stop."""


@dataclass(frozen=True)
class Packing:
    """The best choice of whole items that was found, if any, and its value with the pieces that go with it."""

    chosen: list[int] | None
    value: Number | None
    bound: Number | None
    """No choice is worth more. None where it is proved that no choice is within the limits."""
    core: MergeTree

    @property
    def proved(self) -> bool:
        return self.value == self.bound


def pack(
    knapsack: Knapsack,
    clock: Clock,
    *,
    max_rows: int | None = None,
    good_enough: GoodEnough = lambda value, bound: False,
    start: Collection[int] | None = None,
) -> Packing:
    """The best choice, or the best found by the time the clock or the cap on rows stops the search.

    `start` is a choice known to be within the limits. The tree always has the last word, so the tables in
    `Packing.core` are those that made the choice.
    """
    count = len(knapsack.cost)
    clock.spend(TUNING.work_a_step * min(count, TUNING.core) + TUNING.work_an_item * (count + len(knapsack.pieces)))
    if count <= TUNING.whole_tree:
        core = solve_core(knapsack, range(count))
        bound = None
    else:
        chosen, doubtful, bound = _settle(knapsack, clock, max_rows or TUNING.max_rows, good_enough, start)
        core = solve_core(knapsack, sorted(doubtful), sorted(chosen.difference(doubtful)))
    if core.picked is None:
        return Packing(None, None, bound, core)
    items = sorted([*core.given, *core.picked])
    room = knapsack.high - sum(knapsack.cost[i] for i in items)
    value = sum(knapsack.effect[i] for i in items) + Filler(knapsack).at(room)
    return Packing(items, value, value if bound is None else bound, core)


def _settle(
    knapsack: Knapsack, clock: Clock, max_rows: int, good_enough: GoodEnough, start: Collection[int] | None
) -> tuple[set[int], list[int], Number | None]:
    """The search's choice (if it has none, its starting point), the items most in doubt, and its bound."""
    effect, cost = knapsack.effect, knapsack.cost
    free = {i for i, w in enumerate(cost) if w == 0 and effect[i] > 0}
    items = [i for i, w in enumerate(cost) if 0 < w <= knapsack.high and (knapsack.low > 0 or effect[i] > 0)]
    earned = sum(effect[i] for i in free)
    inner = _tightened(knapsack.rest(items, 0))
    if inner.low > inner.high or not items:
        return free, [], None
    best = Best(inner)
    if start is not None:
        known = set(start)
        best.offer(best.inside.symmetric_difference(j for j, i in enumerate(items) if i in known))
    if not best.proved and not clock.expired:
        with suppress(OutOfTime):
            KnapsackSearch(best, clock).run(
                max_rows, lambda: good_enough(earned + best.value if best.found else None, earned + best.bound)
            )
    chosen = _earliest_alike(inner, best.inside.symmetric_difference(best.flipped))
    prices = best.relaxation.prices
    doubtful = nsmallest(
        TUNING.core,
        range(len(items)),
        key=lambda j: ((j in chosen) == (j in best.inside), abs(prices.reduced(inner.effect[j], inner.cost[j], 1))),
    )
    bound = None if best.proved and not best.found else earned + best.bound
    return free.union(items[j] for j in chosen), [items[j] for j in doubtful], bound


def _tightened(knapsack: Knapsack) -> Knapsack:
    """Move the limits in to costs that can be reached: no more than all, and multiples of the common divisor."""
    low = knapsack.low
    high = min(knapsack.high, sum(knapsack.cost) + sum(piece.cost for piece in knapsack.pieces))
    unit = 1 if knapsack.pieces else math.gcd(*knapsack.cost) or 1
    return Knapsack(knapsack.effect, knapsack.cost, high - high % unit, low + -low % unit, knapsack.pieces)


def _earliest_alike(knapsack: Knapsack, chosen: Collection[int]) -> set[int]:
    """The same choice, made of the earliest among identical items."""
    classes: Sequence[tuple[int, int]] = list(zip(knapsack.effect, knapsack.cost, strict=True))
    wanted = Counter(classes[i] for i in chosen)
    earliest = set()
    for i, figures in enumerate(classes):
        if wanted.get(figures):
            wanted[figures] -= 1
            earliest.add(i)
    return earliest
