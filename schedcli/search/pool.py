"""Divisible activities, which the search sees only as what a slack is worth."""

from dataclasses import dataclass

import numpy as np

from schedcli.search.arrays import Floats
from schedcli.search.instance import Instance, Items


@dataclass(frozen=True)
class Curve:
    """The most that divisible activities can have earned by some period, for the money left to them by then.

    It is the paper's A2(Y), and never falls. Below `least`, what is required cannot be paid for.
    """

    money: Floats
    effect: Floats
    least: int = 0

    def at(self, slack: Floats) -> Floats:
        return np.interp(slack - float(self.least), self.money, self.effect)


NO_POOL = Curve(np.zeros(1), np.zeros(1))


def pool_curves(instance: Instance) -> list[Curve]:
    """A curve for each period. Each is the best for its period alone, so together they may promise too much."""
    pool = instance.pool[instance.pool.by_efficiency]
    gainful = pool.effect > 0
    curves: list[Curve] = []
    openings = set(pool.first.tolist())
    for k in range(instance.periods - 1):
        curves.append(_curve(pool[gainful & (pool.first <= k)]) if k == 0 or k in openings else curves[-1])
    rest, must = _curve(pool[pool.optional]), pool[~pool.optional]
    return [*curves, Curve(rest.money, rest.effect + float(must.effect.sum()), int(must.cost.sum()))]


def _curve(ranked: Items) -> Curve:
    money, effect = (np.concatenate([[0], np.cumsum(column)]).astype(float) for column in (ranked.cost, ranked.effect))
    return Curve(money, effect)
