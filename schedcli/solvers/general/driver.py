"""The order of work: a schedule at once, the linear relaxation, parts solved again, then the whole model."""

import contextlib
import math
import random
from collections.abc import Sequence

from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import TOLERANCE, Number, ratio, relative_gap
from schedcli.model.project import Project, Rules
from schedcli.model.result import SolverError
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.bounds import Worth, pool
from schedcli.solvers.general.construction import by_merit, construct
from schedcli.solvers.general.engine import Task
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.matrix import to_matrix
from schedcli.solvers.general.neighbourhoods import choose, solve_again
from schedcli.solvers.general.optimiser import optimise
from schedcli.solvers.general.prices import LARGEST_TABLE, price
from schedcli.solvers.general.problem import Placing, Problem, state
from schedcli.solvers.general.process import ask_highs
from schedcli.solvers.general.reduction import reduce

LARGEST_MODEL = 1_000_000
"""The most coefficients that HiGHS is given at once."""

LARGEST_RELAXATION = 100_000
"""With more coefficients, the linear relaxation would take the time that the neighbourhoods use better."""

SMALL_MODEL = 200
"""With no more columns of work than this, the whole model is tried first, and with the light options."""

QUICK_NODES = 1_000

LARGEST_POLISH = 50_000
"""With more jobs than this, solving a few dozen of them again is not worth the pass over the rest."""

TOO_LARGE = "The project is too large for HiGHS to take whole, so the gap may stay open however long it runs."
BLURRED = "The numbers span too many digits for HiGHS to settle this project, so no more is claimed than was proved."
LOST = "HiGHS ran out of memory, or its process died, before the time limit; a longer one may not help."


def solve_with_highs(project: Project, rules: Rules, clock: Clock, start: Plan | None = None) -> Outcome:
    """The best plan for any project within the clock. A `start` that breaks a rule is ignored."""
    scaled = project.scaled
    unit = scaled.effect_scale * scaled.q_scale
    bound: Number = scaled.q[0] * sum(effect for effect in scaled.effect if effect > 0)
    best, given = Outcome(bound=ratio(bound, unit)), score(project, rules, start or ())
    if not given.violations:
        best = Outcome(start or (), given.objective, best.bound)
    checking = 5e-6 * len(project.activities)
    clock = clock.part(clock.remaining - checking, quiet=False)
    try:
        problem = reduce(state(project, rules, clock), clock)
        if problem is None:
            return Outcome(infeasible=True)
        search = _Search(problem, clock, unit, bound)
        if best.plan is not None:
            search.offer(problem.placing(best.plan))
    except OutOfTime:
        return best
    with contextlib.suppress(OutOfTime):
        search.run()
    if search.placing is None:
        if search.infeasible:
            return Outcome(infeasible=True)
        return Outcome(bound=ratio(search.bound, unit), notes=search.notes)

    plan = problem.plan(search.placing)
    found = score(project, rules, plan)
    if found.violations:
        raise SolverError(f"the search made a schedule that breaks a rule: {found.violations[0].message}")
    if best.objective is None or found.objective > best.objective:
        best = Outcome(plan, found.objective)
    return Outcome(best.plan, best.objective, search.final_bound(best.objective or 0), notes=search.notes)


