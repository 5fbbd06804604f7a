"""The entries of a project: activities, periods, limits, funds, scenarios, its goal and the switches of its rules."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, NoReturn, TypeVar

from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.record import Extended, Record, all_fields

Amounts = tuple[Number, ...]
"""One amount for each of `Project.resources`, in that order."""

Divisible = Literal["all", "none", "marked"]
EffectAt = Literal["finish", "start"]
Sense = Literal["most", "least"]

Range = tuple[Number, Number]
"""The least and the most that a figure may be, as parts of the stated one: (9/10, 3/2) for 90% to 150%."""


EFFECT, COST = "effect", "cost"
"""Either can stand for a measure. `cost` is all that is paid of the first resource, running costs included."""

_Value = TypeVar("_Value")


class _Unchanging(dict[str, _Value]):
    """A mapping that is never changed once made, and so can be hashed."""

    _ADVICE: str

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, _Value]]]:
        return type(self), (dict(self),)

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError(self._ADVICE)

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


class Labels(_Unchanging[str]):
    """Values by label, such as `{"ward": "east"}`."""

    _ADVICE = "labels cannot be changed; use activity._replace(labels={...}) to make a new activity"


class Figures(_Unchanging[Number]):
    """Numbers by name, such as `{"carbon": 40}`."""

    _ADVICE = "these figures cannot be changed; use _replace, as in activity._replace(measures={...}), to make new ones"


NO_LABELS, NO_FIGURES = Labels(), Figures()


class Goal(NamedTuple):
    """What is to be made as large, or as small, as it can be: a measure or `cost`, weighted by q."""

    name: str = EFFECT
    sense: Sense = "most"

    @property
    def sign(self) -> int:
        """Times this, an objective is a *value*, of which more is always better. Searches know only values."""
        return -1 if self.sense == "least" else 1

    def __str__(self) -> str:
        return f"{self.sense} {self.name}"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Activity(Record):
    """A piece of work. `earliest` and `latest` are period ids; `requires` and `after` are activity ids.

    It may be given plain values: `Activity("bridge", 90, [5, 20, 10], labels={"ward": "east"})`. The cost is a number,
    a list with the cost in each period, or a mapping of either by resource. With several resources, a flat sequence is
    one amount for each. A `Project` validates its activities, and holds them in the types that are declared here.
    """

    _LENGTHS = (10, 14)

    id: str
    effect: Number
    cost: Amounts
    """Of all its periods together."""
    name: str | None = None
    divisible: bool = False
    required: bool = False
    earliest: str | None = None
    latest: str | None = None
    requires: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    labels: Labels = NO_LABELS
    cost_range: Range | None = None
    effect_range: Range | None = None
    profile: tuple[Amounts, ...] = ()
    """For work that takes two or more periods, its cost in each. Otherwise empty."""
    running: Amounts = ()
    """What it costs in every period after the one that finishes it. Below 0 it is a saving. Empty if there is none."""
    funds: tuple[str, ...] = ()
    """Only these may pay for it. Empty is all that allow it."""
    effects: tuple[Number | None, ...] = ()
    """If `effect` was given as a list, its entry for each period. `effect` is then the largest of them."""
    priced_at: str | None = None
    """For costs that are in the prices of their own years, as a table's year columns are: the start they assume."""
    draws: tuple[tuple[str, tuple[Number, ...]], ...] = ()
    """If its cost is held to particular funds: each one's id, and its amount in each of the activity's periods."""
    measures: Figures = NO_FIGURES
    """The other figures that it brings, such as carbon or jobs. They count when its effect does."""

    @property
    def duration(self) -> int:
        return len(self.profile) or 1

    @property
    def costs(self) -> tuple[Amounts, ...]:
        """Its cost in each of its periods, be they one or several."""
        return self.profile or (self.cost,)

    def effect_in(self, period: int) -> Number:
        """Before q, if it counts in the period at this position."""
        return self.effects[period] or 0 if self.effects else self.effect

    def measure_in(self, name: str, period: int) -> Number:
        """`effect_in` for any measure. One that it leaves out is 0."""
        return self.effect_in(period) if name == EFFECT else self.measures.get(name, 0)


class Period(NamedTuple):
    """A span of time, with its budget and the weight `q` of an effect earned in it."""

    id: str
    budget: Amounts = ()
    """With funds and one resource, it may be left out."""
    q: Number = 1


class Pooled(tuple[Number, ...]):
    """The `budget` of a period that states none: the sum of the funds. Percentages refer to it; it limits nothing."""

    __slots__ = ()


