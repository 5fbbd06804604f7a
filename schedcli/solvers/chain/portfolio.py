"""Which methods an instance gets, and how they take turns. `tuning.py` has the figures."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from schedcli.model.numbers import Number
from schedcli.solvers.chain.bounds.prices import Prices, prices_by_ranking, ranking_bound, ranking_is_enough
from schedcli.solvers.chain.bounds.relaxations import merged, rounded, runs_of
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.engine import Engine
from schedcli.solvers.chain.incumbent import ChainIncumbent
from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.chain.start import fill_in_turn, top_up
from schedcli.solvers.chain.tolerances import Tolerances
from schedcli.solvers.chain.tuning import TUNING, Turns
from schedcli.solvers.chain.turns import Task, Work, take_turns
from schedcli.solvers.common.arrays import Indices


def search(best: ChainIncumbent, effort: Effort, rounds: float = math.inf) -> Work:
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
    in_vain = 0.0
    while not best.finished and in_vain < TUNING.in_vain and (work := next(turns, None)) is not None:
        best.clock.check()
        if not best.faithful:
            in_vain += work
        best.spend(work)
        yield work


def _start(best: ChainIncumbent, prices: Prices) -> Tolerances:
    """Record the schedule and the bound that these prices give at once."""
    if (assignment := fill_in_turn(best.instance, prices.anchor)) is not None:
        best.offer(assignment)
    tolerances = Tolerances(best, prices)
    tolerances.prove(0.0)
    return tolerances


class _Traits(NamedTuple):
    """What decides which methods suit an instance."""

    equal: list[range]
    """The runs of periods with equal q."""
    items_a_period: float
    """How many a period holds, on average, in the fractional optimum."""
    level: bool
    """Whether many periods have the same q as the one before."""
    crowded: bool
    """Whether q is level or nearly so, and a period holds so few items that it is hard to fill."""

    @staticmethod
    def of(prices: Prices) -> "_Traits":
        instance = prices.instance
        equal, nearly_equal = runs_of(instance), runs_of(instance, TUNING.nearly_equal)
        items_a_period = np.count_nonzero(prices.anchor < instance.periods) / instance.periods

        def are_long(runs: list[range]) -> bool:
            """Whether they have one and a half periods or more, on average."""
            return 3 * len(runs) <= 2 * instance.periods

        level = are_long(equal)
        few = TUNING.few_if_level if level else TUNING.few
        crowded = instance.is_bin_packing and (level or are_long(nearly_equal)) and items_a_period <= few
        return _Traits(equal, items_a_period, level, bool(crowded))


def _tasks(tolerances: Tolerances, prices: Prices, effort: Effort, rounds: float) -> list[Task]:
    """The beam always runs, and the search ends when it does. Each other method joins where it can help."""
    best, instance = tolerances.best, prices.instance
    beam = Task(Engine(tolerances, prices, effort).run(rounds), decisive=True)
    tasks = [beam]
    if not instance.count or effort.alone:
        return tasks

    def add(method: Work, turns: Turns) -> None:
        tasks.append(Task(method, turns.share, turns.due))

    add(_by_rounding(best, effort), TUNING.rounding)
    if instance.periods == 1:
        if not len(instance.divisibles):
            add(_by_knapsack(best), TUNING.knapsack)
        return tasks
    traits = _Traits.of(prices)
    if (traits.level or traits.crowded) and rounds == math.inf:
        _hold_back(beam, instance, traits)
    if len(traits.equal) < instance.periods:
        add(_by_merging(best, prices, effort, traits.equal), TUNING.merging)
    if instance.is_bin_packing and traits.items_a_period <= TUNING.most_for_patterns:
        add(_by_patterns(tolerances, prices), _turns_of_patterns(traits))
    return tasks


def _hold_back(beam: Task, instance: ChainInstance, traits: _Traits) -> None:
    """The beam is lost among periods that it cannot tell apart. Elsewhere it is far ahead of the other methods."""
    if len(traits.equal) == 1:
        turns = TUNING.beam_if_one_q
    elif traits.level:
        turns = TUNING.beam_if_level
    else:
        turns = TUNING.beam_if_crowded
    beam.share = turns.share
    if instance.count * instance.periods <= TUNING.small:
        beam.due = -TUNING.head_start / turns.share
    else:
        choices = instance.periods * min(instance.count, TUNING.beam_wait_most_items)
        beam.due = turns.due + TUNING.beam_wait_a_choice * choices


def _turns_of_patterns(traits: _Traits) -> Turns:
    if traits.crowded:
        return TUNING.patterns_if_crowded
    return TUNING.patterns_if_level if traits.level else TUNING.patterns


# Each method is imported when its first turn comes, since most small projects are proved before then.


def _by_patterns(tolerances: Tolerances, prices: Prices) -> Work:
    from schedcli.solvers.chain.packing.dives import branch_and_price

    yield from branch_and_price(tolerances, prices)


def _by_merging(best: ChainIncumbent, prices: Prices, effort: Effort, runs: list[range]) -> Work:
    """Choose the set for each run of periods with equal q as if they were one, then share it out.

    Pooling a run's budgets only allows more, and changes no item's worth, so it is a relaxation.
    """
    from schedcli.solvers.chain.packing.sharing import share_out

    instance = best.instance

    def realise(run_of: Indices, seed: int = 0) -> Work:
        if instance.cumulative:  # money waits, so everything can be done in the last period of its run
            last_periods = [run[-1] for run in runs]
            best.offer(np.array([*last_periods, instance.periods])[run_of])
            return
        assignment = np.full(instance.count, instance.periods)
        for r, run in enumerate(runs):
            share_out(instance, np.flatnonzero(run_of == r), run, assignment, best.clock, seed)
        best.offer(top_up(instance, prices.anchor, assignment))
        yield instance.periods * (2000 + instance.count / 10)

    chosen = yield from _by_relaxing(best, merged(instance, runs), effort, realise)
    if chosen is None:
        return
    # With many items a period, the best set can nearly always be shared out, though not always at the first try.
    if np.count_nonzero(chosen < len(runs)) > TUNING.few * instance.periods:
        for seed in range(1, TUNING.sharings):
            yield from realise(chosen, seed)


def _by_rounding(best: ChainIncumbent, effort: Effort) -> Work:
    """Solve it in whole units of a large sum, if every cost is close to a multiple of one."""

    def realise(assignment: Indices) -> Work:
        best.offer(assignment)
        yield 100

    if (easier := rounded(best.instance)) is not None:
        yield from _by_relaxing(best, easier, effort, realise)


def _by_relaxing(
    best: ChainIncumbent, easier: ChainInstance, effort: Effort, realise: Callable[[Indices], Work]
) -> Generator[float, None, Indices | None]:
    """Search a relaxation, take over its bounds, `realise` each better assignment, and return the last.

    Every assignment of the instance is also one of `easier`, and worth no less there. So a bound on `easier` holds
    for the instance, and if `easier` has no assignment then neither has the instance.
    """
    if easier.cannot_fit():
        best.exhaust(0)
        return None
    inner = ChainIncumbent(easier, best.clock.part(math.inf, gap=0))
    steps = search(inner, effort)
    realised = None  # the value of the last assignment that was realised
    chosen = None
    ended = False
    while not ended:
        work = next(steps, None)
        ended = work is None
        if inner.exhausted and inner.value is None:
            best.exhaust(0)
        else:
            best.tighten(easier.in_effect(inner.bound))
        yield work or 0
        if inner.assignment is not None and inner.value != realised:
            realised = inner.value
            chosen = easier.for_original(inner.assignment, best.instance.count)
            yield from realise(chosen)
    return chosen


def _by_knapsack(best: ChainIncumbent) -> Work:
    """One period is a plain knapsack. Its sparse tables need no grid, and take identical items in bundles.

    The required items have `earned` a fixed amount, so the knapsack's bound on the others, times q, completes a bound.
    """
    from schedcli.solvers.common.knapsack.instance import Knapsack
    from schedcli.solvers.common.knapsack.solve import pack

    instance = best.instance
    free = np.flatnonzero(instance.items.optional)
    assignment = np.where(instance.items.optional, instance.periods, 0)  # only the required items are funded
    earned = instance.value(assignment)
    items = instance.items[free]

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
