"""Which columns hold the costs. A header proposes a reading, and the rest of the table must bear it out.

Where it does not, or two readings are both believable, the user is asked. What the user has named is obeyed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedcli.model.faults import listed, quoted
from schedcli.read import words
from schedcli.read.faults import Fix, ReadingChoice
from schedcli.read.tables.advice import money as shown
from schedcli.read.tables.headers import Layout
from schedcli.read.tables.likeness import SURE, has_another_use, is_outside, is_total, likeness, own_words, says_total
from schedcli.read.tables.money import Money, Parts
from schedcli.read.tables.series import Series, wordings
from schedcli.read.tables.years import year_in
from schedcli.read.words import plain

_MOST_CHOICES = 12
_MANY = 10
"""So many amounts do not all look like codes by chance."""
_SLIGHT = 100
"""A column that is this many times smaller than another is no other reading of the same money."""
_COMPARABLE = 20
"""The same, for a column whose header does not say what it holds."""


class Doubt(NamedTuple):
    """Why a reading cannot be taken on trust."""

    reason: str
    rivals: Sequence[int] = ()
    """The columns that give rise to it."""


class CostColumns:
    """The evidence on the costs of one resource. `taken` are the columns that other keys or options use."""

    def __init__(self, layout: Layout, money: Money, key: str, taken: set[int]) -> None:
        self.layout, self.money, self.key, self.header = layout, money, key, layout.header
        unused = sorted({*layout.free, *layout.parts(key), *layout.named_years} - taken)
        self.figures = [j for j in unused if money.sample.is_numeric(j)]
        self.amounts = [j for j in self.figures if money.could_be_money(j)]
        self.in_series = {j for series in layout.series for j in series.places}

    def sole_candidate(self, headed_so: Sequence[int]) -> int | None:
        """The one column of money that accounts for all the others, where none or several are `headed_so`."""
        named = [j for j in self.amounts if self.money.is_named(j) and j not in self.in_series]
        if not named or any(likeness("cost", self.header[j]) == SURE for j in headed_so):
            return None
        if any(j in self.amounts and j not in named and not is_outside(self.header[j]) for j in headed_so):
            return None
        largest = max(named, key=lambda j: self.money.size([j]))
        holds_codes = self.money.unlike_money(largest) and self.money.count(largest) > _MANY
        return None if holds_codes or self._rivals(largest, by_header=False) else largest

    def doubt_of_column(self, j: int, *, named: bool) -> Doubt | None:
        """Other money is no reason to doubt a column that the user has `named`."""
        money, name = self.money, quoted(self.layout.name_of(j))
        look, sure = money.unlike_money(j), likeness("cost", self.header[j]) == SURE
        others = [k for k in self.amounts if k != j and money.is_named(k)]
        if has_another_use(self.header[j]) and others and not sure and not named:
            return Doubt(f"{name} may hold other money than the cost", others)
        if look and others and (not sure or money.are_flags([j])):
            return Doubt(f"the figures under {name} look like {look.value}, and not like money", others)
        larger = [k for k in others if money.size([k]) > money.size([j]) and money.is_within([j], [k])]
        if whole := next((k for k in larger if j in money.parts_of(k, self.amounts)), None):
            return Doubt(f"{name} is only a part of {quoted(self.layout.name_of(whole))}", [whole])
        if named or plain(self.header[j]) == "cost":
            return None
        rivals = larger if sure else self._rivals(j, by_header=True)
        return Doubt(f"beside {name} there is other money, under {self._names(rivals)}", rivals) if rivals else None

    def doubt_of_years(self, series: Series, total: int | None) -> Doubt | None:
        """`total` is a column to which the years add up."""
        money, places = self.money, series.places
        name, size = self._span(series), money.size(places)
        named = [j for j in self.amounts if j not in places and money.is_named(j)]
        if named and money.are_flags(places):
            return Doubt(f"the figures under {name} look like flags of 0 and 1, and not like money", named)
        if total is not None and (series.sure or is_total(self.header[total])):
            return None
        years = {year.number for year in series.columns}
        dated = {j: found[0].number for j in self.amounts if (found := year_in(self.header[j])) and not found[0].last}
        beside = [j for j in dated if dated[j] in years and j not in places and not has_another_use(self.header[j])]
        if beside and money.size(beside) * _SLIGHT > size and not self._add_up_to(beside, places):
            return Doubt(f"beside {name} there is other money for the same years, under {self._names(beside)}", beside)
        far_larger = [
            j for j in named if j not in dated and money.size([j]) > size * (_SLIGHT if len(years) > 1 else 1)
        ]
        if far_larger:
            return Doubt(f"there is much more money under {self._names(far_larger)} than under {name}", far_larger)
        return None

    def choices(self, rivals: Sequence[int]) -> list[ReadingChoice]:
        """Every believable reading, with the plainest money first. `rivals` are among them, however slight."""
        money, layout = self.money, self.layout
        by_year = list(self._series_choices())
        covered = {j for _, series in by_year for j in series.places if len(series.columns) > 1}
        single = [j for j in self.figures if j not in covered and (j in self.amounts or j in rivals)]
        single = single or [j for j in self.figures if j not in covered and not by_year]
        if largest := max((money.size([j]) for j in single if money.is_named(j)), default=0):
            single = [
                j for j in single if j in rivals or money.size([j]) * (_SLIGHT if money.is_named(j) else 5) > largest
            ]
        single.sort(key=lambda j: (not money.is_named(j), has_another_use(self.header[j]), -money.count(j)))
        readings = [(self._fix("year", named), series.places, self._span(series)) for named, series in by_year]
        readings += [(self._fix(self.key, [j]), [j], quoted(layout.name_of(j))) for j in single]
        readings = readings[:_MOST_CHOICES]
        if parts := self._could_be_parts(sorted(single)):
            readings.append((self._fix(self.key, parts), parts, "their sum"))
        if "effect" in layout.guessed and not any(map(money.is_named, single)) and not by_year:  # such as `Value`
            j = layout.columns["effect"]
            readings.append((self._fix(self.key, [j]) | {"effect": "cost"}, [j], quoted(layout.name_of(j))))
        return [ReadingChoice(fix, self._described(name, parts)) for fix, parts, name in readings]

    def _rivals(self, j: int, *, by_header: bool) -> list[int]:
        """The other columns of money that `j` does not account for, as its parts or as copies of it.

        If it was not found `by_header`, nothing but the figures speaks for it, and a slighter rival is enough.
        """
        money, size = self.money, self.money.size([j])
        others = [k for k in self.amounts if k != j and k not in self.in_series]
        believable = [k for k in others if not has_another_use(self.header[k]) and money.size([k]) * _SLIGHT > size]
        parts = money.parts_of(j, others) if believable else set()
        rivals = []
        for k in believable:
            if money.are_equal([j], [k]) or money.count(k) * _COMPARABLE < money.count(j) * (money.size([k]) < size):
                continue
            if words.REQUEST.search(plain(self.header[k])):
                is_rival = True  # a funder plans what is asked of it, and an owner the whole cost
            elif k in parts or self._includes(j, k, by_header=by_header):
                is_rival = False
            elif money.is_named(k):
                is_rival = True
            elif by_header:
                is_rival = size < money.size([k]) < size * _COMPARABLE and money.is_round(k) and money.is_round(j)
            else:
                is_rival = money.size([k]) * _COMPARABLE > size
            if is_rival:
                rivals.append(k)
        return rivals

    def _includes(self, j: int, k: int, *, by_header: bool) -> bool:
        """Whether `j` is headed as a whole, and `k` lies within it and is not a cost of every activity itself."""
        money, text = self.money, plain(self.header[j])
        found, is_whole = set(text.split()), says_total(self.header[j])
        is_request, is_cost = bool(words.REQUEST.search(text)), bool(found & words.SYNONYMS["cost"])
        if not money.is_within([k], [j]):
            return False
        if words.A_PART.search(plain(self.header[k])):
            return not words.A_PART.search(text)
        if not (is_whole or ((is_request or is_cost or "project" in found) and not own_words(self.header[j]))):
            return False
        is_sparse = 3 * money.count(k) < 2 * money.count(j)
        is_unnamed_part = is_whole and not (money.is_named(k) or says_total(self.header[k]))
        return is_sparse or is_request or is_unnamed_part or (by_header and is_cost and not year_in(self.header[k]))

    def _add_up_to(self, parts: Parts, places: Parts) -> bool:
        """Whether dated columns only break a series down, as sources of funds do."""
        return len(parts) > len(places) and self.money.are_equal(parts, places)

    def _series_choices(self) -> Iterator[tuple[Parts, Series]]:
        """Each way in which dated columns are worded, and all of them together, by the columns that would name it."""
        dated = {j: self.header[j] for j in self.figures}
        examples = [group[0] for group in wordings(dated) if not has_another_use(self.header[group[0]])]
        parts = [j for j in examples if not says_total(self.header[j])]
        seen: set[tuple[int, ...]] = set()
        for named in filter(None, [*([j] for j in examples), parts]):
            series = self.layout.series_named(named, dated)
            if len(series.places) > 1 and tuple(series.places) not in seen:
                seen.add(tuple(series.places))
                yield named, series

    def _could_be_parts(self, columns: Sequence[int]) -> list[int]:
        """Those that may be the phases, the quarters or the sources of one cost, unless their total is there."""
        money = self.money
        free = [j for j in columns if j in self.amounts and not has_another_use(self.header[j])]
        named = [j for j in free if money.is_named(j)]
        parts = named if len(named) > 1 else [j for j in free if not named or j in named or money.is_round(j)]
        if any(says_total(self.header[j]) or money.parts_of(j, parts) for j in parts):
            return []
        return parts if len(parts) > 1 else []

    def _fix(self, key: str, columns: Parts) -> Fix:
        return {"columns": {key: " + ".join(map(self.layout.name_to_type, columns))}}

    def _described(self, name: str, parts: Parts) -> str:
        sample = self.money.sample
        some = list(dict.fromkeys(filter(None, self.money.row_sums(parts))))[:3]
        total = shown(sum(sample.total(j, self.money.decimal) for j in parts))
        return f"{name}: {total} in all" + (f", such as {' | '.join(map(shown, some))}" if some else "")

    def _span(self, series: Series) -> str:
        names = [quoted(self.layout.name_of(j)) for j in series.places]
        return f"the {len(names)} columns {names[0]} to {names[-1]}" if len(names) > 2 else " and ".join(names)

    def _names(self, columns: Parts) -> str:
        return listed([self.layout.name_of(j) for j in columns], 4)
