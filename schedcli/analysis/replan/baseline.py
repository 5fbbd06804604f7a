"""The agreed plan in the terms of today's project."""

from collections.abc import Iterator
from operator import add

from schedcli.model.entries import Overspent
from schedcli.model.numbers import TOLERANCE, magnitude
from schedcli.model.phrases import amount, listed
from schedcli.model.project import Project, trusted_copy
from schedcli.model.rules import in_force
from schedcli.model.rules.changes import Baseline, shares_of
from schedcli.model.work import Part, Plan, Shares, started
from schedcli.read import PlanFile

_MONEY = ("funds", "inflation", "income", "running")


def exactly(project: Project, plan: Plan) -> list[Part]:
    """In order, and with shares that a file has rounded made to finish their activity again.

    Work that takes several periods has no choice but its start, so that is all that is read of it.
    """
    parts = []
    for i, shares in _with_work(plan).items():
        if project.activities[i].profile:
            parts += started(project, i, min(shares))
            continue
        if magnitude(left := 1 - sum(shares.values())) <= TOLERANCE:
            shares[max(shares)] += left
        parts += [Part(i, k, share) for k, share in shares.items() if share > 0]
    return parts


def _with_work(plan: Plan) -> dict[int, Shares]:
    return shares_of([part for part in plan if part.share > 0])


def _uneven(project: Project, plan: Plan) -> list[str]:
    """The ids of the long work that the plan does not give an equal share in each period from its start."""
    return [
        project.activities[i].id
        for i, shares in _with_work(plan).items()
        if project.activities[i].profile and shares != shares_of(started(project, i, min(shares)))[i]
    ]


def in_own_keys(project: Project, baseline: Baseline) -> Project | None:
    """A project with frozen work, restated by `required` and windows, which the fastest search knows.

    Each frozen period's budget becomes what it spent. None where limits, carry-over or shares would tell the two apart,
    or where a period's spending is more than a sum of stated costs against one budget.
    """
    history = project.history
    periods = list(project.periods)
    if not 0 < history < len(periods) or project.limits or project.carry_over or project.uses("profile"):
        return None
    if any(rule.key in _MONEY for rule in in_force(project, project.rules())):
        return None
    activities = []
    spent = [[0 * amount for amount in period.budget] for period in periods]
    for i, activity in enumerate(project.activities):
        k = min(baseline.get(i, [history]))
        first, last = project.window(activity)
        if k >= history and last >= history:
            activities.append(activity._replace(earliest=periods[max(first, history)].id))
        elif k < history and baseline[i] == {k: 1}:
            activities.append(activity._replace(required=True, earliest=periods[k].id, latest=periods[k].id))
            spent[k] = list(map(add, spent[k], activity.cost))
        else:
            return None
    periods[:history] = [period._replace(budget=tuple(spent[k])) for k, period in enumerate(periods[:history])]
    return trusted_copy(
        project, activities=tuple(activities), periods=tuple(periods), history=0, added=project.added[:-1]
    )


def on_overspending(project: Project) -> Iterator[str]:
    """What the fund that freezing has added stands for."""
    for fund in project.funds:
        if isinstance(fund, Overspent):
            yield (
                f"The {amount(project, 0, sum(fund.budget))} that the funds could not pay in the frozen periods is "
                f"shown as the fund {fund.id}. It is not taken from later periods."
            )


def remarks(project: Project, given: PlanFile) -> Iterator[str]:
    """What the plan holds that a replan does not take over."""
    yield from given.notes
    if uneven := _uneven(project, given.plan):
        yield (
            f"The old plan has uneven shares or a gap for {listed(uneven)}. Work that takes several periods runs "
            "without a break, so only its start is taken over, and it counts as changed only if that moves."
        )
    usual = project.rules()
    for key, was, now in (given.rules or usual).differences(usual):
        old, new = str(was).lower(), str(now).lower()
        yield f"The old plan was made with {key}: {old}. The new one follows the project, which has {new}."
    if given.goal not in (None, project.goal):
        yield f"The old plan was made for the {given.goal}. The new one seeks the {project.goal}."
    if any(given.budget_changes.values()):
        yield "The old plan was made with changed budgets. The new one keeps to the project's budgets."
