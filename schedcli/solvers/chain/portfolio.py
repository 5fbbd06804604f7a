"""Which methods an instance gets, and what share of the work each has."""

import math
from collections.abc import Callable, Generator
from itertools import chain, islice

import numpy as np

from schedcli.model.numbers import Number
from schedcli.solvers.chain.bounds.prices import Prices, prices_by_ranking, ranking_bound, ranking_is_enough
from schedcli.solvers.chain.bounds.relaxations import merged, rounded, runs_of
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.engine import Engine
from schedcli.solvers.chain.incumbent import Incumbent
from schedcli.solvers.chain.instance import Instance
from schedcli.solvers.chain.start import fill_in_turn, top_up
from schedcli.solvers.chain.tolerances import Tolerances
from schedcli.solvers.chain.turns import Task, Work, take_turns
from schedcli.solvers.common.arrays import Indices

NEARLY_EQUAL = 0.025
"""Periods whose q differ by less than this part are hard for the chain bound to tell apart."""
FEW = 4
"""Up to this many items a period, a period is hard to fill exactly, and patterns are the best guide."""
SMALL = 64
"""Up to this many items x periods, the beam settles most instances at once, whatever their q."""
RETRIES = 30
"""Of sharing out the best set for merged periods."""
IN_VAIN = 500_000.0
"""The work that is spent while the best assignment gives no plan that is worth as much."""
SECOND = 1e6
"""Of work."""


def search(best: Incumbent, effort: Effort, rounds: float = math.inf) -> Work:
    """Improve `best` until it is proved, the engine has spent `rounds`, or the clock raises `OutOfTime`."""
    prices = prices_by_ranking(best.instance)
    best.tighten(ranking_bound(best.instance))
    tolerances = _start(best, prices)
    if not best.finished and not ranking_is_enough(prices):
        from schedcli.solvers.chain.bounds.transport import prices_by_programme

        prices = prices_by_programme(prices, best.clock)
        tolerances = _start(best, prices)
    turns = take_turns(_tasks(tolerances, prices, effort, rounds))
    yield 1000 + best.instance.count * best.instance.periods / 20
    patience = IN_VAIN
    while not best.finished and patience > 0 and (work := next(turns, None)) is not None:
        best.clock.check()
        patience -= 0 if best.faithful else work
        best.spend(work)
        yield work


def _start(best: Incumbent, prices: Prices) -> Tolerances:
    """Record the schedule and the bound that these prices give at once."""
    if (assignment := fill_in_turn(best.instance, prices.anchor)) is not None:
        best.offer(assignment)
    tolerances = Tolerances(best, prices)
    tolerances.prove(0.0)
    return tolerances


def _tasks(tolerances: Tolerances, prices: Prices, effort: Effort, rounds: float) -> list[Task]:
    """The beam is lost among periods that it cannot tell apart. Elsewhere it is far ahead of the other methods."""
    best, instance, periods = tolerances.best, prices.instance, prices.instance.periods
    engine = Task(Engine(tolerances, prices, effort).run(rounds), decisive=True)
    if not instance.count or effort.alone:
        return [engine]
    tasks = [engine, Task(_by_rounding(best, effort), 0.5, 0.1 * SECOND)]
    if periods == 1:
        return tasks if len(instance.divisibles) else [*tasks, Task(_by_knapsack(best), 1, 0.02 * SECOND)]
    bins = not instance.cumulative and not len(instance.divisibles) and instance.budget.dtype != object
    held = np.count_nonzero(prices.anchor < periods) / periods
    equal, near = runs_of(instance), runs_of(instance, NEARLY_EQUAL)
    level, nearly_level = (3 * len(runs) <= 2 * periods for runs in (equal, near))
    crowded = bins and (held <= 1.5 * FEW if level else nearly_level and held <= FEW)
    if (level or crowded) and rounds == math.inf:
        engine.share = 0.05 if len(equal) == 1 else 0.3 if level else 1
        engine.due = level * 0.2 * SECOND + 100 * periods * min(instance.count, 200)
        if instance.count * periods <= SMALL:
            engine.due = -0.03 * SECOND / engine.share
    if len(equal) < periods:
        tasks.append(Task(_by_merging(best, prices, effort, equal, bins, bounds=True)))
    if bins and len(near) < len(equal):
        tasks.append(Task(_by_merging(best, prices, effort, near, bins, bounds=False), 0.2, 0.25 * SECOND))
    if bins:
        share, due = (0.1, 0.0) if level else (0.1, 0.5 * SECOND) if nearly_level else (0.03, SECOND)
        tasks.append(Task(_by_exchange(best, prices), share, due))
    if bins and held <= 3 * FEW:
        share, due = (1.0, 0.05 * SECOND) if crowded else (0.3, 0.1 * SECOND) if level else (0.1, SECOND)
        tasks.append(Task(_by_patterns(tolerances, prices), share, due))
    return tasks


