"""Lagrangian relaxation of the totals: a price on each gives a bound, and says what every choice is worth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.rules.rows import Measure
from schedcli.solvers.common.arrays import Flags, Floats, Indices
from schedcli.solvers.general.forest import Forest, Messages
from schedcli.solvers.general.instance import WHOLE, Instance
from schedcli.solvers.general.newton import TUNING as NEWTON
from schedcli.solvers.general.newton import Balance, Smooth, balance
from schedcli.solvers.general.usage import Family

MOST_TOTALS = 1_000
MOST_CHOICES = 3_000_000
"""A larger problem is not priced."""

_FAINTEST = -40
"""The least logarithm of a chance, since `exp` is slow where it underflows."""


@dataclass(frozen=True)
class CoolingTuning:
    """These affect how good the prices are, never whether a bound holds. What they were set on is not recorded."""

    stages: int = 24
    first_steps: int = 25
    later_steps: int = 8
    """Of Newton's method, at one temperature."""
    stake_in_temperatures: float = 3
    """The first temperature is the root mean square of the activities' gains, divided by this."""
    stakes_in_prices: float = 4
    """At the first prices, doing everything would cost about all the gains divided by this."""
    plentiful: float = 20
    fast_fall: float = 4
    slow_fall: float = 2.5
    """What the temperature is divided by: fast while the entropy is above `plentiful` for each total."""
    entropy_a_temperature: float = 100
    """While there are very many good schedules, prices may be a temperature short for so much entropy."""
    sample: int = 4_000
    """The most activities that go into a covariance."""
    negligible: float = 1e-4
    """A choice with less chance than this is left out of it."""


