"""A beam search over decisions that draw on several totals at once.

A state is the room left in every total. Smooth prices give each option a probability, and so what is still undecided
a mean and a covariance of what it will use. A state is ranked by what its own options lose at those prices, and by
how near its room is to what the undecided work and the slacks can absorb, as a squared Mahalanobis distance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices, starts_of_runs


@dataclass(frozen=True)
class BeamTuning:
    """The beam proves nothing, so these affect only what it finds. What they were set on is not recorded."""

    open_weight: float = 1e-3
    """In a decision's size, what its variance in all totals counts beside that in the closing ones."""
    shortlist: float = 1.5
    """So many times the width are built, since some will turn out to have the same room."""
    least_deviation: float = 0.1
    """An overdraft is measured in standard deviations of what is undecided, plus this."""
    closing_grain: float = 1e6
    open_grain: float = 1e-1
    """Rooms count as the same to about one over these: exactly in closing totals, and roughly in the others."""
    ways: int = 20
    """How many are returned."""


TUNING = BeamTuning()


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


class _Front(NamedTuple):
    """The states after a decision, each with the option that it took and the state that it came from."""

    room: Floats
    lost: Floats
    option: Indices
    parent: Indices

    def only(self, kept: Indices) -> "_Front":
        return _Front(self.room[kept], self.lost[kept], self.option[kept], self.parent[kept])


def beam(stage: BeamPass, width: int, noise: Floats, clock: Clock) -> Indices:
    """A few good ways to keep the closing totals, best first, each a row with an option for every decision.

    `noise` multiplies each decision's size, and so varies the order in which they are taken.
    """
    undecided = _Undecided(stage)
    order = undecided.largest_first(noise)
    totals = len(stage.room)
    front = _Front(stage.room[None, :], np.zeros(1), np.zeros(1, np.intp), np.zeros(1, np.intp))
    trail = []
    for decision in order:
        mine = undecided.options_of(decision)
        clock.spend(70 + totals**2 / 30 + len(front.room) * (0.05 + (totals + mine.stop - mine.start) / 100))
        clock.check()
        undecided.remove(decision)
        front, rank = _extended(front, mine, undecided, int(TUNING.shortlist * width))
        if not len(rank):
            return np.zeros((0, len(order)), np.intp)
        if len(rank) > width and decision != order[-1]:
            overdraft = undecided.overdraft(front.room)
            rank += np.einsum("wi,wi->w", overdraft, overdraft)
            kept = _distinct(np.round(front.room @ undecided.signature), rank)
            front = front.only(_lowest(kept, rank[kept], width))
        trail.append((front.option.astype(np.int32), front.parent.astype(np.int32)))
    states = np.argsort(_final_rank(front, undecided), kind="stable")[: TUNING.ways]
    chosen = []
    for option, parent in reversed(trail):
        chosen.append(option[states])
        states = parent[states].astype(np.intp)
    return np.array(chosen, np.intp).T


class _Undecided:
    """What the decisions that are still to come, in this pass and later, can do to the room."""

    def __init__(self, stage: BeamPass) -> None:
        self.stage = stage
        self.closing = np.flatnonzero(stage.closing)
        self._ends = np.append(stage.firsts[1:], len(stage.uses))
        self._spread = stage.uses * np.sqrt(stage.chance)[:, None]
        self._least = np.minimum.reduceat(stage.uses[:, self.closing], stage.firsts)
        self.covariance = stage.covariance.copy()
        self.of_slack = np.diag(1 + 1e-11 * self.covariance.diagonal())
        """The covariance of the slacks, which is 1 in these units, with a little more against rounding."""
        self.needed = self._least.sum(axis=0) - 1e-9 * (1 + np.abs(self._least).sum(axis=0))
        """The least that they use of each closing total."""
        grain = np.where(stage.closing, TUNING.closing_grain, TUNING.open_grain)
        self.signature = np.cos(np.arange(1.0, len(grain) + 1)) * grain
        """Weights with no simple ratios, so that different rooms have different weighted sums."""

    def largest_first(self, noise: Floats) -> list[int]:
        """The decisions by how far apart their options are: their variance, over the chance that two draws differ."""
        firsts, spread = self.stage.firsts, self._spread
        variance = (spread[:, self.closing] ** 2).sum(axis=1) + TUNING.open_weight * (spread**2).sum(axis=1)
        doubt = 1 + 1e-12 - np.add.reduceat(self.stage.chance**2, firsts)
        return list(np.argsort(-noise * np.add.reduceat(variance, firsts) / doubt, kind="stable").tolist())

    def options_of(self, decision: int) -> slice:
        return slice(self.stage.firsts[decision], self._ends[decision])

    def remove(self, decision: int) -> None:
        spread = self._spread[self.options_of(decision)]
        self.covariance -= spread.T @ spread
        self.needed -= self._least[decision]

    def overdraft(self, room: Floats) -> Floats:
        """By how many standard deviations each room is below zero."""
        deviation = np.sqrt(np.abs(self.covariance.diagonal()))
        return np.asarray(np.minimum(room, 0) / (deviation + TUNING.least_deviation))


def _extended(front: _Front, mine: slice, undecided: _Undecided, most: int) -> tuple[_Front, Floats]:
    """The best children by these options that can still keep the closing totals, and their ranks."""
    stage, closing, needed = undecided.stage, undecided.closing, undecided.needed
    use, loss = stage.uses[mine], stage.loss[mine]
    # A child's distance is (off - use) P (off - use). Multiplied out, it needs no array of all the children's rooms.
    precision = np.linalg.inv(undecided.covariance + undecided.of_slack) / 2
    off = front.room - stage.slack
    pulled = use @ precision
    rank = (-2 * pulled) @ off.T
    rank += np.einsum("wi,wi->w", off @ precision, off) + front.lost
    rank += (np.einsum("oi,oi->o", pulled, use) + loss)[:, None]

    valid = front.lost <= stage.allowed - loss[:, None]
    at_risk = use[:, closing].max(axis=0) + needed > front.room[:, closing].min(axis=0)
    for c in np.flatnonzero(at_risk).tolist():
        valid &= front.room[:, closing[c]] >= use[:, closing[c], None] + needed[c]
    kept = _lowest(np.flatnonzero(valid), rank[valid], most)
    option, parent = np.divmod(kept, len(front.room))
    children = _Front(front.room[parent] - use[option], front.lost[parent] + loss[option], mine.start + option, parent)
    return children, rank.ravel()[kept]


def _final_rank(front: _Front, undecided: _Undecided) -> Floats:
    """What is left of a closing total is now lost at its price. The other totals are ranked as before."""
    stage, closing = undecided.stage, undecided.closing
    rest = np.flatnonzero(~stage.closing)
    off = (front.room - stage.slack)[:, rest]
    precision = np.linalg.inv((undecided.covariance + undecided.of_slack)[np.ix_(rest, rest)])
    distance = np.einsum("wi,wi->w", off @ precision, off) / 2
    overdraft = undecided.overdraft(front.room)[:, rest]
    wasted = front.room[:, closing] @ stage.cost[closing]
    return np.asarray(front.lost + wasted + distance + (overdraft**2).sum(axis=1))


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
