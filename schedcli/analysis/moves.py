"""What differs between two schedules, by activity id."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.model.work import Plan


class Place(NamedTuple):
    """A period in which an activity has work, and the share of it that is done there."""

    period: str
    share: Number


Places = tuple[Place, ...]


class Run(tuple[Place, ...]):
    """The places of an activity that takes several periods. They are told by their first and last, with no shares."""

    __slots__ = ()


class Move(NamedTuple):
    """An activity whose work differs. No places means that it is unfunded, or not in that project."""

    activity: str
    name: str | None
    before: Places
    after: Places

    @property
    def change(self) -> Literal["enters", "leaves", "moves"]:
        return "enters" if not self.before else "leaves" if not self.after else "moves"


def places(project: Project, plan: Plan) -> dict[str, Places]:
    """For each activity that gets any work. The plan must give each one's work in order of period."""
    found: dict[str, Places] = {}
    for i, k, share in plan:
        activity = project.activities[i]
        so_far = (*found.get(activity.id, ()), Place(project.periods[k].id, share))
        found[activity.id] = Run(so_far) if activity.profile else so_far
    return found


def moves(old: Result | None, new: Result | None) -> tuple[Move, ...]:
    """There are none unless both have a schedule."""
    if old is None or new is None or old.objective is None or new.objective is None:
        return ()
    return differences([old.project, new.project], places(old.project, old.plan), places(new.project, new.plan))


def differences(
    projects: Iterable[Project], before: Mapping[str, Places], after: Mapping[str, Places]
) -> tuple[Move, ...]:
    """Those that leave, enter and move, each in the projects' order."""
    names = {activity.id: activity.name for project in projects for activity in project.activities}
    found = [
        Move(key, name, before.get(key, ()), after.get(key, ()))
        for key, name in names.items()
        if before.get(key) != after.get(key)
    ]
    return tuple(sorted(found, key=lambda move: ("leaves", "enters", "moves").index(move.change)))
