"""Maximum closures of a web of dependencies, by minimum cuts. A closure holds all that each of its members needs.

Activities are numbered here so that each comes after all that it needs, save where some need each other.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Flags, Floats, Indices


@dataclass(frozen=True)
class ClosureTuning:
    rounds: int = 16
    """The most rounds of cuts. Each cuts in two the layers in which a period ends."""
    deepest: int = 200_000_000
    """The most links times the longest path among them."""
    tips: int = 3_000
    """The most cones that compete within one layer."""
    cells: int = 40_000_000
    """Fewer compete if their table, of cones by activities, would be larger than this."""
    work_per_arc: float = 0.7
    """Of one minimum cut."""
    work_per_cell: float = 0.004
    work_per_cone: float = 30
    """Of choosing the next cone."""


TUNING = ClosureTuning()

GRID = 2**29
"""SciPy's capacities have 32 bits. Each layer's surplus is scaled to this, which leaves room for a link both ways."""


class Web(NamedTuple):
    """The links, in rising order of follower. None is repeated, and none joins an activity to itself."""

    follower: Indices
    needed: Indices


class Layers(NamedTuple):
    layer: Indices
    """For each activity. The layers up to any one make a closure, and the richer come first."""
    flow: Floats
    """For each link, how much effect the follower hands to what it needs. It is never negative."""


def quick_to_cut(web: Web, count: int) -> bool:
    """A maximum flow cannot be stopped, and may pass over all the links once for each step of the longest path."""
    depth = [0] * count
    for i, other in zip(web.follower.tolist(), web.needed.tolist(), strict=True):
        if depth[other] >= depth[i]:
            depth[i] = depth[other] + 1
    return max(depth, default=0) * len(web.follower) <= TUNING.deepest


def shifted(effect: Floats, web: Web, flow: Floats) -> Floats:
    """The effects once the flow is handed over. No closure earns less by these, since no flow can leave it."""
    count = len(effect)
    return np.asarray(effect - np.bincount(web.follower, flow, count) + np.bincount(web.needed, flow, count))


def nested_closures(effect: Floats, size: Floats, web: Web, marks: Floats, clock: Clock) -> Layers:
    """Layers such that each closure that they make has the most effect for its size. `marks` are the sizes that matter.

    Charge a layer's activities for their size at the layer's own ratio of effect to size. The closure that then earns
    most is its richer part, and becomes a layer of its own. Only layers with a mark inside are cut again, and all in
    one maximum flow. When time is up, the layers so far are returned.
    """
    layer, flow = np.zeros(len(effect), np.intp), np.zeros(len(web.follower))
    final = np.zeros(1, bool)
    for _ in range(TUNING.rounds):
        bulk = np.bincount(layer, size)
        ends = bulk.cumsum()
        marked = np.searchsorted(marks, ends - bulk) < np.searchsorted(marks, ends)
        marked[-1] = True  # even if everything fits, what loses must be cut off
        cutting = marked & ~final
        if not cutting.any():
            break
        price = np.maximum(np.bincount(layer, effect), 0) / np.where(bulk > 0, bulk, np.inf)
        surplus = np.where(cutting[layer], shifted(effect, web, flow) - price[layer] * size, 0)
        richer = _cut(surplus, layer, cutting, web, flow, clock)
        divided = np.bincount(layer, richer) % np.bincount(layer) > 0
        halves, layer = np.unique(2 * layer + ~richer, return_inverse=True)
        final = (final | (cutting & ~divided))[halves // 2]
        if clock.expired:
            break
    return Layers(layer, flow)


def _cut(surplus: Floats, layer: Indices, cutting: Flags, web: Web, flow: Floats, clock: Clock) -> Flags:
    """Move all the surplus that can be moved to activities that have a deficit, and add that to `flow` in place.

    Returns the activities that surplus can still reach, which in each layer are the closure with the most surplus.
    It goes along a link freely, and back as far as earlier flow can be undone.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    source = len(surplus)
    sink = len(surplus) + 1
    unit = np.maximum(np.bincount(layer, np.abs(surplus)) / GRID, 1e-300)[layer]
    inside = np.flatnonzero(cutting[layer[web.follower]] & (layer[web.follower] == layer[web.needed]))
    follower, needed = web.follower[inside], web.needed[inside]
    rich, poor = np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0)
    arcs = (
        (np.full(len(rich), source), rich, np.floor(surplus[rich] / unit[rich])),
        (poor, np.full(len(poor), sink), np.ceil(-surplus[poor] / unit[poor])),
        (follower, needed, np.full(len(inside), GRID)),
        (needed, follower, np.minimum(flow[inside], unit[follower] * (GRID // 2)) // unit[follower]),
    )
    tails, heads, capacities = (np.concatenate(column).astype(np.int32) for column in zip(*arcs, strict=True))
    graph = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    clock.spend(TUNING.work_per_arc * len(tails))
    moved = maximum_flow(graph, source, sink).flow
    if len(inside):
        along = np.asarray(moved[follower, needed]).ravel()
        flow[inside] = np.maximum(flow[inside] + along * unit[follower], 0)
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order(graph - moved > 0, source, return_predecessors=False)] = True
    return reached[:source]


def in_layers(effect: Floats, size: Floats, web: Web, layer: Indices, bite: float, clock: Clock) -> Indices:
    """The activities layer by layer, each after all that it needs. A layer may be more than a period can pay for, so
    the order within it matters too: see `_by_cones`.
    """
    order = np.argsort(layer, kind="stable")
    edges = np.concatenate(([0], np.bincount(layer).cumsum()))
    place = np.argsort(order) - edges[layer]
    inside = layer[web.follower] == layer[web.needed]
    follower, needed = web.follower[inside], web.needed[inside]
    for each in np.flatnonzero(np.bincount(layer, effect) > 0).tolist():
        members = order[edges[each] : edges[each + 1]]
        mine = layer[follower] == each
        if mine.any() and not clock.expired:
            links = Web(place[follower[mine]], place[needed[mine]])
            members[:] = members[_by_cones(effect[members], size[members], links, bite, clock)]
    return order


def _by_cones(effect: Floats, size: Floats, web: Web, bite: float, clock: Clock) -> Indices:
    """An order that takes the cone with the best ratio of effect to size, again and again.

    A cone is an activity that earns, its tip, with all that it needs and is not yet taken. One that is larger than
    `bite` is approached by the best of the smaller cones within it, so that they earn on the way.
    """
    amounts = np.column_stack((effect, size))
    amounts = (amounts / np.maximum(np.abs(amounts).sum(axis=0), 1e-300)).astype(np.float32)
    bite /= max(size.sum(), 1e-300)
    tips = np.flatnonzero(amounts[:, 0] > 0)
    tips = tips[:: 1 + len(tips) // max(1, min(TUNING.tips, TUNING.cells // len(effect)))]
    holders = _holders(len(effect), web, tips)
    clock.spend(TUNING.work_per_cell * holders.size + TUNING.work_per_cone * len(tips))
    cones = _sums(amounts, holders, np.arange(len(effect)))
    turn = np.full(len(effect), len(tips))
    for step in range(len(tips)):
        merit = np.where(turn[tips] < step, -np.inf, cones[0] / np.maximum(cones[1], 1e-7))
        if merit[best := merit.argmax()] == -np.inf:
            break
        if cones[1, best] > bite:
            within = holders[tips, best] & (merit > -np.inf)
            small = cones[1] <= max(bite, cones[1, within].min())
            best = np.where(within & small, merit, -np.inf).argmax()
        waiting = np.flatnonzero(turn > step)
        taken = waiting[holders[waiting, best] > 0]
        turn[taken] = step
        cones -= _sums(amounts, holders, taken)
    return np.argsort(turn, kind="stable")


def _holders(count: int, web: Web, tips: Indices) -> Flags:
    """For each activity and tip, whether the tip's cone holds it. A row is gathered as the bits of one number."""
    bits = [0] * count
    for column, tip in enumerate(tips.tolist()):
        bits[tip] = 1 << column
    for i, other in zip(web.follower[::-1].tolist(), web.needed[::-1].tolist(), strict=True):
        bits[other] |= bits[i]
    width = (len(tips) + 7) // 8
    packed = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in bits), np.uint8).reshape(count, width)
    return np.unpackbits(packed, axis=1, count=len(tips), bitorder="little").view(bool)


def _sums(amounts: Floats, holders: Flags, activities: Indices) -> Floats:
    """For each kind of amount and each cone, what these activities add to it. A few at a time, to spare memory."""
    sums = np.zeros((amounts.shape[1], holders.shape[1]))
    for begin in range(0, len(activities), 128):
        some = activities[begin : begin + 128]
        sums += amounts[some].T @ holders[some].astype(np.float32)
    return sums
