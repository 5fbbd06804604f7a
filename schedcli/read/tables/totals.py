"""Rows that are not activities: totals and subtotals, repeated headers, footnotes.

A label alone proves nothing, since "Total station survey" is work like any other. So a row is a total when its numbers
add up too. Whatever is skipped, or kept in doubt, is said in a note.
"""

import re
from collections.abc import Sequence

from schedcli.read.faults import quoted
from schedcli.read.tables.cells import Cells
from schedcli.read.tables.sums import Sums, ends_in_its_sum

_WORD = r"(?:sub[- ]?)?totals?|sum|итого|итоги?|всего|подытог|сумма|gesamt|summe|totaal|totale|σ"
_MENTION = re.compile(rf"\b(?:{_WORD})\b", re.IGNORECASE)
_OF_WHAT = r"costs?|budget|amount|spend(?:ing)?|investment|all|projects|works|затрат|расходов|расходы|затраты|стоимость"
_LABEL = re.compile(
    rf"\W*+(?:(?:grand|overall|общий|общая|промежуточный) )?(?:{_WORD})(?: (?:{_OF_WHAT}))?(?: ?[,(].*|\W*)", re.I
)
_STATISTIC = re.compile(
    r"average|avg|mean|median|m(?:in|ax)(?:imum)?|count|budget|balance|remaining|среднее|бюджет|остаток", re.I
)
_SECTION_LABEL = re.compile(r"\W*+(?:sub[- ]?total|totals? (?:for|of)|итого|всего (?:по|за))\b.*", re.IGNORECASE)
_FOOTNOTE = re.compile(r"^[*#(]|:|\.$|^(?:notes?|source|prepared|generated|exported|printed|примечани|источник)", re.I)
_HINTS = ("total", "sum", "итог", "ытог", "всего", "сумма", "gesamt", "totaal", "σ")
_SECTIONS_BACK = 30


def drop_other_rows(cells: Cells, numeric: Sequence[str], decimal: str | None) -> list[str]:
    """Take such rows out of `cells`, and return what to tell the user. `numeric` is the effect, then the costs."""
    sifter = _Sifter(cells, numeric, decimal)
    sifter.sift()
    cells.drop(sifter.skipped)
    return sifter.notes


def is_total_label(text: str) -> bool:
    """Whether `text` is what people write on a totals row, and little else."""
    words = " ".join(text.split())
    return bool(_LABEL.fullmatch(words) or _SECTION_LABEL.fullmatch(words))


