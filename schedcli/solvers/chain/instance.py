"""A one-resource project as the arrays that the search works on."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from schedcli.model.checker import Part
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project, Rules
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, starts_of_runs, sum_by, whole
from schedcli.solvers.common.capacity import overload
from schedcli.solvers.common.fractional import FractionalCurve

MOST_POINTS = 3_000_000


@dataclass(frozen=True)
class Items:
    """Activities in columns. Each may use the periods `first` to `last`, and an optional one may be left undone."""

    activity: Indices
    cost: Whole
    effect: Whole
    first: Indices
    last: Indices
    optional: Flags

    def __len__(self) -> int:
        return len(self.activity)

    def __getitem__(self, rows: Indices | Flags | slice) -> "Items":
        columns = self.activity, self.cost, self.effect, self.first, self.last, self.optional
        return Items(*(column[rows] for column in columns))  # type: ignore[arg-type]

    @cached_property
    def weight(self) -> Floats:
        return self.cost.astype(float)

    @cached_property
    def worth(self) -> Floats:
        return self.effect.astype(float)

    @cached_property
    def by_efficiency(self) -> Indices:
        return np.argsort(-self.worth / self.weight, kind="stable")


@dataclass(frozen=True)
class ChainInstance:
    """What is left to decide once the obvious is settled.

    An assignment gives each of `items` a period, where period `periods` (one past the last) means never, and has
    q = 0. Effects and q are whole numbers with their common factors removed, so the items of any assignment are
    worth a whole number of `unit`s.
    """

    everything: Items
    """The `items`, then the `divisibles`."""
    count: int
    budget: Whole
    q: list[int]
    cumulative: bool
    """Whether only the running totals of the budgets bind."""
    unit: Fraction
    settled: list[Part]
    """Activities that cost nothing, each in its best period."""
    settled_value: Number

    @property
    def periods(self) -> int:
        return len(self.budget)

    @cached_property
    def items(self) -> Items:
        """The indivisible activities, with those of one `symmetry` side by side in falling order of effect."""
        return self.everything[: self.count]

    @cached_property
    def divisibles(self) -> Items:
        """The divisible activities."""
        return self.everything[self.count :]

    @cached_property
    def symmetry(self) -> Indices:
        """Items of one class differ only in effect. Two can always be swapped, so the better may as well go first."""
        items = self.items
        return np.cumsum(starts_of_runs(items.cost, items.first, items.last, items.optional)) - 1

    @cached_property
    def total(self) -> Whole:
        """The budgets up to and including each period."""
        return np.cumsum(self.budget)

    @cached_property
    def room(self) -> Whole:
        """The most that can be spent in each period."""
        return self.total if self.cumulative else self.budget

    @cached_property
    def spare(self) -> int:
        """All the money, less what the required items cost."""
        return int(self.total[-1]) - int(self.items.cost[~self.items.optional].sum())

    @cached_property
    def weights(self) -> Floats:
        """q for each period and for never."""
        return np.array([*self.q, 0], dtype=float)

    @cached_property
    def drops(self) -> list[int]:
        """How much q falls after each period."""
        return [now - later for now, later in pairwise([*self.q, 0])]

    @cached_property
    def curve(self) -> FractionalCurve:
        """What everything could earn if it were divisible and optional."""
        ranked = self.everything[self.everything.by_efficiency]
        return FractionalCurve(np.maximum(ranked.effect, 0), ranked.cost)

    @cached_property
    def owed(self) -> tuple[int, int]:
        """The cost and the effect of the required divisible activities."""
        required = self.divisibles[~self.divisibles.optional]
        return int(required.cost.sum()), int(required.effect.sum())

    @cached_property
    def curves(self) -> list[FractionalCurve]:
        """For each boundary, what divisible activities can earn by then; at the last, beyond what is `owed`.

        Each is the best for its boundary alone, so together they may promise too much, but never too little.
        """
        ranked = self.divisibles[self.divisibles.by_efficiency]
        # To save memory, the activities of a large project are let in a few periods early. That only promises more.
        stride = 1 + len(ranked) * self.periods // MOST_POINTS
        opening = ranked.first // stride * stride
        sets = {k: (ranked.effect > 0) & (opening <= k) for k in {0, *opening.tolist()}} | {-1: ranked.optional}
        curves = {k: FractionalCurve(ranked.effect[rows], ranked.cost[rows]) for k, rows in sets.items()}
        latest_set = accumulate((k if k in sets else 0 for k in range(self.periods - 1)), max)
        return [curves[k] for k in [*latest_set, -1]]

    def divisible_value(self, k: int, slack: Whole) -> Floats:
        """The most that the divisible activities can add at boundary k, for each slack that covers what is `owed`."""
        cost, effect = self.owed if k + 1 == self.periods else (0, 0)
        return float(self.drops[k]) * (self.curves[k].estimate(slack - cost) + float(effect))

    def allowed(self, items: Items, *, divisible: bool = False) -> Flags:
        """Where each of `items` may go: a row for each period, and one for never."""
        period = np.arange(self.periods)[:, None]
        inside = (items.first <= period) & (period <= items.last)
        fits: Flags = inside if divisible else inside & (items.cost <= self.room[:, None])
        return np.vstack([fits, items.optional])

    @property
    def is_bin_packing(self) -> bool:
        """Whether every activity is whole, each period's budget stands alone, and 64 bits hold all amounts."""
        return not self.cumulative and not len(self.divisibles) and self.budget.dtype != object

    def slack(self, assignment: Indices) -> Whole:
        """What the items leave unspent of the budgets up to each period."""
        spent: Whole = np.cumsum(sum_by(assignment, self.items.cost, self.periods + 1)[:-1])
        return np.asarray(self.total - spent)

    def value(self, assignment: Indices) -> int:
        """What the items earn, in units."""
        earned = sum_by(assignment, self.items.effect, self.periods + 1)
        return sum(q * int(amount) for q, amount in zip(self.q, earned, strict=False))

    def in_effect(self, value: Number) -> Number:
        """The objective of an assignment of that value."""
        return ratio(value * self.unit + self.settled_value, 1)

    def admits(self, assignment: Indices) -> bool:
        """Whether the assignment keeps every budget and window, and leaves money for what is `owed`."""
        items = self.items
        slack = self.slack(assignment)
        inside = (items.first <= assignment) & (assignment <= items.last)
        spare = slack if self.cumulative else np.diff(slack, prepend=0)
        placed = np.where(assignment == self.periods, items.optional, inside)
        return bool(placed.all() and spare.min() >= 0 and slack[-1] >= self.owed[0])

    def variant(self, everything: Items, budgets: list[int], q: list[int]) -> "ChainInstance":
        """An instance with other figures for the same activities. Its objective is in this one's units."""
        rows = np.arange(len(everything))
        return _simplified(replace(everything, activity=rows), rows >= self.count, budgets, q, self.cumulative, 1)

    def for_original(self, assignment: Indices, count: int) -> Indices:
        """The periods of an assignment of a `variant`, for the `count` items of the instance that it was made from."""
        periods = np.full(count, self.periods)
        periods[self.items.activity] = assignment
        for row, k, _ in self.settled:
            periods[row] = k
        return periods

    def ceiling(self) -> int:
        """What everything would earn, in units, if money were no object."""
        everything = self.everything
        best_period = np.where(everything.effect > 0, everything.first, everything.last)
        earned = sum_by(best_period, everything.effect, self.periods)
        return sum(q * int(amount) for q, amount in zip(self.q, earned, strict=True))

    def cannot_fit(self) -> bool:
        """Whether some required item fits nowhere, or some run of periods cannot pay for what must be done in it."""
        must = self.everything[~self.everything.optional]
        items = self.items[~self.items.optional]
        short = overload(
            must.first.tolist(), must.last.tolist(), must.cost.tolist(), self.budget.tolist(), self.cumulative
        )
        return short is not None or bool((items.cost > _largest_room(self.room, items)).any())


