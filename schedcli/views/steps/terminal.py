"""The working tables for a terminal. Brackets carry the marks, and colour only repeats them."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from rich.tree import Tree as Drawing

from schedcli.model.steps import Remark, Step, Tree
from schedcli.views.steps.layout import Chosen, Faint, StepTable, lay_out, listed
from schedcli.views.terminal import line

INDENT, GAP = 2, 2


def render_steps(steps: Iterable[Step], width: int) -> list[RenderableType]:
    """The steps under a heading for each period. A table that is wider than `width` goes on in a block below."""
    shown: list[RenderableType] = []
    period = None
    for step in steps:
        if shown:
            shown.append(Text())
        if step.period not in (None, period):
            period = step.period
            shown.append(line(f"Choosing for period {period}", "bold underline"))
        layout = lay_out(step)
        shown.append(line(layout.title, "" if isinstance(step, Remark) else "bold"))
        body = [_drawing(step)] if isinstance(step, Tree) else _tables(layout, width - INDENT)
        shown += [Padding(part, (0, 0, 0, INDENT), expand=False) for part in body]
        if layout.caption:
            shown.append(line(layout.caption))
    return shown


def _drawing(tree: Tree) -> RenderableType:
    """The halves of a pair are plain to see, and are not drawn."""
    path = [Drawing(line(listed(tree.nodes[0].activities)))]
    sizes = [len(tree.nodes[0].activities)]
    for depth, activities in tree.nodes[1:]:
        if depth == 1 or sizes[depth - 1] > 2:
            path[depth:] = [path[depth - 1].add(line(listed(activities)))]
            sizes[depth:] = [len(activities)]
    return path[0]


def _tables(layout: StepTable, width: int) -> Iterator[RenderableType]:
    if not layout.sideways:
        yield from [_table(layout.rows, left=(1, len(layout.rows[0]) - 1))] if layout.rows else []
        return
    label, *widths = (max(map(cell_len, column)) + GAP for column in zip(*layout.rows, strict=True))
    start = 0
    while start < len(widths):
        stop = start + 1
        while stop < len(widths) and label + sum(widths[start : stop + 1]) - GAP <= width:
            stop += 1
        if start:
            yield Text()
        yield _table([[row[0], *row[start + 1 : stop + 1]] for row in layout.rows], left=(0,))
        start = stop


def _table(rows: Sequence[Sequence[str]], left: Sequence[int]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="italic")
    for n, name in enumerate(rows[0]):
        table.add_column(_cell(name), justify="left" if n in left else "right", overflow="fold")
    for row in rows[1:]:
        table.add_row(*map(_cell, row))
    return table


def _cell(text: str) -> Text:
    return Text(str(text), "bold green" if isinstance(text, Chosen) else "dim" if isinstance(text, Faint) else "")
