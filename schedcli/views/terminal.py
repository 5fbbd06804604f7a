"""Pieces that terminal views share. Text goes in as `Text`, so Rich never reads it as markup."""

from typing import IO

from rich import box
from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from schedcli.model.numbers import Number
from schedcli.views.document import Grid, shown
from schedcli.views.text import visible


class PlainConsole(Console):
    """A console that takes strings literally, and leaves a closed pipe to its caller."""

    def __init__(self, file: IO[str]) -> None:
        super().__init__(file=file, markup=False, emoji=False, highlight=False)

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError

    def show(self, renderable: RenderableType) -> None:
        """Print with no spaces at the ends of lines, as the output may be pasted. `Segments` are laid out already."""
        if not isinstance(renderable, Segments):
            renderable = joined(self.render_lines(renderable, pad=False))
        self.print(renderable, crop=False)


def joined(lines: list[list[Segment]]) -> Segments:
    return Segments([segment for each in lines for segment in (*_trimmed(each), Segment.line())])


def _trimmed(segments: list[Segment]) -> list[Segment]:
    while segments and not segments[-1].text.strip():
        segments.pop()
    return [*segments[:-1], *(Segment(last.text.rstrip(), last.style) for last in segments[-1:])]


def line(text: str, style: str = "") -> Text:
    return Text(visible(text), style, overflow="fold")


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
