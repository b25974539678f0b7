"""The cheap estimate: the best place for one unit, by distances along the aisles that are there.

Each of the unit's two busiest terminals gets a field over the nodes: what it would cost to be served there.
On the aisles that is the travel to its partners. From there the field spreads over the open floor, at the
price of a new spur. Places are tried in the order of the field, until none can be better.
"""

from typing import Any, NamedTuple

import numpy as np

from cadlayout.search.heap import ENTRY, pop, push
from cadlayout.search.kernel import inline_kernel, inner_kernel
from cadlayout.search.random import below, uniform
from cadlayout.solvers.plan.board import OUT, Board, fits
from cadlayout.solvers.plan.poses import ANYWHERE
from cadlayout.solvers.plan.problem import Problem

_SLOTS = 2
# A partner that is off the board draws with this share of its weight, to where it last stood.
_ABSENT_SHARE = 0.6
# Where no aisle leads to a partner yet, this share of a straight new one is counted.
_NEW_AISLE_SHARE = 0.6
_DETOUR_SHARE = 0.75
_RANDOM_TRIES = 3000
# A place this few cells from the one to avoid is the same place.
_SAME_PLACE = 3

_FIELD = np.dtype([("cost", "f8"), ("root", "i4"), ("search", "i4")], align=True)
_WALK = np.dtype([("cost", "f8"), ("walk", "i4"), ("search", "i4")], align=True)
_PULL = np.dtype([("x", "f8"), ("y", "f8"), ("weight", "f8"), ("slot", "i4"), ("node", "i4")], align=True)
# `noise` is from 0 to 1. `anchoring` draws the unit to where it last stood, and `avoid` is a pose to leave.
# The answer is in `pose`, `column`, `row` and `cost`.
_QUERY = np.dtype(
    [(name, "f8") for name in ("noise", "anchoring", "cost", "spur")]
    + [(name, "i4") for name in ("avoid", "may_move", "pose", "column", "row", "search", "walk", "pulls")],
    align=True,
)
_NO_NODE = -1


class Estimator(NamedTuple):
    query: np.ndarray  # one record
    fields: np.ndarray  # [node × slot]
    walks: np.ndarray  # [node]
    aisle_nodes: np.ndarray
    queue: np.ndarray
    heap: np.ndarray
    pulls: np.ndarray  # partners; with no node, they draw in a straight line
    weights: np.ndarray  # [slot]: of its partners on the board
    biases: np.ndarray  # [pose]
    terminal_node: np.ndarray
    metre_price: np.ndarray  # [demand]


def new_estimator(problem: Problem, node: np.ndarray, price: np.ndarray) -> Estimator:
    nodes = len(problem.marks)
    return Estimator(
        np.zeros(1, _QUERY),
        np.zeros(nodes * _SLOTS, _FIELD),
        np.zeros(nodes, _WALK),
        np.zeros(nodes, np.int32),
        np.zeros(nodes, np.int32),
        np.zeros(2 * _SLOTS * nodes, ENTRY),
        np.zeros(len(problem.ties) + len(problem.bonds) + 1, _PULL),
        np.zeros(_SLOTS),
        np.zeros(len(problem.poses)),
        node,
        price,
    )


@inner_kernel
def find_place(
    problem: Problem, board: Board, work: Estimator, rng: np.ndarray, unit: int, cutoff: float
) -> None:
    """Answer the query with the best place that is estimated below `cutoff`, or with the pose OUT."""
    own, query = problem.units[unit], work.query[0]
    query.pose, query.cost = OUT, cutoff
    query.search += 1
    if query.may_move:
        _gather_pulls(problem, board, work, rng, unit)
        if own.terminal_end > own.first_terminal:
            _spread(problem, board, work, unit, _seed(problem, board, work, unit))
        else:
            _try_at_random(problem, board, work, rng, unit)
    homes = own.first_free - own.first_pose
    shift, columns = below(rng, homes), problem.sizes[0].columns
    for i in range(homes if query.pose == OUT else 0):
        pose = own.first_pose + (shift + i) % homes
        column, row = problem.poses[pose].home % columns, problem.poses[pose].home // columns
        if fits(problem, board, unit, pose, column, row):
            query.pose, query.column, query.row = pose, column, row
            return


