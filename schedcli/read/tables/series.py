"""The runs of columns that hold an amount for each year, as far as their headers tell."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from schedcli.read import words
from schedcli.read.tables.likeness import is_outside, likeness, own_words
from schedcli.read.tables.years import Year, year_in
from schedcli.read.words import plain

_NO_COSTS = words.SYNONYMS["effect"] | words.LOOSE_SYNONYMS["effect"] | words.RUNNING | words.SAVING | {"o"}
"""`o` is what is left of O&M."""


class Series(NamedTuple):
    """Columns that are headed alike but for their years."""

    columns: dict[Year, int]
    """In order of time."""
    resource: str | None
    """The one that their headers name."""
    sure: bool
    """Whether the headers leave no doubt that these are the costs."""


class _Dated(NamedTuple):
    year: Year
    column: int
    rest: str


def series_in(headers: Mapping[int, str], resources: Sequence[str], named: int | None = None) -> list[Series]:
    """Those that could be costs, the likeliest first. The column that the user has `named` settles any doubt."""
    dated = [_Dated(parts[0], j, parts[1]) for j, text in headers.items() if (parts := year_in(text))]
    single = [each for each in dated if each.year.last is None]
    if len(single) < 2 and len(dated) > 1 and all(a.year.last == b.year.number for a, b in pairwise(dated)):
        single = dated  # budgets of two years or more: 2027-29, 2029-31
    groups: dict[frozenset[str], list[_Dated]] = {}
    for each in single:
        if each.column == named or "+" not in each.rest:
            groups.setdefault(own_words(each.rest), []).append(each)
    found = []
    for own, group in groups.items():
        example = next((each for each in group if each.column == named), None)
        resource = next((name for name in resources if own and own == own_words(name)), None)
        if example or resource:
            found.append(Series(_by_year(group, example), resource, sure=True))
        elif named is None and not _is_no_cost(own, group):
            columns = _by_year(group, None)
            if len(columns) > 1 or (not own and _stands_alone(group[0], headers)):
                found.append(Series(columns, None, not own and _is_regular(columns, group)))
    costs = [each for own, group in groups.items() if not _is_no_cost(own, group) for each in group]
    run = _by_year(costs, None)
    mixed = len({own_words(each.rest) for each in costs}) > 1 and not any(series.resource for series in found)
    if mixed and _is_regular(run, costs) and named in (None, *run.values()):  # `Ansatz 2027`, `Plan 2028`
        return [
            Series(run, None, named is not None),
            *(series._replace(sure=False) for series in found if named is None),
        ]
    return sorted(found, key=lambda series: (not series.sure, -len(series.columns)))


def _is_no_cost(own: frozenset[str], group: Sequence[_Dated]) -> bool:
    return bool(own & _NO_COSTS) or (bool(own) and is_outside(f"{group[0].rest} {group[0].year.number}"))


def _by_year(group: Sequence[_Dated], example: _Dated | None) -> dict[Year, int]:
    """Of two columns for one year, such as a request and an approval: the one worded as `example`, or the last."""
    best: dict[int, _Dated] = {}
    for each in sorted(group, key=lambda each: example is not None and plain(each.rest) == plain(example.rest)):
        best[each.year.number] = each
    ordered = [best[number] for number in sorted(best)]
    if any(each.year.counted for each in ordered):  # after Year 0 and Year 1, `Year 25` is years 2 to 5
        runs = groupby(enumerate(ordered), key=lambda pair: pair[1].year.number - pair[0])
        ordered = max(([each for _, each in run] for _, run in runs), key=len)
    return {each.year: each.column for each in ordered}


def _is_regular(columns: Mapping[Year, int], group: Sequence[_Dated]) -> bool:
    """Whether each year has one column, and most follow each other. `Cost 2020` and `Cost 2024` are two estimates."""
    gaps = [later.number != (year.last or year.number + 1) for year, later in pairwise(columns)]
    return len(columns) == len(group) and 2 * sum(gaps) <= len(gaps)


def _stands_alone(dated: _Dated, headers: Mapping[int, str]) -> bool:
    """One year is a series if it has earlier or later spending beside it, or if nothing else could be the cost."""
    beside = any(is_outside(text) for j, text in headers.items() if j != dated.column)
    costed = any(likeness("cost", text) for text in headers.values())
    return not costed or (beside and not likeness("cost", headers[dated.column]))
