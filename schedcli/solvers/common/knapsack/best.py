"""The best choice and the least bound so far, and what they rule out."""

import math
from collections.abc import Iterable

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.common.knapsack.bounds import KnapsackPrices, count_limits, count_prices, relax
from schedcli.solvers.common.knapsack.filler import Filler
from schedcli.solvers.common.knapsack.instance import Knapsack
from schedcli.solvers.common.knapsack.moves import Flip


class Best:
    """What is known of a knapsack that has no free items, and whose items and pieces can fill it.

    A choice is told by the items that it flips: those that it puts on the other side of the relaxation's cut.
    Until one is `found`, `value` is just below that of any choice, so a `bound` that meets it proves there is none.
    """

    def __init__(self, knapsack: Knapsack) -> None:
        self.knapsack = knapsack
        self.filler = Filler(knapsack)
        self.relaxation = relax(knapsack.effect, knapsack.cost, self.filler.pieces, knapsack.high)
        self.inside = set(self.relaxation.inside)
        self.effect = sum(knapsack.effect[i] for i in self.inside)
        self.room = knapsack.high - sum(knapsack.cost[i] for i in self.inside)
        self.step = (math.gcd(*knapsack.effect) or 1) if self.filler.flat else 0
        """Every value is a multiple of this, unless it is 0."""
        self.found = False
        self.flipped: list[int] = []
        self.value: Number = sum(a for a in knapsack.effect if a < 0) - (self.step or 1)
        self.bound: Number = self.relaxation.prices.bound
        self._allowances: dict[KnapsackPrices, int] = {}
        self._rule_by(self.relaxation.prices)
        self.offer([])
        self.offer(self._top_up())

    @property
    def proved(self) -> bool:
        return self.value >= self.bound

    @property
    def target(self) -> Number:
        """A better choice is worth at least this."""
        return self.value + self.step

    def beaten_by(self, effect: int, cost: int) -> bool:
        """Whether this change to the relaxation's choice is within the limits and better than the best."""
        room = self.room - cost
        return 0 <= room <= self.filler.span and self.effect + effect + self.filler.at(room) > self.value

    def offer(self, flipped: Iterable[int]) -> None:
        signs = {i: -1 if i in self.inside else 1 for i in flipped}
        effect = sum(self.knapsack.effect[i] * sign for i, sign in signs.items())
        cost = sum(self.knapsack.cost[i] * sign for i, sign in signs.items())
        if self.beaten_by(effect, cost):
            self.found = True
            self.flipped = list(signs)
            self.value = self.effect + effect + self.filler.at(self.room - cost)
            self._allowances = {prices: prices.allowance(self.target) for prices in self._allowances}

    def tighten(self, bound: Number) -> None:
        """Take in a bound that holds for every choice better than the best."""
        self.bound = max(self.value, min(self.bound, bound - bound % self.step if self.step else bound))

    def allows(self, move: Flip) -> bool:
        """Whether this move can be part of a better choice."""
        return all(
            prices.reduced(move.effect, move.cost, move.copies) <= most for prices, most in self._allowances.items()
        )

    def loose_items(self) -> list[int]:
        """The items that a better choice could flip, by the relaxation's prices: those inside, then those outside."""
        effect, cost, prices = self.knapsack.effect, self.knapsack.cost, self.relaxation.prices
        most = self._allowances[prices]
        near = [*reversed(self.relaxation.inside), *self.relaxation.outside]
        return [i for i in near if abs(prices.reduced(effect[i], cost[i], 1)) <= most]

    def count(self, clock: Clock) -> None:
        """Tighten the bound by how many of the loose items a better choice can take."""
        items = self.loose_items()
        fixed = self.inside.difference(items)
        effect, cost = [self.knapsack.effect[i] for i in items], [self.knapsack.cost[i] for i in items]
        earned = sum(self.knapsack.effect[i] for i in fixed)
        room = self.knapsack.high - sum(self.knapsack.cost[i] for i in fixed)
        least, most = self._filler_range()
        needed = self.target - earned - self.filler.at(most)
        fewest, most_items = count_limits(effect, cost, room - most, room - least, needed)
        if not items or fewest > most_items:
            self.tighten(self.value)
        elif prices := count_prices(effect, cost, self.filler.pieces, room, fewest, most_items, clock):
            self._rule_by(KnapsackPrices(prices.bound + earned, prices.rate, prices.multiplier))

    def _filler_range(self) -> tuple[int, int]:
        """The least and the most room that a better choice can leave to the filler."""
        prices = self.relaxation.prices
        spare = max(0, prices.bound - self.target)
        least = most = 0
        for effect, cost in self.filler.pieces:
            gain = effect - prices.rate * cost
            doubtful = cost if abs(gain) <= spare else math.ceil(ratio(cost * spare, abs(gain)))
            least += cost - doubtful if gain > 0 else 0
            most += cost if gain > 0 else doubtful
        return least, most

    def _rule_by(self, prices: KnapsackPrices) -> None:
        self._allowances[prices] = prices.allowance(self.target)
        self.tighten(prices.bound)

    def _top_up(self) -> list[int]:
        """The items past the cut that still fit, and either gain or are needed to reach the lower limit."""
        room = self.room
        added = []
        reserved = 0 if self.filler.flat else self.relaxation.filled
        for i in self.relaxation.outside:
            if self.knapsack.cost[i] <= room - reserved and (self.knapsack.effect[i] > 0 or room > self.filler.span):
                added.append(i)
                room -= self.knapsack.cost[i]
        return added
