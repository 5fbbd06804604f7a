"""The beam: forward through the stages with real, nested sets. If it never has to drop a state, it is a proof."""

import math
import random
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.solvers.chain.boundary import Stage
from schedcli.solvers.chain.bounds.chain import Chain
from schedcli.solvers.chain.bounds.table import SlackTable
from schedcli.solvers.chain.effort import Effort
from schedcli.solvers.chain.packing.guide import PatternGuide
from schedcli.solvers.chain.states import Memory, PatternStates, States
from schedcli.solvers.chain.trail import Trail
from schedcli.solvers.common.arrays import Floats, Indices, Whole


@dataclass(frozen=True)
class ChainBeamTuning:
    """These decide which states are dropped, and the bound counts all that are. What they were set on is not known."""

    debt_weight: float = 0.3
    """How far a state's debt counts against it when the beam must choose."""
    perturbation: float = 0.001
    """In a seeded pass, the liking for a class as a part of the gap, and the most that debt counts either way."""
    longest_trail: int = 30_000_000
    most_words: int = 1_500_000
    """The beam narrows itself rather than hold more than these."""


TUNING = ChainBeamTuning()


class _Extensions(NamedTuple):
    """Children of the states, each with the count that it takes, less the stage's lowest."""

    parent: Indices
    choice: Indices
    reduced: Floats
    estimate: Floats

    def take(self, rows: Indices) -> "_Extensions":
        return _Extensions(self.parent[rows], self.choice[rows], self.reduced[rows], self.estimate[rows])


@dataclass(frozen=True)
class _Guided:
    """A stage, with all that is needed to judge a state once it is decided."""

    boundary: int
    stage: Stage
    least: int
    """The count that every state has reached."""
    later: Stage | None
    """The stage of the same class at the next boundary."""
    guide: SlackTable
    cases: Indices
    """The guide's column, by `States.entered`."""
    needs: Whole
    """By `States.entered`: below this, a slack can no longer get back up to what it was entered with."""
    pattern_guide: SlackTable | None


