"""The partial schedules in a beam, and what each remembers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, starts_of_runs

Words = NDArray[np.uint64]
MIXER = np.uint64(0x9E3779B97F4A7C15)
GRADE_BITS = 20


@dataclass
class States:
    """Partial schedules, in columns. Two with equal `slack` and `memory` have the same ways to go on."""

    slack: Whole
    reduced: Floats
    debt: Floats
    """The reduced cost that the items done at this boundary are sure to add at later ones."""
    entered: Indices
    """The rank, among the beam's, of the slack that this boundary was entered with. It must end with no less."""
    memory: list[Words]
    """The counts that a later stage needs to know, packed in `Field`s."""
    packing: "PatternStates | None" = None

    def __len__(self) -> int:
        return len(self.reduced)

    def take(self, rows: Indices) -> "States":
        memory = [word.take(rows) for word in self.memory]
        columns = self.slack.take(rows), self.reduced.take(rows), self.debt.take(rows), self.entered.take(rows)
        return States(*columns, memory, None if self.packing is None else self.packing.take(rows))

    def undominated(self) -> Indices:
        """The rows left when each state that an equal, no worse one covers is dropped.

        A hash only brings equal states together; they are then compared in full.
        """
        slack = self.slack if self.slack.dtype != object else (self.slack % (2**61 - 1)).astype(np.int64)
        key = slack.view(np.uint64) * MIXER
        for word in self.memory:
            key ^= key >> np.uint64(29)
            key += word
            key *= MIXER
        least = self.reduced.min()
        key >>= np.uint64(GRADE_BITS)
        grade = (self.reduced - least) / (self.reduced.max() - least or 1) * ((1 << GRADE_BITS) - 1)
        order = np.argsort((key << np.uint64(GRADE_BITS)) | grade.astype(np.uint64))
        starts = starts_of_runs(key[order])
        if starts.all():
            return np.arange(len(self))
        # Going through a group by rising reduced cost, a state survives only by having been entered with less slack.
        mark = np.cumsum(starts) * (int(self.entered.max()) + 1) - self.entered[order]
        record = starts_of_runs(np.maximum.accumulate(mark))
        holder = order[np.maximum.accumulate(np.where(record, np.arange(len(order)), 0))[~record]]
        rival = order[~record]
        covered: Flags = (self.reduced[holder] <= self.reduced[rival]) & (self.slack[holder] == self.slack[rival])
        for word in self.memory:
            covered &= word[holder] == word[rival]
        keep = np.ones(len(self), dtype=bool)
        keep[rival[covered]] = False
        return np.flatnonzero(keep)


class PatternStates(NamedTuple):
    """The same states as the pattern bound sees them."""

    room: Whole
    """What is left of this period's budget."""
    reduced: Floats

    def take(self, rows: Indices) -> "PatternStates":
        return PatternStates(self.room.take(rows), self.reduced.take(rows))


class Field(NamedTuple):
    """Where one count is kept in the states' memory."""

    word: int
    shift: int
    mask: int


class Memory:
    """Lends out bits of the states' memory to classes, for as long as a later stage will ask about them."""

    def __init__(self) -> None:
        self._fields: dict[int, Field] = {}
        self._used: list[int] = []

    def __contains__(self, symmetry: int) -> bool:
        return symmetry in self._fields

    def read(self, states: States, symmetry: int) -> Indices:
        word, shift, mask = self._fields[symmetry]
        return ((states.memory[word] >> np.uint64(shift)) & np.uint64(mask)).view(np.int64)

    def forget(self, states: States, symmetry: int) -> None:
        word, shift, mask = self._fields.pop(symmetry)
        self._used[word] &= ~(mask << shift)
        states.memory[word] &= np.uint64(self._used[word])

    def write(self, states: States, symmetry: int, values: Indices, largest: int) -> None:
        mask = (1 << largest.bit_length()) - 1
        shifts = range(65 - largest.bit_length())
        free = (Field(w, s, mask) for w, used in enumerate(self._used) for s in shifts if not used & mask << s)
        field = self._fields[symmetry] = next(free, Field(len(self._used), 0, mask))
        if field.word == len(self._used):
            self._used.append(0)
            states.memory.append(np.zeros(len(states), dtype=np.uint64))
        self._used[field.word] |= mask << field.shift
        states.memory[field.word] |= values.astype(np.uint64) << np.uint64(field.shift)
