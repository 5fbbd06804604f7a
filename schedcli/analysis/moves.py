"""What differs between two schedules, by activity id."""

from typing import Literal, NamedTuple

from schedcli.model.numbers import Number
from schedcli.model.result import Result


class Place(NamedTuple):
    period: str
    share: Number


class Move(NamedTuple):
    """An activity whose work differs. No places means that it is unfunded, or not in that project."""

    activity: str
    name: str | None
    before: tuple[Place, ...]
    after: tuple[Place, ...]

    @property
    def change(self) -> Literal["enters", "leaves", "moves"]:
        return "enters" if not self.before else "leaves" if not self.after else "moves"


def places(result: Result) -> dict[str, tuple[Place, ...]]:
    """For each activity that gets any work."""
    found: dict[str, tuple[Place, ...]] = {}
    for row in result.schedule:
        found[row.activity] = (*found.get(row.activity, ()), Place(row.period, row.share))
    return found


def moves(old: Result | None, new: Result | None) -> tuple[Move, ...]:
    """Those that leave, enter and move, each in the projects' order. There are none unless both have a schedule."""
    if old is None or new is None or old.objective is None or new.objective is None:
        return ()
    before, after = places(old), places(new)
    names = {activity.id: activity.name for result in (old, new) for activity in result.project.activities}
    found = [
        Move(key, name, before.get(key, ()), after.get(key, ()))
        for key, name in names.items()
        if before.get(key) != after.get(key)
    ]
    return tuple(sorted(found, key=lambda move: ("leaves", "enters", "moves").index(move.change)))
