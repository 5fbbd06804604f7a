"""What is known of an exact model."""

from dataclasses import dataclass

from schedcli.model.numbers import Number
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.linear import Model, Values


@dataclass
class ModelAnswer:
    """The best exact solution found, and a bound on every solution."""

    values: Values | None = None
    value: Number | None = None
    bound: Number | None = None
    infeasible: bool = False

    def within(self, gap: float) -> bool:
        return self.infeasible or Outcome(None, self.value, self.bound).within(gap)

    def offer(self, model: Model, values: Values | None) -> None:
        if values is not None and (self.value is None or model.value(values) > self.value):
            self.values = values
            self.value = model.value(values)
            self.infeasible = False
            if self.bound is not None and self.bound < self.value:
                self.bound = None

    def prove(self, bound: Number | None) -> None:
        """Record that nothing better than the solution in hand passes `bound`; if None, that there is no such thing."""
        known = [number for number in (bound, self.value) if number is not None]
        self.infeasible = not known
        if known:
            self.bound = max(known) if self.bound is None else min(self.bound, max(known))
