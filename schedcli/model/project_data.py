"""The fields of a project, and what follows from them. `project.py` adds the promise that they are valid."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from operator import attrgetter, countOf
from typing import NamedTuple

from schedcli.model.entries import (
    COST,
    EFFECT,
    Activity,
    Amounts,
    Divisible,
    EffectAt,
    Fund,
    Goal,
    Limit,
    Overspent,
    Period,
    Pooled,
    Range,
    Rules,
    Scenario,
)
from schedcli.model.numbers import Number, on_common_scale, ratio
from schedcli.model.record import defaults_of

_MONEY = ("running", "funds", "effects", "priced_at", "draws")


class Attachable:
    """What `ProjectData.added` may hold. `rules.Rule` is the one kind; it needs a project, so cannot be named here."""


@dataclass(frozen=True)
class Scaled:
    """A project's numbers as Python ints of any size: each true value is the int over its scale.

    `cost[r][i]` and `budget[r][k]` share `cost_scale[r]`, for resource r, activity i and period k.
    """

    effect: list[int]
    effect_scale: int
    q: list[int]
    q_scale: int
    cost: list[list[int]]
    budget: list[list[int]]
    cost_scale: list[int]
    profile: list[dict[int, list[int]]]
    """By resource, the cost in each period of the activities that take several."""
    running: list[dict[int, int]] = field(default_factory=list)
    """By resource, the running cost of the activities that have one."""


class WholeMeasure(NamedTuple):
    """Each true figure is the int over `scale`."""

    figures: list[int]
    """By activity."""
    by_period: dict[int, list[int]]
    """In place of that, for the activities whose effect is a list. A null is 0 here."""
    scale: int


class TableSummary(NamedTuple):
    """What was read from a table, for a planner to hold against the total that she knows."""

    activities: int
    asked: Amounts
    """What they cost, in all the periods together."""
    columns: tuple[str, ...]
    """The headers of the columns that hold those costs."""
    rows_left_out: int
    """By `where` and by `skip_bad_rows`. Totals and headings are no activities, and do not count."""
    amount_left_out: Amounts
    """The readable costs of those rows."""
    outside: Amounts
    """What the activities spend before the periods or after them."""
    starts: tuple[tuple[str, str], ...] = ()
    """If the costs are by year: the ids of each activity with a cost, and of the first period that it asks for."""


@dataclass(frozen=True)
class ProjectData:
    """A project as `building` and `validation` see it, before it is known to be valid."""

    activities: tuple[Activity, ...]
    periods: tuple[Period, ...]
    name: str | None = None
    resources: tuple[str, ...] = ("",)
    """Resource names; the one empty name stands for plain, unnamed costs. Budgets that are mappings set them."""
    require_all: bool | None = None
    """None leaves it to the method."""
    carry_over: bool = False
    split: bool = False
    exclusive: tuple[tuple[str, ...], ...] = ()
    sources: tuple[str, ...] = field(default=(), compare=False)
    """The files it was read from: the project file, then any table."""
    limits: tuple[Limit, ...] = ()
    effect_at: EffectAt = "finish"
    cost_range: Range | None = None
    effect_range: Range | None = None
    """The two ranges are for the activities that state none."""
    correlation: Number = 0
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What every result must say of how the project was read, such as rows that were left out."""
    history: int = 0
    """How many of the first periods are past, so that their budgets and limits are not judged."""
    added: tuple[Attachable, ...] = ()
    """Rules that a question adds to the project's own, such as a cap on changes."""
    total_header: str | None = field(default=None, compare=False)
    """If the costs are a table's year columns, the header of the total beside them."""
    read: TableSummary | None = field(default=None, compare=False)
    """Present if the activities were read from a table."""
    funds: tuple[Fund, ...] = ()
    inflation: Number = 0
    """The rate at which the first resource's costs rise each period, such as 3/100."""
    income: bool = False
    """Whether a cost may be below 0."""
    most: str | None = None
    least: str | None = None
    """One of these two may name a measure, or `cost`, as the objective. With neither, it is the most effect."""
    scenarios: tuple[Scenario, ...] = ()
    """Only `rank` uses them."""

    @property
    def goal(self) -> Goal:
        return Goal(self.most or EFFECT) if self.least is None else Goal(self.least, "least")

    @cached_property
    def measures(self) -> dict[str, dict[int, Number]]:
        """For each measure but the effect, in order of first use, the figures that are not 0, by activity."""
        found: dict[str, dict[int, Number]] = {}
        for i, activity in self._having("measures").items():
            for name, figure in activity.measures.items():
                column = found.setdefault(name, {})
                if figure:
                    column[i] = figure
        return found

    def whole_measure(self, name: str) -> WholeMeasure:
        """A measure, which may be the effect, in whole numbers."""
        if name not in self._whole_measures:
            if name == EFFECT:
                scale, timed = self.scaled.effect_scale, self._having("effects").items()
                by_period = {i: [int((effect or 0) * scale) for effect in a.effects] for i, a in timed}
                self._whole_measures[name] = WholeMeasure(self.scaled.effect, by_period, scale)
            else:
                column, figures = self.measures.get(name, {}), [0] * len(self.activities)
                amounts, scale = on_common_scale(list(column.values()))
                for i, amount in zip(column, amounts, strict=True):
                    figures[i] = amount
                self._whole_measures[name] = WholeMeasure(figures, {}, scale)
        return self._whole_measures[name]

    @cached_property
    def _whole_measures(self) -> dict[str, WholeMeasure]:
        return {}

    def scale_of(self, name: str) -> int:
        """Whole activities bring whole multiples of 1 over this, of a measure or of `cost`."""
        if name == COST:
            return self.scaled.cost_scale[0] * self.whole_price_levels[1]
        return self.whole_measure(name).scale

    @property
    def value_scale(self) -> int:
        """How many of a search's whole units make 1 of the objective."""
        return self.scale_of(self.goal.name) * self.scaled.q_scale

    def rules(self, divisible: Divisible = "marked", *, require_all: bool = False) -> Rules:
        """The rules for a method that treats `divisible` so, and has that default for `require_all`."""
        chosen = require_all if self.require_all is None else self.require_all
        return Rules(chosen, self.carry_over, self.split, divisible, self.effect_at)

    @cached_property
    def activity_position(self) -> dict[str, int]:
        return {activity.id: i for i, activity in enumerate(self.activities)}

    @cached_property
    def period_position(self) -> dict[str, int]:
        return {period.id: k for k, period in enumerate(self.periods)}

    @property
    def linked(self) -> bool:
        """Whether `requires`, `after` or `exclusive` ties one activity to another."""
        return bool(self.exclusive) or self.uses("requires") or self.uses("after")

    def uses(self, key: str) -> bool:
        """Whether any activity sets this field."""
        if key not in self._used:
            self._used[key] = (key not in _MONEY or self._uses_money) and any(map(attrgetter(key), self.activities))
        return self._used[key]

    @cached_property
    def _uses_money(self) -> bool:
        """One pass rules out all of these fields, which most projects do without."""
        unset = tuple(defaults_of(Activity)[key] for key in _MONEY)
        return countOf(map(attrgetter(*_MONEY), self.activities), unset) < len(self.activities)

    @cached_property
    def _used(self) -> dict[str, bool]:
        return {}

    @cached_property
    def _members(self) -> dict[object, dict[str | None, list[int]]]:
        """For `members_of`, which every check of a schedule calls for every limit."""
        return {}

    def window(self, activity: Activity) -> tuple[int, int]:
        """The positions of the first and the last period that the activity may use."""
        first = 0 if activity.earliest is None else self.period_position[activity.earliest]
        last = len(self.periods) - 1 if activity.latest is None else self.period_position[activity.latest]
        return first, last

    @property
    def pooled(self) -> bool:
        """Whether the periods state no budgets, so that only the funds limit spending."""
        return bool(self.periods) and isinstance(self.periods[0].budget, Pooled)

    @cached_property
    def payers(self) -> list[tuple[int, ...]]:
        """For each activity, the positions of the funds that may pay for it."""
        found: list[tuple[int, ...]] = [()] * len(self.activities)
        for f, fund in enumerate(self.funds):
            for i in members_of(self, Limit(fund.activities, fund.where))[None]:
                if not self.activities[i].funds or fund.id in self.activities[i].funds or isinstance(fund, Overspent):
                    found[i] += (f,)
        return found

    @cached_property
    def price_levels(self) -> dict[int, Number]:
        """What inflation multiplies a cost by, to six places, when it is paid so many periods later, or earlier."""
        count = len(self.periods)
        if not self.inflation:
            return dict.fromkeys(range(1 - count, count), 1)
        rise = 1 + Fraction(self.inflation)
        return {later: ratio(round(rise**later, 6), 1) for later in range(1 - count, count)}

    @cached_property
    def whole_price_levels(self) -> tuple[dict[int, int], int]:
        """`price_levels` in whole numbers, and how many of those make one."""
        levels, scale = on_common_scale(list(self.price_levels.values()))
        return dict(zip(self.price_levels, levels, strict=True)), scale

    def planned_start(self, i: int) -> int:
        """The position of the activity's `priced_at`, or -1 if its costs are in the prices of the first period."""
        priced_at = self.activities[i].priced_at
        return -1 if priced_at is None else self.period_position[priced_at]

    def price_level(self, i: int, start: int, period: int) -> Number:
        """What inflation multiplies activity i's cost by in a period, if the activity has this start."""
        return self.price_levels[self.lateness(i, start, period)]

    def lateness(self, i: int, start: int, period: int) -> int:
        """How many periods of inflation that cost has had."""
        if (planned := self.planned_start(i)) < 0:
            return period
        return (start if self.activities[i].profile else period) - planned

    @cached_property
    def scaled(self) -> Scaled:
        """The numbers as ints."""
        count, end = len(self.activities), len(self.activities) + len(self.periods)
        timed = [effect or 0 for a in self._having("effects").values() for effect in a.effects]
        effect, effect_scale = on_common_scale([activity.effect for activity in self.activities] + timed)
        del effect[count:]
        q, q_scale = on_common_scale([period.q for period in self.periods])
        scaled = Scaled(effect, effect_scale, q, q_scale, [], [], [], [])
        long, running = self._having("profile"), self._having("running")
        drawn = [cost for a in self._having("draws").values() for _, costs in a.draws for cost in costs]
        for r in range(len(self.resources)):
            figures = [a.cost[r] for a in self.activities] + [p.budget[r] for p in self.periods]
            figures += [cost[r] for a in long.values() for cost in a.profile] + [a.running[r] for a in running.values()]
            figures += [] if r else drawn
            amounts, scale = on_common_scale(figures)
            scaled.cost.append(amounts[:count])
            scaled.budget.append(amounts[count:end])
            rest = iter(amounts[end:])
            scaled.profile.append({i: [next(rest) for _ in a.profile] for i, a in long.items()})
            scaled.running.append({i: next(rest) for i in running})
            scaled.cost_scale.append(scale)
        return scaled

    def _having(self, key: str) -> dict[int, Activity]:
        return {i: a for i, a in enumerate(self.activities) if getattr(a, key)} if self.uses(key) else {}


def members_of(project: ProjectData, limit: Limit) -> dict[str | None, list[int]]:
    """Who counts, for each value of the label that `each` names; without `each`, under None."""
    known, choice = project._members, (limit.activities, limit.where, limit.each)
    if choice not in known:
        known[choice] = _chosen(project, limit)
    return {value: members.copy() for value, members in known[choice].items()}


def _chosen(project: ProjectData, limit: Limit) -> dict[str | None, list[int]]:
    activities, where = project.activities, limit.where.items()
    chosen = (
        range(len(activities)) if limit.activities is None else map(project.activity_position.get, limit.activities)
    )
    members = [i for i in dict.fromkeys(chosen) if i is not None and where <= activities[i].labels.items()]
    if limit.each is None:
        return {None: members}
    groups: dict[str | None, list[int]] = {}
    for i in members:
        if (value := activities[i].labels.get(limit.each)) is not None:
            groups.setdefault(value, []).append(i)
    return groups


def spans_of(project: ProjectData, limit: Limit) -> list[list[int]]:
    """The sets of periods that are each judged by themselves."""
    chosen = [k for k, period in enumerate(project.periods) if limit.periods is None or period.id in limit.periods]
    return [[k] for k in chosen] if limit.per == "period" else [chosen]
