"""Some of the activities as independent decisions, while the rest stay as they are.

A few activities that are tied by links or groups make one decision, whose options are their valid combinations.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedcli.solvers.common.arrays import Flags, Floats, Indices, starts_of_runs
from schedcli.solvers.general.instance import Instance, Schedule
from schedcli.solvers.general.newton import Smooth

Open = dict[int, list[int]]
"""The choices that are open to each activity that may move."""


class DecisionOptions(Smooth):
    """The options of independent decisions, each decision's together. `owner` counts the decisions from 0."""

    def __init__(self, owner: Indices, gains: Floats, uses: Floats, left: Floats) -> None:
        self.owner, self.gains, self.uses, self.left = owner, gains, uses, left
        self.firsts = np.flatnonzero(starts_of_runs(owner))
        self.ends = np.append(self.firsts[1:], len(owner))
        """Where each decision's options begin and end."""
        self.room = left + 0.5
        self.chance = np.zeros(len(gains))
        """Of each option, at the prices last given to `free_energy`."""
        self.dearest = float(np.abs(gains).sum()) + 1
        self.work = 25 + len(gains) / 60 + uses.size / 3_000
        self.covariance_work = 40 + uses.size / 200

    def of(self, decision: int) -> Indices:
        return np.arange(self.firsts[decision], self.ends[decision])

    def some(self, which: Indices, left: Floats) -> "DecisionOptions":
        """These options alone, with their decisions counted afresh."""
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
        if not len(likely):
            return np.zeros((len(self.room), len(self.room)))
        uses, chance = self.uses[likely], self.chance[likely]
        firsts = np.flatnonzero(starts_of_runs(self.owner[likely]))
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
    clusters = list(_clusters(instance, offered, members))
    if not clusters:
        return None
    moving = {i for cluster in clusters for i in cluster}
    combiner = _Combiner(instance, base, offered, moving, net, options)
    rows: list[tuple[int, int, int]] = []
    owners: list[int] = []
    for decision, cluster in enumerate(clusters):
        if not (combinations := combiner.combinations(cluster)):
            return None
        for combination in combinations:
            rows += [(len(owners), i, start) for i, start in zip(cluster, combination, strict=True)]
            owners.append(decision)
    choices, owner = np.array(rows, np.intp), np.array(owners, np.intp)
    gains, uses = _gains_and_uses(instance, choices)
    if not np.isfinite(gains).all():  # the base leaves out required work
        return None

    rest = base.changed({i: {} for i in moving}, instance.never)
    firsts = np.flatnonzero(starts_of_runs(owner))
    least = np.minimum.reduceat(uses, firsts)
    uses = uses - least[owner]
    left = _room_beside(instance, rest, moving) - least.sum(axis=0)
    if (left < -instance.blur).any():
        return None
    tight = np.flatnonzero(np.maximum.reduceat(uses, firsts).sum(axis=0) > left - instance.blur)
    return Decisions(
        base=base,
        value=float(instance.value(rest)),
        options=DecisionOptions(owner, gains, uses[:, tight], left[tight]),
        rows=tight,
        choices=choices,
        whole=combiner.kept_all and len(moving) == len(offered),
    )


def _gains_and_uses(instance: Instance, choices: Indices) -> tuple[Floats, Floats]:
    """Of each option: the sums over its choices. A choice that is in many options is worked out once."""
    option, activity, start = choices.T
    firsts = np.flatnonzero(starts_of_runs(option))
    distinct, which = np.unique(activity * (instance.never + 1) + start, return_inverse=True)
    activities, starts = np.divmod(distinct, instance.never + 1)
    gains = instance.gains(activities)[np.arange(len(starts)), starts]
    uses = instance.uses(activities, starts, exact=False)
    return np.add.reduceat(gains[which], firsts), np.add.reduceat(uses[which], firsts)


def _room_beside(instance: Instance, rest: Schedule, moving: set[int]) -> Floats:
    """What the others leave of each total, in whole units. `rest` has the moving unfunded, which can itself count."""
    moved = np.array(sorted(moving), np.intp)
    usage = np.array(instance.usage(rest), object) - instance.uses(moved, rest.start[moved]).sum(axis=0)
    return np.asarray(np.minimum((np.array(instance.limit, object) - usage) // 1, instance.reach), float)


def _clusters(instance: Instance, offered: Open, members: int) -> Iterator[list[int]]:
    """Sets of activities whose open choices can clash. One that would make its set too large is in none."""
    cluster_of: dict[int, list[int]] = {}
    for i, mine in offered.items():
        joined = {
            id(cluster_of[other]): cluster_of[other]
            for other, gap, follows in instance.ties(i)
            if other in cluster_of and _can_clash(mine, offered[other], gap, follows, instance.never)
        }
        merged = [j for cluster in joined.values() for j in cluster]
        if len(merged) < members:
            merged.append(i)
            cluster_of.update(dict.fromkeys(merged, merged))
    yield from {id(cluster): cluster for cluster in cluster_of.values()}.values()


def _can_clash(mine: list[int], theirs: list[int], gap: int | None, follows: bool, never: int) -> bool:
    """Whether some of these starts break a tie, which is given as by `Instance.ties`."""
    if gap is None:
        return min(mine) < never and min(theirs) < never
    needed, follower = (mine, theirs) if follows else (theirs, mine)
    return min(follower) < min(never, max(needed) + gap)


class _Combiner:
    """Lists the combinations of a cluster's open choices that keep its ties, also to what stays as it is."""

    def __init__(
        self, instance: Instance, base: Schedule, offered: Open, moving: set[int], net: Floats, most: int
    ) -> None:
        self.instance, self.base, self.offered, self.moving = instance, base, offered, moving
        self.net, self.most = net, most
        self.ready = instance.ready(base)
        self.kept_all = True
        """Whether no valid combination has been dropped so far."""

    def combinations(self, cluster: list[int]) -> list[list[int]]:
        """The best by `net`, built member by member, each a start for every member. The present one stays, if valid."""
        instance = self.instance
        if not any(cluster[0] in tied for tied in (instance.needs, instance.followers, instance.groups_of)):
            return [[start] for start in self.offered[cluster[0]]]
        made, total = np.zeros((1, 0), np.intp), np.zeros(1)
        for place, i in enumerate(cluster):
            choices = np.array(self.offered[i], np.intp)
            parent, choice = np.nonzero(self._valid(i, choices, cluster[:place], made))
            made = np.column_stack((made[parent], choices[choice]))
            total = total[parent] + self.net[i, choices[choice]]
            most = self.most if i == cluster[-1] else 4 * self.most  # later members will rule many out
            if place > 0 and len(made) > most:
                present = (made == self.base.start[cluster[: place + 1]]).all(axis=1)
                best = np.argsort(np.where(present, -np.inf, -total), kind="stable")[:most]
                made, total = made[best], total[best]
                self.kept_all = False
        return list(made.tolist())

    def _valid(self, i: int, choices: Indices, earlier: list[int], made: Indices) -> Flags:
        """For each combination `made` of the `earlier` members, which of these choices activity i can add to it."""
        instance = self.instance
        valid = np.repeat(np.isfinite(self.net[i, choices])[None, :], len(made), axis=0)
        for other, gap, follows in instance.ties(i):
            if other in earlier:
                valid &= instance.agree(choices, made[:, earlier.index(other), None], gap, follows)
            elif other not in self.moving:
                is_needed = gap is not None and not follows
                if is_needed:
                    valid &= instance.agree(choices, self.ready[other], gap, follows)
                elif self.base.start[other] < instance.never:
                    valid &= instance.agree(choices, self.base.start[other], gap, follows)
        return valid
