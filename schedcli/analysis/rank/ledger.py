"""What the search for a list has found and proved so far."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from schedcli.analysis.rank.order import funded_in
from schedcli.analysis.rank.yardsticks import Yardstick
from schedcli.analysis.sharing import with_bound
from schedcli.analysis.solve import result_of
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.lists.together import Together


class Case(NamedTuple):
    """One scenario."""

    name: str
    probability: Number
    project: Project
    """With its budgets."""


class Ledger:
    """Lists go by scenario, and all figures are values: more is better."""

    def __init__(self, cases: Sequence[Case], clock: Clock) -> None:
        self.cases, self.clock = cases, clock
        self._projects = [case.project for case in cases]
        self.alone: dict[int, Result] = {}
        """Each scenario that has been solved by itself."""
        self.by_sorting: dict[int, Outcome] = {}
        """What is known of each scenario's best cut line in the `sorted_list`."""
        self.plans: Sequence[Plan] | None = None
        self.values: Sequence[Number] = ()
        """These two are of the best list so far."""
        self.no_list = False
        """Proved: each scenario may have a schedule, but no list serves them all."""
        self.too_large = False
        """Whether the list is unproved, and no search of every order could be begun."""
        self._joint_bound: Number | None = None

    @cached_property
    def together(self) -> Together:
        return Together(self._projects, [case.probability for case in self.cases])

    @property
    def value(self) -> Number | None:
        return self.expected(self.values) if self.values else None

    @property
    def bound(self) -> Number:
        bound = self.expected([self.bound_alone(s) for s in range(len(self.cases))])
        return bound if self._joint_bound is None else min(bound, self._joint_bound)

    def bound_alone(self, s: int) -> Number:
        bound = self.alone[s].value_bound if s in self.alone else None
        return self.together.most if bound is None else bound

    def best_alone(self, s: int) -> Number:
        """Once there is a list: the value of the best schedule known for this scenario, on the list or not."""
        value = self.alone[s].value if s in self.alone else None
        return self.values[s] if value is None else max(value, self.values[s])

    def expected(self, values: Sequence[Number]) -> Number:
        return ratio(sum(case.probability * value for case, value in zip(self.cases, values, strict=True)), 1)

    @property
    def impossible(self) -> list[int]:
        """The scenarios that are proved to have no schedule."""
        return sorted(s for s, result in self.alone.items() if result.status == "infeasible")

    @property
    def settled(self) -> bool:
        return self.no_list or (self.value is not None and Outcome(None, self.value, self.bound).within(self.clock.gap))

    def _take(self, yardsticks: Iterable[Yardstick]) -> None:
        """The sorted list is a list too, and may be the best one so far."""
        for s, outcome, of_sorting in yardsticks:
            if of_sorting:
                self.by_sorting[s] = outcome
            elif (known := self.alone.get(s)) is None or (outcome.infeasible and known.value is None):
                self.alone[s] = result_of(self.cases[s].project, "solve", outcome)
            else:
                better = outcome.value is not None and (known.value is None or outcome.value > known.value)
                self.alone[s] = with_bound(known, outcome.bound)
                if better and (self.plans is None or (outcome.value or 0) > self.values[s]):
                    self.alone[s] = self._alone_with(s, outcome.plan or ())
        found = [outcome for _, outcome in sorted(self.by_sorting.items()) if outcome.plan is not None]
        if len(found) == len(self.cases) and self._is_better([outcome.value or 0 for outcome in found]):
            self._offer([outcome.plan or () for outcome in found])

    def _alone_with(self, s: int, plan: Plan) -> Result:
        return result_of(self.cases[s].project, "solve", Outcome(plan, bound=self.bound_alone(s)))

    def _offer(self, plans: Sequence[Plan]) -> None:
        """Keep these schedules if there is one for each scenario, a list can give them, and it is the best so far."""
        if len(plans) < len(self.cases) or not all(a <= b for a, b in pairwise(sorted(map(funded_in, plans), key=len))):
            return
        values = []
        for (_, _, project), plan in zip(self.cases, plans, strict=True):
            scored = score(project, project.rules(), plan)
            if scored.violations or any(scored.work.finish[i] is None for i in scored.work.shared):
                return
            values.append(scored.value)
        if self._is_better(values):
            self.plans, self.values = plans, values

    def _is_better(self, values: Sequence[Number]) -> bool:
        return self.value is None or self.expected(values) > self.value
