"""Cheapest paths that count turns: A* whose states are arcs."""

import math
from typing import NamedTuple

import numpy as np

from cadlayout.search.heap import ENTRY, pop, push
from cadlayout.search.kernel import inline_kernel, inner_kernel, kernel
from cadlayout.solvers.aisles.network import FULL_CIRCLE, NO_HEADING, Graph, Network, Path, Terminals

# The rows of Router.ends, and the fields of Router.found.
START, GOAL, FOUND_ARCS = 0, 1, 2
ANY_ACCESS = -1
# A turn that only decides between paths of one length.
TURN_IN_METRES = 1e-4

_END = np.dtype([("node", "i4"), ("heading", "i4"), ("access", "i4"), ("cost", "f8")], align=True)
_LABEL = np.dtype([("cost", "f8"), ("parent", "i4"), ("search", "i4")], align=True)
_VISIT = np.dtype([("cost", "f8"), ("reached", "i4"), ("left", "i4"), ("goal", "i4")], align=True)
# Favours the deeper of two equally good states, so that a plateau of ties is not searched in full.
_TIE_BREAK = 1 + 1e-11
# An arc is queued after a turn and again straight on, and more often only through rounding.
_ENTRIES_PER_ARC = 4


class Router(NamedTuple):
    """One thread's scratch for searching.

    An arc costs its `toll` on top of its metres, and its edge's `fine` if `trips` exceed the `room` left
    there. A path may begin and end at any of `ends`; the one that is found is in `found` and `arcs`.
    """

    toll: np.ndarray
    room: np.ndarray
    fine: np.ndarray
    trips: np.ndarray
    ends: np.ndarray
    end_count: np.ndarray
    found: np.ndarray
    arcs: np.ndarray
    labels: np.ndarray
    visits: np.ndarray
    heap: np.ndarray
    search: np.ndarray


def new_router(network: Network) -> Router:
    graph = network.graph
    accesses = int(np.diff(network.terminals.first).max(initial=1))
    return Router(
        toll=np.zeros(len(graph.head)),
        room=np.full(len(graph.length), np.inf),
        fine=np.zeros(len(graph.length)),
        trips=np.zeros(1),
        ends=np.zeros((2, accesses), _END),
        end_count=np.zeros(2, np.int64),
        found=np.zeros(3, np.int64),
        arcs=np.zeros(len(graph.head) + 1, np.int32),
        labels=np.zeros(len(graph.head) + accesses, _LABEL),
        visits=np.zeros(len(graph.xy), _VISIT),
        heap=np.zeros(_ENTRIES_PER_ARC * len(graph.head) + accesses + 1, ENTRY),
        search=np.zeros(1, np.int32),
    )


def route(network: Network, router: Router, k: int, metre_price: float, turn_price: float) -> Path | None:
    """The cheapest path of demand `k` under the router's tolls."""
    demands = network.demands
    source, target = int(demands.source[k]), int(demands.target[k])
    if not _route(network.graph, network.terminals, router, source, target, metre_price, turn_price):
        return None
    start, goal, count = router.found.tolist()
    return Path(start, router.arcs[:count].copy(), goal)


def shortest_paths(network: Network) -> list[Path]:
    """Each demand's shortest path with the fewest turns, whatever the aisles cost."""
    router = new_router(network)
    paths = [route(network, router, k, 1.0, TURN_IN_METRES) for k in range(len(network.demands.source))]
    return [path for path in paths if path]


@kernel
def _route(
    graph: Graph, terminals: Terminals, router: Router, source: int, target: int, metre: float, turn: float
) -> bool:
    end_at_terminal(router, START, terminals, source, ANY_ACCESS, metre)
    end_at_terminal(router, GOAL, terminals, target, ANY_ACCESS, metre)
    return find_path(graph, router, metre, turn, 1.0, np.inf) < np.inf


@inline_kernel
def is_turn(before: int, after: int) -> bool:
    return before != after and before != NO_HEADING and after != NO_HEADING


@inline_kernel
def overload(room: float) -> float:
    """How many fines an edge earns: one for any excess of trips, and slowly more as the excess grows."""
    return 0.0 if room > -1e-9 else 1.0 + math.log1p(-room)


