"""A part of a model that is too large to relax whole: some choices in a few neighbouring periods."""

import numpy as np

from schedcli.solvers.general.instance import Instance, Schedule
from schedcli.solvers.general.lagrangian import Priced
from schedcli.solvers.general.surrogate import SurrogateRanking

CHOICES = 600
"""About how many choices are opened."""

SPANS = (2, 3, 5, 8)
"""How many periods a part may cover."""

MOST_TIED = 8
"""Of the activities that stand in the way of a move, so many of each kind are opened with it."""


def choose_part(
    instance: Instance, schedule: Schedule, ranking: SurrogateRanking, priced: Priced | None, rng: np.random.Generator
) -> dict[int, set[int]]:
    """The activities that lose least by moving within a random span, each with its periods.

    Being unfunded counts as one more period, after the last. With no prices, the ranking says where each belongs.
    """
    never, start = instance.never, schedule.start
    worth = -np.abs(np.arange(never + 1.0) - ranking.period[:, None]) if priced is None else priced.net
    busy = min(never, int(instance.last.max()) + 1)
    width = min(busy + 1, int(rng.choice(SPANS)))
    first = int(rng.integers(busy + 2 - width))
    span = sorted({*range(first, min(first + width, busy)), *[never] * (first + width > busy or rng.random() < 0.5)})
    here = np.flatnonzero(np.isin(start, span) & (instance.first <= instance.last))
    loss = (worth[here, start[here], None] - worth[here[:, None], span]) * rng.lognormal(0, 0.7, (len(here), 1))
    loss[start[here, None] == span] = np.inf
    moves = np.argsort(loss + 1e-9 * rng.random(loss.shape), axis=None)[: min(CHOICES, np.isfinite(loss).sum())]

    # Shares are always freed: left in place, their denominators would pile up in what is left of the budgets.
    part = {i: {*shares, *span} for i, shares in schedule.shared.items() if not shares.keys().isdisjoint(span)}
    opened = 0
    for i, k in zip(here[moves // len(span)].tolist(), np.array(span)[moves % len(span)].tolist(), strict=True):
        if opened >= CHOICES:
            break
        opened += 1
        part.setdefault(i, set(schedule.shares(i, never))).add(k)
        for other in _in_the_way(instance, schedule, i, k):
            if other not in part:
                part[other] = {*schedule.shares(other, never), *span}
                opened += 2
    return part


def _in_the_way(instance: Instance, schedule: Schedule, i: int, k: int) -> list[int]:
    """What activity i needs, what needs it and its rivals, where they would have to move for it to start in k."""
    never, start = instance.never, schedule.start
    needed = [other for other, gap in instance.needs.get(i, ()) if start[other] + gap > k]
    following = [other for other, gap in instance.followers.get(i, ()) if k + gap > start[other] < never]
    rivals = [other for g in instance.groups_of.get(i, ()) for other in instance.groups[g] if start[other] < never]
    return needed[:MOST_TIED] + following[:MOST_TIED] + rivals[:MOST_TIED]
