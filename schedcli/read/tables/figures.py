"""The numeric columns of a table, as whole numbers on a scale, which are far quicker to add than fractions."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, compress
from typing import Any

from schedcli.model.faults import quoted
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.values import Unreadable, exact
from schedcli.read.formats import DASHES, MARK_NAMES, cannot_tell, read_column
from schedcli.read.tables.cells import Cells

Figure = Any
"""An int, None for an empty cell, or `Unreadable`."""


@dataclass
class _Group:
    """Columns that share one format, such as the costs of all years."""

    keys: Sequence[str]
    mark: str | None = None
    assumed: str | None = None
    """A cell such as 1.234, whose point was taken for a decimal one with no proof."""
    doubt: tuple[str, Unreadable] | None = None
    """A cell that shows a fault of all of them."""
    remarks: list[str] = field(default_factory=list)


class Figures:
    """`values[key][i] / scale[key]` is the figure in a cell. An empty cell of a key in `optional` is 0."""

    def __init__(
        self, cells: Cells, groups: Sequence[Sequence[str]], optional: Collection[str], decimal: str | None
    ) -> None:
        self.cells, self.optional, self.decimal = cells, optional, decimal
        self.values: dict[str, list[Figure]] = {}
        self.scale: dict[str, int] = {}
        self.groups = [self._read(keys) for keys in groups if keys]

    def keep(self, kept: Sequence[bool]) -> None:
        """Leave rows out, here and in the cells."""
        if not all(kept):
            self.cells.keep(kept)
            self.values = {key: list(compress(column, kept)) for key, column in self.values.items()}

    def number(self, key: str, value: int) -> Number:
        return ratio(value, self.scale[key])

    def shown(self, key: str, value: int) -> str:
        return to_text(self.number(key, value))

    def settle(self, *, again: bool) -> list[tuple[int, str, str]]:
        """The row, key and message of each fault that is a whole column's. Remarks go to the cells' notes.

        Once rows are left out, a column that was in doubt is read `again`, since the doubt may have lain in them.
        """
        if again:
            self.groups = [self._read(g.keys) if g.doubt or g.assumed else g for g in self.groups]
        marks, faults = {group.mark for group in self.groups}, []
        for group in self.groups:
            if group.assumed and not self.decimal:
                if "," in marks or (self.cells.grid.delimiter == ";" and "." not in marks):
                    group.doubt = group.assumed, cannot_tell(group.assumed)
                elif "." not in marks:
                    group.remarks.append(f"the point in {quoted(group.assumed)} was taken for a {MARK_NAMES['.']}")
            if group.doubt:
                key = next(key for key in group.keys if group.doubt[0] in self.cells.columns[key])
                faults.append((self.cells.columns[key].index(group.doubt[0]), key, group.doubt[1].message))
            names = self.cells.header(group.keys[0]) + (" and the other years" if "@" in group.keys[-1] else "")
            self.cells.notes += [f"{self.cells.grid.file}: {names}: {remark}" for remark in group.remarks]
        return faults

    def _read(self, keys: Sequence[str]) -> _Group:
        """Each distinct cell is read once. A number of a workbook is kept apart from the same characters as text."""
        columns = [self.cells.columns[key] for key in keys]
        typed = self.cells.grid.delimiter is None
        texts = dict.fromkeys(cell for cell in chain(*columns) if type(cell) is str) if typed else None
        texts = dict.fromkeys(chain(*columns)) if texts is None else texts
        numerals = dict.fromkeys(cell for cell in chain(*columns) if type(cell) is not str) if typed else {}
        empty = {text: 0 if bare else None for text in texts if (bare := text.strip()) in DASHES or not bare}
        written = [text for text in texts if text not in empty]
        column = read_column([*written, *numerals], self.decimal, table=True)
        group = _Group(keys, column.mark, remarks=column.remarks)
        if column.assumed is not None:
            group.assumed = written[column.assumed]
        if column.doubt:
            group.doubt = written[column.values.index(column.doubt)], column.doubt
        if keys[0] not in self.optional and any(empty[text] == 0 for text in empty.keys() & columns[0]):
            group.remarks.append("a dash was read as 0")
        wholes, scale = _on_one_scale(column.values)
        of_text = dict(zip(written, wholes, strict=False))
        of_numeral = dict(zip(numerals, wholes[len(written) :], strict=True))
        for key, cells in zip(keys, columns, strict=True):
            is_range = key.endswith(("_low", "_high"))
            of_text |= dict.fromkeys(empty, 0) if key in self.optional else dict.fromkeys(empty) if is_range else empty
            self.scale[key] = scale
            self.values[key] = (
                [of_text[cell] if type(cell) is str else of_numeral[cell] for cell in cells]
                if numerals
                else list(map(of_text.__getitem__, cells))
            )
        return group


def _on_one_scale(plain: Sequence[Any]) -> tuple[list[Figure], int]:
    digits: list[Figure] = []
    places: list[int] = []
    for text in plain:
        try:
            whole, _, decimals = text.partition(".")
            if len(text) > 18 or "_" in decimals:
                raise ValueError
            digits.append(int(whole + decimals))
            places.append(len(decimals))
        except (AttributeError, ValueError):
            value, count = _digits_and_places(text)
            digits.append(value)
            places.append(count)
    most = max(places, default=0)
    if most == min(places, default=0):
        return digits, 10**most
    tens = [10 ** (most - count) for count in range(most + 1)]
    return [v * tens[count] if type(v) is int else v for v, count in zip(digits, places, strict=True)], 10**most


def _digits_and_places(text: object) -> tuple[Figure, int]:
    """For the rare cell that is long, has an exponent, or is no number."""
    try:
        number = Fraction(exact(text))
    except ValueError as error:
        return Unreadable(str(error)), 0
    places = len(to_text(number).partition(".")[2])
    return int(number * 10**places), places
