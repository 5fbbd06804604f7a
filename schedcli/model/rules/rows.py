"""The kinds of row in which every rule is written, once, for solving, exporting and explaining.

Activities, periods and resources go by position. Amounts are in the project's own units.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from schedcli.model.flows import FundRules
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
    """What a `Total` adds up over its members. `FINISHING` is for minimums; all after it are for maximums."""

    SPEND = "what it pays in the periods; towards a minimum, a split activity's money counts only if it is finished"
    BROUGHT = "what it brings in the periods, of the measure that the total names, or of `cost` as `SPEND` has it"
    FINISHING = "as WORKING, but a divisible or split activity counts only if one of the periods finishes it"
    WORKING = "1 if it has work in the periods"
    COUNTING = "the share of its effect that counts in the periods"
    CHANGED = "1 if its periods or shares differ from the baseline's, whichever the periods"


class OwnCosts(NamedTuple):
    """What a member of a total costs, before inflation."""

    costs: tuple[Number, ...]
    """By period from its start."""
    running: Number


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
    running: bool = False
    """For `SPEND`: whether running costs count."""
    figures: Sequence[OwnCosts] | None = None
    """For `SPEND`: for each member in turn, the part of its costs that counts, if that is not all of them."""
    of: str | None = None
    """For `BROUGHT`: the name of the measure, or `cost`."""
    by_q: bool = False
    """For `BROUGHT`: whether each period's amount is weighted by its q, as in an objective."""


@dataclass(frozen=True, eq=False)
class Payment:
    """What each class of activities claims in each period can be paid by its funds: see `flows`.

    Each list of totals has one for every period. All of them hold by themselves too, so a solver that knows nothing of
    flows gets a relaxation.
    """

    terms: FundRules
    claims: list[list[Total]]
    """For each class, what it claims. The limit is all that its funds could have."""
    funds: list[list[Total]]
    """For each fund, the money that comes in to it, as an amount below 0. The limit is its budget."""
    pooled: list[Total]
    """All spending is within the sum of the funds."""


Row = Demand | Window | Precedence | Total | Payment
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
