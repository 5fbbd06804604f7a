"""A trade-off in every format: the curve, its steps, and the activities on which its plans differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.goal_words import better_than, outwards
from schedcli.analysis.tradeoff import Front, FrontPoint
from schedcli.model.numbers import TOLERANCE, Number, magnitude, ratio, relative_gap
from schedcli.model.phrases import listed
from schedcli.model.project import COST, Goal, with_goal
from schedcli.views.document import Cell, Document, Grid
from schedcli.views.questions import parts
from schedcli.views.result.grids import apart
from schedcli.views.result.words import made_from, size_and_rules
from schedcli.views.terminal import heading, line, table
from schedcli.views.text import counted, figure, percent, signed
from schedcli.views.tradeoff.activities import EVERY, NONE, SOME, Groups
from schedcli.views.tradeoff.chart import character_plot, plot_front
from schedcli.views.tradeoff.data import FRONT
from schedcli.views.view import View

MOST_ACTIVITIES = 15
"""On a terminal, of those that only some plans fund."""
_UNPROVED = "A point marked ~ is the best found. It is not proved that no plan beats it."
_HOW_TO_SAVE = "To see or save one plan, run this again with --point N."


class _Step(NamedTuple):
    """From one point to the next."""

    changes: tuple[Number, Number]
    rate: Number
    """How much of the first goal goes for each unit of the second."""


@dataclass(frozen=True)
class FrontView(View):
    front: Front
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        front = self.front
        yield from heading(self._title(), self._setting(), *made_from(front.project))
        if front.points:
            if len(front.points) > 2:
                yield from (*map(line, character_plot(front, width)), Text())
            yield self._points_table()
            yield from (line(text, "dim") for text in self._explanation())
            if not all(point.proved for point in front.points):
                yield line(_UNPROVED, "yellow")
            yield from (Text(), *self._activities(), Text())
        yield from map(line, [*self._ends(), *front.notes])
        if front.points:
            yield line(_HOW_TO_SAVE, "dim")
        yield line(self._verdict(), "bold")

    def json(self) -> str:
        return FRONT.text(self.front, self.front.project.resources)

    def grid(self) -> Grid:
        """Its headers are the same whatever is proved, so that a script can count on them."""
        standing = ["proved", "status", "bound", "gap"]
        a, b = apart([goal.name for goal in self.front.goals], ["point", *standing], "measure {}")
        header = ["point", a, b, f"{a} change", f"{b} change", f"{a} per {b}", *standing]
        rows: list[tuple[Cell, ...]] = [
            (
                number,
                *point.values,
                *((*step.changes, step.rate) if step else (None, None, None)),
                parts.yes_no(point.proved),
                point.result.status,
                point.result.bound,
                point.result.gap,
            )
            for number, point, step in self._rows()
        ]
        return Grid("Points", header, rows)

    def document(self) -> Document:
        front = self.front
        lines = [self._verdict(), self._setting(), *made_from(front.project)]
        if not front.points:
            return Document(self._title(), [*lines, *front.notes], [])
        groups, points = self._groups, self.grid()
        lines.insert(1, ". ".join(map(groups.summary, self._shown_groups())) + ".")
        if all(point.proved for point in front.points):
            points = points._replace(header=points.header[:-4], rows=[row[:-4] for row in points.rows])
        else:
            rows = [(*row[:-1], percent(p.result.gap or 0)) for row, p in zip(points.rows, front.points, strict=True)]
            points = points._replace(rows=rows)
            lines.append("A point that is not marked as proved is the best found, and another plan may beat it.")
        lines += [*self._explanation(), *self._ends(), *front.notes, _HOW_TO_SAVE]
        grids = [groups.grid(group) for group in self._shown_groups() if groups.members[group]]
        return Document(self._title(), lines, [points, *grids])

    def html(self) -> str:
        from schedcli.views.charts import chart
        from schedcli.views.page import page, require_html

        require_html()
        front, caption = self.front, "Each point is a plan. The line between two of them only guides the eye."
        if not all(point.proved for point in front.points):
            caption += " A hollow point is not proved, and the upright line from it ends at its bound."
        curve = [chart("The curve", lambda ax: plot_front(front, ax=ax), caption, wide_by=4.4)] if front.points else []
        return page(self.document(), curve)

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self.front)

    def _shown_groups(self) -> tuple[str, ...]:
        return (SOME, EVERY, NONE) if len(self.front.points) > 1 else (EVERY, NONE)

    def _rows(self) -> Iterator[tuple[int, FrontPoint, _Step | None]]:
        points = self.front.points
        steps = [None, *(_step(before, after) for before, after in pairwise(points))]
        return zip(range(1, len(points) + 1), points, steps, strict=False)

    def _points_table(self) -> RenderableType:
        (a, b), points = (goal.name for goal in self.front.goals), self.front.points
        gaps = any(point.result.status != "optimal" for point in points)
        header = ["point", a, b, *([f"{a} change", f"{b} change", "rate"] if len(points) > 1 else [])]
        rows = []
        for number, point, step in self._rows():
            moved = [*map(signed, step.changes), figure(step.rate)] if step else ["", "", ""]
            cells = [f"{'' if point.proved else '~'}{number}", *map(figure, point.values), *moved][: len(header)]
            rows.append([*cells, percent(point.result.gap or 0)] if gaps else cells)
        header += ["gap"] * gaps
        return parts.figures_table(header, rows, right=range(len(header)))

    def _activities(self) -> Iterator[RenderableType]:
        groups, activities = self._groups, self.front.project.activities
        for group in self._shown_groups():
            members = groups.members[group]
            yield line(groups.summary(group), "bold")
            if members and group == SOME:
                yield table(groups.grid(group, None if self.all_rows else MOST_ACTIVITIES))
                if not self.all_rows and len(members) > MOST_ACTIVITIES:
                    yield line(f"These are the {MOST_ACTIVITIES} dearest. --all-rows lists them all.", "dim")
                yield Text()
            elif members:
                most = len(members) if self.all_rows else parts.MOST_NAMES
                yield parts.indented(listed([activities[i].id for i in members], "; ", "; ", most))

    def _title(self) -> str:
        name, (a, b) = self.front.project.name, self.front.goals
        return f"{name}: {a} against {b}" if name else f"Trade-off: {a} against {b}"

    def _setting(self) -> str:
        project = with_goal(self.front.project, Goal())  # the title names the goals
        return size_and_rules(project, project.rules())

    def _explanation(self) -> Iterator[str]:
        front, (a, b) = self.front, self.front.goals
        if len(front.points) > 1:
            lost = "given up" if a.sense == "most" else "added"
            won = "gained" if b.sense == "most" else "saved" if b.name == COST else "avoided"
            yield f"Each change is from the row above. The rate is the {a.name} {lost} for each unit of {b.name} {won}."
        if any(period.q != 1 for period in front.project.periods):
            yield "The points' figures are weighted by q. The activities' own are not."
        if any(point.result.status != "optimal" for point in front.points):
            yield f"A point's gap and bound are for {a.name}, among the plans that do at least as well on {b.name}."

    def _ends(self) -> Iterator[str]:
        """What is known of each end that is not proved."""
        front = self.front
        for side, (goal, bound) in enumerate(zip(front.goals, front.bounds, strict=True) if front.points else ()):
            number = len(front.points) if side else 1
            unproved, reached = (
                f"Point {number} is not proved to have the {goal}",
                front.points[number - 1].values[side],
            )
            if bound is None:
                yield f"{unproved}: the search ended before it came to that."
            elif (gap := relative_gap(goal.sign * reached, goal.sign * bound)) > TOLERANCE:
                beyond = better_than(goal, figure(bound, outwards(goal)))
                yield f"{unproved}, but no plan has {beyond} (gap {percent(gap)})."

    def _verdict(self) -> str:
        front, points = self.front, self.front.points
        if not points:
            proved = front.status == "infeasible"
            return (
                "No schedule exists: proved infeasible." if proved else "No schedule was found, and none was ruled out."
            )
        if len(points) == 1:
            found = "Only one plan was found, and it is not proved that there are no others."
            return "One plan is proved best on both goals, so nothing need be given up." if front.complete else found
        (a, b), across = front.goals, _step(points[0], points[-1])
        ends = f"From the first to the last, {_moves(a, across.changes[0])} and {_moves(b, across.changes[1])}."
        count, proved_points = counted(len(points), "point"), sum(point.proved for point in points)
        if front.complete:
            return f"{count}, proved to be all that there are. {ends}"
        if proved_points == len(points):
            return f"{count}, each proved unbeaten; there may be others. {ends}"
        widest = max(point.result.gap or 0 for point in points)
        gap = f" (widest gap {percent(widest)})" if widest > TOLERANCE else ""
        return f"{count}, {proved_points or 'none'} of them proved unbeaten{gap}. {ends}"


def _step(before: FrontPoint, after: FrontPoint) -> _Step:
    a, b = (new - old for old, new in zip(before.values, after.values, strict=True))
    return _Step((a, b), magnitude(ratio(a, b)))


def _moves(goal: Goal, change: Number) -> str:
    return f"{goal.name} {'rises' if change > 0 else 'falls'} by {figure(magnitude(change))}"
