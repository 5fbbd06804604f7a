"""A mixed-integer model in exact numbers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from schedcli.model.numbers import Number

Terms = dict[int, int]
"""Coefficients by column."""

Values = dict[int, Number]
"""A solution: the columns that are not zero."""

Label = tuple[str, *tuple[int, ...]]
"""What a column or a row stands for: a word, then positions."""


class Constraint(NamedTuple):
    """The terms sum to at most `limit`, or to exactly that."""

    label: Label
    terms: Terms
    limit: Number
    equal: bool = False

    def excess(self, values: Values) -> Number:
        return sum(weight * values[c] for c, weight in self.terms.items() if c in values) - self.limit


@dataclass
class Model:
    """Maximise the sum of gain x value, with each column between 0 and its upper limit.

    A continuous column's upper limit only gives its order of size: the rows or the objective must imply it.
    """

    labels: list[Label] = field(default_factory=list)
    gain: list[int] = field(default_factory=list)
    upper: list[Number] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    rows: list[Constraint] = field(default_factory=list)
    stepped: bool = False
    """Whether the continuous columns that have a gain are known to be whole at the best solution."""
    strict: dict[int, int] = field(default_factory=dict)
    """Where the first column is 1, the second must be above 0. No row can say so, but no bound needs to."""
    amounts: set[int] = field(default_factory=set)
    """The continuous columns that hold money, in the units of the totals. They gain nothing, and are no activity's."""

    def amount(self, label: Label, upper: Number) -> int:
        column = self.column(label, upper=upper, integer=False)
        self.amounts.add(column)
        return column

    def column(self, label: Label, gain: int = 0, *, upper: Number = 1, integer: bool = True) -> int:
        self.labels.append(label)
        self.gain.append(gain)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.labels) - 1

    def value(self, values: Values) -> Number:
        return sum(self.gain[c] * value for c, value in values.items())
