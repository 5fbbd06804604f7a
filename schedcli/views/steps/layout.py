"""Each working table as rows of text, laid out as in the paper. What is chosen stands in [brackets]."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from schedcli.model.steps import Cross, Curve, Option, Options, Ranked, Ranking, Step, Sums, Tree
from schedcli.views.document import Grid
from schedcli.views.text import as_in_the_paper, figure, visible

LONGEST, NEAR = 100, 5
"""A ranking or a curve with more entries than LONGEST shows only those NEAR its ends and its cuts."""

Entry = TypeVar("Entry")


class Chosen(str):
    """The text of a cell on the way back."""


class Faint(str):
    """The text of a cell that is outside the limits."""


class StepTable(NamedTuple):
    """The first row names the columns. In a `sideways` table, the first column names the rows too."""

    title: str
    rows: Sequence[Sequence[str]] = ()
    caption: str = ""
    sideways: bool = False


def step_grids(steps: Iterable[Step]) -> list[Grid]:
    """A table of plain text for each step."""
    grids = []
    for step in steps:
        title, rows, caption, _ = lay_out(step)
        if not rows:
            title, rows = "Note", [["remark"], [title]]
        if step.period is not None:
            title = f"Period {visible(step.period)}: {title}"
        grids.append(Grid(f"{title}. {caption}" if caption else title, rows[0], rows[1:]))
    return grids


def lay_out(step: Step) -> StepTable:
    title = visible(step.title)
    match step:
        case Ranking():
            return _ranking(title, step)
        case Tree():
            return StepTable(
                title, [["depth", "activities"], *([str(depth), listed(ids)] for depth, ids in step.nodes)]
            )
        case Options():
            return _options(title, step)
        case Cross():
            return _cross(title, step)
        case Curve():
            return _curve(title, step)
        case Sums():
            return _sums(title, step)
    return StepTable(title)


def listed(ids: Iterable[str]) -> str:
    return ", ".join(map(visible, ids))


def _marked(text: str, chosen: bool) -> str:
    return Chosen(f"[{text}]") if chosen else text


def _variables(ids: Sequence[str]) -> str:
    """The paper's x1x2, where the ids are as short as its own."""
    return "".join(f"x{name}" for name in ids) if ids and all(len(n) < 3 and n.isdecimal() for n in ids) else "taken"


def _abridged(
    entries: Sequence[Entry], cuts: Iterable[int], show: Callable[[int, Entry], list[str]], width: int
) -> tuple[list[list[str]], str]:
    """A line of `width` cells for each entry that is shown, and a caption if some are not."""
    count = len(entries)
    shown: Iterable[int] = range(count)
    if count > LONGEST:
        near = {n for cut in (0, *cuts, count) for n in range(max(0, cut - NEAR), min(count, cut + NEAR))}
        shown = sorted(near)
    lines, due, seen = [], 0, 0
    for n in shown:
        if n > due:
            lines.append(["..."] * width)
        lines.append(show(n, entries[n]))
        due, seen = n + 1, seen + 1
    return lines, f"{count - seen:,} of {count:,} entries are left out here; --json has them all." * (seen < count)


def _ranking(title: str, step: Ranking) -> StepTable:
    share_text = as_in_the_paper(share for row in step.rows for _, share in row.placed)

    def show(n: int, row: Ranked) -> list[str]:
        where = ", ".join(visible(k) + (f" ({share_text(share)})" if share != 1 else "") for k, share in row.placed)
        efficiency = "free" if row.efficiency is None else figure(row.efficiency)
        return [f"{n + 1:,}", visible(row.activity), figure(row.effect), figure(row.cost), efficiency, where or "–"]

    periods = [row.placed[0].period if row.placed else None for row in step.rows]
    first_in = {period: n for n, period in reversed(list(enumerate(periods)))}
    header = ["rank", "activity", "effect", "cost", "effect/cost", "period"]
    lines, caption = _abridged(step.rows, first_in.values(), show, len(header))
    return StepTable(title, [header, *lines], caption)


def _options(title: str, step: Options) -> StepTable:
    columns = [
        [_marked(text, n == step.chosen) for text in (str(n), picks or "–", figure(effect), figure(cost))]
        for n, (picks, effect, cost) in enumerate(step.options)
    ]
    names = ["option", _variables(step.activities), "effect", "cost"]
    named = names[1] != "taken" or listed(step.activities) in title or not step.activities
    caption = "" if named else f"The digits stand for {listed(step.activities)}."
    return StepTable(title, list(zip(names, *columns, strict=True)), caption, sideways=True)


def _cross(title: str, step: Cross) -> StepTable:
    """Rows go upwards, as in the paper."""
    row, column = step.chosen or (None, None)
    lines = [["option", *(_marked(str(c), c == column) for c in range(len(step.columns)))]]
    for r, cells in reversed(list(enumerate(step.cells))):
        line = [_marked(str(r), r == row)]
        for c, cell in enumerate(cells):
            text = "–" if cell is None else f"{figure(cell.effect)}; {figure(cell.cost)}"
            within = cell is not None and step.low <= cell.cost <= step.high
            line.append(_marked(text, (r, c) == step.chosen) if within else Faint(text))
        lines.append(line)

    low, high = figure(step.low), figure(step.high)
    limits = f"exactly {high}" if step.low == step.high else f"from {low} to {high}" if step.low else f"at most {high}"
    if row is None or column is None:
        caption = (
            f"No cell costs {limits}."
            if step.low <= step.high
            else f"No cell can cost both at least {low} and at most {high}."
        )
    else:
        down, across = _taken(step.row_activities, step.rows[row]), _taken(step.column_activities, step.columns[column])
        caption = f"The best cell that costs {limits} is marked. "
        caption += f"The way back: row {row} takes {down}; column {column} takes {across}."
    title += f" of effect; cost. Rows: {listed(step.row_activities)}. Columns: {listed(step.column_activities)}"
    return StepTable(title, lines, caption, sideways=True)


def _taken(ids: Sequence[str], option: Option) -> str:
    return listed(name for name, pick in zip(ids, option.picks, strict=True) if pick == "1") or "nothing"


def _curve(title: str, step: Curve) -> StepTable:
    columns, caption = _abridged(step.points, (), lambda n, point: [f"{n:,}", *map(figure, point)], 3)
    return StepTable(title, list(zip(["corner", "effect", "cost"], *columns, strict=True)), caption, sideways=True)


def _sums(title: str, step: Sums) -> StepTable:
    columns = [
        [_marked(figure(value), n == step.chosen) for value in (row.spend, row.whole, row.divisible, row.total)]
        for n, row in enumerate(step.rows)
    ]
    return StepTable(title, list(zip(["Y", "A1", "A2", "sum"], *columns, strict=True)), sideways=True)
