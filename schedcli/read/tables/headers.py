"""Which column holds which key. A column is judged by its header, and by its cells where there is a `Sample`."""

from collections.abc import Collection, Mapping, Sequence, Set

from schedcli.model.faults import listed, quoted, suggestion
from schedcli.read import words
from schedcli.read.formats import looks_numeric
from schedcli.read.tables.grid import FOUND, HINT
from schedcli.read.tables.likeness import SURE, is_outside, is_total, likeness, speaks_of_money, stem
from schedcli.read.tables.sample import Sample
from schedcli.read.tables.series import Series, series_in, series_named
from schedcli.read.tables.years import year_in, year_of
from schedcli.read.words import SYNONYMS, plain

_FIGURES = ("effect", "cost")
_RANGES = ("cost_low", "cost_high", "effect_low", "effect_high")
_MOST_PLUS_SIGNS = 3
"""In one header."""


def column_name(header: Sequence[str], column: int) -> str:
    """The header's text, or else the column's letters."""
    if column < len(header) and header[column].strip():
        return " ".join(header[column].split())[:200]
    letters, column = "", column + 1
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"column {letters}"


def headed(header: Sequence[str], name: str) -> list[int]:
    """The columns that a user means by `name`: as typed, or else without regard to case, spacing and punctuation.

    One whose header is missing or not its own goes by its letters, as `column D`.
    """
    return (
        [j for j, text in enumerate(header) if text.strip() == name.strip()]
        or [j for j, text in enumerate(header) if text.casefold().split() == name.casefold().split()]
        or [j for j, text in enumerate(header) if plain(text) == plain(name) != ""]
        or [j for j in range(len(header)) if name.startswith("column ") and column_name((), j) == name]
    )


def summed(header: Sequence[str], name: str) -> list[int] | None:
    """The columns of `Design + Build`, if each term is one header. A header may have a plus sign of its own."""
    if found := headed(header, name):
        spelt = header[found[0]].count("+") == name.count("+")
        return found if len(found) == 1 and spelt else None
    columns: list[int] = []
    terms, start = name.split("+"), 0
    while start < len(terms):
        for stop in range(min(len(terms), start + _MOST_PLUS_SIGNS + 1), start, -1):
            term = "+".join(terms[start:stop]).strip()
            found = headed(header, term)
            if len(found) == 1 and header[found[0]].count("+") == term.count("+"):
                break
        else:
            return None
        columns, start = columns + found, stop
    return columns


def header_names(header: Sequence[str]) -> list[str]:
    return [column_name(header, j) for j, text in enumerate(header) if text.strip()]


def header_fit(row: Sequence[str], chosen: Mapping[str, str], resources: Sequence[str], measures: Set[str]) -> int:
    """A row could be the header if it has costs and something else. With an effect or a measure, it ranks higher.

    `measures` are the plain words of their names.
    """
    layout = Layout(row, chosen, resources)
    has = layout.columns.keys() | layout.doubts.keys()
    costed = bool(layout.series) or has >= set(layout.costs)
    scored = "effect" in has or (bool(measures) and not measures.isdisjoint(map(plain, layout.free.values())))
    rank = costed * (2 if scored else bool(layout.series) or bool(has & {"id", "name"}))
    years = max((len(series.columns) for series in layout.series), default=0)
    if rank < 2 and layout.is_pivot:
        return 2 * FOUND - 1
    if rank:
        return FOUND * rank + min(layout.merit + years, FOUND - 1)
    lacks_what_is_named = not layout.settled.isdisjoint(layout.faults)
    speaks = not (layout.is_data or lacks_what_is_named) and any(map(speaks_of_money, row[:200]))
    return HINT * (2 if costed else speaks) + min(layout.merit, HINT - 1)


