"""Which period each year of a table falls in."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.read.tables.years import Year, year_of
from schedcli.read.validate import Entry


class Timeline(NamedTuple):
    periods: list[Entry]
    """Each has an id."""
    years: list[int | None]
    """For each period, the number of the table's year that it is, if it is one."""


def timeline(years: Sequence[Year], periods: Sequence[Entry]) -> Timeline | None:
    """By year if the periods' ids are years, and otherwise in order. None if the periods cannot hold the years."""
    numbers = [year.number for year in years]
    named = [year for entry in periods if (year := year_of(entry.get("id", "")))]
    if named and len(named) == len(periods) and named[0].counted == years[0].counted:
        own = [year.number for year in named]
        inside = {number for number in numbers if min(own) <= number <= max(own)}
        if not inside or not inside <= set(own) or own != sorted(set(own)):
            return None
        return Timeline(list(periods), [number if number in inside else None for number in own])
    periods = periods or [{}] * len(years)
    if len(periods) < len(years):
        return None
    step = (years[-1].last or 0) - years[-1].number if years[-1].last else 1
    later = [years[-1].plus(step * k) for k in range(1, len(periods) - len(years) + 1)]
    entries = [{"id": year.text} | entry for year, entry in zip([*years, *later], periods, strict=True)]
    return Timeline(entries, [*numbers, *[None] * len(later)])
