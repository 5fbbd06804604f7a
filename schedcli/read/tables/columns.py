"""All the columns that are read, once the headers, the years and the options have had their say."""

from schedcli.model.errors import Problem
from schedcli.model.faults import listed, quoted, suggestion
from schedcli.model.numbers import Number
from schedcli.read.conditions import header_and_operator
from schedcli.read.faults import Fix, OnNote, Refusal, refusal
from schedcli.read.formats import looks_numeric
from schedcli.read.tables.advice import shell_word
from schedcli.read.tables.grid import Grid
from schedcli.read.tables.headers import Layout, headed, header_names
from schedcli.read.tables.naming import improve_id, improve_name
from schedcli.read.tables.request import Request
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.selection import Condition
from schedcli.read.tables.year_columns import choose_years
from schedcli.read.tables.years import Year, year_of

_MOST_LABEL_VALUES = 60

CostKeys = dict[str, dict[int | None, str]]
"""For each resource, the key of its column in each year, or under None if it has just one."""


class Columns:
    """Raises `Refusal` if a needed column is missing or in doubt.

    A column is known by a key. Beside an activity's own keys, there are such as `cost@2027` and `label@3`.
    """

    def __init__(self, grid: Grid, sample: Sample, request: Request, on_note: OnNote) -> None:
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
        scored = "effect" not in settings and "weights" not in settings
        reserved = {j for key, j in self.places.items() if not key.startswith("where")}
        self.layout = layout = Layout(
            grid.header[1], settings["columns"], request.resources, sample, reserved=reserved, needs_effect=scored
        )
        improve_id(layout, sample)
        improve_name(layout, sample, reserved)
        years, why_not = choose_years(layout, sample, request.periods, settings.get("decimal"))
        if layout.faults or self.problems:
            raise self._refusal()

        self.weights |= {"effect": 1} if scored else {}
        self.years: list[Year] = years.years if years else []
        self.costs: CostKeys = {key: {None: key} for key in layout.costs}
        for key, columns in years.costs.items() if years else ():
            self.costs[key] = {year.number: self._place(f"{key}@{year.number}", j) for year, j in columns.items()}
        self.outside = [self._place(f"outside@{j}", j) for j in years.outside] if years else []
        self.total = self._place("total@", years.total) if years and years.total is not None else None
        self.total_header = layout.name_of(self.places[self.total]) if self.total else None
        by_row = not years and any(key in settings for key in ("slip", "budget_share"))
        self.year_in_rows = "year" in layout.holders and bool(
            by_row or settings.get("merge") or settings["columns"].get("year")
        )
        """Whether a column says which year each row's cost is for, and is to be used."""
        self.places = self._names() | layout.columns | self.places | layout.holders
        idle = {"label", "source", *([] if self.year_in_rows else ["year"])}
        used = {j for key, j in self.places.items() if key not in idle}
        self.unused = [j for j in layout.free if j not in used]
        self._tell(why_not, on_note)
        if settings.get("merge") and not (self.years or self.year_in_rows or "year" in layout.settled):
            for name in (layout.name_of(j) for j in self.unused if _holds_years(sample, j)):
                advice = f"if it says when each cost falls, give --column {shell_word(f'year={name}')}"
                on_note(f"{grid.file}: --merge adds up the costs whatever year {quoted(name)} gives; {advice}")

    @property
    def cost_keys(self) -> list[str]:
        return [key for by_year in self.costs.values() for key in by_year.values()]

    def groups(self) -> list[list[str]]:
        """The keys of figures, together where they are written in one format."""
        groups = [list(by_year.values()) for by_year in self.costs.values()]
        groups[0] += [*self.outside, *(key for key in (self.total, "cost_low", "cost_high") if key in self.places)]
        effects: list[str] = [key for key in ("effect", "effect_low", "effect_high") if key in self.places]
        return [effects, *([key] for key in self.weights if key != "effect"), *groups]

    def could_be_labels(self) -> dict[str, int]:
        found = {}
        for j in self.unused:
            count, filled = len(set(self.sample.filled(j))), len(self.sample.filled(j))
            if 1 < count <= min(_MOST_LABEL_VALUES, max(filled * 2 // 3, 2)) and count < filled:
                short = all(len(cell) < 3 for cell in self.sample.filled(j))
                if self.sample.is_text(j) or short:
                    found[self.layout.name_of(j)] = len(self.sample.counts(j))
        return found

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
            advice = suggestion(name, names, f"the headers are {listed(names, 25)}")
            message = f"no column is headed {quoted(name)}; {advice}"
        self.problems.append(Problem(message, self.grid.file, line, role))
        return role

    def _names(self) -> dict[str, int]:
        """The columns that name a row. With no id or name, the first other column may still say "Total"."""
        layout = self.layout
        names: dict[str, int] = {key: layout.columns[key] for key in ("id", "name") if key in layout.columns}
        taken = {*layout.columns.values(), *(j for key, j in self.places.items() if key.startswith(("cost", "weight")))}
        others = [j for j in (*layout.free, *range(len(layout.header))) if j not in taken]
        return names or ({"label": others[0]} if others else {})

    def _refusal(self) -> Refusal:
        layout, (line, header) = self.layout, self.grid.header
        figures = [cell for cell in header if looks_numeric(cell) and not year_of(cell)]
        if figures and not layout.columns.keys() & {"effect", *layout.costs} and not layout.series:
            message = (
                f"the table has no header: row {line} already has figures, such as {quoted(figures[0].strip())}. "
                "Add a first row that names the columns, such as Project, Score and Cost"
            )
            return refusal(message, self.grid.file, line)
        fix: Fix = {"columns": dict(layout.best_guess)}
        numbers = layout.number_columns()
        for key in layout.costs:
            if key in layout.faults and key not in {*layout.settled, *layout.doubts} and numbers:
                largest = max(numbers, key=lambda j: sum(filter(None, self.sample.numbers(j))))
                fix["columns"][key] = layout.name_of(largest)
                numbers.remove(largest)
            elif key in layout.faults and key not in {*layout.settled, *layout.doubts} and "effect" in layout.guessed:
                fix["columns"][key], fix["effect"] = layout.name_of(layout.columns["effect"]), "cost"  # such as `Value`
        if "effect" in layout.faults and "effect" not in {*layout.settled, *layout.doubts}:
            fix["effect"] = "cost"
            layout.faults["effect"] = _no_effect([layout.name_of(j) for j in layout.could_be_scores() if j in numbers])
        problems = [Problem(message, self.grid.file, line, key) for key, message in layout.faults.items()]
        return Refusal([*problems, *self.problems], {key: value for key, value in fix.items() if value})

    def _tell(self, why_not: str | None, on_note: OnNote) -> None:
        """A column with a misspelt rule would otherwise be ignored unseen."""
        layout, file = self.layout, self.grid.file
        taken = [
            f"{key} from {quoted(layout.name_of(j))}" for key, j in layout.columns.items() if key in layout.guessed
        ]
        if self.year_in_rows:
            taken.append(f"the year of each cost from {quoted(layout.name_of(layout.holders['year']))}")
        elif self.years:
            dated = [self.places[key] for key in self.cost_keys if "@" in key]
            ends = dict.fromkeys(quoted(layout.name_of(j)) for j in (dated[0], dated[-1]))
            taken.append(f"the cost in each year from {' to '.join(ends)}")
        if taken:
            on_note(f"{file}: took {', '.join(taken)}; --column KEY=HEADER chooses otherwise")
        if why_not:
            on_note(f"{file}: {why_not}")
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


def _no_effect(numbers: list[str]) -> str:
    message = (
        "no column holds the effect, which says what each activity is worth. With no scores, --effect cost keeps as "
        "much of the money as possible, and --effect one keeps as many of the activities"
    )
    if numbers:
        message += (
            f". If the scores are among {listed(numbers, 8)}, name one with --column effect=HEADER, "
            "or add up several with --weight HEADER=N for each"
        )
    return message
