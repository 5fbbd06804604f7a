"""A spanning forest of the links and exclusive groups, on which the best choices are found exactly, level by level.

This is dynamic programming on a tree, or belief propagation: `gather` passes messages from the leaves to the roots, and
`scatter` passes them back. Tables have a row for each activity and a column for each start. The last is "never".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.instance import Instance


@dataclass(frozen=True)
class ForestTuning:
    """What these were set on is not recorded."""

    deepest: int = 24
    """A level costs a pass however few its activities, so a tree is cut off at this depth."""
    web_left_out: int = 20
    web_members: int = 100
    """A web has at least that many ties left out, and a tree of more than this many members or of the full depth."""


TUNING = ForestTuning()


class Messages(NamedTuple):
    """What one level adds to the level above it."""

    links: Floats
    """For each link and each choice of its parent, what the child's subtree can earn."""
    bonus: Floats
    """For each group, what it gains by funding at most one rival. That is allowed only if its head is unfunded."""


class _Link(NamedTuple):
    parent: int
    child: int
    gap: int
    child_follows: bool


class _Rivalry(NamedTuple):
    head: int
    rivals: list[int]


class _Passage(NamedTuple):
    """One direction along some links: which choices at the far end go with each choice at the near end."""

    source: Indices
    """For each link, the far end's choices in an order in which those allowed always come first."""
    allowed: Indices
    """For each link and choice at the near end, how many of them are."""

    def message(self, values: Floats, combine: np.ufunc) -> Floats:
        """For each link and near choice, the allowed `values` combined. They have a row for each link's far end."""
        links, choices = values.shape
        link = np.arange(links)[:, None]
        running = np.full((links, choices + 1), -np.inf)  # column n combines the first n choices in `source`
        combine.accumulate(values.take(self.source + link * choices), axis=1, out=running[:, 1:])
        return np.asarray(running.take(self.allowed + link * (choices + 1)))


class _Level(NamedTuple):
    """The ties from the activities at one depth to those at the next."""

    parents: Indices
    children: Indices
    up: _Passage
    down: _Passage
    heads: Indices
    """For each exclusive group, the member by which the tree reaches it."""
    rivals: Indices
    """The groups' other members, group after group."""
    group: Indices
    """For each rival, its group's place in `heads`."""
    firsts: Indices
    """Where each group's rivals begin."""


