"""Some of the activities as independent decisions, while the rest stay as they are.

A few activities that are tied by links or groups make one decision, whose options are their valid combinations.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Floats, Indices, starts_of_runs
from schedcli.solvers.general.instance import Instance, Schedule
from schedcli.solvers.general.newton import Smooth

Open = dict[int, list[int]]
"""The choices that are open to each activity that may move."""


class DecisionOptions(Smooth):
    """The options of independent decisions, each decision's together. `owner` counts the decisions from 0."""

    def __init__(self, owner: Indices, gains: Floats, uses: Floats, left: Floats) -> None:
        self.owner, self.gains, self.uses, self.left = owner, gains, uses, left
        self.firsts = np.flatnonzero(starts_of_runs(owner))
        self.room, self.chance, self.dearest = left + 0.5, gains, float(np.abs(gains).sum()) + 1
        self.work, self.covariance_work = 25 + len(gains) / 60 + uses.size / 3_000, 40 + uses.size / 200

    def some(self, which: Indices, left: Floats) -> "DecisionOptions":
        owner = starts_of_runs(self.owner[which]).cumsum() - 1
        return DecisionOptions(owner, self.gains[which], self.uses[which], left)

    def free_energy(self, prices: Floats, temperature: float) -> float:
        net = (self.gains - self.uses @ prices) / temperature
        most = np.maximum.reduceat(net, self.firsts)
        weight = np.exp(np.maximum(net - most[self.owner], -60))
        total = np.add.reduceat(weight, self.firsts)
        self.chance = weight / total[self.owner]
        return temperature * float((most + np.log(total)).sum())

    def mean(self) -> Floats:
        return self.chance @ self.uses

    def gain(self) -> float:
        return float(self.chance @ self.gains)

    def covariance(self) -> Floats:
        likely = np.flatnonzero((self.chance > 1e-5) & (self.chance < 1 - 1e-6))
        uses, chance, firsts = (
            self.uses[likely],
            self.chance[likely],
            np.flatnonzero(starts_of_runs(self.owner[likely])),
        )
        if not len(likely):
            return np.zeros((len(self.room), len(self.room)))
        weighted = uses * chance[:, None]
        mean = np.add.reduceat(weighted, firsts) / np.sqrt(np.add.reduceat(chance, firsts))[:, None]
        return np.asarray(weighted.T @ uses - mean.T @ mean)


class Decisions(NamedTuple):
    base: Schedule
    value: float
    """Of the activities that stay as they are."""
    options: DecisionOptions
    """Over the totals that they could overfill. In each, a decision's least use is taken out of the room beforehand."""
    rows: Indices
    """Those totals."""
    choices: Indices
    """Rows of (option, activity, start)."""
    whole: bool
    """Whether every valid combination of the open choices is among the options."""

    def schedule(self, options: Indices) -> Schedule:
        _, activity, start = self.choices[np.isin(self.choices[:, 0], options)].T
        starts = self.base.start.copy()
        starts[activity] = start
        return Schedule(starts, self.base.shared)


