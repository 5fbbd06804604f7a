"""Two periods, exactly: with everything done, period 1's set is a knapsack with two limits on its cost."""

from dataclasses import replace

from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.model.steps import Remark
from schedcli.solvers.common.knapsack.solve import pack
from schedcli.solvers.paper import working
from schedcli.solvers.paper.filling import payments
from schedcli.solvers.paper.remedies import Remedy, Stuck, choose, dearest_set
from schedcli.solvers.paper.setting import Setting, Tables


def twoperiod(
    project: Project,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    tables: Tables = False,
    clock: Clock | None = None,
) -> Result:
    """The best schedule of whole activities over two periods. All must be done, unless the project says otherwise.

    Args:
        project: What is to be planned.
        time_limit: Seconds after which the best schedule so far is returned.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Stop once the gap is at most this.
        tables: Keep the working tables, in the result's `steps`. With "auto", only if they are small.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    rules = project.rules("none", require_all=True)
    setting = Setting("twoperiod", project, rules, clock or Clock(time_limit, gap, work_limit=work_limit), tables)
    if len(project.periods) != 2:
        message = f"twoperiod needs two periods, not {len(project.periods)}; use `schedcli solve` or `multiperiod`"
        raise InputError([Problem(message, next(iter(project.sources), None), field="periods")])
    if not rules.require_all:
        return _with_choice_of_activities(setting)
    if setting.shortfall and setting.cumulative:
        return setting.short_of_money()

    # The paper's (7) to (11): F = (q1 - q2) x period 1's effect + q2 x all the effect, and W - R2 <= its cost <= R1.
    everything = range(len(setting.cost))
    (q1, q2), (r1, r2) = setting.q, setting.budget
    weight, base = q1 - q2, q2 * sum(setting.effect)
    knapsack = setting.knapsack(everything, r1, low=0 if setting.cumulative else sum(setting.cost) - r2)
    packing = choose(setting, 0, knapsack, setting.goal(weight, base))
    if isinstance(packing, Stuck):
        return _no_schedule(setting, packing)

    assert packing.chosen is not None and packing.value is not None and packing.bound is not None
    plan = payments(setting, [packing.chosen, sorted(set(everything).difference(packing.chosen))], setting.budget)
    objective, bound = (setting.objective(base + weight * effect) for effect in (packing.value, packing.bound))
    notes = [] if setting.close_enough(objective, bound) else [f"Not proved best: {setting.cut_short()}."]
    return setting.result(plan, bound, working.dichotomy(setting, 0, everything, packing), notes)


def _no_schedule(setting: Setting, stuck: Stuck) -> Result:
    """Both sides' nearest sets give the cures: a transfer, or an increase in either period."""
    knapsack, above, below = stuck.knapsack, stuck.above, stuck.below

    def effect_after(transfer: Remedy) -> Number:
        moved = replace(knapsack, low=knapsack.low + transfer.changes[0], high=knapsack.high + transfer.changes[0])
        return pack(moved, setting.clock, start=transfer.items).value or 0

    notes = [stuck.reason(setting)]
    if not stuck.proved:
        notes.append(f"Such a set may still exist: {setting.cut_short()}.")
    if transfers := stuck.remedies("transfer", setting.budget):
        best = transfers[0] if len(transfers) == 1 else max(transfers, key=effect_after)
        notes.append(stuck.offer(setting, "transfer", best) + ".")
    k, side = (0, above) if above.distance <= below.distance else (1, below)
    increase = Remedy({k: side.distance}, side.distance, side.items)
    notes.append(stuck.offer(setting, "increase", increase) + ".")
    if setting.shortfall:
        # A set that passes period 1's budget and leaves too much for period 2 needs only the shortfall, shared out.
        spent = dearest_set(setting, knapsack.cost, knapsack.low)[0]
        if spent > knapsack.high and increase.amount > setting.shortfall:
            first, second = (setting.amount(amount) for amount in (spent - knapsack.high, knapsack.low - spent))
            notes.append(
                f"Raising both budgets takes less: period {setting.period(0)} by {first} "
                f"and period {setting.period(1)} by {second}."
            )
        notes.append("Or let some activities go unfunded, with --no-require-all.")
    steps = working.dichotomy(setting, 0, range(len(setting.cost)), stuck.packing)
    return setting.failure("infeasible" if stuck.proved else "unknown", notes, steps)


def _with_choice_of_activities(setting: Setting) -> Result:
    """Period 2 no longer just takes the rest, so the paper's one knapsack does not do; the exact search does."""
    from schedcli.solvers.choice import find

    outcome = find(setting.project, setting.rules, setting.clock)
    remark = Remark("With activities optional, the search of `solve` is used. It has no working tables.", None)
    if outcome.plan is None:
        return setting.failure("unknown", [f"No schedule was found: {setting.cut_short()}.", *outcome.notes], [remark])
    return setting.result(outcome.plan, outcome.bound, [remark], outcome.notes)
