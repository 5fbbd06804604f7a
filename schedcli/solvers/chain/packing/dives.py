"""Putting the pattern bound to work: a dive, a search for a proof, and dives into a few periods at a time."""

from dataclasses import dataclass

import numpy as np

from schedcli.solvers.chain.bounds.prices import Prices
from schedcli.solvers.chain.bounds.relaxations import runs_of
from schedcli.solvers.chain.incumbent import ChainIncumbent
from schedcli.solvers.chain.packing.pricing import PatternPricing
from schedcli.solvers.chain.packing.tree import PackingNode, PackingTree
from schedcli.solvers.chain.tolerances import Tolerances
from schedcli.solvers.chain.turns import Task, Work, take_turns
from schedcli.solvers.common.arrays import Floats, Indices, sum_by


@dataclass(frozen=True)
class DiveTuning:
    """These affect speed alone. What they were set on is not recorded."""

    most_rows: int = 1000
    most_tables: int = 30_000
    """A tree of the whole instance may have so many items and periods, and so many items x tables."""
    provable: int = 25
    """With so many periods, the proof gets as much work as the neighbourhoods. With fewer it gets more."""
    most_periods: int = 40
    most_unfunded: int = 120
    """In a neighbourhood."""
    evenness: float = 0.5
    """A period's chance of being freed goes with its reduced cost, plus this part of the average one."""


TUNING = DiveTuning()


def branch_and_price(tolerances: Tolerances, prices: Prices) -> Work:
    """For whole activities, in periods whose budgets stand alone."""
    best, instance = tolerances.best, prices.instance
    gain = prices.funded_gain(best.clock)
    multipliers = np.where(instance.items.optional, np.maximum(gain, 0), gain)
    # Funding an item whose gain is negative has that much reduced cost.
    hopeful = np.flatnonzero((-gain <= tolerances.cutoff + tolerances.step) | ~instance.items.optional)
    items = hopeful[np.argsort(-instance.items.cost[hopeful], kind="stable")]
    periods = np.arange(instance.periods)
    most = prices.price[:-1] * instance.budget
    tasks = []
    # Periods share a table of patterns only until q changes, or some window opens or closes.
    changes = {*instance.items.first.tolist(), *(instance.items.last + 1).tolist()} - {instance.periods}
    tables = len(changes.union(run.start for run in runs_of(instance)))
    if len(items) + len(periods) <= TUNING.most_rows and len(items) * tables <= TUNING.most_tables:
        tree = PackingTree(best, items, periods, np.full(instance.count, instance.periods), multipliers)
        if (bins := tree.bins.only(tree.bins.allowed)) is not None and not bins.fixed.all():
            mixture = yield from tree.master.solve(bins, multipliers[items], tree.target)
            best.tighten(max(mixture.bound, tree.target))
            root = PackingNode(bins.allowed, mixture.bound, mixture.multipliers)
            multipliers[items] = mixture.multipliers
            most = PatternPricing(bins).price(mixture.multipliers, np.full(len(periods), -np.inf), 0).most
            tree.nodes = [root]
            yield from tree.dive()
            tree.nodes = [root]
        tasks.append(Task(tree.prove(), (TUNING.provable / len(periods)) ** 2, decisive=True))
    yield from take_turns([*tasks, Task(_neighbourhoods(best, items, gain, multipliers, most))])


def _neighbourhoods(best: ChainIncumbent, items: Indices, gain: Floats, multipliers: Floats, most: Floats) -> Work:
    """Large neighbourhood search: free a few periods, and the likeliest of the unfunded items, and dive.

    The further a period's profit is below the `most` that a pattern could have there, the more often it is freed.
    """
    instance, count = best.instance, best.instance.periods
    rng = np.random.default_rng(0)
    while True:
        yield 1000 + instance.count / 10
        if (assignment := best.assignment) is None:
            continue
        profit = sum_by(assignment, instance.weights[assignment] * instance.items.worth - multipliers, count + 1)
        reduced = np.maximum(most - profit[:-1], 0)
        weight = reduced + TUNING.evenness * reduced.mean() + 1e-9
        size = max(2, round(min(count, TUNING.most_periods) * 4 ** -rng.random()))
        periods = np.sort(np.argsort(rng.exponential(size=count) / weight)[:size])  # a weighted draw without repeats
        unfunded = items[assignment[items] == count]
        likeliest = unfunded[np.argsort(-gain[unfunded], kind="stable")[: 2 * TUNING.most_unfunded]]
        free = np.append(
            np.flatnonzero(np.isin(assignment, periods)), rng.permutation(likeliest)[: TUNING.most_unfunded]
        )
        free = free[np.argsort(-instance.items.cost[free], kind="stable")]
        yield from PackingTree(best, free, periods, assignment, multipliers).dive()
