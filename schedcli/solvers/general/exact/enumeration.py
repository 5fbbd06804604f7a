"""A proof by trying every combination of whole activities' choices that no bound rules out.

Many states go down the tree together, each with its exact room. Any prices of zero or more bound a state: what it
has gained, the price of its room, and what each later decision can earn net of them. HiGHS suggests good prices for
a few states of each batch, and they are then tried on all. Its errors can only make a bound weak, never false.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schedcli.model.clock import Clock
from schedcli.model.numbers import TOLERANCE
from schedcli.solvers.common.arrays import Floats, Indices
from schedcli.solvers.common.highs import Programme
from schedcli.solvers.general.exact.boundaries import Boundaries
from schedcli.solvers.general.heuristics.decisions import DecisionOptions, Decisions, decide
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Schedule
from schedcli.solvers.general.lagrangian import Priced


@dataclass(frozen=True)
class EnumerationTuning:
    """A cut is one set of prices. These figures affect speed alone; what they were set on is not recorded."""

    most_decisions: int = 150
    most_options: int = 2_000
    """Of one decision. A larger problem is not tried."""
    batch: int = 20_000
    """How many states go down the tree together."""
    pool: int = 64
    """How many cuts are kept for each depth."""
    small_pool: int = 8
    """A depth with fewer cuts than this borrows from the depth above."""
    early_cuts: int = 6
    """So many of the best are tried on children before those are built."""
    memory: float = 0.7
    """What is left, after each batch, of a cut's credit for the states that it has ruled out."""
    rounds: int = 6
    sample: int = 3
    """A batch has at most so many rounds of cuts. For each new round, this many of its states get their own."""
    least_hits: int = 90
    least_hit_rate: float = 0.1
    """The rounds end once new cuts rule out fewer states than that, or than this part of those tried."""
    few_states: int = 40
    few_decisions: int = 2
    """With fewer states than that, or fewer decisions to come than this, going on is cheaper than new cuts."""
    overfill_price: float = 1e3
    """In the scaled programme that suggests cuts, the price of passing a total."""


TUNING = EnumerationTuning()


class _Spent(Exception):
    """The allowance of work has run out."""


def enumerate_above(best: Incumbent, priced: Priced, floor: float, allowance: float) -> float | None:
    """Find any schedule worth more than `floor` and the best so far, and record the bound that this proves.

    Returns the work that it took, in about microseconds, or None if that would be more than `allowance`.
    """
    decisions = _open_decisions(best, priced, floor)
    if decisions is None:
        return None
    tree = _EnumerationTree(best, decisions, priced, floor, allowance)
    room = decisions.options.left + best.instance.blur[decisions.rows]  # rounding must not rule out what just fits
    try:
        tree.visit(0, room[None, :], np.full(1, decisions.value))
    except _Spent:
        return None
    finally:
        best.clock.spend(tree.work - tree.counted)
    best.tighten(Fraction(tree.wanted))
    return tree.work


def _open_decisions(best: Incumbent, priced: Priced, floor: float) -> Decisions | None:
    """Every combination that a schedule worth more than `floor` could make; None if they are too many to list.

    A choice whose reduced cost takes the Lagrangian bound below the floor is in no such schedule.
    """
    base = best.schedule or Schedule(priced.start)
    is_open = priced.loss <= float(priced.bound) - floor + 1e-12 * abs(floor)
    is_open[np.arange(len(is_open)), base.start] = True
    offered = {i: np.flatnonzero(is_open[i]).tolist() for i in np.flatnonzero(is_open.sum(axis=1) > 1).tolist()}
    if len(offered) > 2 * TUNING.most_decisions:
        return None
    decisions = decide(best.instance, base, offered, priced.net, len(offered), TUNING.most_options)
    if decisions is None or not decisions.whole or len(decisions.options.firsts) > TUNING.most_decisions:
        return None
    return decisions


class _PriceFinder:
    """The linear relaxation of some of the decisions: a row for each total, and then one for each decision."""

    def __init__(self, options: DecisionOptions, clock: Clock) -> None:
        totals = len(options.left)
        self.decisions = len(options.firsts)
        self.use_scale = np.maximum(options.uses.max(axis=0), 1)
        self.gain_scale = max(1.0, float(np.abs(options.gains).max()))
        self.work = 400 + options.uses.size / 10
        """Of one solve."""
        rows = totals + self.decisions
        self.programme = Programme(np.zeros(rows), np.zeros(rows), clock, presolve="off")
        places = np.column_stack((np.tile(np.arange(totals), (len(options.owner), 1)), totals + options.owner))
        entries = np.column_stack((options.uses / self.use_scale, np.ones(len(places))))
        self.programme.add_columns(-options.gains / self.gain_scale, places, entries)
        # Any total may be passed at a high price, so that there is always a solution.
        overfill = np.full(totals, TUNING.overfill_price)
        self.programme.add_columns(overfill, np.arange(totals)[:, None], -np.ones((totals, 1)))

    def prices(self, undecided: Indices, room: Floats) -> Floats:
        """The duals, none negative, when these decisions share this room; zeros if HiGHS fails."""
        taken = np.zeros(self.decisions)
        taken[undecided] = 1
        self.programme.limit(np.append(np.full(len(room), -np.inf), taken), np.append(room / self.use_scale, taken))
        if (solution := self.programme.solve()) is None:
            return np.zeros(len(room))
        return np.asarray(np.maximum(-solution.duals[: len(room)], 0) * self.gain_scale / self.use_scale)


