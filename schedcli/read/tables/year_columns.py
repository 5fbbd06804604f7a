"""Whether a table's costs are its year columns or its total."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.model.faults import listed, quoted
from schedcli.read.formats import read_column
from schedcli.read.tables.advice import shell_word
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.likeness import is_outside, is_total, likeness, own_words, speaks_of_money
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.series import Series, all_added
from schedcli.read.tables.timeline import timeline
from schedcli.read.tables.years import year_in
from schedcli.read.validate import Entry

_NEARLY_ALL = 0.98


class YearChoice(NamedTuple):
    """What the headers and the totals make of the year columns that name no resource."""

    series: Series | None = None
    """None if they are not used."""
    outside: Sequence[int] = ()
    """The columns of what was spent before, or is due after."""
    total: int | None = None
    adds_up: bool = False
    """Whether so nearly all rows add up to the total that no other column can hold a part of it."""
    mark: str | None = None
    """The decimal mark, if the rows add up under only one."""
    why_not: str | None = None
    """A note on why the total was taken in their place."""
    is_open: bool = False
    """Nothing shows that any of them hold the costs."""


class YearsOrTotal:
    """Chooses for one key. Where it takes the total, `layout` is changed to match."""

    def __init__(self, layout: Layout, sample: Sample, key: str, decimal: str | None) -> None:
        self.layout, self.sample, self.key = layout, sample, key
        self.cost = layout.columns.get(key)
        self.dated = {j for series in layout.series for j in series.places}
        unused = [*([] if self.cost is None else [self.cost]), *layout.free]
        self.neighbours: list[int] = []
        self.others = {j: layout.header[j] for j in unused if j not in self.dated and sample.is_numeric(j)}
        money = [*self.dated, *(j for j, text in self.others.items() if is_total(text))]
        column = read_column([cell for j in money for cell in sample.filled(j)], table=True)
        self.decimal = decimal or column.mark
        self.mark_is_open = self.decimal is None and (column.doubt is not None or column.assumed is not None)

    def choose(self, candidates: Sequence[Series], periods: Sequence[Entry]) -> YearChoice:
        layout, series = self.layout, candidates[0]
        if self.key in layout.settled and self.cost is not None:
            return self._passed_over(series, "because you named it as the cost")
        mark = self._proved_mark(series)
        self.decimal = self.decimal or mark
        series, total = self._agreeing(candidates)
        stated = [j for j in self.others if is_total(self.others[j]) and j not in self._outside(series)]
        if total is None and "year" not in layout.settled:
            if stated or (self.cost is not None and not series.sure):
                self._take(stated)
                option = shell_word(f"year={layout.name_of(series.places[0])}")
                use = f"to use them all the same, give --column {option}"
                return self._passed_over(series, f"because most rows do not add up to it; {use}")
            if not series.sure and not (len(candidates) == 1 and self._is_plainly_money(series)):
                return YearChoice(is_open=True)
        if timeline(list(series.columns), periods) is None and (stated or total is not None):
            self._take([*([] if total is None else [total]), *stated])
            count = len(series.columns)
            passed = self._passed_over(series, f"because there is not a budget for each of those {count} years")
            return passed._replace(adds_up=total is not None, mark=mark)
        votes = [] if total is None else self._votes(series, total, self.decimal)
        adds_up = sum(votes) >= _NEARLY_ALL * len(votes) > 0
        checked_by = next(iter(stated), None) if total is None else total
        return YearChoice(series, self._outside(series), checked_by, adds_up, mark)

    def _agreeing(self, candidates: Sequence[Series]) -> tuple[Series, int | None]:
        """The first series that adds up to a total, with that total. Quarters or sources may do so together."""
        for series in candidates:
            if totals := self._sums_of(series):
                return series, totals[0]
        if "year" not in self.layout.settled:
            figures = {j: text for j, text in self.layout.free.items() if self.sample.is_numeric(j)}
            together = all_added(figures)
            if len(together.places) > len(together.columns) and (totals := self._sums_of(together)):
                return together, totals[0]
        return candidates[0], self._with_neighbours(candidates[0])

    def _is_plainly_money(self, series: Series) -> bool:
        """Such as `Importe 2027` and `Importe 2028`: the same words in every year, and words for money."""
        own = {own_words(found[1]) for j in series.places if (found := year_in(self.layout.header[j]))}
        return len(own) == 1 and all(own) and all(speaks_of_money(word) for each in own for word in each)

    def _proved_mark(self, series: Series) -> str | None:
        """A total of 1,400 beside 500 and 900 shows what its comma is."""
        if not self.mark_is_open:
            return None
        totals = [j for j, text in self.others.items() if is_total(text)]
        agreeing = {mark: sum(sum(self._votes(series, j, mark)) for j in totals) for mark in ".,"}
        return max(agreeing, key=agreeing.__getitem__) if agreeing["."] != agreeing[","] else None

    def _with_neighbours(self, series: Series) -> int | None:
        """A total that adds up with the columns next to the years shows what those are, whatever their headers."""
        before, after = min(series.places) - 1, max(series.places) + 1
        for columns in ([before], [after], [before, after]):
            self.neighbours = [j for j in columns if j in self.layout.free and j in self.others]
            totals = [j for j in self._sums_of(series) if is_total(self.others[j])] if self.neighbours else []
            if totals and not any(is_total(self.others[j]) for j in self.neighbours):
                return totals[0]
        self.neighbours = []
        return None

    def _take(self, totals: list[int]) -> None:
        if totals and self.cost not in totals:
            self.layout.take(self.key, totals[0])

    def _passed_over(self, series: Series, reason: str) -> YearChoice:
        names = listed([self.layout.name_of(j) for j in series.places], 6)
        total = quoted(" + ".join(map(self.layout.name_of, self.layout.parts(self.key))))
        return YearChoice(why_not=f"the year columns {names} were not used: the cost is {total}, {reason}")

    def _outside(self, series: Series) -> list[int]:
        first, last = min(series.columns).number, max(series.columns).number
        spans = {j: found[0] for j, text in self.others.items() if (found := year_in(text)) and not own_words(found[1])}
        beyond = {j for j, year in spans.items() if year.number > last or (year.last or year.number) < first}
        outside = (j for j, text in self.others.items() if j in beyond or j in self.neighbours or is_outside(text))
        return sorted(set(outside).difference(series.places))

    def _sums_of(self, series: Series) -> list[int]:
        """The columns that most rows add up to, with or without what lies outside the years."""
        found, parts = [], {*self._outside(series), *series.places}
        for j, text in self.others.items():
            if j not in parts and (is_total(text) or likeness("cost", text) or "total" in text.casefold()):
                votes = self._votes(series, j, self.decimal)
                found += [j] if 2 * sum(votes) >= len(votes) > 0 else []
        return found

    def _votes(self, series: Series, column: int, decimal: str | None) -> list[bool]:
        """For each row that has any money, whether it adds up to this column."""
        numbers, count = self.sample.numbers, len(series.places)
        years = zip(*(numbers(j, decimal) for j in series.places), strict=True)
        sums = [sum(filter(None, row)) for row in years]
        outside = [numbers(j, decimal) for j in self._outside(series)]
        return [
            _adds_up(total, sums[i], [figures[i] or 0 for figures in outside], count)
            for i, total in enumerate(numbers(column, decimal))
            if total is not None and (total or sums[i])
        ]


def stated_totals(years: float, outside: Sequence[float]) -> list[float]:
    """What a total may rightly be: the years alone, or with the first or the last of the columns outside them."""
    ends = range(len(outside) + 1)
    return [years + sum(outside[:k]) for k in ends] + [years + sum(outside[k:]) for k in ends]


def _adds_up(total: float, years: float, outside: Sequence[float], count: int) -> bool:
    """To within the rounding of each year to a whole unit, and 1%."""
    allowance = min(count / 2, abs(total) / 100) + 1e-9 * abs(total)
    return any(abs(total - right) <= allowance for right in stated_totals(years, outside))
