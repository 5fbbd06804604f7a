"""A large knapsack, by tables that grow outwards from the relaxation's cut and are reduced by bounds.

The tables hold changes to the relaxation's choice. One table takes in the moves, nearest the cut first, and keeps only
the rows that could still beat the best choice; when it is empty or no move is left, that choice is optimal.
Each time it has grown fourfold, it is also crossed with a second table, made of the moves that still wait.

Effects and costs are exact. Floats only estimate what a row could come to, and a row goes only if it fails by more
than their rounding.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Whole
from schedcli.solvers.common.knapsack.best import Best
from schedcli.solvers.common.knapsack.filler import ROUNDING
from schedcli.solvers.common.knapsack.moves import Flip, Flips, bundle
from schedcli.solvers.common.knapsack.table import Picks, Table, best_pair, undominated
from schedcli.solvers.common.knapsack.tuning import TUNING


class KnapsackSearch:
    """Improves `best`, whose value and bound hold at every moment, so that the clock may stop it anywhere."""

    def __init__(self, best: Best, clock: Clock) -> None:
        self.best, self.clock = best, clock
        knapsack = best.knapsack
        loose = best.loose_items()
        self.window = knapsack.high - knapsack.low if knapsack.low else None
        self.moves = Flips(
            adds=list(bundle(knapsack, [i for i in loose if i not in best.inside], 1)),
            drops=list(bundle(knapsack, [i for i in loose if i in best.inside], -1)),
        )
        clock.spend(TUNING.work_an_item * len(loose))
        money = self.moves.addable + self.moves.droppable + best.room + best.filler.span
        self.table = self.nothing = Table.nothing(sum(abs(move.effect) for move in self.moves.all), money)
        self.magnitude = float(best.filler.earned[-1])
        """No effect in the table, and no worth of the filler, is larger than this."""
        self.slowness = TUNING.slower if object in (self.table.effect.dtype, self.table.cost.dtype) else 1

    def run(self, max_rows: int, good_enough: Callable[[], bool]) -> None:
        """Go on until the best is proved or `good_enough`, or the table outgrows `max_rows`. May raise OutOfTime."""
        max_rows = max(1, max_rows // self.slowness)
        rows = min(TUNING.first_rows, max_rows)
        written = 0
        try:
            while not self.best.proved and len(self.table) and self.moves:
                self._step_on(self.table)
                self._grow()
                written += len(self.table)
                at_the_cap = rows == max_rows
                if len(self.table) > rows or written > rows * (TUNING.stages if at_the_cap else TUNING.early_stages):
                    if self._look_ahead(rows, good_enough) or at_the_cap:
                        break
                    rows = min(4 * rows, max_rows)
                self.moves.skip(self.best.allows)
        finally:
            self._bound_by_table()

    def _step_on(self, table: Table) -> None:
        """Count the work of one step on this table, and look at the clock."""
        self.clock.spend(TUNING.work_a_step + TUNING.work_a_row * self.slowness * len(table))
        self.clock.check()

    def _grow(self) -> None:
        m = self.moves.pop()
        move = self.moves.all[m]
        self.magnitude += abs(move.effect)
        self.table = undominated(self.table.offered(m, move.effect, move.cost, self._hopeful), self.window)
        self._offer_table(exactly=False)

    def _offer_table(self, *, exactly: bool) -> None:
        table = self.table
        row = self.best.filler.best_row(table.effect, self.best.room - table.cost, exactly=exactly)
        if row is not None and self.best.beaten_by(int(table.effect[row]), int(table.cost[row])):
            self._offer(table.picked(row))

    def _offer(self, moves: Iterable[int]) -> None:
        self.best.offer(i for m in moves for i in self.moves.all[m].items)

    def _prospects(self, effect: Whole, cost: Whole) -> Floats:
        """The most that each row can come to, rounded up, as a change from the whole items' effect.

        The waiting moves are taken as divisible, each at the best rate in its queue. The filler then holds all of
        itself that beats a drop and none that an addition beats, and the moves make up the difference.
        """
        filler, add_rate, drop_rate = self.best.filler, self.moves.add_rate, self.moves.drop_rate
        room = self.best.room - cost
        least = 0 if drop_rate is None else filler.spend_above(drop_rate)
        most = filler.span if add_rate is None else filler.spend_above(add_rate)
        filled = np.minimum(np.maximum(room, least), most)
        short = (room - filled).astype(np.float64)
        prospects: Floats = effect.astype(np.float64) + short * np.where(short > 0, add_rate or 0.0, drop_rate or 0.0)
        if not filler.flat:
            prospects += filler.estimate(filled)
        prospects += ROUNDING * (self.magnitude + np.abs(prospects))
        prospects[(room < -self.moves.droppable) | (room > filler.span + self.moves.addable)] = -np.inf
        return prospects

    def _hopeful(self, effect: Whole, cost: Whole) -> Flags:
        return self._prospects(effect, cost) >= float(self.best.target - self.best.effect)

    def _bound_by_table(self) -> None:
        """Every better choice grows from some row, so the best prospect bounds it. With no moves, rows are final."""
        most = -np.inf
        if self.moves:
            most = self._prospects(self.table.effect, self.table.cost).max(initial=-np.inf)
        else:
            self._offer_table(exactly=True)
        self.best.tighten(self.best.value if most == -np.inf else self.best.effect + Fraction(most))

    def _look_ahead(self, rows: int, good_enough: Callable[[], bool]) -> bool:
        """Try for a better choice and a better bound by other means. True if that ends the search."""
        self.clock.spend(TUNING.work_an_item * (len(self.best.knapsack.cost) + 2 * len(self.moves.all)))
        for attempt in (
            self._bound_by_table,
            self._pair_with_single_moves,
            lambda: self.best.count(self.clock),
            lambda: self._pair_with_second_table(rows),
        ):
            self._step_on(self.table)
            attempt()
            if self.best.proved:
                return True
        return good_enough()

    def _waiting(self) -> list[tuple[int, Flip]]:
        return [(m, self.moves.all[m]) for m in self.moves.waiting() if self.best.allows(self.moves.all[m])]

    def _pair(self, second: Table) -> tuple[list[int], int] | None:
        """The best cell of the two tables: the moves from the first, and the row of the second.

        It is the best for certain only where there are no pieces; with them, it leaves them the relaxation's room.
        """
        best = self.best
        high = best.room - (0 if best.filler.flat else best.relaxation.filled)
        pair = best_pair(self.table, second, best.room - best.filler.span, high)
        return None if pair is None else (self.table.picked(pair[0]), pair[1])

    def _pair_with_single_moves(self) -> None:
        """One move from far off often makes up exactly what a row lacks."""
        waiting = sorted(self._waiting(), key=lambda entry: entry[1].cost)
        singles = Table(
            np.array([move.effect for _, move in waiting], self.table.effect.dtype),
            np.array([move.cost for _, move in waiting], self.table.cost.dtype),
            Picks(np.zeros(len(waiting), np.int64)),
        )
        if pair := self._pair(singles):
            self._offer([*pair[0], waiting[pair[1]][0]])

    def _pair_with_second_table(self, rows: int) -> None:
        """Cross the table with the `rows` sets of waiting moves that have the least reduced cost.

        Any choice that this misses has at least that of the least set left out, which gives a bound. Two tables
        of n rows so do the work of one of n x n, and that is what finds a cost in a narrow window.
        """
        best, prices = self.best, self.best.relaxation.prices
        rate = float(prices.rate)
        spare = float(prices.bound - best.target) * (1 + ROUNDING)
        second, left_out = self.nothing, np.inf
        error = 0.0
        written = 0

        def reduced_costs(effect: Whole, cost: Whole) -> Floats:
            return rate * cost.astype(np.float64) - effect.astype(np.float64)

        def within_reach(effect: Whole, cost: Whole) -> Flags:
            return reduced_costs(effect, cost) <= min(spare + error, left_out)

        for reduced, m, move in sorted((prices.reduced(*move[:3]), m, move) for m, move in self._waiting()):
            self._step_on(second)
            least_reduced = reduced / prices.rate.denominator
            if least_reduced >= left_out or written > rows * TUNING.stages // 8:
                left_out = min(left_out, least_reduced)
                break
            error += ROUNDING * (abs(move.effect) + abs(rate * move.cost))
            second = undominated(second.offered(m, move.effect, move.cost, within_reach), self.window)
            written += len(second)
            if len(second) > rows:
                lost = reduced_costs(second.effect, second.cost)
                left_out = min(left_out, float(np.partition(lost, rows)[rows]))
                second = second.take(np.sort(np.argsort(lost, kind="stable")[:rows]))
        if pair := self._pair(second):
            self._offer([*pair[0], *second.picked(pair[1])])
        if best.filler.flat:
            missed = best.value if left_out == np.inf else prices.bound - Fraction(left_out * (1 - ROUNDING) - error)
            best.tighten(missed)
