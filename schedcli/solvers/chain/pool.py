"""Divisible activities, which the search sees only as what a slack is worth."""

from dataclasses import dataclass

import numpy as np

from schedcli.solvers.chain.instance import Instance, Items
from schedcli.solvers.common.arrays import Floats, Whole

MOST_POINTS = 5_000_000


@dataclass(frozen=True)
class Curve:
    """The most that divisible activities can have earned by some period, for the money left to them by then.

    It is the paper's A2(Y), and never falls. Below `least`, what is required cannot be paid for.
    """

    money: Floats
    effect: Floats
    least: int = 0

    def beyond(self, slack: Whole) -> Floats:
        """The money past `least`. It is taken exactly, since a small difference of large sums may buy much."""
        return np.asarray((slack - self.least).astype(float))

    def at(self, beyond: Floats) -> Floats:
        return np.interp(beyond, self.money, self.effect)


NO_POOL = Curve(np.zeros(1), np.zeros(1))


def pool_curves(instance: Instance) -> list[Curve]:
    """A curve for each period. Each is the best for its period alone, so together they may promise too much."""
    pool = instance.pool[instance.pool.by_efficiency]
    gainful = pool.effect > 0
    # To save memory, a large pool's activities are let in a few periods early. That only promises more.
    stride = 1 + len(pool) * instance.periods // MOST_POINTS
    opening = pool.first // stride * stride
    curves: list[Curve] = []
    openings = set(opening.tolist())
    for k in range(instance.periods - 1):
        curves.append(_curve(pool[gainful & (opening <= k)]) if k == 0 or k in openings else curves[-1])
    rest, must = _curve(pool[pool.optional]), pool[~pool.optional]
    return [*curves, Curve(rest.money, rest.effect + float(must.effect.sum()), int(must.cost.sum()))]


def _curve(ranked: Items) -> Curve:
    money, effect = (np.concatenate([[0], np.cumsum(column)]).astype(float) for column in (ranked.cost, ranked.effect))
    return Curve(money, effect)
