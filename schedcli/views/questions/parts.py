"""What the questions' views share: the mark on an unproved figure, and how moves are shown."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table

from schedcli.analysis.goal_words import objective_title
from schedcli.analysis.intervals import Interval
from schedcli.analysis.moves import Move, Place, Run
from schedcli.model.numbers import Number
from schedcli.model.phrases import listed
from schedcli.model.project import Goal, Project
from schedcli.model.result import Result
from schedcli.views.document import Cell, Grid
from schedcli.views.json_text import (
    FLAG,
    SHARE,
    TEXT,
    list_of,
    one_of,
    record,
)
from schedcli.views.questions import intervals
from schedcli.views.result.data import STANDING
from schedcli.views.terminal import line, table
from schedcli.views.text import figure, share_text

LEGEND = "A figure marked ~ is the best found, and is not proved."
ONE_WAY = "The moves are the fewest found that do as well, as far as this search can tell. Others may do as well too."
NO_TIME_FOR_MOVES = "there was no time to tell which activities must move"
MOST_NAMES = 8

PLACES = list_of(record(period=TEXT, share=SHARE), "Empty if the activity gets no work.")
MOVES = list_of(record(activity=TEXT, change=one_of("leaves", "enters", "moves"), before=PLACES, after=PLACES))
MOVES_KNOWN = FLAG.about("False if there was no time to tell the moves that matter from the rest, so none is given.")
SOLVED = STANDING.within(lambda row: standing(row.result))
"""The fields of a row that has a `result`, or None in its place."""


class Standing(NamedTuple):
    status: str = "unknown"
    objective: Number | None = None
    bound: Number | None = None
    gap: Number | None = None


def marked(value: Number | None, proved: bool, text: Callable[[Number], str] = figure) -> str:
    return "" if value is None else f"{'' if proved else '~'}{text(value)}"


def yes_no(flag: bool) -> str:
    return "yes" if flag else "no"


def standing(result: Result | None) -> Standing:
    """A solve that the time limit left no room for is `unknown`, like any other that found nothing."""
    return Standing() if result is None else Standing(result.status, result.objective, result.bound, result.gap)


def notes(result: Result | None) -> tuple[str, ...]:
    return result.notes if result else ()


def objective_text(result: Result | None) -> str:
    """The objective, marked unless it is proved best, or else the status."""
    if result is None or result.objective is None:
        return "unknown" if result is None else result.status
    return marked(result.objective, result.status == "optimal")


def objective_header(goal: Goal) -> str:
    """For a column or an axis: `objective`, or `objective (least cost)`."""
    title = objective_title(goal)
    return title[0].lower() + title[1:]


def figures_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Iterable[int]) -> Table:
    """A table of text, in which the `right` columns are figures: set flush right, and the last to be folded."""
    made = table(Grid("", header, rows))
    for j in right:
        made.columns[j].justify = "right"
    return made


def legend(rows: Iterable[Sequence[str]], ranges: Iterable[Interval | None] = ()) -> Iterator[RenderableType]:
    if any(cell.startswith("~") for row in rows for cell in row):
        ranged = [intervals.LEGEND] if any(known and not known.exact for known in ranges) else []
        yield line(" ".join([LEGEND, *ranged, "A longer search may tell more."]), "yellow")


def indented(text: str) -> RenderableType:
    return Padding(line(text), (0, 0, 0, 2), expand=False)


def where(places: Sequence[Place]) -> str:
    """`2027`, or `2027 (40%), 2028 (60%)`, or for work that takes several periods `2027 to 2029`."""
    if isinstance(places, Run) and len(places) > 1:
        return f"{places[0].period} to {places[-1].period}"
    return ", ".join(period if share == 1 else f"{period} ({share_text(share)})" for period, share in places)


def dearest_first(moves: Sequence[Move], project: Project) -> Sequence[Move]:
    """For a list that may be cut short. A short one stays as it is, and an activity that is gone comes first."""
    if len(moves) <= MOST_NAMES:
        return moves
    cost = {activity.id: activity.cost[0] for activity in project.activities}
    return sorted(moves, key=lambda move: cost.get(move.activity, math.inf), reverse=True)


def move_lines(moves: Sequence[Move], *, all_rows: bool) -> list[str]:
    """A line for each of what leaves, enters and moves."""
    words = {
        "out": [move.activity for move in moves if move.change == "leaves"],
        "in": [f"{move.activity} in {where(move.after)}" for move in moves if move.change == "enters"],
        "moved": [f"{move.activity} {_shift(move)}" for move in moves if move.change == "moves"],
    }
    most = len(moves) if all_rows else MOST_NAMES
    return [f"{word}: {listed(items, '; ', '; ', most)}" for word, items in words.items() if items]


def _shift(move: Move) -> str:
    """Without the shares, which would drown the line. The table of moves has them."""
    if isinstance(move.after, Run) and move.before[0].period != move.after[0].period:
        return f"starts in {move.after[0].period}, not {move.before[0].period}"
    before, after = ("+".join(place.period for place in places) for places in (move.before, move.after))
    return "(other shares)" if before == after else f"from {before} to {after}"


def moves_grid(case: str, cases: Iterable[tuple[Cell, Sequence[Move]]]) -> Grid:
    """The moves of several cases, each under its label in a first column with the header `case`."""
    rows = [
        (label, move.activity, move.name, move.change, where(move.before) or None, where(move.after) or None)
        for label, moves in cases
        for move in moves
    ]
    return Grid("Moves", [case, "activity", "name", "change", "before", "after"], rows)


def ids(moves: Sequence[Move], change: str) -> str | None:
    """For a cell, which must stay short. The table of moves has them all."""
    return listed([move.activity for move in moves if move.change == change], "; ", "; ", 50) or None
