"""Seeded trials of one plan.

Only deviations from the stated figures are drawn, in floats. The stated figures and the room that they leave in each
budget stay exact, so a certain cost that just meets its budget is never an overrun.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.funds import FundClaims, Shortfalls
from schedcli.analysis.risk.spread import CERTAIN, Array, Spread, normal_chance, ranges
from schedcli.model.chances import Chance
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Range
from schedcli.model.work import Work

DEFAULT_TRIALS = 10_000
FEWEST_TRIALS = 100
"""So many are drawn even when the time is up."""

_BLOCK, _CELLS = 256, 1 << 16
"""Activities, and activities x trials, that are drawn at once: few enough to stay in the processor's cache."""


class _Block(NamedTuple):
    spread: Spread
    columns: Array
    amounts: Array
    """By activity and column."""


class DrawnSums:
    """Some sums, the columns, of stated amounts that each activity's one draw scales.

    `activity`, `column` and `amount` list the uncertain terms, and `spread` goes with them.
    """

    def __init__(self, terms: Iterable[tuple[int, int, Number]], ranges: Sequence[Range], width: int) -> None:
        self.terms = [term for term in terms if term[2] and ranges[term[0]] != CERTAIN]
        self.ranges, self.width = ranges, width
        self.activity, self.column = (np.array([term[at] for term in self.terms], dtype=np.intp) for at in (0, 1))
        self.amount = np.array([term[2] for term in self.terms], dtype=float)
        self.spread = Spread.of([ranges[i] for i, _, _ in self.terms])
        self._blocks = list(self._in_blocks())

    def _in_blocks(self) -> Iterator[_Block]:
        """Activities that begin in the same column go together, so that a block has few columns."""
        _, first, row = np.unique(self.activity, return_index=True, return_inverse=True)
        order = np.argsort(self.column[first], kind="stable")
        first, row = first[order], np.argsort(order)[row]
        by_row = np.argsort(row, kind="stable")
        edges = np.searchsorted(row[by_row], np.arange(0, len(first) + _BLOCK, _BLOCK))
        for at, start in enumerate(range(0, len(first), _BLOCK)):
            terms, members = by_row[edges[at] : edges[at + 1]], first[start : start + _BLOCK]
            columns, place = np.unique(self.column[terms], return_inverse=True)
            amounts = np.zeros((len(members), len(columns)), dtype=np.float32)
            np.add.at(amounts, (row[terms] - start, place), self.amount[terms])
            yield _Block(self.spread.take(members, np.float32), columns, amounts)

    @property
    def batch(self) -> int:
        """How many trials to draw at once."""
        return _CELLS // max([16, *(len(block.amounts) for block in self._blocks)])

    def work(self, trials: int) -> float:
        """Of drawing one batch, in the clock's units."""
        return 20 + trials * self.width / 20 + sum(30 + trials * len(block.amounts) / 150 for block in self._blocks)

    def total(self, values: Array) -> Array:
        """Each column's sum of a value for each term."""
        return np.bincount(self.column, values, self.width).astype(float)

    def largest(self) -> list[Number]:
        """Each column's deviation, exactly, with every cost at the top of its range and all income at the bottom."""
        alike: dict[tuple[int, Number], Number] = defaultdict(int)
        for i, column, amount in self.terms:
            alike[column, self.ranges[i][amount > 0]] += amount
        deviations: list[Number] = [0] * self.width
        for (column, part), amount in alike.items():
            deviations[column] += amount * (part - 1)
        return deviations

    def draw(self, random: np.random.Generator, trials: int, correlation: float = 0) -> Array:
        """The deviations, by trial and column."""
        deviations = np.zeros((trials, self.width))
        common = math.sqrt(correlation) * random.standard_normal((trials, 1), dtype=np.float32)
        for spread, columns, amounts in self._blocks:
            shape = (trials, len(amounts))
            if correlation:
                z = random.standard_normal(shape, dtype=np.float32)
                z *= math.sqrt(1 - correlation)
                z += common
                chance = normal_chance(z)
            else:
                chance = random.random(shape, dtype=np.float32)
            deviations[:, columns] += spread.quantile(chance) @ amounts
        return deviations


class Drawn(NamedTuple):
    """Trials of a plan's costs."""

    deviations: Array
    """By trial, period and resource: how far the period's own spending is from the stated figure."""
    shortfalls: Shortfalls | None
    """If there are funds."""