class _EnumerationTree:
    """Depth d takes decision `order[d]`. A batch of states is two arrays: their room, and what they have gained."""

    def __init__(self, best: Incumbent, decisions: Decisions, priced: Priced, floor: float, allowance: float) -> None:
        self.best, self.decisions, self.floor, self.allowance = best, decisions, floor, allowance
        self.options = options = decisions.options
        prices = priced.prices[decisions.rows]
        gap = max(float(priced.bound) - floor, 1e-9)
        moving = np.unique(decisions.choices[:, 1])
        self.stake = abs(decisions.value) + best.instance.gain.stake(moving)
        """What rounding is a part of. An option's gain may be far less, since its activities' effects can cancel."""
        self.margin = 2.0**-42 * float(self.stake + np.abs(options.gains).sum() + (options.uses @ prices).sum())
        """For the rounding in the boundaries' bounds and in a state's gain. A cut carries its own."""
        self.order = self._ordered(prices, gap)
        self.pools = [(self._cuts(prices[None, :]), np.ones(1))] * len(self.order)
        """For each depth, its cuts and how many states each has lately ruled out."""
        self.path: list[tuple[Indices, Indices]] = []
        """For each depth so far, the batch's options and their parents."""
        self.boundaries = [Boundaries(decisions, self.order, rows, prices, priced.net, gap) for rows in self._budgets()]
        self.finder = _PriceFinder(options, best.clock)
        self.work: float = sum(each.work for each in self.boundaries)
        self.counted = 0.0
        """How much of the work is on the clock."""

    def _ordered(self, prices: Floats, gap: float) -> Indices:
        """Large decisions first, and those whose second best option loses much, as they add few states."""
        options = self.options
        net = options.gains - options.uses @ prices
        second_best = np.lexsort((-net, options.owner))[np.minimum(options.firsts + 1, options.ends - 1)]
        regret = np.minimum((np.maximum.reduceat(net, options.firsts) - net[second_best]) / gap, 2)
        weights = prices + 0.1 * prices.sum() / max(1, len(prices))  # a total with no price still has a size
        size = np.maximum.reduceat(options.uses @ weights, options.firsts)
        return np.argsort(-size * np.exp(3 * regret), kind="stable")

    def _budgets(self) -> Iterator[Indices]:
        """Each family that has a total for each single period, all of them in play, as places among the rows."""
        instance, rows = self.best.instance, self.decisions.rows
        for family in instance.families:
            spans = [list(instance.totals[row].periods) for row in family.rows.tolist()]
            every = len(family.members) == len(instance.kind) and spans == [[k] for k in range(instance.never)]
            if every and instance.never > 1 and np.isin(family.rows, rows).all() and not instance.blur.any():
                yield np.searchsorted(rows, family.rows)

    @property
    def wanted(self) -> float:
        """A state is of use only if its bound is more than this.

        Values are multiples of `step`, so a better schedule is a whole step better. Where that is too fine for floating
        point, it must be better by a part of the tolerance.
        """
        if self.best.value is None:
            return self.floor
        value = float(self.best.value)
        step = self.best.instance.step
        least_gain = 0.9 * step if step > abs(value) * 2.0**-36 else float(TOLERANCE) / 4 * abs(value)
        return max(self.floor, value + least_gain)

    def _cuts(self, prices: Floats) -> Floats:
        """For each row of prices: those prices, then for each depth what the decisions after it can earn net of them.

        A state's bound is its gain, plus the price of its room, plus that figure, which is raised to cover rounding.
        """
        options = self.options
        charges = options.uses @ prices.T
        best_net = np.maximum.reduceat(options.gains[:, None] - charges, options.firsts)[self.order]
        after = best_net[::-1].cumsum(axis=0)[::-1] - best_net
        size = self.stake + np.maximum.reduceat(charges, options.firsts).sum(axis=0) + prices @ np.abs(options.left)
        additions = 2 * TUNING.most_decisions + prices.shape[1] + 16
        return np.hstack((prices, (after + size * additions * 2.0**-52).T))

    def visit(self, depth: int, room: Floats, gained: Floats) -> None:
        """Search all that lies below a batch of states, depth first."""
        if depth == len(self.order):
            self._offer(gained)
            return
        mine = self.options.of(self.order[depth])
        parents_at_once = max(1, 3 * TUNING.batch // len(mine))
        for begin in range(0, len(room), parents_at_once):
            self.best.clock.spend(self.work - self.counted)
            self.counted = self.work
            self.best.clock.check()
            parents = slice(begin, begin + parents_at_once)
            option, parent = self._children(depth, mine, room[parents], gained[parents])
            parent = begin + parent
            child_room = room[parent] - self.options.uses[option]
            child_gained = gained[parent] + self.options.gains[option]
            kept = self._promising(depth, child_room, child_gained)
            for first in range(0, len(kept), TUNING.batch):
                batch = kept[first : first + TUNING.batch]
                self.path[depth:] = [(option[batch], parent[batch])]
                self.visit(depth + 1, child_room[batch], child_gained[batch])

    def _children(self, depth: int, mine: Indices, room: Floats, gained: Floats) -> tuple[Indices, Indices]:
        """Each option and parent that keep the totals and pass the few best cuts, parent by parent.

        A child's bound is a term for its parent plus a term for its option, so it is tested without being built.
        """
        uses, gains = self.options.uses[mine], self.options.gains[mine]
        totals = room.shape[1]
        cuts = self.pools[depth][0][: TUNING.early_cuts]
        alive = np.ones((len(mine), len(room)), bool)
        for cut, of_parent in zip(cuts, cuts[:, :totals] @ room.T + gained, strict=True):
            needed_of_parent = self.wanted - cut[totals + depth] - gains + uses @ cut[:totals]
            alive &= of_parent > needed_of_parent[:, None]
        for row in np.flatnonzero(uses.max(axis=0) > room.min(axis=0)).tolist():
            alive &= room[:, row] >= uses[:, row, None]
        parent, option = np.nonzero(alive.T)
        self.work += 300 + alive.size / 20 + len(option) * (0.2 + totals / 50)
        if self.work > self.allowance:
            raise _Spent
        return mine[option], parent

    def _promising(self, depth: int, room: Floats, gained: Floats) -> Indices:
        """The states that no bound rules out."""
        kept = np.arange(len(gained))
        for boundaries in self.boundaries:
            if depth in boundaries.tables:
                kept = kept[gained[kept] + boundaries.bound(depth, room[kept]) > self.wanted - self.margin]
        return self._passing_cuts(depth, room, gained, kept)

    def _passing_cuts(self, depth: int, room: Floats, gained: Floats, kept: Indices) -> Indices:
        """Those of `kept` that pass the pool, and new cuts for as long as they rule out many. The best cuts stay."""
        totals = room.shape[1]
        pool, hits = self.pools[depth]
        if depth and len(pool) < TUNING.small_pool:
            pool = np.vstack((pool, self.pools[depth - 1][0][: TUNING.pool // 2]))
        hits = np.pad(TUNING.memory * hits, (0, len(pool) - len(hits)))
        near_the_end = len(self.order) - depth - 1 < TUNING.few_decisions
        cuts = pool
        for turn in range(1, TUNING.rounds + 1):
            bounds = room[kept] @ cuts[:, :totals].T + cuts[:, totals + depth]
            tightest = bounds.argmin(axis=1)
            passes = gained[kept] + bounds[np.arange(len(kept)), tightest] > self.wanted
            hits[-len(cuts) :] += np.bincount(tightest[~passes], minlength=len(cuts))
            stalled = turn > 1 and (~passes).sum() < max(TUNING.least_hits, TUNING.least_hit_rate * len(kept))
            kept = kept[passes]
            if stalled or near_the_end or turn == TUNING.rounds or len(kept) < TUNING.few_states:
                break
            sample = kept[:: math.ceil(len(kept) / TUNING.sample)]
            cuts = self._cuts(np.array([self._prices(depth, each) for each in room[sample]]))
            pool = np.vstack((pool, cuts))
            hits = np.append(hits, np.zeros(len(cuts)))
        useful = np.argsort(-hits, kind="stable")[: TUNING.pool]
        self.pools[depth] = pool[useful], hits[useful]
        return kept

    def _prices(self, depth: int, room: Floats) -> Floats:
        """Good prices for one state's room."""
        prices = self.finder.prices(self.order[depth + 1 :], room)
        self.work += self.finder.work
        self.counted += self.finder.work  # the programme has counted its own
        return prices

    def _offer(self, gained: Floats) -> None:
        """Every state that may be wanted is tried exactly, since its room may be a little too large."""
        for state in np.argsort(-gained, kind="stable").tolist():
            if gained[state] <= self.wanted - self.margin:
                break
            if (work := self.work + 300) > self.allowance:
                raise _Spent
            self.work = work
            chosen = []
            for option, parent in reversed(self.path):
                chosen.append(option[state])
                state = parent[state]
            self.best.offer(self.decisions.schedule(np.array(chosen, np.intp)))
