"""One value to one exact number."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from schedcli.model.numbers import Number, ratio
from schedcli.read.faults import quoted
from schedcli.read.limits import MAX_NUMBER, MAX_PLACES

_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
PLAIN = re.compile(rf"([-+]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([-+]?[0-9]++))?")
"""A number as a program writes it: `1200`, `-0.5`, `1e6`, `1_000`. `060` is sixty."""

_TENS = [10**places for places in range(19)]
_TOO_LARGE = "is beyond the limit of 1e18 on numbers; use a larger unit"
_TOO_FINE = f"has more than the limit of {MAX_PLACES} decimal places; round it"


class Numeral(str):
    """The text of a value that its file marks as a number, so that no regional format applies to it."""

    __slots__ = ()


@dataclass(frozen=True)
class Unreadable:
    """Stands for a value that could not be read, until validation reports it in its place."""

    message: str


def exact(value: object) -> Number:
    """The number that `value` is or plainly spells. Raises ValueError with the reason."""
    if isinstance(value, str):
        whole, _, places = value.partition(".")
        digits = whole + places
        if len(digits) > 18 or not (digits.isdigit() and digits.isascii()):
            return _from_text(value)
        return Fraction(int(digits), _TENS[len(places)]) if places.strip("0") else int(whole or 0)
    if isinstance(value, float | Decimal):
        return _from_text(str(value))
    if isinstance(value, Unreadable):
        raise ValueError(value.message)
    if isinstance(value, bool) or not isinstance(value, int | Fraction | Integral):
        raise ValueError(f"must be a number, not {kind_of(value)}")
    number = ratio(value, 1) if isinstance(value, Fraction) else int(value)
    if not -MAX_NUMBER <= number <= MAX_NUMBER:
        raise ValueError(f"this {_TOO_LARGE}")
    return number


def _from_text(text: str) -> Number:
    """The size is judged from the digits, before any power of ten is computed."""
    match = PLAIN.fullmatch(text)
    if match is None:
        raise ValueError(not_a_number(text))
    sign, whole, places, exponent = (part.replace("_", "") for part in match.groups(""))
    padded = (whole + places).lstrip("0")
    digits = padded.rstrip("0")
    if not digits:
        return 0
    power = int(exponent.lstrip("+-0")[:12] or 0) * (-1 if exponent.startswith("-") else 1)
    power += len(padded) - len(digits) - len(places)
    if len(digits) + power > 19:
        raise ValueError(f"{quoted(text)} {_TOO_LARGE}")
    if power < -MAX_PLACES:
        raise ValueError(f"{quoted(text)} {_TOO_FINE}")
    number = ratio(int(sign + digits) * 10 ** max(power, 0), 10 ** max(-power, 0))
    if not -MAX_NUMBER <= number <= MAX_NUMBER:
        raise ValueError(f"{quoted(text)} {_TOO_LARGE}")
    return number


def not_a_number(text: str) -> str:
    word = text.strip().lower()
    if not word:
        return "is empty; write a number (0 for none)"
    if word.lstrip("+-.") in ("nan", "inf", "infinity"):
        return f"{quoted(text)} is not a finite number; write one within the limit of 1e18"
    if word.startswith(("#", "=")):
        return f"{quoted(text)} is a formula without a result; mend or recalculate it in the spreadsheet, and save"
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./](\d\d|\d{4})|\d+:\d\d(:\d\d)?", word):
        return (
            f"{quoted(text)} is a date or a time, not a number; type it again (in a spreadsheet, format the cell first)"
        )
    return f"{quoted(text)} is not a number; write digits, such as 1250 or 1250.5"


def kind_of(value: object) -> str:
    """What a value of the wrong type is, in a user's words."""
    if value is None:
        return "empty"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, dict):
        return "a mapping"
    return "a list" if isinstance(value, list | tuple) else f"a value of type {type(value).__name__}"
