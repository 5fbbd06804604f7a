"""What the rows settle by themselves: narrower windows, what must be funded, and what never can be or never pays."""

from dataclasses import replace

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Flags, Indices
from schedcli.solvers.common.capacity import overload
from schedcli.solvers.general.instance import SPLIT, WHOLE, Instance
from schedcli.solvers.general.surrogate import capacities

LARGEST_TABLE = 30_000_000
"""With more choices than this, they are not each tried against the totals."""


def presolve(instance: Instance, clock: Clock, *, totals: bool = True) -> Instance | None:
    """A problem with the same best value, or None, which proves that there is no schedule.

    Without `totals`, nothing is inferred from their limits, so that those may then be eased.
    """
    first, last, must = instance.first, instance.last, instance.must
    if totals and len(first) * instance.never * max(1, len(instance.families) // 4) <= LARGEST_TABLE:
        possible = _possible(instance)
        must, possible = must | ~possible[:, -1], possible[:, :-1]
        first = np.where(possible.any(axis=1), possible.argmax(axis=1), instance.never)
        last = instance.never - 1 - possible[:, ::-1].argmax(axis=1)
    if len(instance.links) or instance.groups:
        first, last, must = _propagated(instance, first, last, must, clock)
    if (must & (first > last)).any():
        return None
    live = _useful(instance, must, first <= last)
    alive = live.tolist()
    groups = [[i for i in group if alive[i]] for group in instance.groups]
    narrowed = replace(
        instance,
        first=np.where(live, first, instance.never),
        last=np.where(live, last, -1),
        must=must,
        links=instance.links[live[instance.links[:, 0]]],
        groups=[group for group in groups if len(group) > 1],
        group_totals=[total for total, group in zip(instance.group_totals, groups, strict=True) if len(group) > 1],
    )
    return None if totals and _overloaded(narrowed) else narrowed


def _possible(instance: Instance) -> Flags:
    """For every activity and choice: false where it is outside the window, or too much for some total even alone."""
    choices, whole = np.arange(instance.never + 1), np.flatnonzero(instance.kind == WHOLE)
    possible = (instance.first[:, None] <= choices) & (choices <= instance.last[:, None])
    possible[:, -1] = True
    possible[whole] &= instance.fits(whole)
    if not any(family.baseline for family in instance.families):  # a baseline may keep a part payment
        for cost, budgets, carried in capacities(instance):
            money = np.array([0, *budgets], object).cumsum()
            split = np.flatnonzero((instance.kind == SPLIT) & (instance.first <= instance.last))
            since = 0 if carried else money[instance.first[split]]
            possible[split[cost[split].sum(axis=1) > money[instance.last[split] + 1] - since], :-1] = False
    return possible


def _propagated(
    instance: Instance, firsts: Indices, lasts: Indices, musts: Flags, clock: Clock
) -> tuple[Indices, Indices, Flags]:
    """What required work needs is required too, and in time for it. Its rivals are out. Followers wait their turn."""
    first, last, must, needs = firsts.tolist(), lasts.tolist(), musts.tolist(), instance.needs
    for block in reversed(instance.blocks):
        if any(must[i] for i in block):
            due = min(last[i] for i in block)
            for i in block:
                must[i], last[i] = True, due
                for other, gap in needs.get(i, ()):
                    must[other], last[other] = True, min(last[other], due - gap)
    for group in instance.groups:
        if (chosen := next((i for i in group if must[i]), None)) is not None:
            for rival in set(group) - {chosen}:
                last[rival] = -1
    for step, block in enumerate(instance.blocks):
        clock.pace(step)
        start, due, inside = max(first[i] for i in block), min(last[i] for i in block), set(block)
        for other, gap in (link for i in block for link in needs.get(i, ())):
            start = instance.never if gap and other in inside else max(start, first[other] + gap)
        for i in block:
            first[i], last[i] = start if start <= due else instance.never, due
    return np.array(first, np.intp), np.array(last, np.intp), np.array(must, bool)


def _useful(instance: Instance, must: Flags, possible: Flags) -> Flags:
    """Those that gain, are required, give room back or were in a baseline, and all that those need."""
    wanted = must | (instance.gain.most > 0)
    for family in instance.families:
        wanted[family.giving] = True
        if family.measure is Measure.CHANGED:
            wanted[list(family.baseline)] = True
    useful = (wanted & possible).tolist()
    for block in reversed(instance.blocks):
        if any(useful[i] for i in block):
            for other, _ in (link for i in block for link in instance.needs.get(i, ())):
                useful[other] = True
    return np.array(useful, bool)


def _overloaded(instance: Instance) -> bool:
    """Whether a total is out of reach whatever is funded, or required work costs more than a run of periods has."""
    for family in instance.families:
        live = instance.first[family.members] <= instance.last[family.members]
        least = int(np.minimum(family.amounts[live], 0).sum(axis=0) @ family.peaks)
        if any(instance.limit[row] < least for row in family.rows.tolist()):
            return True
    must = np.flatnonzero(instance.must)
    first, end = instance.first[must].tolist(), (instance.last + instance.duration - 1)[must].tolist()
    return bool(len(must)) and any(
        overload(first, end, cost[must].sum(axis=1).tolist(), budgets, carried)
        for cost, budgets, carried in capacities(instance)
    )
