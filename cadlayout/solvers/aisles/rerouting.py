"""The tuned method's search: rip up pieces of the paths on one stretch of aisle, and route them anew."""

import math
from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel, kernel
from cadlayout.search.random import below, shuffle, uniform
from cadlayout.solvers.aisles.routing import (
    ANY_ACCESS,
    FOUND_ARCS,
    GOAL,
    START,
    Router,
    end_at_node,
    end_at_terminal,
    find_path,
    is_turn,
    reversed_heading,
)
from cadlayout.solvers.aisles.traffic import Paths, Problem, Traffic, drive, set_tolls

_OLD, _NEW = 0, 1
# How many arcs of a path are ripped up on each side of the chosen place.
_LEAST_SPAN, _MOST_SPAN = 3.0, 120.0
_ONE_PATH_CHANCE, _PORT_CHANCE, _AREA_CHANCE, _CLOSE_CHANCE = 0.1, 0.15, 0.3, 0.5
_MOST_AREA_ARCS = 25
_LEAST_TOLL_SHARE = 0.1
# A busy aisle is picked more often than a quiet one, and takes longer. Beyond this, some moves are skipped.
_MOST_WORK = 300.0
# A first draft that is dearer than the old pieces by more than this share of their cost is not refined.
_HOPELESS = 0.25


class Search(NamedTuple):
    """`pieces[_OLD]` and `pieces[_NEW]` replace the arcs `span[k]` of the paths in `ripped`."""

    traffic: Traffic
    paths: Paths
    pieces: tuple[Paths, Paths]
    span: np.ndarray
    ripped: np.ndarray
    marked: np.ndarray  # [edge]: the number of the move that last chose it
    move: np.ndarray


def new_search(problem: Problem, row: int) -> Search:
    """An empty network, with room for `row` arcs in each path."""
    edges, ports, count = len(problem.price), len(problem.terminals.first), len(problem.demands.source)
    paths, old, new = (new_paths(count, row) for _ in range(3))
    traffic = Traffic(np.zeros(2 * edges, np.int32), np.zeros(edges), *np.zeros((2, ports), np.int64))
    span, ripped = np.zeros((count, 2), np.int64), np.zeros(count, np.int64)
    return Search(traffic, paths, (old, new), span, ripped, np.zeros(edges, np.int32), np.zeros(1, np.int32))


def new_paths(count: int, row: int) -> Paths:
    return Paths(np.zeros((count, row), np.int32), np.zeros(count, np.int64), np.zeros((count, 2), np.int64))


@kernel
def lay(problem: Problem, search: Search, router: Router, k: int, anew: bool) -> float:
    """Put demand k on the network, by its cheapest path if `anew`. Gives what that adds to the cost."""
    search.ripped[0] = k
    _cut(search, k, 0, search.paths.size[k])
    if not anew:
        return _put(problem, search, router, k, _OLD, 1)
    # Without tolls a path is as short as can be, and so fits its row.
    if not _find(problem, search, router, k, 1.0, np.inf):
        _find(problem, search, router, k, 0.0, np.inf)
    cost = _put(problem, search, router, k, _NEW, 1)
    _splice(search, k)
    return cost


@inner_kernel
def lay_within(
    problem: Problem, search: Search, router: Router, k: int, toll_share: float, cutoff: float
) -> float:
    """As `lay` anew, but gives infinity and changes nothing if no path costs less than `cutoff`."""
    _cut(search, k, 0, search.paths.size[k])
    if not _find(problem, search, router, k, toll_share, cutoff):
        return np.inf
    cost = _put(problem, search, router, k, _NEW, 1)
    _splice(search, k)
    return cost


@inner_kernel
def relay(problem: Problem, search: Search, router: Router, k: int, sign: int) -> float:
    """Put the path that demand k has on the network (sign 1), or take it off (-1). Gives the change."""
    _cut(search, k, 0, search.paths.size[k])
    return _put(problem, search, router, k, _OLD, sign)


