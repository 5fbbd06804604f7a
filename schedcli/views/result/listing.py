"""Activities in columns that line up from one period to the next.

Rich's own table measures and wraps every cell, which takes minutes for a long plan. These rows are laid out directly.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len, chop_cells
from rich.segment import Segment, Segments
from rich.style import Style

from schedcli.views.text import aligned, visible

INDENT = 2
_GAP = 2
_LEAST_LABEL = 18
"""With less room than this for names, the figures go on a line below them."""
_BOLD, _DIM, _END = Style(bold=True), Style(dim=True), Segment.line()


class Row(NamedTuple):
    id: str
    """Empty for a row that is not an activity, whose `name` then starts at the margin."""
    name: str | None
    cells: Sequence[str]


class Section(NamedTuple):
    title: str
    rows: Sequence[Row]
    left_out: int = 0


class Listing:
    """Column widths for all the sections together. Nothing is ever cut: what is too long is wrapped.

    An empty cell shows as `blank`, which leads the eye along a row that has many of them.
    """

    def __init__(self, sections: Sequence[Section], headers: Sequence[str], width: int, blank: str = "") -> None:
        rows = [row for section in sections for row in section.rows]
        self.width, self.blank = max(width, 2 * INDENT + 4), blank
        self.headers = [visible(header) for header in headers]
        columns = [aligned([row.cells[j] or blank for row in rows]) for j in range(len(headers))]
        self.figures = dict(zip(map(id, rows), zip(*columns, strict=True), strict=True))
        self.widths = [max([cell_len(h), *map(len, column)]) for h, column in zip(self.headers, columns, strict=True)]

        room = self.width - INDENT - sum(self.widths) - _GAP * len(self.widths)
        ids = max((cell_len(visible(row.id)) for row in rows), default=0)
        names = max((cell_len(_name(row)) for row in rows), default=0)
        wanted = ids + _GAP + names if names else ids
        self.spare = room - wanted
        """Below zero, some names are wrapped."""
        self.stacked = room < min(wanted, _LEAST_LABEL)
        self.id_width = ids + _GAP if names and (wanted <= room or ids + _GAP <= room * 0.45) else 0
        """Zero if ids have no column of their own."""
        if names and not self.id_width:
            wanted += 1
        self.label_width = min(room, max(wanted, 30, *(cell_len(visible(section.title)) for section in sections)))

    def render(self, section: Section) -> Segments:
        segments = list(self._heading(visible(section.title)))
        for row in section.rows:
            segments += self._stacked(row) if self.stacked else self._in_columns(row)
        if section.left_out or not section.rows:
            said = f"... and {section.left_out:,} more" if section.left_out else "nothing is funded"
            segments += [Segment(" " * INDENT + said, _DIM), _END]
        return Segments(segments)

    def render_totals(self, section: Section) -> Segments:
        """Under a rule, with no heading."""
        length = self.width - INDENT if self.stacked else self.label_width + len(self._cells(self.headers))
        segments = [Segment(" " * INDENT + "─" * min(length, self.width - INDENT), _DIM), _END]
        for row in section.rows:
            segments += self._stacked(row) if self.stacked else self._in_columns(row)
        return Segments(segments)

    def _heading(self, title: str) -> Iterator[Segment]:
        room = self.width if self.stacked else INDENT + self.label_width
        *first, last = _wrapped(title, room)
        for text in first:
            yield from (Segment(text, _BOLD), _END)
        rule = (" " + "─" * room)[: room - cell_len(last)]
        yield from (
            Segment(last, _BOLD),
            Segment(rule + ("" if self.stacked else self._cells(self.headers)), _DIM),
            _END,
        )

    def _in_columns(self, row: Row) -> Iterator[Segment]:
        id_width = self.id_width if row.id else 0
        room = self.label_width - id_width
        first, *rest = _wrapped(_name(row) if id_width else _label(row), room)
        yield Segment(" " * INDENT + _padded(visible(row.id) if id_width else "", id_width), _DIM)
        yield Segment((_padded(first, room) + self._cells(self.figures[id(row)])).rstrip() + "\n")
        for text in rest:
            yield Segment(" " * (INDENT + id_width) + text + "\n")

    def _stacked(self, row: Row) -> Iterator[Segment]:
        cells = zip(self.headers, self.figures[id(row)], strict=True)
        figures = ", ".join(
            f"{header} {text.strip()}" for header, text in cells if text.strip() not in ("", self.blank)
        )
        for text in _wrapped(_label(row), self.width - INDENT):
            yield Segment(" " * INDENT + text + "\n")
        for text in _wrapped(figures, self.width - 2 * INDENT):
            yield from (Segment(" " * 2 * INDENT + text, _DIM), _END)

    def _cells(self, cells: Sequence[str]) -> str:
        return "".join(" " * (_GAP + w - cell_len(text)) + text for text, w in zip(cells, self.widths, strict=True))


def _name(row: Row) -> str:
    return visible(row.name) if row.name and row.name != row.id else ""


def _label(row: Row) -> str:
    return f"{_name(row)} ({visible(row.id)})" if _name(row) and row.id else _name(row) or visible(row.id)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - cell_len(text))


def _wrapped(text: str, width: int) -> list[str]:
    """By the cells that characters fill, which `textwrap` does not know."""
    if cell_len(text) <= width:
        return [text]
    lines: list[str] = []
    for word in text.split():
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += " " + word
        else:
            lines += chop_cells(word, max(2, width))
    return lines or [""]
