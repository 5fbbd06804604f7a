"""How one version of a project differs from another, in words. Only for funds does the order make a difference."""

from collections.abc import Iterator, Sequence
from typing import Literal

from schedcli.model.phrases import listed
from schedcli.model.project import Activity, Amounts, Fund, Limit, Percent, Period, Project
from schedcli.model.record import all_fields
from schedcli.model.rules.limits import MEASURES, figure_text, name_of


def edits(old: Project, new: Project) -> Iterator[str]:
    if old.goal != new.goal:
        yield f"changes the goal from {old.goal} to {new.goal}"
    yield from _entries(old, new, "activities")
    yield from _measures(old, new)
    yield from _entries(old, new, "periods")
    yield from _entries(old, new, "funds")
    if _shared_funds(old, new) != _shared_funds(new, old):
        yield "changes the order of the funds"
    yield from _limits(old, new)
    if old.inflation != new.inflation:
        yield f"changes `inflation` from {Percent(old.inflation)} to {Percent(new.inflation)}"
    if old.income != new.income:
        yield f"income is {'on' if new.income else 'off'}"
    for key, _, after in old.rules().differences(new.rules()):
        yield f"{key} is {after if isinstance(after, str) else 'on' if after else 'off'}"
    if set(map(frozenset, old.exclusive)) != set(map(frozenset, new.exclusive)):
        yield "other exclusive groups"
    if set(old.resources) != set(new.resources):
        yield "other resources"
    for key in ("cost_range", "effect_range", "correlation"):
        if getattr(old, key) != getattr(new, key):
            yield f"changes the project's `{key}`"
    if set(old.scenarios) != set(new.scenarios):
        yield "changes the `scenarios`, which only `rank` uses"


def _measures(old: Project, new: Project) -> Iterator[str]:
    """Of the activities that both have. A measure that is left out is 0."""
    shared = old.activity_position.keys() & new.activity_position.keys()
    for name in old.measures | new.measures:
        was, now = ({p.activities[i].id: n for i, n in p.measures.get(name, {}).items()} for p in (old, new))
        if keys := [key for key in was | now if key in shared and was.get(key) != now.get(key)]:
            yield f"changes the measure {name} of {listed(keys, most=6)}"


def _shared_funds(project: Project, other: Project) -> list[str]:
    theirs = {fund.id for fund in other.funds}
    return [fund.id for fund in project.funds if fund.id in theirs]


def _entries(old: Project, new: Project, part: Literal["activities", "periods", "funds"]) -> Iterator[str]:
    before, after = ({entry.id: entry for entry in getattr(project, part)} for project in (old, new))
    found = {"adds": [key for key in after if key not in before], "removes": [k for k in before if k not in after]}
    alike = (old.resources, old.pooled, list(old.period_position)) == (
        new.resources,
        new.pooled,
        list(new.period_position),
    )
    periods = old.period_position.keys() & new.period_position.keys()
    for key, entry in after.items():
        if key in before and (before[key] != entry or not alike):
            was = _meaning(old, before[key], periods)
            for field, now in _meaning(new, entry, periods).items():
                if now != was[field] and (field != "priced_at" or (old.inflation and new.inflation)):
                    found.setdefault(f"changes `{field}` of", []).append(key)
    for edit, keys in found.items():
        if keys:
            noun = "" if part == "activities" else f"{part[:-1] if len(keys) == 1 else part} "
            yield f"{edit} {noun}{listed(keys, most=6)}"


def _meaning(project: Project, entry: Activity | Period | Fund, periods: set[str]) -> dict[str, object]:
    """By the keys of a project file. A list with an entry for each period is compared in these `periods` alone."""

    def by_resource(amounts: Amounts) -> object:
        return {resource: amount for resource, amount in zip(project.resources, amounts, strict=True) if amount}

    def by_period(figures: Sequence[object]) -> object:
        return {key: figures[project.period_position[key]] for key in periods}

    if isinstance(entry, Period):
        return entry._asdict() | {"budget": None if project.pooled else by_resource(entry.budget)}
    if isinstance(entry, Fund):
        members = None if entry.activities is None else set(entry.activities)
        return entry._asdict() | {"budget": by_period(entry.budget), "activities": members}
    return all_fields(entry) | {
        "effect": by_period(entry.effects) if entry.effects else entry.effect,
        "cost": list(map(by_resource, entry.costs)),
        "running": by_resource(entry.running) if entry.running else {},
        "requires": set(entry.requires),
        "after": set(entry.after),
        "funds": (set(entry.funds), dict(entry.draws)),
        **dict.fromkeys(("name", "profile", "effects", "draws", "measures")),
    }


def _limits(old: Project, new: Project) -> Iterator[str]:
    """A limit that counts the same things as before is the same limit, with other figures."""
    before, after = _by_scope(old), _by_scope(new)
    for scope, limits in (before | after).items():
        name = f'the limit "{name_of(limits[0])}"'
        if scope not in before or scope not in after:
            yield f"{'adds' if scope in after else 'removes'} {name}"
            continue
        for key in MEASURES:
            was, now = ({getattr(limit, key) for limit in side[scope]} - {None} for side in (before, after))
            if was != now:
                first, second = (listed(sorted(map(figure_text, figures))) or "none" for figures in (was, now))
                yield f"changes `{key}` of {name} from {first} to {second}"


def _by_scope(project: Project) -> dict[object, list[Limit]]:
    found: dict[object, list[Limit]] = {}
    for limit in project.limits:
        who, when = (None if ids is None else frozenset(ids) for ids in (limit.activities, limit.periods))
        scope = (who, limit.where, limit.each, when, limit.per, limit.measure, limit.resource or project.resources[0])
        found.setdefault(scope, []).append(limit)
    return found
