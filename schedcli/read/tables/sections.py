"""Where a table ends: at a second table below it. Its header may also come again, as on each printed page."""

import re
from collections.abc import Sequence
from itertools import pairwise

from schedcli.model.faults import listed
from schedcli.read.faults import OnNote, ReadingChoice, question
from schedcli.read.formats import DASHES, looks_numeric
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.grid import FOUND, CellGrid, Fit
from schedcli.read.tables.sample import is_placeholder
from schedcli.read.tables.years import year_of
from schedcli.read.words import plain

_DIGIT = re.compile(r"\d")
_MOST_SHOWN = 12


def one_table(grid: CellGrid, rows: list[Row], fit: Fit, on_note: OnNote, *, bounded: bool) -> CellGrid:
    """The grid without repeats of the header. If the user has `bounded` them, only a plain header starts a table."""
    headers = {_words(row) for row in grid.header_rows}
    first = next(j for j, cell in enumerate(grid.header[1]) if cell.strip())
    telltales = {cell for row in grid.header_rows for cell in row if cell.strip()}
    last = len(grid.header[1]) - 1
    repeats, starts = [], []
    previous_line, previous = grid.header[0], grid.header[1]
    for i, (line, row) in enumerate(rows):
        set_apart = line > previous_line + 1 or previous.count("") + 1 >= len(previous) > 0
        previous_line, previous = line, row
        alike = len(row) > first and (row[first] in telltales or row[last if last < len(row) else -1] in telltales)
        if not (set_apart or alike) and (row[-1][-1:].isdecimal() or _DIGIT.search("".join(row))):
            continue
        if not _is_words(row):
            continue
        if _is_repeat(_words(row), headers):
            repeats.append(i)
        elif 0 < i < len(rows) - 1 and _heads(row, rows[i + 1][1], fit, loosely=set_apart and not bounded):
            starts.append(i)
    if starts:
        raise _several_tables(grid, rows, starts)
    if not repeats:
        return grid._replace(rows=rows)
    times = "" if len(repeats) == 1 else f", here and {len(repeats) - 1:,} more time(s)"
    on_note(f"{grid.file}:{rows[repeats[0]][0]}: skipped a repeat of the header{times}")
    skipped = set(repeats)
    return grid._replace(rows=[row for i, row in enumerate(rows) if i not in skipped], header_repeats=len(repeats))


def _words(row: Sequence[str]) -> tuple[str, ...]:
    words = list(map(plain, row))
    while words and not words[-1]:
        words.pop()
    return tuple(words)


def _is_words(row: Sequence[str]) -> bool:
    """Whether it has several cells, and no figure but years."""
    cells = list(filter(str.strip, row))
    return len(cells) > 1 and not any(looks_numeric(cell) and not year_of(cell) for cell in reversed(cells))


def _is_repeat(words: tuple[str, ...], headers: set[tuple[str, ...]]) -> bool:
    """A section may put its own name in the first cell."""
    return words in headers or (len(words) > 2 and any(words[1:] == header[1:] for header in headers))


def _heads(row: Sequence[str], below: Sequence[str], fit: Fit, *, loosely: bool) -> bool:
    """Whether a row of words is the header of the row below it, and not an activity that lacks its figures."""
    figures = [j for j, cell in enumerate(below) if looks_numeric(cell)]
    if not figures or any(j >= len(row) or not row[j].strip() for j in figures):
        return False
    if any(is_placeholder(row[j]) or row[j].strip() in DASHES for j in figures):
        return False
    years = [year.number for j in figures if (year := year_of(row[j]))]
    if any(later != year + 1 for year, later in pairwise(years)):
        return False
    in_words = not all(looks_numeric(row[j]) for j in figures)
    return (fit(row) >= FOUND and (in_words or len(years) > 1)) or (loosely and in_words and not years)


def _several_tables(grid: CellGrid, rows: list[Row], starts: list[int]) -> Exception:
    spans, top = [], grid.header[0] - len(grid.header_rows) + 1
    for header, begin, stop in zip(
        [(top, grid.header[1]), *(rows[i] for i in starts)], [0, *starts], [*starts, len(rows)], strict=True
    ):
        while stop > begin + 1 and sum(map(bool, map(str.strip, rows[stop - 1][1]))) == 1:  # the next one's title
            stop -= 1
        spans.append((header[0], rows[stop - 1][0], [cell.strip() for cell in header[1] if cell.strip()]))
    choices = [
        ReadingChoice({"rows": (first, last)}, f"the one headed {listed(cells, 4)}") for first, last, cells in spans
    ]
    line = spans[1][0]
    more = f" of the {len(spans):,}" if len(spans) > _MOST_SHOWN else ""
    message = f"row {line} starts another table, with other columns, and only one{more} can be read"
    return question(message, choices[:_MOST_SHOWN], grid.file, line)
