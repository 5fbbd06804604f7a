"""Large neighbourhood search in HiGHS: a few periods, and the activities that lose least by moving among them."""

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.general.exact.optimiser import improve
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import Instance, Schedule

NODES = 200

Offered = dict[int, set[int]]


def choose(instance: Instance, schedule: Schedule, worth: Floats, rng: np.random.Generator, size: int = 50) -> Offered:
    """About `size` choices to open. `worth` is what each choice of each activity earns, net of the totals' prices.

    Being unfunded counts as one more period, after the last. Good moves are mostly between neighbours in that order.
    """
    never, start = instance.never, schedule.start
    width = min(never + 1, int(rng.choice((2, 2, 3, 2 + size // 30))))
    first = int(rng.integers(never + 2 - width))
    span = sorted({*range(first, first + width), *rng.integers(never + 1, size=int(rng.random() < 0.25)).tolist()})
    here = np.flatnonzero(np.isin(start, span) & (instance.first <= instance.last))
    loss = (worth[here, start[here], None] - worth[here[:, None], span]) * rng.lognormal(0, 0.7, (len(here), 1))
    loss[start[here, None] == span] = np.inf
    best = np.argsort(loss + 1e-9 * rng.random(loss.shape), axis=None)[: min(size, np.isfinite(loss).sum())]

    # Shares are always freed: left in place, their denominators would pile up in what is left of the budgets.
    free = {i: {*shares, *span} for i, shares in schedule.shared.items() if not shares.keys().isdisjoint(span)}
    opened = 0
    for i, k in zip(here[best // len(span)].tolist(), np.array(span)[best % len(span)].tolist(), strict=True):
        if opened >= size:
            break
        opened += 1 + (i not in free)
        free.setdefault(i, set(schedule.shares(i, never))).add(k)
        tied = [other for other, gap in instance.needs.get(i, ()) if start[other] + gap > k][:8]
        tied += [other for other, gap in instance.followers.get(i, ()) if k + gap > start[other] < never][:6]
        tied += [other for g in instance.groups_of.get(i, ()) for other in instance.groups[g] if start[other] < never]
        for other in tied:
            if other not in free:
                free[other] = {*schedule.shares(other, never), *span}
                opened += 2
    return free


def solve_again(
    instance: Instance, schedule: Schedule, free: Offered, clock: Clock, nodes: int = NODES
) -> Schedule | None:
    """The schedule with the free activities placed anew, if that gains or makes it keep the rows."""
    part = Formulation(instance, clock, free, schedule)
    values = improve(part.model, clock, part.values(schedule) if instance.allows(schedule) else None, nodes)
    return None if values is None else part.schedule(values)
