"""More periods, approximately: each period in turn is chosen against all the later ones merged."""

from dataclasses import dataclass, field

from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError, expect
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.model.steps import Remark, Step
from schedcli.solvers.common.knapsack.instance import Knapsack
from schedcli.solvers.common.knapsack.solve import GoodEnough, Packing, pack
from schedcli.solvers.common.threads import same_on_any_cores
from schedcli.solvers.paper import working
from schedcli.solvers.paper.bound import upper_bound
from schedcli.solvers.paper.filling import fill_in_haste, must_hurry, payments
from schedcli.solvers.paper.remedies import Remedy, Repair, Stuck, choose, describe, take
from schedcli.solvers.paper.setting import STEP_ROWS, Setting, Tables

TRIAL_PERIODS, TRIAL_SIZE = 12, 20_000
"""Remedies of equal amount are each tried to the end, up to this many periods left, and activities x periods."""


@same_on_any_cores
def multiperiod(
    project: Project,
    *,
    repair: Repair | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    tables: Tables = False,
    clock: Clock | None = None,
) -> Result:
    """Whole activities, a period at a time. All must be done, unless the project says otherwise.

    Where no set suits a period, `repair` lets it change the budgets by the least amount that frees that step.
    Without it no budget changes, and the exact search settles whether there is a schedule at all.

    Args:
        project: What is to be planned.
        repair: "transfer" moves money between periods, and "increase" adds some.
        time_limit: Seconds after which the best schedule so far is returned.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Stop once the gap is at most this.
        tables: Keep the working tables, in the result's `steps`. With "auto", only if they are small.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    if repair not in (None, "transfer", "increase"):
        raise InputError(f"repair must be transfer or increase, not {repair!r}")
    rules = project.rules("none", require_all=True)
    setting = Setting("multiperiod", project, rules, clock or Clock(time_limit, gap, work_limit=work_limit), tables)
    run = PartialRun(setting, repair, list(setting.budget), list(range(len(setting.cost))))
    if setting.shortfall and (setting.cumulative or len(setting.budget) == 1):
        if repair != "increase":
            return setting.short_of_money()
        run.apply(Remedy({0: setting.shortfall}, setting.shortfall, ()), setting.shortfall_note())

    stuck = run.proceed()
    if stuck is not None or (run.left and rules.require_all):
        return _settle(run, stuck)
    changes = {k: setting.money(now - was) for k, (now, was) in enumerate(zip(run.budget, setting.budget, strict=True))}
    plan = payments(setting, run.finished, run.budget)
    return setting.result(plan, upper_bound(setting, run.budget, run.first), run.steps, run.notes, changes)


@dataclass
class PartialRun:
    """The method part of the way through: the sets `finished` in the periods so far, and the activities `left`."""

    setting: Setting
    repair: Repair | None
    budget: list[int]
    left: list[int]
    finished: list[list[int]] = field(default_factory=list)
    carried: int = 0
    repaired: int = 0
    """All the money moved or added."""
    first: Number | None = None
    """A bound on the first period's effect under `budget`."""
    trial: bool = False
    notes: list[str] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)

    def proceed(self) -> Stuck | None:
        """The paper's step k, for each period that is left. Returns where it is stuck, if it may not repair that."""
        setting = self.setting
        count = len(self.budget)
        for k in range(len(self.finished), count):
            if must_hurry(setting, len(self.left), count - k):
                self._hurry(k)
                break
            if k + 1 == count and setting.rules.require_all:
                self.steps.append(Remark(f"Period {setting.period(k)} takes all that is left.", setting.period(k)))
                self._finish(self.left)
                break
            setting.clock.report(task=f"period {setting.period(k)}")
            packing = choose(setting, k, self.knapsack(k), *self._effort())
            if isinstance(packing, Stuck):
                if self.repair is None or (remedy := self.best_remedy(packing, self.repair)) is None:
                    return packing
                self._free(packing, remedy)
            else:
                self._take(packing)
        return None

    def knapsack(self, k: int) -> Knapsack:
        """Period k may spend its budget, and must spend what the later periods together cannot take."""
        setting = self.setting
        if setting.cumulative or not setting.rules.require_all:
            return setting.knapsack(self.left, self.budget[k] + self.carried)
        low = sum(setting.cost[i] for i in self.left) - sum(self.budget[k + 1 :])
        return setting.knapsack(self.left, self.budget[k], low)

    def best_remedy(self, stuck: Stuck, repair: Repair) -> Remedy | None:
        """Of the least remedies, the one that ends with the better objective, and then with least more repair."""
        remedies = stuck.remedies(repair, self.budget)
        periods = len(self.budget) - stuck.k
        affordable = periods == 2 or (periods <= TRIAL_PERIODS and periods * len(self.left) <= TRIAL_SIZE)
        if len(remedies) < 2 or self.trial or not affordable or must_hurry(self.setting, len(self.left), periods):
            return remedies[0] if remedies else None

        def outcome(remedy: Remedy) -> tuple[int, int]:
            trial = PartialRun(self.setting, repair, list(self.budget), self.left, list(self.finished), trial=True)
            trial._free(stuck, remedy)
            trial.proceed()
            effects = (sum(self.setting.effect[i] for i in some) for some in trial.finished)
            return -sum(q * effect for q, effect in zip(self.setting.q, effects, strict=True)), trial.repaired

        return min(remedies, key=outcome)

    def apply(self, remedy: Remedy, reason: str) -> None:
        for k, change in remedy.changes.items():
            self.budget[k] += change
        self.repaired += remedy.amount
        self.first = None
        self.notes.append(f"{reason} Repair: {describe(self.setting, remedy)}.")

    def _effort(self) -> tuple[GoodEnough, int | None]:
        """When a step may stop, and its cap on rows. Where one step is the whole problem, it is given all it needs."""
        setting = self.setting
        if len(self.budget) == 1:
            return setting.goal(setting.q[0]), None
        if len(self.budget) == 2 and setting.rules.require_all:
            return setting.goal(setting.q[0] - setting.q[1], setting.q[1] * sum(setting.effect)), None
        return setting.close_enough, STEP_ROWS

    def _free(self, stuck: Stuck, remedy: Remedy) -> None:
        self.apply(remedy, stuck.reason(self.setting))
        if not stuck.nearest_proved:
            self.notes[-1] += " A smaller one is not ruled out."
        self.steps.append(Remark(self.notes[-1], self.setting.period(stuck.k)))
        enough, rows = self._effort()
        packing = pack(
            self.knapsack(stuck.k), self.setting.clock, max_rows=rows, good_enough=enough, start=remedy.items
        )
        self._take(packing, every_cell=True)

    def _take(self, packing: Packing, *, every_cell: bool = False) -> None:
        assert packing.chosen is not None and packing.bound is not None
        k = len(self.finished)
        if k == 0:
            self.first = packing.bound
        good_enough, _ = self._effort()
        if not good_enough(packing.value, packing.bound):
            self.notes.append(self.setting.unproved_step(k))
        if not self.trial:
            self.steps += working.dichotomy(self.setting, k, self.left, packing, every_cell=every_cell)
        self._finish([self.left[j] for j in packing.chosen])

    def _finish(self, activities: list[int]) -> None:
        if self.setting.cumulative:
            self.carried += self.budget[len(self.finished)] - sum(self.setting.cost[i] for i in activities)
        self.finished.append(activities)
        done = set(activities)
        self.left = [i for i in self.left if i not in done]

    def _hurry(self, first: int) -> None:
        """With no time left: fill by efficiency, and with a repair, pay for what did not fit in the last period."""
        setting = self.setting
        last = len(self.budget) - 1
        self.notes.append(setting.hurried(first))
        due = {i: setting.cost[i] for i in self.left}
        self.finished += [[] for _ in self.budget[first:]]
        for i, k, _ in fill_in_haste(setting, due, self.budget, first, self.carried):
            self.finished[k].append(i)
        self.left = list(due)
        if due and setting.rules.require_all and self.repair and not (self.repair == "transfer" and setting.shortfall):
            self.finished[last] += self.left
            self.left = []
            spare = [r - sum(setting.cost[i] for i in some) for r, some in zip(self.budget, self.finished, strict=True)]
            over = -spare[last]
            changes = {last: over} | (take(over, reversed(range(last)), spare) if self.repair == "transfer" else {})
            self.apply(Remedy(changes, over, ()), "That left some activities out.")