@kernel
def anneal(
    problem: Problem, search: Search, router: Router, rng: np.ndarray, moves: int, temperature: float
) -> float:
    """Try `moves` moves. Gives the change in cost."""
    change = 0.0
    for _ in range(moves):
        k = below(rng, len(search.paths.size))
        span = int(_LEAST_SPAN * (_MOST_SPAN / _LEAST_SPAN) ** uniform(rng))
        chance, closed = uniform(rng), -1
        terminal = problem.demands.source[k] if uniform(rng) < 0.5 else problem.demands.target[k]
        has_choice = problem.terminals.first[terminal + 1] - problem.terminals.first[terminal] > 1
        search.move[0] += 1
        if search.paths.size[k] == 0 or (chance < _PORT_CHANCE and has_choice):
            count = _rip_port(problem, search, terminal, span)
        elif chance > 1 - _ONE_PATH_CHANCE:
            count = _rip_path(search, k, below(rng, search.paths.size[k]), 3 * span)
        else:
            at = below(rng, search.paths.size[k])
            stretch = 1 + below(rng, _MOST_AREA_ARCS) if uniform(rng) < _AREA_CHANCE else 0
            count = _rip_aisle(problem, search, k, at, stretch, span)
            closed = search.paths.arcs[k, at] >> 1 if uniform(rng) < _CLOSE_CHANCE else -1
        if uniform(rng) * count * math.sqrt(span) > _MOST_WORK:
            continue
        allowed = -temperature * math.log(1.0 - uniform(rng))
        change += _reroute(problem, search, router, rng, count, closed, allowed)
    return change


@inline_kernel
def _rip_path(search: Search, k: int, at: int, span: int) -> int:
    search.ripped[0] = k
    _cut(search, k, at - span, at + span)
    return 1


@inline_kernel
def _rip_port(problem: Problem, search: Search, terminal: int, span: int) -> int:
    """All paths of one port, which is then free to take another stub."""
    count = 0
    for k in range(len(search.paths.size)):
        size = search.paths.size[k]
        if problem.demands.source[k] == terminal:
            _cut(search, k, 0, span)
        elif problem.demands.target[k] == terminal:
            _cut(search, k, size - span, size)
        else:
            continue
        search.ripped[count] = k
        count += 1
    return count


@inline_kernel
def _rip_aisle(problem: Problem, search: Search, k: int, at: int, stretch: int, span: int) -> int:
    """All paths on one edge of path k, and on the edges at its next `stretch` nodes."""
    graph, paths, move = problem.graph, search.paths, search.move[0]
    search.marked[paths.arcs[k, at] >> 1] = move
    for i in range(at, min(at + stretch, paths.size[k])):
        node = graph.head[paths.arcs[k, i]]
        for slot in range(graph.first[node], graph.first[node + 1]):
            search.marked[graph.out[slot] >> 1] = move
    count = 0
    for other in range(len(paths.size)):
        first, last = -1, -1
        for i in range(paths.size[other]):
            if search.marked[paths.arcs[other, i] >> 1] == move:
                first, last = i if first < 0 else first, i
        if first >= 0:
            _cut(search, other, first - span, last + 1 + span)
            search.ripped[count] = other
            count += 1
    return count


@inner_kernel
def _reroute(
    problem: Problem, search: Search, router: Router, rng: np.ndarray, count: int, closed: int, allowed: float
) -> float:
    """Route the ripped pieces anew, and keep them if they add less than `allowed`. Gives the change."""
    ripped = search.ripped
    shuffle(rng, ripped, count)
    saved = 0.0
    for k in ripped[:count]:
        saved -= _put(problem, search, router, k, _OLD, -1)
    # The first paths would never pay for a new aisle alone, so the draft shares its price among them.
    toll_share = max(_LEAST_TOLL_SHARE, 1 / (count + 1)) ** uniform(rng)
    hopeless = (saved + allowed) * (1 + _HOPELESS * (count > 1))
    if closed >= 0:
        router.toll[2 * closed] = router.toll[2 * closed + 1] = np.inf
    spent, laid = 0.0, 0
    while laid < count and _find(problem, search, router, ripped[laid], toll_share, hopeless - spent):
        spent += _put(problem, search, router, ripped[laid], _NEW, 1)
        laid += 1
    if closed >= 0:
        set_tolls(problem, search.traffic, router, closed)
    if laid == count > 1 and spent < hopeless and abs(spent - saved) > 1e-9:
        for k in ripped[:count]:
            freed = -_put(problem, search, router, k, _NEW, -1)
            _find(problem, search, router, k, 1.0, freed)
            spent += _put(problem, search, router, k, _NEW, 1) - freed
    if laid == count and spent - saved < allowed:
        for k in ripped[:count]:
            _splice(search, k)
        return spent - saved
    for k in ripped[:laid]:
        _put(problem, search, router, k, _NEW, -1)
    for k in ripped[:count]:
        _put(problem, search, router, k, _OLD, 1)
    return 0.0


