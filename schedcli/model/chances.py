"""Chances that were counted in trials, and how finely they may be stated."""

import math
from fractions import Fraction
from typing import NamedTuple

from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.values import part


def chance(value: object, *, above_zero: bool = False) -> Number:
    """A chance as a user gives it: `0.9` or `90%`."""
    given = part(value)
    if not 0 <= given <= 1 or (above_zero and not given):
        hint = f"; for {value} per cent, write {value}%" if 1 < given <= 100 and "%" not in str(value) else ""
        raise ValueError(f"must be {'above' if above_zero else 'at least'} 0% and at most 100%{hint}")
    return given


class Chance(NamedTuple):
    """Something happened in `times` of `trials` trials."""

    times: int
    trials: int
    possible: bool = True
    """False where the ranges rule it out, whatever is drawn."""

    @property
    def value(self) -> Number:
        """From 0 to 1, to the first digit of the largest standard error. It is 0 or 1 only if every trial agreed."""
        steps = 10 ** math.ceil(math.log10(2 * math.sqrt(self.trials)))
        rounded = round(Fraction(self.times * steps, self.trials))
        return ratio(min(max(rounded, int(self.times > 0)), steps - (self.times < self.trials)), steps)

    def __str__(self) -> str:
        """In steps that are no smaller than the largest standard error: whole percents for 10,000 trials."""
        if not self.possible:
            return "none"
        steps = next((steps for steps in (1000, 100) if steps**2 <= 4 * self.trials), 20)
        exact = Fraction(self.times * steps, self.trials)
        words = "under " if exact < 1 else "over " if exact > steps - 1 else ""
        return f"{words}{to_text(ratio(100 * min(max(round(exact), 1), steps - 1), steps))}%"


class Confidence(NamedTuple):
    """What `solve` was asked to hold to, and what that costs."""

    level: Number
    """The least chance with which each period keeps its budget."""
    overruns: tuple[Chance, ...] = ()
    """For each period, in trials that the search did not see. Empty if there is no schedule."""
    plain_objective: Number | None = None
    """The best objective known when the stated costs are taken as certain."""
    plain_proved: bool = False
    """Whether that is proved to be the best."""
    cost: Number | None = None
    """How much worse this schedule's objective is than `plain_objective`."""

    @property
    def trials(self) -> int:
        """How many judged the schedule."""
        return self.overruns[0].trials if self.overruns else 0
