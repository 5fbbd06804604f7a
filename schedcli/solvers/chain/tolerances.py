"""Between reduced costs, which are floats, and values, which are exact. The tolerance between them is set here."""

import math

import numpy as np

from schedcli.solvers.chain.bounds.prices import Prices
from schedcli.solvers.chain.incumbent import ChainIncumbent

ROUNDING = 2.0**-48
"""Of the sum of every magnitude that goes into a reduced cost: 32 times what one float operation can lose."""
DRIFT = 2.0**-40
"""Of any figure that is carried through a running sum of thousands of terms."""


class Tolerances:
    """An assignment is worth `dual_bound` less its reduced cost, give or take `tolerance`."""

    def __init__(self, best: ChainIncumbent, prices: Prices) -> None:
        instance, everything = best.instance, best.instance.everything
        self.best = best
        self.dual_bound = prices.dual_bound(best.clock)
        self._worst = float(instance.weights[0] * np.maximum(-everything.worth, 0).sum())
        self._size = _magnitude(prices)
        self._shares = len(instance.divisibles) > 0
        # Divisible activities, and a price that rises, put large terms of both signs into the running sums.
        self._rounding = DRIFT if self._shares or (np.diff(prices.price) > 0).any() else ROUNDING

    @property
    def _lead(self) -> float:
        """The reduced cost of the best so far; with none, a reduced cost that no assignment reaches."""
        return (
            self.dual_bound + self._worst + 1e-6 * self._size + 2
            if self.best.value is None
            else self.dual_bound - float(self.best.value)
        )

    @property
    def tolerance(self) -> float:
        return self._rounding * self._size + DRIFT * abs(self._lead)

    @property
    def step(self) -> float:
        """The least improvement that is looked for: one unit, unless shares or rounding blur so small a difference."""
        return max(3 * self.tolerance, 0.0 if self._shares else 1.0)

    @property
    def cutoff(self) -> float:
        """An assignment is wanted only if its reduced cost is no more than this."""
        return self._lead - self.step + self.tolerance

    def prove(self, reduced: float) -> None:
        """Record that no wanted assignment has a reduced cost below this."""
        if reduced <= self.cutoff:
            self.best.tighten(self.dual_bound - reduced + 4 * self.tolerance)
        elif self.best.value is None or self.step == 1:
            self.best.exhaust(0)
        else:
            self.best.exhaust(self.step if self._shares else math.ceil(self.step))


def _magnitude(prices: Prices) -> float:
    """The sum of every term that can go into `dual_bound` or into the reduced cost of a feasible assignment.

    An activity that clearly gains nothing anywhere adds an exact 0 to `dual_bound`. If it is done all the same, it is
    paid for, so the terms of all such activities together are no more than twice the dearest price of all the money.
    """
    instance, everything = prices.instance, prices.instance.everything
    weighted = instance.weights > 0
    break_even = (prices.price[weighted] / instance.weights[weighted]).min(initial=np.inf)
    in_play = ~everything.optional | (everything.worth * (1 + 1e-9) >= break_even * everything.weight)
    money = everything.weight[in_play].sum() + 2 * float(instance.total[-1])
    return float(instance.weights[0] * np.abs(everything.worth[in_play]).sum() + prices.price.max() * money)