@inline_kernel
def _cut(search: Search, k: int, first: int, end: int) -> None:
    paths, old = search.paths, search.pieces[_OLD]
    first, end = max(first, 0), min(end, paths.size[k])
    search.span[k, START], search.span[k, GOAL] = first, end
    old.size[k] = end - first
    old.access[k, START], old.access[k, GOAL] = paths.access[k, START], paths.access[k, GOAL]
    for i in range(first, end):
        old.arcs[k, i - first] = paths.arcs[k, i]


@inline_kernel
def _splice(search: Search, k: int) -> None:
    paths, new = search.paths, search.pieces[_NEW]
    first, end, size = search.span[k, START], search.span[k, GOAL], paths.size[k]
    if first == 0:
        paths.access[k, START] = new.access[k, START]
    if end == size:
        paths.access[k, GOAL] = new.access[k, GOAL]
    for i in range(end, size):
        new.arcs[k, new.size[k] + i - end] = paths.arcs[k, i]
    paths.size[k] = first + new.size[k] + size - end
    for i in range(first, paths.size[k]):
        paths.arcs[k, i] = new.arcs[k, i - first]


@inner_kernel
def _find(problem: Problem, search: Search, router: Router, k: int, toll_share: float, cutoff: float) -> bool:
    """Make the cheapest piece of path k its new one, if it costs less than `cutoff`."""
    graph, demands, paths, traffic = problem.graph, problem.demands, search.paths, search.traffic
    first, end = search.span[k, START], search.span[k, GOAL]
    for which, terminal in ((START, demands.source[k]), (GOAL, demands.target[k])):
        if which == START and first > 0:
            end_at_node(
                router, which, graph.head[paths.arcs[k, first - 1]], graph.heading[paths.arcs[k, first - 1]]
            )
        elif which == GOAL and end < paths.size[k]:
            end_at_node(router, which, graph.head[paths.arcs[k, end] ^ 1], graph.heading[paths.arcs[k, end]])
        else:
            only = traffic.chosen[terminal] if traffic.users[terminal] else ANY_ACCESS
            end_at_terminal(router, which, problem.terminals, terminal, only, demands.metre_price[k])
    router.trips[0] = demands.trips[k]
    if find_path(graph, router, demands.metre_price[k], demands.turn_price[k], toll_share, cutoff) == np.inf:
        return False
    new, count = search.pieces[_NEW], router.found[FOUND_ARCS]
    if paths.size[k] - (end - first) + count > paths.arcs.shape[1]:
        return False
    new.size[k], new.access[k, START], new.access[k, GOAL] = count, router.found[START], router.found[GOAL]
    for i in range(count):
        new.arcs[k, i] = router.arcs[i]
    return True


@inner_kernel
def _put(problem: Problem, search: Search, router: Router, k: int, version: int, sign: int) -> float:
    """Put a piece of path k on the network (sign 1) or take it off (-1). Gives the change in cost."""
    graph, terminals, demands, paths = problem.graph, problem.terminals, problem.demands, search.paths
    pieces = search.pieces[version]
    first, end, arcs = search.span[k, START], search.span[k, GOAL], pieces.arcs[k, : pieces.size[k]]
    metres, turns = 0.0, 0
    if first > 0:
        heading = graph.heading[paths.arcs[k, first - 1]]
    else:
        heading = terminals.heading[pieces.access[k, START]]
        metres += _use_stub(problem, search.traffic, demands.source[k], pieces.access[k, START], sign)
    for arc in arcs:
        metres += graph.length[arc >> 1]
        turns += is_turn(heading, graph.heading[arc])
        heading = graph.heading[arc]
    if end < paths.size[k]:
        turns += is_turn(heading, graph.heading[paths.arcs[k, end]])
    else:
        turns += is_turn(heading, reversed_heading(terminals.heading[pieces.access[k, GOAL]]))
        metres += _use_stub(problem, search.traffic, demands.target[k], pieces.access[k, GOAL], sign)
    own = demands.metre_price[k] * metres + demands.turn_price[k] * turns
    return sign * own + drive(problem, search.traffic, router, arcs, demands.trips[k], sign)


@inline_kernel
def _use_stub(problem: Problem, traffic: Traffic, terminal: int, access: int, sign: int) -> float:
    traffic.chosen[terminal] = access
    traffic.users[terminal] += sign
    return problem.terminals.length[access]
