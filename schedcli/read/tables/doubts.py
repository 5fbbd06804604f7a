"""Whether the rows count the same money more than once. Where the table suggests so, the user is asked.

`--expect-total` answers any of these questions, since it says that the rows are right as they are.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from heapq import nlargest
from itertools import combinations, compress, takewhile
from statistics import fmean

from schedcli.model.faults import listed, quoted
from schedcli.model.numbers import to_text
from schedcli.read import words
from schedcli.read.faults import ReadingChoice, Refusal, question
from schedcli.read.tables import merging
from schedcli.read.tables.advice import money, of_rows
from schedcli.read.tables.costs import Costs
from schedcli.read.tables.sum_rows import SumRow, beyond_chance, sum_rows
from schedcli.read.tables.years import year_of
from schedcli.read.values import rounded
from schedcli.read.words import is_total_label, plain, tidy

_FEW_VALUES = 10
"""A column with no more than these sorts the rows into kinds."""
_FEW_SIDES = 4
"""Income and spending, each perhaps as current and as capital."""
_MOST_CHOICES = 8
_MOST_NOTES = 5
_UNLIKELY = 0.005


class Doubts:
    """About the rows that are left once `where` has had its say, and before any are merged."""

    def __init__(self, costs: Costs) -> None:
        self.costs, self.rows, self.cells = costs, costs.rows, costs.rows.cells
        self.layout, self.sample = self.rows.columns.layout, self.rows.columns.sample
        self.key = self.rows.columns.cost_keys[0]
        self.amounts = costs.totals()
        self.column = cache(self._column)

    def skip_marked_totals(self) -> bool:
        """Leave out rows that say `Total` in some column of kinds, if they do add up to the others."""
        for j in self._kinds:
            marks = set(filter(is_total_label, self.sample.filled(j)))
            marked = [cell in marks for cell in self.column(j)] if marks else []
            if 2 * sum(compress(self.amounts, marked)) == sum(self.amounts) > 0:
                said = f"that say {listed(sorted(marks))} under {quoted(self.layout.name_of(j))}"
                self.rows.note(f"skipped {sum(marked):,} row(s) {said}, since they add up to the other rows")
                self.rows.keep([not mark for mark in marked], "a total of other rows")
                return True
        return False

    def first(self) -> Refusal | None:
        """The first question that the rows raise."""
        if sum(self.amounts) <= 0:
            return None
        checks = (
            self._blocks,
            self._repeated_amounts,
            self._income_beside_spending,
            self._equal_kinds,
            self._sum_rows,
            self._largest_rows,
            self._versions,
            self._namesakes,
        )
        return next(filter(None, (check() for check in checks)), None)

    def _blocks(self) -> Refusal | None:
        """Each activity may be a small table of its own, whose rows are its sources of funds or its phases."""
        key = next((key for key in ("id", "name", "label") if key in self.cells.columns), None)
        if key is None or key in self.layout.settled or not self.cells.grid.header_repeats:
            return None
        names = Counter(cell.strip() for cell, n in zip(self.cells.columns[key], self.amounts, strict=True) if n)
        again = [name for name, count in names.items() if count > 1]
        of_sources = set(plain(self.cells.header(key)).split()) & words.HOLDS_A_SOURCE
        if not of_sources and 2 * sum(names[name] for name in again) <= names.total():
            return None
        message = (
            f"the header comes again and again, over rows such as {listed(again or list(names), 3)}, so these look "
            "like the parts of activities that each have a block of their own. Give the table one header, and a column "
            "that names the activity of each row"
        )
        return self._question(message, [], self.cells.grid.header[0])

    def _income_beside_spending(self) -> Refusal | None:
        """A budget may list both in one column of amounts. A column of kinds then names both, or its header does."""
        for j in self._kinds:
            header = self.layout.header[j]
            if _names_both_sides(header, set(self.sample.filled(j))) and _names_both_sides(header, set(self.column(j))):
                message = f"{quoted(self.layout.name_of(j))} seems to tell income from spending. Which rows are costs?"
                return self._question(message, self._each_value(j))
        return None

    def _equal_kinds(self) -> Refusal | None:
        """Levels of a hierarchy, or spending beside its financing, each come to the same sum."""
        for j in (j for j in self._kinds if j != self.layout.holders.get("year")):
            sums = self._sums(j)
            large = [value for value in sums if sums[value] * 2 * _FEW_VALUES > sum(self.amounts)]
            pairs = [([a], [b]) for a, b in combinations(large, 2) if j != self.layout.holders.get("source")]
            pairs += [([a], [b for b in sums if b != a]) for a in large if len(sums) > 2]
            for first, second in pairs:
                miss = abs(sums[first[0]] - sum(sums[value] for value in second))
                if miss * 1000 <= sums[first[0]] and self._is_no_accident(j, first[0], second, miss):
                    others = f"those with {quoted(second[0])}" if len(second) == 1 else "all the others"
                    message = (
                        f"the rows with {quoted(first[0])} under {quoted(self.layout.name_of(j))} add up to the same "
                        f"as {others}, so the table may hold its money more than once. Which rows are the activities?"
                    )
                    without = [self._without(j, first)] if len(sums) > 2 else []
                    return self._question(message, [*self._each_value(j), *without])
        return None

    def _is_no_accident(self, j: int, value: str, others: Sequence[str], miss: int) -> bool:
        """Equal sums of round figures prove little, unless they are also equal for each activity."""
        signs = [1 if cell == value else -(cell in others) for cell in self.column(j)]
        if max(signs.count(1), signs.count(-1)) < 3:
            return False
        figures = [amount for amount, sign in zip(self.amounts, signs, strict=True) if sign]
        mean = fmean(figures)
        spread = fmean(abs(figure - mean) for figure in figures)
        balanced = sum(
            not sum(signs[i] * self.amounts[i] for i in rows) and any(signs[i] and self.amounts[i] for i in rows)
            for rows in self._groups.values()
        )
        by_activity = balanced > 1 and balanced == len(self._groups)
        unit = math.gcd(*figures)
        may_miss = all(signs) or miss <= unit * math.isqrt(len(figures))  # of many pairs of kinds, one comes close
        return by_activity or (may_miss and unit + 2 * miss < _UNLIKELY * spread)

    def _sum_rows(self) -> Refusal | None:
        rows, amounts = self.rows, self.amounts
        if any(abs(total - sum(amounts)) * 1000 <= total for total in rows.stated_totals.values()):
            return None
        found = sum_rows(amounts, self.costs.years_of_first())
        plain_sums = [each for each in found if self._effects_agree(each)]
        counted_again = sum(amounts[each.row] for each in plain_sums)
        in_sections = len({i for each in plain_sums for i in (each.row, *each.parts)}) >= 0.9 * sum(map(bool, amounts))
        is_laid_out = in_sections and sum(len(each.parts) for each in plain_sums) > 2 and counted_again > 0
        if not is_laid_out and not beyond_chance(found, len(amounts)):
            for each in [each for each in plain_sums if self._is_worth_a_note(each)][:_MOST_NOTES]:
                said = (
                    f"{quoted(rows.title(each.row))} was read as an activity, but it is the sum of {self._span(each)}"
                )
                self.cells.notes.append(f"{self.cells.grid.file}:{self.cells.lines[each.row]}: {said}; is it a total?")
            return None
        found = plain_sums if is_laid_out else [each for each in found if each.chance * len(amounts) < 1]
        example = min(found, key=lambda each: each.chance)
        name = rows.title(example.row)
        more = f", and {len(found) - 1:,} more row(s) are such sums" if len(found) > 1 else ""
        message = (
            f"row {self.cells.lines[example.row]}: {quoted(name) if name else 'this row'} is the sum of "
            f"{self._span(example)}{more}. Delete such totals, put the word Total in their names, "
            "or say which rows are the activities"
        )
        return self._question(message, self._without_sums(found), self.cells.lines[example.row])

    def _largest_rows(self) -> Refusal | None:
        """A summary restates totals, so its rows do not add up their neighbours. But they dwarf all the others."""
        amounts = self.amounts
        largest = nlargest(_FEW_VALUES, range(len(amounts)), key=amounts.__getitem__)
        for j in range(len(self.layout.header) if len(amounts) > _FEW_VALUES else 0):
            found = list(takewhile(words.MENTION_OF_A_TOTAL.search, (self.cells.rows[i][j].strip() for i in largest)))
            if len(found) < len(largest) and 3 * sum(amounts[i] for i in largest[: len(found)]) > sum(amounts):
                message = (
                    f"the rows {listed(found, 3)} speak of totals and hold much of the money. Are they activities?"
                )
                return self._question(message, [self._without(j, found)], self.cells.lines[largest[0]])
        return None

    def _effects_agree(self, found: SumRow) -> bool:
        """A total has no score, or the sum of the scores."""
        for key in self.rows.columns.scores:
            values = self.rows.figures.values[key]
            if values[found.row] and values[found.row] != sum(values[i] or 0 for i in found.parts):
                return False
        return True

    def _is_worth_a_note(self, found: SumRow) -> bool:
        """In a long table of round figures, many a row is the sum of its neighbours."""
        return found.chance * len(self.amounts) < (10 if self.rows.columns.scores else 1)

    def _without_sums(self, found: Sequence[SumRow]) -> list[ReadingChoice]:
        """By the columns whose values best set those rows apart."""
        sums = {each.row for each in found}
        parts = {i for each in found for i in each.parts} - sums
        ranked = []
        for j in self._texts + [j for j in self._kinds if j not in self._texts]:
            cells = self.column(j)
            marks = list(dict.fromkeys(cells[i] for i in sorted(sums)))
            lost = sum(cells[i] in marks for i in parts) if len(marks) <= _FEW_VALUES else len(parts)
            if lost * 10 <= len(parts):
                ranked.append((lost, len(marks), j, marks))
        return [self._without(j, marks) for _, _, j, marks in sorted(ranked)[:3]]

    def _repeated_amounts(self) -> Refusal | None:
        """An activity's whole cost may stand on each of its rows."""
        amounts = self.amounts
        groups = [rows for rows in self._groups.values() if any(amounts[i] for i in rows)]
        same = [rows for rows in groups if len({amounts[i] for i in rows}) == 1]
        again = sum(amounts[i] for rows in same for i in rows[1:])
        if not same or 3 * len(same) < 2 * len(groups) or again * 50 < sum(amounts):
            return None
        is_a_standard_rate = len({amounts[rows[0]] for rows in same}) <= max(1, len(same) // 4)
        if is_a_standard_rate and not self._is_sum_of_another_column(same[0]):
            return None
        header, first = self.cells.header(self.key), same[0]
        message = (
            f"{len(same):,} activities, such as {quoted(self.rows.title(first[0]))}, have the same cost on each of "
            f"their rows, so {quoted(header)} may repeat each one's total. Counted once, the costs add up to "
            f"{self._shown(sum(amounts) - again)}"
        )
        if self.layout.settled & {self.key, "year"} and self.rows.settings.get("merge"):
            self.rows.note(f"{message}; they were added up, as you asked")
            return None
        columns = self.rows.columns.other_cost_choices()
        one_row_each = [choice for j in self._telling(same)[:1] for choice in self._each_value(j)]
        return self._question(message, [*columns[:4], *one_row_each[:4]], self.cells.lines[first[1]])

    def _is_sum_of_another_column(self, rows: Sequence[int]) -> bool:
        whole = float(self.rows.figures.number(self.key, self.amounts[rows[0]]))
        columns = (self.sample.read([self.column(j)[i] for i in rows]) for j in self.layout.number_columns())
        return any(math.isclose(sum(filter(None, figures)), whole) for figures in columns)

    def _versions(self) -> Refusal | None:
        """A table may list each activity again for every edition of the plan, or as both budget and outturn."""
        year = self.layout.holders.get("year")
        groups = list(self._groups.values())
        if year is not None:  # past years may be actual and later ones planned, which counts nothing twice
            in_years = (merging.repeated([self.column(year)[i] for i in rows]) for rows in groups)
            groups = [
                [rows[k] for k in each] for rows, found in zip(groups, in_years, strict=True) for each in found.values()
            ]
        if 4 * sum(self.amounts[i] for rows in groups for i in rows) < sum(self.amounts):
            return None
        for j in self._telling(groups):
            if self._holds_versions(j):
                message = (
                    f"activities such as {quoted(self.rows.title(groups[0][0]))} have a row for each value of "
                    f"{quoted(self.layout.name_of(j))}, and those look like versions of the same money. "
                    "Which is to be planned?"
                )
                return self._question(message, self._each_value(j), self.cells.lines[groups[0][1]])
        return None

    def _namesakes(self) -> Refusal | None:
        """Rows that `merge` would join by their names may be different works, with ids of their own."""
        layout, groups = self.layout, list(self._groups.values())
        if not (self.rows.settings.get("merge") and groups) or "id" in layout.columns or "name" in layout.settled:
            return None
        if any(len({self.column(j)[i] for i in rows}) > 1 for j in layout.holders.values() for rows in groups):
            return None
        for j in self._others:
            headed = set(plain(layout.header[j]).split())
            if headed & words.CODES and not headed & words.OF_A_ROW and len(set(self.column(j))) == len(self.amounts):
                merged = len(self.amounts) - sum(len(rows) - 1 for rows in groups)
                choices = [
                    ReadingChoice({"columns": {"id": layout.name_to_type(k)}}, f"{count:,} activities")
                    for k, count in ((j, len(self.amounts)), (layout.columns["name"], merged))
                ]
                message = (
                    f"rows that share a name, such as {quoted(self.rows.title(groups[0][0]))}, differ under "
                    f"{quoted(layout.name_of(j))}. Which column says that rows are one activity?"
                )
                return question(message, choices, self.cells.grid.file, self.cells.lines[groups[0][1]])
        return None

    def _holds_versions(self, j: int) -> bool:
        values = set(self.column(j)) - {""}
        if j in self.layout.holders.values():
            return False
        if 2 * sum(bool(words.VERSION.search(plain(value))) for value in values) > len(values):
            return True
        if words.HOLDS_A_VERSION.search(plain(self.layout.header[j])):
            return True
        has_years = bool(self.rows.columns.years or "year" in self.layout.holders)
        is_timing = words.TIMING & set(plain(self.layout.header[j]).split())
        return has_years and not is_timing and all(year_of(value, dates=True) for value in values)

    def _telling(self, groups: Sequence[Sequence[int]]) -> list[int]:
        """The columns of kinds in which the rows of most of these activities differ."""
        differing = {j: sum(len({self.column(j)[i] for i in rows}) > 1 for rows in groups) for j in self._kinds}
        return sorted((j for j in differing if 2 * differing[j] > len(groups)), key=lambda j: -differing[j])

    @cached_property
    def _groups(self) -> merging.Groups:
        """The rows that share an id or, where each row has its own, a name."""
        for key in (key for key in ("id", "name") if key in self.cells.columns):
            if len(set(names := self.cells.columns[key])) < len(names):
                return merging.repeated(list(map(tidy, names)))
        return {}

    @cached_property
    def _others(self) -> list[int]:
        """The columns that hold no figure of an activity."""
        figures = {self.cells.places[key] for key in self.rows.figures.values if key in self.cells.places}
        return [j for j, text in enumerate(self.layout.header) if text.strip() and j not in figures]

    @cached_property
    def _texts(self) -> list[int]:
        return [j for j in self._others if self.sample.is_text(j) or j in self.layout.columns.values()]

    @cached_property
    def _kinds(self) -> list[int]:
        """Those that sort the rows into a few kinds."""
        counts = {j: len(set(self.sample.cells(j))) for j in self._others}
        few = [j for j, count in counts.items() if 1 < count <= 3 * _FEW_VALUES and count < len(self.sample.some)]
        return [j for j in few if j not in (self.cells.places.get("id"), self.cells.places.get("name"))]

    def _column(self, j: int) -> list[str]:
        return [row[j].strip() for row in self.cells.rows]

    def _sums(self, j: int) -> dict[str, int]:
        sums = dict.fromkeys(self.column(j), 0)
        for cell, amount in zip(self.column(j), self.amounts, strict=True):
            sums[cell] += amount
        return sums

    def _each_value(self, j: int) -> Iterator[ReadingChoice]:
        for value in sorted(self._sums(j), reverse=True)[:_MOST_CHOICES]:
            kept = [cell == value for cell in self.column(j)]
            yield ReadingChoice({"where": {self.layout.name_to_type(j): (value,)}}, self._outcome(kept))

    def _without(self, j: int, values: Sequence[str]) -> ReadingChoice:
        kept = [cell not in values for cell in self.column(j)]
        return ReadingChoice({"where": {f"{self.layout.name_to_type(j)}!=": tuple(values)}}, self._outcome(kept))

    def _outcome(self, kept: Sequence[bool]) -> str:
        amounts = list(compress(self.amounts, kept))
        some = " | ".join(map(self._shown, list(dict.fromkeys(filter(None, amounts)))[:3]))
        return of_rows(len(amounts), self.rows.figures.number(self.key, sum(amounts))) + (
            f", such as {some}" if some else ""
        )

    def _question(self, message: str, choices: Iterable[ReadingChoice], line: int | None = None) -> Refusal:
        total = self.rows.figures.number(self.key, self.costs.sound_total())
        as_read = ReadingChoice(
            {"expect_total": rounded(to_text(total))}, f"all the rows as they are: {money(total)} in all"
        )
        return question(message, [*choices, as_read], self.cells.grid.file, line)

    def _shown(self, amount: int) -> str:
        return money(self.rows.figures.number(self.key, amount))

    def _span(self, found: SumRow) -> str:
        return f"rows {self.cells.lines[found.parts[0]]} to {self.cells.lines[found.parts[-1]]}"


def _names_both_sides(header: str, values: set[str]) -> bool:
    if not 1 < len(values - {""}) <= _FEW_SIDES:
        return False
    texts = list(map(plain, (header, *values)))
    return any(map(words.INCOME.search, texts)) and any(map(words.SPENDING.search, texts))
