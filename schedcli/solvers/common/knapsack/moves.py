"""The changes to the relaxation's choice that are still to be tried, nearest the cut first."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from schedcli.solvers.common.knapsack.instance import Knapsack


class Flip(NamedTuple):
    """Adding some identical items or, with the signs turned, dropping them."""

    effect: int
    cost: int
    copies: int
    items: Sequence[int]

    @property
    def rate(self) -> float:
        return self.effect / self.cost


def bundle(knapsack: Knapsack, items: Sequence[int], sign: int) -> Iterator[Flip]:
    """Identical items go in bundles of 1, 2, 4, ..., which can make up any number of them. The order is kept."""
    classes: dict[tuple[int, int], list[int]] = {}
    for i in items:
        classes.setdefault((knapsack.effect[i], knapsack.cost[i]), []).append(i)
    for (effect, cost), alike in classes.items():
        for power in range(len(alike).bit_length()):
            some = alike[2**power - 1 : 2 ** (power + 1) - 1]
            copies = sign * len(some)
            yield Flip(effect * copies, cost * copies, copies, some)


class Flips:
    """Two queues, served in turn: additions by falling efficiency, and drops by rising efficiency."""

    def __init__(self, adds: Sequence[Flip], drops: Sequence[Flip]) -> None:
        self.all = [*adds, *drops]
        self._adds, self._drops = deque(range(len(adds))), deque(range(len(adds), len(self.all)))
        self._turn = 0
        self.addable = sum(move.cost for move in adds)
        self.droppable = -sum(move.cost for move in drops)

    def __bool__(self) -> bool:
        return bool(self._adds or self._drops)

    def waiting(self) -> list[int]:
        return [m for pair in zip_longest(self._adds, self._drops) for m in pair if m is not None]

    @property
    def add_rate(self) -> float | None:
        """No waiting addition earns more than this for a unit of cost."""
        return self.all[self._adds[0]].rate if self._adds else None

    @property
    def drop_rate(self) -> float | None:
        """No waiting drop loses less than this for a unit of cost."""
        return self.all[self._drops[0]].rate if self._drops else None

    def pop(self) -> int:
        self._turn += 1
        return self._leave(self._adds if self._adds and (self._turn % 2 or not self._drops) else self._drops)

    def skip(self, allowed: Callable[[Flip], bool]) -> None:
        """Discard moves until each queue starts with one that is allowed."""
        for queue in (self._adds, self._drops):
            while queue and not allowed(self.all[queue[0]]):
                self._leave(queue)

    def _leave(self, queue: deque[int]) -> int:
        m = queue.popleft()
        cost = self.all[m].cost
        self.addable -= max(cost, 0)
        self.droppable -= max(-cost, 0)
        return m
