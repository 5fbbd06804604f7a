"""Filling the periods in order, with no search."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from schedcli.model.checker import Part, Plan
from schedcli.model.numbers import ratio
from schedcli.solvers.paper.setting import Setting

LEISURE = 20_000
"""Work of up to this many activities x periods is quick enough to go on with once the time is up."""
MISFITS = 200
"""In haste, a period is closed once this many activities have failed to fit it."""


def pour(setting: Setting, activities: Iterable[int], room: list[int], periods: Iterable[int]) -> Iterator[Part]:
    """Pay for the activities in turn, cutting one where a period's `room` ends, until the last has none left."""
    following = iter(periods)
    k = next(following)
    for i in activities:
        cost = due = setting.cost[i]
        while due > room[k]:
            if room[k]:
                yield Part(i, k, ratio(room[k], cost))
            due = due - room[k]
            room[k] = 0
            if (k := next(following, -1)) < 0:
                return
        room[k] -= due
        yield Part(i, k, 1 if due == cost else ratio(due, cost))


def payments(setting: Setting, finished: Sequence[Sequence[int]], budget: Sequence[int]) -> Plan:
    """The plan that finishes these whole activities by each period. With `split`, it pays as early as it can."""
    if setting.prepaid:
        return list(pour(setting, (i for some in finished for i in some), list(budget), range(len(budget))))
    return [Part(i, k) for k, some in enumerate(finished) for i in some]


def must_hurry(setting: Setting, activities: int, periods: int) -> bool:
    """Whether the time is up, with too much left to give each period even a knapsack's first guess."""
    return setting.clock.expired and periods > 1 and (activities + 100) * periods > LEISURE


def fill_in_haste(setting: Setting, due: dict[int, int], budget: Sequence[int], first: int, carried: int) -> list[Part]:
    """Fill the periods from `first` on by efficiency, in one pass. `due` is the cost left of each activity left.

    What is placed is taken out of `due`.
    """
    largest = carried + (sum if setting.cumulative else max)(budget[first:])
    queue = deque(
        i
        for i in setting.ranking
        if i in due
        and (setting.effect[i] > 0 or setting.rules.require_all)
        and (setting.divides[i] or due[i] <= largest)
    )
    plan = []
    room = carried
    for k in range(first, len(budget)):
        room = budget[k] + (room if setting.cumulative else 0)
        passed: list[int] = []
        while queue and (len(passed) < MISFITS or k + 1 == len(budget)):
            i = queue.popleft()
            paid = min(due[i], room)
            if paid == due[i] or (paid and setting.divides[i]):
                plan.append(Part(i, k, 1 if paid == setting.cost[i] else ratio(paid, setting.cost[i])))
                room, due[i] = room - paid, due[i] - paid
                if not due[i]:
                    del due[i]
                    continue
            passed.append(i)
        queue.extendleft(reversed(passed))
    return plan
