"""A pandas or polars frame, or a list of rows, as rows of cells. Neither package is imported."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from schedcli.model.values import Numeral, is_list, kind_of
from schedcli.read.faults import refusal
from schedcli.read.formats import numeral
from schedcli.read.source import FRAME
from schedcli.read.tables.delimited import Row

_NESTED = ("cost", "profile", "labels", "cost_range", "effect_range")
_MISSING = ("NoneType", "NAType", "NaTType")


def frame_rows(given: Any) -> Iterator[Row]:
    """The header is row 1, as it would be if the frame were saved."""
    for line, values in enumerate(_records(given), 1):
        if not is_list(values):
            message = f"this row is {kind_of(values)}; give every row as a list of cells, or every row as a mapping"
            raise refusal(message, FRAME, line)
        if line == 1:
            values = list(values)
            keyed = [(j, name) for j, name in enumerate(values) if isinstance(name, str) and name in _NESTED]
        for j, key in keyed:
            if isinstance(values, list | tuple) and j < len(values) and _is_nested(key, values[j]):
                advice = "`schedcli.from_dict` takes activities with such keys, and `schedcli.Project` takes objects"
                raise refusal(f"a table has one value in each cell, and this has several; {advice}", FRAME, line, key)
        cells = list(map(_cell, values))
        if any(map(str.strip, cells)):
            yield line, cells


def _is_nested(key: str, value: object) -> bool:
    """Whether it is a value of a project file, which a table would lose. A list of labels is just a backlog's tags."""
    if isinstance(value, Mapping):
        return bool(value)
    return key != "labels" and isinstance(value, list | tuple) and len(value) > 1


def _records(given: Any) -> Iterable[Any]:
    if hasattr(given, "itertuples"):
        frame = given.reset_index(allow_duplicates=True) if any(given.index.names) else given
        yield [" ".join(map(_cell, name)).strip() if isinstance(name, tuple) else name for name in frame.columns]
        yield from frame.itertuples(index=False, name=None)
    elif hasattr(given, "iter_rows"):
        yield given.columns
        yield from given.iter_rows()
    else:
        rows = [row._asdict() if hasattr(row, "_asdict") else row for row in given]
        if rows and all(isinstance(row, Mapping) for row in rows):
            header = list({key: None for row in rows for key in row})
            rows = [header, *([row.get(key) for key in header] for row in rows)]
        yield from rows


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return str(value) if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | Integral):
        return Numeral(value)
    if isinstance(value, Real | Decimal):
        if value != value:  # NaN is how a frame marks an empty cell
            return ""
        return Numeral(value) if isinstance(value, Decimal) else numeral(float(value))
    if type(value).__name__ in _MISSING:
        return ""
    if isinstance(value, date):
        return value.isoformat()
    return "; ".join(map(_cell, value)) if is_list(value) else str(value)
