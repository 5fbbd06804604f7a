"""Lagrangian relaxation of the totals: a price on each gives a bound, and says what every choice is worth."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.forest import Forest
from schedcli.solvers.general.instance import WHOLE, Instance
from schedcli.solvers.general.newton import Balance, Smooth, balance

MOST_TOTALS = 1_000
MOST_CHOICES = 3_000_000
SAMPLE = 4_000
"""The most activities that go into a covariance."""


class Priced(NamedTuple):
    """The relaxation solved at some prices."""

    prices: Floats
    bound: Fraction
    start: Indices
    """The best choices. They keep the forest's links, but may overfill totals."""
    net: Floats
    """What each choice of each activity earns, less the price of what it uses."""
    loss: Floats
    """No schedule of whole activities that makes a choice is worth more than `bound` less this: its reduced cost."""
    tree: Indices
    """For each activity, the root of its tree in the forest."""


class Lagrangian(Smooth):
    """Every activity takes one choice, keeping the links of the forest, and pays for what it uses.

    With prices of zero or more, what they earn so plus the price of all the room is a bound. It covers shares too,
    since a schedule with shares is an average of whole ones that keep the links, and spending averages with it.
    Counts need not, so the bound puts no price on a count that shares could make easier.
    """

    def __init__(self, instance: Instance, forest: Forest) -> None:
        self.instance, self.forest = instance, forest
        everyone = np.arange(len(instance.kind))
        self.gains = np.where(
            instance.fits(everyone) | (instance.kind != WHOLE)[:, None], instance.gains(everyone), -np.inf
        )
        self._finite = np.where(np.isfinite(self.gains), self.gains, 0)
        shares = instance.has_shares
        self.limit = instance.room.astype(float) + np.array([shares * (limit % 1) for limit in instance.limit], float)
        self.room = self.limit + 0.5
        self.dearest = float(np.abs(self._finite).max(axis=1).sum()) + 1
        self.work = 25 * (len(instance.families) + len(forest.levels)) + self.gains.size / 130
        self.covariance_work = 100 * len(instance.families) + min(len(everyone), SAMPLE) * (2 + len(self.room) / 10)
        self._averages = _averaging(instance)
        self._state: tuple[Floats, list[tuple[Floats, Floats]], Floats] = self.gains, [], self.limit
        self._chance = self.gains

    def net(self, prices: Floats) -> Floats:
        net = self.gains.copy()
        for family in self.instance.families:
            members = slice(None) if len(family.members) == len(net) else family.members
            net[members] -= family.floats @ (family.pattern @ prices[family.rows])
        return net

    def solve(self, prices: Floats) -> Priced | None:
        """None says that no choices keep the links."""
        prices, forest, instance = prices * self._averages, self.forest, self.instance
        net = self.net(prices)
        below = net.copy()
        messages = forest.gather(below, np.maximum)
        start, best = forest.decode(below), below[forest.roots].max(axis=1)
        if not np.isfinite(best).all():
            return None
        below[forest.roots] -= best[:, None]
        forest.scatter(below, messages, np.maximum)
        # No sum here has more terms than a tree has members, or a choice has totals; `sum` adds in pairs.
        size = self.dearest + 2 * float(prices @ instance.reach.astype(float))
        rounding = (forest.largest + len(prices) + 2 * instance.never + 64) * 2.0**-52 * size
        return Priced(
            prices, Fraction(float(best.sum() + prices @ self.limit) + rounding), start, net, -below, forest.tree
        )

    def untangle(self, priced: Priced) -> bool:
        """Settle each link or group that these choices break, by ruling out whichever side of it loses least.

        Returns whether there was any. From then on, `solve` gives good choices but no bound.
        """
        instance, start, loss, never = self.instance, priced.start, priced.loss, self.instance.never
        follower, needed, gap = instance.links.T
        broken = instance.links[(start[follower] < never) & (start[follower] < start[needed] + gap)]
        group, member = instance.memberships
        crowded = np.flatnonzero(np.bincount(group[start[member] < never]) > 1)
        busy, choices = set(), np.arange(never + 1)
        for g in crowded.tolist():
            rivals = [i for i in instance.groups[g] if start[i] < never]
            if priced.tree[rivals[0]] not in busy:
                busy.add(priced.tree[rivals[0]])
                self.gains[min(rivals, key=lambda i: loss[i, -1]), :-1] = -np.inf
        for i, other, wait in broken.tolist():
            if priced.tree[i] not in busy:
                busy.add(priced.tree[i])
                since = np.minimum(choices + wait, never)
                by = int(
                    (np.minimum.accumulate(loss[other]) + np.minimum.accumulate(loss[i, ::-1])[::-1][since]).argmin()
                )
                self.gains[other, by + 1 :] = self.gains[i, : since[by]] = -np.inf
        return bool(busy)

    def cooling(self, clock: Clock) -> Iterator[Balance]:
        """Prices at ever lower temperatures."""
        instance = self.instance
        stakes = np.abs(self._finite[instance.live]).max(axis=1)
        temperature = float(np.sqrt((stakes**2).mean())) / 3 or 1.0
        prices = np.maximum(stakes.sum() / 4 / len(instance.families), temperature) / instance.reach.astype(float)
        for family in instance.families:
            prices[family.rows] /= max(1, (family.pattern[:1] > 0).sum(axis=2).max(initial=0))
        entropy = float(len(instance.live))
        for stage in range(24):
            found = balance(self, prices, temperature, clock, 8 if stage else 25, max(0.3, entropy / 100))
            yield found
            entropy = found.entropy
            prices, temperature = found.prices, temperature / (4 if entropy > 20 * len(prices) else 2.5)

    def free_energy(self, prices: Floats, temperature: float) -> float:
        below, roots = self.net(prices), self.forest.roots
        below /= temperature
        messages = self.forest.gather(below, np.logaddexp)
        top = below[roots]
        most = top.max(axis=1)
        total = most + np.log(np.exp(np.maximum(top - most[:, None], -40)).sum(axis=1))
        self._state = below, messages, total
        return temperature * float(total.sum())

    def mean(self) -> Floats:
        below, messages, total = self._state
        below[self.forest.roots] -= total[:, None]
        self.forest.scatter(below, messages, np.logaddexp)
        self._chance = chance = np.exp(np.maximum(below, -40, out=below), out=below)
        mean = np.zeros(len(self.room))
        for family in self.instance.families:
            mine = chance if len(family.members) == len(chance) else chance[family.members]
            mean[family.rows] = np.einsum("ds,dst->t", family.floats.T @ mine, family.pattern)
        return mean

    def gain(self) -> float:
        return float(np.vdot(self._chance, self._finite))

    def covariance(self) -> Floats:
        """As if the activities chose apart, and from an even sample of those in doubt.

        The second moment is summed start by start over the families' few amounts, not over their many totals.
        """
        doubtful = np.flatnonzero(self._chance.max(axis=1) < 1 - 1e-4)
        stride = 1 + len(doubtful) // SAMPLE
        activities, count = doubtful[::stride], len(self.room)
        chance = self._chance[activities] * (self._chance[activities] > 1e-4)
        chance /= chance.sum(axis=1, keepdims=True)
        start, at = np.nonzero(chance.T)
        mean, factors = np.zeros((len(activities), count)), np.zeros((len(at), self._basis.shape[1]))
        column = 0
        for family in self.instance.families:
            mine, places = family.find(activities)
            amounts, part = family.floats[places], chance[mine]
            for step in np.flatnonzero(amounts.any(axis=0)).tolist():
                some = np.flatnonzero(amounts[:, step])
                mean[mine[some, None], family.rows] += amounts[some, step, None] * (part[some] @ family.pattern[step])
            mine, places = family.find(activities[at])
            few = len(family.pattern) <= len(family.rows)
            block = family.floats[places] if few else family.uses(places, start[mine], exact=False)
            factors[mine, column : column + block.shape[1]] = block
            column += block.shape[1]
        factors *= np.sqrt(chance[at, start])[:, None]
        second, edges = -mean.T @ mean, np.searchsorted(start, np.arange(len(self._basis) + 1)).tolist()
        for basis, begin, end in zip(self._basis, edges, edges[1:], strict=False):
            if end > begin:
                rows = np.flatnonzero(basis.any(axis=0))
                second[np.ix_(rows, rows)] += (
                    basis[:, rows].T @ (factors[begin:end].T @ factors[begin:end]) @ basis[:, rows]
                )
        return np.asarray(stride * second)

    @cached_property
    def _basis(self) -> Floats:
        """For each start, what turns a choice's factors in `covariance` into its use of each total."""
        blocks = []
        for family in self.instance.families:
            few = len(family.pattern) <= len(family.rows)
            blocks.append(
                np.zeros((self.instance.never + 1, min(len(family.pattern), len(family.rows)), len(self.room)))
            )
            blocks[-1][:, :, family.rows] = family.pattern.transpose(1, 0, 2) if few else np.eye(len(family.rows))
        return np.concatenate(blocks, axis=1)