def _settle(run: PartialRun, stuck: Stuck | None) -> Result:
    """Say where the method is stuck and what would free it; then find out whether any schedule exists."""
    setting, notes, steps = run.setting, run.notes, run.steps
    if stuck is not None:
        notes.append(stuck.reason(setting))
        steps += working.dichotomy(setting, stuck.k, run.left, stuck.packing)
        for repair in ("transfer", "increase"):
            if remedy := run.best_remedy(stuck, repair):
                notes.append(f"{stuck.offer(setting, repair, remedy)} (--repair {repair}).")
    if setting.shortfall:
        cure = "No transfer can help. Use --repair increase, or let some activities go unfunded with --no-require-all."
        return setting.failure("infeasible", [*notes, *([] if stuck else [setting.shortfall_note()]), cure], steps)
    if stuck is not None and stuck.k == 0 and stuck.proved:
        return setting.failure("infeasible", notes, steps)

    from schedcli.solvers.choice import find

    outcome = find(setting.project, setting.rules, setting.clock)
    if outcome.plan is not None:
        found = "A schedule within the budgets as they are does exist: this one comes from the search of `solve`."
        return setting.result(outcome.plan, outcome.bound, steps, [*notes, found, *outcome.notes])
    if outcome.infeasible:
        proof = "The search of `solve` proves that no schedule finishes everything within the budgets as they are."
        return setting.failure("infeasible", [*notes, proof], steps)
    advice = f"try {setting.clock.longer_limit}, or --repair"
    doubt = f"The search of `solve` neither found a schedule nor ruled one out; {advice}."
    return setting.failure("unknown", [*notes, doubt, *outcome.notes], steps)