def decide(
    instance: Instance, base: Schedule, offered: Open, net: Floats, members: int, options: int
) -> Decisions | None:
    """Decisions of at most so many members and options. Activities that come later in `offered` give way.

    Combinations are ranked by `net`. None says that no combination keeps the links and the totals.
    """
    rows: list[tuple[int, int, int]] = []
    owner: list[int] = []
    ready, whole = instance.ready(base), True
    clusters = list(_clusters(instance, offered, members))
    moving = {i for cluster in clusters for i in cluster}
    for d, cluster in enumerate(clusters):
        if any(cluster[0] in tied for tied in (instance.needs, instance.followers, instance.groups_of)):
            made, every = _combinations(instance, cluster, offered, base, ready, moving, net, options)
            combinations, whole = made.tolist(), whole and every
        else:
            combinations = [[start] for start in offered[cluster[0]]]
        if not combinations:
            return None
        for combination in combinations:
            rows += [(len(owner), i, start) for i, start in zip(cluster, combination, strict=True)]
            owner.append(d)
    if not rows:
        return None
    choices, owners = np.array(rows, np.intp), np.array(owner, np.intp)
    option, activity, start = choices.T
    firsts = np.flatnonzero(starts_of_runs(option))
    distinct, which = np.unique(activity * (instance.never + 1) + start, return_inverse=True)
    activities, starts = np.divmod(distinct, instance.never + 1)
    uses = np.add.reduceat(instance.uses(activities, starts, exact=False)[which], firsts)
    gains = np.add.reduceat(instance.gains(activities)[np.arange(len(starts)), starts][which], firsts)
    if not np.isfinite(gains).all():  # the base leaves out required work
        return None
    moved = np.array(sorted(moving), np.intp)
    rest = base.changed({i: {} for i in moving}, instance.never)
    usage = np.array(instance.usage(rest), object) - instance.uses(moved, rest.start[moved]).sum(axis=0)
    left = np.minimum((np.array(instance.limit, object) - usage) // 1, instance.reach).astype(float)
    heads = np.flatnonzero(starts_of_runs(owners))
    least = np.minimum.reduceat(uses, heads)
    uses, left = uses - least[owners], left - least.sum(axis=0)
    if (left < -instance.blur).any():
        return None
    tight = np.flatnonzero(np.maximum.reduceat(uses, heads).sum(axis=0) > left - instance.blur)
    whole = whole and len(moving) == len(offered)
    return Decisions(
        base,
        float(instance.value(rest)),
        DecisionOptions(owners, gains, uses[:, tight], left[tight]),
        tight,
        choices,
        whole,
    )


def _clusters(instance: Instance, offered: Open, members: int) -> Iterator[list[int]]:
    """Activities are tied only where some of their open choices clash."""
    cluster: dict[int, list[int]] = {}
    never = instance.never
    for i, mine in offered.items():
        joined = {}
        for other, gap, follows in instance.ties(i):
            if other in cluster:
                needed, follower = (mine, offered[other]) if follows else (offered[other], mine)
                if min(follower) < never and (
                    min(needed) < never if gap is None else min(follower) < max(needed) + gap
                ):
                    joined[id(cluster[other])] = cluster[other]
        merged = [j for each in joined.values() for j in each]
        if len(merged) < members:
            merged.append(i)
            cluster.update(dict.fromkeys(merged, merged))
    yield from {id(each): each for each in cluster.values()}.values()


def _combinations(
    instance: Instance,
    cluster: list[int],
    offered: Open,
    base: Schedule,
    ready: Indices,
    moving: set[int],
    net: Floats,
    most: int,
) -> tuple[Indices, bool]:
    """The best valid combinations, a row each, and whether they are all. The present one is kept, if it is valid."""
    never, every = instance.never, True
    made, total = np.zeros((1, 0), np.intp), np.zeros(1)
    for place, i in enumerate(cluster):
        choices = np.array(offered[i], np.intp)
        valid = np.repeat(np.isfinite(net[i, choices])[None, :], len(made), axis=0)
        for other, gap, follows in instance.ties(i):
            if other not in moving:
                theirs = (base.start if follows or gap is None else ready)[other]
                if theirs < never or not (follows or gap is None):
                    valid &= instance.agree(choices, theirs, gap, follows)
            elif other in cluster[:place]:
                valid &= instance.agree(choices, made[:, cluster.index(other), None], gap, follows)
        parent, choice = np.nonzero(valid)
        made, total = np.column_stack((made[parent], choices[choice])), total[parent] + net[i, choices[choice]]
        if len(made) > (room := most if i == cluster[-1] else 4 * most) and place:
            present = (made == base.start[cluster[: place + 1]]).all(axis=1)
            best = np.argsort(np.where(present, -np.inf, -total), kind="stable")[:room]
            made, total, every = made[best], total[best], False
    return made, every