class Forest:
    """The links that would close a cycle are left out, which can only raise the best total."""

    def __init__(self, instance: Instance) -> None:
        self.never = instance.never
        self.tree = np.arange(len(instance.kind))
        """For each activity, the root of its tree."""
        links, rivalries = self._grow(instance)
        self.levels = [self._level(*ties) for ties in zip(links, rivalries, strict=True) if any(ties)]
        self.roots = np.flatnonzero(self.tree == np.arange(len(self.tree)))
        self.largest = int(np.bincount(self.tree).max())
        ties = len(instance.links) + instance.memberships.shape[1] - len(instance.groups)
        self.left_out = ties - sum(len(level.children) + len(level.rivals) for level in self.levels)
        large = self.largest > TUNING.web_members or len(self.levels) == TUNING.deepest
        self.web = large and self.left_out >= TUNING.web_left_out
        """Whether so much is left out, of so large a whole, that the forest is a poor guide."""

    def _grow(self, instance: Instance) -> tuple[list[list[_Link]], list[list[_Rivalry]]]:
        """Search breadth first from the activities with most ties. Fills in `tree`; returns the ties kept, by depth."""
        links: list[list[_Link]] = [[] for _ in range(TUNING.deepest)]
        rivalries: list[list[_Rivalry]] = [[] for _ in range(TUNING.deepest)]
        seen: set[int] = set()
        degree = np.bincount(np.concatenate((instance.links[:, :2].ravel(), instance.memberships[1])))
        entered: set[int] = set()

        def children_of(i: int, depth: int) -> list[int]:
            children = []
            for follows, others in ((False, instance.needs), (True, instance.followers)):
                for other, gap in others.get(i, ()):
                    if other not in seen:
                        seen.add(other)
                        children.append(other)
                        links[depth].append(_Link(i, other, gap, follows))
            for g in instance.groups_of.get(i, ()):
                if g not in entered and (rivals := [other for other in instance.groups[g] if other not in seen]):
                    entered.add(g)
                    seen.update(rivals)
                    children += rivals
                    rivalries[depth].append(_Rivalry(i, rivals))
            return children

        for root in np.argsort(-degree, kind="stable")[: np.count_nonzero(degree)].tolist():
            if root in seen:
                continue
            seen.add(root)
            queue = [(root, 0)]
            for i, depth in queue:
                self.tree[i] = root
                if depth < TUNING.deepest:
                    queue += [(child, depth + 1) for child in children_of(i, depth)]
        return links, rivalries

    def _level(self, links: list[_Link], rivalries: list[_Rivalry]) -> _Level:
        parents, children, gaps, child_follows = np.array(links, np.intp).reshape(-1, 4).T
        sizes = np.array([len(each.rivals) for each in rivalries], np.intp)
        return _Level(
            parents=parents,
            children=children,
            up=self._passage(gaps, child_follows > 0),
            down=self._passage(gaps, child_follows == 0),
            heads=np.array([each.head for each in rivalries], np.intp),
            rivals=np.array([i for each in rivalries for i in each.rivals], np.intp),
            group=np.repeat(np.arange(len(sizes)), sizes),
            firsts=sizes.cumsum() - sizes,
        )

    def _passage(self, gap: Indices, follows: Flags) -> _Passage:
        """`follows` says for each link whether the far end is the follower.

        A follower may start `gap` after the near end or later, or never: its choices are counted from the last.
        What is needed must start `gap` before the near end or sooner, unless the near end never starts.
        """
        never = self.never
        choices = np.arange(never + 1)
        later = np.maximum(never + 1 - choices - gap[:, None], 1)
        earlier = np.where(choices == never, never + 1, np.maximum(choices - gap[:, None] + 1, 0))
        return _Passage(np.where(follows[:, None], choices[::-1], choices), np.where(follows[:, None], later, earlier))

    def gather(self, net: Floats, combine: np.ufunc) -> list[Messages]:
        """Add to each choice's `net`, in place, what the activities below it can then earn. Returns the messages.

        `combine` is `np.maximum` for the best total, or `np.logaddexp` for the logarithm of the sum of exponentials.
        """
        messages = []
        for level in reversed(self.levels):
            from_children = level.up.message(net[level.children], combine)
            cells = level.parents[:, None] * net.shape[1] + np.arange(net.shape[1])
            np.add.at(net.reshape(-1), cells.ravel(), from_children.ravel())  # `at` is far quicker in one dimension
            bonus = _gather_rivals(net, level, combine) if len(level.heads) else np.zeros(0)
            messages.append(Messages(from_children, bonus))
        return messages[::-1]

    def scatter(self, net: Floats, messages: list[Messages], combine: np.ufunc) -> None:
        """After `gather`, and with each root's row shifted as wished: let every row count its whole tree, in place."""
        for level, sent in zip(self.levels, messages, strict=True):
            rest_of_tree = net[level.parents] - np.where(np.isfinite(sent.links), sent.links, 0)
            net[level.children] += level.down.message(rest_of_tree, combine)
            if len(level.heads):
                _scatter_rivals(net, level, sent.bonus, combine)

    def decode(self, net: Floats) -> Indices:
        """After `gather` for the best total, choices that reach it: each the best that its parent's choice allows."""
        start: Indices = net.argmax(axis=1)
        for level in self.levels:
            count = level.up.allowed[np.arange(len(level.parents)), start[level.parents]]
            allowed = level.up.source < count[:, None]  # each order in `source` is its own inverse
            start[level.children] = np.where(allowed, net[level.children], -np.inf).argmax(axis=1)
            if len(level.heads):
                gain_if_funded = net[level.rivals].max(axis=1) - net[level.rivals, -1]
                best_rival = np.lexsort((-gain_if_funded, level.group))[level.firsts]
                winners = best_rival[start[level.heads] == self.never]
                start[np.delete(level.rivals, winners)] = self.never
        return start


def _gather_rivals(net: Floats, level: _Level, combine: np.ufunc) -> Floats:
    """Credit each head with its rivals all unfunded and, where it is unfunded itself, with the bonus, as returned."""
    unfunded = net[level.rivals, -1]
    gain_if_funded = combine.reduce(net[level.rivals, :-1], axis=1) - unfunded
    bonus: Floats = combine(0, combine.reduceat(gain_if_funded, level.firsts))
    np.add.at(net, level.heads, np.add.reduceat(unfunded, level.firsts)[:, None])
    np.add.at(net[:, -1], level.heads, bonus)
    return bonus


def _scatter_rivals(net: Floats, level: _Level, bonus: Floats, combine: np.ufunc) -> None:
    """If a rival is funded, no other member is. If it is not, then the head is, or at most one other rival."""
    odds = net[level.rivals, :-1] - net[level.rivals, -1:]
    none_funded = (net[level.heads, -1] - bonus)[level.group]
    head_funded = combine.reduce(net[level.heads, :-1], axis=1)[level.group]
    others = _of_the_others(combine.reduce(odds, axis=1), bonus, level, combine)
    net[level.rivals, :-1] = odds + none_funded[:, None]
    net[level.rivals, -1] = combine(head_funded, none_funded + others)


def _of_the_others(odds: Floats, bonus: Floats, level: _Level, combine: np.ufunc) -> Floats:
    """For each rival, its group's `bonus` as it would be without that rival.

    Taking the best rival out of a sum would lose its digits, so for that one the rest are combined afresh.
    """
    best = np.lexsort((-odds, level.group))[level.firsts]
    rest = odds.copy()
    rest[best] = -np.inf
    others = bonus[level.group]
    if combine is np.logaddexp:
        others = others + np.log1p(-np.exp(rest - others))
    others[best] = combine(0, combine.reduceat(rest, level.firsts))
    return others
