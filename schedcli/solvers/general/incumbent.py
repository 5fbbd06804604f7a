"""The best schedule and the least bound so far. Every improvement of either passes through here."""

import math

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.instance import Instance, Schedule


class Incumbent:
    """Values are in the problem's units, of which `unit` make one of the objective."""

    def __init__(self, instance: Instance, clock: Clock, unit: int) -> None:
        self.instance, self.clock, self.unit = instance, clock, unit
        self.schedule: Schedule | None = None
        self.value: Number | None = None
        self.infeasible = False
        self.notes: tuple[str, ...] = ()
        self._bounds: list[Number] = [int(instance.gain.most[instance.live].sum())]

    @property
    def bound(self) -> Number:
        """The least that the schedule in hand does not refute. The first is exact, so one is always left."""
        return min(bound for bound in self._bounds if self.value is None or bound >= self.value)

    @property
    def settled(self) -> bool:
        return self.infeasible if self.value is None else self.closes(self.value)

    def closes(self, value: Number) -> bool:
        """Whether a schedule of this value would end the search."""
        return Outcome(None, value, self.bound).within(self.clock.gap)

    def offer(self, schedule: Schedule | None) -> bool:
        """Keep a schedule if it is better and, in exact arithmetic, keeps every row."""
        if schedule is None or schedule is self.schedule:
            return False
        value = self.instance.value(schedule)
        if (self.value is not None and value <= self.value) or not self.instance.allows(schedule):
            return False
        self.schedule, self.value = schedule, value
        self.report()
        return True

    def tighten(self, bound: Number) -> None:
        """Record that no schedule is worth more than `bound`."""
        instance = self.instance
        bound = bound // instance.step * instance.step if instance.step else bound
        self._bounds.append(bound)
        if self.value is None and bound < int(instance.gain.least[instance.live].sum()):
            self.infeasible = True  # no schedule is worth so little
        self.report()

    def report(self, value: float = -math.inf, bound: float = math.inf) -> None:
        """Show progress, counting what HiGHS believes that it has reached."""
        value = max(value, -math.inf if self.value is None else float(self.value))
        bound = max(value, min(bound, float(self.bound)))
        self.clock.report(value / self.unit if math.isfinite(value) else None, bound / self.unit)
