"""A pandas or polars frame, or a list of rows, as rows of cells. Neither package is imported."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from schedcli.model.project import Activity
from schedcli.model.values import Numeral, is_list, kind_of
from schedcli.read.faults import refusal
from schedcli.read.formats import numeral
from schedcli.read.source import FRAME
from schedcli.read.tables.delimited import Row
from schedcli.read.tables.likeness import likeness

_NESTED = ("cost", "profile", "labels", "cost_range", "effect_range", "measures")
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
        header = [" ".join(map(_cell, name)).strip() if isinstance(name, tuple) else name for name in frame.columns]
        rows = _widened(frame.itertuples(index=False, name=None), frame.dtypes)
        if _is_named_by_its_index(frame):
            header, rows = ["id", *header], ((name, *row) for name, row in zip(frame.index, rows, strict=True))
        yield header
        yield from rows
    elif hasattr(given, "iter_rows"):
        yield given.columns
        yield from _widened(given.iter_rows(), getattr(given, "dtypes", ()))
    else:
        rows = list(map(_as_mapping, given))
        if rows and all(isinstance(row, Mapping) for row in rows):
            header = list({key: None for row in rows for key in row})
            rows = [header, *([row.get(key) for key in header] for row in rows)]
        yield from rows


def _as_mapping(row: Any) -> Any:
    """A named tuple, with its keys. An `Activity` keeps its measures in sight, since a table would lose them."""
    if isinstance(row, Activity) and row.measures:
        return row._asdict() | {"measures": row.measures}
    return row._asdict() if hasattr(row, "_asdict") else row


def _is_named_by_its_index(frame: Any) -> bool:
    """An index of texts names the rows even if it has no name itself, unless a column does."""
    has_names = any(likeness(key, str(name)) for key in ("id", "name") for name in frame.columns)
    return not has_names and len(frame) > 0 and all(isinstance(name, str) for name in frame.index)


def _widened(rows: Iterable[Any], types: Iterable[object]) -> Iterable[Any]:
    """A frame gives a float32 of 0.1 as 0.10000000149. Here it is the decimal that the frame shows."""
    narrow = {j for j, kind in enumerate(types) if str(kind).casefold().startswith(("float32", "float["))}
    if not narrow:
        return rows
    from numpy import float32

    return ([float32(v) if j in narrow and isinstance(v, float) else v for j, v in enumerate(row)] for row in rows)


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
        if type(value).__name__ in ("float32", "float16"):
            value = float(str(value))
        return Numeral(value) if isinstance(value, Decimal) else numeral(float(value))
    if type(value).__name__ in _MISSING:
        return ""
    if isinstance(value, date):
        return value.isoformat()
    return "; ".join(map(_cell, value)) if is_list(value) else str(value)
