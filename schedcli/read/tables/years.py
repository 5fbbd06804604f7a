"""Years, as headers, cells and period ids spell them: `2027`, `FY27`, `2027/28`, `Cost 2027`, `CAPEX Yr1`."""

import re
from functools import lru_cache
from typing import NamedTuple

from schedcli.read.formats import narrow

_FISCAL = r"(?<![a-z])(?:[sf]?fy|cy)"
_FULL = r"(?:19[89]|20[0-9])[0-9]"
_UNTIL = rf"(?:(?: ?(?:[/–—-]|to|thru|through) ?|(?P<space> ))(?:fy ?)?(?P<last>{_FULL}|[0-9]{{1,2}}))?(?![0-9])"
_SPELLINGS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:{_FISCAL}[ '-]?)?(?<![0-9])(?P<first>{_FULL}){_UNTIL}",
        rf"{_FISCAL}[ '-]?(?P<first>[0-9]{{1,2}}){_UNTIL}",
        rf"(?<![a-z])(?P<counted>years?|yrs?|y|periods?|год|период)[ .-]?(?P<first>[0-9]{{1,2}}){_UNTIL}",
        r"(?<![0-9])(?P<first>[0-9]{1,2})(?P<counted>(?:st|nd|rd|th) y(?:ea)?r|(?:-?й)? год\b)",
        r"(?<![0-9/.-])(?P<first>[1-9][0-9])[/–-](?P<last>[0-9]{2})(?![0-9/.-])(?P<bare>)",
    )
)
_DATE = re.compile(rf"(?:({_FULL})-\d\d-\d\d|\d\d?[./]\d\d?[./]({_FULL}))(?:[T ]\d\d?:.*)?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


class Year(NamedTuple):
    """Years that are counted, such as `Yr1`, have the numbers from 2001, so that `FY9` is followed by `FY10`."""

    number: int
    """A fiscal year such as 2027/28 goes by the year in which it starts."""
    text: str
    """As it is written, without the words around it. It becomes a period's id."""
    counted: bool = False
    last: int | None = None
    """For a span such as 2027-2031, its last year."""

    def plus(self, years: int) -> "Year":
        """A later year, in the same spelling."""

        def later(match: re.Match[str]) -> str:
            number, width = int(match[0]) + years, len(match[0])
            return f"{number % 100:02}" if width == 2 and not self.counted else str(number)

        return Year(self.number + years, re.sub(r"[0-9]+", later, self.text), self.counted)


@lru_cache(maxsize=4096)
def year_in(header: str) -> tuple[Year, str] | None:
    """The year that a header names, and the rest of the header."""
    text = " ".join(_CAMEL.sub(" ", narrow(header[:200])).replace("_", " ").split())
    for spelling in _SPELLINGS:
        if match := spelling.search(text):
            parts = match.groupdict()
            first, end = _in_full(parts["first"]), match.end()
            last = _in_full(parts["last"]) if parts.get("last") else None
            counted = "counted" in parts or len(parts["first"]) == 1
            if last is not None and (last <= first or (parts.get("space") and last != first + 1)):
                last, end = None, match.end("first")
            if "bare" in parts and last != first + 1:
                return None
            one_year = last == first + 1 and not counted
            year = Year(first, text[match.start() : end], counted, None if one_year else last)
            return year, f"{text[: match.start()]} {text[end:]}".strip()
    return None


def year_of(cell: str, *, dates: bool = False) -> Year | None:
    """The one year that a cell or a period's id holds, with nothing else. With `dates`, also the year of a date."""
    if dates and (date := _DATE.fullmatch(cell.strip())):
        return year_of(date[1] or date[2])
    found = year_in(re.sub(r"[.,]0+$", "", cell.strip()))
    if found and found[0].last is None and found[1].casefold().strip(".") in _BESIDE_A_YEAR:
        return found[0]
    return None


_BESIDE_A_YEAR = ("", "year", "fiscal", "fiscal year", "fy", "г", "год", "年", "年度", "년", "년도")


def _in_full(digits: str) -> int:
    number = int(digits)
    return number if number > 99 else number + (1900 if number >= 80 else 2000)