class _Sifter:
    def __init__(self, cells: Cells, numeric: Sequence[str], decimal: str | None) -> None:
        self.cells, self.numeric, self.decimal = cells, numeric, decimal
        self.count = len(cells.lines)
        self.names = [cells.columns[key] for key in ("id", "name", "label") if key in cells.columns]
        self.has_ids = bool(self.names) and "label" not in cells.columns
        self.sums: list[Sums] = []
        self.skipped: set[int] = set()
        self.totals: list[int] = []
        self.notes: list[str] = []
        self.last = self.count - 1
        """The last row that has any number."""
        while self.last >= 0 and self._is_blank(self.last):
            self.last -= 1

    def sift(self) -> None:
        self._skip_headers()
        doubted = sorted(self._doubted() - self.skipped)
        if doubted:
            left_out = {*doubted, *self.skipped}
            self.sums = [Sums(self.cells.read(key, self.decimal).values, left_out) for key in self.numeric]
        for i, following in zip(doubted, [*doubted[1:], self.count], strict=False):
            self._judge(i, following, several=len(doubted) > 1)
        self._skip_footnotes()
        for i in range(max(1, self.count - _SECTIONS_BACK), self.count):
            label = next(iter(self._labels(i)), "")
            if i not in self.skipped and _STATISTIC.fullmatch(label.rstrip(": ")):
                self._say(i, f"the row {quoted(label)} was read as an activity; if it is not one, delete it")
        if len(self.totals) == 1 and 0 < self.totals[0] < self.last:
            self._say(
                self.totals[0] + 1, "this row and those below it were read as activities, though they follow a total"
            )
        if not self.totals and self.last not in (*doubted[-1:], *self.skipped):
            columns = (self.cells.read(key, self.decimal).values[: self.last + 1] for key in self.numeric)
            if all(map(ends_in_its_sum, columns)):
                self._say(
                    self.last, "this row was read as an activity, but it is the sum of the others; is it a total?"
                )

    def _say(self, i: int, text: str) -> None:
        self.notes.append(f"{self.cells.grid.file}:{self.cells.lines[i]}: {text}")

    def _skip(self, i: int, what: str) -> None:
        self.skipped.add(i)
        self._say(i, f"skipped {what}")

    def _skip_total(self, i: int, shown: str) -> None:
        self.totals.append(i)
        self._skip(i, f"the totals row {shown}")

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
            if cell == title and all(column[i] == header[places[key]] for key, column in columns.items()):
                self._skip(i, "a repeat of the header")
        if self.count > 1 and "name" in columns and not columns["name"][1].strip().isdigit():
            margin = next(j for j, text in enumerate(header) if text.strip())
            if all(columns[key][0].strip() == str(j - margin + 1) for key, j in places.items()):
                self._skip(0, "a row that numbers the columns")

    def _doubted(self) -> set[int]:
        """The rows that mention a total, or lack the label that an activity has."""
        doubted = {i for i, cell in enumerate(self.names[0]) if not cell.strip()} if self.names else set()
        for column in self.names:
            everything = "\n".join(column).casefold()
            if any(hint in everything for hint in _HINTS):
                doubted.update(i for i, cell in enumerate(column) if _MENTION.search(cell))
        return doubted

    def _judge(self, i: int, following: int, *, several: bool) -> None:
        labels = self._labels(i)
        mention = next(filter(_MENTION.search, labels), None)
        shown = quoted(mention or labels[0]) if labels else "with no label"
        own_id = len(self.names) == 2 and bool(self.names[0][i].strip()) and not _MENTION.search(self.names[0][i])
        named = mention is not None and is_total_label(mention)
        unnamed = self.has_ids and not any(column[i].strip() for column in self.names)
        rows = self._rows_summed(i, following, strictly=own_id or not named)
        if named:
            is_total = rows > 0 or not (own_id or any(column.values[i] for column in self.sums))
        elif mention:  # small numbers add up by chance, and a subtotal does not come alone
            is_total = not own_id and (rows > 0 if several else rows > 1 and i in (0, self.last))
        else:
            is_total = unnamed and rows > 1
        if is_total:
            self._skip_total(i, shown)
        elif named and not own_id and (0 < i == self.last or not _LABEL.fullmatch(mention or "")):
            self._refuse(i, shown)
        elif not any(column[i].strip() for column in self.cells.columns.values()):
            self._skip(i, f"a row with nothing in the columns that are read: {shown}")
        else:
            for column in self.sums:
                column.count_in(i)
            if (rows > 1 and (mention or i == self.last)) or (not own_id and (named or (mention and i == self.last))):
                self._say(i, f"the row {shown} was read as an activity; if it is a total, delete it")

    def _rows_summed(self, i: int, following: int, *, strictly: bool) -> int:
        """How many rows this one is the sum of, or 0: those since the top or an earlier total, or those below it.

        The costs must add up. So must the effect, if `strictly`; a row that is plainly a total may hold an average.
        """
        spans = [(start, i) for start in (*(total + 1 for total in self.totals[:-_SECTIONS_BACK:-1]), 0)]
        if i == 0 or not strictly:
            spans += [(i + 1, following), (i + 1, self.count)]
        filled = [r for r, key in enumerate(self.numeric) if self.cells.columns[key][i].strip()]
        needed = filled if strictly else [r for r in filled if r] or filled
        for start, stop in spans if needed else ():
            if start < stop and all(self.sums[r].adds_up(i, start, stop) for r in needed):
                return stop - start
        return 0

    def _refuse(self, i: int, shown: str) -> None:
        """A total that does not add up means a stale figure or a missing row, unless a cell above is unreadable."""
        start = self.totals[-1] + 1 if self.totals and i != self.last else 0
        wrong = [
            (key, column)
            for key, column in zip(self.numeric, self.sums, strict=True)
            if column.values[i] is not None and not column.adds_up(i, start, i)
        ]
        if not wrong or any(column.first_unread < i for column in self.sums):
            self._skip_total(i, shown)
            return
        key, column = wrong[-1]
        message = (
            f"{shown} looks like a totals row, but it has {column.values[i]:.14g} and the rows above add up to "
            f"{column.total(start, i):.14g}; correct or delete it, or rename it if it is an activity"
        )
        self.cells.problems.append(self.cells.problem(i, key, message))
        self.skipped.add(i)

    def _skip_footnotes(self) -> None:
        """A lone text with no numbers is a footnote below the final total; below a gap, if it also reads like one."""
        lines = self.cells.lines
        for i in range(self.last + 1, self.count) if self.last >= 0 else ():
            texts = [column[i].strip() for column in self.cells.columns.values() if column[i].strip()]
            if i in self.skipped or len(texts) != 1:
                continue
            below_gap = lines[i] - lines[self.last] > i - self.last
            if self.last in self.totals[-1:] or (below_gap and _FOOTNOTE.search(texts[0])):
                self._skip(i, f"the text below the table, {quoted(texts[0])}")
