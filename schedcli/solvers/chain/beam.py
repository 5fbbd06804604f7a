"""The beam: forward through the layers with real, nested sets. If it never has to drop a state, it is a proof."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schedcli.solvers.chain.boundary import Layer
from schedcli.solvers.chain.chain import Chain
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.fills import Fills
from schedcli.solvers.chain.states import Filling, Memory, States
from schedcli.solvers.chain.table import Table
from schedcli.solvers.chain.trail import Trail
from schedcli.solvers.common.arrays import Floats, Indices, Whole

DEBT_WEIGHT = 0.3
"""How far a state's debt counts against it when the beam must choose. It has no part in any bound."""
WHIM = 0.001
LONGEST_TRAIL = 30_000_000
MOST_WORDS = 1_500_000
"""The beam narrows itself rather than hold more than these."""


@dataclass(frozen=True)
class Found:
    """What one pass learned."""

    assignment: Indices | None
    """The best one met whose loss is within the limit."""
    dropped: float
    """The least estimate of any state that was dropped for want of width."""


@dataclass(frozen=True)
class _Stage:
    """A layer, with all that is needed to judge a state once it is decided."""

    boundary: int
    layer: Layer
    least: int
    """The count that every state has reached."""
    later: Layer | None
    """The layer of the same kind at the next boundary."""
    guide: Table
    cases: Indices
    """The guide's column, by `States.entered`."""
    needs: Whole
    """By `States.entered`: below this, a slack can no longer get back up to what it was entered with."""
    fill_guide: Table | None