class _Search:
    """The best schedule and the least bound so far, in the problem's units, and the steps that better them."""

    def __init__(self, problem: Problem, clock: Clock, unit: int, bound: Number) -> None:
        self.problem, self.clock, self.unit = problem, clock, unit
        self.bounds = [bound]
        self.placing: Placing | None = None
        self.value: Number | None = None
        self.infeasible = False
        self.notes: tuple[str, ...] = ()

    @property
    def bound(self) -> Number:
        """The least that the schedule in hand does not refute. The first is exact, so one is always left."""
        return min(bound for bound in self.bounds if self.value is None or bound >= self.value)

    @property
    def settled(self) -> bool:
        if self.value is None:
            return self.infeasible
        return relative_gap(self.value, self.bound) <= max(self.clock.gap, float(TOLERANCE))

    def final_bound(self, objective: Number) -> Number:
        """In the project's units. A bound that only the allowance for rounding keeps above the objective is dropped."""
        bound = ratio(self.bound, self.unit)
        return objective if relative_gap(objective, bound) <= TOLERANCE else bound

    def offer(self, placing: Placing | None) -> bool:
        if placing is None or placing is self.placing:
            return False
        value = self.problem.value(placing)
        better = self.value is None or value > self.value
        if better:
            self.placing, self.value = placing, value
            self.report()
        return better

    def report(self, value: float = -math.inf, bound: float = math.inf) -> None:
        value = max(value, -math.inf if self.value is None else float(self.value))
        bound = max(value, min(bound, float(self.bound)))
        self.clock.report(value / self.unit if math.isfinite(value) else None, bound / self.unit)

    def run(self) -> None:
        problem, clock = self.problem, self.clock
        if len(problem.jobs) > 10_000:
            clock.check()
        pooled = pool(problem, clock)
        self.bounds.append(pooled.bound)
        worth, order = pooled.worth, by_merit(problem, pooled.size)
        self.offer(construct(problem, order, clock))
        if self.settled:
            return
        clock.check()
        size, table = entries(problem), len(problem.jobs) * len(problem.q)
        if SMALL_MODEL < table <= LARGEST_TABLE:
            bound, period, worth = price(problem, pooled, clock)
            self.bounds.append(bound)
            self.offer(construct(problem, sorted(order, key=period.__getitem__), clock))
        if self.settled:
            return
        if size > LARGEST_MODEL:
            self.notes = (TOO_LARGE,)
            self.polish(worth)
            return

        whole = Formulation(problem, clock)
        if _is_small(whole):
            whole.add_totals()
            self.branch(whole, QUICK_NODES)
        if self.settled or self.notes:
            return
        if size <= LARGEST_RELAXATION:
            worth = self.relax(whole, order) or worth
        if self.placing is None:
            self.branch(whole, None, gap=2)
        self.polish(worth)
        if not self.settled and not self.notes:
            self.branch(whole, None)

    def relax(self, whole: Formulation, order: Sequence[int]) -> Worth | None:
        """Solve the linear relaxation, for a bound, a schedule in its order, and what each choice is worth."""
        matrix = to_matrix(whole.model, self.clock)
        found = ask_highs(Task(matrix, relaxed=True), self.clock, lambda _: self.clock.expired)
        if found.duals is None or not found.points:
            return None
        self.bounds.append(matrix.exact_bound(found.bound))
        share, never = (found.points[-1] * matrix.size).tolist(), len(self.problem.q)
        mean_period = [round(sum((k - never) * share[c] for k, c in work.items()), 6) for work in whole.work]
        self.offer(construct(self.problem, sorted(order, key=mean_period.__getitem__), self.clock))
        prices = found.duals * [row.label[0] != "once" for row in whole.model.rows]
        net = (matrix.priced(prices)[1] / matrix.size).tolist()

        def worth(j: int, k: int) -> float:
            columns = {whole.work[j].get(k), whole.done[j].get(k)}
            return sum(net[c] for c in columns if c is not None) if k in whole.work[j] else -math.inf

        return worth

    def polish(self, worth: Worth) -> None:
        """Solve parts of the schedule again, until many in a row bring nothing."""
        rng, idle = random.Random(0), 0
        count = len(self.problem.jobs)
        patience = count * len(self.problem.q) // 20 if count <= LARGEST_POLISH else 0
        while self.placing is not None and idle < patience and not self.settled:
            self.clock.check()
            effort = min(3, idle // (2 * len(self.problem.q)))
            free = choose(self.problem, self.placing, worth, rng, effort)
            idle = 0 if self.offer(solve_again(self.problem, self.placing, free, self.clock, effort)) else idle + 1

    def branch(self, whole: Formulation, nodes: int | None, gap: float | None = None) -> None:
        """Give HiGHS the whole model."""
        start = None if self.placing is None else whole.values(self.placing)
        gap = self.clock.gap if gap is None else gap
        light = start is not None and _is_small(whole)
        answer = optimise(whole.model, self.clock, start, nodes=nodes, gap=gap, light=light, report=self.report)
        if answer.values is not None:
            self.offer(whole.placing(answer.values))
        if answer.bound is not None:
            self.bounds.append(answer.bound)
        self.infeasible = answer.infeasible
        self.notes = () if self.settled else (BLURRED,) if answer.blurred else (LOST,) if answer.lost else ()


def _is_small(whole: Formulation) -> bool:
    return sum(map(len, whole.work)) <= SMALL_MODEL
