"""Versions of a project, each solved and set against the first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from schedcli.analysis.moves import Move, moves
from schedcli.analysis.sharing import Task, plan_for, proved, share_time, with_plan
from schedcli.analysis.solve import solve
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.numbers import Number
from schedcli.model.phrases import listed
from schedcli.model.project import Project
from schedcli.model.result import Result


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
    yield from _edited(old, new, "activities")
    yield from _edited(old, new, "periods")
    for key, before, after in zip(old.rules()._fields, old.rules(), new.rules(), strict=True):
        if before != after:
            yield f"{key} is {'on' if after else 'off'}"
    if set(map(frozenset, old.exclusive)) != set(map(frozenset, new.exclusive)):
        yield "other exclusive groups"
    if set(old.resources) != set(new.resources):
        yield "other resources"


def _edited(old: Project, new: Project, part: Literal["activities", "periods"]) -> Iterator[str]:
    before, after = ({entry.id: entry for entry in getattr(project, part)} for project in (old, new))
    found = {"adds": [key for key in after if key not in before], "removes": [k for k in before if k not in after]}
    for key, entry in after.items():
        if key in before and (before[key] != entry or old.resources != new.resources):
            for field, was, now in zip(entry._fields, before[key], entry, strict=True):
                if field != "name" and _meaning(old, field, was) != _meaning(new, field, now):
                    found.setdefault(f"changes `{field}` of", []).append(key)
    for edit, keys in found.items():
        if keys:
            noun = "" if part == "activities" else "period " if len(keys) == 1 else "periods "
            yield f"{edit} {noun}{listed(keys, most=6)}"


def _meaning(project: Project, field: str, value: Any) -> object:
    """A field in a form where the order of resources and of dependencies makes no difference."""
    if field in ("cost", "budget"):
        return {resource: amount for resource, amount in zip(project.resources, value, strict=True) if amount}
    return set(value) if field in ("requires", "after") else value
