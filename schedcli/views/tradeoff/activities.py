"""Which activities the plans of a trade-off agree on, and which are left to argue about."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from schedcli.analysis.tradeoff import Front
from schedcli.model.numbers import Number
from schedcli.model.project import COST, EFFECT, Activity
from schedcli.views.document import Cell, Grid
from schedcli.views.text import counted, figure

SOME, EVERY, NONE = "In only some plans", "In every plan", "In no plan"


class Groups:
    """The activities of each group, the dearest first."""

    def __init__(self, front: Front) -> None:
        self.front, activities = front, front.project.activities
        self._points: list[list[int]] = [[] for _ in activities]
        for number, point in enumerate(front.points, 1):
            for i in {part.activity for part in point.result.plan}:
                self._points[i].append(number)
        self.members: dict[str, list[int]] = {SOME: [], EVERY: [], NONE: []}
        for i in sorted(range(len(activities)), key=lambda i: -activities[i].cost[0]):
            count = len(self._points[i])
            self.members[EVERY if count == len(front.points) else SOME if count else NONE].append(i)

    def summary(self, group: str) -> str:
        """`In every plan: 12 activities, costing 340`."""
        members, project = self.members[group], self.front.project
        if not members:
            return f"{group}: none"
        cost = f"{figure(sum(project.activities[i].cost[0] for i in members))} {project.resources[0]}".strip()
        return f"{group}: {counted(len(members), 'activity', 'activities')}, costing {cost}"

    def grid(self, group: str, most: int | None = None) -> Grid:
        """The figures are each activity's own, before q."""
        activities, members = self.front.project.activities, self.members[group][:most]
        named = any(activities[i].name for i in members)
        figures = [COST, *(goal.name for goal in self.front.goals if goal.name != COST)]

        def cells(i: int) -> Iterator[Cell]:
            yield activities[i].id
            if named:
                yield activities[i].name
            yield from (_figure(activities[i], name) for name in figures)
            if group == SOME:
                yield runs(self._points[i])

        header = ["activity", *["name"] * named, *figures, *["in points"] * (group == SOME)]
        return Grid(group, header, [tuple(cells(i)) for i in members])


def _figure(activity: Activity, name: str) -> Number:
    return activity.cost[0] if name == COST else activity.effect if name == EFFECT else activity.measures.get(name, 0)


def runs(numbers: Sequence[int]) -> str:
    """`1 to 4, 7`. A dash would make a date of it in a spreadsheet."""
    spans = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{span[0]} to {span[-1]}" if len(span) > 2 else ", ".join(map(str, span)) for span in spans)