class Beam:
    """One pass. A state's estimate is its reduced cost so far plus the tighter of the bounds on the rest.

    A `seed` other than 0 seeds a slight liking or dislike for each class, so that ties are broken another way.
    """

    def __init__(
        self, chain: Chain, patterns: PatternGuide | None, cutoff: float, effort: Effort, seed: int = 0
    ) -> None:
        self.chain, self.patterns, self.cutoff = chain, patterns, cutoff
        self.width, self.thresholds = effort.width, effort.thresholds
        self.dropped = math.inf
        """The least estimate of any state that was dropped for want of width."""
        self.debt_weight = TUNING.debt_weight
        self.perturbation = [0.0] * len(chain.domain.open)
        if seed:
            rng = random.Random(seed)
            size = TUNING.perturbation * (cutoff - chain.bound)
            self.debt_weight = TUNING.perturbation * (-1, 0, 1)[seed % 3]
            self.perturbation = [size * (rng.random() - 0.5) for _ in self.perturbation]
        self.memory = Memory()
        self.trail = Trail()
        zero = np.zeros(1, chain.dtype)
        self.states = States(zero, np.full(1, chain.domain.base_reduced), np.zeros(1), np.zeros(1, np.intp), [])
        if patterns is not None:
            self.states.packing = PatternStates(zero, np.full(1, patterns.start))
        self.merged_size = 1
        """How many states there were after the last merge. The next waits until they have grown by half."""

    def run(self) -> Generator[float, None, Indices | None]:
        """The best assignment met that is within the cutoff. Yields its work."""
        for k in range(len(self.chain.boundaries)):
            floors = self._enter(k)
            for guided in self._guided(k, floors):
                self.chain.clock.check()
                self._decide(guided)
                yield 120 + len(self.states) / 8 + guided.guide.reduced.size / 150
                if not len(self.states):
                    return None
            self._leave(k, floors)
            if not len(self.states):
                return None
        return self._assignment(int(self.states.reduced.argmin()))

    def _enter(self, k: int) -> Whole:
        """Start boundary k. Returns the distinct slacks that the states bring with them, in rising order."""
        states = self.states
        boundary = self.chain.boundaries[k]
        floors, states.entered = np.unique(states.slack, return_inverse=True)
        states.slack = np.full(len(states), boundary.slack, dtype=self.chain.dtype)
        states.reduced += boundary.reduced
        states.debt = np.zeros(len(states))
        if self.patterns is not None and states.packing is not None:
            states.packing = PatternStates(
                np.full(len(states), self.patterns.room[k], self.chain.dtype), states.packing.reduced
            )
        return floors

    def _guided(self, k: int, floors: Whole) -> Iterator[_Guided]:
        """The stages of boundary k, in the order in which they are decided."""
        boundaries = self.chain.boundaries
        stages, before_all = self._ordered(boundaries[k].stages)
        moves = [stage.moves(done) for stage, done in zip(stages, before_all, strict=True)]
        thresholds, cases = self._thresholds(floors)
        guides = self.chain.guides(k, moves, thresholds, self.cutoff - float(self.states.reduced.min()))
        pattern_guides = self.patterns.guides(k, stages, before_all) if self.patterns else [None] * len(stages)
        following = {stage.symmetry: stage for boundary in boundaries[k + 1 : k + 2] for stage in boundary.stages}
        can_gain = sum(choices[0][0] for choices in moves)
        for j, stage in enumerate(stages):
            can_gain -= moves[j][0][0]
            least = max(stage.low, before_all[j])
            later = following.get(stage.symmetry)
            yield _Guided(k, stage, least, later, guides[j], cases, floors - can_gain, pattern_guides[j])

    def _ordered(self, stages: list[Stage]) -> tuple[list[Stage], list[int]]:
        """The stages, and the count that every state has reached in each.

        Those that leave no choice go first. Next come those in which the states differ, since the tables cannot tell
        what each has already done.
        """
        ranked = []
        for stage in stages:
            done = stage.known
            alike = True
            if stage.symmetry in self.memory:
                before = self.memory.read(self.states, stage.symmetry)
                done += int(before.min())
                alike = bool(before.min() == before.max())
            has_choice = done < stage.high
            ranked.append(((has_choice, alike), stage, done))
        ranked.sort(key=lambda entry: entry[0])
        return [stage for _, stage, _ in ranked], [done for _, _, done in ranked]

    def _thresholds(self, floors: Whole) -> tuple[Whole, Indices]:
        """A few of the floors, spread over the states, and for each floor the greatest of them that is no more."""
        chosen = np.arange(len(floors))
        if len(floors) > self.thresholds:
            reached = np.cumsum(np.bincount(self.states.entered))
            chosen = np.unique(np.searchsorted(reached, np.arange(self.thresholds) * reached[-1] / self.thresholds))
        return floors[chosen], np.searchsorted(chosen, np.arange(len(floors)), side="right") - 1

    def _decide(self, guided: _Guided) -> None:
        """Extend every state by each count of one stage, merge equals, and keep the most promising."""
        stage, later = guided.stage, guided.later
        before = None
        if stage.symmetry in self.memory:
            before = self.memory.read(self.states, stage.symmetry)
            self.memory.forget(self.states, stage.symmetry)
        parent, choice, reduced, estimate = self._extensions(guided, before)
        states = self.states.take(parent)
        states.reduced = reduced
        states.slack += np.array([move for move, _ in stage.moves()], dtype=self.chain.dtype).take(choice)
        states.debt += self._debts(stage).take(choice)
        if later is not None and stage.high > later.known:
            counts = np.maximum(choice + (stage.low - later.known), 0)
            self.memory.write(states, stage.symmetry, counts, stage.high - later.known)
        if self.patterns is not None and states.packing is not None and guided.pattern_guide is not None:
            room, pattern_reduced = states.packing
            had = 0 if before is None else before.take(parent)
            entering = choice + (stage.low - stage.known) - had  # the items that are done in this very period
            room -= entering.astype(room.dtype) * stage.cost
            pattern_reduced += self.patterns.entering(guided.boundary, stage)[had, choice]
            estimate = np.maximum(estimate, pattern_reduced + guided.pattern_guide.at(room))
            keep = np.flatnonzero(estimate <= self.cutoff)
            states = states.take(keep)
            parent = parent[keep]
            choice = choice[keep]
            estimate = estimate[keep]
        if len(states) > min(self.width, 1.5 * self.merged_size + 100):
            keep = states.undominated()
            if len(keep) > self.width:
                keep = keep[self._narrow(estimate[keep], states.debt[keep], self.width * 3 // 4 + 1)]
            states = states.take(keep)
            parent = parent[keep]
            choice = choice[keep]
            self.merged_size = len(keep)
        self.states = states
        self.merged_size = min(self.merged_size, len(states))
        self.trail.add(parent, guided.boundary, stage, choice)
        if self.trail.size > TUNING.longest_trail or len(states) * len(states.memory) > TUNING.most_words:
            self.width = len(states) * 3 // 4 + 1

    def _extensions(self, guided: _Guided, before: Indices | None) -> _Extensions:
        """Those that may yet be within the cutoff. They are thinned on the way if they far outgrow the width."""
        states, stage = self.states, guided.stage
        case = guided.cases.take(states.entered) if guided.guide.reduced.shape[1] > 1 else None
        need = guided.needs.take(states.entered) if len(guided.needs) > 1 else guided.needs[0]
        parts: list[_Extensions] = []
        held = 0
        for count in range(guided.least, stage.high + 1):
            choice = count - stage.low
            slack = states.slack + stage.all_moves[choice][0]
            reduced = states.reduced + stage.reduced[choice]
            if stage.entry is not None:
                reduced += stage.entry[0, choice] if before is None else stage.entry[:, choice].take(before)
            estimate = reduced + guided.guide.at(slack, case)
            hopeful = (estimate <= self.cutoff) & (slack >= need)
            if before is not None and count < stage.high:
                hopeful &= before <= count - stage.known
            rows = hopeful.nonzero()[0]
            parts.append(_Extensions(rows, np.full(len(rows), choice), reduced.take(rows), estimate.take(rows)))
            held += len(rows)
            self.chain.clock.spend(20 + len(states) / 60 + len(rows) / 20)
            if count == stage.high or held > 4 * self.width:
                parts = [self._joined(parts, stage)]
                held = len(parts[0].parent)
        return parts[0]

    def _joined(self, parts: list[_Extensions], stage: Stage) -> _Extensions:
        joined = _Extensions._make(np.concatenate(column) for column in zip(*parts, strict=True))
        if len(joined.parent) <= 4 * self.width:
            return joined
        debt = self.states.debt.take(joined.parent) + self._debts(stage).take(joined.choice)
        return joined.take(self._narrow(joined.estimate, debt, 2 * self.width))

    def _debts(self, stage: Stage) -> Floats:
        """For each count, what is added to a state's estimate when the beam must choose."""
        return np.array(
            [self.debt_weight * debt + self.perturbation[stage.symmetry] * j for j, debt in enumerate(stage.debt)]
        )

    def _narrow(self, estimate: Floats, debt: Floats, size: int) -> Indices:
        """The best so many. Every state that goes for want of width goes here, so that `dropped` bounds them all."""
        order = np.argpartition(estimate + debt, size - 1)
        self.dropped = min(self.dropped, float(estimate.take(order[size:]).min(initial=np.inf)))
        return order[:size]

    def _leave(self, k: int, floors: Whole) -> None:
        """End boundary k, now with each state's exact slack."""
        states, chain = self.states, self.chain
        states.reduced += chain.prices.slack_reduced(k, states.slack, states.slack)
        hopeful = states.reduced + chain.onward(k + 1, states.slack) <= self.cutoff
        keep = np.flatnonzero(hopeful & (states.slack >= floors.take(states.entered)))
        states = states.take(keep)
        states.entered[:] = 0
        if chain.cumulative:
            states.slack[:] = 0
        distinct = states.undominated() if len(keep) else keep
        self.states = states.take(distinct)
        self.merged_size = len(distinct)
        self.trail.add(keep.take(distinct), k)

    def _assignment(self, state: int) -> Indices:
        domain = self.chain.domain
        done = domain.latest.copy()
        for k, stage, count in self.trail.decisions(state):
            items = done[stage.symmetry : stage.symmetry + count]
            np.minimum(items, k, out=items)
        assignment = domain.assignment.copy()
        assignment[domain.open] = done
        return assignment
