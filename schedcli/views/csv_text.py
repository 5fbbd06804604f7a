"""CSV whose text stays text, in a spreadsheet and on a terminal. The reader of plans undoes both guards."""

import csv
import io
import re

from schedcli.model.numbers import to_text
from schedcli.views.document import Cell, Grid
from schedcli.views.text import HIDDEN, escape_code

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "'")
_SPELLED = re.compile(f"[\x00-\x08\x0b-\x1f{HIDDEN}]" + r"|\\(?=x[0-9a-f]{2}|u[0-9a-f]{4})")


def csv_text(grid: Grid) -> str:
    """Numbers are exact, with a decimal point and no thousands separator."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, grid.header))
    writer.writerows(map(_cell, row) for row in grid.rows)
    return text.getvalue()


def cell_text(text: str) -> str:
    r"""Control characters as `\x1b`, but for tabs and line breaks. A backslash that would read so is `\x5c`."""
    return text if text.isprintable() and "\\" not in text else _SPELLED.sub(escape_code, text)


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" + cell_text(cell) if cell.startswith(_FORMULA_STARTS) else cell_text(cell)
    return "" if cell is None else to_text(cell)
