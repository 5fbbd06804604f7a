"""The costs of a table's rows, period by period."""

from collections.abc import Sequence
from functools import cache
from itertools import repeat
from typing import NamedTuple

from schedcli.model import caps
from schedcli.model.faults import listed, quoted
from schedcli.model.numbers import ratio
from schedcli.model.project import Amounts, TableSummary
from schedcli.read import limits
from schedcli.read.faults import Kind, ReadingChoice, question, refusal
from schedcli.read.tables.figures import unscaled
from schedcli.read.tables.likeness import is_outside
from schedcli.read.tables.rows import Rows
from schedcli.read.tables.timeline import timeline
from schedcli.read.tables.year_columns import stated_totals
from schedcli.read.tables.years import Year, year_of
from schedcli.read.validate import Entry

_FLOAT_DIGITS = 10**10
"""A spreadsheet's sum may be off by one part in so many of its largest term."""


class Dated(NamedTuple):
    """For each row: the positions of its first and last periods, or None if it costs nothing; and its `profile`."""

    spans: list[tuple[int, int] | None]
    profiles: list[tuple[Amounts, ...]]


class Costs:
    """Sorts the columns of costs into those of the periods and those outside them."""

    def __init__(self, rows: Rows, periods: Sequence[Entry]) -> None:
        self.rows, self.figures, columns = rows, rows.figures, rows.columns
        self.keys = {key: dict(by_year) for key, by_year in columns.costs.items()}
        self.scales = [self.figures.scale[next(iter(by_year.values()))] for by_year in self.keys.values()]
        self.outside = {key: (rows.cells.header(key), 0) for key in columns.outside}
        """By key, its title and its resource."""
        self._note_totals_that_disagree()
        self.years = self._spread_by_year() if columns.year_in_rows else columns.years
        self.timeline = timeline(self.years, periods) if self.years else None
        self.fits = self.timeline is not None or not self.years
        """If not, each year stands for a period meanwhile, so that the table's other faults can be found."""
        self.timeline = self.timeline or (timeline(self.years, ()) if self.years else None)
        for r, by_year in enumerate(self.keys.values()):
            for number in [n for n in by_year if self.timeline and n is not None and n not in self.timeline.years]:
                key = by_year.pop(number)
                text = next(year.text for year in self.years if year.number == number)
                self.outside[key] = (rows.cells.header(key) if key in rows.cells.places else text, r)
        self.inside = [key for by_year in self.keys.values() for key in by_year.values()]
        for key in self.inside:
            rows.check_readable(key, "cost", needed=True)

    def check_signs(self) -> None:
        """After any merging, since money moved between funds is negative in one row."""
        for key in self.inside:
            self.rows.check_not_negative(key, key if key in self.rows.cells.places else key.partition("@")[0])

    def totals(self, r: int = 0) -> list[int]:
        """Each row's cost in all the periods together, on the resource's scale."""
        columns = [self.figures.values[key] for key in list(self.keys.values())[r].values()]
        if len(columns) == 1:
            return list(columns[0])
        return list(map(sum, zip(*columns, strict=True))) if columns else [0] * len(self.rows.cells.lines)

    def years_of_first(self) -> list[list[int]]:
        """The first resource's costs, as a column for each year that has any, or as one column."""
        return [self.figures.values[key] for key in next(iter(self.keys.values())).values()]

    def sound_total(self) -> int:
        """What the first resource's costs will come to, once any bad rows are left out."""
        unsound = {fault.line for fault in self.rows.cells.spoiled}
        signed = self.rows.settings.get("merge") or self.rows.settings.get("income")
        rows = zip(self.rows.cells.lines, zip(*self.years_of_first(), strict=True), strict=False)
        return sum(sum(row) for line, row in rows if line not in unsound and (signed or min(row) >= 0))

    def whole(self) -> list[Amounts]:
        """Each row's cost in all the periods together."""
        totals = [self.totals(r) for r in range(len(self.scales))]
        sizes = (max(max(column), -min(column)) // scale for column, scale in zip(totals, self.scales, strict=True))
        if max(sizes) > caps.MAX_NUMBER:
            raise refusal(
                "a row's costs add up to more than the limit of 1e18; use a larger unit", self.rows.cells.grid.file
            )
        return self._amounts(totals)

    def by_period(self) -> list[list[list[int]]]:
        """By resource, period and row. A resource that has no year columns is spent where the work starts."""
        numbers = self.timeline.years if self.timeline else []
        zeros, values = [0] * len(self.rows.cells.lines), self.figures.values
        tables = [
            [values[by_year[number]] if number is not None and number in by_year else zeros for number in numbers]
            for by_year in self.keys.values()
        ]
        plain = [(r, values[by_year[None]]) for r, by_year in enumerate(self.keys.values()) if None in by_year]
        if plain and numbers:
            busy = zip(*(map(any, zip(*period, strict=True)) for period in zip(*tables, strict=True)), strict=True)
            starts = [row.index(True) if True in row else -1 for row in busy]
            for r, column in plain:
                tables[r] = [[v * (s == k) for v, s in zip(column, starts, strict=True)] for k in range(len(numbers))]
        return tables

    def dated(self, tables: list[list[list[int]]], drawing: Sequence[Sequence[bool]]) -> Dated:
        """A row's cost list leaves out its leading and trailing zeros, but for the periods in which it is `drawing`."""
        periods = list(zip(*tables, strict=True))
        signs = zip(*tables, drawing, strict=True) if drawing else periods
        busy = (map(any, zip(*period, strict=True)) if len(period) > 1 else map(bool, period[0]) for period in signs)
        spans = list(map(cache(_span), zip(*busy, strict=True)))
        rows = zip(spans, zip(*map(self._amounts, periods), strict=True), strict=True)
        return Dated(spans, [row[span[0] : span[1] + 1] if span and span[0] < span[1] else () for span, row in rows])

    def _amounts(self, columns: Sequence[list[int]]) -> list[Amounts]:
        """From a column of scaled figures for each resource."""
        if len(columns) > 1:
            return list(zip(*map(unscaled, columns, self.scales), strict=True))
        nothing, amounts = (0,), iter(unscaled(list(filter(None, columns[0])), self.scales[0]))
        return [(next(amounts),) if value else nothing for value in columns[0]]

    def asked(self, tables: list[list[list[int]]]) -> list[Amounts]:
        """For each period."""
        return [tuple(map(ratio, map(sum, period), self.scales)) for period in zip(*tables, strict=True)]

    def left_outside(self) -> dict[str, Amounts]:
        sums: dict[str, list[int]] = {}
        for key, (title, r) in self.outside.items():
            figures = self.figures.values[key]
            sums.setdefault(title, [0] * len(self.scales))[r] += sum(value for value in figures if type(value) is int)
        return {title: tuple(map(ratio, amounts, self.scales)) for title, amounts in sums.items()}

    def summary(self) -> TableSummary:
        rows, resources = self.rows, range(len(self.scales))
        given_up = [
            sum(sums.get(key, 0) for sums in rows.given_up for key in {resource, *by_year.values()})
            for resource, by_year in self.keys.items()
        ]
        outside = list(self.left_outside().values())
        read = (key if key in rows.cells.places else key.partition("@")[0] for key in self.inside)
        return TableSummary(
            len(rows.cells.lines),
            tuple(
                ratio(sum(sum(self.figures.values[key]) for key in by_year.values()), scale)
                for by_year, scale in zip(self.keys.values(), self.scales, strict=True)
            ),
            tuple(dict.fromkeys(header for key in read for header in rows.cells.headers(key))),
            rows.rows_given_up,
            tuple(ratio(amount, 1) for amount in given_up),
            tuple(ratio(sum(amounts[r] for amounts in outside), 1) for r in resources),
        )

    def _note_totals_that_disagree(self) -> None:
        rows, values, total = self.rows, self.figures.values, self.rows.columns.total
        if total is None:
            return
        years = zip(*(values[key] for key in next(iter(self.keys.values())).values()), strict=True)
        others = zip(*map(values.get, self.outside), strict=True) if self.outside else repeat(())
        wrong = []
        for i, (stated, row, outside) in enumerate(zip(values[total], years, others, strict=False)):
            try:
                if stated is None or stated == sum(row):
                    continue
                miss = min(abs(stated - right) for right in stated_totals(sum(row), outside))
                if miss * _FLOAT_DIGITS > max(abs(stated), *map(abs, row), self.scales[0]):
                    wrong.append((i, stated, sum(row)))
            except TypeError:  # a cell that is no figure, which is reported as such
                continue
        if wrong:
            i, stated, right = wrong[0]
            more = [f"row {rows.cells.lines[k]} ({quoted(rows.title(k))})" for k, *_ in wrong[1:4]]
            rows.cells.notes.append(
                f"{rows.cells.grid.file}:{rows.cells.lines[i]}: {quoted(rows.title(i))} has "
                f"{self.figures.shown(total, stated)} under {quoted(rows.cells.header(total))}, but its years come to "
                f"{self.figures.shown(total, right)}; the years were used"
                + (f". {len(wrong) - 1:,} more disagree, such as {', '.join(more)}" if more else "")
            )

    def _spread_by_year(self) -> list[Year]:
        """Where a column holds each row's year, make a column of costs for each year, and return the years."""
        rows, figures, cells = self.rows, self.figures, self.rows.cells.columns["year"]
        found = {cell: _year_of_a_row(cell) for cell in dict.fromkeys(cells)}
        years = _without_gaps({year.number: year for year in reversed(found.values()) if year})
        if not years or len(years) * len(cells) > limits.MAX_VALUES:
            message = limits.TOO_MANY_VALUES if years else f"this column should hold years, but has {listed(found, 3)}"
            no_years = ReadingChoice({"columns": {"year": ""}}, "costs that have no years")
            raise question(message, [no_years], rows.cells.grid.file, field=rows.cells.header("year"))
        beside = {cell: cell.strip() for cell, year in found.items() if not year and is_outside(cell)}
        for r, key in enumerate(self.keys):
            rows.check_readable(key, "cost", needed=True)
            for cell, title in beside.items():
                self.outside[f"{key}@{cell}"] = (title, r)
            self.keys[key] = {year.number: f"{key}@{year.number}" for year in years}
            for part in (*self.keys[key].values(), *(f"{key}@{cell}" for cell in beside)):
                figures.values[part], figures.scale[part] = [0] * len(cells), figures.scale[key]
            for i, (cell, value) in enumerate(zip(cells, figures.values[key], strict=True)):
                if (year := found[cell]) or cell in beside:
                    figures.values[f"{key}@{year.number if year else cell}"][i] = value or 0
                elif value and not r:
                    what = f"is {quoted(cell.strip())}, which is not a year" if cell.strip() else "is empty"
                    rows.cells.spoil(
                        rows.fault(i, "year", "year", f"{what}; write one such as 2027 or FY27", Kind.NO_YEAR)
                    )
        return years


def _span(busy: tuple[bool, ...]) -> tuple[int, int] | None:
    return (busy.index(True), len(busy) - 1 - busy[::-1].index(True)) if True in busy else None


def _year_of_a_row(cell: str) -> Year | None:
    text = cell.strip().removesuffix(".0")
    if text.isascii() and text.isdigit() and len(text) < 3:
        return Year(2000 + int(text), text, counted=True)
    return year_of(cell, dates=True)


def _without_gaps(years: dict[int, Year]) -> list[Year]:
    """A year in which nothing is spent is still a period."""
    first = years[min(years)] if years else None
    return [years.get(n) or first.plus(n - first.number) for n in range(first.number, max(years) + 1)] if first else []
