"""Which rows the conditions of `where` keep."""

import operator
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from schedcli.model.faults import listed, nearest, quoted, suggestion
from schedcli.model.values import exact
from schedcli.read.faults import Refusal, refusal
from schedcli.read.formats import DASHES, narrow, read_column
from schedcli.read.tables.cells import Cells
from schedcli.read.tables.years import year_of
from schedcli.read.words import tidy

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Condition(NamedTuple):
    key: str
    """Of its column."""
    operator: str
    values: Sequence[str]
    """With `=`, a cell must be one of them. With any other operator, it must pass against each."""


def chosen_rows(cells: Cells, conditions: Sequence[Condition], decimal: str | None) -> list[bool]:
    """For each row, whether it meets every condition."""
    kept = [True] * len(cells.lines)
    for condition in sorted(conditions, key=lambda each: each.operator in _COMPARISONS):
        column = cells.columns[condition.key]
        if condition.operator in _COMPARISONS:
            passing = _compared(cells, condition, [cell for cell, k in zip(column, kept, strict=True) if k], decimal)
        else:
            passing = _matching(cells, condition)
        kept = [k and cell in passing for k, cell in zip(kept, column, strict=True)]
    if not any(kept):
        raise _refusal(cells, "no row meets all these conditions; loosen them, or give fewer")
    return kept


def _matching(cells: Cells, condition: Condition) -> set[str]:
    """A value that no row has is likely a slip. But there may rightly be nothing to leave out."""
    found = {cell: _loosely(cell) for cell in dict.fromkeys(cells.columns[condition.key])}
    known, header = dict.fromkeys(filter(None, map(str.strip, found))), cells.header(condition.key)
    for value in condition.values:
        if _loosely(value) in found.values():
            continue
        missing = f"no row has {quoted(value)} under {quoted(header)}"
        if value.startswith(("<", ">", "!=")):
            raise _refusal(cells, f"{missing}; to compare, write the condition as {quoted(header + value)}")
        if condition.operator == "=" or nearest(value, known):
            raise _refusal(cells, f"{missing}; {suggestion(value, known, f'its values are {listed(known)}')}")
        cells.notes.append(f"{cells.grid.file}: {missing}, so --where left none out for that")
    wanted = set(map(_loosely, condition.values))
    return {cell for cell, value in found.items() if (value in wanted) == (condition.operator == "=")}


def _compared(cells: Cells, condition: Condition, column: Sequence[str], decimal: str | None) -> set[str]:
    """An empty cell meets no comparison. Any other that cannot be compared is refused."""
    header, compare = quoted(cells.header(condition.key)), _COMPARISONS[condition.operator]
    texts = [cell for cell in dict.fromkeys(column) if cell.strip()]
    if empty := sum(not cell.strip() for cell in column):
        cells.notes.append(f"{cells.grid.file}: --where left out {empty:,} row(s) that have nothing under {header}")
    passing = set(texts)
    for value in condition.values:
        limit, ranks = _in_order(value, texts, decimal)
        if limit is None:
            raise _refusal(cells, f"{quoted(value)} cannot be compared; write a number such as 1500, a year or a date")
        if None in ranks:
            odd = texts[ranks.index(None)]
            advice = "mend it, give --decimal if it is a number, or leave it out with a condition that has !="
            message = f"{quoted(odd.strip())} under {header} cannot be compared with {quoted(value)}; {advice}"
            raise _refusal(cells, message, cells.lines[cells.columns[condition.key].index(odd)])
        passing &= {text for text, rank in zip(texts, ranks, strict=True) if compare(rank, limit)}
    return passing


def _in_order(value: str, texts: Sequence[str], decimal: str | None) -> tuple[Any, list[Any]]:
    """A value and some cells as dates, as years or as numbers. None stands for one that is not of that kind."""
    if _DATE.fullmatch(value):
        return value, [date[0] if (date := _DATE.match(text.strip())) else None for text in texts]
    year, years = year_of(value), [year_of(text, dates=True) for text in texts]
    if year and all(years):
        return year.number, [each and each.number for each in years]
    numbers = read_column(["0" if text.strip() in DASHES else text for text in texts], decimal, table=True).values
    return _number(read_column([value], decimal).values[0]), list(map(_number, numbers))


def _number(value: object) -> Any:
    with suppress(ValueError):
        return exact(value)
    return None


def _loosely(cell: str) -> object:
    """Without regard to case and spacing; and 2027.0 is 2027."""
    text = tidy(narrow(cell)).casefold()
    with suppress(ValueError):
        return exact(text) if text.endswith(".0") or text[:1] != "0" or text == "0" else text
    return text


def _refusal(cells: Cells, message: str, line: int | None = None) -> Refusal:
    return refusal(message, cells.grid.file, line, "where")
