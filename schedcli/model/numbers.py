"""Exact numbers. No float ever holds money, an effect, a weight or a share."""

import math
from collections.abc import Sequence
from decimal import ROUND_DOWN, Context
from fractions import Fraction
from typing import Any

Number = int | Fraction

TOLERANCE = Fraction(1, 10**9)
"""`optimal` means that nothing is better by more than this, relative."""

_blank = object.__new__
_ENDLESS = Context(prec=20, rounding=ROUND_DOWN)


def ratio(top: Number, bottom: Number) -> Number:
    """`top / bottom` exactly, as an int where it is whole."""
    if type(top) is int and type(bottom) is int and bottom > 0:
        return over(top, bottom)
    value = Fraction(top, bottom)
    return value.numerator if value.denominator == 1 else value


def over(top: int, bottom: int) -> Number:
    """`ratio` for ints, with `bottom` above zero. Reading is mostly this, and `Fraction()` takes thrice as long."""
    common = math.gcd(top, bottom)
    if common == bottom:
        return top // bottom
    value: Any = _blank(Fraction)
    value._numerator, value._denominator = top // common, bottom // common
    return value  # type: ignore[no-any-return]


def magnitude(value: Number) -> Number:
    """`abs`, which type checkers cannot follow through a union."""
    return -value if value < 0 else value


def on_common_scale(values: Sequence[Number]) -> tuple[list[int], int]:
    """Whole numbers and the `scale` for which `whole[i] / scale == values[i]`."""
    scale = math.lcm(*{value.denominator for value in values})
    if scale == 1:
        return [value.numerator for value in values], 1
    return [value.numerator * (scale // value.denominator) for value in values], scale


def to_text(value: Number) -> str:
    """Plain decimal text: exact where the decimal ends, else cut towards zero at 20 digits.

    Cutting, not rounding, keeps a written share from spending more than the true one.
    """
    if type(value) is int:
        return str(value)
    top, bottom = value.numerator, value.denominator
    if bottom == 1:
        return str(top)
    places = bottom.bit_length()
    whole, left = divmod(abs(top) * 10**places, bottom)
    if left:
        return format(_ENDLESS.divide(top, bottom), "f")
    digits = str(whole).rjust(places + 1, "0")
    return f"{'-' if top < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def relative_gap(objective: Number, bound: Number) -> Number:
    """(bound - objective) / max(|bound|, |objective|), or 0 if both are 0."""
    return ratio(bound - objective, max(magnitude(bound), magnitude(objective)) or 1)
