import random

from schedcli.model.graphs import components


def reached(graph, start):
    seen, todo = {start}, [start]
    while todo:
        new = set(graph.get(todo.pop(), ())) - seen
        seen |= new
        todo += new
    return seen


def test_components_are_the_nodes_that_reach_each_other_and_follow_those_they_point_to():
    rng = random.Random(1)
    for _ in range(300):
        graph = {node: rng.sample(range(9), rng.randrange(3)) for node in rng.sample(range(9), 7)}
        reach = {node: reached(graph, node) for node in set(graph).union(*graph.values())}
        found = components(graph)
        assert sorted(map(tuple, found)) == sorted({tuple(b for b in sorted(reach[a]) if a in reach[b]) for a in reach})
        rank = {node: at for at, component in enumerate(found) for node in component}
        assert all(rank[target] <= rank[node] for node in graph for target in graph[node])


def test_a_long_chain_needs_no_recursion():
    assert components({node: [node + 1] for node in range(5000)}) == [[node] for node in range(5000, -1, -1)]
