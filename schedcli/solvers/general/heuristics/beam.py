"""A beam search over decisions that draw on several totals at once.

A state is the room left in every total. Smooth prices give each option a probability, and so what is still undecided
a mean and a covariance of what it will use. A state is ranked by what its own options lose at those prices, and by
how near its room is to what the undecided work and the slacks can absorb, as a squared Mahalanobis distance.
"""

from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices, starts_of_runs


class BeamPass(NamedTuple):
    """What one pass decides. Totals are in units of their usual slack, and losses in temperatures."""

    firsts: Indices
    """Where each decision's options begin."""
    loss: Floats
    chance: Floats
    uses: Floats
    """Less the mean of the decision."""
    room: Floats
    """Less the mean of all that is undecided."""
    covariance: Floats
    """Of all that is undecided, these decisions among it."""
    slack: Floats
    """What each total is expected to have left in the end."""
    closing: Flags
    """The totals to which nothing more is added after this pass."""
    cost: Floats
    """What a unit of each loses, if it is left over."""
    allowed: float
    """A state that has lost more than this is of no use."""


def beam(stage: BeamPass, width: int, noise: Floats, clock: Clock) -> Indices:
    """A few good ways to keep the closing totals, best first, each a row with an option for every decision."""
    firsts, uses, closing = stage.firsts, stage.uses, np.flatnonzero(stage.closing)
    ends, spread = np.append(firsts[1:], len(uses)), uses * np.sqrt(stage.chance)[:, None]
    size = np.add.reduceat((spread[:, closing] ** 2).sum(axis=1) + 1e-3 * (spread**2).sum(axis=1), firsts)
    order = np.argsort(-noise * size / (1 + 1e-12 - np.add.reduceat(stage.chance**2, firsts)), kind="stable")
    later = stage.covariance.copy()
    ridge = np.diag(1 + 1e-11 * later.diagonal())
    least = np.minimum.reduceat(uses[:, closing], firsts)
    needed = least.sum(axis=0) - 1e-9 * (1 + np.abs(least).sum(axis=0))
    signature = np.cos(np.arange(1.0, len(ridge) + 1)) * np.where(stage.closing, 1e6, 1e-1)
    room, lost, trail = stage.room[None, :], np.zeros(1), []
    for d in order.tolist():
        clock.spend(70 + len(ridge) ** 2 / 30 + len(room) * (0.05 + (len(ridge) + ends[d] - firsts[d]) / 100))
        clock.check()
        use, loss, mine = uses[firsts[d] : ends[d]], stage.loss[firsts[d] : ends[d]], spread[firsts[d] : ends[d]]
        later -= mine.T @ mine
        needed -= least[d]
        precision = np.linalg.inv(later + ridge) / 2
        off, pulled = room - stage.slack, use @ precision
        rank = (-2 * pulled) @ off.T
        rank += np.einsum("wi,wi->w", off @ precision, off) + lost
        rank += (np.einsum("oi,oi->o", pulled, use) + loss)[:, None]
        valid = lost <= stage.allowed - loss[:, None]
        for c in np.flatnonzero(use[:, closing].max(axis=0) + needed > room[:, closing].min(axis=0)).tolist():
            valid &= room[:, closing[c]] >= use[:, closing[c], None] + needed[c]
        kept, rank = np.flatnonzero(valid), rank.ravel()
        if not len(kept):
            return np.zeros((0, len(firsts)), np.intp)
        kept = _lowest(kept, rank[kept], 3 * width // 2)
        option, parent = np.divmod(kept, len(room))
        room, lost, rank = room[parent] - use[option], lost[parent] + loss[option], rank[kept]
        if len(kept) > width and d != order[-1]:
            short = np.minimum(room, 0) / (np.sqrt(np.abs(later.diagonal())) + 0.1)
            rank += np.einsum("wi,wi->w", short, short)
            kept = _distinct(np.round(room @ signature), rank)
            kept = _lowest(kept, rank[kept], width)
            room, lost, option, parent = room[kept], lost[kept], option[kept], parent[kept]
        trail.append(((option + firsts[d]).astype(np.int32), parent.astype(np.int32)))
    rest = np.flatnonzero(~stage.closing)
    off = (room - stage.slack)[:, rest]
    short = np.minimum(room[:, rest], 0) / (np.sqrt(np.abs(later.diagonal()[rest])) + 0.1)
    distance = np.einsum("wi,wi->w", off @ np.linalg.inv((later + ridge)[np.ix_(rest, rest)]), off) / 2
    states = np.argsort(
        lost + room[:, closing] @ stage.cost[closing] + distance + (short**2).sum(axis=1), kind="stable"
    )[:20]
    chosen = []
    for option, parent in reversed(trail):
        chosen.append(option[states])
        states = parent[states]
    return np.array(chosen, np.intp).T


def _lowest(items: Indices, rank: Floats, count: int) -> Indices:
    return items if len(items) <= count else items[np.argpartition(rank, count)[:count]]


def _distinct(signature: Floats, lost: Floats) -> Indices:
    """Of the states with the same room, one that has lost least."""
    order = np.argsort(signature)
    starts = np.diff(signature[order], prepend=-np.inf) > 0
    if starts.all():
        return np.arange(len(order))
    run = starts.cumsum() - 1
    least = np.flatnonzero(lost[order] == np.minimum.reduceat(lost[order], np.flatnonzero(starts))[run])
    return np.asarray(order[least[starts_of_runs(run[least])]])
