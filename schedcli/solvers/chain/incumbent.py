"""The best assignment and the best bound so far. Every improvement of either passes through here."""

import math
from collections.abc import Callable
from fractions import Fraction

from schedcli.model.clock import Clock
from schedcli.model.numbers import TOLERANCE, Number, magnitude
from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.arrays import Indices
from schedcli.solvers.common.outcome import Outcome

LAST_UNITS = 100_000
"""The work that a small instance is given to become exact, after it has come within the tolerance of `optimal`."""


class ChainIncumbent:
    """Values are in the instance's units.

    Where an assignment may promise more than any plan can give, `judge` lays it out and asks the checker. `value` is
    then what the search has reached, and `found` is the best plan that passed.
    """

    def __init__(
        self, instance: ChainInstance, clock: Clock, judge: Callable[[Indices], Outcome] | None = None
    ) -> None:
        self.instance, self.clock, self.judge = instance, clock, judge
        self.assignment: Indices | None = None
        self.value: Number | None = None
        self.bound: Number = instance.ceiling()
        self.found = Outcome()
        self.faithful = True
        """Whether the best assignment gave a plan that is worth as much."""
        self.exhausted = False
        """Whether it is proved that no assignment is better, beyond rounding."""
        small = instance.count * instance.periods <= 1000 and not len(instance.divisibles)
        self._grace: float = LAST_UNITS if small and not clock.gap else 0
        self._close = False

    @property
    def finished(self) -> bool:
        """Whether the best assignment is proved to be within the clock's gap, or there is none."""
        return self.exhausted or (self._close and self._grace <= 0)

    def spend(self, work: float) -> None:
        self._grace -= work if self._close else 0

    def offer(self, assignment: Indices) -> None:
        """Keep the assignment if it is feasible and the best so far."""
        instance = self.instance
        value: Number = instance.value(assignment)
        if len(instance.divisibles):
            slack = instance.slack(assignment)
            value += Fraction(math.fsum(instance.divisible_value(k, slack[k : k + 1])[0] for k in range(len(slack))))
        if (self.value is not None and value <= self.value) or not instance.admits(assignment):
            return
        self.assignment, self.value = assignment, value
        promised = instance.in_effect(value)
        self.found = self.found.joined(self.judge(assignment) if self.judge else Outcome(None, promised))
        objective = self.found.value
        self.faithful = objective is not None and promised - objective <= magnitude(promised) * TOLERANCE / 10
        self._report()

    def tighten(self, bound: float | Number) -> None:
        """Record that no assignment is worth more than `bound`, or than the best so far if that is more."""
        if bound < self.bound:
            exact = Fraction(bound) if len(self.instance.divisibles) else math.floor(bound)
            self.bound = min(self.bound, exact if self.value is None else max(exact, self.value))
            self._report()

    def exhaust(self, doubt: float) -> None:
        """Record that there is nothing left to look at: no assignment is better by more than `doubt`."""
        self.exhausted = True
        if self.value is not None:
            self.bound = min(self.bound, self.value + Fraction(doubt))
        self._report()

    def close_enough(self, value: Number) -> bool:
        """Whether an assignment of this value would end the search."""
        return Outcome(None, self.instance.in_effect(value), self.instance.in_effect(self.bound)).within(self.clock.gap)

    def _report(self) -> None:
        objective = self.found.value
        bound = self.instance.in_effect(self.bound)
        self.exhausted |= self.value == self.bound
        self._close = self.value is not None and self.close_enough(self.value)
        self.clock.report(None if objective is None else float(objective), float(bound))
