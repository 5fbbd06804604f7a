"""The order of activities that nothing else tells apart: by effect for their cost, each after what it depends on."""

import heapq
import math
from collections.abc import Collection, Sequence

from schedcli.model.graphs import components
from schedcli.model.project import COST, EFFECT, Project
from schedcli.model.work import Plan


def merit_measure(project: Project) -> str:
    """What counts as the effect: the measure of which the most is sought or, without any effects, that of a target."""
    if project.goal.sense == "most" and project.goal.name != COST:
        return project.goal.name
    targets = (limit.measure for limit in project.limits if limit.min_total is not None and limit.measure != COST)
    return EFFECT if project.uses("effect") else next(targets, None) or EFFECT


def in_order(project: Project, tiers: Sequence[int]) -> list[int]:
    """Every activity, the lower tiers first. Each place goes to the best whose dependencies are all above it.

    Activities that need each other go together, at the place of the best of them.
    """
    figures, costs = project.whole_measure(merit_measure(project)).figures, project.scaled.cost[0]
    keys = [
        (tier, -_merit(figure, cost), -figure, cost, i)
        for i, (tier, figure, cost) in enumerate(zip(tiers, figures, costs, strict=True))
    ]
    needs = _needs(project)
    if not needs:
        return [key[-1] for key in sorted(keys)]
    blocks = components({i: needs.get(i, ()) for i in range(len(keys))})
    block_of = {i: b for b, block in enumerate(blocks) for i in block}
    waiting = [{block_of[other] for i in block for other in needs.get(i, ())} - {b} for b, block in enumerate(blocks)]
    followers: list[list[int]] = [[] for _ in blocks]
    for b, needed in enumerate(waiting):
        for other in needed:
            followers[other].append(b)
    best = [(min(keys[i] for i in block), b) for b, block in enumerate(blocks)]
    ready, order = sorted(best[b] for b, needed in enumerate(waiting) if not needed), []
    while ready:
        _, b = heapq.heappop(ready)
        order += sorted(blocks[b], key=keys.__getitem__)
        for follower in followers[b]:
            waiting[follower].discard(b)
            if not waiting[follower]:
                heapq.heappush(ready, best[follower])
    return order


def funded_in(plan: Plan) -> frozenset[int]:
    return frozenset(part.activity for part in plan)


def list_of(project: Project, funded: Sequence[Collection[int]]) -> list[int]:
    """The list that gives these nested sets: the more of them have an activity, the higher it stands."""
    return in_order(project, [sum(i not in each for each in funded) for i in range(len(project.activities))])


def sorted_list(project: Project) -> list[int]:
    """The list that a planner would make by sorting, to set the best one against.

    Required work and what it needs come first. Work that is too long for its window, and the rival of an activity that
    stands higher, come last, so as not to block all that is below them.
    """
    rules, needs = project.rules(), _needs(project)
    tiers = [1] * len(project.activities)
    required = [i for i, activity in enumerate(project.activities) if rules.demands(activity)]
    while required:
        if tiers[i := required.pop()]:
            tiers[i] = 0
            required += needs.get(i, ())
    groups: dict[int, list[int]] = {}
    for g, group in enumerate(project.exclusive):
        for name in group:
            groups.setdefault(project.activity_position[name], []).append(g)
    taken: set[int] = set()
    for i in in_order(project, tiers):
        first, last = project.window(activity := project.activities[i])
        blocked = any(tiers[other] == 2 for other in needs.get(i, ())) or not taken.isdisjoint(groups.get(i, ()))
        if tiers[i] and (blocked or activity.duration > last - first + 1):
            tiers[i] = 2
        else:
            taken.update(groups.get(i, ()))
    return in_order(project, tiers)


def _merit(figure: int, cost: int) -> float:
    """What costs nothing, or brings money in, comes first unless it loses."""
    return figure / cost if cost > 0 else math.inf if figure >= 0 else -math.inf


def _needs(project: Project) -> dict[int, list[int]]:
    linked = enumerate(project.activities) if project.linked else ()
    position = project.activity_position
    return {i: [position[name] for name in (*a.requires, *a.after)] for i, a in linked if a.requires or a.after}
