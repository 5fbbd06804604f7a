"""Users' text and exact numbers, made fit to read."""

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal

from schedcli.model.numbers import Number, magnitude

HIDDEN = "\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
"""Beyond the first 32 codes: what drives a terminal, reorders a line or cannot be encoded. For a regex class."""

_CONTROL = re.compile(f"[\x00-\x1f{HIDDEN}]")
_BREAK = re.compile(r"\r\n|[\n\t]")

Rounding = Literal["nearest", "down", "up"]
_ROUND: dict[Rounding, Callable[[Number], int]] = {"nearest": round, "down": math.floor, "up": math.ceil}


def escape_code(match: re.Match[str]) -> str:
    code = ord(match[0])
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"


def visible(text: str) -> str:
    """On one line, with each control character spelled out, so that it is shown and never obeyed."""
    return text if text.isprintable() else _CONTROL.sub(escape_code, _BREAK.sub(" ", text))


def figure(value: Number, rounding: Rounding = "nearest") -> str:
    """A number for people: `1,234,567.89`. What is not zero never shows as zero.

    Below 1,000, up to six places are kept exactly. Any other keeps two places, or four digits if that is more.
    Round an objective `down` and a bound `up`, so that the figure shown claims no more than the true one.
    """
    if value.denominator == 1:
        return f"{value.numerator:,}"
    size = magnitude(value)
    if size >= 1000:
        return _decimal(value, 2, rounding)
    places = 6 if 10**6 % value.denominator == 0 else max(2, _places_for(size, 4))
    return _decimal(value, places, rounding).rstrip("0").rstrip(".")


def signed(value: Number) -> str:
    return ("+" if value > 0 else "") + figure(value)


def percent(value: Number, rounding: Rounding = "up") -> str:
    """A gap as a percentage with three digits, rounded up: it never looks smaller than it is."""
    if not value:
        return "0%"
    size = magnitude(value) * 100
    return _decimal(value * 100, max(1, _places_for(size, 3)), rounding).rstrip("0").rstrip(".") + "%"


def share_text(share: Number) -> str:
    """`7/9` where the fraction is simple, else a percentage that is neither 0 nor 100 unless the share is."""
    if share.denominator == 1 or (share.denominator <= 20 and 100 % share.denominator):
        return str(share)
    return percent(share, "down")


def counted(count: int, one: str, many: str | None = None) -> str:
    """`1 period`, `1,000 periods`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def aligned(figures: Sequence[str]) -> list[str]:
    """Padded on the right, so that the decimal points line up in a right-justified column."""
    tails = [len(text) - text.index(".") if "." in text else 0 for text in figures]
    longest = max(tails, default=0)
    return [text + " " * (longest - tail) for text, tail in zip(figures, tails, strict=True)]


def _places_for(size: Number, digits: int) -> int:
    """The decimal places that give a positive number this many digits."""
    return digits - 1 - math.floor(math.log10(size.numerator) - math.log10(size.denominator))


def _decimal(value: Number, places: int, rounding: Rounding) -> str:
    scaled = _ROUND[rounding](Fraction(value.numerator * 10**places, value.denominator))
    whole, part = divmod(abs(scaled), 10**places)
    return f"{'-' if scaled < 0 else ''}{whole:,}.{part:0{places}}"
