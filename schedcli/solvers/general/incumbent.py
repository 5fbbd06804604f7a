"""The best schedule and the least bound so far. Every improvement of either passes through here."""

import math
from collections.abc import Callable
from typing import NamedTuple

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.instance import Instance, Schedule


class Find(NamedTuple):
    """A schedule that keeps every row, with its value; or a bound; or both."""

    schedule: Schedule | None = None
    value: Number | None = None
    bound: Number | None = None


class Incumbent:
    """Values are in the instance's units, of which `unit` make one of the objective."""

    def __init__(self, instance: Instance, clock: Clock, unit: int = 1) -> None:
        self.instance, self.clock, self.unit = instance, clock, unit
        self.schedule: Schedule | None = None
        self.value: Number | None = None
        self.notes: tuple[str, ...] = ()
        self.on_find: Callable[[Find], None] | None = None
        self.elsewhere = Find()
        """What another search is known to have reached. It is shown as progress, and steers nothing."""
        self._least = int(instance.gain.least[instance.live].sum())
        self._bounds: list[Number] = [int(instance.gain.most[instance.live].sum())]

    @property
    def bound(self) -> Number:
        """The least that the schedule in hand does not refute. The first is exact, so one is always left."""
        return min(bound for bound in self._bounds if self.value is None or bound >= self.value)

    @property
    def state(self) -> Find:
        return Find(self.schedule, self.value, self.bound)

    @property
    def infeasible(self) -> bool:
        """Whether the bound is less than any schedule could be worth."""
        return self.value is None and self.bound < self._least

    @property
    def settled(self) -> bool:
        return self.infeasible or Outcome(None, self.value, self.bound).within(self.clock.gap)

    def offer(self, schedule: Schedule | None) -> bool:
        """Keep a schedule if it is better and, in exact arithmetic, keeps every row."""
        if schedule is None or schedule is self.schedule:
            return False
        value = self.instance.value(schedule)
        if (self.value is not None and value <= self.value) or not self.instance.allows(schedule):
            return False
        self.take(Find(schedule, value))
        return True

    def tighten(self, bound: Number) -> None:
        """Record that no schedule is worth more than `bound`."""
        step = self.instance.step
        if (bound := bound // step * step if step else bound) < self.bound:
            self.take(Find(bound=bound))

    def rule_out(self) -> None:
        """Record that there is no schedule."""
        self.tighten(self._least - 1)

    def take(self, find: Find) -> None:
        """Record what this search, or another of the same instance, has checked already."""
        if find.value is not None and (self.value is None or find.value > self.value):
            self.schedule, self.value = find.schedule, find.value
        if find.bound is not None:
            self._bounds.append(find.bound)
        if self.on_find is not None:
            self.on_find(find)
        self.report()

    def report(self) -> None:
        if self.clock.on_progress is None:
            return
        value = max((float(v) for v in (self.value, self.elsewhere.value) if v is not None), default=-math.inf)
        bound = min(float(b) for b in (self.bound, self.elsewhere.bound) if b is not None)
        self.clock.report(value / self.unit if math.isfinite(value) else None, max(value, bound) / self.unit)
