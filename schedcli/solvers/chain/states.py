"""The partial schedules in a beam, and what each remembers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole, starts_of_runs

Words = NDArray[np.uint64]
MIXER = np.uint64(0x9E3779B97F4A7C15)
LOSS_BITS = 20


@dataclass
class States:
    """Partial schedules, in columns. Two with equal `slack` and `memory` have the same ways to go on."""

    slack: Whole
    loss: Floats
    debt: Floats
    """What the items done at this boundary are sure to lose at later ones."""
    entered: Indices
    """The rank, among the beam's, of the slack that this boundary was entered with. It must end with no less."""
    memory: list[Words]
    """The counts that a later layer needs to know, packed in `Field`s."""
    filling: "Filling | None" = None

    def __len__(self) -> int:
        return len(self.loss)

    def take(self, rows: Indices) -> "States":
        memory = [word.take(rows) for word in self.memory]
        columns = self.slack.take(rows), self.loss.take(rows), self.debt.take(rows), self.entered.take(rows)
        return States(*columns, memory, None if self.filling is None else self.filling.take(rows))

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
        least = self.loss.min()
        key >>= np.uint64(LOSS_BITS)
        grade = (self.loss - least) / (self.loss.max() - least or 1) * ((1 << LOSS_BITS) - 1)
        order = np.argsort((key << np.uint64(LOSS_BITS)) | grade.astype(np.uint64))
        starts = starts_of_runs(key[order])
        if starts.all():
            return np.arange(len(self))
        # Going through a group by rising loss, a state survives only by having been entered with less slack.
        mark = np.cumsum(starts) * (int(self.entered.max()) + 1) - self.entered[order]
        record = starts_of_runs(np.maximum.accumulate(mark))
        holder = order[np.maximum.accumulate(np.where(record, np.arange(len(order)), 0))[~record]]
        rival = order[~record]
        covered: Flags = (self.loss[holder] <= self.loss[rival]) & (self.slack[holder] == self.slack[rival])
        for word in self.memory:
            covered &= word[holder] == word[rival]
        keep = np.ones(len(self), dtype=bool)
        keep[rival[covered]] = False
        return np.flatnonzero(keep)


class Filling(NamedTuple):
    """The same states as the fill bound sees them."""

    room: Whole
    """What is left of this period's budget."""
    loss: Floats

    def take(self, rows: Indices) -> "Filling":
        return Filling(self.room.take(rows), self.loss.take(rows))


class Field(NamedTuple):
    """Where one count is kept in the states' memory."""

    word: int
    shift: int
    mask: int


class Memory:
    """Lends out bits of the states' memory to kinds, for as long as a later layer will ask about them."""

    def __init__(self) -> None:
        self._fields: dict[int, Field] = {}
        self._used: list[int] = []

    def __contains__(self, kind: int) -> bool:
        return kind in self._fields

    def read(self, states: States, kind: int) -> Indices:
        word, shift, mask = self._fields[kind]
        return ((states.memory[word] >> np.uint64(shift)) & np.uint64(mask)).view(np.int64)

    def forget(self, states: States, kind: int) -> None:
        word, shift, mask = self._fields.pop(kind)
        self._used[word] &= ~(mask << shift)
        states.memory[word] &= np.uint64(self._used[word])

    def write(self, states: States, kind: int, values: Indices, largest: int) -> None:
        mask = (1 << largest.bit_length()) - 1
        shifts = range(65 - largest.bit_length())
        free = (Field(w, s, mask) for w, used in enumerate(self._used) for s in shifts if not used & mask << s)
        field = self._fields[kind] = next(free, Field(len(self._used), 0, mask))
        if field.word == len(self._used):
            self._used.append(0)
            states.memory.append(np.zeros(len(states), dtype=np.uint64))
        self._used[field.word] |= mask << field.shift
        states.memory[field.word] |= values.astype(np.uint64) << np.uint64(field.shift)
