"""All the columns that are read, once the headers, the years and the options have had their say."""

from collections.abc import Sequence
from contextlib import suppress

from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted, suggestion
from schedcli.model.numbers import Number
from schedcli.model.project import COST, EFFECT
from schedcli.read.conditions import header_and_operator
from schedcli.read.faults import Fault, Fix, OnNote, ReadingChoice, Refusal, refusal
from schedcli.read.tables.advice import shell_word
from schedcli.read.tables.cells import Cells
from schedcli.read.tables.cost_columns import CostColumns, Doubt
from schedcli.read.tables.fund_columns import FundColumns
from schedcli.read.tables.grid import CellGrid
from schedcli.read.tables.headers import Layout, headed, header_names
from schedcli.read.tables.likeness import likeness
from schedcli.read.tables.measure_columns import double_uses, like_the_cost, set_aside, why_no_measure
from schedcli.read.tables.money import Money
from schedcli.read.tables.naming import improve_id, improve_name
from schedcli.read.tables.request import Request
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.selection import Condition, chosen_rows
from schedcli.read.tables.series import Series
from schedcli.read.tables.year_columns import YearChoice, YearsOrTotal
from schedcli.read.tables.years import Year, year_of
from schedcli.read.words import plain

_MOST_LABEL_VALUES = 60

CostKeys = dict[str, dict[int | None, str]]
"""For each resource, the key of its column in each year, or under None if it has just one."""


