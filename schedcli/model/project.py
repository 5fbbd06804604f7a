"""What is to be planned: activities, periods and rules."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from schedcli.model.errors import InputError
from schedcli.model.numbers import Number, on_common_scale

Amounts = tuple[Number, ...]
"""One amount for each of `Project.resources`, in that order."""

Divisible = Literal["all", "none", "marked"]


class Activity(NamedTuple):
    """A piece of work. `earliest` and `latest` are period ids; `requires` and `after` are activity ids."""

    id: str
    effect: Number
    cost: Amounts
    name: str | None = None
    divisible: bool = False
    required: bool = False
    earliest: str | None = None
    latest: str | None = None
    requires: tuple[str, ...] = ()
    after: tuple[str, ...] = ()


class Period(NamedTuple):
    """A span of time, with its budget and the weight `q` of an effect earned in it."""

    id: str
    budget: Amounts
    q: Number = 1


class Rules(NamedTuple):
    """The switches that a schedule is made and judged under."""

    require_all: bool = False
    carry_over: bool = False
    split: bool = False
    divisible: Divisible = "marked"

    def divides(self, activity: Activity) -> bool:
        """Whether a share of this activity earns that share of its effect."""
        return self.divisible == "all" or (self.divisible == "marked" and activity.divisible)

    def splits(self, activity: Activity) -> bool:
        """Whether this indivisible activity may be paid over several periods."""
        return self.split and activity.effect >= 0 and not self.divides(activity)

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


@dataclass(frozen=True)
class Project:
    """A planning problem. Get one from `schedcli.load` or `schedcli.from_dict`, which validate it."""

    activities: tuple[Activity, ...]
    periods: tuple[Period, ...]
    name: str | None = None
    resources: tuple[str, ...] = ("",)
    """Resource names; the one empty name stands for plain, unnamed costs."""
    require_all: bool | None = None
    """None leaves it to the method."""
    carry_over: bool = False
    split: bool = False
    exclusive: tuple[tuple[str, ...], ...] = ()
    sources: tuple[str, ...] = field(default=(), compare=False)
    """The files it was read from: the project file, then any table."""

    def with_rules(
        self, *, require_all: bool | None = None, carry_over: bool | None = None, split: bool | None = None
    ) -> "Project":
        """A copy with the given switches overridden."""
        return replace(
            self,
            require_all=self.require_all if require_all is None else require_all,
            carry_over=self.carry_over if carry_over is None else carry_over,
            split=self.split if split is None else split,
        )

    def rules(self, divisible: Divisible = "marked", *, require_all: bool = False) -> Rules:
        """The rules for a method that treats `divisible` so, and has that default for `require_all`."""
        chosen = require_all if self.require_all is None else self.require_all
        return Rules(chosen, self.carry_over, self.split, divisible)

    @cached_property
    def activity_position(self) -> dict[str, int]:
        return {activity.id: i for i, activity in enumerate(self.activities)}

    @cached_property
    def period_position(self) -> dict[str, int]:
        return {period.id: k for k, period in enumerate(self.periods)}

    @cached_property
    def linked(self) -> bool:
        """Whether any rule ties one activity to another."""
        return bool(self.exclusive) or any(activity.requires or activity.after for activity in self.activities)

    def window(self, activity: Activity) -> tuple[int, int]:
        """The positions of the first and the last period that the activity may use."""
        first = 0 if activity.earliest is None else self.period_position[activity.earliest]
        last = len(self.periods) - 1 if activity.latest is None else self.period_position[activity.latest]
        return first, last

    @cached_property
    def scaled(self) -> Scaled:
        """The numbers as ints. Also guards what every bound relies on, for a project that was built by hand."""
        effect, effect_scale = on_common_scale([activity.effect for activity in self.activities])
        q, q_scale = on_common_scale([period.q for period in self.periods])
        if not q or q[-1] < 0 or any(now < later for now, later in pairwise(q)):
            raise InputError("a project needs periods whose q is zero or more and never rises")
        count = len(self.activities)
        scaled = Scaled(effect, effect_scale, q, q_scale, [], [], [])
        for r in range(len(self.resources)):
            amounts, scale = on_common_scale([a.cost[r] for a in self.activities] + [p.budget[r] for p in self.periods])
            if min(amounts) < 0:
                raise InputError("every cost and budget must be zero or more")
            scaled.cost.append(amounts[:count])
            scaled.budget.append(amounts[count:])
            scaled.cost_scale.append(scale)
        return scaled
