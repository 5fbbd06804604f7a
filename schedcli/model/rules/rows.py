"""The four kinds of row in which every rule is written, once, for solving, exporting and explaining.

Activities, periods and resources go by position. Amounts are in the project's own units.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from schedcli.model.numbers import Number
from schedcli.model.work import Shares


class Demand(NamedTuple):
    """The activity is finished."""

    activity: int


class Window(NamedTuple):
    """All of the activity's work lies in these periods, inclusive. An empty window leaves it unfunded."""

    activity: int
    first: int
    last: int


class Precedence(NamedTuple):
    """The activity has no work in period k unless the one that it `needs` is finished by period k - `lag`."""

    activity: int
    needs: int
    lag: int


class Measure(Enum):
    """What a `Total` adds up over its members. `FINISHING` is for minimums; `WORKING` and `CHANGED`, for maximums."""

    SPEND = "what it pays in the periods; towards a minimum, a split activity's money counts only if it is finished"
    WORKING = "1 if it has work in the periods"
    FINISHING = "as WORKING, but a divisible or split activity counts only if one of the periods finishes it"
    CHANGED = "1 if its periods or shares differ from the baseline's, whichever the periods"


@dataclass(frozen=True, eq=False)
class Total:
    """A sum over activities is at most `limit` or, with `at_least`, at least that."""

    name: tuple[str, ...]
    """For a model file: a word, then ids or numbers, such as `("budget", "crew", "2027")`."""
    measure: Measure
    members: Sequence[int] | None
    """None is every activity. Totals over the same members should share one sequence."""
    periods: Sequence[int]
    limit: Number
    at_least: bool = False
    resource: int = 0
    carried: bool = False
    """What the total just before this one leaves of its limit is added to this one's limit."""
    weights: Sequence[int] | None = None
    """For each member in turn, a whole number, zero or more, by which its measure is multiplied."""
    baseline: Mapping[int, Shares] | None = None
    """For `CHANGED`: the shares of each member that had any work."""
    about: Any = None
    """Whatever its rule needs to put it into words."""


Row = Demand | Window | Precedence | Total
_R = TypeVar("_R", bound=Row)


def accumulated(rows: Iterable[_R]) -> Iterator[_R]:
    """The same rows, each total that is `carried` restated by itself: over all the periods and limits until then."""
    before: Any = None
    for row in rows:
        if isinstance(row, Total):
            if row.carried and before is not None:
                periods, limit = [*before.periods, *row.periods], before.limit + row.limit
                row = replace(row, periods=periods, limit=limit, carried=False)
            before = row
        yield row
