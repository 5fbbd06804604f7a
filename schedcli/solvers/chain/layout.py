"""From an assignment to a plan: the divisible activities' shares, and the payments of split ones."""

from collections import defaultdict
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from schedcli.model.checker import Part
from schedcli.model.numbers import ratio
from schedcli.model.project import Rules
from schedcli.solvers.chain.instance import ChainInstance
from schedcli.solvers.common.arrays import Indices


class _Instalment(NamedTuple):
    """Money for the activity in a `row` of the instance's `everything`."""

    row: int
    period: int
    amount: int


def lay_out(instance: ChainInstance, rules: Rules, assignment: Indices) -> list[Part]:
    """The plan. Where the instance left a rule out, the plan may break it, so the checker has the last word."""
    everything = instance.everything
    funded = np.flatnonzero(assignment < instance.periods)
    prepay = rules.split and not rules.carry_over
    if not prepay and not len(instance.divisibles):
        return [*instance.settled, *map(Part, everything.activity[funded].tolist(), assignment[funded].tolist())]
    cost, activity = everything.cost.tolist(), everything.activity.tolist()
    payments = list(map(_Instalment, funded.tolist(), assignment[funded].tolist(), everything.cost[funded].tolist()))
    payments += _divisible_payments(instance, assignment)
    if prepay:
        payments = _prepay(instance, payments)
    return [*instance.settled, *(Part(activity[row], k, ratio(amount, cost[row])) for row, k, amount in payments)]


def _divisible_payments(instance: ChainInstance, assignment: Indices) -> list[_Instalment]:
    """Spend what the items leave on divisible activities: those due first, then by efficiency, harmful ones last."""
    ranking = instance.divisibles.by_efficiency
    ranked = instance.divisibles[ranking]
    rows = (instance.count + ranking).tolist()
    room = np.minimum.accumulate(instance.slack(assignment)[::-1])[::-1].tolist()
    cost, effect, last, optional = (c.tolist() for c in (ranked.cost, ranked.effect, ranked.last, ranked.optional))
    opening, due = defaultdict(list), defaultdict(list)
    for j, first in enumerate(ranked.first.tolist()):
        opening[first].append(j)
        if not optional[j]:
            due[last[j]].append(j)
    payments: list[_Instalment] = []
    queue: list[int] = []
    used = 0
    owed = instance.owed[0]

    def pay(j: int, k: int, most: int) -> None:
        nonlocal used, owed
        if (amount := min(cost[j], room[k] - used, most)) > 0:
            payments.append(_Instalment(rows[j], k, amount))
            cost[j] -= amount
            used += amount
            if not optional[j]:
                owed -= amount

    for k in range(instance.periods):
        if not instance.cumulative and k:
            used = room[k - 1]
        for j in opening[k]:
            heappush(queue, j)
        for j in due[k]:
            pay(j, k, cost[j])
        while queue and used < room[k]:
            if last[j := queue[0]] >= k:
                if effect[j] < 0:
                    pay(j, k, 0 if instance.cumulative else owed - (room[-1] - room[k]))
                else:
                    pay(j, k, room[-1] - used - owed if optional[j] else cost[j])
                # An optional one that is left short with money in hand will never get more: the rest is owed.
                if cost[j] and (used == room[k] or not optional[j]):
                    break
            heappop(queue)
    return payments


def _prepay(instance: ChainInstance, payments: list[_Instalment]) -> list[_Instalment]:
    """With no carry-over, what a period cannot pay for is paid earlier, by the activities that can start earliest."""
    everything = instance.everything
    first, effect = everything.first.tolist(), everything.effect.tolist()
    due: list[dict[int, int]] = [{} for _ in range(instance.periods)]
    for row, k, amount in payments:
        due[k][row] = due[k].get(row, 0) + amount
    for k in range(instance.periods - 1, 0, -1):
        excess = sum(due[k].values()) - int(instance.budget[k])
        movable = [row for row in due[k] if first[row] < k] if excess > 0 else []
        for row in sorted(movable, key=lambda row: (effect[row] < 0, first[row], -due[k][row])):
            whole_only = effect[row] < 0 and row < instance.count
            moved = due[k][row] if whole_only else min(excess, due[k][row])
            due[k][row] -= moved
            due[k - 1][row] = due[k - 1].get(row, 0) + moved
            excess -= moved
            if excess <= 0:
                break
    return [_Instalment(row, k, amount) for k, rows in enumerate(due) for row, amount in rows.items() if amount]