class Beam:
    """One pass. A state's estimate is its loss so far plus the least loss to the end, by the tighter of the bounds.

    A `whim` other than 0 seeds a slight liking or dislike for each kind, so that ties are broken another way.
    """

    def __init__(self, chain: Chain, fills: Fills | None, limit: float, effort: Effort, whim: int = 0) -> None:
        self.chain, self.fills, self.limit = chain, fills, limit
        self.width, self.thresholds = effort.width, effort.thresholds
        self.dropped = math.inf
        self.debt_weight, self.taste = DEBT_WEIGHT, [0.0] * len(chain.domain.open)
        if whim:
            rng, size = random.Random(whim), WHIM * (limit - chain.bound)
            self.debt_weight, self.taste = WHIM * (whim % 3 - 1), [size * (rng.random() - 0.5) for _ in self.taste]
        self.memory, self.trail = Memory(), Trail()
        zero = np.zeros(1, chain.dtype)
        self.states = States(zero, np.full(1, chain.domain.base_loss), np.zeros(1), np.zeros(1, np.intp), [])
        if fills is not None:
            self.states.filling = Filling(zero, np.full(1, fills.start))
        self.merged_size = 1

    def run(self) -> Found:
        for k in range(len(self.chain.boundaries)):
            floors = self._enter(k)
            for stage in self._stages(k, floors):
                self.chain.clock.check()
                self._decide(stage)
                if not len(self.states):
                    return Found(None, self.dropped)
            self._leave(k, floors)
            if not len(self.states):
                return Found(None, self.dropped)
        return Found(self._assignment(int(self.states.loss.argmin())), self.dropped)

    def _enter(self, k: int) -> Whole:
        """Start boundary k. Returns the distinct slacks that the states bring with them, in rising order."""
        states, boundary = self.states, self.chain.boundaries[k]
        floors, states.entered = np.unique(states.slack, return_inverse=True)
        states.slack = np.full(len(states), boundary.slack, dtype=self.chain.dtype)
        states.loss += boundary.loss
        states.debt = np.zeros(len(states))
        if self.fills is not None and states.filling is not None:
            states.filling = Filling(np.full(len(states), self.fills.room[k], self.chain.dtype), states.filling.loss)
        return floors

    def _stages(self, k: int, floors: Whole) -> Iterator[_Stage]:
        """Layers in which the states differ go first, since the tables cannot tell what each has already done."""
        boundaries = self.chain.boundaries
        ranked = []
        for layer in boundaries[k].layers:
            done, differ = layer.known, False
            if layer.kind in self.memory:
                before = self.memory.read(self.states, layer.kind)
                done, differ = layer.known + int(before.min()), bool(before.min() < before.max())
            ranked.append(((done < layer.high, not differ), layer, done))
        ranked.sort(key=lambda entry: entry[0])
        layers, before_all = [entry[1] for entry in ranked], [entry[2] for entry in ranked]
        moves = [layer.moves(done) for layer, done in zip(layers, before_all, strict=True)]
        thresholds, cases = self._thresholds(floors)
        guides = self.chain.guides(k, moves, thresholds, self.limit - float(self.states.loss.min()))
        fill_guides = self.fills.guides(k, layers, before_all) if self.fills else [None] * len(layers)
        following = {layer.kind: layer for boundary in boundaries[k + 1 : k + 2] for layer in boundary.layers}
        can_gain = sum(choices[0][0] for choices in moves)
        for j, layer in enumerate(layers):
            can_gain -= moves[j][0][0]
            least, later = max(layer.low, before_all[j]), following.get(layer.kind)
            yield _Stage(k, layer, least, later, guides[j], cases, floors - can_gain, fill_guides[j])

    def _thresholds(self, floors: Whole) -> tuple[Whole, Indices]:
        """A few of the floors, spread over the states, and for each floor the greatest of them that is no more."""
        chosen = np.arange(len(floors))
        if len(floors) > self.thresholds:
            reached = np.cumsum(np.bincount(self.states.entered))
            chosen = np.unique(np.searchsorted(reached, np.arange(self.thresholds) * reached[-1] / self.thresholds))
        return floors[chosen], np.searchsorted(chosen, np.arange(len(floors)), side="right") - 1

    def _decide(self, stage: _Stage) -> None:
        """Extend every state by each count of one layer, merge equals, and keep the most promising."""
        layer, later = stage.layer, stage.later
        before = None
        if layer.kind in self.memory:
            before = self.memory.read(self.states, layer.kind)
            self.memory.forget(self.states, layer.kind)
        parent, choice, loss, estimate = self._extensions(stage, before)
        states = self.states.take(parent)
        states.loss = loss
        states.slack += np.array([move for move, _ in layer.moves()], dtype=self.chain.dtype).take(choice)
        states.debt += self._debts(layer).take(choice)
        if later is not None and layer.high > later.known:
            counts = np.maximum(choice + (layer.low - later.known), 0)
            self.memory.write(states, layer.kind, counts, layer.high - later.known)
        keep = None
        if self.fills is not None and states.filling is not None and stage.fill_guide is not None:
            room, fill_loss = states.filling
            had = 0 if before is None else before.take(parent)
            room -= (choice + (layer.low - layer.known) - had).astype(room.dtype) * layer.cost
            fill_loss += self.fills.entering(stage.boundary, layer)[had, choice]
            estimate = np.maximum(estimate, fill_loss + stage.fill_guide.at(room))
            keep = np.flatnonzero(estimate <= self.limit)
            states, parent, choice, estimate = states.take(keep), parent[keep], choice[keep], estimate[keep]
        if len(states) > min(self.width, 1.5 * self.merged_size + 100):
            keep = states.undominated()
            if len(keep) > self.width:
                keep = keep[self._narrow(estimate[keep], states.debt[keep], self.width * 3 // 4 + 1)]
            states, parent, choice = states.take(keep), parent[keep], choice[keep]
            self.merged_size = len(keep)
        self.states, self.merged_size = states, min(self.merged_size, len(states))
        self.trail.add(parent, stage.boundary, layer, choice)
        if self.trail.size > LONGEST_TRAIL or len(states) * len(states.memory) > MOST_WORDS:
            self.width = len(states) * 3 // 4 + 1

    def _extensions(self, stage: _Stage, before: Indices | None) -> tuple[Indices, Indices, Floats, Floats]:
        """The parent, choice, loss and estimate of each extension that may yet be within the limit."""
        states, layer = self.states, stage.layer
        case = stage.cases.take(states.entered) if stage.guide.loss.shape[1] > 1 else None
        need = stage.needs.take(states.entered) if len(stage.needs) > 1 else stage.needs[0]
        parts: list[tuple[Indices, Indices, Floats, Floats]] = []
        for count in range(stage.least, layer.high + 1):
            choice = count - layer.low
            slack = states.slack + layer.all_moves[choice][0]
            loss = states.loss + layer.loss[choice]
            if layer.entry is not None:
                loss += layer.entry[0, choice] if before is None else layer.entry[:, choice].take(before)
            estimate = loss + stage.guide.at(slack, case)
            hopeful = (estimate <= self.limit) & (slack >= need)
            if before is not None and count < layer.high:
                hopeful &= before <= count - layer.known
            rows = hopeful.nonzero()[0]
            parts.append((rows, np.full(len(rows), choice), loss.take(rows), estimate.take(rows)))
            if count == layer.high or sum(len(part[0]) for part in parts) > 4 * self.width:
                parent, choices, loss, estimate = (np.concatenate(column) for column in zip(*parts, strict=True))
                if len(parent) > 4 * self.width:
                    debt = states.debt.take(parent) + self._debts(layer).take(choices)
                    keep = self._narrow(estimate, debt, 2 * self.width)
                    parent, choices, loss, estimate = parent[keep], choices[keep], loss[keep], estimate[keep]
                parts = [(parent, choices, loss, estimate)]
        return parts[0]

    def _debts(self, layer: Layer) -> Floats:
        """For each count, what is added to a state's estimate when the beam must choose."""
        return np.array([self.debt_weight * debt + self.taste[layer.kind] * j for j, debt in enumerate(layer.debt)])

    def _narrow(self, estimate: Floats, debt: Floats, size: int) -> Indices:
        order = np.argpartition(estimate + debt, size - 1)
        self.dropped = min(self.dropped, float(estimate.take(order[size:]).min(initial=np.inf)))
        return order[:size]

    def _leave(self, k: int, floors: Whole) -> None:
        """End boundary k, now with each state's exact slack."""
        states, chain = self.states, self.chain
        states.loss += chain.prices.slack_loss(k, states.slack, states.slack)
        hopeful = states.loss + chain.onward(k + 1, states.slack) <= self.limit
        keep = np.flatnonzero(hopeful & (states.slack >= floors.take(states.entered)))
        states = states.take(keep)
        states.entered[:] = 0
        if chain.carry:
            states.slack[:] = 0
        distinct = states.undominated() if len(keep) else keep
        self.states, self.merged_size = states.take(distinct), len(distinct)
        self.trail.add(keep.take(distinct), k)

    def _assignment(self, state: int) -> Indices:
        domain = self.chain.domain
        done = domain.latest.copy()
        for k, layer, count in self.trail.decisions(state):
            np.minimum(done[layer.kind : layer.kind + count], k, out=done[layer.kind : layer.kind + count])
        assignment = domain.assignment.copy()
        assignment[domain.open] = done
        return assignment
