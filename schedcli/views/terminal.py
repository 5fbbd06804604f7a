"""Pieces that terminal views share. Text goes in as `Text`, so Rich never reads it as markup."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any, cast

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.padding import Padding
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from schedcli.model.numbers import Number
from schedcli.views.document import Grid, shown
from schedcli.views.text import visible

_GAP, _LONGEST_WORD = 2, 20


class PlainConsole(Console):
    """A console that takes strings literally, and leaves a closed pipe to its caller."""

    def __init__(self, file: IO[str], **settings: Any) -> None:
        super().__init__(file=file, markup=False, emoji=False, highlight=False, **settings)

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError

    def show(self, renderables: Iterable[RenderableType]) -> None:
        """Print with no spaces at the ends of lines, as the output may be pasted. `Segments` are laid out already."""
        stream, options = iter(renderables), self.options
        while batch := list(islice(stream, 200)):
            self.print(Segments([segment for each in batch for segment in self._laid_out(each, options)]), crop=False)

    def _laid_out(self, renderable: RenderableType, options: ConsoleOptions) -> Iterable[Segment]:
        """Rich's layout takes a second for the lines of 1,000 periods, so those that need no wrapping go round it."""
        if isinstance(renderable, Segments):
            return renderable.segments
        if isinstance(renderable, Padding) and isinstance(renderable.renderable, Group) and not renderable.top:
            texts, room = renderable.renderable.renderables, options.max_width - renderable.left - renderable.right
            if all(isinstance(text, Text) and _fits(text, room) for text in texts):
                lines = [[Segment(" " * renderable.left), *self._line(cast(Text, text))] for text in texts]
                return joined(lines + [[]] * renderable.bottom).segments
        if isinstance(renderable, Text) and _fits(renderable, options.max_width):
            return joined([self._line(renderable)]).segments
        return joined(self.render_lines(renderable, options, pad=False)).segments

    def _line(self, text: Text) -> list[Segment]:
        return list(Segment.apply_style(text.render(self), None if text.spans else self.get_style(text.style)))


def _fits(text: Text, width: int) -> bool:
    return text.plain.isprintable() and text.cell_len <= width


def joined(lines: list[list[Segment]]) -> Segments:
    return Segments([segment for each in lines for segment in (*_trimmed(each), Segment.line())])


def _trimmed(segments: list[Segment]) -> list[Segment]:
    while segments and not segments[-1].text.strip():
        segments.pop()
    return [*segments[:-1], *(Segment(last.text.rstrip(), last.style) for last in segments[-1:])]


def line(text: str, style: str = "") -> Text:
    return Text(visible(text), style, overflow="fold")


def heading(title: str | None, setting: str, *more: str) -> list[Text]:
    return [*([line(title, "bold")] if title else []), line(setting, "dim"), *map(line, more), Text()]


def bar(value: Number, whole: Number, width: int, style: str = "cyan") -> Text:
    """Full only if `value` reaches `whole`, and empty only if it is zero or less."""
    filled = 0 if value <= 0 else width if value >= whole else max(1, value * width // whole)
    return Text.assemble(("█" * filled, style), ("░" * (width - filled), "dim"))


def table(grid: Grid) -> Table:
    """A cell that is too wide is folded, never cut."""
    made = _FittedTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, numeric in zip(grid.header, grid.numeric, strict=True):
        made.add_column(line(name), justify="right" if numeric else "left", overflow="fold")
    for row in grid.rows:
        made.add_row(*(Text(shown(cell)) for cell in row))
    return made


class _FittedTable(Table):
    """Rich would fold a figure between its digits, or crop it. Here only text is folded, between words if it can be.

    On a screen too narrow for that, each row becomes a heading and a phrase.
    """

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns = [[str(column.header), *map(str, column.cells)] for column in self.columns]
        widths = [max(map(cell_len, texts)) for texts in columns]
        least = [
            width if column.justify == "right" else min(_LONGEST_WORD, max(map(_longest_word, texts)))
            for column, texts, width in zip(self.columns, columns, widths, strict=True)
        ]
        room = options.max_width - _GAP * (len(columns) - 1)
        if sum(least) > room:
            yield from _stacked(columns)
            return
        widths = [min(width, room) for width in widths]
        while sum(widths) > room:
            widths[max((j for j in range(len(widths)) if widths[j] > least[j]), key=widths.__getitem__)] -= 1
        for column, width in zip(self.columns, widths, strict=True):
            column.width, column.min_width = width, None
        yield from super().__rich_console__(console, options)


def _longest_word(text: str) -> int:
    return max(map(cell_len, text.split()), default=0)


def _stacked(columns: list[list[str]]) -> Iterator[RenderableType]:
    header, *rows = zip(*columns, strict=True)
    for first, *rest in rows:
        cells = (f"{name} {text.strip()}".strip() for name, text in zip(header[1:], rest, strict=True) if text.strip())
        yield line(first.strip(), "bold")
        yield Padding(line(", ".join(cells)), (0, 0, 0, _GAP))
