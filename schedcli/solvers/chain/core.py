"""The core of a domain: the few items at each boundary that are most likely to cross it."""

import math

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.chain.domain import Domain
from schedcli.solvers.common.arrays import Flags, Floats, Indices, first_of_run, starts_of_runs


def reachable(domain: Domain, cutoff: float, clock: Clock) -> Domain:
    """The domain less every choice that passes `cutoff`, with those of its class that it drags along."""
    domain = domain.within(cutoff)
    return domain if domain.class_starts.all() else core_of(domain, len(domain.open), cutoff, clock)


def core_of(domain: Domain, size: int, cutoff: float, clock: Clock) -> Domain:
    """The domain with at most about `size` items free to cross each boundary in each direction.

    An item crosses only if those of its class between it and the boundary do too, so their reduced costs add up.
    The least such sum among the items held back is the core's floor.
    """
    anchor = domain.assignment[domain.open]
    symmetry = domain.symmetry
    periods = len(domain.reduced) - 1
    reduced_by = np.minimum.accumulate(domain.reduced, axis=0)
    reduced_from = np.minimum.accumulate(domain.reduced[::-1], axis=0)[::-1]
    too_early, too_late = np.full(len(anchor), -1), np.full(len(anchor), periods + 1)
    spare = cutoff - domain.base_reduced
    floor = math.inf
    for k in range(periods):
        clock.check()
        joining = np.flatnonzero((anchor > k) & (reduced_by[k] < np.inf))
        held, least = _hold_back(reduced_by[k, joining], symmetry[joining], anchor[joining] == k + 1, size, spare)
        too_early[joining[held]] = k
        floor = min(floor, least)
        leaving = np.flatnonzero((anchor <= k) & (reduced_from[k + 1] < np.inf))[::-1]
        held, least = _hold_back(reduced_from[k + 1, leaving], symmetry[leaving], anchor[leaving] == k, size, spare)
        too_late[leaving[held]] = np.minimum(too_late[leaving[held]], k + 1)
        floor = min(floor, least)
    period = np.arange(periods + 1)[:, None]
    ruled_out = (period <= too_early) | (period >= too_late)
    return domain.without(ruled_out, domain.base_reduced + floor)


def _hold_back(reduced: Floats, symmetry: Indices, adjacent: Flags, size: int, spare: float) -> tuple[Flags, float]:
    """Which of these candidates, in the order in which each class would cross, stay put; and the floor for that."""
    head = first_of_run(starts_of_runs(symmetry))
    depth = np.arange(len(reduced)) - head
    running = np.cumsum(reduced)
    # The running sum is over every class, so allow for what it rounds away.
    rounding = 2.3e-16 * (depth + 2) * running
    together = np.maximum(running - running[head] + reduced[head] - rounding, reduced)
    hopeful = together <= spare
    if np.count_nonzero(hopeful) <= size:
        return ~hopeful, math.inf
    ranked = np.flatnonzero(hopeful & (depth < max(2, size // 3)))
    ranked = ranked[np.lexsort((_scatter(ranked), depth[ranked], together[ranked]))]
    far = size // 3
    near, rest = ranked[: size - far], ranked[size - far :]
    held = np.ones(len(reduced), dtype=bool)
    held[near] = False
    # The cheapest moves tend to be alike. A few from further out, of other costs, let a budget be met exactly.
    # They are best taken from the two periods beside the boundary, since any other must cross more than this one.
    rest = rest[depth[rest] == 0]
    if np.count_nonzero(adjacent[rest]) > far:
        rest = rest[adjacent[rest]]
    if len(rest):
        held[rest[np.geomspace(1, len(rest), far).astype(int) - 1]] = False
    return held, float(together[held & hopeful].min(initial=np.inf))


def _scatter(position: Indices) -> Floats:
    """A fixed order that has nothing to do with cost, for breaking ties."""
    return np.asarray(position * 0.6180339887498949 % 1, dtype=np.float64)
