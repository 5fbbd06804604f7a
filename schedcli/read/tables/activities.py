"""A table, as the activities and the periods of a project."""

import math
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

from schedcli.model.errors import Problem
from schedcli.model.faults import KeyPath, listed, quoted
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.project import Activity, Amounts
from schedcli.model.record import from_columns
from schedcli.model.table_report import TableReport
from schedcli.read.faults import Fix, Kind, OnNote, Refusal, refusal
from schedcli.read.listed import periods_of
from schedcli.read.tables import rule_columns
from schedcli.read.tables.columns import Columns
from schedcli.read.tables.costs import Costs, Dated
from schedcli.read.tables.doubts import Doubts
from schedcli.read.tables.figures import unscaled
from schedcli.read.tables.request import Request
from schedcli.read.tables.rows import Rows
from schedcli.read.tables.sources import Sources
from schedcli.read.validate import Entry

_RANGES = {"cost_range": ("cost_low", "cost_high"), "effect_range": ("effect_low", "effect_high")}


class ActivityTable:
    """Reads the table when it is made, or raises `Refusal`. As an `Origin`, it traces a fault to its row and column."""

    def __init__(self, columns: Columns, request: Request, on_note: OnNote) -> None:
        self.columns, self.request, self.settings = columns, request, request.settings
        self.rows = rows = Rows(columns, request.settings)
        try:
            self.costs = Costs(rows, request.periods)
            skipped = self._leave_one_sound_row_each()
            self.notes = tuple(filter(None, (skipped, *rows.caveats())))
            """What every result must say."""
            self.summary = self.costs.summary()
            self._check_total()
            self._build()
        finally:
            for note in rows.cells.notes:
                on_note(note)

    def label_name(self, given: str) -> str:
        """A label goes by its column's header, however a limit spells it."""
        return self.rows.cells.header(self.columns.labels[given])

    def measure_name(self, given: str) -> str:
        """A measure goes by the first name that its column was given, so that a result has the user's own word."""
        measures = self.columns.measures
        return next(name for name in measures if measures[name] == measures[given]) if given in measures else given

    def problem(self, path: KeyPath, message: str) -> Problem:
        rows = self.rows
        if len(path) < 3 or not isinstance(path[1], int):
            return Problem(message, rows.cells.grid.file)
        i, key = path[1], str(path[2])
        cause = (key, len(path))
        if key in ("requires", "after") and len(path) > 3:
            other = getattr(self.activities[i], key)[int(path[3])]
            if other in rows.gone:
                message = f"it needs {quoted(other)}, which {rows.gone[other]} has left out; keep both or neither"
                cause = (rows.gone[other], len(path))
        return rows.fault(i, (rows.id_key or key) if key == "id" else key, f"cell {key}", message, Kind.RULE, cause)

    def report(self) -> TableReport:
        columns, layout, cells = self.columns, self.columns.layout, self.rows.cells
        named = {key: " + ".join(map(layout.name_to_type, layout.parts(key))) for key in layout.columns}
        if self.rows.id_key == "name":
            named = {"id": named["name"], **named}
        if columns.year_in_rows:
            named["year"] = cells.header("year")
        if columns.by_source:
            named["source"] = cells.header("source")
        for name, key in columns.measures.items():
            named[f"measure.{self.measure_name(name)}"] = cells.header(key)
        return TableReport(
            cells.grid.file,
            cells.grid.header[0],
            named,
            tuple(cells.header(key) for key in self.costs.inside if "@" in key and key in cells.places),
            tuple(map(layout.name_of, columns.unused)),
            len(self.activities),
            tuple(self.rows.left_out),
            {entry["id"]: amounts for entry, amounts in zip(self.periods, self.asked, strict=False)},
            self.outside,
            columns.could_be_labels(),
            tuple(layout.name_of(j) for j in layout.could_be_scores() if j in columns.unused),
            self._is_budgeted(),
            self.asked_of_funds,
            layout.name_of(layout.holders["source"]) if layout.holders.get("source") in columns.unused else None,
        )

    def _leave_one_sound_row_each(self) -> str | None:
        rows, costs, values = self.rows, self.costs, self.rows.figures.values
        for key in (*self.columns.weights, *(end for ends in _RANGES.values() for end in ends if end in values)):
            rows.check_readable(key, "effect", needed=False)
        for key in self.columns.funding.running:
            rows.check_readable(key, "running cost", needed=False)
        for key in self.columns.measure_keys:
            rows.check_readable(key, "figure", needed=False)
        doubts = Doubts(costs)
        if doubts.skip_marked_totals():
            doubts = Doubts(costs)
        if "expect_total" not in self.settings and (doubt := doubts.first()):
            raise doubt
        self.sources = Sources(costs, self.request.funds) if self.columns.by_source else None
        rows.identify([*costs.inside, *costs.outside], costs.totals() if self.settings.get("merge") else ())
        for key in self.columns.needed_scores:
            rows.check_readable(key, "effect" if key == "effect" else "score", needed=True)
        if not self.settings.get("income"):
            costs.check_signs()
            if self.sources:
                self.sources.check_signs()
        self._ranges()
        return rows.leave_out_bad_rows(costs.totals(), costs.keys)

    def _check_total(self) -> None:
        expected, read = self.settings.get("expect_total"), self.summary
        if expected is not None and not expected.covers(read.asked[0]):
            message = (
                f"the costs that were read add up to {to_text(read.asked[0])}, and not to {to_text(expected.value)}. "
                f"They are those of {read.activities:,} activities, under {listed(read.columns)}"
            )
            if read.rows_left_out:
                message += f"; the {read.rows_left_out:,} row(s) left out have {to_text(read.amount_left_out[0])} more"
            if read.outside[0]:
                message += f"; {to_text(read.outside[0])} more lies outside the periods"
            advice = "`schedcli check` without this option shows how the table is read"
            raise refusal(f"{message}. {advice}", self.rows.cells.grid.file, field="--expect-total")

    def _ranges(self) -> dict[str, Any]:
        values = self.rows.figures.values
        found = {}
        if values.keys() & _RANGES["cost_range"]:
            found["cost_range"] = rule_columns.ranges(self.rows, "cost", self.costs.totals())
        if values.keys() & _RANGES["effect_range"]:
            found["effect_range"] = rule_columns.ranges(self.rows, "effect", self.rows.figures.amounts("effect"))
        return found

    def _build(self) -> None:
        rows, costs, present = self.rows, self.costs, self.rows.cells.columns
        tables, whole = costs.by_period() if costs.timeline else [], costs.whole()
        self.asked = costs.asked(tables)
        self.periods = self._periods(whole)
        ids = [entry.get("id", str(k)) for k, entry in enumerate(self.periods, 1)]
        fields: dict[str, Iterable[Any]] = {"id": rows.ids, "effect": self._effects(whole), "cost": whole}
        if "name" in present and rows.id_key != "name":
            fields["name"] = [cell.strip() if cell.strip("-–— ") else None for cell in present["name"]]
        fields |= {key: rule_columns.flags(rows, key) for key in ("divisible", "required") if key in present}
        fields |= {key: rule_columns.links(rows, key) for key in ("requires", "after") if key in present}
        fields |= {key: rule_columns.period_ids(rows, key, ids) for key in ("earliest", "latest") if key in present}
        fields |= self._ranges()
        if labels := list(dict.fromkeys(self.columns.labels.values())):
            fields["labels"] = rule_columns.labels(rows, labels)
        if self.columns.funding.running:
            fields["running"] = rule_columns.running(rows)
        for key in self.columns.optional_scores:
            if empty := rows.figures.values[key].count(None):
                rows.note(f"{empty:,} empty cell(s) under {quoted(rows.cells.header(key))} count as 0")
        if self.columns.measures:
            fields["measures"] = rule_columns.measures(
                rows, dict.fromkeys(map(self.measure_name, self.columns.measures))
            )
        dated = costs.dated(tables, self.sources.busy() if self.sources else ()) if costs.timeline else None
        if dated:
            windows = self._windows(dated, ids, fields.get("earliest"), fields.get("latest"))
            fields["earliest"], fields["latest"] = zip(*windows, strict=True)
            fields["profile"] = dated.profiles
            starts = tuple((name, ids[span[0]]) for name, span in zip(rows.ids, dated.spans, strict=True) if span)
            self.summary = self.summary._replace(starts=starts)
            if self.settings.get("inflation"):
                fields["priced_at"] = [span and ids[span[0]] for span in dated.spans]
            self._note_free_rows(dated)
        fields |= self._settle_funds(whole, dated)
        self.groups = rule_columns.exclusive_groups(rows) if "exclusive" in present else []
        self.outside = costs.left_outside()
        if self.outside:
            sums = [
                f"{quoted(title)} ({' and '.join(map(to_text, filter(None, each))) or 0})"
                for title, each in self.outside.items()
            ]
            rows.note(f"left out the money that is spent before the periods or due after them: {', '.join(sums)}")
        self._check_budgets(whole)
        self.activities = tuple(from_columns(Activity, fields, len(rows.ids)))

    def _settle_funds(self, whole: Sequence[Amounts], dated: Dated | None) -> dict[str, list[Any]]:
        """Give each source that lacks a budget its share of what is asked of it. Returns the fields on who pays."""
        funds, count = {fund["id"]: fund for fund in self.request.funds}, len(self.periods)
        fields: dict[str, list[Any]] = {}
        self.asked_of_funds: dict[str, list[Number]] = {}
        if self.sources:
            spans = dated.spans if dated else None
            fields, self.asked_of_funds = self.sources.fields(spans), self.sources.asked(spans, count)
        elif "funds" in self.rows.cells.columns:
            fields["funds"] = rule_columns.funds(self.rows, list(funds))
            if not (self.request.needs_budgets or self._is_budgeted()):  # stand-ins, as for the periods' budgets
                for names, cost in zip(fields["funds"], whole, strict=True):
                    for name in names:
                        self.asked_of_funds[name] = [self.asked_of_funds.get(name, [0])[0] + cost[0]] * count
        self.funds = [*self.request.funds, *({"id": name} for name in self.asked_of_funds if name not in funds)]
        self.unbudgeted = [fund["id"] for fund in self.funds if "budget" not in fund and self.asked_of_funds]
        for n, fund in enumerate(self.funds):
            if fund["id"] in self.unbudgeted:
                self.funds[n] = fund | {"budget": self._shares(self.asked_of_funds.get(fund["id"], [0] * count))}
        return fields

    def _shares(self, asked: Iterable[Number]) -> list[Number]:
        """Where more comes in than goes out, nothing is asked for."""
        return [ratio(max(amount, 0) * self.settings.get("budget_share", 1), 1) for amount in asked]

    def _is_budgeted(self) -> bool:
        request = self.request
        if "budget_share" in self.settings:
            return True
        return not self.unbudgeted if self.sources else bool(request.periods or request.funds)

    def _is_pooled(self, periods: Sequence[Entry]) -> bool:
        """Whether only the funds are to limit spending."""
        has_funds = self.sources is not None or (bool(self.request.funds) and "budget_share" not in self.settings)
        return has_funds and len(self.costs.keys) == 1 and not any("budget" in entry for entry in periods)

    def _effects(self, whole: Sequence[Amounts]) -> Iterable[Number]:
        figures, weights = self.rows.figures, self.columns.weights
        if not weights:
            given = self.settings.get("effect")
            return [cost[0] for cost in whole] if given == "cost" else repeat(1 if given == "one" else 0)
        parts = {key: ratio(weight, figures.scale[key]) for key, weight in weights.items()}
        scale = math.lcm(*(part.denominator for part in parts.values()))
        factors = [(figures.amounts(key), int(part * scale)) for key, part in parts.items()]
        scaled = [column if factor == 1 else [value * factor for value in column] for column, factor in factors]
        sums = scaled[0] if len(scaled) == 1 else list(map(sum, zip(*scaled, strict=True)))
        return unscaled(sums, scale)

    def _periods(self, whole: Sequence[Amounts]) -> list[Entry]:
        """With a budget for each, unless funds pay. If none was given, a stand-in: all that the activities ask for."""
        timeline, request = self.costs.timeline, self.request
        periods = timeline.periods if timeline else list(request.periods)
        periods = periods or (periods_of(request.funds) if request.funds else self._periods_of_windows())
        if all("budget" in entry for entry in periods) or self._is_pooled(periods):
            return periods
        asked = self.asked or [tuple(ratio(sum(column), 1) for column in zip(*whole, strict=True))] * len(periods)
        budgets = [self._budget(self._shares(amounts)) for amounts in asked]
        return [{"budget": budget} | entry for entry, budget in zip(periods, budgets, strict=True)]

    def _periods_of_windows(self) -> list[Entry]:
        """For a table that is only looked at: the periods that its `earliest` and `latest` cells name."""
        keys = [
            key for key in ("earliest", "latest") if key in self.rows.cells.columns and not self.request.needs_budgets
        ]
        ids = {rule_columns.without_zeros(cell) for key in keys for cell in rule_columns.texts(self.rows, key)} - {""}
        return [{"id": name} for name in sorted(ids, key=lambda name: (len(name), name))[:100]] or [{}]

    def _budget(self, amounts: Iterable[Number]) -> Number | dict[str, Number]:
        named = dict(zip(self.request.resources or [""], amounts, strict=True))
        return named.get("", named)

    def _windows(
        self,
        dated: Dated,
        ids: Sequence[str],
        earliest: Iterable[str | None] | None,
        latest: Iterable[str | None] | None,
    ) -> list[tuple[str | None, str | None]]:
        """Work keeps its years, or starts up to `slip` periods late. A cell sets one end, and the other gives way."""
        slip, end, place = self.settings.get("slip", 0), len(ids) - 1, {name: k for k, name in enumerate(ids)}

        def window(
            span: tuple[int, int] | None, opens: str | None, closes: str | None
        ) -> tuple[str | None, str | None]:
            if span is None:
                return opens, closes
            length = span[1] - span[0]
            first = min(span[0], place.get(closes or "", end) - length)
            last = end if slip == "any" else max(span[1] + slip, place.get(opens or "", 0) + length)
            return opens or (ids[first] if first > 0 else None), closes or (ids[last] if last < end else None)

        cases = list(zip(dated.spans, earliest or repeat(None), latest or repeat(None), strict=False))
        return list(map({case: window(*case) for case in set(cases)}.__getitem__, cases))

    def _note_free_rows(self, dated: Dated) -> None:
        if free := [i for i, span in enumerate(dated.spans) if span is None]:
            names = listed([self.rows.title(i) or self.rows.ids[i] for i in free], 3)
            self.rows.note(f"{len(free):,} row(s) ask for nothing in these periods, and were kept at no cost: {names}")

    def _check_budgets(self, whole: Sequence[Amounts]) -> None:
        """Raise the faults that are left, with those of the budgets, which need the sums for their advice."""
        request, costs, cells = self.request, self.costs, self.rows.cells
        years = listed([year.text for year in costs.years], 20)
        faults: dict[str, str] = {}
        fix: Fix = {}
        has_budgets = bool(request.periods) or "budget_share" in self.settings
        if "slip" in self.settings and not costs.timeline:
            faults["slip"] = "this is for work whose costs are by year, and no years were read; leave it out"
        if "budget_share" in self.settings and not costs.timeline and len(self.periods) > 1:
            faults["budget_share"] = "no years were read, so there can be only one period; give each period its budget"
        if not costs.fits and request.typed_budgets and len(request.periods) < len(costs.years):
            given = len(request.periods)
            faults["--budget"] = (
                f"the table has costs for {len(costs.years)} years ({years}) and no total, but --budget is given "
                f"{given} time(s); give it once for each year, in order. "
                "The budgets that are suggested below are what the remaining years ask for"
            )
            fix = {"budgets": [self._budget(map(math.ceil, self._shares(amounts))) for amounts in self.asked[given:]]}
        elif not costs.fits:
            ids = listed([entry.get("id", str(k)) for k, entry in enumerate(request.periods, 1)])
            faults["periods"] = (
                f"the table has costs for the years {years}, which do not match the periods {ids}; "
                "list a period for each year that is to be planned, in order, with the year for its id"
            )
        elif request.needs_budgets and self.sources and not self._is_budgeted():
            faults["--funds"] = (
                f"these sources have no budgets: {listed(self.unbudgeted)}. Give each a part of what is asked of it "
                "with --budget-share, or its own amounts with --fund 'id: NAME, budget: 20'"
            )
            fix = {"budget_share": 1} if costs.timeline or len(self.periods) == 1 else {}
        elif self.sources and "budget_share" in self.settings and not self.unbudgeted and len(costs.keys) == 1:
            faults["budget_share"] = "every source has a budget of its own; remove those budgets, or this key"
        elif request.needs_budgets and not (has_budgets or self._is_pooled(request.periods)):
            faults["periods"] = "there are no budgets; give --budget once for each period"
            if costs.timeline:
                faults["periods"] += f" ({years}), or give each a part of what it asks for with --budget-share"
                fix = {"budget_share": 1}
            else:
                faults["periods"] += ", or list `periods:` in a project file. The budget below pays for everything"
                fix = {"budgets": [self._budget(max(math.ceil(sum(column)), 0) for column in zip(*whole, strict=True))]}
        problems = [*cells.problems, *(Problem(message, cells.grid.file, None, key) for key, message in faults.items())]
        if self.sources:
            problems += [
                Problem(fault, cells.grid.file, None, cells.header("source")) for fault in self.sources.faults()
            ]
        if problems:
            raise Refusal(problems, self.rows.fix | fix)