def build_instance(project: Project, rules: Rules) -> ChainInstance:
    """The instance for the first resource, with `split` taken as `carry_over` and no rule that links activities."""
    scaled, activities = project.scaled, project.activities
    periods = len(project.periods)
    spend = sum(scaled.cost[0])
    budgets = [min(budget, spend) for budget in scaled.budget[0]]
    first = np.zeros(len(activities), dtype=np.intp)
    last = np.full(len(activities), periods - 1)
    for i, activity in enumerate(activities):
        if activity.earliest is not None or activity.latest is not None:
            first[i], last[i] = project.window(activity)
    figures = project.whole_measure(project.goal.name).figures
    everything = Items(
        activity=np.arange(len(activities)),
        cost=whole(scaled.cost[0], spend + sum(budgets)),
        effect=project.goal.sign * whole(figures, sum(map(abs, figures))),
        first=first,
        last=last,
        optional=np.array([not rules.demands(activity) for activity in activities], dtype=bool),
    )
    divisible = np.array([rules.divides(activity) for activity in activities], dtype=bool)
    return _simplified(everything, divisible, budgets, scaled.q, rules.carry_over or rules.split, project.value_scale)


def _simplified(
    everything: Items, divisible: Flags, budgets: list[int], q: list[int], cumulative: bool, scale: int
) -> ChainInstance:
    """Settle the free activities, drop the hopeless ones, and take out common factors. q x effect is over `scale`."""
    reach = int(everything.cost.sum()) + sum(budgets)
    free = everything.cost == 0
    settled = everything[free & ((everything.effect >= 0) | ~everything.optional)]
    best_period = np.where(settled.effect >= 0, settled.first, settled.last).tolist()
    room = whole(list(accumulate(budgets)) if cumulative else budgets, reach)
    hopeful = (everything.effect > 0) & (np.where(divisible, 1, everything.cost) <= _largest_room(room, everything))
    wanted = ~free & (hopeful | ~everything.optional)

    items = everything[wanted & ~divisible]
    order = items.activity[np.lexsort((-items.effect, items.optional, items.last, items.first, items.cost))]
    kept = everything[np.concatenate([order, np.flatnonzero(wanted & divisible)])]

    # Only multiples of the costs' common factor can be spent, so the budgets round down to it.
    cost_factor = (math.gcd(*kept.cost.tolist()) or 1) if len(kept) == len(items) else 1
    room = room // cost_factor
    effect_factor, q_factor = math.gcd(*kept.effect.tolist()) or 1, math.gcd(*q) or 1
    reach = (int(kept.cost.sum()) + sum(budgets)) // cost_factor
    return ChainInstance(
        everything=Items(
            kept.activity,
            whole((kept.cost // cost_factor).tolist(), reach),
            kept.effect // effect_factor,
            kept.first,
            kept.last,
            kept.optional,
        ),
        count=len(items),
        budget=whole((np.diff(room, prepend=0) if cumulative else room).tolist(), reach),
        q=[weight // q_factor for weight in q],
        cumulative=cumulative,
        unit=Fraction(effect_factor * q_factor, scale),
        settled=list(map(Part, settled.activity.tolist(), best_period)),
        settled_value=Fraction(
            sum(effect * q[k] for effect, k in zip(settled.effect.tolist(), best_period, strict=True)), scale
        ),
    )


def _largest_room(room: Whole, items: Items) -> Whole:
    """For each item, the largest `room` in its window."""
    largest = np.zeros((len(room), len(room)), dtype=room.dtype)
    for first in np.flatnonzero(np.bincount(items.first)):  # `np.unique` would load `numpy.ma`
        largest[first, first:] = np.maximum.accumulate(room[first:])
    return largest[items.first, items.last]
