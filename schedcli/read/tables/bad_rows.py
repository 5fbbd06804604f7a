"""Whether it is safe to advise that a table's bad rows be skipped."""

from collections.abc import Sequence

from schedcli.model.errors import Problem
from schedcli.read.faults import Fault, Kind, ReadingChoice
from schedcli.read.tables.advice import money, of_rows
from schedcli.read.tables.cells import Cells
from schedcli.read.tables.columns import Columns
from schedcli.read.tables.figures import Figures
from schedcli.read.tables.years import year_of

_FEW_ROWS, _LITTLE_MONEY = 4, 20
"""One part in so many of the rows, and of the money, may be skipped on advice that nobody has read."""
_HIDE_MONEY = (
    Kind.GARBLED,
    Kind.FORMULA,
    Kind.MERGED_CELL,
    Kind.WRONG_TOTAL,
    Kind.CUT_NUMBER,
    Kind.TOO_MANY_CELLS,
    Kind.TOO_FEW_CELLS,
)
"""The faults behind which any amount may lie."""


def flaw_of(cell: str) -> Kind:
    """Why a cell is no figure."""
    text = cell.strip()
    if not text:
        return Kind.EMPTY
    if text.startswith(("#", "=")):
        return Kind.FORMULA
    if year_of(text, dates=True):
        return Kind.DATE
    return Kind.GARBLED if any(map(str.isdigit, text)) else Kind.WORDS


def negatives(cells: Cells) -> list[Fault]:
    """The faults that `income` would mend."""
    return [fault for fault in cells.problems if isinstance(fault, Fault) and fault.kind is Kind.NEGATIVE]


def is_safe_to_skip(cells: Cells, costs: Sequence[int]) -> bool:
    """If few rows are lost, and they are known to hold little. A negative amount may be income, and no fault."""
    lost = _lost(cells, costs)
    is_little = sum(map(abs, lost)) * _LITTLE_MONEY <= sum(map(abs, costs))
    is_known = not any(fault.kind in _HIDE_MONEY for fault in cells.spoiled)
    return is_known and is_little and not negatives(cells) and len(lost) <= max(1, len(costs) // _FEW_ROWS)


def asking_to_skip(figures: Figures, columns: Columns, costs: Sequence[int]) -> list[Problem]:
    """The table's problems, with a bad row's as a question. If most rows are bad, the column may be wrong."""
    cells, key = figures.cells, columns.cost_keys[0]
    lost = _lost(cells, costs)
    outcome = of_rows(len(costs) - len(lost), figures.number(key, sum(costs) - sum(lost)))
    if lost:
        outcome += f", without {len(lost):,} whose readable costs come to {money(figures.number(key, sum(lost)))}"
    choices = [ReadingChoice({"skip_bad_rows": True}, outcome)] if len(lost) < len(costs) else []
    if below_zero := negatives(cells):
        everything = of_rows(len(costs), figures.number(key, sum(costs)))
        choices.insert(
            0, ReadingChoice({"income": True}, f"{everything}, where a negative amount is money that comes in")
        )
    if any(fault.kind is Kind.NO_ID for fault in cells.spoiled):
        choices.append(ReadingChoice({"columns": {"id": ""}}, "rows that need no ids of their own"))
    if 2 * len(lost) > len(costs) and columns.layout.settled.isdisjoint((key, "year")):
        choices += columns.other_cost_choices()
    faults = [fault for fault in cells.problems if isinstance(fault, Fault) and fault in cells.spoiled]
    kind = (below_zero or faults)[-1].kind
    asked = next(fault for fault in faults if fault.kind is kind)  # a row's later faults of a kind are not shown
    return [asked.asking(choices) if problem is asked else problem for problem in cells.problems]


def _lost(cells: Cells, costs: Sequence[int]) -> list[int]:
    unsound = {fault.line for fault in cells.spoiled}
    return [cost for cost, line in zip(costs, cells.lines, strict=True) if line in unsound]
