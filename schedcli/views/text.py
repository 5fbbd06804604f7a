"""Users' text and exact numbers, made fit to read."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Literal

from schedcli.model.numbers import Number

HIDDEN = "\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
"""Beyond the first 32 codes: what drives a terminal, reorders a line or cannot be encoded. For a regex class."""

_CONTROL = re.compile(f"[\x00-\x1f{HIDDEN}]")
_BREAK = re.compile(r"\r\n|[\n\t]")

Rounding = Literal["nearest", "down", "up"]
_ROUND: dict[Rounding, Callable[[int, int], int]] = {
    "nearest": lambda top, bottom: (2 * top + bottom - (top < 0)) // (2 * bottom),  # halves away from zero, as Excel
    "down": lambda top, bottom: top // bottom,
    "up": lambda top, bottom: -(-top // bottom),
}


def escape_code(match: re.Match[str]) -> str:
    code = ord(match[0])
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"


def visible(text: str) -> str:
    """On one line, with each control character spelled out, so that it is shown and never obeyed."""
    return text if text.isprintable() else _CONTROL.sub(escape_code, _BREAK.sub(" ", text))


def figure(value: Number, rounding: Rounding = "nearest") -> str:
    """A number for people: `1,234,567.89`. What is not zero never shows as zero.

    Leave `rounding` alone unless a sentence would be false without it, so that a figure reads the same everywhere.
    """
    if value.denominator == 1:
        return f"{value.numerator:,}"
    return _decimal(value, places(value), rounding)


def places(value: Number) -> int:
    """The decimals that a figure shows: two, or enough for four digits. Below 1,000, one that ends sooner has fewer."""
    top, bottom = abs(value.numerator), value.denominator
    if bottom == 1 or top >= 1000 * bottom:
        return 0 if bottom == 1 else 2
    most = max(2, _places_for(value, 4))
    return next((fewer for fewer in range(1, most) if 10**fewer % bottom == 0), most)


def against(value: Number, limit: Number) -> str:
    """A figure that stands beside its limit. The two look equal only if they are."""
    if value == limit or Fraction(figure(value).replace(",", "")) != Fraction(figure(limit).replace(",", "")):
        return figure(value)
    return _decimal(value, max(places(value), _places_for(value - limit, 1)), "nearest")


def signed(value: Number) -> str:
    return ("+" if value > 0 else "") + figure(value)


def percent(value: Number, rounding: Rounding = "up") -> str:
    """A gap as a percentage with three digits, rounded up: it never looks smaller than it is."""
    if not value:
        return "0%"
    return _decimal(value * 100, max(1, _places_for(value * 100, 3)), rounding).rstrip("0").rstrip(".") + "%"


def share_text(share: Number) -> str:
    """A percentage that is neither 0 nor 100 unless the share is."""
    return percent(share, "down" if share > Fraction(999, 1000) else "nearest")


def as_in_the_paper(shares: Iterable[Number]) -> Callable[[Number], str]:
    """How the paper's methods write a column of shares: all as fractions such as `7/9`, or all as percentages."""
    bottoms = {share.denominator for share in shares}
    return str if max(bottoms, default=1) < 100 and any(100 % bottom for bottom in bottoms) else share_text


def counted(count: int, one: str, many: str | None = None) -> str:
    """`1 period`, `1,000 periods`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def aligned(figures: Sequence[str]) -> list[str]:
    """Padded on the right, so that the decimal points line up in a right-justified column."""
    tails = [len(text) - text.index(".") if "." in text else 0 for text in figures]
    longest = max(tails, default=0)
    return [text + " " * (longest - tail) for text, tail in zip(figures, tails, strict=True)]


def _places_for(value: Number, digits: int) -> int:
    """The decimal places that give a number other than zero this many digits."""
    return digits - 1 - math.floor(math.log10(abs(value.numerator)) - math.log10(value.denominator))


def _decimal(value: Number, places: int, rounding: Rounding) -> str:
    scaled = _ROUND[rounding](value.numerator * 10**places, value.denominator)
    whole, part = divmod(abs(scaled), 10**places)
    return f"{'-' if scaled < 0 else ''}{whole:,}.{part:0{places}}"
