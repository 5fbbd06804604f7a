"""Whether a table's costs are its year columns or its total."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.model.faults import listed, quoted
from schedcli.read.formats import read_column
from schedcli.read.tables.advice import shell_word
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.likeness import is_outside, is_total, likeness, own_words
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.series import Series
from schedcli.read.tables.timeline import timeline
from schedcli.read.tables.years import Year, year_in
from schedcli.read.validate import Entry


class YearColumns(NamedTuple):
    """The year columns that are used."""

    costs: dict[str, dict[Year, int]]
    """By the key of a cost. A resource that is not here has one plain column."""
    outside: list[int]
    """The columns of what was spent before, or is due after."""
    total: int | None

    @property
    def years(self) -> list[Year]:
        known = {year.number: year for columns in reversed(self.costs.values()) for year in columns}
        return sorted(known.values())


def choose_years(
    layout: Layout, sample: Sample, periods: Sequence[Entry], decimal: str | None
) -> tuple[YearColumns | None, str | None]:
    """The year columns to use, or else a note on why they are not. `layout` is changed to match."""
    costs = {f"cost.{series.resource}": series.columns for series in layout.series if series.resource}
    costs = {key: columns for key, columns in costs.items() if key not in layout.settled or key not in layout.columns}
    unnamed = [series for series in layout.series if not series.resource]
    left = [key for key in layout.costs if key not in costs]
    if len(left) > 1:
        left = [key for key in left if key not in layout.columns or key in layout.guessed]
    chosen, why_not = None, None
    if unnamed and len(left) == 1:
        chosen, why_not = _Choice(layout, sample, left[0], decimal).made(unnamed, periods)
    if chosen:
        costs = chosen.costs | costs
    if not costs:
        return None, why_not
    for key in costs:
        layout.release(key)
    return YearColumns(costs, chosen.outside if chosen else [], chosen.total if chosen else None), why_not


class _Choice:
    """Between the year columns and the total, for one key."""

    def __init__(self, layout: Layout, sample: Sample, key: str, decimal: str | None) -> None:
        self.layout, self.sample, self.key = layout, sample, key
        self.cost = layout.columns.get(key)
        dated = {j for series in layout.series for j in series.columns.values()}
        unused = [*([] if self.cost is None else [self.cost]), *layout.free]
        self.neighbours: list[int] = []
        self.others = {j: layout.header[j] for j in unused if j not in dated and sample.is_numeric(j)}
        money = [*dated, *(j for j, text in self.others.items() if is_total(text))]
        self.decimal = decimal or read_column([cell for j in money for cell in sample.filled(j)], table=True).mark

    def made(self, candidates: Sequence[Series], periods: Sequence[Entry]) -> tuple[YearColumns | None, str | None]:
        layout, series = self.layout, candidates[0]
        if self.key in layout.settled and self.cost is not None:
            return None, self._passed_over(series, "because you named it as the cost")
        agreeing = ((each, total) for each in candidates for total in self._sums_of(each))
        series, total = next(agreeing, (series, None))
        if total is None:
            total = self._with_neighbours(series)
        stated = [j for j in self.others if is_total(self.others[j]) and j not in self._outside(series)]
        example = layout.name_of(next(iter(series.columns.values())))
        if total is None and "year" not in layout.settled:
            if stated or (self.cost is not None and not series.sure):
                self._take(stated)
                use = f"to use them all the same, give --column {shell_word(f'year={example}')}"
                return None, self._passed_over(series, f"because most rows do not add up to it; {use}")
            if not series.sure:
                self._ask(candidates, example)
                return None, None
        if timeline(list(series.columns), periods) is None and (stated or total is not None):
            self._take([*([] if total is None else [total]), *stated])
            count = len(series.columns)
            return None, self._passed_over(series, f"because there is not a budget for each of those {count} years")
        total = next(iter(stated), None) if total is None else total
        return YearColumns({self.key: series.columns}, self._outside(series), total), None

    def _with_neighbours(self, series: Series) -> int | None:
        """A total that adds up with the columns next to the years shows what those are, whatever their headers."""
        before, after = min(series.columns.values()) - 1, max(series.columns.values()) + 1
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

    def _passed_over(self, series: Series, reason: str) -> str:
        names = [self.layout.name_of(j) for j in series.columns.values()]
        total = quoted(self.layout.name_of(self.layout.columns[self.key]))
        return f"the year columns {listed(names, 6)} were not used: the cost is {total}, {reason}"

    def _ask(self, candidates: Sequence[Series], example: str) -> None:
        layout = self.layout
        layout.release(self.key)
        names = [layout.name_of(j) for j in layout.free if year_in(layout.header[j])]
        layout.faults["year"] = (
            f"cannot tell which of {listed(names)} hold the cost in each year; name one of the right ones with "
            f"--column year=HEADER, or name a single column of costs with --column {self.key}=HEADER"
        )
        layout.best_guess["year"] = example

    def _outside(self, series: Series) -> list[int]:
        first, last = min(series.columns).number, max(series.columns).number
        spans = {j: found[0] for j, text in self.others.items() if (found := year_in(text)) and not own_words(found[1])}
        beyond = {j for j, year in spans.items() if year.number > last or (year.last or year.number) < first}
        return sorted(j for j, text in self.others.items() if j in beyond or j in self.neighbours or is_outside(text))

    def _sums_of(self, series: Series) -> list[int]:
        """The columns that most rows add up to, with or without what lies outside the years."""
        outside = self._outside(series)
        years = zip(*(self.sample.numbers(j, self.decimal) for j in series.columns.values()), strict=True)
        sums = [sum(filter(None, row)) for row in years]
        parts = [self.sample.numbers(j, self.decimal) for j in outside]
        found = []
        for j, text in self.others.items():
            if j not in outside and (is_total(text) or likeness("cost", text) or "total" in text.casefold()):
                votes = [
                    _adds_up(total, sums[i], [column[i] or 0 for column in parts], len(series.columns))
                    for i, total in enumerate(self.sample.numbers(j, self.decimal))
                    if total is not None and (total or sums[i])
                ]
                found += [j] if 2 * sum(votes) >= len(votes) > 0 else []
        return found


def stated_totals(years: float, outside: Sequence[float]) -> list[float]:
    """What a total may rightly be: the years alone, or with the first or the last of the columns outside them."""
    ends = range(len(outside) + 1)
    return [years + sum(outside[:k]) for k in ends] + [years + sum(outside[k:]) for k in ends]


def _adds_up(total: float, years: float, outside: Sequence[float], count: int) -> bool:
    """To within the rounding of each year to a whole unit, and 1%."""
    allowance = min(count / 2, abs(total) / 100) + 1e-9 * abs(total)
    return any(abs(total - right) <= allowance for right in stated_totals(years, outside))
