"""The numeric columns of a table, as whole numbers on a scale, which are far quicker to add than fractions."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, repeat
from operator import mul
from typing import Any

from schedcli.model.faults import quoted
from schedcli.model.numbers import Number, over, ratio, to_text
from schedcli.model.values import Unreadable, exact
from schedcli.read.formats import DASHES, MARK_NAMES, cannot_tell, digits_of, read_column, shapes_of
from schedcli.read.tables.cells import Cells

Figure = Any
"""An int, None for an empty cell, or `Unreadable`."""

_NOTHING = DASHES | {""}
_SHORT_DECIMAL = re.compile(r"(-)?([0-9]*)(?:\.([0-9]*))?")


@dataclass
class _FormatGroup:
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
        self,
        cells: Cells,
        groups: Sequence[Sequence[str]],
        optional: Collection[str],
        decimal: str | None,
        proved: Mapping[str, str],
    ) -> None:
        """`proved` has the decimal mark of any key for which other columns have settled it."""
        self.cells, self.optional, self.decimal, self.proved = cells, optional, decimal, proved
        self.values: dict[str, list[Figure]] = {}
        self.scale: dict[str, int] = {}
        self.complete: set[str] = set()
        """Keys that are known to have an int in every row."""
        self.groups = [self._read(keys) for keys in groups if keys]

    def keep(self, kept: Sequence[bool]) -> None:
        """Leave rows out, here and in the cells."""
        self.cells.keep(kept, self.values.values())

    def amounts(self, key: str) -> list[int]:
        """With 0 for what is empty or unreadable."""
        values = self.values[key]
        return values if key in self.complete else [value if type(value) is int else 0 for value in values]

    def number(self, key: str, value: int) -> Number:
        return ratio(value, self.scale[key])

    def total(self, key: str, rows: Iterable[int]) -> Number:
        """Of the readable cells in these rows."""
        values = self.values[key]
        return self.number(key, sum(values[i] for i in rows if type(values[i]) is int))

    def shown(self, key: str, value: int) -> str:
        return to_text(self.number(key, value))

    def settle(self, *, again: bool) -> list[tuple[int, str, Unreadable]]:
        """The row and the key of each fault that is a whole column's. Remarks go to the cells' notes.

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
                faults.append((self.cells.columns[key].index(group.doubt[0]), key, group.doubt[1]))
            has_years = len(group.keys) > 1 and "@" in group.keys[-1]
            names = self.cells.header(group.keys[0]) + (" and the other years" if has_years else "")
            self.cells.notes += [f"{self.cells.grid.file}: {names}: {remark}" for remark in group.remarks]
        return faults

    def _read(self, keys: Sequence[str]) -> _FormatGroup:
        """Cells of one shape are read alike, so one of each is read with care, and the others by their digits alone."""
        columns = [self.cells.columns[key] for key in keys]
        cells = list(chain.from_iterable(zip(*columns, strict=True)))  # row by row, as they lie in memory
        if self.cells.grid.delimiter is None:  # text gets another shape than a workbook's number, which has no format
            shapes = shapes_of([f"'{cell}" if type(cell) is str else cell for cell in cells])
        else:
            shapes = shapes_of(cells)
        examples, at = {}, 0
        for shape in dict.fromkeys(shapes):
            examples[shape] = cells[at := shapes.index(shape, at)]
        empty = {shape: text.strip() for shape, text in examples.items() if text.strip() in _NOTHING}
        written = {shape: text for shape, text in examples.items() if shape not in empty}
        texts = list(written.values())
        decimal = self.decimal or self.proved.get(keys[0])
        column = read_column(texts, decimal, table=True)
        group = _FormatGroup(keys, column.mark, remarks=column.remarks)
        if decimal and not self.decimal:
            group.mark = decimal
            group.remarks.append(f"{MARK_NAMES[decimal]}, since only then do the years add up to their totals")
        if column.assumed is not None:
            group.assumed = texts[column.assumed]
        if column.doubt:
            group.doubt = texts[column.values.index(column.doubt)], column.doubt

        values, scale, is_readable = self._scaled(cells, shapes, written, column.values, decimal)
        for k, key in enumerate(keys):
            self.values[key], self.scale[key] = values[k :: len(keys)], scale
            self.complete.discard(key)
            if is_readable and (key in self.optional or not empty):
                self.complete.add(key)
            if empty and key not in self.optional:
                own = shapes[k :: len(keys)]
                missing = {shape for shape, dash in empty.items() if not dash or key.endswith(("_low", "_high"))}
                self.values[key] = [None if s in missing else v for s, v in zip(own, self.values[key], strict=True)]
                if not k and not (empty.keys() - missing).isdisjoint(own):
                    group.remarks.append("a dash was read as 0")
        for key, parts in self.cells.sums.items():
            if parts[0] in keys:
                self._add_up(key, parts)
        return group

    def _add_up(self, key: str, parts: Sequence[str]) -> None:
        """An empty part adds nothing, but a sum of nothing else is empty. Its cell is that of the part which tells."""
        rows = list(zip(*(self.values[part] for part in parts), strict=True))
        values = self.values[key] = list(map(_sum_of, rows))
        self.scale[key] = self.scale[parts[0]]
        texts = zip(*(self.cells.columns[part] for part in parts), strict=True)
        self.cells.columns[key][:] = [
            cells[row.index(value)] if isinstance(value, Unreadable) else max(cells, key=str.strip)
            for value, row, cells in zip(values, rows, texts, strict=True)
        ]
        self.complete.discard(key)
        if self.complete.issuperset(parts):
            self.complete.add(key)

    def _scaled(
        self,
        cells: list[str],
        shapes: list[bytes],
        written: dict[bytes, str],
        plain: Sequence[object],
        decimal: str | None,
    ) -> tuple[list[Figure], int, bool]:
        """The figures, their scale, and whether all could be read.

        `plain` is how the example of each shape in `written` was read. A cell of another shape is 0.
        """
        texts = list(written.values())
        usual = {shape: form for shape, form in zip(written, map(_form, texts, plain), strict=True) if form}
        unusual = written.keys() - usual.keys()
        odd = list(compress(range(len(cells)), map(unusual.__contains__, shapes))) if unusual else []
        read = read_column(texts + [cells[i] for i in odd], decimal, table=True).values if odd else []
        others = list(map(_digits_and_places, read[len(texts) :]))
        places = max((count for _, count in (*usual.values(), *others)), default=0)
        factors = {shape: sign * 10 ** (places - count) for shape, (sign, count) in usual.items()}
        digits = digits_of(cells)
        for i in odd:
            digits[i] = b"0"  # they are of no use, and may be too many for an int
        values: list[Figure] = list(map(mul, map(int, digits), map(factors.get, shapes, repeat(0))))
        for i, (value, count) in zip(odd, others, strict=True):
            values[i] = value * 10 ** (places - count) if type(value) is int else value
        return values, 10**places, all(type(value) is int for value, _ in others)


def _sum_of(figures: Sequence[Figure]) -> Figure:
    filled = [figure for figure in figures if figure is not None]
    unreadable = (figure for figure in filled if isinstance(figure, Unreadable))
    return next(unreadable, None) or (sum(filled) if filled else None)


def unscaled(values: Sequence[int], scale: int) -> Sequence[Number]:
    """As exact numbers."""
    return values if scale == 1 else list(map(over, values, repeat(scale)))


def _form(text: str, plain: object) -> tuple[int, int] | None:
    """The sign and the decimal places of a number that has just the digits of its cell."""
    if not isinstance(plain, str) or len(text) > 40 or not (match := _SHORT_DECIMAL.fullmatch(plain)):
        return None
    digits = match[2] + (match[3] or "")
    if len(digits) > 18 or digits != "".join(filter("0123456789".__contains__, text)):
        return None
    return -1 if match[1] else 1, len(match[3] or "")


def _digits_and_places(text: object) -> tuple[Figure, int]:
    """For the rare cell that is long, has an exponent, or is no number."""
    try:
        number = exact(text)
    except ValueError as error:
        return Unreadable(str(error)), 0
    places = len(to_text(number).partition(".")[2])
    return int(number * 10**places), places
