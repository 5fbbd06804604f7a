"""Rows that are not activities: totals and subtotals, repeated headers, footnotes.

A label alone proves nothing, since "Total station survey" is work like any other. So a row is a total when its numbers
add up too. Whatever is skipped, or kept in doubt, is said in a note.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from schedcli.model.numbers import Number, on_common_scale, ratio, to_text
from schedcli.read.faults import quoted
from schedcli.read.formats import read_column
from schedcli.read.numbers import exact
from schedcli.read.tables.cells import Cells

_WORD = r"(?:sub[- ]?)?totals?|sum|итого|итоги?|всего|подытог|сумма|gesamt|summe"
_MENTION = re.compile(rf"\b(?:{_WORD})\b")
_LABEL = re.compile(rf"\W*(?:(?:grand|overall|общий|общая|промежуточный) )?(?:{_WORD})\W*(?:\(.*\)\W*)?")
_SECTION_LABEL = re.compile(r"\W*(?:sub[- ]?total|totals? (?:for|of)|итого|всего (?:по|за))\b.*")
_HINTS = ("total", "sum", "итог", "ытог", "всего", "сумма", "gesamt")


def drop_other_rows(cells: Cells, numeric: Sequence[str], decimal: str | None) -> list[str]:
    """Take such rows out of `cells`, and return what to tell the user. `numeric` is the effect, then the costs."""
    sifter = _Sifter(cells, numeric, decimal)
    sifter.sift()
    cells.drop(sifter.skipped)
    return sifter.notes


def is_total_label(text: str) -> bool:
    """Whether `text` is what people write on a totals row, and little else."""
    folded = " ".join(text.casefold().split())
    return bool(_LABEL.fullmatch(folded) or _SECTION_LABEL.fullmatch(folded))


class _Sums:
    """One column's running sums, as whole numbers. A cell that is no number, or is in doubt, adds nothing."""

    def __init__(self, texts: list[str], decimal: str | None, doubted: set[int]) -> None:
        self.values = [_number(value) for value in read_column(texts, decimal, table=True).values]
        whole, self.scale = on_common_scale([0 if i in doubted else v or 0 for i, v in enumerate(self.values)])
        self.running = [0, *accumulate(whole)]

    def total(self, start: int, stop: int, kept: Sequence[int]) -> Number:
        rest = sum(self.values[i] or 0 for i in kept if start <= i < stop)
        return ratio(self.running[stop] - self.running[start], self.scale) + rest

    def agrees(self, i: int, total: Number, count: int) -> bool:
        """To within what rounding for display can do: half a last digit for each row, and no more than 1%."""
        value = self.values[i]
        if value is None:
            return False
        digit = Fraction(1, 10 ** len(to_text(Fraction(1, self.scale)).partition(".")[2]))
        return abs(value - total) <= min(
            max(digit * count / 2, Fraction(value % 1 == 0, 2)), abs(Fraction(total)) / 100
        )


