"""The cost-effect method: rank by effect / cost, and fill the periods in that order."""

from collections.abc import Iterator

from schedcli.model.checker import Part
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import expect
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.solvers.paper import working
from schedcli.solvers.paper.bound import upper_bound
from schedcli.solvers.paper.filling import pour
from schedcli.solvers.paper.setting import Setting, Tables


def greedy(
    project: Project,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    tables: Tables = False,
    clock: Clock | None = None,
) -> Result:
    """The best schedule when any share of an activity earns that share of its effect.

    With `split` the order is the same, but an effect counts only on completion, and the result may not be the best.

    An activity whose effect is zero or less is left out. If all must be done, one with a negative effect goes as late
    as the budgets allow. With `split`, an activity that the remaining money could not finish is passed over.

    Args:
        project: What is to be planned.
        time_limit: Seconds after which the best schedule so far is returned.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Stop once the gap is at most this.
        tables: Keep the working tables, in the result's `steps`. With "auto", only if they are small.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    expect(project, Project, "project")
    rules = project.rules("none" if project.split else "all")
    setting = Setting("greedy", project, rules, clock or Clock(time_limit, gap, work_limit=work_limit), tables)
    if setting.shortfall:
        return setting.short_of_money(working.ranking(setting, ()))

    room = list(setting.budget)
    periods = range(len(setting.budget))
    least = 0 if rules.require_all else 1
    gainful = [i for i in setting.ranking if setting.effect[i] >= least]
    plan = list(pour(setting, _within_means(setting, gainful) if rules.split else gainful, room, periods))
    if rules.require_all:
        # Work that must be done at a loss is done as late as it can be, the worst of it last.
        losing = [i for i in reversed(setting.ranking) if setting.effect[i] < 0]
        if setting.cumulative:
            plan += [Part(i, periods[-1]) for i in losing]
        else:
            plan += pour(setting, losing, room, reversed(periods))
    bound = upper_bound(setting, setting.budget) if rules.split else None
    return setting.result(plan, bound, working.ranking(setting, plan))


def _within_means(setting: Setting, ranking: list[int]) -> Iterator[int]:
    """Pass over an activity that the money left could start but never finish, since it would earn nothing."""
    left = sum(setting.budget)
    for i in ranking:
        if setting.cost[i] <= left:
            left -= setting.cost[i]
            yield i
