"""What holds between entries: ids are unique, every reference has a target, and dependencies can be met."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise

from schedcli.model.project import Activity, Period, Project
from schedcli.read.faults import Faults, listed, quoted, suggestion

Graph = dict[int, list[int]]
"""For each activity that depends on others, their positions."""


def check_links(project: Project, faults: Faults) -> None:
    activities, known = project.activities, project.activity_position
    if len(known) < len(activities):
        _check_unique("activities", activities, faults)
    _check_unique("periods", project.periods, faults)
    graph: Graph = {}
    for i, activity in enumerate(activities):
        if project.periods and (activity.earliest is not None or activity.latest is not None):
            _check_window(project, i, faults)
        if activity.requires or activity.after:
            graph[i] = [known[other] for other in (*activity.requires, *activity.after) if other in known]
            for key, others in (("requires", activity.requires), ("after", activity.after)):
                for j, other in enumerate(others):
                    if other not in known:
                        faults.add(("activities", i, key, j), unknown_activity(other, project, faults))
    for g, group in enumerate(project.exclusive if activities else ()):
        seen = set()
        for j, member in enumerate(group):
            if member not in known:
                faults.add(("exclusive", g, j), unknown_activity(member, project, faults))
            elif member in seen:
                faults.add(("exclusive", g, j), f"{quoted(member)} is repeated in its group; keep one")
            seen.add(member)
    if any(activities[i].after for i in graph):
        _check_cycles(project, graph, faults)


def unknown_activity(name: str, project: Project, faults: Faults) -> str:
    """Only the first few faults get a suggestion, since each is a search through all the ids."""
    known = project.activity_position if len(faults.problems) < 30 else {}
    advice = suggestion(name, known, "use the id of one of the project's activities")
    return f"unknown activity {quoted(name)}; {advice}"


def unknown_period(name: str, project: Project) -> str:
    return f"unknown period {quoted(name)}; the periods' ids are {listed(project.period_position)}"


def _check_unique(key: str, entries: Sequence[Activity | Period], faults: Faults) -> None:
    first: dict[str, int] = {}
    for i, entry in enumerate(entries):
        if (key, i) in faults.paths or (key, i, "id") in faults.paths:
            continue
        if (earlier := first.setdefault(entry.id, i)) != i:
            line = faults.locate((key, earlier, "id")).line
            where = f"on line {line}" if line else f"by entry {earlier + 1}"
            message = f"the id {quoted(entry.id)} is repeated: it is first used {where}; give each its own"
            faults.add((key, i, "id"), message)


def _check_window(project: Project, i: int, faults: Faults) -> None:
    activity, known = project.activities[i], project.period_position
    ends = {"earliest": activity.earliest, "latest": activity.latest}
    unknown = {key: name for key, name in ends.items() if name is not None and name not in known}
    for key, name in unknown.items():
        faults.add(("activities", i, key), unknown_period(name, project))
    if not unknown:
        first, last = project.window(activity)
        if first > last:
            message = (
                f"the window of {quoted(activity.id)} is empty: its latest period, {quoted(project.periods[last].id)}, "
                f"comes before its earliest, {quoted(project.periods[first].id)}; swap or change them"
            )
            faults.add(("activities", i, "latest"), message)


def _check_cycles(project: Project, graph: Graph, faults: Faults) -> None:
    """A cycle of `requires` alone can be done in one period. One `after` in it rules that out."""
    activities, known = project.activities, project.activity_position
    for component in _components(graph):
        strict = ((i, known.get(other, -1)) for i in sorted(component) for other in activities[i].after)
        start, second = next(((i, j) for i, j in strict if j in component), (-1, -1))
        if start < 0:
            continue
        cycle = [start, *_shortest_way(graph, component, second, start)]
        steps = [
            f"{'after' if activities[j].id in activities[i].after else 'requires'} {quoted(activities[j].id)}"
            for i, j in pairwise(cycle)
        ]
        if len(steps) > 12:
            steps[8:-2] = [f"... ({len(steps) - 10:,} more) ..."]
        message = f"a dependency cycle cannot be met: {quoted(activities[start].id)} {' '.join(steps)}; remove one link"
        faults.add(("activities", start, "after"), message)


def _components(graph: Graph) -> Iterator[set[int]]:
    """Tarjan's strongly connected components, with a stack of its own: a chain may be a million long."""
    order: dict[int, int] = {}
    low: dict[int, int] = {}
    """For the nodes whose component is still open, the earliest such node that each can reach."""
    pending: list[int] = []
    for root in graph:
        walk = [] if root in order else [(root, iter(graph[root]))]
        while walk:
            node, edges = walk[-1]
            if node not in order:
                order[node] = low[node] = len(order)
                pending.append(node)
            for target in edges:
                if target in low:
                    low[node] = min(low[node], order[target])
                elif target in graph and target not in order:
                    walk.append((target, iter(graph[target])))
                    break
            else:
                walk.pop()
                if low[node] < order[node]:
                    low[walk[-1][0]] = min(low[walk[-1][0]], low[node])
                    continue
                component: set[int] = set()
                while node not in component:
                    del low[pending[-1]]
                    component.add(pending.pop())
                yield component


def _shortest_way(graph: Graph, component: set[int], start: int, end: int) -> list[int]:
    came_from, queue = {start: start}, deque([start])
    while end not in came_from:
        node = queue.popleft()
        for target in graph[node]:
            if target in component and target not in came_from:
                came_from[target] = node
                queue.append(target)
    way = [end]
    while way[-1] != start:
        way.append(came_from[way[-1]])
    return way[::-1]
