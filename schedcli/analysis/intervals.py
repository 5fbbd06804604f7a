"""What is known of the difference between two optima, when the searches for them may have been cut short."""

from typing import NamedTuple

from schedcli.model.numbers import Number, ratio
from schedcli.model.result import Result


class Interval(NamedTuple):
    """It is proved that a figure lies from `least` to `most`. The two are equal where it is known exactly."""

    least: Number
    most: Number

    @property
    def width(self) -> Number:
        return self.most - self.least

    @property
    def exact(self) -> bool:
        return self.least == self.most

    @property
    def may_be_none(self) -> bool:
        """Whether it is left open if the figure is zero or something else."""
        return not self.exact and self.least <= 0 <= self.most

    def less(self, other: "Interval") -> "Interval":
        return Interval(self.least - other.most, self.most - other.least)

    def per(self, units: Number) -> "Interval":
        """Divided by a number above zero."""
        return Interval(ratio(self.least, units), ratio(self.most, units))

    def signed(self, sign: int) -> "Interval":
        """Times 1 or -1. With a goal's `sign`, this turns values into objectives."""
        return self if sign > 0 else Interval(-self.most, -self.least)

    def never_negative(self) -> "Interval":
        """For a figure of which that is known on other grounds."""
        return Interval(max(0, self.least), max(0, self.most))


def optimum(result: Result | None) -> Interval | None:
    """In values, not objectives: from the best that was found up to the bound. None without a schedule."""
    if result is None or result.value is None or result.value_bound is None:
        return None
    return Interval(result.value, result.value if result.status == "optimal" else result.value_bound)


def rise(before: Result | None, after: Result | None) -> Interval | None:
    """By how much the optimum of `after` is better than that of `before`. None unless both have a schedule."""
    old, new = optimum(before), optimum(after)
    return None if old is None or new is None else new.less(old)
