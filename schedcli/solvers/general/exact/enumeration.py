"""A proof by trying every combination of whole activities' choices that no bound rules out.

Many states go down the tree together, each with its exact room. Any prices of zero or more bound a state: what it
has gained, the price of its room, and what each later decision can earn net of them. HiGHS suggests good prices for
a few states of each batch, and they are then tried on all. Its errors can only make a bound weak, never false.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from schedcli.model.numbers import TOLERANCE
from schedcli.solvers.common.arrays import Floats, Indices
from schedcli.solvers.common.highs import Programme
from schedcli.solvers.general.exact.boundaries import Boundaries
from schedcli.solvers.general.heuristics.decisions import Decisions, decide
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import Schedule
from schedcli.solvers.general.lagrangian import Priced

BATCH = 20_000
POOL = 64
"""How many sets of prices are kept for each depth."""
SAMPLE = 3
"""How many states of a batch get prices of their own at a time."""
MOST_DECISIONS, MOST_OPTIONS = 150, 2_000


class _Spent(Exception):
    """The allowance of work has run out."""


def enumerate_above(best: Incumbent, priced: Priced, floor: float, allowance: float) -> float | None:
    """Find any schedule worth more than `floor` and the best so far, and record the bound that this proves.

    Returns the work that it took, in about microseconds, or None if that would be more than `allowance`.
    """
    instance, base, gap = best.instance, best.schedule or Schedule(priced.start), float(priced.bound) - floor
    worth = priced.loss <= gap + 1e-12 * abs(floor)
    worth[np.arange(len(worth)), base.start] = True
    offered = {i: np.flatnonzero(worth[i]).tolist() for i in np.flatnonzero(worth.sum(axis=1) > 1).tolist()}
    if len(offered) > 2 * MOST_DECISIONS:
        return None
    decisions = decide(instance, base, offered, priced.net, len(offered), MOST_OPTIONS)
    if decisions is None or not decisions.whole or len(decisions.options.firsts) > MOST_DECISIONS:
        return None
    tree = _EnumerationTree(best, decisions, priced, floor, allowance)
    try:
        tree.visit(0, decisions.options.left[None, :] + instance.blur[decisions.rows], np.full(1, decisions.value))
    except _Spent:
        return None
    finally:
        best.clock.spend(tree.work - tree.counted)
    best.tighten(Fraction(tree.wanted))
    return tree.work


class _EnumerationTree:
    def __init__(self, best: Incumbent, decisions: Decisions, priced: Priced, floor: float, allowance: float) -> None:
        self.best, self.decisions, self.floor, self.allowance, self.work = best, decisions, floor, allowance, 0.0
        self.counted = 0.0
        """How much of the work is on the clock."""
        self.options = options = decisions.options
        self.ends = np.append(options.firsts[1:], len(options.owner))
        prices, gap = priced.prices[decisions.rows], max(float(priced.bound) - floor, 1e-9)
        moving = np.unique(decisions.choices[:, 1])
        self.stake = abs(decisions.value) + best.instance.gain.stake(moving)
        """What rounding is a part of. An option's gain may be far less, since its activities' effects can cancel."""
        self.order = self._ordered(prices, gap)
        self.pools = [(self._cuts(prices[None, :]), np.ones(1))] * len(self.order)
        """For each depth, its cuts and how many states each has lately ruled out."""
        self.path: list[tuple[Indices, Indices]] = []
        """For each depth so far, the batch's options and their parents."""
        self.boundaries = [Boundaries(decisions, self.order, rows, prices, priced.net, gap) for rows in self._budgets()]
        self.work += sum(each.work for each in self.boundaries)
        self.margin = 2.0**-42 * float(self.stake + np.abs(options.gains).sum() + (options.uses @ prices).sum())

        count, rows = len(options.firsts), len(prices)
        self.scale, self.gain = np.maximum(options.uses.max(axis=0), 1), max(1.0, float(np.abs(options.gains).max()))
        self.programme = Programme(np.zeros(rows + count), np.zeros(rows + count), best.clock, presolve="off")
        places = np.column_stack((np.tile(np.arange(rows), (len(options.owner), 1)), rows + options.owner))
        entries = np.column_stack((options.uses / self.scale, np.ones(len(places))))
        self.programme.add_columns(-options.gains / self.gain, places, entries)
        self.programme.add_columns(
            np.full(rows, 1e3), np.arange(rows)[:, None], -np.ones((rows, 1))
        )  # never infeasible

    def _ordered(self, prices: Floats, gap: float) -> Indices:
        """Large decisions first, and those whose second best option loses much, as they add few states."""
        options = self.options
        net = options.gains - options.uses @ prices
        second = np.lexsort((-net, options.owner))[np.minimum(options.firsts + 1, self.ends - 1)]
        size = np.maximum.reduceat(options.uses @ (prices + 0.1 * prices.sum() / max(1, len(prices))), options.firsts)
        loss = np.minimum((np.maximum.reduceat(net, options.firsts) - net[second]) / gap, 2)
        return np.argsort(-size * np.exp(3 * loss), kind="stable")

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
        """A state is of use only if its bound is more than this."""
        if self.best.value is None:
            return self.floor
        value, step = float(self.best.value), self.best.instance.step
        return max(
            self.floor, value + (0.9 * step if step > abs(value) * 2.0**-36 else float(TOLERANCE) / 4 * abs(value))
        )

    def _cuts(self, prices: Floats) -> Floats:
        """For each row of prices: those prices, then for each depth what the decisions after it can earn."""
        options = self.options
        charges = options.uses @ prices.T
        most = np.maximum.reduceat(options.gains[:, None] - charges, options.firsts)[self.order]
        size = self.stake + np.maximum.reduceat(charges, options.firsts).sum(axis=0) + prices @ np.abs(options.left)
        rounding = size * (2 * MOST_DECISIONS + prices.shape[1] + 16)
        return np.hstack((prices, (most[::-1].cumsum(axis=0)[::-1] - most + rounding * 2.0**-52).T))

    def visit(self, depth: int, room: Floats, gained: Floats) -> None:
        if depth == len(self.order):
            self._offer(gained)
            return
        mine = np.arange(self.options.firsts[self.order[depth]], self.ends[self.order[depth]])
        step = max(1, 3 * BATCH // len(mine))
        for begin in range(0, len(room), step):
            self.best.clock.spend(self.work - self.counted)
            self.counted = self.work
            self.best.clock.check()
            option, parent = self._children(depth, mine, room[begin : begin + step], gained[begin : begin + step])
            left, total = (
                room[begin + parent] - self.options.uses[option],
                gained[begin + parent] + self.options.gains[option],
            )
            kept = self._promising(depth, left, total)
            for part in range(0, len(kept), BATCH):
                some = kept[part : part + BATCH]
                self.path[depth:] = [(option[some], begin + parent[some])]
                self.visit(depth + 1, left[some], total[some])

    def _children(self, depth: int, mine: Indices, room: Floats, gained: Floats) -> tuple[Indices, Indices]:
        """Each option and parent that keep the totals and pass the few best cuts, parent by parent."""
        uses, gains, rows = self.options.uses[mine], self.options.gains[mine], room.shape[1]
        cuts, alive = self.pools[depth][0][:6], np.ones((len(mine), len(room)), bool)
        for cut, line in zip(cuts, cuts[:, :rows] @ room.T + gained, strict=True):
            alive &= line > (self.wanted - cut[rows + depth] - gains + uses @ cut[:rows])[:, None]
        for row in np.flatnonzero(uses.max(axis=0) > room.min(axis=0)).tolist():
            alive &= room[:, row] >= uses[:, row, None]
        parent, option = np.nonzero(alive.T)
        self.work += 300 + alive.size / 20 + len(option) * (0.2 + rows / 50)
        if self.work > self.allowance:
            raise _Spent
        return mine[option], parent

    def _promising(self, depth: int, room: Floats, gained: Floats) -> Indices:
        """The states that no bound rules out. New cuts are sought for as long as they rule out many."""
        kept, rows, wanted = np.arange(len(gained)), room.shape[1], self.wanted
        for boundaries in self.boundaries:
            if depth in boundaries.tables:
                kept = kept[gained[kept] + boundaries.bound(depth, room[kept]) > wanted - self.margin]
        pool, hits = self.pools[depth]
        if depth and len(pool) < 8:
            pool = np.vstack((pool, self.pools[depth - 1][0][: POOL // 2]))
        cuts, hits = pool, np.pad(0.7 * hits, (0, len(pool) - len(hits)))
        for attempt in range(6):
            bounds = room[kept] @ cuts[:, :rows].T + cuts[:, rows + depth]
            which = bounds.argmin(axis=1)
            hopeful = gained[kept] + bounds[np.arange(len(kept)), which] > wanted
            hits[-len(cuts) :] += np.bincount(which[~hopeful], minlength=len(cuts))
            kept, stalled = kept[hopeful], attempt and (~hopeful).sum() < max(30 * SAMPLE, 0.1 * len(kept))
            if stalled or attempt == 5 or len(kept) < 40 or depth + 3 > len(self.order):
                break
            cuts = self._cuts(self._prices(depth, room[kept[:: -(-len(kept) // SAMPLE)]]))
            pool, hits = np.vstack((pool, cuts)), np.append(hits, np.zeros(len(cuts)))
        useful = np.argsort(-hits, kind="stable")[:POOL]
        self.pools[depth] = pool[useful], hits[useful]
        return kept

    def _prices(self, depth: int, rooms: Floats) -> Floats:
        """The duals of the linear relaxation of the decisions after this depth, for each of these rooms."""
        undecided, found = np.zeros(len(self.order)), np.zeros(rooms.shape)
        undecided[self.order[depth + 1 :]] = 1
        for prices, room in zip(found, rooms, strict=True):
            self.programme.limit(
                np.append(np.full(len(room), -np.inf), undecided), np.append(room / self.scale, undecided)
            )
            if (solution := self.programme.solve()) is not None:
                prices[:] = np.maximum(-solution.duals[: len(room)], 0) * self.gain / self.scale
            self.work += 400 + self.options.uses.size / 10
            self.counted += 400 + self.options.uses.size / 10  # the programme has counted its own
        return found

    def _offer(self, gained: Floats) -> None:
        """Every state that may be wanted is tried exactly, since its room may be a little too large."""
        for state in np.argsort(-gained, kind="stable").tolist():
            if gained[state] <= self.wanted - self.margin:
                break
            if (work := self.work + 300) > self.allowance:
                raise _Spent
            self.work, chosen = work, []
            for option, parent in reversed(self.path):
                chosen.append(option[state])
                state = parent[state]
            self.best.offer(self.decisions.schedule(np.array(chosen, np.intp)))
