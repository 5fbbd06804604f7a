"""Directed graphs, such as that of the dependencies between activities."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence

Graph = Mapping[int, Sequence[int]]
"""The nodes that each node points to. A node that points to none need not be a key."""


def components(graph: Graph) -> list[list[int]]:
    """The strongly connected components, each sorted, and each after all those that it points to.

    This is Tarjan's algorithm with a stack of its own, since a chain may be a million long.
    """
    order: dict[int, int] = {}
    low: dict[int, int] = {}
    """For the nodes whose component is still open, the earliest such node that each can reach."""
    pending: list[int] = []
    found: list[list[int]] = []
    for root in graph:
        walk = [] if root in order else [(root, iter(graph[root]), 0)]
        while walk:
            node, edges, height = walk[-1]
            if node not in order:
                order[node] = low[node] = len(order)
                pending.append(node)
            for target in edges:
                if target in low:
                    low[node] = min(low[node], order[target])
                elif target not in order:
                    walk.append((target, iter(graph.get(target, ())), len(pending)))
                    break
            else:
                walk.pop()
                if low[node] < order[node]:
                    low[walk[-1][0]] = min(low[walk[-1][0]], low[node])
                    continue
                found.append(sorted(pending[height:]))
                while len(pending) > height:
                    del low[pending.pop()]
    return found


def shortest_path(graph: Graph, within: Collection[int], start: int, end: int) -> list[int]:
    """The nodes from `start` to `end`, both included. There must be such a path among the nodes `within`."""
    came_from, queue = {start: start}, deque([start])
    while end not in came_from:
        node = queue.popleft()
        for target in graph.get(node, ()):
            if target in within and target not in came_from:
                came_from[target] = node
                queue.append(target)
    path = [end]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path[::-1]