def priceable(instance: Instance) -> Instance | None:
    """The problem or, if it has too many totals to price, a relaxation with those on all activities; else None."""
    if instance.exact_finish.any():  # such an activity in shares is no average of its whole choices
        return None
    if len(instance.limit) > MOST_TOTALS:
        general = [family for family in instance.families if len(family.members) == len(instance.kind)]
        rows = [row for family in general for row in family.rows.tolist()]
        places = np.split(np.arange(len(rows)), np.cumsum([len(family.rows) for family in general]))
        instance = replace(
            instance,
            limit=[instance.limit[row] for row in rows],
            totals=[instance.totals[row] for row in rows],
            families=[replace(family, rows=mine) for family, mine in zip(general, places, strict=False)],
        )
    fits = 0 < len(instance.limit) <= MOST_TOTALS and len(instance.kind) * (instance.never + 1) <= MOST_CHOICES
    return instance if fits else None


def _averaging(instance: Instance) -> Flags:
    """For each total, whether a schedule with shares uses at least the average of what its whole parts would."""
    averages = np.ones(len(instance.limit), bool)
    for family in instance.families:
        shared = family.members[instance.kind[family.members] != WHOLE].tolist()
        if family.measure is Measure.FINISHING:
            averages[family.rows] = not shared
        elif family.measure is Measure.CHANGED:
            averages[family.rows] = all(list(family.baseline.get(i, {}).values()) in ([], [1]) for i in shared)
    return averages
