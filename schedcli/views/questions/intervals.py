"""A figure that is known only to lie in a range, in every format."""

from collections.abc import Callable, Collection, Iterable
from fractions import Fraction

from schedcli.analysis.intervals import Interval
from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.views.document import Cell, Grid
from schedcli.views.json_text import Shape, typed
from schedcli.views.text import figure, places

SMALL = Fraction(1, 100)
"""The part of the objective up to which a figure may be called small."""
_ENDS = (" at least", " at most")
LEGEND = "Where a range is shown, the true figure is proved to lie in it."


def shape(what: str) -> Shape:
    return typed(Interval).or_null().about(f"It is proved that {what} lies from `least` to `most`.")


def headers(name: str) -> tuple[str, str]:
    return name + _ENDS[0], name + _ENDS[1]


def cells(known: Interval | None) -> tuple[Cell, Cell]:
    return known or (None, None)


def for_people(grid: Grid, ranges: Iterable[Interval | None], as_found: Collection[str]) -> Grid:
    """Without the columns of the ranges if all are exact, and otherwise without those of the figures `as_found`.

    CSV has every column, so that a script can count on them.
    """
    exact = all(known is None or known.exact for known in ranges)
    kept = [j for j, name in enumerate(grid.header) if not (name.endswith(_ENDS) if exact else name in as_found)]
    return grid._replace(header=[grid.header[j] for j in kept], rows=[[row[j] for j in kept] for row in grid.rows])


def untold(known: Interval, objective: Number | None) -> str:
    """What is said of a figure whose range includes 0. If the range is wide, the figure need not be small."""
    small = max(-known.least, known.most) <= SMALL * magnitude(objective or 0)
    return "too small for this search to tell" if small else "left open by this search"


def text(known: Interval | None, write: Callable[[Number], str] = figure) -> str:
    """`120`, or `110 to 135`."""
    if known is None:
        return ""
    return write(known.least) if known.exact else " to ".join(map(write, rounded(known)))


def in_words(known: Interval, write: Callable[[Number], str] = figure) -> str:
    """`120`, or `between 110 and 135`."""
    return write(known.least) if known.exact else "between " + " and ".join(map(write, rounded(known)))


def rounded(known: Interval) -> Interval:
    """Outwards, so that it still holds: to two digits of its width, since further ones would say nothing."""
    width = known.width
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
