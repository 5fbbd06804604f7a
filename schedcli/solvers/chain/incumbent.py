"""The best assignment and the best bound so far. Every improvement of either passes through here."""

import math
from fractions import Fraction

from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock
from schedcli.model.numbers import TOLERANCE, Number, magnitude, ratio
from schedcli.model.project import Project, Rules
from schedcli.solvers.chain.instance import Instance
from schedcli.solvers.chain.layout import lay_out
from schedcli.solvers.common.arrays import Indices
from schedcli.solvers.common.outcome import Outcome


class Incumbent:
    """Values are in the instance's units.

    The instance may be a relaxation of the project. `value` is then what the search has reached, and `objective` is
    what the best plan that passed the checker is really worth.
    """

    def __init__(self, project: Project, rules: Rules, instance: Instance, clock: Clock, *, relaxed: bool) -> None:
        self.project, self.rules, self.instance, self.clock = project, rules, instance, clock
        self._must_check = relaxed or len(instance.divisibles) > 0 or (rules.split and not rules.carry_over)
        self.value: Number | None = None
        self.objective: Number | None = None
        self.faithful = True
        """Whether the best assignment gave a plan that is worth as much."""
        self.exhausted = False
        """Whether it is proved that no assignment is better, beyond rounding."""
        self._assignment: Indices | None = None
        self._plan: Plan | None = None
        self.bound: Number = instance.ceiling()

    def offer(self, assignment: Indices) -> None:
        instance = self.instance
        value: Number = instance.value(assignment)
        if len(instance.divisibles):
            if (slack := instance.slack(assignment))[-1] < instance.owed[0]:
                return
            value += Fraction(math.fsum(instance.divisible_value(k, slack[k : k + 1])[0] for k in range(len(slack))))
        if self.value is not None and value <= self.value:
            return
        self._assignment, self.value, promised = assignment, value, self._in_effect(value)
        if self._must_check:
            self._offer_plan(lay_out(instance, self.rules, assignment))
            self.faithful = (
                self.objective is not None and promised - self.objective <= magnitude(promised) * TOLERANCE / 10
            )
        else:
            self.objective = promised
        self.report()

    def tighten(self, bound: float) -> None:
        """Record that no assignment is worth more than `bound`, or than the best so far if that is more."""
        exact = Fraction(bound) if len(self.instance.divisibles) else math.floor(bound)
        self.bound = min(self.bound, exact if self.value is None else max(exact, self.value))
        self.report()

    def exhaust(self, doubt: float) -> None:
        """Record that there is nothing left to look at: no assignment is better by more than `doubt`."""
        self.exhausted = True
        if self.value is not None:
            self.bound = min(self.bound, self.value + Fraction(doubt))
        self.report()

    @property
    def finished(self) -> bool:
        return self.exhausted or Outcome(None, self.objective, self._in_effect(self.bound)).within(self.clock.gap)

    def report(self) -> None:
        objective = None if self.objective is None else float(self.objective)
        self.clock.report(objective, float(self._in_effect(self.bound)))

    def outcome(self) -> Outcome:
        if self.exhausted and self.value is None:
            return Outcome(infeasible=True)
        plan = self._plan
        if plan is None and self.objective is not None and self._assignment is not None:
            plan = lay_out(self.instance, self.rules, self._assignment)
        bound = self._in_effect(self.bound)
        if self.exhausted and len(self.instance.divisibles) and Outcome(plan, self.objective, bound).proved:
            bound = self.objective or 0  # all that is left is the allowance for rounding
        return Outcome(plan, self.objective, bound)

    def _offer_plan(self, plan: Plan) -> None:
        scored = score(self.project, self.rules, plan)
        if not scored.violations and (self.objective is None or scored.objective > self.objective):
            self._plan, self.objective = plan, scored.objective

    def _in_effect(self, value: Number) -> Number:
        return ratio(value * self.instance.unit + self.instance.settled_value, 1)
