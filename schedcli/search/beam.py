"""The beam: forward through the layers with real, nested sets. If it never has to drop a state, it is a proof."""

import math
import os
from dataclasses import dataclass

import numpy as np

from schedcli.search.arrays import Floats, Indices, Whole
from schedcli.search.boundary import Layer
from schedcli.search.chain import Chain
from schedcli.search.states import Memory, States
from schedcli.search.table import Table
from schedcli.search.trail import Trail

DEBT_WEIGHT = float(os.environ.get("DW", 0.3))
"""How far a state's debt counts against it when the beam must choose. It has no part in any bound."""


@dataclass(frozen=True)
class Found:
    """What one pass learned."""

    assignment: Indices | None
    """The best one met whose loss is within the limit."""
    dropped: float
    """The least estimate of any state that was dropped for want of width."""
    work: int


class Beam:
    """One pass. A state's estimate is its loss so far plus the chain's least loss to the end."""

    def __init__(self, chain: Chain, limit: float, width: int, thresholds: int) -> None:
        self.chain, self.limit, self.width, self.thresholds = chain, limit, width, thresholds
        self.dropped = math.inf
        self.work = 0
        self.memory, self.trail = Memory(), Trail()
        zero = np.zeros(1, chain.dtype)
        self.states = States(zero, np.full(1, chain.domain.base_loss), np.zeros(1), np.zeros(1, np.intp), [])
        self.merged_size = 1

    def run(self) -> Found:
        boundaries = self.chain.boundaries
        for k, boundary in enumerate(boundaries):
            following = {layer.kind: layer for layer in boundaries[k + 1].layers} if k + 1 < len(boundaries) else {}
            floors = self._enter(k)
            layers, least = self._arrange(boundary.layers)
            thresholds, case = self._thresholds(floors)
            moves = [layer.moves(count) for layer, count in zip(layers, least, strict=True)]
            guides = self.chain.guides(k, moves, thresholds)
            can_gain = sum(max(choices)[0] for choices in moves)
            for layer, count, choices, guide in zip(layers, least, moves, guides, strict=False):
                self.chain.clock.check()
                can_gain -= max(choices)[0]
                self._decide(k, layer, count, following.get(layer.kind), guide, floors - can_gain, case)
                if not len(self.states):
                    return Found(None, self.dropped, self.work)
            self._leave(k, floors)
            if not len(self.states):
                return Found(None, self.dropped, self.work)
        return Found(self._assignment(int(self.states.loss.argmin())), self.dropped, self.work)

    def _enter(self, k: int) -> Whole:
        """Start boundary k. Returns the distinct slacks that the states bring with them, in rising order."""
        states, boundary = self.states, self.chain.boundaries[k]
        floors, states.entered = np.unique(states.slack, return_inverse=True)
        states.slack = np.full(len(states), boundary.slack, dtype=self.chain.dtype)
        states.loss += boundary.loss
        states.debt = np.zeros(len(states))
        return floors

    def _arrange(self, layers: list[Layer]) -> tuple[list[Layer], list[int]]:
        """Put first the layers in which the states differ, since the tables cannot tell what each has already done.

        Also returns, for each, the count that every state has reached.
        """
        ranked = []
        for layer in layers:
            least, share = layer.low, 0.0
            if layer.kind in self.memory:
                before = self.memory.read(self.states, layer.kind)
                least = max(least, layer.known + int(before.min()))
                share = float((before > least - layer.known).mean())
            ranked.append((least < layer.high, share == 0, -layer.cost, layer, least))
        ranked.sort(key=lambda entry: entry[:3])
        return [entry[3] for entry in ranked], [entry[4] for entry in ranked]

    def _thresholds(self, floors: Whole) -> tuple[Whole, Indices]:
        """A few of the floors, spread over the states, and for each floor the greatest of them that is no more."""
        chosen = np.arange(len(floors))
        if len(floors) > self.thresholds:
            reached = np.cumsum(np.bincount(self.states.entered))
            chosen = np.unique(np.searchsorted(reached, np.arange(self.thresholds) * reached[-1] / self.thresholds))
        return floors[chosen], np.searchsorted(chosen, np.arange(len(floors)), side="right") - 1

    def _decide(
        self, k: int, layer: Layer, least: int, later: Layer | None, guide: Table, needs: Whole, cases: Indices
    ) -> None:
        """Extend every state by each count of one layer. Below `needs`, a slack cannot get back up to its floor."""
        states = self.states
        before = None
        if layer.kind in self.memory:
            before = self.memory.read(states, layer.kind)
            self.memory.forget(states, layer.kind)
        case = cases.take(states.entered) if guide.loss.shape[1] > 1 else None
        need = needs.take(states.entered)
        parts: list[tuple[Indices, Indices, Floats, Floats]] = []
        for count in range(least, layer.high + 1):
            choice = count - layer.low
            slack = states.slack + (layer.usual - count) * layer.cost
            loss = states.loss + layer.loss[choice]
            if layer.entry is not None:
                loss += layer.entry[0, choice] if before is None else layer.entry[:, choice].take(before)
            estimate = loss + guide.at(slack, case)
            hopeful = (estimate <= self.limit) & (slack >= need)
            if before is not None and count < layer.high:
                hopeful &= before <= count - layer.known
            rows = np.flatnonzero(hopeful)
            parts.append((rows, np.full(len(rows), choice), loss.take(rows), estimate.take(rows)))
            self.work += len(states)
        parent, choices, loss, estimate = (np.concatenate(column) for column in zip(*parts, strict=True))
        debt = states.debt.take(parent) + np.array(layer.debt).take(choices)
        if len(parent) > 2 * self.width:
            keep = self._narrow(estimate, debt, 2 * self.width)
            parent, choices, loss, estimate, debt = (c.take(keep) for c in (parent, choices, loss, estimate, debt))
        shifts = np.array([move for move, _ in layer.moves()], dtype=self.chain.dtype)
        memory = [word.take(parent) for word in states.memory]
        self.states = States(
            states.slack.take(parent) + shifts.take(choices), loss, debt, states.entered.take(parent), memory
        )
        if later is not None and layer.high > later.known:
            counts = np.maximum(choices + (layer.low - later.known), 0)
            self.memory.write(self.states, layer.kind, counts, layer.high - later.known)
        if len(parent) > min(self.width, 1.5 * self.merged_size + 100):
            keep = self.states.undominated()
            if len(keep) > self.width:
                keep = keep.take(self._narrow(estimate.take(keep), debt.take(keep), self.width * 3 // 4 + 1))
            self.states, parent, choices = self.states.take(keep), parent.take(keep), choices.take(keep)
            self.merged_size = len(keep)
        self.merged_size = min(self.merged_size, len(parent))
        self.trail.add(parent, k, layer, choices)

    def _narrow(self, estimate: Floats, debt: Floats, size: int) -> Indices:
        order = np.argpartition(estimate + DEBT_WEIGHT * debt, size - 1)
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
