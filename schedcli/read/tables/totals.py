"""Totals and subtotals.

A label alone proves nothing, since "Total station survey" is work like any other. So a row is a total when its numbers
add up too. Whatever is skipped, or kept in doubt, is said in a note.
"""

import re
from collections.abc import Sequence
from itertools import compress

from schedcli.model.faults import quoted
from schedcli.read.faults import Fault, Kind, ReadingChoice, question
from schedcli.read.tables.figures import Figures
from schedcli.read.tables.sums import RunningSums
from schedcli.read.words import BARE_TOTAL, MENTION_OF_A_TOTAL, is_total_label

_HINTS = ("total", "sum", "итог", "ытог", "всего", "сумма", "gesamt", "totaal", "σ", "计", "計", "계")
_SECTIONS_BACK = 30


class Sifting:
    """The rows of a table while those that are no activities are being found."""

    def __init__(self, figures: Figures, effects: Sequence[str], costs: Sequence[str]) -> None:
        self.figures, self.cells = figures, figures.cells
        self.effects, self.costs, self.numeric = effects, costs, [*effects, *costs]
        self.count = len(self.cells.lines)
        self.names = [self.cells.columns[key] for key in ("id", "name", "label") if key in self.cells.columns]
        self.skipped: set[int] = set()
        self.totals: list[int] = []
        """Those of them that are totals, whether or not they add up."""
        self.notes: list[str] = []
        self.last = self.count - 1
        """The last row that has any number."""
        while self.last >= 0 and self.is_blank(self.last):
            self.last -= 1

    def say(self, i: int, text: str) -> None:
        self.notes.append(f"{self.cells.grid.file}:{self.cells.lines[i]}: {text}")

    def skip(self, i: int, what: str) -> None:
        self.skipped.add(i)
        self.say(i, f"skipped {what}")

    def labels(self, i: int) -> list[str]:
        """The row's id and name; failing those, the text in its other cells."""
        texts = [column[i].strip() for column in self.names if column[i].strip()]
        return texts or [cell.strip() for cell in self.cells.rows[i] if any(map(str.isalpha, cell))]

    def is_blank(self, i: int) -> bool:
        return not any(self.cells.columns[key][i].strip() for key in self.numeric)


