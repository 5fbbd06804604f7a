"""The objective against the budgets: bars on a terminal, a chart on a page, a row for each scale in a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rich.console import RenderableType
from rich.text import Text

from schedcli.analysis.frontier import Frontier, Point
from schedcli.analysis.intervals import Interval
from schedcli.analysis.sharing import proved
from schedcli.model.numbers import Number
from schedcli.model.phrases import listed
from schedcli.model.project import Goal
from schedcli.views.document import Document, Grid
from schedcli.views.json_text import (
    AMOUNTS,
    FLAG,
    FORMAT,
    MAYBE_NUMBER,
    MAYBE_TEXT,
    NUMBER,
    TEXTS,
    list_of,
    record,
)
from schedcli.views.questions import intervals, parts
from schedcli.views.result.data import GOAL, READ
from schedcli.views.result.grids import per_resource
from schedcli.views.result.words import made_from, size_and_rules
from schedcli.views.terminal import bar, heading, line
from schedcli.views.text import figure
from schedcli.views.view import View

_POINT = record(
    scale=NUMBER,
    budget=AMOUNTS,
    **parts.SOLVED,
    gain=MAYBE_NUMBER.about(
        "How much better the objective is than at the point before, as found. Under least, a saving."
    ),
    gain_per_unit=MAYBE_NUMBER.about("For each unit added to the first resource."),
    gain_proved=FLAG,
    moves=parts.MOVES,
    gain_range=intervals.shape("the true gain"),
    gain_per_unit_range=intervals.shape("the true gain for each unit"),
    moves_known=parts.MOVES_KNOWN,
)
FRONTIER = record(
    format=FORMAT,
    name=MAYBE_TEXT.at("project.name"),
    **GOAL.within(lambda frontier: frontier.project.goal),
    read=READ,
    points=list_of(_POINT),
    may_fall=FLAG.about("A minimum is a percentage of the budgets, so more money can give a worse objective."),
    notes=TEXTS.at("project.notes"),
)


@dataclass(frozen=True)
class FrontierView(View):
    frontier: Frontier
    all_rows: bool = False

    def terminal(self, width: int) -> Iterator[RenderableType]:
        project, points = self.frontier.project, self.frontier.points
        yield from heading(self._title(), size_and_rules(project, project.rules()), *made_from(project))
        header = ["scale", *(name or "budget" for name in project.resources), "objective", "per unit"]
        rows = [
            [
                _percent(point.scale),
                *map(figure, point.budget),
                parts.objective_text(point.result),
                intervals.text(point.gain_per_unit_range),
            ]
            for point in points
        ]
        room = min(30, width - sum(max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)) - 2)
        values = [_objective(point) for point in points]
        ends: list[Number] = [0, *(value for value in values if value is not None)]
        low, high = min(ends), max(ends)
        bars = ["" if v is None or room < 5 else bar(v - low, high - low, room).plain for v in values]
        drawn = [[*row, cells] for row, cells in zip(rows, bars, strict=True)]
        table = parts.figures_table([*header, ""], drawn, right=range(len(header)))
        table.columns[-1].style = "cyan"
        yield table
        yield line(self._explanation(), "dim")
        yield from parts.legend(rows, (point.gain_per_unit_range for point in points))
        yield Text()
        for point in points:
            changes = [move for move in point.moves if self.all_rows or move.change != "moves"]
            if changes:
                yield line(f"At {_percent(point.scale)}", "bold")
                yield from map(
                    parts.indented, parts.move_lines(parts.dearest_first(changes, project), all_rows=self.all_rows)
                )
        yield from (Text(), *map(line, self._notes()), line(self._verdict(), "bold"))

    def json(self) -> str:
        return FRONTIER.text(self.frontier, self.frontier.project.resources)

    def grid(self) -> Grid:
        points = self.frontier.points
        header = ["percent", *per_resource("budget", self.frontier.project.resources), "status", "objective", "bound"]
        rows = [
            (
                point.scale * 100,
                *point.budget,
                *parts.standing(point.result)[:3],
                point.gain,
                point.gain_per_unit,
                None if point.gain is None else parts.yes_no(point.gain_proved),
                *intervals.cells(point.gain_range),
                *intervals.cells(point.gain_per_unit_range),
                parts.ids(point.moves, "enters"),
                parts.ids(point.moves, "leaves"),
            )
            for point in points
        ]
        header += ["gain", "gain per unit", "gain proved", *intervals.headers("gain"), *intervals.headers("per unit")]
        return Grid("Frontier", [*header, "enters", "leaves"], rows)

    def document(self) -> Document:
        points, as_found = self.frontier.points, ("gain", "gain per unit", "gain proved")
        grid = intervals.for_people(self.grid(), (point.gain_range for point in points), as_found)
        moves = parts.moves_grid("percent", ((point.scale * 100, point.moves) for point in points))
        lines = [self._verdict(), *made_from(self.frontier.project), self._explanation(), *self._notes()]
        return Document(self._title(), lines, [grid, moves])

    def html(self) -> str:
        from schedcli.views.page import page
        from schedcli.views.questions.frontier_charts import charts

        return page(self.document(), charts(self.frontier))

    @property
    def _goal(self) -> Goal:
        return self.frontier.project.goal

    def _title(self) -> str:
        name = self.frontier.project.name
        return f"{name}: what the budgets buy" if name else "What the budgets buy"

    def _explanation(self) -> str:
        project = self.frontier.project
        first, *others = project.resources
        gain = "gain" if self._goal.sense == "most" else f"fall in {self._goal.name}"
        if project.pooled:
            return f"Per unit: the {gain} since the row above, for each unit added to the funds, which all rise alike."
        if project.funds:
            others.append("the funds")
        rest = f", with {' and '.join(others)} rising too" if others else ""
        return f"Per unit: the {gain} since the row above, for each added unit of {first or 'budget'}{rest}."

    def _notes(self) -> Iterator[str]:
        yield from self.frontier.project.notes
        points = self.frontier.points
        unclear: dict[str, list[str]] = {}
        for point in points:
            if point.gain_range and point.gain_range.may_be_none:
                unclear.setdefault(intervals.untold(point.gain_range, _objective(point)), []).append(
                    _percent(point.scale)
                )
        yield from (f"At {listed(scales)}, the gain since the row above is {said}." for said, scales in unclear.items())
        if untold := [_percent(point.scale) for point in points if not point.moves_known]:
            yield f"At {listed(untold)}, {parts.NO_TIME_FOR_MOVES}."
        if any(point.moves and not point.gain_proved for point in points):
            yield parts.ONE_WAY
        if self.frontier.may_fall:
            worse = "lower" if self._goal.sense == "most" else "higher"
            yield (
                "A minimum that is a percentage rises with the budgets, "
                f"so more money can give a {worse} objective, or no schedule at all."
            )

    def _verdict(self) -> str:
        """What the first step above today's budgets buys, or else the last step."""
        points, objective = self.frontier.points, parts.objective_header(self._goal)
        steps = [(old, new, new.gain_range) for old, new in pairwise(points) if new.gain_range]
        if not steps:
            found = [point for point in points if _objective(point) is not None]
            if found:
                return f"At {_percent(found[0].scale)} the {objective} is {parts.objective_text(found[0].result)}."
            settled = all(proved(point.result) for point in points)
            return f"No schedule {'exists' if settled else 'was found'} at these budgets."
        old, new, gain = next((step for step in steps if step[1].scale > 1), steps[-1])
        going = f"from {_percent(old.scale)} to {_percent(new.scale)}"
        if gain.may_be_none:
            return f"The gain {going} is {intervals.untold(gain, _objective(new))}: it lies {intervals.in_words(gain)}."

        def size(known: Interval) -> str:
            return intervals.in_words(known.signed(-1) if known.most < 0 else known)

        unit, per_unit = self.frontier.project.resources[0] or "budget", new.gain_per_unit_range
        rate = "" if per_unit is None else f", or {size(per_unit)} for each unit of {unit}"
        falls = (gain.most < 0) == (self._goal.sense == "most")
        effect = f"takes {size(gain)} from" if falls else f"adds {size(gain)} to"
        return f"Going {going} {effect} the {objective}{rate}."


def _percent(scale: Number) -> str:
    return f"{figure(scale * 100)}%"


def _objective(point: Point) -> Number | None:
    return point.result.objective if point.result else None