@inline_kernel
def _gather_pulls(problem: Problem, board: Board, work: Estimator, rng: np.ndarray, unit: int) -> None:
    """Noise shakes the prices, not the places, so that the best place still touches its neighbours."""
    own, query, sizes, count = problem.units[unit], work.query[0], problem.sizes[0], 0
    work.weights[0] = work.weights[1] = 0.0
    for tie in problem.ties[own.first_tie : own.tie_end]:
        if tie.other == unit:
            continue
        pull, other = work.pulls[count], board.stands[tie.other]
        pull.weight = work.metre_price[tie.demand] * sizes.cell * (1 + query.noise * (2 * uniform(rng) - 1))
        pull.slot = tie.slot if tie.slot < _SLOTS else 0
        if other.pose != OUT and tie.slot < _SLOTS:
            pull.node = work.terminal_node[tie.partner]
            pull.x, pull.y = pull.node % sizes.columns, pull.node // sizes.columns
            work.weights[pull.slot] += pull.weight
        else:
            pull.node, pull.x, pull.y, pull.weight = _NO_NODE, other.x, other.y, pull.weight * _ABSENT_SHARE
        count += 1
    for i in range(own.first_bond, own.bond_end + 1):
        is_bond, pull = i < own.bond_end, work.pulls[count]
        other = board.stands[problem.bonds[i].other if is_bond else unit]
        pull.node, pull.slot, pull.x, pull.y = _NO_NODE, 0, other.x, other.y
        pull.weight = problem.bonds[i].weight if is_bond else query.anchoring * sizes.edge_price
        count += 1
    query.pulls, query.spur = count, sizes.edge_price * (1 - query.noise * uniform(rng))
    scale = query.noise * (sizes.edge_price + work.weights[0] + work.weights[1]) * np.sqrt(own.area) / 2
    for pose in range(own.first_pose, own.pose_end):
        work.biases[pose] = scale * (uniform(rng) - 0.5) + sizes.move_cost * own.moves * (
            pose >= own.first_free
        )


@inline_kernel
def _neighbour(node: int, way: int, columns: int) -> tuple[int, int]:
    """The next node and the edge to it."""
    step = columns if way & 1 else 1
    return (node + step, 2 * node + (way & 1)) if way < 2 else (node - step, 2 * (node - step) + (way & 1))


@inline_kernel
def _straight_pull(work: Estimator, slot: int, x: float, y: float) -> float:
    cost = 0.0
    for pull in work.pulls[: work.query[0].pulls]:
        if pull.node == _NO_NODE and pull.slot == slot:
            cost += pull.weight * (abs(pull.x - x) + abs(pull.y - y))
    return cost


@inner_kernel
def _walk(problem: Problem, board: Board, work: Estimator, start: int, weight: float, listed: int) -> int:
    """Cost the aisles, real and expected, from `start`. Lists those that are new, and gives their count."""
    query, sizes, walks = work.query[0], problem.sizes[0], work.walks
    query.walk += 1
    walks[start].cost, walks[start].walk, work.queue[0] = 0.0, query.walk, start
    done, queued = 0, 1
    while done < queued:
        node = work.queue[done]
        done += 1
        if walks[node].search != query.search:
            walks[node].search, work.aisle_nodes[listed] = query.search, node
            listed += 1
        for way in range(4):
            other, edge = _neighbour(node, way, sizes.columns)
            is_built = board.uses[2 * edge] | board.uses[2 * edge + 1] | board.is_fixed[edge]
            if (
                is_built | board.ghosts[edge]
                and walks[other].walk != query.walk
                and not board.nodes[other].blocks
            ):
                price = 0.0 if is_built else sizes.edge_price / board.ghosts[edge]
                walks[other].cost, walks[other].walk = walks[node].cost + weight + price, query.walk
                work.queue[queued] = other
                queued += 1
    return listed


