"""A spanning forest of the links and exclusive groups, on which the best choices are found exactly, level by level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.instance import Instance

DEEPEST = 24
"""A level costs a pass however few its activities, so a tree is cut off at this depth."""


class _Passage(NamedTuple):
    """One direction along some links: which choices at the far end go with each choice at the near end."""

    source: Indices
    """For each link, the far end's choices in an order in which those allowed always come first."""
    allowed: Indices
    """For each link and choice at the near end, how many of them are."""

    def message(self, values: Floats, combine: np.ufunc) -> Floats:
        """`values` has a row for the far end of each link."""
        running, line = np.full((len(values), values.shape[1] + 1), -np.inf), np.arange(len(values))[:, None]
        combine.accumulate(values.take(self.source + line * values.shape[1]), axis=1, out=running[:, 1:])
        return np.asarray(running.take(self.allowed + line * running.shape[1]))


class _Level(NamedTuple):
    parents: Indices
    children: Indices
    up: _Passage
    down: _Passage
    heads: Indices
    """For each exclusive group, the member by which the tree reaches it."""
    rivals: Indices
    """The groups' other members, group after group."""
    group: Indices
    firsts: Indices


class Forest:
    """The links that would close a cycle are left out, which can only raise the best total."""

    def __init__(self, instance: Instance) -> None:
        self.never, self.left_out = instance.never, 0
        self.tree = np.arange(len(instance.kind))
        """For each activity, the root of its tree."""
        self.levels = list(self._grow(instance))
        self.roots = np.flatnonzero(self.tree == np.arange(len(self.tree)))
        self.largest = int(np.bincount(self.tree).max())
        self.web = self.left_out >= 20 and (self.largest > 100 or len(self.levels) == DEEPEST)
        """Whether so much is left out, of so large a whole, that the forest is a poor guide."""

    def _grow(self, instance: Instance) -> Iterator[_Level]:
        needs, followers, groups_of = instance.needs, instance.followers, instance.groups_of
        links: list[list[tuple[int, int, int, bool]]] = [[] for _ in range(DEEPEST)]
        groups: list[list[tuple[int, list[int]]]] = [[] for _ in range(DEEPEST)]
        seen, entered, kept = set(), set(), 0
        degree = np.bincount(np.concatenate((instance.links[:, :2].ravel(), instance.memberships[1])))
        for root in np.argsort(-degree, kind="stable")[: np.count_nonzero(degree)].tolist():
            queue = [] if root in seen else [(root, 0)]
            seen.add(root)
            for i, depth in queue:
                self.tree[i] = root
                if depth == DEEPEST:
                    continue
                for follows, others in ((False, needs.get(i, ())), (True, followers.get(i, ()))):
                    for other, gap in others:
                        if other not in seen:
                            seen.add(other)
                            queue.append((other, depth + 1))
                            links[depth].append((i, other, gap, follows))
                            kept += 1
                for g in groups_of.get(i, ()):
                    if g not in entered and (rivals := [other for other in instance.groups[g] if other not in seen]):
                        entered.add(g)
                        seen.update(rivals)
                        queue += [(other, depth + 1) for other in rivals]
                        groups[depth].append((i, rivals))
                        kept += len(rivals)
        self.left_out = len(instance.links) + instance.memberships.shape[1] - len(instance.groups) - kept
        for linked, grouped in zip(links, groups, strict=True):
            if linked or grouped:
                parents, children, gaps, following = np.array(linked, np.intp).reshape(-1, 4).T
                sizes = np.array([len(rivals) for _, rivals in grouped], np.intp)
                yield _Level(
                    parents,
                    children,
                    self._passage(gaps, following > 0),
                    self._passage(gaps, following == 0),
                    np.array([head for head, _ in grouped], np.intp),
                    np.array([i for _, rivals in grouped for i in rivals], np.intp),
                    np.repeat(np.arange(len(sizes)), sizes),
                    sizes.cumsum() - sizes,
                )

    def _passage(self, gap: Indices, follows: Flags) -> _Passage:
        """`follows` says for each link whether the far end is the follower."""
        choices, never = np.arange(self.never + 1), self.never
        later = np.maximum(never + 1 - choices - gap[:, None], 1)
        earlier = np.where(choices == never, never + 1, np.maximum(choices - gap[:, None] + 1, 0))
        return _Passage(np.where(follows[:, None], choices[::-1], choices), np.where(follows[:, None], later, earlier))

    def gather(self, net: Floats, combine: np.ufunc) -> list[tuple[Floats, Floats]]:
        """Add to each choice's `net`, in place, what the activities below it can then earn. Returns the messages.

        `combine` is `np.maximum` for the best total, or `np.logaddexp` for the logarithm of the sum of exponentials.
        """
        messages = []
        for level in reversed(self.levels):
            message = level.up.message(net[level.children], combine)
            np.add.at(
                net.reshape(-1),
                (level.parents[:, None] * net.shape[1] + np.arange(net.shape[1])).ravel(),
                message.ravel(),
            )
            bonus = np.zeros(0)
            if len(level.heads):
                out = net[level.rivals, -1]
                bonus = combine(0, combine.reduceat(combine.reduce(net[level.rivals, :-1], axis=1) - out, level.firsts))
                np.add.at(net, level.heads, np.add.reduceat(out, level.firsts)[:, None])
                np.add.at(net[:, -1], level.heads, bonus)
            messages.append((message, bonus))
        return messages[::-1]

    def scatter(self, net: Floats, messages: list[tuple[Floats, Floats]], combine: np.ufunc) -> None:
        """After `gather`, and with each root's row shifted as wished: let every row count its whole tree, in place."""
        for level, (message, bonus) in zip(self.levels, messages, strict=True):
            above = net[level.parents] - np.where(np.isfinite(message), message, 0)
            net[level.children] += level.down.message(above, combine)
            if len(level.heads):
                odds = net[level.rivals, :-1] - net[level.rivals, -1:]
                none = (net[level.heads, -1] - bonus)[level.group]
                others = _of_the_others(combine.reduce(odds, axis=1), bonus, level, combine)
                net[level.rivals, :-1] = odds + none[:, None]
                net[level.rivals, -1] = combine(
                    combine.reduce(net[level.heads, :-1], axis=1)[level.group], none + others
                )

    def decode(self, net: Floats) -> Indices:
        """After `gather` for the best total, choices that reach it."""
        start: Indices = net.argmax(axis=1)
        for level in self.levels:
            count = level.up.allowed[np.arange(len(level.parents)), start[level.parents]]
            start[level.children] = np.where(level.up.source < count[:, None], net[level.children], -np.inf).argmax(
                axis=1
            )
            if len(level.heads):
                winner = np.lexsort((net[level.rivals, -1] - net[level.rivals].max(axis=1), level.group))[level.firsts]
                losers = np.delete(level.rivals, winner[start[level.heads] == self.never])
                start[losers] = self.never
        return start


def _of_the_others(odds: Floats, bonus: Floats, level: _Level, combine: np.ufunc) -> Floats:
    """For each rival, its group's `bonus` as it would be without that rival."""
    best = np.lexsort((-odds, level.group))[level.firsts]
    rest = odds.copy()
    rest[best] = -np.inf
    others = bonus[level.group]
    if combine is np.logaddexp:
        others = others + np.log1p(-np.exp(rest - others))
    others[best] = combine(0, combine.reduceat(rest, level.firsts))
    return others
