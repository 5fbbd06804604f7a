"""A figure that is known only to lie in a range, in every format."""

from collections.abc import Callable

from schedcli.analysis.intervals import Interval
from schedcli.model.numbers import Number, ratio
from schedcli.views.document import Cell
from schedcli.views.json_text import Shape, typed
from schedcli.views.text import figure, places

TOO_SMALL = "too small for this search to tell"
LEGEND = "Where a range is shown, the true figure is proved to lie in it."


def shape(what: str) -> Shape:
    return typed(Interval).or_null().about(f"It is proved that {what} lies from `least` to `most`.")


def headers(name: str) -> tuple[str, str]:
    return f"{name} at least", f"{name} at most"


def cells(known: Interval | None) -> tuple[Cell, Cell]:
    return known or (None, None)


def text(known: Interval | None, write: Callable[[Number], str] = figure) -> str:
    """`120`, or `110 to 135`."""
    if known is None:
        return ""
    return write(known.least) if known.exact else " to ".join(map(write, rounded(known)))


def in_words(known: Interval, write: Callable[[Number], str] = figure) -> str:
    """`120`, or `between 110 and 135`."""
    return write(known.least) if known.exact else "between " + " and ".join(map(write, rounded(known)))


def negated(known: Interval) -> Interval:
    return Interval(-known.most, -known.least)


def rounded(known: Interval) -> Interval:
    """Outwards, so that it still holds: to two digits of its width, since further ones would say nothing."""
    width = known.most - known.least
    return Interval(_down(known.least, width), -_down(-known.most, width)) if width else known


def _down(value: Number, width: Number) -> Number:
    """It keeps two digits of its own too, and so its sign. It gets no digit that `figure` would round again."""
    step: Number = 1
    size = min(width, max(value, -value)) or width
    while step * 100 <= size:
        step *= 10
    while step * 10 > size and step * 10 ** places(value) > 1:
        step = ratio(step, 10)
    return ratio(value // step * step, 1)
