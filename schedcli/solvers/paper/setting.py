"""A project as the paper's methods see it: one resource, independent activities, and whole numbers."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal, NoReturn

from schedcli.model.checker import Plan
from schedcli.model.clock import Clock
from schedcli.model.errors import InputError, Problem
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.project import Project, Rules
from schedcli.model.result import Result, scheduled, unscheduled
from schedcli.model.rules import Honours, unkept
from schedcli.model.steps import Step
from schedcli.solvers.common.fractional import by_efficiency
from schedcli.solvers.common.knapsack.instance import Knapsack, Piece
from schedcli.solvers.common.knapsack.solve import GoodEnough
from schedcli.solvers.common.outcome import Outcome

Tables = bool | Literal["auto"]
"""Whether to keep the working tables; "auto" keeps them only for a project so small that they might fit a screen."""

HONOURS = Honours(frozenset({"budget", "carry_over", "split", "divisible", "require_all"}))

SCREEN_ACTIVITIES, SCREEN_PERIODS = 12, 5
STEP_ROWS = 2**15
"""The cap on a table for one period among several, so that no period takes the time of all the others."""


class Setting:
    """One run of a method. Making it refuses every rule that none of the paper's methods can honour."""

    def __init__(self, method: str, project: Project, rules: Rules, clock: Clock, tables: Tables) -> None:
        self.method, self.project, self.rules, self.clock = method, project, rules, clock
        scaled = project.scaled
        self.effect = scaled.effect
        self.cost = scaled.cost[0]
        self.budget = scaled.budget[0]
        self.q = scaled.q
        self.cumulative = rules.carry_over or rules.split
        """Whether what a period leaves unspent can pay for what a later one finishes."""
        self.prepaid = rules.split and not rules.carry_over and len(self.budget) > 1
        """Whether it can do so only as a part payment, made in the earlier period."""
        small = len(self.cost) <= SCREEN_ACTIVITIES and len(self.budget) <= SCREEN_PERIODS
        self.tables = small if tables == "auto" else bool(tables)
        self._admit()

    def refuse(self, what: str, field: str) -> NoReturn:
        file = self.project.sources[0] if self.project.sources else None
        raise InputError([Problem(f"{self.method} cannot honour {what}; use `schedcli solve`", file, field=field)])

    def _admit(self) -> None:
        for rule in unkept(HONOURS, self.project, self.rules):
            field = {"duration": "cost", "goal": self.project.goal.sense}.get(rule.key, rule.key)
            self.refuse(rule.mention(self.project), field)
        if self.prepaid and self.rules.require_all and min(self.effect, default=0) < 0:
            self.refuse("`split` with `require_all` where an effect is negative", "split")

    @cached_property
    def ranking(self) -> list[int]:
        return by_efficiency(self.effect, self.cost)

    @cached_property
    def divides(self) -> list[bool]:
        """Whether shares of each activity are worth having. A free one never needs them."""
        return [self.rules.divides(a) and w > 0 for a, w in zip(self.project.activities, self.cost, strict=True)]

    @property
    def shortfall(self) -> int:
        """By how much the budgets, all together, fall short of what must be done."""
        return max(0, sum(self.cost) - sum(self.budget)) if self.rules.require_all else 0

    def knapsack(self, whole: Sequence[int], high: int, low: int = 0, pieces: Sequence[Piece] = ()) -> Knapsack:
        return Knapsack([self.effect[i] for i in whole], [self.cost[i] for i in whole], high, max(0, low), pieces)

    def money(self, cost: int) -> Number:
        return ratio(cost, self.project.scaled.cost_scale[0])

    def worth(self, effect: Number) -> Number:
        return ratio(effect, self.project.scaled.effect_scale)

    def objective(self, weighted: Number) -> Number:
        """The objective for a sum of q x effect in this setting's whole numbers."""
        return ratio(self.worth(weighted), self.project.scaled.q_scale)

    def amount(self, cost: int) -> str:
        return to_text(self.money(cost))

    def period(self, k: int) -> str:
        return self.project.periods[k].id

    def close_enough(self, value: Number | None, bound: Number) -> bool:
        return Outcome(None, value, bound).within(self.clock.gap)

    def goal(self, weight: int, base: int = 0) -> GoodEnough:
        """When to stop a knapsack that decides the whole objective, base + weight x its value. Reports progress."""

        def good_enough(value: Number | None, bound: Number) -> bool:
            objective = None if value is None else self.objective(base + weight * value)
            most = self.objective(base + weight * bound)
            self.clock.report(None if objective is None else float(objective), float(most))
            return self.close_enough(objective, most)

        return good_enough

    def cut_short(self) -> str:
        """Why a search ended without its proof."""
        if self.clock.interrupted:
            return "it was interrupted"
        if not self.clock.expired:
            return "the tables reached their limit on size"
        return "the time ran out" if self.clock.limit == "time limit" else "the work limit was reached"

    def unproved_step(self, k: int) -> str:
        return f"The set for period {self.period(k)} is not proved the best for that step: {self.cut_short()}."

    def hurried(self, k: int) -> str:
        return f"From period {self.period(k)} on, periods were filled by efficiency alone: {self.cut_short()}."

    def result(
        self,
        plan: Plan,
        bound: Number | None,
        steps: Iterable[Step],
        notes: Iterable[str] = (),
        changes: Mapping[int, Number] | None = None,
    ) -> Result:
        kept = steps if self.tables else None
        return scheduled(
            self.project, self.rules, self.method, plan, bound, budget_changes=changes, notes=notes, steps=kept
        )

    def failure(
        self, status: Literal["infeasible", "unknown"], notes: Iterable[str], steps: Iterable[Step] = ()
    ) -> Result:
        return unscheduled(self.project, self.rules, self.method, status, notes, steps=steps if self.tables else None)

    def shortfall_note(self) -> str:
        return (
            f"Every activity must be finished, and together they cost {self.amount(sum(self.cost))}: "
            f"{self.amount(self.shortfall)} more than all the budgets."
        )

    def short_of_money(self, steps: Iterable[Step] = ()) -> Result:
        """The result for a shortfall, where money added to any period cures it."""
        cure = f"Raise a budget by {self.amount(self.shortfall)}, or let some go unfunded with --no-require-all."
        return self.failure("infeasible", [self.shortfall_note(), cure], steps)
