"""Pieces that terminal views share. Text goes in as `Text`, so Rich never reads it as markup."""

from collections.abc import Iterable
from typing import IO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schedcli.model.numbers import Number
from schedcli.views.document import Grid, shown
from schedcli.views.text import visible

_MEASURE = Console(width=80)


class PlainConsole(Console):
    """A console that takes strings literally, and leaves a closed pipe to its caller."""

    def __init__(self, file: IO[str]) -> None:
        super().__init__(file=file, markup=False, emoji=False, highlight=False)

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def line(text: str, style: str = "") -> Text:
    return Text(visible(text), style, overflow="fold")


def indented(paragraphs: Iterable[Text], indent: int, width: int) -> Text:
    """Unlike Rich's padding, this leaves no spaces at the ends of lines to be pasted."""
    lines = [part for text in paragraphs for part in text.wrap(_MEASURE, max(2, width - indent), overflow="fold")]
    for part in lines:
        part.rstrip()
    return Text("\n").join(Text(" " * indent) + part if part else part for part in lines)


def bar(value: Number, whole: Number, width: int, style: str = "cyan") -> Text:
    """Full only if `value` reaches `whole`, and empty only if it is zero or less."""
    filled = 0 if value <= 0 else width if value >= whole else max(1, value * width // whole)
    return Text.assemble(("█" * filled, style), ("░" * (width - filled), "dim"))


def table(grid: Grid) -> Table:
    """A cell that is too wide is folded, never cut."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, numeric in zip(grid.header, grid.numeric, strict=True):
        made.add_column(line(name), justify="right" if numeric else "left", overflow="fold")
    for row in grid.rows:
        made.add_row(*(Text(shown(cell)) for cell in row))
    return made
