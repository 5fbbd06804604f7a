"""An honest bound for the methods that only come near the best."""

from collections.abc import Sequence
from itertools import accumulate

from schedcli.model.numbers import Number
from schedcli.solvers.common.fractional import FractionalCurve
from schedcli.solvers.common.knapsack.instance import Piece
from schedcli.solvers.common.knapsack.solve import pack
from schedcli.solvers.paper.setting import Setting

BOUND_ROWS = 2**11
WORTH_A_KNAPSACK = 50_000
"""Up to this many activities x periods, each period's bound comes from a knapsack; past it, one cut loses little."""


def upper_bound(setting: Setting, budget: Sequence[int], first: Number | None = None) -> Number:
    """No schedule within these budgets is worth more. `first` is a known bound on the first period's effect.

    The objective is the sum, over k, of (q[k] - q[k+1]) x the effect of everything done by period k. That set costs
    at most the budgets so far and, if all must be done, at least what the later budgets cannot take. Each set is given
    the best effect that it could have by itself, from the activities that fit some period.
    """
    effect, cost, divides, everything = setting.effect, setting.cost, setting.divides, setting.rules.require_all
    dearest = sum(budget) if setting.cumulative else max(budget)
    wanted = (i for i in setting.ranking if effect[i] > 0 or (everything and cost[i] > 0))
    ranking = [i for i in wanted if divides[i] or cost[i] <= dearest]
    curve = FractionalCurve.of([effect[i] for i in ranking], [cost[i] for i in ranking])
    gainful = sum(cost[i] for i in ranking if effect[i] > 0)
    whole = [i for i in ranking if not divides[i]]
    pieces = [Piece(effect[i], cost[i]) for i in ranking if divides[i] and effect[i] > 0]

    def best_effect(low: int, high: int) -> Number:
        if len(cost) * len(budget) <= WORTH_A_KNAPSACK and not setting.clock.expired:
            bound = pack(setting.knapsack(whole, high, low, pieces), setting.clock, max_rows=BOUND_ROWS).bound
            assert bound is not None, "a schedule is in hand, so some set is within the limits"
            return bound
        fractional = curve.at(max(low, min(gainful, high)))
        return fractional if pieces else fractional // 1

    weighted: Number = 0
    total = sum(budget)
    for k, (high, now, later) in enumerate(zip(accumulate(budget), setting.q, [*setting.q[1:], 0], strict=True)):
        if everything and k + 1 == len(budget):
            weighted += now * sum(effect)
        elif k == 0 and first is not None:
            weighted += (now - later) * first
        elif now > later:
            low = int(curve.spent[-1]) - (total - high) if everything and not setting.cumulative else 0
            weighted += (now - later) * best_effect(low, high)
    return setting.objective(weighted)