class Totals:
    """Finds the totals among some rows."""

    def __init__(self, rows: Sifting) -> None:
        self.rows, self.cells = rows, rows.cells
        self.has_ids = bool(rows.names) and "label" not in rows.cells.columns
        self.sums: dict[str, RunningSums] = {}
        self.found = rows.totals

    def skip(self) -> None:
        """Those that say that they are totals, or have no label."""
        rows, figures = self.rows, self.rows.figures
        doubted = sorted(self._doubted() - rows.skipped)
        if doubted:
            left_out = {*doubted, *rows.skipped}
            self.sums = {key: RunningSums(figures, key, left_out) for key in rows.numeric}
        for i, following in zip(doubted, [*doubted[1:], rows.count], strict=False):
            self._judge(i, following, several=len(doubted) > 1)
        if len(self.found) == 1 and 0 < self.found[0] < rows.last:
            rows.say(
                self.found[0] + 1, "this row and those below it were read as activities, though they follow a total"
            )

    def refuse_a_summary_below(self) -> None:
        """A budget may end with how it is financed: more rows, under the same columns, that come to the same sum."""
        rows, lines = self.rows, self.cells.lines
        for i in (i for i in self.found if i < rows.last - 1):
            set_apart = lines[i + 1] > lines[i] + 1 or rows.is_blank(i + 1)
            is_grand = i != self.found[0] or not re.search("sub|по ", " ".join(rows.labels(i)), re.IGNORECASE)
            columns = [self.sums[key] for key in rows.costs]
            spans = ((0, i), (i + 1, rows.count))
            if not (set_apart and is_grand and any(column.values[i] for column in columns)):
                continue
            ends_in_both = all(column.adds_up(rows.last, 0, rows.count) for column in columns)
            if not ends_in_both and all(column.adds_up(i, *span) for column in columns for span in spans):
                grid = self.cells.grid
                top = grid.header[0] - len(grid.header_rows) + 1
                message = (
                    f"row {lines[i]}: the rows below this total add up to it once more, so they look like a summary, "
                    "such as how it is financed"
                )
                choices = [
                    ReadingChoice({"rows": (top, lines[i])}, "the rows down to this total"),
                    ReadingChoice({"rows": (top, lines[-1])}, "all the rows, if those below are activities too"),
                ]
                raise question(message, choices, grid.file, lines[i])

    def _skip(self, i: int, shown: str) -> None:
        self.found.append(i)
        self.rows.skip(i, f"the totals row {shown}")

    def _doubted(self) -> set[int]:
        """The rows that mention a total, or lack the label that an activity has."""
        names = self.rows.names
        doubted = {i for i, cell in enumerate(names[0]) if not cell.strip()} if names else set()
        for column in names:
            everything = "\n".join(column).casefold()
            if hints := [hint for hint in _HINTS if hint in everything]:
                found = map(re.compile("|".join(hints)).search, map(str.casefold, column))
                hinted = compress(range(len(column)), found)
                doubted.update(i for i in hinted if MENTION_OF_A_TOTAL.search(column[i]))
        return doubted

    def _judge(self, i: int, following: int, *, several: bool) -> None:
        rows, names = self.rows, self.rows.names
        labels = rows.labels(i)
        mention = next(filter(MENTION_OF_A_TOTAL.search, labels), None)
        shown = quoted(mention or labels[0]) if labels else "with no label"
        own_id = len(names) == 2 and bool(names[0][i].strip()) and not MENTION_OF_A_TOTAL.search(names[0][i])
        unnamed = self.has_ids and not any(column[i].strip() for column in names)
        says_only_that = unnamed and len(labels) == 1 and bool(MENTION_OF_A_TOTAL.match(labels[0]))
        named = mention is not None and (is_total_label(mention) or says_only_that)
        summed = self._rows_summed(i, following, strictly=own_id or not named)
        if named:
            is_total = summed > 0 or not (own_id or any(column.values[i] for column in self.sums.values()))
        elif mention:  # small numbers add up by chance, and a subtotal does not come alone
            is_total = not own_id and (summed > 0 if several else summed > 1 and i in (0, rows.last))
        else:
            is_total = unnamed and summed > 1
        if is_total:
            self._skip(i, shown)
        elif named and not own_id and (0 < i == rows.last or not BARE_TOTAL.fullmatch(mention or "")):
            self._refuse(i, shown)
        elif not any(
            column[i].strip() for key, column in self.cells.columns.items() if "@" not in key or key in self.sums
        ):
            rows.skip(i, f"a row with nothing in the columns that are read: {shown}")
        else:
            for column in self.sums.values():
                column.count_in(i)
            is_last = i == rows.last
            if (summed > 1 and (mention or is_last)) or (not own_id and (named or (mention and is_last))):
                rows.say(i, f"the row {shown} was read as an activity; if it is a total, delete it")

    def _rows_summed(self, i: int, following: int, *, strictly: bool) -> int:
        """How many rows this one is the sum of, or 0: those since the top or an earlier total, or those below it.

        The costs must add up. So must the effect, if `strictly`; a row that is plainly a total may hold an average.
        """
        spans = [(start, i) for start in (*(total + 1 for total in self.found[:-_SECTIONS_BACK:-1]), 0)]
        if i == 0 or not strictly:
            spans += [(i + 1, following), (i + 1, self.rows.count)]
        filled = [key for key in self.sums if self.cells.columns[key][i].strip()]
        needed = filled if strictly else [key for key in filled if key in self.rows.costs] or filled
        if not needed:
            return 0
        for start, stop in spans:
            if start < stop and all(self.sums[key].adds_up(i, start, stop) for key in needed):
                return stop - start
        return 0

    def _refuse(self, i: int, shown: str) -> None:
        """A total that does not add up means a stale figure or a missing row, unless a cell above is unreadable."""
        start = self.found[-1] + 1 if self.found and i != self.rows.last else 0
        stated = {key: value for key, column in self.sums.items() if (value := column.values[i]) is not None}
        wrong = [key for key in stated if not self.sums[key].adds_up(i, start, i)]
        if not wrong or any(column.first_unread < i for column in self.sums.values()):
            self._skip(i, shown)
            return
        key, figure = wrong[-1], self.rows.figures.shown
        message = (
            f"{shown} looks like a totals row, but it has {figure(key, stated[key])} and the rows above add up to "
            f"{figure(key, self.sums[key].total(start, i))}; correct or delete it, or rename it if it is an activity"
        )
        self.cells.spoil(Fault.of(self.cells.problem(i, key, message), Kind.WRONG_TOTAL))
        self.found.append(i)
        self.rows.skipped.add(i)
