"""The decimal mark of a column such as 1,234 and 5,678, which does not show it."""

from collections.abc import Sequence

from schedcli.read.faults import ReadingChoice
from schedcli.read.formats import MARK_NAMES, read_column
from schedcli.read.tables.advice import money
from schedcli.read.tables.sample import Sample

_ENOUGH_THOUSANDS = 5
"""So many figures would not all have just three decimals, in a column whose other figures have none."""


def evident_mark(cells: Sequence[str], sample: Sample, width: int) -> str | None:
    """The one that the table's other columns prove, or under which these cells are whole numbers of every size."""
    texts = ([cell for cell in sample.filled(j) if type(cell) is str] for j in range(width) if sample.is_numeric(j))
    marks = {read_column(column, table=True).mark for column in texts} - {None}
    if len(marks) == 1:
        return marks.pop()
    grouped = [cell for cell in cells if "," in cell or "." in cell]
    has_small = any(cell.strip().isdigit() and cell.strip("0 ") for cell in cells)
    if not marks and has_small and len(set(grouped)) >= _ENOUGH_THOUSANDS:
        return "." if "," in grouped[0] else ","
    return None


def mark_choices(cells: Sequence[str], sample: Sample) -> list[ReadingChoice]:
    sums = {mark: sum(filter(None, sample.read(cells, mark))) for mark in MARK_NAMES}
    return [
        ReadingChoice({"decimal": mark}, f"a {name}: {money(sums[mark])} in all") for mark, name in MARK_NAMES.items()
    ]
