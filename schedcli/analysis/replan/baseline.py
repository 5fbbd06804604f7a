"""The agreed plan in the terms of today's project."""

from collections.abc import Iterator

from schedcli.model.numbers import TOLERANCE, magnitude
from schedcli.model.project import Project
from schedcli.model.rules.changes import shares_of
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


def remarks(project: Project, given: PlanFile) -> Iterator[str]:
    """What the plan holds that a replan does not take over."""
    yield from given.notes
    usual = project.rules()
    for key, was, now in zip(usual._fields, given.rules or usual, usual, strict=True):
        if was != now:
            old, new = str(was).lower(), str(now).lower()
            yield f"The old plan was made with {key}: {old}. The new one follows the project, which has {new}."
    if any(given.budget_changes.values()):
        yield "The old plan was made with changed budgets. The new one keeps to the project's budgets."
