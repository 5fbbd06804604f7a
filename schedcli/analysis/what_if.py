"""Versions of a project, each solved and set against the first."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from schedcli.analysis.edits import edits
from schedcli.analysis.intervals import Interval, rise
from schedcli.analysis.moves import Move
from schedcli.analysis.nearest import left_for_solves, nearest
from schedcli.analysis.sharing import Solves, doubt, proved, repeatably, with_better
from schedcli.analysis.sketch import sketch
from schedcli.analysis.solve import explained
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.model.values import is_list
from schedcli.solvers.common.threads import same_on_any_cores


@dataclass(frozen=True)
class Version:
    label: str
    result: Result | None
    """None if the time was up before its turn."""
    change: Number | None
    """Its objective less that of the first version, if their goals are the same. Under `least`, lower is better.

    Unless it is proved, rely on `change_range`.
    """
    proved: bool
    """Whether both this version and the first are settled, so that `change` is exact."""
    edits: tuple[str, ...]
    """How the project differs from the first, in words."""
    moves: tuple[Move, ...]
    """Those that it takes to get from the first version's schedule to this objective, as far as can be told."""
    change_range: Interval | None = None
    moves_known: bool = True
    """False if there was no time to tell the moves that matter from the rest, so that none is given."""
    project: Project | None = field(default=None, repr=False)
    """`what_if` gives it even where there is no result."""


@dataclass(frozen=True)
class WhatIf(Displayed):
    versions: tuple[Version, ...]


@same_on_any_cores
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
    clock = clock or Clock(time_limit, gap, work_limit=work_limit)
    largest = max((len(project.activities) for project in projects), default=0)
    return WhatIf(repeatably(partial(_versions, projects, labels, clock), largest, clock))


def _versions(projects: list[Project], labels: Sequence[str], clock: Clock, solves: Solves) -> tuple[Version, ...]:
    with solves.share(clock, left_for_solves(2 * len(projects), solves, clock)) as searching:
        results = _solve_each(projects, labels, searching, solves)
    versions = []
    first = results.get(0)
    for at, (label, project) in enumerate(zip(labels, projects, strict=True)):
        result, moves, moves_known = nearest(first, results.get(at), solves, clock, len(projects) - at)
        edited = tuple(edits(projects[0], project))
        settled = proved(first) and proved(result)
        change, known = _change(first, result, edited=bool(edited))
        versions.append(Version(label, result, change, settled, edited, moves, known, moves_known, project))
    return tuple(versions)


def _change(first: Result | None, result: Result | None, *, edited: bool) -> tuple[Number | None, Interval | None]:
    """In the objective: as found, and as proved. Objectives for different goals cannot be compared."""
    better = rise(first, result)
    if first is None or result is None or better is None or first.project.goal != result.project.goal:
        return None, None
    same = result.project == first.project and not edited
    known = Interval(0, 0) if same else better.signed(result.project.goal.sign)
    return (result.objective or 0) - (first.objective or 0), known


def _solve_each(projects: list[Project], labels: Sequence[str], clock: Clock, solves: Solves) -> dict[int, Result]:
    """Each version starts from the first one's schedule, and they borrow from each other what luck has brought."""
    named = dict(enumerate(labels))
    sketched = sketch(solves, named, projects.__getitem__, clock)
    results = {at: explained(result, clock) for at, result in sketched.items()}
    for at, part in solves.turns(named, lambda at: doubt(results.get(at), clock), clock):
        results[at] = explained(solves.solve(projects[at], part, results.get(at), results.get(0)), part)
    others = [at for at in results if at]
    for at in others:
        results[0] = with_better(results[0], results[at])
    for at in others:
        results[at] = with_better(results[at], results[0])
    return results
