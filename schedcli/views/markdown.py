"""GitHub-flavoured Markdown in which no name becomes a link, a tag, a formula or a column."""

import re
from collections.abc import Iterable

from schedcli.views.document import Document, Grid, shown
from schedcli.views.text import visible

_MARKUP = re.compile(r"[\\`*\[\]<>|$&~#]|(?<![^\W_])_|_(?![^\W_])")
_LIST_START = re.compile(r"^(\d*)([-+.)])(?= )")


def markdown_text(document: Document) -> str:
    blocks = [f"# {escaped(document.title)}"]
    blocks += [_LIST_START.sub(r"\1\\\2", escaped(line.strip())) for line in document.lines]
    for grid in document.grids:
        if grid.rows:
            blocks += [f"## {escaped(grid.title)}", markdown_table(grid)]
    return "\n\n".join(blocks) + "\n"


def markdown_table(grid: Grid) -> str:
    lines = [_line(map(escaped, grid.header)), _line("---:" if right else "---" for right in grid.numeric)]
    lines += [
        _line(escaped(cell) if isinstance(cell, str) else shown(cell) for cell in row)
        for row in (*grid.rows, *grid.totals)
    ]
    return "\n".join(lines)


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", visible(text))


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
