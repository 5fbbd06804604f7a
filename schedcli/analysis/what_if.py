"""Versions of a project, each solved and set against the first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from schedcli.analysis.moves import Move, moves
from schedcli.analysis.remedies.phrases import listed
from schedcli.analysis.sharing import Task, plan_for, proved, share_time, with_plan
from schedcli.analysis.solve import solve
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Activity, Period, Project
from schedcli.model.result import Result

_Facts = dict[str, dict[str, object]]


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
class WhatIf:
    versions: tuple[Version, ...]


def what_if(
    projects: Sequence[Project],
    labels: Sequence[str] | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    clock: Clock | None = None,
) -> WhatIf:
    """Solve each project, all within the one time limit. Activities and periods are matched by id."""
    labels = labels or [project.name or str(number) for number, project in enumerate(projects, 1)]
    tasks = [Task(label, partial(_solve, project)) for label, project in zip(labels, projects, strict=True)]
    results = [result for result, _ in share_time(tasks, clock or Clock(time_limit, gap))]
    versions = []
    for label, project, result in zip(labels, projects, results, strict=True):
        first, edits = results[0], tuple(_edits(projects[0], project))
        if first and result and result is not first and first.objective is not None:
            result = with_plan(result, plan_for(project, first))
        before, after = (each.objective if each else None for each in (first, result))
        change = None if before is None or after is None else after - before
        versions.append(Version(label, result, change, proved(first) and proved(result), edits, moves(first, result)))
    return WhatIf(tuple(versions))


def _solve(project: Project, clock: Clock) -> Result:
    return solve(project, clock=clock)


def _edits(old: Project, new: Project) -> Iterator[str]:
    yield from _edited(_facts(old, old.activities), _facts(new, new.activities), listed_as="")
    yield from _edited(_facts(old, old.periods), _facts(new, new.periods), listed_as="period")
    for key, before, after in zip(old.rules()._fields, old.rules(), new.rules(), strict=True):
        if before != after:
            yield f"{key} is {'on' if after else 'off'}"
    if set(map(frozenset, old.exclusive)) != set(map(frozenset, new.exclusive)):
        yield "other exclusive groups"
    if set(old.resources) != set(new.resources):
        yield "other resources"


def _facts(project: Project, entries: Sequence[Activity | Period]) -> _Facts:
    """The fields of each id, in a form where the order of resources and of dependencies makes no difference."""

    def plain(field: str, value: Any) -> object:
        if field in ("cost", "budget"):
            return {resource: amount for resource, amount in zip(project.resources, value, strict=True) if amount}
        return set(value) if field in ("requires", "after") else value

    return {e.id: {key: plain(key, value) for key, value in e._asdict().items() if key != "name"} for e in entries}


def _edited(before: _Facts, after: _Facts, listed_as: str) -> Iterator[str]:
    found = {"adds": [key for key in after if key not in before], "removes": [k for k in before if k not in after]}
    for key, facts in after.items():
        for field, was in before.get(key, {}).items():
            if was != facts[field]:
                found.setdefault(f"changes `{field}` of", []).append(key)
    for edit, keys in found.items():
        if keys:
            noun = listed_as and f"{listed_as}{'s' * (len(keys) > 1)} "
            yield f"{edit} {noun}{listed(keys, most=6)}"
