"""Dichotomous programming as the paper has it: a binary tree with a table at each node, for a few items."""

from collections.abc import Sequence
from dataclasses import dataclass

from schedcli.solvers.common.knapsack.filler import Filler
from schedcli.solvers.common.knapsack.instance import Knapsack
from schedcli.solvers.common.knapsack.table import Table, cross, undominated


@dataclass(frozen=True)
class MergeNode:
    """Some items, their options, and the two nodes that were crossed to make those (none at a leaf)."""

    table: Table
    halves: tuple["MergeNode", ...] = ()

    @property
    def items(self) -> tuple[int, ...]:
        return self.table.trail.items


@dataclass(frozen=True)
class MergeTree:
    """The tree over some of a knapsack's items, with the choice of all the others given."""

    root: MergeNode
    knapsack: Knapsack
    """What is left for the tree to choose."""
    given: Sequence[int]
    """The items outside the tree that are taken."""
    picked: Sequence[int] | None
    """The tree's own choice; None if no option is within the limits."""


def solve_core(knapsack: Knapsack, items: Sequence[int], given: Sequence[int] = ()) -> MergeTree:
    """Choose among `items`, exactly. The tables keep options above the upper limit, since a remedy may need them."""
    rest = knapsack.rest(items, sum(knapsack.cost[i] for i in given))
    filler = Filler(rest)
    nothing = Table.nothing(sum(map(abs, rest.effect)), sum(rest.cost) + abs(rest.high) + abs(filler.span))

    def grow(group: Sequence[int]) -> MergeNode:
        halves = tuple(map(grow, _halve(group))) if len(group) > 1 else ()
        if halves:
            table = cross(halves[0].table, halves[1].table)
        else:
            table = nothing.offered(group[0], knapsack.effect[group[0]], knapsack.cost[group[0]]) if group else nothing
        return MergeNode(table if rest.low else undominated(table), halves)

    root = grow(items)
    row = filler.best_row(root.table.effect, rest.high - root.table.cost) if rest.low <= rest.high else None
    return MergeTree(root, rest, given, None if row is None else root.table.picked(row))


def _halve(items: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
    """The first floor(n/2), then the rest; but three are a pair and a single, as in the paper's Tables 5 and 6."""
    middle = 2 if len(items) == 3 else len(items) // 2
    return items[:middle], items[middle:]
