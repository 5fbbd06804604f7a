"""Whether any schedule exists, and the least money that would make one. Both stop on work done, not on time."""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from schedcli.model.checker import Plan
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts, Project, Rules
from schedcli.solvers.general.construction import Builder, construct
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.optimiser import optimise
from schedcli.solvers.general.problem import Kind, Placing, Problem, state
from schedcli.solvers.general.reduction import reduce

LARGEST_MODEL = 8_000
NODES = 300


class Prober:
    """Answers a run of questions about feasibility, until its allowance of work is spent."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.activities_left, self.entries_left = 200_000, 25_000

    @property
    def spent(self) -> bool:
        return self.activities_left <= 0 or self.clock.expired

    def feasible(self, project: Project, rules: Rules) -> bool | None:
        """True and False are proved; None is neither."""
        self.activities_left -= 100 + len(project.activities)
        with contextlib.suppress(OutOfTime):
            problem = _bare(project, rules, self.clock, budgets=True)
            if problem is None:
                return False
            if construct(problem, (), self.clock) is not None:
                return True
            if (size := entries(problem)) <= min(LARGEST_MODEL, self.entries_left):
                self.entries_left -= size + 50
                answer = optimise(Formulation(problem).model, self.clock, nodes=NODES, light=True)
                return True if answer.values is not None else False if answer.infeasible else None
        return None


class Increase(NamedTuple):
    """What to add to each period's budget, and a plan that then keeps every rule."""

    amounts: list[Amounts]
    plan: Plan
    smallest: bool
    """Proved: no smaller total will do. Several resources are summed as shares of their budgets."""


def least_increase(project: Project, rules: Rules, clock: Clock) -> Increase | None:
    """For a project that has no schedule as it is. None proves that no budget would do. Raises `OutOfTime`."""
    problem = _bare(project, rules, clock, budgets=False)
    if problem is None:
        return None
    builder = Builder(problem, clock)
    builder.reserve(late=False, overdraw=True)  # cannot fail: the reduction has left each job a window that works
    budgets = [sum(budget) for budget in project.scaled.budget]
    costs = [sum(job.cost[r] for job in problem.jobs) for r in range(len(budgets))]
    sizes = [budget or cost or 1 for budget, cost in zip(budgets, costs, strict=True)]
    weights = [math.lcm(*sizes) // size for size in sizes]
    floor = sum(weight * max(0, cost - budget) for weight, cost, budget in zip(weights, costs, budgets, strict=True))

    def total(placing: Placing) -> Number:
        return sum(weight * sum(short) for weight, short in zip(weights, _shortfalls(problem, placing), strict=True))

    placing = builder.placing
    smallest = total(placing) <= floor
    if not smallest and entries(problem) <= LARGEST_MODEL:
        placing, smallest = _minimise(problem, placing, weights, total(placing), floor, clock)
    amounts = [
        [_typable(ratio(amount, scale)) for amount in short]
        for short, scale in zip(_shortfalls(problem, placing), project.scaled.cost_scale, strict=True)
    ]
    return Increase(list(zip(*amounts, strict=True)), problem.plan(placing), smallest)


def _bare(project: Project, rules: Rules, clock: Clock, *, budgets: bool) -> Problem | None:
    """Without effects, only the required jobs and what they need are left by the reduction."""
    problem = state(project, rules, clock)
    return reduce(replace(problem, jobs=[job._replace(effect=0) for job in problem.jobs]), clock, budgets=budgets)


def _shortfalls(problem: Problem, placing: Placing) -> list[list[Number]]:
    """By resource and period, what the placing lacks. With carry-over, money is added no sooner than it is needed."""
    lacking = [[max(0, -amount) for amount in left] for left in problem.left(placing)]
    if not problem.carry_over:
        return lacking
    return [[now - before for before, now in pairwise(accumulate([0, *short], max))] for short in lacking]


def _minimise(
    problem: Problem, placing: Placing, weights: list[int], most: Number, floor: Number, clock: Clock
) -> tuple[Placing, bool]:
    """Give each budget a column that raises it, at a cost. `placing` costs `most`, and none costs under `floor`."""
    formulation = Formulation(problem, budgets=False)
    model, start = formulation.model, formulation.values(placing)
    # With one resource, paying for the shares is a transport problem, whose best solution is in whole units.
    model.stepped = len(weights) == 1 or all(job.kind is Kind.WHOLE for job in problem.jobs)
    extra: dict[tuple[int, int], int] = {}
    for r, short in enumerate(_shortfalls(problem, placing)):
        for k, amount in enumerate(short):
            extra[r, k] = model.column(("raise", r, k), -weights[r], upper=ratio(most, weights[r]), integer=False)
            if amount:
                start[extra[r, k]] = amount
    for row in formulation.budget_rows():
        r, last = list(row.label[1:])
        raised = {extra[r, k]: -1 for k in range(0 if problem.carry_over else last, last + 1)}
        model.rows.append(row._replace(terms=row.terms | raised))
    answer = optimise(model, clock, start, nodes=NODES, light=len(model.gain) > 100)
    proved = answer.bound == answer.value if model.stepped and len(weights) == 1 else answer.within(0)
    return formulation.placing(answer.values or start), proved or answer.value == -floor


def _typable(amount: Number) -> Number:
    """As it is, or rounded up to six places if its decimals do not end."""
    ends = 10 ** amount.denominator.bit_length() % amount.denominator == 0
    return amount if ends else ratio(math.ceil(amount * Fraction(10**6)), 10**6)
