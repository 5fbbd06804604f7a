"""A small set of rules and budgets that cannot hold together."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from schedcli.model.phrases import amount, listed, named
from schedcli.model.project import Activity, Project
from schedcli.solvers.general.feasibility import Prober


class Rule(NamedTuple):
    """One thing that a project asks, under its key in the file."""

    key: Literal["required", "earliest", "latest", "requires", "after", "exclusive", "budget"]
    subject: str = ""
    """An activity's id or, for a budget, a period's."""
    other: str = ""
    """The activity that is needed."""
    position: int = 0
    """Of the exclusive group, or of the budget's resource."""

    def words(self, project: Project) -> str:
        if self.key == "budget":
            budget = project.periods[project.period_position[self.subject]].budget[self.position]
            return f"period {self.subject} has a budget of {amount(project, self.position, budget)}"
        if self.key == "exclusive":
            return f"{listed(project.exclusive[self.position])} are exclusive"
        activity = project.activities[project.activity_position[self.subject]]
        said = {
            "required": "is required" if activity.required else "is required (by require_all)",
            "earliest": f"cannot start before period {activity.earliest}",
            "latest": f"must end by period {activity.latest}",
            "requires": f"requires {named(self.other)}",
            "after": f"comes after {named(self.other)}",
        }
        return f"{named(self.subject)} {said[self.key]}"


def has_rules(project: Project) -> bool:
    """Whether it has any of a planner's rules."""
    return bool(project.exclusive) or any(
        a.required or a.earliest is not None or a.latest is not None or a.requires or a.after
        for a in project.activities
    )


def find_conflict(project: Project, prober: Prober) -> list[Rule]:
    """For a project that is proved infeasible, rules that are so by themselves.

    Rules are dropped, many at a time and then fewer, whenever the rest is still proved infeasible. If the prober's
    allowance lasts, none of those left can be spared. Budgets go first, as a conflict without them is plainer.
    An activity that is no longer needed goes with its rules, so the trials get cheaper.
    """
    core = _core(project)
    kept = list(_rules(core))

    def drop(rules: list[Rule]) -> bool:
        nonlocal core
        if prober.spent:
            return False
        rest = _core(without(core, rules))
        if prober.feasible(rest, rest.rules()) is not False:
            return False
        core = rest
        return True

    if drop([rule for rule in kept if rule.key == "budget"]):
        kept = [rule for rule in kept if rule.key != "budget"]
    size = len(kept)
    while size > 1:
        size = -(-size // 2)
        chunks = [kept[at : at + size] for at in range(0, len(kept), size)]
        kept = [rule for chunk in chunks if not drop(chunk) for rule in chunk]
        binding = set(_rules(core))
        kept = [rule for rule in kept if rule in binding]
    return kept


def without(project: Project, rules: Iterable[Rule]) -> Project:
    """A copy that does not ask these. A budget is dropped by making it enough for everything."""
    gone, demands = set(rules), project.rules().demands
    touched = {rule.subject for rule in gone}

    def freed(a: Activity) -> Activity:
        return a._replace(
            required=demands(a) and Rule("required", a.id) not in gone,
            earliest=None if Rule("earliest", a.id) in gone else a.earliest,
            latest=None if Rule("latest", a.id) in gone else a.latest,
            requires=tuple(other for other in a.requires if Rule("requires", a.id, other) not in gone),
            after=tuple(other for other in a.after if Rule("after", a.id, other) not in gone),
        )

    plenty = [sum(costs) for costs in zip(*(a.cost for a in project.activities), strict=True)]
    periods = tuple(
        p._replace(
            budget=tuple(plenty[r] if Rule("budget", p.id, "", r) in gone else had for r, had in enumerate(p.budget))
        )
        for p in project.periods
    )
    return replace(
        project,
        activities=tuple(freed(a) if project.require_all or a.id in touched else a for a in project.activities),
        periods=periods,
        require_all=False,
        exclusive=tuple(
            () if Rule("exclusive", position=g) in gone else ids for g, ids in enumerate(project.exclusive)
        ),
    )


def _core(project: Project) -> Project:
    """Only the activities that must be finished, and what they need: the rest can always be left out."""
    pending = list(filter(project.rules().demands, project.activities))
    names = {activity.id for activity in pending}
    for activity in pending:
        for name in (*activity.requires, *activity.after):
            if name not in names:
                names.add(name)
                pending.append(project.activities[project.activity_position[name]])
    return restricted(project, names)


def restricted(project: Project, names: set[str]) -> Project:
    """A copy with only these activities, which must include all that they need."""
    return replace(
        project,
        activities=tuple(activity for activity in project.activities if activity.id in names),
        exclusive=tuple(tuple(name for name in group if name in names) for group in project.exclusive),
    )


def _rules(project: Project) -> Iterator[Rule]:
    demands = project.rules().demands
    for a in project.activities:
        if demands(a):
            yield Rule("required", a.id)
        if a.earliest is not None:
            yield Rule("earliest", a.id)
        if a.latest is not None:
            yield Rule("latest", a.id)
        yield from (Rule("requires", a.id, other) for other in dict.fromkeys(a.requires))
        yield from (Rule("after", a.id, other) for other in dict.fromkeys(a.after))
    yield from (Rule("exclusive", position=g) for g, group in enumerate(project.exclusive) if len(group) > 1)
    yield from (Rule("budget", p.id, "", r) for r in range(len(project.resources)) for p in project.periods)
