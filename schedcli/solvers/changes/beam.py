"""A beam for each number of changes, swept up by adding a change and down by undoing one (floating search).

A state is a set of options, and may break rows. It is ranked by its reduced gain, less what its slack or its
shortfall in each row is likely to cost. States that break different rows are kept side by side, because a good
change often overspends a budget that the next one repairs.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcli.solvers.changes.options import ChangeOptions, Multipliers
from schedcli.solvers.changes.tuning import TUNING
from schedcli.solvers.common.arrays import Floats, Indices, first_of_run, starts_of_runs

_BARRED = 2**14
"""In place of a count of broken rows, for an option whose activity the state has changed already."""


class ChangeBeam:
    """A state is a row of options. Sums of random keys tell states apart, and sets of broken rows: their niches."""

    def __init__(self, options: ChangeOptions) -> None:
        self.options = options
        self.best: dict[int, tuple[float, Indices]] = {}
        """For each number of changes, the gain and the options of the best state that breaks no row."""
        self._states: dict[int, Indices] = {0: np.zeros((1, 0), np.intp)}
        count = len(options.gain)
        rows = len(options.room)
        random = np.random.default_rng(0)
        self._option_key, self._row_key = random.integers(0, 2**52, count), random.integers(0, 2**40, rows)
        self._first = np.searchsorted(options.option, np.arange(count + 1))
        place = np.arange(len(options.option)) - self._first[options.option]
        self._layers = [np.flatnonzero(place == depth) for depth in range(place.max(initial=-1) + 1)]
        """Each option's first coefficient, then its second, and so on: no layer has an option twice."""
        order = np.lexsort((options.weight, options.row))
        self._by_row = np.split(order, np.searchsorted(options.row[order], np.arange(1, rows)))
        sizes = [np.abs(options.weight[own]) if len(own) else np.ones(1) for own in self._by_row]
        self._bin = np.array([min(1.5 * size.max(), 8 * np.median(size)) for size in sizes]) / TUNING.bins

    @property
    def work(self) -> float:
        """Of adding one change to the states of a level, in the clock's units."""
        return 1500 + TUNING.width * (len(self.options.option) + len(self.options.gain)) / 40

    def aim(self, prices: Multipliers, sweep: int) -> None:
        """Tabulate for each row what a slack is worth: it is wasted, or the best single option fills or repairs it."""
        options = self.options
        self._reduced = options.reduced(prices)
        priced = options.weight * prices.rows[options.row]
        typical = np.abs(priced[priced != 0] if priced.any() else options.gain)
        effort = TUNING.efforts[sweep % len(TUNING.efforts)] * float(np.median(typical))
        # An option that repairs one row upsets its others. Every second pair of sweeps counts that twice.
        upset = np.minimum(np.abs(priced), effort)
        elsewhere = np.bincount(options.option, upset, len(options.gain))[options.option] - upset
        caution = 1 if sweep % 4 < 2 else 2
        worth = self._reduced[options.option] - prices.change - caution * elsewhere + priced
        self._table = np.empty((len(options.room), 2 * TUNING.bins), np.float32)
        for row, own in enumerate(self._by_row):
            slack = (np.arange(-TUNING.bins, TUNING.bins) + 0.5) * self._bin[row]
            money = slack * prices.rows[row]
            best_of_lightest = np.maximum.accumulate(np.append(-np.inf, worth[own]))
            fitting = np.searchsorted(options.weight[own], slack, "right")
            by_one = np.minimum(0, best_of_lightest[fitting] - money)
            likely = np.where(slack < 0, by_one, np.maximum(-money, by_one - effort))
            by_two = -2 * effort - 0.3 * np.abs(money)  # a guess at what two changes together can always do
            self._table[row] = np.maximum(likely, by_two)

    def add_one(self, level: int) -> bool:
        """From the states with this many changes, those with one more. False if there are none."""
        options = self.options
        states = self._states[level]
        slack = self._slack(states)
        score, broken = self._with_each_option(states, slack)
        taken = np.zeros((len(options.base.start), len(states)), bool)
        taken[options.activity[states], np.arange(len(states))[:, None]] = True
        broken[taken[options.activity]] = _BARRED
        if broken.min() == _BARRED:
            return False

        def niche(pairs: Indices) -> Indices:
            option, state = np.divmod(pairs, len(states))
            at, entry = self._entries(option)
            row = options.row[entry]
            had = slack[state[at], row]
            key = self._row_key[row]
            flips = np.where(had < options.weight[entry], key, 0) - np.where(had < 0, key, 0)
            return np.asarray(((slack < 0) @ self._row_key)[state] + np.bincount(at, flips, len(pairs)))

        option, state = np.divmod(_varied(score.ravel(), broken.ravel(), niche, 4 * TUNING.width), len(states))
        self._admit(np.column_stack((states[state], option)))
        return True

    def _with_each_option(self, states: Indices, slack: Floats) -> tuple[NDArray[np.float32], NDArray[np.int16]]:
        """By option and state: the score that the state would have with that option, and its count of broken rows."""
        options = self.options
        in_bins = np.ascontiguousarray((slack / self._bin).T, np.float32)
        before = self._outlook(in_bins, np.arange(len(in_bins)))
        was_broken = (in_bins < 0).astype(np.int8)
        own_score = self._reduced[states].sum(axis=1) + before.sum(axis=0)
        score = self._reduced.astype(np.float32)[:, None] + own_score.astype(np.float32)
        broken = np.tile(was_broken.sum(axis=0, dtype=np.int16), (len(score), 1))
        for layer in self._layers:
            option, row = options.option[layer], options.row[layer]
            after = in_bins[row] - (options.weight[layer] / self._bin[row]).astype(np.float32)[:, None]
            score[option] += self._outlook(after, row) - before[row]
            broken[option] += (after < 0).view(np.int8) - was_broken[row]
        return score, broken

    def undo_one(self, level: int) -> None:
        """From the states with this many changes, those with one fewer."""
        states = self._states[level]
        self._admit(np.concatenate([np.delete(states, place, axis=1) for place in range(level)]))

    def _admit(self, states: Indices) -> None:
        """Of these states and those of their level so far, keep a varied few and the two best that break no row."""
        level = states.shape[1]
        states = np.concatenate((states, self._states.get(level, states[:0])))
        states = states[np.unique(self._option_key[states].sum(axis=1), return_index=True)[1]]
        slack = self._slack(states)
        gain = self.options.gain[states].sum(axis=1)
        outlook = self._outlook((slack / self._bin).T, np.arange(slack.shape[1]))
        score = self._reduced[states].sum(axis=1) + outlook.sum(axis=0)
        broken = (slack < 0).sum(axis=1)
        feasible = np.flatnonzero(broken == 0)
        leaders = feasible[np.argsort(-gain[feasible], kind="stable")[:2]]
        if len(leaders):
            self.best[level] = float(gain[leaders[0]]), states[leaders[0]]
        kept = _varied(score, broken, lambda some: (slack[some] < 0) @ self._row_key, TUNING.width)
        self._states[level] = states[np.union1d(kept, leaders)]

    def _entries(self, chosen: Indices) -> tuple[Indices, Indices]:
        """Every coefficient of these options, each with its option's place among them."""
        counts = self._first[chosen + 1] - self._first[chosen]
        at = np.repeat(np.arange(len(chosen)), counts)
        return at, np.arange(len(at)) + (self._first[chosen] - np.cumsum(counts) + counts)[at]

    def _slack(self, states: Indices) -> Floats:
        options = self.options
        rows = len(self.options.room)
        at, entry = self._entries(states.ravel())
        cells = at // max(1, states.shape[1]) * rows + options.row[entry]
        return options.room - np.bincount(cells, options.weight[entry], len(states) * rows).reshape(-1, rows)

    def _outlook(self, slack: NDArray[Any], rows: Indices) -> NDArray[np.float32]:
        """The table's figure for each slack, given in bins, with a line for each of these rows."""
        cells = np.clip(slack + TUNING.bins, 0, 2 * TUNING.bins - 1).astype(np.intp)
        cells += 2 * TUNING.bins * rows[:, None]
        return np.asarray(self._table.take(cells))


def _varied(score: NDArray[Any], broken: NDArray[Any], niche: Callable[[Indices], Indices], width: int) -> Indices:
    """For each of the three lowest counts of broken rows: the best of every niche, then the second best, and so on."""
    kept = []
    least = int(broken.min())
    for count in range(least, least + 3):
        some = np.flatnonzero(broken == count)
        if len(some) > TUNING.candidates:
            some = some[np.argpartition(-score[some], TUNING.candidates)[: TUNING.candidates]]
        keys = niche(some)
        order = np.lexsort((-score[some], keys))
        rank = np.arange(len(some)) - first_of_run(starts_of_runs(keys[order]))
        kept.append(some[order][np.lexsort((-score[some][order], rank))[: width if count else width // 3]])
    return np.concatenate(kept)
