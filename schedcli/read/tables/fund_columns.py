"""Which columns say who pays for an activity, and what it costs to run. Neither is taken on a mere likeness."""

import re
from collections.abc import Collection, Iterator
from itertools import accumulate

from schedcli.model import caps
from schedcli.model.faults import listed, quoted
from schedcli.read import words
from schedcli.read.faults import Fix, ReadingChoice
from schedcli.read.tables.advice import shell_word
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.money import Money
from schedcli.read.tables.request import Request
from schedcli.read.tables.years import year_in
from schedcli.read.words import plain, tidy

_MOST_CHOICES = 8
_FEWEST_TO_JUDGE = 3
_TO_RUN = words.RUNNING - {"operation"}
"""In lists of grants, an operation is the work itself."""


def fund_key(name: str) -> str:
    """In a table, the case and the spacing of a fund's name do not count."""
    return tidy(name).casefold()


class FundColumns:
    """Settles `funds`, `source` and `running` in a layout, or leaves a fault there and its answers in `choices`.

    `reserved` are the columns that labels and weights use.
    """

    def __init__(self, layout: Layout, money: Money, request: Request, reserved: Collection[int]) -> None:
        self.layout, self.money, self.sample, self.reserved = layout, money, money.sample, reserved
        self.known = {fund_key(fund["id"]) for fund in request.funds}
        self.choices: dict[str, list[ReadingChoice]] = {}
        if "funds_are" in request.settings:
            self._settle_source()
        elif self.known and "funds" not in layout.settled:
            self._find_funds()
        self.running = self._find_running([key.removeprefix("cost").removeprefix(".") for key in layout.costs])
        """By the key of each column of running costs, the position of its resource."""

    def hints(self, unused: Collection[int]) -> Iterator[str]:
        """What may be made of the columns that were not read."""
        layout = self.layout
        for j in unused:
            name = layout.name_of(j)
            if plain(name) == "funds" and self.sample.is_text(j) and "funds" not in layout.settled:
                yield f"{quoted(name)} is read once the project lists its funds, or with --funds kept or --funds free"
        figures = [j for j in unused if self.sample.is_numeric(j) and not year_in(layout.header[j])]
        likely = [j for j in figures if _TO_RUN.intersection(plain(layout.header[j]).split())]
        likely = [j for j in likely if self.money.could_be_money(j)]
        if likely and not self.running and "running" not in layout.settled:
            option = shell_word(f"running={layout.name_to_type(likely[0])}")
            name = quoted(layout.name_of(likely[0]))
            yield f"if {name} is what finished work costs in each later period, give --column {option}"

    def _settle_source(self) -> None:
        """Columns that sort the rows alike, as a fund's code and its name do, are no rivals."""
        layout, sample = self.layout, self.sample
        if "funds" in layout.columns:
            layout.faults["funds"] = (
                "--funds takes each activity's funds from the sources of its rows; keep one of the two"
            )
        if "source" in layout.faults or ("source" in layout.settled and "source" in layout.holders):
            return
        found = [j for j in layout.sources if self._names_funds(j)] or layout.sources
        if found and all(self._sort_alike(found[0], j) for j in found[1:]):
            layout.holders["source"] = next((j for j in found if sample.is_text(j)), found[0])
            return
        kinds = [j for j in layout.free if sample.is_text(j) and sample.repeats(j)]
        kinds = [j for j in kinds if len(sample.counts(j)) <= 2 * caps.MAX_FUNDS]  # `where` may yet leave fewer
        kinds.sort(key=lambda j: -len(sample.counts(j)))
        layout.faults["source"] = "--funds needs the column that names each row's source of funds; " + (
            "several could be it" if found else "name it with --column source=HEADER"
        )
        self.choices["source"] = [
            ReadingChoice(self._fix("source", j), f"{len(sample.counts(j)):,} source(s), such as {self._some(j)}")
            for j in (found or kinds)[:_MOST_CHOICES]
        ]

    def _sort_alike(self, j: int, k: int) -> bool:
        pairs = set(zip(self.sample.cells(j), self.sample.cells(k), strict=True))
        return len(pairs) == len(set(self.sample.cells(j))) == len(set(self.sample.cells(k)))

    def _find_funds(self) -> None:
        """Under another header, the names of funds may say who can pay, or whose money each row is."""
        layout = self.layout
        headed = [j for j in layout.among({"funds"}) if self.sample.is_text(j) or self._names_funds(j)]
        rivals = headed or [j for j in layout.sources if j not in self.reserved and self._names_funds(j)]
        if len(headed) == 1:
            layout.take("funds", headed[0])
        elif rivals:
            names = listed([layout.name_of(j) for j in rivals])
            layout.faults["funds"] = f"the project's funds are named under {names}. What does that say of who pays?"
            self.choices["funds"] = [
                *(
                    ReadingChoice(self._fix("funds", j), "the funds that may pay for the row's activity")
                    for j in rivals
                ),
                ReadingChoice({"funds_are": "kept"}, "the source to which the row's amount is held"),
                ReadingChoice({"columns": {"funds": ""}}, "nothing, so that any fund may pay"),
            ]

    def _names_funds(self, j: int) -> bool:
        names = (name for cell in set(self.sample.filled(j)) for name in (cell, *re.split(r"[,;|\n]", cell)))
        return not self.known.isdisjoint(map(fund_key, names))

    def _find_running(self, resources: list[str]) -> dict[str, int]:
        layout = self.layout
        positions = {plain(f"running {name}"): r for r, name in enumerate(resources)}
        if len(resources) == 1:
            positions["running"] = 0
        if not any(key.startswith("running") for key in layout.settled):
            for j in layout.among({"running", *positions}):
                if j not in self.reserved and self.sample.is_numeric(j):
                    self._take_running(j)
        found = {key: positions.get(plain(key), -1) for key in layout.columns if key.startswith("running")}
        for key, r in found.items():
            if r < 0:
                keys = listed([f"running.{name}".rstrip(".") for name in resources])
                layout.faults[key] = f"with these budgets, the key of a running cost is one of {keys}"
            elif list(found.values()).count(r) > 1:
                layout.faults[key] = "this running cost has two columns; keep one"
        return found

    def _take_running(self, j: int) -> None:
        layout, figures = self.layout, self.money.figures
        key = plain(layout.header[j]).replace(" ", ".", 1)
        others = (k for k in range(len(layout.header)) if k != j and self.money.count(k) >= _FEWEST_TO_JUDGE)
        is_a_total = any(
            all(abs(a - b) < 0.01 for a, b in zip(accumulate(figures(k)), figures(j), strict=True)) for k in others
        )
        if is_a_total or key in layout.columns:
            doubt = "looks like a running total" if is_a_total else "heads two columns"
            layout.faults[key] = f"{quoted(layout.name_of(j))} {doubt}. Is it what finished work costs in each period?"
            self.choices[key] = [
                ReadingChoice(self._fix(key, j), f"running costs such as {self._some(j)}"),
                ReadingChoice({"columns": {key: ""}}, "no running costs"),
            ]
        else:
            layout.take(key, j)

    def _fix(self, key: str, j: int) -> Fix:
        return {"columns": {key: self.layout.name_to_type(j)}}

    def _some(self, j: int) -> str:
        return listed(list(dict.fromkeys(self.sample.filled(j)))[:3])