# Each method is imported when its first turn comes, since most small projects are proved before then.


def _by_patterns(tolerances: Tolerances, prices: Prices) -> Work:
    from schedcli.solvers.chain.packing.dives import branch_and_price

    yield from branch_and_price(tolerances, prices)


def _by_exchange(best: Incumbent, prices: Prices) -> Work:
    from schedcli.solvers.chain.packing.exchange import exchange

    nothing = np.full(best.instance.count, best.instance.periods)
    yield from exchange(best, prices, nothing if best.assignment is None else best.assignment)


def _by_merging(
    best: Incumbent, prices: Prices, effort: Effort, runs: list[range], bins: bool, *, bounds: bool
) -> Work:
    """Choose the set for each run of periods as if they were one, then share it out."""
    from schedcli.solvers.chain.packing.exchange import exchange
    from schedcli.solvers.chain.packing.sharing import share_out

    instance = best.instance

    def realise(run_of: Indices, seed: int = 0) -> Work:
        if instance.cumulative:
            best.offer(np.array([*(run[-1] for run in runs), instance.periods])[run_of])
            return
        assignment = np.full(instance.count, instance.periods)
        for r, run in enumerate(runs):
            share_out(instance, np.flatnonzero(run_of == r), run, assignment, best.clock, seed)
        best.offer(top_up(instance, prices.anchor, assignment.copy()))
        yield instance.periods * (2000 + instance.count / 10)
        if bins and not seed:
            yield from islice(exchange(best, prices, assignment), 4 * instance.periods)

    chosen = yield from _by_relaxing(best, merged(instance, runs), effort, realise, bounds=bounds)
    # With many items a period, the best set can nearly always be shared out, though not always at the first try.
    if chosen is not None and bounds and np.count_nonzero(chosen < len(runs)) > FEW * instance.periods:
        for seed in range(1, RETRIES):
            yield from realise(chosen, seed)


def _by_rounding(best: Incumbent, effort: Effort) -> Work:
    def realise(assignment: Indices) -> Work:
        best.offer(assignment)
        yield 100

    if (easier := rounded(best.instance)) is not None:
        yield from _by_relaxing(best, easier, effort, realise, bounds=True)


def _by_relaxing(
    best: Incumbent, easier: Instance, effort: Effort, realise: Callable[[Indices], Work], *, bounds: bool
) -> Generator[float, None, Indices | None]:
    """Search a variant of the instance, `realise` each better assignment, and return the last.

    Only a relaxation's `bounds` hold for the instance itself.
    """
    inner, seen, chosen = Incumbent(easier, best.clock.part(math.inf, gap=0)), None, None
    if easier.cannot_fit():
        best.exhaust(0)
        return None
    for work in chain(search(inner, effort), [0]):
        if inner.exhausted and inner.value is None:
            best.exhaust(0)
        elif bounds:
            best.tighten(easier.in_effect(inner.bound))
        yield work
        if inner.value != seen and inner.assignment is not None:
            seen, chosen = inner.value, easier.for_original(inner.assignment, best.instance.count)
            yield from realise(chosen)
    return chosen


def _by_knapsack(best: Incumbent) -> Work:
    """One period is a plain knapsack. Its sparse tables need no grid, and take identical items in bundles."""
    from schedcli.solvers.common.knapsack.instance import Knapsack
    from schedcli.solvers.common.knapsack.solve import pack

    instance = best.instance
    free = np.flatnonzero(instance.items.optional)
    assignment = instance.items.optional.astype(np.intp)
    earned, items = instance.value(assignment), instance.items[free]

    def good_enough(value: Number | None, bound: Number) -> bool:
        best.tighten(earned + instance.q[0] * bound)
        return best.finished or (value is not None and best.close_enough(earned + instance.q[0] * value))

    knapsack = Knapsack(items.effect.tolist(), items.cost.tolist(), instance.spare)
    start = None if best.assignment is None else np.flatnonzero(best.assignment[free] == 0).tolist()
    packing = pack(knapsack, best.clock, good_enough=good_enough, start=start)
    assert packing.chosen is not None and packing.bound is not None, "the required items fit"
    assignment[free[packing.chosen]] = 0
    best.offer(assignment)
    best.tighten(earned + instance.q[0] * packing.bound)
    yield 0
