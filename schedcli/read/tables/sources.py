"""A table with a row for each source of funds: who may pay for each activity, and what is asked of each source."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from schedcli.model import caps
from schedcli.model.faults import listed, quoted, suggestion
from schedcli.model.numbers import Number, ratio
from schedcli.read.faults import Kind, refusal
from schedcli.read.tables.costs import Costs
from schedcli.read.tables.fund_columns import fund_key
from schedcli.read.tables.rule_columns import texts
from schedcli.read.validate import Entry
from schedcli.read.words import tidy

Drawn = dict[str, list[int]]
"""For each source that an activity's rows name, its amount in each period, on the scale of the costs."""


class Sources:
    """Make it before the rows are merged, and ask it afterwards."""

    def __init__(self, costs: Costs, funds: Sequence[Entry]) -> None:
        self.costs, self.rows, self.listed = costs, costs.rows, funds
        self.are_kept = self.rows.settings["funds_are"] == "kept"
        self.scale = costs.scales[0]
        self.is_dated = None not in next(iter(costs.keys.values()))
        columns = costs.by_period()[0] if self.is_dated else [costs.totals()]
        self.periods = len(columns)
        self._drawn: dict[Hashable, Drawn] = {}
        names = {fund_key(fund["id"]): fund["id"] for fund in funds}
        cells = texts(self.rows, "source")
        lists = _lists_among(set(cells), names)
        for i, (cell, *amounts) in enumerate(zip(cells, *columns, strict=True)):
            drawn = self._drawn.setdefault(self._activity(i), {})
            if cell in lists:
                self._spoil(
                    i, f"must be one fund, not {quoted(cell)}; give each its own row, with its part of the cost"
                )
            elif cell:
                name = names.setdefault(fund_key(cell), tidy(cell))
                drawn[name] = list(map(sum, zip(drawn[name], amounts, strict=True))) if name in drawn else amounts
            elif any(amounts):
                self._spoil(i, "is empty; write the fund that pays this amount")
        if len(names) > caps.MAX_FUNDS:
            message = f"there are {len(names):,} sources, which is {caps.TOO_MANY_FUNDS}, or read a part with --where"
            raise refusal(message, self.rows.cells.grid.file, field=self.rows.cells.header("source"))

    def check_signs(self) -> None:
        """Held to its own source, an amount that was moved out of a fund is money that comes in to it."""
        rows = self.rows
        for i, drawn in enumerate(self._of_activities()):
            for name, amounts in drawn.items():
                if self.are_kept and min(amounts) < 0:
                    amount = rows.figures.shown(rows.columns.cost_keys[0], min(amounts))
                    message = f"must be zero or more, not {amount} from {quoted(name)}"
                    rows.cells.spoil(rows.fault(i, "source", "cost", message, Kind.NEGATIVE))

    def busy(self) -> list[list[bool]]:
        """By period, whether each activity draws on any source, though the amounts may cancel out."""
        if not (self.are_kept and self.is_dated):
            return []
        all_drawn = self._of_activities()
        return [[any(each[k] for each in drawn.values()) for drawn in all_drawn] for k in range(self.periods)]

    def fields(self, spans: Sequence[tuple[int, int] | None] | None) -> dict[str, list[Any]]:
        """Each activity's `funds` and `draws`. `spans` are its first and last periods, if the table has years."""
        all_drawn = self._of_activities()
        found: dict[str, list[Any]] = {"funds": list(map(tuple, all_drawn))}
        if self.are_kept:
            found["draws"] = [self._draws(drawn, spans[i] if spans else None) for i, drawn in enumerate(all_drawn)]
        return found

    def asked(self, spans: Sequence[tuple[int, int] | None] | None, periods: int) -> dict[str, list[Number]]:
        """Of each source, in each period. A cost with no year falls where its work starts, or may fall in any."""
        sums: dict[str, list[int]] = {}
        for i, drawn in enumerate(self._of_activities()):
            start = span[0] if not self.is_dated and spans and (span := spans[i]) else 0
            for name, amounts in drawn.items():
                total = sums.setdefault(name, [0] * periods)
                for k, amount in enumerate(amounts if spans else amounts * periods, start):
                    total[k] += amount
        return {name: [ratio(amount, self.scale) for amount in total] for name, total in sums.items()}

    def faults(self) -> Iterator[str]:
        """Of the funds that are listed. One whose rows are only left out is no slip of the pen."""
        cells = self.rows.cells
        spelt = {fund_key(name): name for name in self.rows.columns.sample.counts(cells.places["source"])}
        for fund in self.listed:
            name = quoted(fund["id"])
            if fund_key(fund["id"]) not in spelt:
                advice = suggestion(fund["id"], spelt.values(), f"the sources are {listed(spelt.values())}")
                yield f"no row has the source {name}, so that fund could pay for nothing; {advice}"
            elif self.are_kept and fund.get("max_share", 1) != 1:
                yield f"{name} has a max_share, but --funds kept sets its share; remove it, or give --funds free"

    def _draws(self, drawn: Drawn, span: tuple[int, int] | None) -> tuple[tuple[str, tuple[Number, ...]], ...]:
        if len(drawn) < 2:
            return ()
        first, last = span or (0, 0)
        if not self.is_dated:
            drawn, first, last = {name: each + [0] * (last - first) for name, each in drawn.items()}, 0, last - first
        return tuple(
            (name, tuple(ratio(amount, self.scale) for amount in amounts[first : last + 1]))
            for name, amounts in drawn.items()
            if any(amounts)
        )

    def _of_activities(self) -> list[Drawn]:
        return [self._drawn[self._activity(i)] for i in range(len(self.rows.cells.lines))]

    def _activity(self, i: int) -> Hashable:
        """What the rows of one activity share, before they are merged and after."""
        rows = self.rows
        names = rows.cells.columns.get("id") or rows.cells.columns.get("name")
        return (names and rows.settings.get("merge") and tidy(names[i])) or rows.cells.lines[i]

    def _spoil(self, i: int, message: str) -> None:
        self.rows.cells.spoil(self.rows.fault(i, "source", "source", message, Kind.NO_SOURCE))


def _lists_among(cells: set[str], funds: Iterable[str]) -> set[str]:
    """The cells that name several sources. A comma may also be part of one name."""
    known = {*funds, *map(fund_key, cells)}
    return {cell for cell in cells if ";" in cell or ("," in cell and known.issuperset(map(fund_key, cell.split(","))))}