class Fund(NamedTuple):
    """A source of money for the first resource. `budget` may be given as one amount, which every period then gets."""

    id: str
    budget: tuple[Number, ...]
    """By period."""
    activities: tuple[str, ...] | None = None
    where: Labels = NO_LABELS
    max_share: Number = 1
    """The most that it pays of an activity's cost in a period."""
    carry_over: bool | None = None
    """None leaves it to the project."""


class Overspent(Fund):
    """What the funds could not pay in frozen periods. It pays whatever funds an activity names, and takes no income."""

    __slots__ = ()


def pooled(periods: tuple[Period, ...], funds: tuple[Fund, ...]) -> tuple[Period, ...]:
    """The periods, each with the sum of the funds for its budget."""
    own = [fund for fund in funds if not isinstance(fund, Overspent)]
    sums = (ratio(sum(fund.budget[k] for fund in own), 1) for k in range(len(periods)))
    return tuple(period._replace(budget=Pooled((total,))) for period, total in zip(periods, sums, strict=True))


class Percent(NamedTuple):
    """A part of the budgets: `Percent(Fraction(15, 100))` is 15%."""

    part: Number

    def __str__(self) -> str:
        return f"{to_text(self.part * 100)}%"


class _LimitItems(NamedTuple):
    activities: tuple[str, ...] | None = None
    where: Labels = NO_LABELS
    each: str | None = None
    periods: tuple[str, ...] | None = None
    per: Literal["plan", "period"] = "plan"
    resource: str | None = None
    min_spend: Number | Percent | None = None
    max_spend: Number | Percent | None = None
    min_count: int | None = None
    max_count: int | None = None
    name: str | None = None


class Limit(Extended, _LimitItems):
    """An entry of `limits`, with the keys of a project file. None is the default: everyone, all periods, no figure."""

    _LATER = ("measure", "min_total", "max_total")
    measure: str | None = None
    min_total: Number | None = None
    max_total: Number | None = None

    def __new__(
        cls,
        activities: tuple[str, ...] | None = None,
        where: Labels = NO_LABELS,
        each: str | None = None,
        periods: tuple[str, ...] | None = None,
        per: Literal["plan", "period"] = "plan",
        resource: str | None = None,
        min_spend: Number | Percent | None = None,
        max_spend: Number | Percent | None = None,
        min_count: int | None = None,
        max_count: int | None = None,
        name: str | None = None,
        *,
        measure: str | None = None,
        min_total: Number | None = None,
        max_total: Number | None = None,
    ) -> "Limit":
        items = activities, where, each, periods, per, resource, min_spend, max_spend, min_count, max_count, name
        limit = tuple.__new__(cls, items)
        vars(limit).update(measure=measure, min_total=min_total, max_total=max_total)
        return limit


LIMIT_FIGURES = ("min_spend", "max_spend", "min_count", "max_count", "min_total", "max_total")


class Scenario(NamedTuple):
    """Budgets that may come about, for `rank`."""

    id: str
    probability: Number | None = None
    """If no scenario has one, all are equally likely."""
    scale: Number = 1
    """What all budgets and funds are multiplied by."""
    budgets: tuple[Amounts, ...] | None = None
    """By period, in place of the periods' own. `scale` does not apply to them."""
    funds: Figures = NO_FIGURES
    """What particular funds are multiplied by, on top of `scale`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Rules(Record):
    """The switches that a schedule is made and judged under."""

    _LENGTHS = (4, 5)

    require_all: bool = False
    carry_over: bool = False
    split: bool = False
    divisible: Divisible = "marked"
    effect_at: EffectAt = "finish"

    def differences(self, other: "Rules") -> list[tuple[str, bool | str, bool | str]]:
        """Each switch that differs: its key, its value here, and its value in `other`."""
        return [(key, own, getattr(other, key)) for key, own in all_fields(self).items() if own != getattr(other, key)]

    def divides(self, activity: Activity) -> bool:
        """Whether a share of this activity earns that share of its effect."""
        return activity.divisible if self.divisible == "marked" else self.divisible == "all" and not activity.profile

    def splits(self, activity: Activity) -> bool:
        """Whether this indivisible activity may be paid over several periods.

        One that may lose, or that brings money in, may not: it could otherwise be begun and never finished.
        """
        if not self.split or activity.profile or self.divides(activity):
            return False
        drawn = (costs[0] for _, costs in activity.draws)
        return min(activity.effect, *activity.cost, *drawn, *filter(None, activity.effects)) >= 0

    def demands(self, activity: Activity) -> bool:
        """Whether this activity must be finished."""
        return self.require_all or activity.required
