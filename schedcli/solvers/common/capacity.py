"""Whether the work that must be done fits the budgets of every run of periods."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import sub
from typing import NamedTuple


class Overload(NamedTuple):
    """The work confined to the periods from `first` to `last` costs `shortfall` more than their budgets."""

    first: int
    last: int
    shortfall: int


def overload(
    first: Iterable[int], last: Iterable[int], cost: Iterable[int], budgets: Sequence[int], carry_over: bool
) -> Overload | None:
    """The run of periods that is shortest of one resource, or None if none is short.

    Each piece of required work must be paid for, `cost` in all, within its periods `first` to `last`. Work whose
    periods lie inside a run can draw only on that run's budgets, so an overload proves that there is no schedule.
    With `carry_over` it can also draw on all earlier budgets, so every run starts at the first period. Among runs
    that are equally short, the one that starts last and then ends first is returned.
    """
    starting: dict[int, list[tuple[int, int]]] = {}
    for start, end, amount in zip(first, last, cost, strict=True):
        starting.setdefault(0 if carry_over else start, []).append((end, amount))
    due = [0] * len(budgets)
    worst = Overload(0, 0, 0)
    for start in sorted(starting, reverse=True):
        for end, amount in starting[start]:
            due[end] += amount
        shortfalls = list(accumulate(map(sub, due[start:], budgets[start:])))
        if (most := max(shortfalls)) > worst.shortfall:
            worst = Overload(start, start + shortfalls.index(most), most)
    return worst if worst.shortfall else None
