"""Versions of a project, each solved and set against the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from schedcli.analysis.edits import edits
from schedcli.analysis.moves import Move, moves
from schedcli.analysis.sharing import Task, plan_for, proved, share_time, with_plan
from schedcli.analysis.solve import solve
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.model.values import is_list


@dataclass(frozen=True)
class Version:
    label: str
    result: Result | None
    """None if the time was up before its turn."""
    change: Number | None
    """Its objective less that of the first version."""
    proved: bool
    """Whether both this version and the first are settled, so that `change` is exact."""
    edits: tuple[str, ...]
    """How the project differs from the first, in words."""
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class WhatIf(Displayed):
    versions: tuple[Version, ...]


def what_if(
    projects: Sequence[Project],
    labels: Sequence[str] | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> WhatIf:
    """Solve versions of a project and set each against the first. Activities and periods are matched by id.

    Args:
        projects: The versions.
        labels: A name for each. The default is the project's own name, or its position.
        time_limit: The seconds for all the solves together.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: Each solve may stop once it is proved to be within this gap.
        clock: Overrides the limits and `gap`, and can report progress or be interrupted.
    """
    if not is_list(projects):
        raise InputError([Problem("must be a list of projects", field="projects")])
    projects = list(projects)
    for number, project in enumerate(projects):
        expect(project, Project, f"projects[{number}]")
    if labels and len(labels) != len(projects):
        raise InputError([Problem(f"must be one for each of the {len(projects)} projects", field="labels")])
    labels = labels or [project.name or str(number) for number, project in enumerate(projects, 1)]
    tasks = [Task(label, partial(_solve, project)) for label, project in zip(labels, projects, strict=True)]
    results = [result for result, _ in share_time(tasks, clock or Clock(time_limit, gap, work_limit=work_limit))]
    versions = []
    for label, project, result in zip(labels, projects, results, strict=True):
        first, edited = results[0], tuple(edits(projects[0], project))
        if first and result and result is not first and first.objective is not None:
            result = with_plan(result, plan_for(project, first))
        before, after = (each.objective if each else None for each in (first, result))
        change = None if before is None or after is None else after - before
        versions.append(Version(label, result, change, proved(first) and proved(result), edited, moves(first, result)))
    return WhatIf(tuple(versions))


def _solve(project: Project, clock: Clock) -> Result:
    return solve(project, clock=clock)