@inline_kernel
def _seed(problem: Problem, board: Board, work: Estimator, unit: int) -> int:
    """Fill the fields on the aisles. Gives the number of aisle nodes."""
    query, sizes, listed = work.query[0], problem.sizes[0], 0
    for pull in work.pulls[: query.pulls]:
        if pull.node != _NO_NODE and work.walks[pull.node].search != query.search:
            listed = _walk(problem, board, work, pull.node, 0.0, listed)
    if listed == 0:
        listed = _walk(problem, board, work, _nearest_open(problem, board, board.stands[unit]), 0.0, 0)
    for node in work.aisle_nodes[:listed]:
        for slot in range(_SLOTS):
            field = work.fields[_SLOTS * node + slot]
            field.cost = _straight_pull(work, slot, node % sizes.columns, node // sizes.columns)
            field.root, field.search = node, query.search
    for pull in work.pulls[: query.pulls]:
        if pull.node == _NO_NODE:
            continue
        _walk(problem, board, work, pull.node, pull.weight, listed)
        for node in work.aisle_nodes[:listed]:
            cost = work.walks[node].cost
            if work.walks[node].walk != query.walk:
                cells = abs(node % sizes.columns - pull.x) + abs(node // sizes.columns - pull.y)
                cost = cells * (pull.weight + _NEW_AISLE_SHARE * sizes.edge_price)
            work.fields[_SLOTS * node + pull.slot].cost += cost
    return listed


@inline_kernel
def _nearest_open(problem: Problem, board: Board, stand: Any) -> int:
    columns, best, least = problem.sizes[0].columns, 0, np.inf
    for row in range(problem.sizes[0].rows):
        for column in range(columns if abs(row - stand.y) < least else 0):
            cells = abs(column - stand.x) + abs(row - stand.y)
            if cells < least and not board.nodes[row * columns + column].blocks:
                best, least = row * columns + column, cells
    return best


@inline_kernel
def _spread(problem: Problem, board: Board, work: Estimator, unit: int, listed: int) -> None:
    own, query, columns, fields = problem.units[unit], work.query[0], problem.sizes[0].columns, work.fields
    slots = min(_SLOTS, own.terminal_end - own.first_terminal)
    first_least, second_least, least_bias, size = np.inf, np.inf if slots > 1 else 0.0, np.inf, 0
    for node in work.aisle_nodes[:listed]:
        first_least = min(first_least, fields[_SLOTS * node].cost)
        second_least = min(second_least, fields[_SLOTS * node + 1].cost)
    for pose in range(own.first_pose, own.pose_end):
        least_bias = min(least_bias, work.biases[pose])
    # A key is the least that a place can cost which has this terminal on this node.
    rest = (float(second_least + least_bias), float(first_least + least_bias))
    for node in work.aisle_nodes[:listed]:
        for slot in range(slots):
            key = fields[_SLOTS * node + slot].cost + rest[slot]
            if key < query.cost:
                size = push(work.heap, size, key, _SLOTS * node + slot)
    while size > 0 and work.heap[0].key < query.cost:
        state = work.heap[0].state
        size = pop(work.heap, size)
        field, node, slot = fields[state], state // _SLOTS, state % _SLOTS
        if field.search != query.search:
            continue
        field.search = -query.search
        _try_poses(problem, board, work, unit, node, slot)
        cost = field.cost + query.spur + work.weights[slot]
        for way in range(4):
            other = _neighbour(node, way, columns)[0]
            ahead = fields[_SLOTS * other + slot]
            if not board.nodes[other].blocks and (abs(ahead.search) != query.search or cost < ahead.cost):
                ahead.cost, ahead.root, ahead.search = cost, field.root, query.search
                size = push(work.heap, size, cost + rest[slot], _SLOTS * other + slot)


@inline_kernel
def _try_poses(problem: Problem, board: Board, work: Estimator, unit: int, node: int, slot: int) -> None:
    """Each pose that has this terminal on this node, and its other one where the field is known."""
    own, query, sizes = problem.units[unit], work.query[0], problem.sizes[0]
    slots, x, y = (
        min(_SLOTS, own.terminal_end - own.first_terminal),
        node % sizes.columns,
        node // sizes.columns,
    )
    for pose in range(own.first_pose, own.pose_end):
        shape = problem.poses[pose]
        column = x - problem.accesses[shape.first_access + slot].column
        row = y - problem.accesses[shape.first_access + slot].row
        cost = (
            work.biases[pose]
            if shape.home == ANYWHERE or shape.home == row * sizes.columns + column
            else np.inf
        )
        for i in range(slots):
            access = problem.accesses[shape.first_access + i]
            state = _SLOTS * ((row + access.row) * sizes.columns + column + access.column) + i
            is_known = 0 <= state < len(work.fields) and work.fields[state].search == -query.search
            cost += (
                work.fields[state].cost + work.weights[i] * access.metres / sizes.cell if is_known else np.inf
            )
        if cost >= query.cost or not fits(problem, board, unit, pose, column, row):
            continue
        for i in range(slots):
            access = problem.accesses[shape.first_access + i]
            root = work.fields[
                _SLOTS * ((row + access.row) * sizes.columns + column + access.column) + i
            ].root
            root_x, root_y = root % sizes.columns, root // sizes.columns
            detour = _detour(shape, access, root_x - column, root_y - row)
            cost += _DETOUR_SHARE * detour * (query.spur + work.weights[i])
            cost += _straight_pull(work, i, column + shape.x, row + shape.y)
            cost -= _straight_pull(work, i, root_x, root_y)
        _offer(board, query, unit, pose, column, row, cost)


@inline_kernel
def _detour(shape: Any, access: Any, x: int, y: int) -> int:
    """How many cells longer a spur from x, y gets because the unit itself is in its way."""
    sideways = 2 * min(min(x, access.column) - shape.c0 + 1, shape.c1 + 1 - max(x, access.column))
    upwards = 2 * min(min(y, access.row) - shape.r0 + 1, shape.r1 + 1 - max(y, access.row))
    if shape.c0 <= x <= shape.c1 and shape.r0 <= y <= shape.r1:
        return 2 * (1 + min(x - shape.c0, shape.c1 - x, y - shape.r0, shape.r1 - y))
    if min(y, access.row) < shape.r0 and max(y, access.row) > shape.r1:
        return max(0, sideways)
    return max(0, upwards) if min(x, access.column) < shape.c0 and max(x, access.column) > shape.c1 else 0


@inline_kernel
def _offer(board: Board, query: Any, unit: int, pose: int, column: int, row: int, cost: float) -> None:
    stand = board.stands[unit]
    is_avoided = pose == query.avoid and abs(column - stand.column) + abs(row - stand.row) <= _SAME_PLACE
    if cost < query.cost and not is_avoided:
        query.pose, query.column, query.row, query.cost = pose, column, row, cost


@inline_kernel
def _try_at_random(problem: Problem, board: Board, work: Estimator, rng: np.ndarray, unit: int) -> None:
    """A unit that needs no aisle: anywhere, and then nearer and nearer to the best place found."""
    own, query, sizes = problem.units[unit], work.query[0], problem.sizes[0]
    for _ in range(_RANDOM_TRIES):
        pose = own.first_free + below(rng, own.pose_end - own.first_free)
        column, row = below(rng, sizes.columns), below(rng, sizes.rows)
        if query.pose != OUT:
            share = uniform(rng) ** 4
            column = query.column + round(share * (column - query.column))
            row = query.row + round(share * (row - query.row))
        cost = sizes.move_cost * own.moves + _straight_pull(work, 0, column, row)
        if cost < query.cost and fits(problem, board, unit, pose, column, row):
            _offer(board, query, unit, pose, column, row, cost)
