"""The agreed plan in the terms of today's project."""

from collections.abc import Iterator
from operator import add

from schedcli.model.numbers import TOLERANCE, magnitude
from schedcli.model.project import Project, trusted_copy
from schedcli.model.rules.changes import Baseline, shares_of
from schedcli.model.work import Part, Plan
from schedcli.read import PlanFile


def exactly(plan: Plan) -> list[Part]:
    """In order, and with shares that a file has rounded made to finish their activity again."""
    parts = []
    for i, shares in shares_of(plan).items():
        left, last = 1 - sum(shares.values()), max(shares)
        rounding = left if magnitude(left) <= TOLERANCE else 0
        parts += [Part(i, k, share + (rounding if k == last else 0)) for k, share in shares.items() if share > 0]
    return parts


def in_own_keys(project: Project, baseline: Baseline) -> Project | None:
    """A project with frozen work, restated by `required` and windows, which the fastest search knows.

    Each frozen period's budget becomes what it spent. None where limits, carry-over or shares would tell the two apart.
    """
    history, periods = project.history, list(project.periods)
    if not 0 < history < len(periods) or project.limits or project.carry_over or project.uses("profile"):
        return None
    activities, spent = [], [[0 * amount for amount in period.budget] for period in periods]
    for i, activity in enumerate(project.activities):
        k, (first, last) = min(baseline.get(i, [history])), project.window(activity)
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


def remarks(project: Project, given: PlanFile) -> Iterator[str]:
    """What the plan holds that a replan does not take over."""
    yield from given.notes
    usual = project.rules()
    for key, was, now in (given.rules or usual).differences(usual):
        old, new = str(was).lower(), str(now).lower()
        yield f"The old plan was made with {key}: {old}. The new one follows the project, which has {new}."
    if any(given.budget_changes.values()):
        yield "The old plan was made with changed budgets. The new one keeps to the project's budgets."