class Layout:
    """The columns of one header row. Keys are an activity's, with `cost.NAME` for the cost in a named resource."""

    def __init__(
        self,
        header: Sequence[str],
        chosen: Mapping[str, str],
        resources: Sequence[str],
        sample: Sample | None = None,
        *,
        reserved: Collection[int] = (),
        set_aside: Collection[int] = (),
        needs_effect: bool = True,
        budgets: int | None = None,
    ) -> None:
        """`reserved` columns are never guessed to be a figure. Nothing is guessed of those `set_aside`."""
        self.header, self.sample, self.budgets = header, sample, budgets
        self.columns: dict[str, int] = {}
        self.faults: dict[str, str] = {}
        self.sums: dict[str, list[int]] = {}
        """The columns of each key that the user has named as a sum. `columns` has the first of them."""
        self.doubts: dict[str, list[int]] = {}
        """The columns of each key that several could hold."""
        self.guessed: set[str] = set()
        self.free = {j: text for j, text in enumerate(header[:16384]) if text.strip() and j not in set_aside}
        """The columns that no key has taken."""
        self.costs = [f"cost.{name}" if name else "cost" for name in resources] or ["cost"]
        self.merit = 0
        self.name_is_sure = True
        """A name that was found by its cells, or by a weak header, is shown but does not become the id."""
        texts = list(self.free.values())
        self.is_pivot = len(texts) > 2 and plain(texts[-1]) in words.PIVOT_TOTAL
        figures = (cell for cell in texts if looks_numeric(cell) and not year_of(cell))
        self.stray_figure = None if self.is_pivot else next(figures, None)
        self.is_data = sample is None and self.stray_figure is not None
        """In a row that has figures, only an unmistakable word counts for a header."""
        self.settled = {self._take_named(key, name) for key, name in chosen.items()}
        self._take_rules_and_names()
        self.named_years = [j for j in self.parts("year") if year_in(header[j])]
        self.series = [] if self.is_data else self._find_series()
        self.sources: list[int] = []
        """The columns whose headers and cells would suit the source of a row's funds."""
        self.holders = self._holders() if sample else {}
        """The columns that say which `year` or which `source` of funds a row is for."""
        self._take_figures({*reserved, *self.holders.values()}, needs_effect=needs_effect)

    def take(self, key: str, column: int, merit: int = 0) -> None:
        self.release(key)
        self.columns[key] = column
        self.free.pop(column, None)
        self.merit += merit
        if key not in self.settled and plain(self.header[column]) != plain(key):
            self.guessed.add(key)

    def release(self, key: str) -> None:
        """Leave a key without a column, and without a fault."""
        if key in self.columns and (column := self.columns.pop(key)) not in self.columns.values():
            self.set_free([column])
        self.faults.pop(key, None)
        self.doubts.pop(key, None)
        self.guessed.discard(key)

    def set_free(self, columns: Collection[int]) -> None:
        self.free = dict(sorted((self.free | {j: self.header[j] for j in columns}).items()))

    def name_of(self, column: int) -> str:
        return column_name(self.header, column)

    def name_to_type(self, column: int) -> str:
        """What an option must call the column."""
        name = self.name_of(column)
        return name if headed(self.header, name) == [column] and not {*"<>=!"} & {*name} else self._other_name(column)

    def _other_name(self, column: int) -> str:
        words = plain(self.header[column])
        return words if headed(self.header, words) == [column] else column_name((), column)

    def parts(self, key: str) -> list[int]:
        """The columns that a key has: none, one, or several that are added up."""
        return self.sums.get(key) or [self.columns[key]] if key in self.columns else []

    def series_named(self, named: Sequence[int], headers: Mapping[int, str]) -> Series:
        return series_named(headers, named, self.budgets)

    def number_columns(self) -> list[int]:
        """The unused columns that hold figures, other than years."""
        sample, years = self.sample, {j for series in self.series for j in series.places}
        others = [j for j in self.free if j not in years and j not in self.holders.values()]
        return [j for j in others if sample and sample.is_numeric(j) and not is_outside(self.header[j])]

    def could_be_scores(self) -> list[int]:
        """Those of them whose headers do not speak of money."""
        headers = {j: self.header[j] for j in self.number_columns()}
        money = (j for j, text in headers.items() if likeness("cost", text) or (self.series and is_total(text)))
        return sorted(
            headers.keys() - {*money, *(j for j in headers if set(plain(headers[j]).split()) & words.RUNNING)}
        )

    def _choose(self, key: str) -> str:
        return f"name it with --column {key}=HEADER (the headers are {listed(header_names(self.header), 25)})"

    def _take_named(self, given: str, name: str) -> str:
        """Use the column that the user named for a key, and return the key in its proper spelling."""
        costs = {plain(key): key for key in self.costs} | ({"cost": self.costs[0]} if len(self.costs) == 1 else {})
        key = costs.get(plain(given), "") if given.partition(".")[0] == "cost" else given
        if not key:
            named = listed(self.costs) if self.costs != ["cost"] else "'cost', since they name no resources"
            self.faults[given] = f"no budget has this resource; with these budgets the keys of costs are {named}"
        elif "+" in name and key in (*self.costs, "year") and (terms := summed(self.header, name)):
            self._take_sum(key, terms)
        elif "+" in name and key in (*self.costs, "year") and self.sample and name.strip("+ ") == name:
            unknown = next((term for term in name.split("+") if len(headed(self.header, term)) != 1), name).strip()
            self.faults[key] = self._unknown(key, unknown)
        elif len(found := headed(self.header, name) if name else []) == 1:
            self.columns[key] = found[0]
            self.free.pop(found[0], None)
            self.merit += SURE + 1
        elif found:
            self._take_one(key, found, SURE)
        elif name:
            self.faults[key] = self._unknown(key, name)
        return key

    def _unknown(self, key: str, name: str) -> str:
        advice = suggestion(name, header_names(self.header), self._choose(key))
        return f"no column is headed {quoted(name)}; {advice}"

    def _take_sum(self, key: str, terms: list[int]) -> None:
        undated = [j for j in terms if key == "year" and len(terms) > 1 and not year_in(self.header[j])]
        if len(set(terms)) < len(terms):
            self.faults[key] = "a column is in this sum twice; name each one once"
        elif undated:
            self.faults[key] = f"{quoted(self.name_of(undated[0]))} names no year; add it up with --column cost="
        else:
            self.columns[key], self.sums[key] = terms[0], terms
            self.free = {j: text for j, text in self.free.items() if j not in terms}
            self.merit += SURE + 1

    def _take_rules_and_names(self) -> None:
        for key in (key for key in SYNONYMS if key not in (*_FIGURES, *_RANGES, *self.settled)):
            found, best = self._likeliest(key, self.free)
            if key == "id" and best < SURE and {"activity", "name"} <= set(map(plain, self.free.values())):
                found, best = [j for j, text in self.free.items() if plain(text) == "activity"], SURE
            if key in ("id", "name") and len(found) > 1:
                found = [j for j in found if plain(self.header[j]) == key] or found
            if key == "id" and self.sample and len(found) > 1:
                whole = [j for j in found if len(self.sample.counts(j)) == len(self.sample.rows)]
                found = whole[:1] or [j for j in found if not self.sample.repeats(j)] or found
            self._take_one(key, found[:1] if key == "name" else found, best)
        if self.sample is None and not self.columns.keys() & {"id", "name"} and not self.is_data:
            self._take_one("name", self.among(words.LIKELY_NAMES | words.LIKELY_IDS)[:1], 1)

    def _likeliest(self, key: str, columns: Mapping[int, str]) -> tuple[list[int], int]:
        alike = {j: likeness(key, text) for j, text in columns.items()}
        best = max(alike.values(), default=0)
        return [j for j in alike if alike[j] == best >= (SURE if self.is_data else 1)], best

    def among(self, headers: Collection[str]) -> list[int]:
        """The free columns that have one of these headers."""
        return [j for j, text in self.free.items() if plain(text) in headers]

    def _find_series(self) -> list[Series]:
        if "year" in self.settled and not self.named_years:
            return []
        dated = {
            j: text for j, text in self.free.items() if not (year_in(text) and self.sample and self.sample.is_text(j))
        }
        found = series_in(dated, [key.removeprefix("cost.") for key in self.costs if key != "cost"])
        if not self.named_years:
            return found
        of_resources = [series for series in found if series.resource]
        dated = dict(sorted((dated | {j: self.header[j] for j in self.named_years}).items()))
        chosen = self.series_named(self.named_years, dated)
        own = (key.removeprefix("cost.") for key in self.costs if key != "cost")
        resource = next((each.resource for each in series_in(dated, list(own)) if each.places == chosen.places), None)
        return [chosen._replace(resource=resource), *(each for each in of_resources if each.resource != resource)]

    def _holders(self) -> dict[str, int]:
        holders: dict[str, int] = {key: self.columns.pop(key) for key in ("year", "source") if key in self.columns}
        if "year" in holders and year_in(self.header[holders["year"]]):
            del holders["year"]
        for j, text in self.free.items():
            found, cells = set(plain(text).split()), self.sample.filled(j) if self.sample else []
            if found & words.HOLDS_A_YEAR and found <= words.BESIDE_A_YEAR and not self.series:
                counted = not is_total(text)  # small figures under `Cost in year` are money
                dated = sum(
                    bool(year_of(cell, dates=True)) or (counted and cell.isdigit() and len(cell) < 3) for cell in cells
                )
                if "year" not in self.settled and dated > (len(cells) // 2 if counted else max(len(cells) - 1, 0)):
                    holders.setdefault("year", j)
            elif found & words.HOLDS_A_SOURCE and "status" not in found and "source" not in self.settled and cells:
                coded = plain(text) == "fund" or found & {"code", "id", "no", "number"}
                if coded or (self.sample and self.sample.is_text(j)):
                    holders.setdefault("source", j)
                    self.sources.append(j)
        return holders

    def _take_figures(self, reserved: Collection[int], *, needs_effect: bool) -> None:
        for key in self.costs:
            if key not in self.settled and key != "cost":
                self._take_resource(key)
        by_year = {f"cost.{series.resource}" for series in self.series}
        left = [key for key in self.costs if key not in self.columns and key not in by_year]
        dated = {j for series in self.series for j in series.places}
        if self.series:
            dated |= {j for j, text in self.free.items() if is_outside(text)}
        ends = {end: self._likeliest(end, self.free)[0] for end in _RANGES if end not in self.settled}
        wanted = {"effect": "effect"} if needs_effect else {}
        for key, taken_as in (wanted | ({"cost": left[0]} if len(left) == 1 else {})).items():
            if taken_as not in self.settled and taken_as not in self.faults:
                others = {*reserved, *dated, *(j for found in ends.values() for j in found)}
                self._take_figure(key, taken_as, others)
                if taken_as not in self.columns and taken_as not in self.faults and not self.series:
                    self._take_figure(key, taken_as, reserved)
        if not needs_effect:
            for end in sorted(self.columns.keys() & {"effect_low", "effect_high"}):
                advice = "with --effect or --weight, give --effect-range instead"
                self.faults[end] = f"this needs a column of effects; {advice}"
        for end, found in ends.items():
            if needs_effect or end.startswith("cost"):
                self._take_one(end, [j for j in found if j in self.free and not self._is_text(j)], 0)
        for key in (*wanted, *(self.costs if self.sample else ())):
            if key not in self.columns and key not in self.faults:
                self.faults[key] = f"no column holds the {key.replace('cost.', 'cost in ')}; {self._choose(key)}"

    def _is_text(self, column: int) -> bool:
        return self.sample is not None and self.sample.is_text(column)

    def _take_figure(self, key: str, taken_as: str, others: Collection[int]) -> None:
        """A column of words cannot be a figure, unless it is headed with the key itself and has no rival."""
        columns = {j: text for j, text in self.free.items() if j not in others and likeness(key, text)}
        figures = {j: text for j, text in columns.items() if self.sample is None or self.sample.is_numeric(j)}
        columns = figures or {j: text for j, text in columns.items() if self._could_be_mended(key, j)}
        found, best = self._likeliest(key, columns)
        if not found and key == "cost" and not self.series and not self.is_data:
            found = [j for j in self.among(words.RUNNING_BUDGETS) if j not in others and not self._is_text(j)]
        if len(found) == 1 and plain(self.header[found[0]]) != key:
            found += [j for j, text in columns.items() if j not in found and key in plain(text).split()]
        self._take_one(taken_as, found, best)

    def _could_be_mended(self, key: str, column: int) -> bool:
        """Whether it is surely the key's column, though its cells are empty or mostly unreadable."""
        sample, text = self.sample, self.header[column]
        has_figures = sample is not None and any(map(looks_numeric, sample.filled(column)))
        return plain(text) == key or (likeness(key, text) == SURE and (has_figures or not self._is_text(column)))

    def _take_resource(self, key: str) -> None:
        """For crew: `cost.crew`, `cost: crew`, `Cost (crew)`, `crew cost`, or just `crew`."""
        name = plain(key.removeprefix("cost."))
        found = self.among({f"{a} {b}" for word in SYNONYMS["cost"] for a, b in ((word, name), (name, word))})
        found = found or [j for j, text in self.free.items() if name in (plain(text), stem(text)) and not year_in(text)]
        self._take_one(key, found, SURE)
        self.guessed.discard(key)

    def _take_one(self, key: str, found: list[int], merit: int) -> None:
        if len(found) == 1:
            self.take(key, found[0], merit)
        elif found:
            names = [self.name_of(j) for j in found]
            self.faults[key] = f"the columns {listed(names)} could each be the {key}"
            self.doubts[key] = found
            self.merit += merit