TUNING = CoolingTuning()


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
        self.limit = instance.room.astype(float)
        if instance.has_shares:  # shares can use a limit's fraction of a unit
            self.limit += np.array([limit % 1 for limit in instance.limit], float)
        self.room = self.limit + 0.5
        """For smoothing alone, which needs a slack above 0 even where a total is met exactly. Bounds use `limit`."""
        self.dearest = float(np.abs(self._finite).max(axis=1).sum()) + 1
        self.work = 25 * (len(instance.families) + len(forest.levels)) + self.gains.size / 130
        sampled = min(len(everyone), TUNING.sample)
        self.covariance_work = 100 * len(instance.families) + sampled * (2 + len(self.room) / 10)
        self._averages = _averaging(instance)
        self._gathered: tuple[Floats, list[Messages], Floats] = self.gains, [], self.limit
        """What `free_energy` leaves for `mean`: the gathered weights, the messages, and each tree's total weight."""
        self._chance = self.gains
        """Of each choice of each activity, as `mean` leaves it."""

    def net(self, prices: Floats) -> Floats:
        """What each choice of each activity earns, less the price of what it uses."""
        net = self.gains.copy()
        for family in self.instance.families:
            members = slice(None) if len(family.members) == len(net) else family.members
            net[members] -= family.floats @ (family.float_pattern @ prices[family.rows])
        return net

    def solve(self, prices: Floats) -> Priced | None:
        """The best choices at these prices, and the bound that they give. None says that no choices keep the links."""
        forest = self.forest
        prices = np.where(self._averages, prices, 0.0)
        net = self.net(prices)
        earned = net.copy()
        messages = forest.gather(earned, np.maximum)
        best_of_tree = earned[forest.roots].max(axis=1)
        if not np.isfinite(best_of_tree).all():
            return None
        start = forest.decode(earned)
        # Each choice now gets the best that its whole tree can earn with it, less the best that the tree can earn.
        earned[forest.roots] -= best_of_tree[:, None]
        forest.scatter(earned, messages, np.maximum)
        bound = float(best_of_tree.sum() + prices @ self.limit) + self._rounding(prices)
        return Priced(prices, Fraction(bound), start, net, -earned, forest.tree)

    def _rounding(self, prices: Floats) -> float:
        """The most that floating point can take off a bound: a last bit of all that is summed, for each addition.

        No sum has more terms than a tree has members, or a choice has totals and periods. NumPy's `sum` adds in pairs,
        which the 64 covers.
        """
        additions = self.forest.largest + len(prices) + 2 * self.instance.never + 64
        size = self.dearest + 2 * float(prices @ self.instance.reach.astype(float))
        return additions * 2.0**-52 * size

    def untangle(self, priced: Priced) -> bool:
        """Settle links and groups that these choices break, by ruling out whichever side of each loses least.

        Only one is settled in each tree, since that changes the tree's losses. Returns whether there was any.
        From then on, `solve` gives good choices but no bound.
        """
        instance, start, never = self.instance, priced.start, self.instance.never
        settled_trees = set()
        group, member = instance.memberships
        for g in np.flatnonzero(np.bincount(group[start[member] < never]) > 1).tolist():
            rivals = [i for i in instance.groups[g] if start[i] < never]
            if priced.tree[rivals[0]] not in settled_trees:
                settled_trees.add(priced.tree[rivals[0]])
                cheapest_to_drop = min(rivals, key=lambda i: priced.loss[i, never])
                self.gains[cheapest_to_drop, :never] = -np.inf
        followers, needs, gaps = instance.links.T
        broken = (start[followers] < never) & (start[followers] < start[needs] + gaps)
        for follower, needed, gap in instance.links[broken].tolist():
            if priced.tree[follower] not in settled_trees:
                settled_trees.add(priced.tree[follower])
                self._separate(follower, needed, gap, priced.loss)
        return bool(settled_trees)

    def _separate(self, follower: int, needed: int, gap: int, loss: Floats) -> None:
        """Give the needed activity the deadline that loses least, and let its follower start only `gap` after that."""
        never = self.instance.never
        earliest = np.minimum(np.arange(never + 1) + gap, never)
        loss_by = np.minimum.accumulate(loss[needed])
        loss_from = np.minimum.accumulate(loss[follower, ::-1])[::-1]
        deadline = int((loss_by + loss_from[earliest]).argmin())
        self.gains[needed, deadline + 1 :] = -np.inf
        self.gains[follower, : earliest[deadline]] = -np.inf

    def cooling(self, clock: Clock) -> Iterator[Balance]:
        """Prices at ever lower temperatures, each found from the last."""
        prices, temperature = self._first_guess()
        entropy = float(len(self.instance.live))
        for stage in range(TUNING.stages):
            steps = TUNING.later_steps if stage else TUNING.first_steps
            enough = max(NEWTON.enough, entropy / TUNING.entropy_a_temperature)
            found = balance(self, prices, temperature, clock, steps, enough)
            yield found
            prices, entropy = found.prices, found.entropy
            temperature /= TUNING.fast_fall if entropy > TUNING.plentiful * len(prices) else TUNING.slow_fall

    def _first_guess(self) -> tuple[Floats, float]:
        """Prices that charge each family an equal part of the gains, and a temperature at which all is in doubt."""
        instance = self.instance
        stakes = np.abs(self._finite[instance.live]).max(axis=1)
        temperature = float(np.sqrt((stakes**2).mean())) / TUNING.stake_in_temperatures or 1.0
        charge = np.maximum(stakes.sum() / TUNING.stakes_in_prices / len(instance.families), temperature)
        prices = charge / instance.reach.astype(float)
        for family in instance.families:
            totals_a_payment = (family.pattern[:1] > 0).sum(axis=2).max(initial=0)
            prices[family.rows] /= max(1, totals_a_payment)
        return prices, temperature

    def free_energy(self, prices: Floats, temperature: float) -> float:
        below = self.net(prices)
        roots = self.forest.roots
        below /= temperature
        messages = self.forest.gather(below, np.logaddexp)
        top = below[roots]
        most = top.max(axis=1)
        total = most + np.log(np.exp(np.maximum(top - most[:, None], _FAINTEST)).sum(axis=1))
        self._gathered = below, messages, total
        return temperature * float(total.sum())

    def mean(self) -> Floats:
        below, messages, total = self._gathered
        below[self.forest.roots] -= total[:, None]
        self.forest.scatter(below, messages, np.logaddexp)
        self._chance = chance = np.exp(np.maximum(below, _FAINTEST, out=below), out=below)
        mean = np.zeros(len(self.room))
        for family in self.instance.families:
            mine = chance if len(family.members) == len(chance) else chance[family.members]
            mean[family.rows] = np.einsum("ds,dst->t", family.floats.T @ mine, family.float_pattern)
        return mean

    def gain(self) -> float:
        return float(np.vdot(self._chance, self._finite))

    def covariance(self) -> Floats:
        """As if the activities chose apart, and from an even sample of those in doubt.

        It is the second moment less the square of the mean, activity by activity.
        """
        doubtful = np.flatnonzero(self._chance.max(axis=1) < 1 - TUNING.negligible)
        stride = 1 + len(doubtful) // TUNING.sample
        activities = doubtful[::stride]
        chance = self._chance[activities]
        chance[chance <= TUNING.negligible] = 0
        chance /= chance.sum(axis=1, keepdims=True)
        means = self._mean_uses(activities, chance)
        covariance = -means.T @ means
        self._add_second_moment(covariance, activities, chance)
        return np.asarray(stride * covariance)

    def _mean_uses(self, activities: Indices, chance: Floats) -> Floats:
        """What each of these activities is expected to use of each total."""
        means = np.zeros((len(activities), len(self.room)))
        for family in self.instance.families:
            members, places = family.find(activities)
            amounts, their_chance = family.floats[places], chance[members]
            for step in np.flatnonzero(amounts.any(axis=0)).tolist():
                paying = np.flatnonzero(amounts[:, step])
                falls_in = their_chance[paying] @ family.float_pattern[step]
                means[members[paying, None], family.rows] += amounts[paying, step, None] * falls_in
        return means

    def _add_second_moment(self, moment: Floats, activities: Indices, chance: Floats) -> None:
        """Add chance x uses x uses for every choice.

        A choice's uses are its few factors times its start's `_basis`. So the products are summed over the factors,
        start by start, and only those sums are spread over the many totals.
        """
        start, which = np.nonzero(chance.T)
        factors = self._factors(activities[which], start) * np.sqrt(chance[which, start])[:, None]
        edges = np.searchsorted(start, np.arange(len(self._basis) + 1)).tolist()
        for basis, (begin, end) in zip(self._basis, pairwise(edges), strict=True):
            if end > begin:
                rows = np.flatnonzero(basis.any(axis=0))
                products = factors[begin:end].T @ factors[begin:end]
                moment[np.ix_(rows, rows)] += basis[:, rows].T @ products @ basis[:, rows]

    def _factors(self, activities: Indices, starts: Indices) -> Floats:
        """For each of these choices, family after family: its amounts or its uses, whichever are fewer."""
        factors = np.zeros((len(starts), self._basis.shape[1]))
        column = 0
        for family in self.instance.families:
            members, places = family.find(activities)
            if _has_few_amounts(family):
                block = family.floats[places]
            else:
                block = family.uses(places, starts[members], exact=False)
            factors[members, column : column + block.shape[1]] = block
            column += block.shape[1]
        return factors

    @cached_property
    def _basis(self) -> Floats:
        """For each start, what turns a choice's `_factors` into its use of each total."""
        blocks = []
        for family in self.instance.families:
            uses = family.float_pattern.transpose(1, 0, 2) if _has_few_amounts(family) else np.eye(len(family.rows))
            block = np.zeros((self.instance.never + 1, uses.shape[-2], len(self.room)))
            block[:, :, family.rows] = uses
            blocks.append(block)
        return np.concatenate(blocks, axis=1)


def _has_few_amounts(family: Family) -> bool:
    """Whether a member has no more amounts than the family has totals."""
    return len(family.pattern) <= len(family.rows)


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
            units=[instance.units[row] for row in rows],
            funding=None,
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
