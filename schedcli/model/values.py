"""One value, as a file or a program gives it, to the one form that a project holds.

Each function raises ValueError with the reason, and its caller adds where the value is.
"""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Rational, Real
from typing import Any

from schedcli.model.caps import MAX_NUMBER, MAX_PLACES
from schedcli.model.faults import quoted
from schedcli.model.numbers import Number, over, ratio, to_text

_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
PLAIN = re.compile(rf"([-+]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([-+]?[0-9]++))?")
"""A number as a program writes it: `1200`, `-0.5`, `1e6`, `1_000`. `060` is sixty."""

_TENS = [10**places for places in range(19)]
_TOO_LARGE = "is beyond the limit of 1e18 on numbers; use a larger unit"
_TOO_FINE = f"has more than the limit of {MAX_PLACES} decimal places; round it"
_YES = ("true", "yes", "y", "on", "1", "1.0", "да", "д", "истина", "x", "х", "+", "✓", "✔")
_NO = ("false", "no", "n", "off", "0", "0.0", "нет", "н", "ложь", "-", "–", "—")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


class Numeral(str):
    """The text of a value that its file marks as a number, so that no regional format applies to it."""

    __slots__ = ()


@dataclass(frozen=True)
class Unreadable:
    """Stands for a value that could not be read, until validation reports it in its place."""

    message: str


def exact(value: object) -> Number:
    """The number that `value` is or plainly spells. A float stands for the decimal that it prints as."""
    if isinstance(value, str):
        whole, _, places = value.partition(".")
        digits = whole + places
        if len(digits) > 18 or not (digits.isdigit() and digits.isascii()):
            return _from_text(value)
        return over(int(digits), _TENS[len(places)]) if places else int(whole)
    if type(value) is int:
        number: Number = value
    elif isinstance(value, Unreadable):
        raise ValueError(value.message)
    elif isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"must be a number, not {kind_of(value)}")
    elif isinstance(value, Rational):
        number = ratio(int(value.numerator), int(value.denominator))
    else:
        return _from_text(str(value))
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


def not_negative(value: object) -> Number:
    number = exact(value)
    if number.numerator < 0:
        raise ValueError(f"must be zero or more, not {to_text(number)}")
    return number


def part(value: object) -> Number:
    """A part of a whole, written as `0.9` or as `90%`."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return ratio(exact(value.rstrip()[:-1].strip()), 100)
    return exact(value)


def text(value: object) -> str:
    if isinstance(value, str):
        if not value.isascii() and _HALF_CHARACTER.search(value):
            raise ValueError("holds half of a Unicode character; type it again")
        return str(value)
    if type(value).__name__ in ("bool", "bool_"):  # NumPy's is no subclass of Python's
        return str(value).lower()
    if isinstance(value, Real | Decimal):
        exact(value)
        return str(value)
    raise ValueError(value.message if isinstance(value, Unreadable) else f"must be text, not {kind_of(value)}")


def identifier(value: object) -> str:
    name = value if type(value) is str and value.isascii() else text(value)
    if not name or name.isspace():
        raise ValueError("is empty; every id needs some text")
    return name


def identifiers(value: Any) -> tuple[str, ...]:
    """One id or several, each once."""
    if isinstance(value, Mapping):
        raise ValueError("must be a list of ids, such as [bridge, road]")
    return tuple(dict.fromkeys(group(value))) if is_list(value) or isinstance(value, Set) else (identifier(value),)


def group(value: Any) -> tuple[str, ...]:
    """A set is sorted, since its own order changes from run to run."""
    if is_list(value):
        return tuple(map(identifier, value))
    if isinstance(value, Set):
        return tuple(sorted(map(identifier, value)))
    raise ValueError("each group is a list of its own: write exclusive: [[a, b], [c, d]]")


def flag(value: object) -> bool:
    answer = None if is_list(value) or isinstance(value, Mapping) else _FLAGS.get(text(value).strip().casefold())
    if isinstance(value, str) and not value:
        raise ValueError("has no value; write yes or no after a colon")
    if answer is None:
        raise ValueError(f"must be yes or no (true or false, 1 or 0), not {kind_of(value)}")
    return answer


def one_of(value: object, *words: str) -> Any:
    if not isinstance(value, str) or fold(value) not in words:
        raise ValueError(f"must be {' or '.join(words)}, not {kind_of(value)}")
    return fold(value)


def is_list(value: object) -> bool:
    """Whether it is several values in an order: a list, a tuple, an array or a generator."""
    if isinstance(value, list | tuple):
        return True
    if isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0:
        return False
    return isinstance(value, Iterable) and not isinstance(value, Mapping | Set)


def several(value: Any) -> tuple[Any, ...]:
    """One value stands for a list of one, so that "55" is never taken for 5 and 5. None is an empty list."""
    return tuple(value) if is_list(value) or isinstance(value, Set) else () if value is None else (value,)


@lru_cache(maxsize=1024)
def fold(key: str) -> str:
    """A key without its case and spacing: `Carry-Over`, `carryOver` and `carry_over` are one."""
    return re.sub(r"[\s_-]+", "", key).casefold()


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