class _Sifter:
    def __init__(self, cells: Cells, numeric: Sequence[str], decimal: str | None) -> None:
        self.cells, self.numeric, self.decimal = cells, numeric, decimal
        self.count = len(cells.lines)
        self.names = [cells.columns[key] for key in ("id", "name") if key in cells.columns]
        self.skipped: set[int] = set()
        self.kept: list[int] = []
        """Rows that were in doubt and turned out to be activities."""
        self.totals: list[int] = []
        self.notes: list[str] = []

    def sift(self) -> None:
        self._skip_headers()
        doubted = self._doubted() - self.skipped
        left_out = doubted | self.skipped
        sums = [_Sums(self.cells.columns[key], self.decimal, left_out) for key in self.numeric] if doubted else []
        order = sorted(doubted)
        for i, following in zip(order, [*order[1:], self.count], strict=False):
            self._judge(i, sums, following, several=len(order) > 1)
        self._skip_footnotes()

    def _say(self, i: int, text: str) -> None:
        self.notes.append(f"{self.cells.grid.file}:{self.cells.lines[i]}: {text}")

    def _skip(self, i: int, what: str) -> None:
        self.skipped.add(i)
        self._say(i, f"skipped {what}")

    def _labels(self, i: int) -> list[str]:
        """The row's id and name; failing those, the text in its other cells."""
        texts = [column[i].strip() for column in self.names if column[i].strip()]
        others = self.cells.aside.get(self.cells.lines[i], ())
        return texts or [cell.strip() for cell in others if any(map(str.isalpha, cell))]

    def _is_blank(self, i: int) -> bool:
        return not any(self.cells.columns[key][i].strip() for key in self.numeric)

    def _skip_headers(self) -> None:
        """The header again, as on each printed page, and the row 1, 2, 3 that official forms put under it."""
        header, places, columns = self.cells.grid.header[1], self.cells.places, self.cells.columns
        title = header[places["effect"]]
        for i, cell in enumerate(columns["effect"]) if title in columns["effect"] else ():
            if cell == title and all(columns[key][i] == header[places[key]] for key in self.numeric):
                self._skip(i, "a repeat of the header")
        if self.count > 1 and "name" in columns and not columns["name"][1].strip().isdigit():
            firsts = [(columns[key][0].strip(), j) for key, j in places.items()]
            if all(text.isascii() and text.isdigit() and len(text) < 4 for text, _ in firsts) and (
                len({int(text) - j for text, j in firsts}) == 1 and int(min(firsts, key=lambda pair: pair[1])[0]) < 3
            ):
                self._skip(0, "a row that numbers the columns")

    def _doubted(self) -> set[int]:
        """The rows that mention a total or have no label. With no column of labels, only the last can be told."""
        if not self.names:
            return {self.count - 1} if self.count > 1 else set()
        doubted = {i for i, cell in enumerate(self.names[0]) if not cell.strip()}
        for column in self.names:
            everything = "\n".join(column).casefold()
            if any(hint in everything for hint in _HINTS):
                doubted.update(i for i, cell in enumerate(column) if _MENTION.search(cell.casefold()))
        return doubted

    def _judge(self, i: int, sums: list[_Sums], following: int, *, several: bool) -> None:
        labels = self._labels(i)
        folded = [" ".join(label.casefold().split()) for label in labels]
        shown = quoted(next((a for a, b in zip(labels, folded, strict=True) if _MENTION.search(b)), (*labels, "")[0]))
        own_id = len(self.names) == 2 and len(labels) == 2 and not _MENTION.search(folded[0])
        named = any(map(is_total_label, labels))
        mentioned = any(map(_MENTION.search, folded))
        rows = self._rows_summed(i, sums, following, strictly=not named or own_id)
        if named and not own_id and all(not column.values[i] for column in sums):
            self._skip_total(i, shown)
        elif rows and (named or (mentioned and (rows > 1 or (several and not own_id)))):
            self._skip_total(i, shown)
        elif rows > 1 and self.names and not any(column[i].strip() for column in self.names):
            self._skip_total(i, shown if labels else "with no label")
        elif named and not own_id and (self._is_last(i) or not _LABEL.fullmatch(folded[0])):
            self._refuse(i, shown, sums)
        else:
            self.kept.append(i)
            if (rows > 1 or (named and not own_id)) and not self._is_blank(i):
                self._say(
                    i, f"the row {shown if labels else 'here'} was read as an activity; if it is a total, delete it"
                )

    def _skip_total(self, i: int, shown: str) -> None:
        self.totals.append(i)
        self._skip(i, f"the totals row {shown}")

    def _is_last(self, i: int) -> bool:
        return all(map(self._is_blank, range(i + 1, self.count)))

    def _rows_summed(self, i: int, sums: list[_Sums], following: int, *, strictly: bool) -> int:
        """How many rows this one is the sum of, or 0: those since an earlier total or the top, or those below it."""
        starts = [0, *(total + 1 for total in self.totals[-30:])]
        stops = (following, self.count) if i == 0 or not strictly else ()
        for start, stop in [*((start, i) for start in starts), *((i + 1, stop) for stop in stops)]:
            count = stop - start
            effect, *costs = (s.agrees(i, s.total(start, stop, self.kept[-200:]), count) for s in sums)
            blank, *unfilled = (not self.cells.columns[key][i].strip() for key in self.numeric)
            costs_agree = any(costs) and all(a or b for a, b in zip(costs, unfilled, strict=True))
            if count and ((costs_agree and (effect or blank or not strictly)) or (effect and all(unfilled))):
                return count
        return 0

    def _refuse(self, i: int, shown: str, sums: list[_Sums]) -> None:
        """A total that does not add up means a stale figure or a missing row, unless a cell above is unreadable."""
        self.skipped.add(i)
        for key, column in reversed(list(zip(self.numeric, sums, strict=True))):
            value = column.values[i]
            if value is not None and None not in column.values[:i]:
                start = 0 if self._is_last(i) or not self.totals else self.totals[-1] + 1
                message = (
                    f"{shown} looks like a totals row, but it has {to_text(value)} and the rows above add up to "
                    f"{to_text(column.total(start, i, self.kept))}; correct or delete it, or rename it if it is an activity"
                )
                self.cells.problems.append(self.cells.problem(i, key, message))
                return
        self._skip_total(i, shown)

    def _skip_footnotes(self) -> None:
        """Text in other columns alone is no activity; nor is text without numbers below the final total or a gap."""
        columns, lines = self.cells.columns, self.cells.lines
        for i in self.kept:
            if not any(column[i].strip() for column in columns.values()):
                self._skip(i, f"a row with nothing in the columns that are read: {quoted((*self._labels(i), '')[0])}")
        start = self.count
        while start and self._is_blank(start - 1) and start - 1 not in self.totals:
            start -= 1
        if 0 < start < self.count and (start - 1 in self.totals or lines[start] > lines[start - 1] + 1):
            for i in range(start, self.count):
                if i not in self.skipped and len(labels := self._labels(i)) == 1:
                    self._skip(i, f"the text below the table, {quoted(labels[0])}")


def _number(value: object) -> Number | None:
    try:
        return exact(value)
    except ValueError:
        return None
