"""Whole and divisible activities together: the best of A1(Y) + A2(R - Y), for one period at a time."""

from collections.abc import Iterator

from schedcli.model.checker import Part
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import expect
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.model.steps import Remark, Step
from schedcli.solvers.common.knapsack.instance import Piece
from schedcli.solvers.common.knapsack.solve import pack
from schedcli.solvers.paper import working
from schedcli.solvers.paper.bound import upper_bound
from schedcli.solvers.paper.filling import fill_in_haste, must_hurry
from schedcli.solvers.paper.setting import STEP_ROWS, Setting, Tables


def mixed(
    project: Project,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    tables: Tables = False,
    clock: Clock | None = None,
) -> Result:
    """The best use of one period's budget. With more periods: each in turn, on what is left, blind to later ones.

    Args:
        project: What is to be planned.
        time_limit: Seconds after which the best schedule so far is returned.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Stop once the gap is at most this.
        tables: Keep the working tables, in the result's `steps`. With "auto", only if they are small.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    rules = project.rules("marked")
    setting = Setting("mixed", project, rules, clock or Clock(time_limit, gap, work_limit=work_limit), tables)
    count = len(setting.budget)
    if setting.prepaid:
        setting.refuse("`split`, since it never looks past one period", "split")
    if rules.require_all and count > 1 and not rules.carry_over:
        setting.refuse("`require_all` without `carry_over`, since it never looks past one period", "require_all")
    if setting.shortfall:
        return setting.short_of_money()

    due = dict(enumerate(setting.cost))
    plan: list[Part] = []
    steps: list[Step] = []
    notes: list[str] = []
    first, room = None, 0
    for k in range(count):
        room = room if rules.carry_over else 0
        if must_hurry(setting, len(due), count - k):
            plan += fill_in_haste(setting, due, setting.budget, k, room)
            notes.append(setting.hurried(k))
            break
        room += setting.budget[k]
        if rules.require_all and k + 1 == count:
            paid = dict(due)
            steps.append(Remark(f"Period {setting.period(k)} takes all that is left.", setting.period(k)))
        else:
            setting.clock.report(task=f"period {setting.period(k)}")
            paid, bound = _best_use(setting, k, due, room, steps, notes)
            first = bound if k == 0 else first
        for i, amount in paid.items():
            plan.append(Part(i, k, 1 if amount == setting.cost[i] else ratio(amount, setting.cost[i])))
            room, due[i] = room - amount, due[i] - amount
            if not due[i]:
                del due[i]
    return setting.result(plan, upper_bound(setting, setting.budget, first), steps, notes)


def _best_use(
    setting: Setting, k: int, due: dict[int, int], room: int, steps: list[Step], notes: list[str]
) -> tuple[dict[int, int], Number]:
    """What to pay on each activity out of `room`, and a bound on the effect that it can buy."""
    effect, cost, divides = setting.effect, setting.cost, setting.divides
    whole = [i for i in due if not divides[i]]
    divisible = [i for i in setting.ranking if divides[i] and i in due and effect[i] > 0]
    pieces = [Piece(effect[i] if due[i] == cost[i] else ratio(effect[i] * due[i], cost[i]), due[i]) for i in divisible]

    # Steps 1 to 3: the tables give A1, the pieces in order of efficiency give A2, and the best sum is chosen.
    alone = len(setting.budget) == 1
    packing = pack(
        setting.knapsack(whole, room, pieces=pieces),
        setting.clock,
        max_rows=None if alone else STEP_ROWS,
        good_enough=setting.goal(setting.q[0]) if alone else setting.close_enough,
    )
    assert packing.chosen is not None and packing.bound is not None, "doing nothing is always within the budget"
    if setting.q[k] and not setting.close_enough(packing.value, packing.bound):
        notes.append(f"Not proved best: {setting.cut_short()}." if alone else setting.unproved_step(k))

    # Step 4, the way back: the chosen whole activities, and then the divisible ones until the money ends.
    paid = {whole[j]: cost[whole[j]] for j in packing.chosen}
    paid.update(_shares(divisible, due, room - sum(paid.values())))
    steps += working.sums(setting, k, whole, divisible, packing, paid)
    return paid, packing.bound


def _shares(divisible: list[int], due: dict[int, int], room: int) -> Iterator[tuple[int, int]]:
    for i in divisible:
        if not room:
            return
        amount = min(due[i], room)
        room -= amount
        yield i, amount