class Exposure:
    """What a plan may spend, against its budgets and funds. Arrays go by period and resource, after any axis of trials.

    With carry-over, a period is judged on all that is spent and budgeted up to its end, as the checker judges it.
    A draw scales an activity's costs, and any income among them. Running costs are certain.
    """

    def __init__(self, work: Work) -> None:
        project = work.project
        self.work = work
        self.correlation = float(project.correlation)
        self.shape = periods, resources = len(project.periods), len(project.resources)
        funded = [i for i, start in enumerate(work.start) if start is not None]
        terms = (
            (i, k * resources + r, paid)
            for i in funded
            for r in range(resources)
            for k, paid in work.paid(i, r).items()
        )
        self.costs = DrawnSums(terms, ranges(project, "cost_range"), periods * resources)
        spent, allowance = (np.array(figures, dtype=object).T for figures in (work.spent, work.allowance))
        self.exact_room = self.judged(np.array(work.budget, dtype=object) - spent + allowance)
        """What the stated costs leave of the budget."""
        self.room = self.exact_room.astype(float)
        most = self.judged(np.array(self.costs.largest(), dtype=object).reshape(self.shape))
        self.within_budget: Array = (most <= self.exact_room) | project.pooled
        """Where no trial can pass the period's own budget. Floats are not asked about these."""
        self.within_budget[: project.history] = True
        self.safe: Array = self.within_budget.copy()
        """Where, besides, the funds can always pay."""
        self.claims = FundClaims(work) if project.funds else None
        self.sums = self.costs
        """All that is drawn: the columns of `costs`, and then those of `claims`."""
        if self.claims:
            first = self.costs.width
            claimed = [(i, first + column, amount) for i, column, amount in self.claims.uncertain]
            self.sums = DrawnSums([*self.costs.terms, *claimed], self.costs.ranges, first + len(self.claims.stated))
            self._payable = self.claims.payable(self.sums.largest()[first:])
            self.safe[:, 0] &= self._payable

    def judged(self, amounts: Array) -> Array:
        """Amounts by period, as they count against the budgets."""
        return amounts.cumsum(axis=-2) if self.work.rules.carry_over else amounts

    def by_activity(self) -> Array:
        """By period, resource and activity, the uncertain amounts that count against the budgets."""
        costs = self.costs
        amounts = np.zeros((*self.shape, len(self.work.start)))
        period, resource = np.divmod(costs.column, self.shape[1])
        amounts[period, resource, costs.activity] = costs.amount
        return amounts.cumsum(axis=0) if self.work.rules.carry_over else amounts

    def draw(self, random: np.random.Generator, sizes: Iterable[int], clock: Clock) -> Drawn:
        """Trials in batches of these sizes. The clock is told of the work of paying for them."""
        first = self.costs.width
        deviations = []
        waiting = []
        paid = []
        for size in sizes:
            drawn = self.sums.draw(random, size, self.correlation).astype(np.float32)
            deviations.append(drawn[:, :first].reshape(size, *self.shape).copy())
            if self.claims:
                waiting.append(drawn[:, first:])
                if sum(map(len, waiting)) >= self.claims.batch:
                    paid.append(self._shortfalls(self.claims, waiting, clock))
                    waiting = []
        if self.claims and waiting:
            paid.append(self._shortfalls(self.claims, waiting, clock))
        return Drawn(np.concatenate(deviations), Shortfalls.joined(paid) if paid else None)

    def _shortfalls(self, claims: FundClaims, deviations: list[Array], clock: Clock) -> Shortfalls:
        shortfalls, work = claims.shortfalls(np.concatenate(deviations))
        shortfalls.amounts[:, self._payable] = 0
        clock.spend(work)
        return shortfalls

    def over_budget(self, judged: Array) -> Array:
        """By trial, period and resource, from judged deviations: whether the period's own budget is passed."""
        return (judged > self.room) & ~self.within_budget

    def overruns(self, drawn: Drawn) -> Array:
        """By trial, period and resource: whether the period's own budget is passed, or the funds fall short."""
        overruns = self.over_budget(self.judged(drawn.deviations))
        if drawn.shortfalls:
            overruns[:, :, 0] |= drawn.shortfalls.amounts > 0
        return overruns

    def chances(self, overruns: Array) -> tuple[Chance, ...]:
        """For each period. It overruns if any resource does."""
        counts = overruns.any(axis=2).sum(axis=0).tolist()
        safe = [bool(row.all()) for row in self.safe]
        return tuple(Chance(count, len(overruns), not sure) for count, sure in zip(counts, safe, strict=True))


def batches(trials: int, clock: Clock, *drawn: DrawnSums) -> Iterator[int]:
    """The sizes of the batches in which to draw these trials of some sums, for as long as there is time."""
    sizes = [min(drawn[0].batch, trials - done) for done in range(0, trials, drawn[0].batch)]
    for done, size in zip(accumulate(sizes), sizes, strict=True):
        yield size
        clock.spend(sum(sums.work(size) for sums in drawn))
        if done >= FEWEST_TRIALS and clock.expired:
            return


def joint_quantile(deviations: Array, level: float, covered: Array) -> Array:
    """For one period, by resource: amounts that this part of the trials keep within, in every resource at once.

    A resource is never short while its deviation is within `covered`. Beyond that, all take the same quantile.
    """
    count = len(deviations)
    ordered = np.sort(deviations, axis=0)
    needed = min(count, math.ceil(level * count - 1e-9))
    low, high = needed - 1, count - 1
    while low < high and deviations.shape[1] > 1:
        middle = (low + high) // 2
        if (deviations <= np.maximum(ordered[middle], covered)).all(axis=1).sum() >= needed:
            high = middle
        else:
            low = middle + 1
    return np.array(ordered[low], dtype=float)
