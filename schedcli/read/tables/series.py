"""The runs of columns that hold an amount for each year, as far as their headers tell."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from schedcli.read import words
from schedcli.read.tables.likeness import has_another_use, is_outside, likeness, own_words
from schedcli.read.tables.years import Year, year_in
from schedcli.read.words import plain

_NO_COSTS = words.SYNONYMS["effect"] | words.LOOSE_SYNONYMS["effect"] | words.RUNNING | words.SAVING | {"o"}
"""`o` is what is left of O&M."""


class Series(NamedTuple):
    """Columns that are headed alike but for their years, or several such sets that are added up."""

    columns: dict[Year, tuple[int, ...]]
    """In order of time."""
    resource: str | None
    """The one that their headers name."""
    sure: bool
    """Whether the headers leave no doubt that these are costs."""

    @property
    def places(self) -> list[int]:
        return [j for parts in self.columns.values() for j in parts]


class _DatedColumn(NamedTuple):
    year: Year
    column: int
    rest: str


def series_in(headers: Mapping[int, str], resources: Sequence[str]) -> list[Series]:
    """Those that could be costs, the likeliest first."""
    groups, found = _groups(headers), []
    for own, group in groups.items():
        columns = _by_year(group, None)
        if resource := next((name for name in resources if own and own == own_words(name)), None):
            found.append(Series(columns, resource, sure=True))
        elif not _is_no_cost(own, group) and (len(columns) > 1 or (not own and _stands_alone(group[0], headers))):
            found.append(Series(columns, None, not own and _is_regular(columns, group)))
    if not any(series.resource for series in found) and (run := _mixed_run(groups)):
        return [Series(_by_year(run, None), None, sure=False), *(series._replace(sure=False) for series in found)]
    return sorted(found, key=lambda series: (not series.sure, -len(series.columns)))


def series_named(headers: Mapping[int, str], named: Sequence[int], budgets: int | None) -> Series:
    """The columns that are headed like any of those that the user has `named`.

    `budgets` is how many there are for the years to take in order: 0 if none were given, None if they name their years.
    """
    groups = _groups(headers, named)
    run, chosen = _mixed_run(groups), []
    for group in groups.values():
        for example in (each for each in group if each.column in named):
            if example in run:
                chosen += _from_its_start(run, example, budgets, headers)
            else:
                places = {j for (j,) in _by_year(group, example).values()}
                alike = (each for each in group if len(named) == 1 or plain(each.rest) == plain(example.rest))
                chosen += [each for each in alike if each.column in places]
    return _added(chosen)


def all_added(headers: Mapping[int, str]) -> Series:
    """Every dated column that could be a cost, as for quarters or for sources of funds."""
    return _added(each for own, group in _groups(headers).items() if not _is_no_cost(own, group) for each in group)


def wordings(headers: Mapping[int, str]) -> list[list[int]]:
    """The dated columns, together where their headers differ in nothing but the year."""
    found: dict[str, list[int]] = {}
    for each in sorted((each for group in _groups(headers).values() for each in group), key=lambda each: each.column):
        found.setdefault(plain(each.rest), []).append(each.column)
    return list(found.values())


def _groups(headers: Mapping[int, str], named: Sequence[int] = ()) -> dict[frozenset[str], list[_DatedColumn]]:
    """The dated columns, by the words that set them apart from plain costs."""
    dated = [_DatedColumn(parts[0], j, parts[1]) for j, text in headers.items() if (parts := year_in(text))]
    single = [each for each in dated if each.year.last is None or each.column in named]
    if len(single) < 2 and len(dated) > 1 and all(a.year.last == b.year.number for a, b in pairwise(dated)):
        single = dated  # budgets of two years or more: 2027-29, 2029-31
    groups: dict[frozenset[str], list[_DatedColumn]] = {}
    for each in single:
        if each.column in named or "+" not in each.rest:
            groups.setdefault(own_words(each.rest), []).append(each)
    return groups


def _mixed_run(groups: Mapping[frozenset[str], Sequence[_DatedColumn]]) -> list[_DatedColumn]:
    """One column for each year, though their words change: `Ansatz 2027`, `Plan 2028`."""
    costs = [each for own, group in groups.items() if not _is_no_cost(own, group) for each in group]
    mixed = len({plain(each.rest) for each in costs}) > 1 and len({own_words(each.rest) for each in costs}) > 1
    return sorted(costs) if mixed and _is_regular(_by_year(costs, None), costs) else []


def _from_its_start(
    run: Sequence[_DatedColumn], example: _DatedColumn, budgets: int | None, headers: Mapping[int, str]
) -> list[_DatedColumn]:
    """Earlier years in other words are past, if no budgets are left for them or they follow what is spent."""
    start = next(k for k, each in enumerate(run) if plain(each.rest) == plain(example.rest))
    if budgets == 0:
        is_past = any(set(plain(text).split()) & words.SPENT and year_in(text) for text in headers.values())
    else:
        is_past = budgets is not None and len(run) - start <= budgets < len(run)
    return list(run[start if is_past else 0 :])


def _added(dated: Iterable[_DatedColumn]) -> Series:
    columns: dict[Year, tuple[int, ...]] = {}
    in_order = sorted(set(dated), key=lambda each: (each.year.number, each.column))
    for _, group in groupby(in_order, key=lambda each: each.year.number):
        parts = list(group)
        columns[parts[0].year] = tuple(each.column for each in parts)
    return Series(columns, None, sure=True)


def _is_no_cost(own: frozenset[str], group: Sequence[_DatedColumn]) -> bool:
    return bool(own & _NO_COSTS) or (bool(own) and has_another_use(f"{group[0].rest} {group[0].year.number}"))


def _by_year(group: Sequence[_DatedColumn], example: _DatedColumn | None) -> dict[Year, tuple[int, ...]]:
    """Of two columns for one year, such as a request and an approval: the one worded as `example`, or the last."""
    best: dict[int, _DatedColumn] = {}
    for each in sorted(group, key=lambda each: example is not None and plain(each.rest) == plain(example.rest)):
        best[each.year.number] = each
    ordered = [best[number] for number in sorted(best)]
    if any(each.year.counted for each in ordered):  # after Year 0 and Year 1, `Year 25` is years 2 to 5
        runs = groupby(enumerate(ordered), key=lambda pair: pair[1].year.number - pair[0])
        ordered = max(([each for _, each in run] for _, run in runs), key=len)
    return {each.year: (each.column,) for each in ordered}


def _is_regular(columns: Mapping[Year, object], group: Sequence[_DatedColumn]) -> bool:
    """Whether each year has one column, and most follow each other. `Cost 2020` and `Cost 2024` are two estimates."""
    gaps = [later.number != (year.last or year.number + 1) for year, later in pairwise(columns)]
    return len(columns) == len(group) and 2 * sum(gaps) <= len(gaps)


def _stands_alone(dated: _DatedColumn, headers: Mapping[int, str]) -> bool:
    """One year is a series if it has earlier or later spending beside it, or if nothing else could be the cost."""
    beside = any(is_outside(text) for j, text in headers.items() if j != dated.column)
    costed = any(likeness("cost", text) for text in headers.values())
    return not costed or (beside and not likeness("cost", headers[dated.column]))