@inline_kernel
def reversed_heading(heading: int) -> int:
    return heading if heading == NO_HEADING else (heading + FULL_CIRCLE // 2) % FULL_CIRCLE


@inline_kernel
def end_at_node(router: Router, which: int, node: int, heading: int) -> None:
    """Let the path start (or end) at `node`, after (or before) going this way."""
    end = router.ends[which, 0]
    end.node, end.heading, end.access, end.cost = node, heading, ANY_ACCESS, 0.0
    router.end_count[which] = 1


@inline_kernel
def end_at_terminal(
    router: Router, which: int, terminals: Terminals, terminal: int, only: int, metre_price: float
) -> None:
    """Let the path start (or end) at the access `only`, or at any access of the terminal."""
    count = 0
    for access in range(terminals.first[terminal], terminals.first[terminal + 1]):
        if only == ANY_ACCESS or only == access:  # noqa: SIM109
            end = router.ends[which, count]
            heading = terminals.heading[access]
            end.node, end.access = terminals.node[access], access
            end.heading = heading if which == START else reversed_heading(heading)
            end.cost = metre_price * terminals.length[access]
            count += 1
    router.end_count[which] = count


@inner_kernel
def find_path(
    graph: Graph, router: Router, metre_price: float, turn_price: float, toll_share: float, cutoff: float
) -> float:
    """The cost of the cheapest path between the router's ends, or infinity if none is below `cutoff`."""
    labels, visits, heap = router.labels, router.visits, router.heap
    router.search[0] += 1
    search = router.search[0]
    arc_count = len(graph.head)
    box = _mark_goals(graph, router)
    pull, trips = metre_price * _TIE_BREAK, router.trips[0]

    size = 0
    for i in range(router.end_count[START]):
        start, label = router.ends[START, i], labels[arc_count + i]
        label.cost, label.parent, label.search = start.cost, -1, search
        size = push(heap, size, start.cost + pull * _distance(graph, start.node, box), arc_count + i)

    best, last, goal = cutoff, -1, 0
    while size > 0 and heap[0].key < best:
        state = heap[0].state
        size = pop(heap, size)
        if labels[state].search != search:
            continue
        labels[state].search = -search
        cost = labels[state].cost
        if state < arc_count:
            node, heading = graph.head[state], graph.heading[state]
        else:
            start = router.ends[START, state - arc_count]
            node, heading = start.node, start.heading
        visit = visits[node]
        if visit.goal == search:
            for i in range(router.end_count[GOAL]):
                end = router.ends[GOAL, i]
                total = cost + end.cost + turn_price * is_turn(heading, end.heading)
                if end.node == node and total < best:
                    best, last, goal = total, state, i
        # Only the cheapest arrival at a node can gain by turning there.
        may_turn = visit.left != search or heading == NO_HEADING
        visit.left = search
        for slot in range(graph.first[node], graph.first[node + 1]):
            arc = graph.out[slot]
            onward = cost + metre_price * graph.length[arc >> 1] + toll_share * router.toll[arc]
            if router.room[arc >> 1] < trips:
                room = router.room[arc >> 1]
                onward += router.fine[arc >> 1] * (overload(room - trips) - overload(room))
            if is_turn(heading, graph.heading[arc]):
                if not may_turn:
                    continue
                onward += turn_price
            ahead = visits[graph.head[arc]]
            if ahead.reached == search and onward >= ahead.cost + turn_price:
                continue
            label = labels[arc]
            if label.search == -search or (label.search == search and label.cost <= onward):
                continue
            key = onward + pull * _distance(graph, graph.head[arc], box)
            if key < best and size < len(heap):
                label.cost, label.parent, label.search = onward, state, search
                if ahead.reached != search or onward < ahead.cost:
                    ahead.cost, ahead.reached = onward, search
                size = push(heap, size, key, arc)
    if last < 0:
        return np.inf
    _trace_back(router, last, goal, arc_count)
    return best


@inline_kernel
def _mark_goals(graph: Graph, router: Router) -> tuple[float, float, float, float]:
    """Mark the goals' nodes, and give the box round them."""
    west, south, east, north = np.inf, np.inf, -np.inf, -np.inf
    for i in range(router.end_count[GOAL]):
        node = router.ends[GOAL, i].node
        router.visits[node].goal = router.search[0]
        x, y = graph.xy[node, 0], graph.xy[node, 1]
        west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    return west, south, east, north


@inline_kernel
def _distance(graph: Graph, node: int, box: tuple[float, float, float, float]) -> float:
    x, y = graph.xy[node, 0], graph.xy[node, 1]
    return max(box[0] - x, x - box[2], 0.0) + max(box[1] - y, y - box[3], 0.0)


@inline_kernel
def _trace_back(router: Router, last: int, goal: int, arc_count: int) -> None:
    count, state = 0, last
    while state < arc_count:
        router.arcs[count] = state
        count += 1
        state = router.labels[state].parent
    for i in range(count // 2):
        router.arcs[i], router.arcs[count - 1 - i] = router.arcs[count - 1 - i], router.arcs[i]
    router.found[START] = router.ends[START, state - arc_count].access
    router.found[GOAL] = router.ends[GOAL, goal].access
    router.found[FOUND_ARCS] = count
