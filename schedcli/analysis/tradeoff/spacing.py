"""Points that are evenly spread along a curve, of which only some points are known.

Lengths are measured as on a chart, where each goal's range is 1. So a steep stretch gets as many points as a flat one.
"""

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from schedcli.analysis.tradeoff.survey import A, B, Pair

BOW = 1.4, 0.4
"""With only the ends known: how fast B rises at each of them, against its mean. A front mostly bows outwards."""
EVEN = 2
"""Points are spread well enough if no stretch is more than this many times as long as another."""


def lengths(pairs: Sequence[Pair], weight_of_b: float = 1) -> list[float]:
    """Of each stretch between two neighbours."""
    across, up = (float(pairs[-1][side] - pairs[0][side]) for side in (A, B))
    up /= weight_of_b
    return [math.hypot(float(q[A] - p[A]) / across, float(q[B] - p[B]) / up) for p, q in pairwise(pairs)]


def shared_out(stretches: Sequence[float], count: int) -> list[int]:
    """How many of `count` new points each stretch gets, so that the longest piece is as short as it can be."""
    given = [0] * len(stretches)
    longest = sorted((-length, at) for at, length in enumerate(stretches) if length)
    for _ in range(count if longest else 0):
        at = longest[0][1]
        given[at] += 1
        heapq.heapreplace(longest, (-stretches[at] / (given[at] + 1), at))
    return given


def rise(pairs: Sequence[Pair], stretches: Sequence[float], at: int, along: float) -> float:
    """The part of a stretch's gain in B that is likely to be made by this part of its length.

    It is a cubic that rises at each end as the stretches on both sides do on average (Hermite interpolation).
    """

    def slope(stretch: int) -> float:
        return float(pairs[stretch + 1][B] - pairs[stretch][B]) / stretches[stretch]

    first, last = BOW
    if len(stretches) > 1:
        beside = [(slope(other) / slope(at) + 1) / 2 for other in (at - 1, at + 1) if 0 <= other < len(stretches)]
        first = 2 - beside[0] if at == 0 else beside[0]
        last = 2 - beside[0] if at == len(stretches) - 1 else beside[-1]
    first, last = (min(max(each, 0.1), 2) for each in (first, last))  # within these, the cubic never falls
    return along**2 * (3 - 2 * along) + along * (1 - along) * (first * (1 - along) - last * along)


def is_even(pairs: Sequence[Pair]) -> bool:
    return len(pairs) < 3 or max(stretches := lengths(pairs)) <= EVEN * min(stretches)


def uncrowded(pairs: Sequence[Pair], count: int) -> list[Pair]:
    """Without the points that are too near to another to be among `count` that are evenly spread. The ends stay."""
    kept = list(pairs)
    while len(kept) > 2 and min(stretches := lengths(kept)) * EVEN < sum(stretches) / (count - 1):
        del kept[max(1, stretches.index(min(stretches)))]
    return kept


def thinned(pairs: Sequence[Pair], count: int) -> list[Pair]:
    """At most so many, with both ends, and with the least sum of the squares of the stretches between them."""
    if len(pairs) <= count:
        return list(pairs)
    along = np.cumsum([0, *lengths(pairs)])
    longest_jump = min(len(pairs) - count + 1, 4 * math.ceil(len(pairs) / count))
    before = np.arange(len(pairs)) - np.arange(1, longest_jump + 1)[:, None]
    squares = np.where(before >= 0, (along - along[before]) ** 2, np.inf)
    least, came_from = np.where(np.arange(len(pairs)) == 0, 0, np.inf), []
    for _ in range(count - 1):
        sums = least[before] + squares
        least = sums.min(axis=0)
        came_from.append(np.arange(len(pairs)) - 1 - sums.argmin(axis=0))
    kept = [len(pairs) - 1]
    for places in reversed(came_from):
        kept.append(int(places[kept[-1]]))
    return [pairs[at] for at in reversed(kept)]