class Columns:
    """Raises `Refusal` if a needed column is missing or in doubt.

    A column is known by a key. Beside an activity's own keys, there are such as `cost@2027` and `label@3`.
    """

    def __init__(self, grid: CellGrid, sample: Sample, request: Request, on_note: OnNote) -> None:
        self.grid, self.sample, settings = grid, sample, request.settings
        self.problems: list[Problem] = []
        self.places: dict[str, int] = {}
        self.labels = {name: self._named(name, "label") for name in (*settings.get("labels", ()), *request.labels)}
        """The key of each label's column, by the name that the user gave it."""
        self.where = []
        for key, values in settings.get("where", {}).items():
            name, operator = header_and_operator(key)
            self.where.append(Condition(self._named(name, "where"), operator, values))
        self.weights: dict[str, Number] = {}
        """The effect is this sum of columns. Empty if it is the cost, or one."""
        for name, weight in settings.get("weights", {}).items():
            key = self._named(name, "weight")
            self.weights[key] = self.weights.get(key, 0) + weight
        self.measures = {name: self._measure(name) for name in request.measure_headers}
        """The key of each measure's column, by every name that the user gave it."""
        self.measure_keys = [key for key in dict.fromkeys(self.measures.values()) if key in self.places]
        self.measured = [self.places[key] for key in self.measure_keys]
        """The columns of those keys."""
        self.added_up = {self.measures[name] for name in settings.get("add_up", ()) if name in self.measures}
        """The measures of which each row of an activity holds a part."""
        scored = "effect" not in settings and "weights" not in settings
        reserved = {j for key, j in self.places.items() if not key.startswith("where")}
        self.decimal = settings.get("decimal")
        self.layout = layout = Layout(
            grid.header[1],
            settings["columns"],
            request.resources,
            sample,
            reserved=reserved,
            set_aside=set_aside(grid.header[1], self.measured, request.resources),
            needs_effect=scored,
            budgets=None if any(year_of(entry.get("id", "")) for entry in request.periods) else len(request.periods),
        )
        self.money = Money(layout.header, sample, self.decimal)
        self.funding = FundColumns(layout, self.money, request, reserved.difference(self.measured))
        improve_id(layout, sample)
        improve_name(layout, sample, reserved)
        self.remarks: list[str] = []
        if scored and not request.needs_effect:
            self._do_without_an_effect(named=bool(settings["columns"].get("effect")))
        self.questions: dict[str, Doubt] = {}
        """By the key of each cost that is in doubt."""
        by_year, years = self._choose_years(request)
        self.mark = years.mark
        """The decimal mark of the costs, if their totals prove it."""
        self._weigh_costs(by_year, years, vouched="expect_total" in settings)
        if layout.faults or self.problems:
            raise self._refusal()

        self.weights |= {"effect": 1} if "effect" in layout.columns and scored else {}
        self.needed_scores = list(self.weights) if request.needs_effect else []
        """Those of the keys in `weights` for which every row must have a figure."""
        self.scores = list(self.weights) or self.measure_keys[:1]
        """The figures that help to tell a total from an activity. A measure stands in for a missing effect."""
        known = {year.number: year for series in reversed(by_year.values()) for year in series.columns}
        self.years: list[Year] = sorted(known.values())
        self.sums: dict[str, list[str]] = {}
        """For a key whose figures are the sum of several columns, the keys of those."""
        self.costs: CostKeys = {}
        for key in layout.costs:
            if key in by_year:
                dated = by_year[key].columns.items()
                self.costs[key] = {year.number: self._place_sum(f"{key}@{year.number}", parts) for year, parts in dated}
            else:
                self.costs[key] = {None: self._place_sum(key, layout.parts(key))}
        self.outside = [self._place(f"outside@{j}", j) for j in years.outside]
        self.total = None if years.total is None else self._place("total@", years.total)
        self.total_header = layout.name_of(self.places[self.total]) if self.total else None
        by_row = not by_year and any(key in settings for key in ("slip", "budget_share"))
        self.year_in_rows = "year" in layout.holders and bool(
            by_row or settings.get("merge") or settings["columns"].get("year")
        )
        """Whether a column says which year each row's cost is for, and is to be used."""
        self.places = self._names() | layout.columns | self.places | layout.holders
        self.by_source = "funds_are" in settings
        """Whether the sources that the rows name are the project's funds."""
        idle = {"label", *([] if self.by_source else ["source"]), *([] if self.year_in_rows else ["year"])}
        used = {j for key, j in self.places.items() if key not in idle}
        self.unused = [j for j in layout.free if j not in used]
        of_costs = [self.places[part] for key in self.cost_keys for part in self.sums.get(key, [key])]
        self.remarks += double_uses(layout, self.measured, of_costs)
        self._tell(on_note)
        if settings.get("merge") and not (self.years or self.year_in_rows or "year" in layout.settled):
            for name in (layout.name_of(j) for j in self.unused if _holds_years(sample, j)):
                advice = f"if it says when each cost falls, give --column {shell_word(f'year={name}')}"
                on_note(f"{grid.file}: --merge adds up the costs whatever year {quoted(name)} gives; {advice}")

    @property
    def cost_keys(self) -> list[str]:
        return [key for by_year in self.costs.values() for key in by_year.values()]

    @property
    def optional_scores(self) -> list[str]:
        """The keys of the measures, and of the effect if nothing uses it. An empty cell of theirs is 0."""
        return [*self.measure_keys, *(key for key in self.weights if key not in self.needed_scores)]

    @property
    def idle_headers(self) -> list[str]:
        """Those of an effect that nothing uses and nobody named, and of its range."""
        if "effect" not in self.optional_scores or "effect" in self.layout.settled:
            return []
        return [self.layout.name_of(j) for key, j in self.places.items() if key.startswith("effect")]

    def groups(self) -> list[list[str]]:
        """The keys of figures, together where they are written in one format."""
        groups = [
            [part for key in by_year.values() for part in self.sums.get(key, [key])] for by_year in self.costs.values()
        ]
        groups[0] += [*self.outside, *(key for key in (self.total, "cost_low", "cost_high") if key in self.places)]
        effects: list[str] = [key for key in ("effect", "effect_low", "effect_high") if key in self.places]
        others = (*self.weights, *self.measure_keys, *self.funding.running)
        return [effects, *([key] for key in others if key != "effect"), *groups]

    def could_be_labels(self) -> dict[str, int]:
        found = {}
        for j in self.unused:
            count, filled = len(set(self.sample.filled(j))), len(self.sample.filled(j))
            if 1 < count <= min(_MOST_LABEL_VALUES, max(filled * 2 // 3, 2)) and count < filled:
                short = all(len(cell) < 3 for cell in self.sample.filled(j))
                if self.sample.is_text(j) or short:
                    found[self.layout.name_of(j)] = len(self.sample.counts(j))
        return found

    def other_cost_choices(self) -> list[ReadingChoice]:
        """The ways in which the first resource's costs could be read, but for the one that was taken."""
        key = self.layout.costs[0]
        taken = self.layout.name_to_type(self.places[self.cost_keys[0]])
        return [choice for choice in self._cost_choices(key, ()) if taken not in choice.fix["columns"].values()]

    def _cost_choices(self, key: str, rivals: Sequence[int]) -> list[ReadingChoice]:
        cells = Cells(self.grid, self.places, [line for line, _ in self.sample.rows])
        if not self.problems:
            for condition in self.where:
                j = self.places[condition.key]
                cells.columns[condition.key] = [row[j] if j < len(row) else "" for _, row in self.sample.rows]
        with suppress(Refusal):  # it comes again when the rows are read
            self.sample.wanted = chosen_rows(cells, self.where, self.decimal) if cells.columns else None
        return self._evidence(key).choices(rivals)

    def _evidence(self, key: str) -> CostColumns:
        layout = self.layout
        taken = {j for name, j in self.places.items() if name.startswith(("label@", "weight@"))}
        taken |= {*layout.holders.values(), *(j for each in layout.series if each.resource for j in each.places)}
        return CostColumns(layout, self.money, key, taken)

    def _choose_years(self, request: Request) -> tuple[dict[str, Series], YearChoice]:
        """The year columns of each resource that has them, and how those that name no resource were chosen."""
        layout, years = self.layout, YearChoice()
        by_year = {f"cost.{series.resource}": series for series in layout.series if series.resource}
        by_year = {key: each for key, each in by_year.items() if key not in layout.settled or key not in layout.columns}
        unnamed = [series for series in layout.series if not series.resource]
        left = [key for key in layout.costs if key not in by_year]
        if len(left) > 1:
            left = [key for key in left if key not in layout.columns or key in layout.guessed]
        if unnamed and len(left) == 1:
            years = YearsOrTotal(layout, self.sample, left[0], self.decimal).choose(unnamed, request.periods)
            if years.series:
                by_year = {left[0]: years.series} | by_year
            elif years.is_open:
                layout.release(left[0])
                self._ask(left[0], Doubt("cannot tell which columns hold the cost in each year"))
        for key in by_year:
            layout.release(key)
        self.remarks += [years.why_not] if years.why_not else []
        return by_year, years

    def _weigh_costs(self, by_year: dict[str, Series], years: YearChoice, *, vouched: bool) -> None:
        """Hold each guess against the rest of the table. An expected total has `vouched` for it, or will refute it."""
        layout = self.layout
        for key in layout.costs:
            evidence, parts, doubt = self._evidence(key), layout.parts(key), None
            if key not in by_year and self._asks_if_a_measure_is_the_cost(key, vouched=vouched):
                continue
            if key in by_year and not by_year[key].resource:
                doubt = evidence.doubt_of_years(by_year[key], years.total if years.adds_up else None)
            elif len(parts) == 1 and (key == "cost" or len(layout.costs) == 1) and not years.adds_up:
                doubt = evidence.doubt_of_column(parts[0], named=key in layout.settled)
            elif key in layout.faults and key not in {*layout.settled, *self.questions}:
                headed_so = layout.doubts.get(key, [])
                sole = evidence.sole_candidate(headed_so) if len(layout.costs) == 1 else None
                if sole is not None:
                    layout.take(key, sole)
                elif headed_so or not evidence.amounts:
                    self._ask(key, Doubt(layout.faults[key], headed_so))
                else:
                    self._ask(key, Doubt(f"cannot tell which column holds the {key.replace('cost.', 'cost in ')}"))
            if doubt and ("year" if key in by_year else key) in layout.settled:
                self.remarks += [] if vouched else [f"the costs were read as you named them, although {doubt.reason}"]
            elif doubt and not vouched:
                self._ask(key, Doubt(f"{doubt.reason}. Which is the cost?", [*parts, *doubt.rivals]))

    def _asks_if_a_measure_is_the_cost(self, key: str, *, vouched: bool) -> bool:
        layout, taken = self.layout, self.layout.parts(key)
        if key in layout.settled or len(layout.costs) > 1 or (taken and (vouched or key != "cost")):
            return False
        rivals = like_the_cost(layout, [j for j in self.measured if j not in layout.free], layout.columns.get(key))
        if rivals:
            layout.set_free(rivals)
            reason = (
                f"{quoted(layout.name_of(rivals[0]))} is named as a measure, so it was not taken for the cost. "
                "In a goal or a limit, the cost is called `cost`, whatever its header. Which column is the cost?"
            )
            self._ask(key, Doubt(reason, [*rivals, *taken]))
        return bool(rivals)

    def _do_without_an_effect(self, *, named: bool) -> None:
        """An effect that nothing uses is read if it is plain which column holds it, and is never asked for."""
        layout = self.layout
        if named or "effect" in layout.columns:
            return
        if rivals := layout.doubts.get("effect"):
            names = listed([layout.name_of(j) for j in rivals])
            self.remarks.append(f"no effect was read, since nothing uses it and {names} could each be it")
        layout.release("effect")
        for end in ("effect_low", "effect_high"):
            if end in layout.settled and end in layout.columns:
                layout.faults[end] = "this needs a column of effects; name one with --column effect=HEADER"
            elif end not in layout.settled:
                layout.release(end)

    def _measure(self, name: str) -> str:
        key = self._named(name, "measure")
        if key in self.places and (fault := why_no_measure(self.sample, self.places[key], name)):
            self.problems.append(Problem(fault, self.grid.file, self.grid.header[0], "measure"))
        return key

    def _ask(self, key: str, doubt: Doubt) -> None:
        self.layout.faults[key], self.questions[key] = doubt.reason, doubt

    def _place_sum(self, key: str, parts: Sequence[int]) -> str:
        if len(parts) > 1:
            self.sums[key] = [self._place(f"part@{j}", j) for j in parts]
        return self._place(key, parts[0])

    def _place(self, key: str, column: int) -> str:
        self.places[key] = column
        return key

    def _named(self, name: str, role: str) -> str:
        """The key of a column that an option or a limit names."""
        line, header = self.grid.header
        found = headed(header, name)
        if len(found) == 1:
            return self._place(f"{role}@{found[0]}", found[0])
        if found:
            message = f"{len(found)} columns are headed {quoted(name)}; give them different headers"
        else:
            names = header_names(header)
            known = [COST, EFFECT, *names] if role == "measure" else names
            longer = [header for header in names if set(plain(header).split()) >= set(plain(name).split()) > set()]
            otherwise = f"did you mean {listed(longer, 5)}?" if longer else f"the headers are {listed(names, 25)}"
            advice = suggestion(name, known, otherwise)
            message = f"no column is headed {quoted(name)}; {advice}"
        self.problems.append(Problem(message, self.grid.file, line, role))
        return role

    def _names(self) -> dict[str, int]:
        """The columns that name a row. With no id or name, the first other column may still say "Total"."""
        layout = self.layout
        names: dict[str, int] = {key: layout.columns[key] for key in ("id", "name") if key in layout.columns}
        taken = {
            *layout.columns.values(),
            *(j for key, j in self.places.items() if key.startswith(("cost", "part", "weight", "measure"))),
        }
        others = [j for j in (*layout.free, *range(len(layout.header))) if j not in taken]
        return names or ({"label": others[0]} if others else {})

    def _refusal(self) -> Refusal:
        layout, line, figure = self.layout, self.grid.header[0], self.layout.stray_figure
        if figure and not layout.columns.keys() & {"effect", *layout.costs} and not layout.series:
            message = (
                f"the table has no header: row {line} already has figures, such as {quoted(figure.strip())}. "
                "Add a first row that names the columns, such as Project, Score and Cost"
            )
            return refusal(message, self.grid.file, line)
        fix: Fix = {}
        if "effect" in layout.faults and "effect" not in {*layout.settled, *layout.doubts}:
            if measures := [j for j in self.measured if likeness("effect", layout.header[j])]:
                name = quoted(layout.name_of(measures[0]))
                layout.doubts["effect"] = measures
                layout.faults["effect"] = (
                    f"{name} is named as a measure, so it was not taken for the effect, and no other column is. "
                    "In a goal or a limit, the effect is called `effect`, whatever its header. Is it the effect too?"
                )
            else:
                fix["effect"] = "cost"
                scores = [j for j in layout.could_be_scores() if not self.money.is_named(j)]
                layout.faults["effect"] = _no_effect(
                    list(map(layout.name_of, scores)), has_measures=bool(self.measures)
                )
        problems = [
            Fault.of(Problem(message, self.grid.file, line, key), choices=self._choices(key))
            for key, message in layout.faults.items()
        ]
        return Refusal([*problems, *self.problems], fix)

    def _choices(self, key: str) -> list[ReadingChoice]:
        layout = self.layout
        if key in self.questions:
            return self._cost_choices(key, self.questions[key].rivals)
        if key in self.funding.choices:
            return self.funding.choices[key]
        examples = {j: listed(list(dict.fromkeys(self.sample.filled(j)))[:3]) for j in layout.doubts.get(key, ())}
        return [
            ReadingChoice(
                {"columns": {key: layout.name_to_type(j)}}, f"cells such as {some}" if some else "empty cells"
            )
            for j, some in examples.items()
        ]

    def _tell(self, on_note: OnNote) -> None:
        """A column with a misspelt rule would otherwise be ignored unseen."""
        layout, file = self.layout, self.grid.file
        taken = [
            f"{key} from {quoted(layout.name_of(j))}" for key, j in layout.columns.items() if key in layout.guessed
        ]
        if self.by_source and "source" not in layout.settled:
            taken.append(f"the source of funds from {quoted(layout.name_of(layout.holders['source']))}")
        if self.year_in_rows:
            taken.append(f"the year of each cost from {quoted(layout.name_of(layout.holders['year']))}")
        elif self.years:
            dated = [self.places[part] for key in self.cost_keys if "@" in key for part in self.sums.get(key, [key])]
            ends = dict.fromkeys(quoted(layout.name_of(j)) for j in (dated[0], dated[-1]))
            taken.append(f"the cost in each year from {' to '.join(ends)}")
        if taken:
            on_note(f"{file}: took {', '.join(taken)}; --column KEY=HEADER chooses otherwise")
        for remark in (*self.remarks, *self.funding.hints(self.unused)):
            on_note(f"{file}: {remark}")
        if self.unused:
            on_note(f"{file}: columns not used: {listed([layout.name_of(j) for j in self.unused], 20)}")
        starts = [j for j in self.unused if _says_when_it_starts(self.sample, layout.header[j], j)]
        if starts and self.years and self.years[0].counted:
            first, name = quoted(self.years[0].text), quoted(layout.name_of(starts[0]))
            doubt = f"although {name} gives them different starts"
            on_note(f"{file}: {first} was read as the same period for every activity, {doubt}")


def _says_when_it_starts(sample: Sample, header: str, j: int) -> bool:
    return any(word in header.casefold() for word in ("first", "start")) and _holds_years(sample, j)


def _holds_years(sample: Sample, j: int) -> bool:
    cells = set(sample.filled(j))
    return len(cells) > 1 and all(map(year_of, cells))


def _no_effect(numbers: list[str], *, has_measures: bool) -> str:
    message = (
        "no column holds the effect, which says what each activity is worth. With no scores, --effect cost keeps as "
        "much of the money as possible, and --effect one keeps as many of the activities"
    )
    if numbers:
        message += (
            f". If the scores are among {listed(numbers, 8)}, name one with --column effect=HEADER, "
            "or add up several with --weight HEADER=N for each"
        )
    if has_measures:
        message += ". No effect is needed if --most or --least names another goal, and no limit uses it"
    return message
