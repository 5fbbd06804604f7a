"""A period that no set of activities suits, and the least changes to the budgets that free it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from schedcli.solvers.common.knapsack.instance import Knapsack
from schedcli.solvers.common.knapsack.solve import GoodEnough, Packing, pack
from schedcli.solvers.paper.setting import Setting

Repair = Literal["transfer", "increase"]

REMEDY_ROWS = 2**16
MOST_NAMED = 6
"""A note counts the periods, where there are more than this to name."""


class NearMiss(NamedTuple):
    """The set found nearest to the limits on one side, and how far outside them its cost is."""

    distance: int
    items: Sequence[int]
    proved: bool


class Remedy(NamedTuple):
    """Changes to the budgets by period, the money that they move or add, and a set that then suits the period."""

    changes: dict[int, int]
    amount: int
    items: Sequence[int]


@dataclass(frozen=True)
class Stuck:
    """No set was found for period `k` that costs from `knapsack.low` to `knapsack.high`."""

    k: int
    knapsack: Knapsack
    packing: Packing
    above: NearMiss
    """The cheapest set that costs `low` or more, and by how much it passes `high`."""
    below: NearMiss
    """The dearest set that costs `high` or less, and by how much it misses `low`."""

    @property
    def proved(self) -> bool:
        return self.packing.proved or (self.above.proved and self.above.distance > 0)

    def remedies(self, repair: Repair, budget: Sequence[int]) -> list[Remedy]:
        """The remedies of this kind that take the least money. Taking it from the last periods comes first.

        A transfer shifts both limits, up if this period gets the money and down if it gives it; so it cannot help
        where the budgets fall short in all.
        """
        k, up, down = self.k, self.above.distance, self.below.distance
        if repair == "increase":
            return [Remedy({k: up}, up, self.above.items)]
        if self.knapsack.low > self.knapsack.high:
            return []
        later = range(k + 1, len(budget))
        found = []
        if up <= down:
            found += [
                Remedy({k: up} | take(up, givers, budget), up, self.above.items) for givers in (later[::-1], later)
            ]
        if down <= up:
            found += [Remedy({k: -down, taker: down}, down, self.below.items) for taker in (later[0], later[-1])]
        return [remedy for n, remedy in enumerate(found) if remedy not in found[:n]]

    def reason(self, setting: Setting) -> str:
        low, high = self.knapsack.low, self.knapsack.high
        if low > high:
            return setting.shortfall_note()
        limits = f"from {setting.amount(low)} to " if low < high else "exactly "
        which = "the activities left" if self.k else "the activities"
        verdict = "No set of {} costs" if self.proved else "No set of {} was found that costs"
        return (
            f"Stuck in period {setting.period(self.k)}. {verdict.format(which)} {limits}{setting.amount(high)}: "
            "more would pass its budget, and less would leave too much for later."
        )

    @property
    def nearest_proved(self) -> bool:
        return self.above.proved and self.below.proved

    def offer(self, setting: Setting, repair: Repair, remedy: Remedy) -> str:
        found = "" if self.nearest_proved else " found"
        return f"The smallest {repair}{found} that frees it: {describe(setting, remedy)}"


def choose(
    setting: Setting, k: int, knapsack: Knapsack, good_enough: GoodEnough, max_rows: int | None = None
) -> Packing | Stuck:
    """The best set for period `k`. With a cap on rows, a search that finds no set at all is run again without it."""
    clock = setting.clock
    packing = pack(knapsack, clock, max_rows=max_rows, good_enough=good_enough)
    if packing.chosen is not None:
        return packing
    above, below = _nearest(setting, knapsack)
    stuck = Stuck(k, knapsack, packing, above, below)
    start = next((side.items for side in (above, below) if side.distance <= 0), None)
    if start is not None or (max_rows and not stuck.proved):
        packing = pack(knapsack, clock, good_enough=good_enough, start=start)
    return packing if packing.chosen is not None else Stuck(k, knapsack, packing, above, below)


def describe(setting: Setting, remedy: Remedy) -> str:
    """Such as "move 2 from period 3 to period 2"."""

    def periods(sign: int) -> str:
        names = [setting.period(k) for k, change in sorted(remedy.changes.items()) if change * sign > 0]
        if len(names) > MOST_NAMED:
            return f"{len(names)} periods ({names[0]}, {names[1]}, ..., {names[-1]})"
        return f"period {names[0]}" if len(names) == 1 else f"periods {', '.join(names)}"

    if min(remedy.changes.values()) > 0:
        return f"raise the budget of {periods(1)} by {setting.amount(remedy.amount)}"
    return f"move {setting.amount(remedy.amount)} from {periods(-1)} to {periods(1)}"


def dearest_set(setting: Setting, cost: Sequence[int], limit: int) -> tuple[int, list[int], bool]:
    """The cost and the items of the dearest set found within `limit`, and whether it is proved the dearest."""
    packing = pack(Knapsack(cost, cost, limit), setting.clock, max_rows=REMEDY_ROWS)
    items = packing.chosen or []
    return sum(cost[j] for j in items), items, packing.proved


def _nearest(setting: Setting, knapsack: Knapsack) -> tuple[NearMiss, NearMiss]:
    """The cheapest set above a limit leaves out the dearest below one."""
    cost = knapsack.cost
    total = sum(knapsack.cost)

    saved, left_out, proved = dearest_set(setting, cost, total - knapsack.low)
    above = NearMiss(total - saved - knapsack.high, sorted(set(range(len(cost))).difference(left_out)), proved)
    spent, items, proved = dearest_set(setting, cost, knapsack.high)
    return above, NearMiss(knapsack.low - spent, items, proved)


def take(amount: int, givers: Iterable[int], budget: Sequence[int]) -> dict[int, int]:
    changes = {}
    for k in givers:
        if taken := min(amount, budget[k]):
            changes[k] = -taken
            amount = amount - taken
    return changes
