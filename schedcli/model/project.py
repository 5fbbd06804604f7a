"""What is to be planned: activities, periods and rules."""

from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn

from schedcli.model.growth import all_fields, grows_from
from schedcli.model.numbers import Number, on_common_scale, to_text

if TYPE_CHECKING:
    from schedcli.model.rules import Rule

Amounts = tuple[Number, ...]
"""One amount for each of `Project.resources`, in that order."""

Divisible = Literal["all", "none", "marked"]
EffectAt = Literal["finish", "start"]

Range = tuple[Number, Number]
"""The least and the most that a figure may be, as parts of the stated one: (9/10, 3/2) for 90% to 150%."""


class Labels(dict[str, str]):
    """Values by label, such as `{"ward": "east"}`. They are never changed once made, and so can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return Labels, (dict(self),)

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("labels cannot be changed; use activity._replace(labels={...}) to make a new activity")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


@grows_from("labels")
class Activity(NamedTuple):
    """A piece of work. `earliest` and `latest` are period ids; `requires` and `after` are activity ids.

    It may be given plain values: `Activity("bridge", 90, [5, 20, 10], labels={"ward": "east"})`. The cost is a number,
    a list with the cost in each period, or a mapping of either by resource. With several resources, a flat sequence is
    one amount for each. A `Project` validates its activities, and holds them in the types that are declared here.
    """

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
    labels: Labels = Labels()
    cost_range: Range | None = None
    effect_range: Range | None = None
    profile: tuple[Amounts, ...] = ()
    """For work that takes two or more periods, its cost in each. Otherwise empty."""

    @property
    def duration(self) -> int:
        return len(self.profile) or 1

    @property
    def costs(self) -> tuple[Amounts, ...]:
        """Its cost in each of its periods, be they one or several."""
        return self.profile or (self.cost,)


class Period(NamedTuple):
    """A span of time, with its budget and the weight `q` of an effect earned in it."""

    id: str
    budget: Amounts
    q: Number = 1


def plain_activity(name: str, effect: Number, cost: Amounts) -> Activity:
    """One with nothing optional, made in a fraction of the time."""
    return tuple.__new__(Activity, (name, effect, cost, None, False, False, None, None, (), ()))


class Percent(NamedTuple):
    """A part of the budgets: `Percent(Fraction(15, 100))` is 15%."""

    part: Number

    def __str__(self) -> str:
        return f"{to_text(self.part * 100)}%"


class Limit(NamedTuple):
    """An entry of `limits`, with the keys of a project file. None is the default: everyone, all periods, no figure."""

    activities: tuple[str, ...] | None = None
    where: Labels = Labels()
    each: str | None = None
    periods: tuple[str, ...] | None = None
    per: Literal["plan", "period"] = "plan"
    resource: str | None = None
    min_spend: Number | Percent | None = None
    max_spend: Number | Percent | None = None
    min_count: int | None = None
    max_count: int | None = None
    name: str | None = None


@grows_from("effect_at")
class Rules(NamedTuple):
    """The switches that a schedule is made and judged under."""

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
        """Whether this indivisible activity may be paid over several periods."""
        return self.split and activity.effect >= 0 and not activity.profile and not self.divides(activity)

    def demands(self, activity: Activity) -> bool:
        """Whether this activity must be finished."""
        return self.require_all or activity.required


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


@dataclass(frozen=True)
class Project:
    """A planning problem, which is valid however it was built.

    `Project([Activity("a", 4, 3)], [Period(2027, 5.5)])` takes plain numbers, lists and dicts, and makes them exact. A
    float stands for the decimal that it prints as. Raises `InputError` with every fault, as `dataclasses.replace` does.
    """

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
    added: tuple["Rule", ...] = ()
    """Rules that a question adds to the project's own, such as a cap on changes."""
    total_header: str | None = field(default=None, compare=False)
    """If the costs are a table's year columns, the header of the total beside them."""
    read: TableSummary | None = field(default=None, compare=False)
    """Present if the activities were read from a table."""

    def __post_init__(self) -> None:
        from schedcli.model.building import build  # it imports this module

        build(self)

    def with_rules(
        self,
        *,
        require_all: bool | None = None,
        carry_over: bool | None = None,
        split: bool | None = None,
        effect_at: EffectAt | None = None,
    ) -> "Project":
        """A copy with the given switches overridden."""
        from schedcli.model.building import switches

        given = switches(require_all=require_all, carry_over=carry_over, split=split, effect_at=effect_at)
        return trusted_copy(self, **given)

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
            self._used[key] = any(map(attrgetter(key), self.activities))
        return self._used[key]

    @cached_property
    def _used(self) -> dict[str, bool]:
        return {}

    def window(self, activity: Activity) -> tuple[int, int]:
        """The positions of the first and the last period that the activity may use."""
        first = 0 if activity.earliest is None else self.period_position[activity.earliest]
        last = len(self.periods) - 1 if activity.latest is None else self.period_position[activity.latest]
        return first, last

    @cached_property
    def scaled(self) -> Scaled:
        """The numbers as ints."""
        effect, effect_scale = on_common_scale([activity.effect for activity in self.activities])
        q, q_scale = on_common_scale([period.q for period in self.periods])
        count, end = len(self.activities), len(self.activities) + len(self.periods)
        scaled = Scaled(effect, effect_scale, q, q_scale, [], [], [], [])
        long = {i: a.profile for i, a in enumerate(self.activities) if a.profile} if self.uses("profile") else {}
        for r in range(len(self.resources)):
            figures = [a.cost[r] for a in self.activities] + [p.budget[r] for p in self.periods]
            amounts, scale = on_common_scale(figures + [cost[r] for profile in long.values() for cost in profile])
            scaled.cost.append(amounts[:count])
            scaled.budget.append(amounts[count:end])
            rest = iter(amounts[end:])
            scaled.profile.append({i: [next(rest) for _ in profile] for i, profile in long.items()})
            scaled.cost_scale.append(scale)
        return scaled


def trusted(activities: tuple[Activity, ...], periods: tuple[Period, ...], **others: Any) -> Project:
    """A project from values that already have their proper form. Nothing is converted or validated."""
    if unknown := others.keys() - Project.__dataclass_fields__.keys():
        raise TypeError(f"a project has no field {min(unknown)!r}")
    project = object.__new__(Project)  # a field that is not set has its default, from the class
    vars(project).update(others, activities=activities, periods=periods)
    return project


def trusted_copy(project: Project, **changes: Any) -> Project:
    """`dataclasses.replace` for code that keeps a project valid, without the cost of validating it again."""
    return trusted(**{key: getattr(project, key) for key in Project.__dataclass_fields__} | changes)
