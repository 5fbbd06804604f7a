"""The way back from a finished state to the decisions that made it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedcli.solvers.chain.boundary import Stage
from schedcli.solvers.common.arrays import Indices

SWEEP_AT = 12_000_000


@dataclass
class _TrailStep:
    parent: NDArray[np.int32]
    choice: NDArray[np.uint16] | None
    boundary: int
    stage: Stage | None


class Trail:
    """For every step of the beam, each state's parent and choice. Dead branches are swept away as it grows."""

    def __init__(self) -> None:
        self._steps: list[_TrailStep] = []
        self.size = 0
        self._sweep_at = SWEEP_AT

    def add(self, parent: Indices, boundary: int, stage: Stage | None = None, choice: Indices | None = None) -> None:
        kept = None if choice is None else choice.astype(np.uint16)
        self._steps.append(_TrailStep(parent.astype(np.int32), kept, boundary, stage))
        self.size += len(parent)
        if self.size > self._sweep_at:
            self._sweep()

    def decisions(self, state: int) -> list[tuple[int, Stage, int]]:
        """The (boundary, stage, count) of each decision behind one of the latest states, last first."""
        found = []
        for step in reversed(self._steps):
            if step.stage is not None and step.choice is not None:
                found.append((step.boundary, step.stage, step.stage.low + int(step.choice[state])))
            state = int(step.parent[state])
        return found

    def _sweep(self) -> None:
        for later, step in zip(self._steps[:0:-1], self._steps[-2::-1], strict=True):
            alive = np.zeros(len(step.parent), dtype=bool)
            alive[later.parent] = True
            later.parent = (np.cumsum(alive, dtype=np.int32) - 1)[later.parent]
            step.parent = step.parent[alive]
            step.choice = None if step.choice is None else step.choice[alive]
        self.size = sum(len(step.parent) for step in self._steps)
        self._sweep_at = self.size + SWEEP_AT
