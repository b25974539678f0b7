"""Units on the lattice: where one fits, and what it closes."""

import math
from typing import Any, NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel
from cadlayout.solvers.plan.poses import ANYWHERE, EXACT
from cadlayout.solvers.plan.problem import KEEP_CLEAR, NARROW, SPARED, Problem

OUT = -1
# Where a unit stands, or last stood: its centre x, y, and the box that holds it with its clearance.
STAND = np.dtype(
    [(name, "f8") for name in ("x", "y", "x0", "y0", "x1", "y1")]
    + [(name, "i4") for name in ("pose", "column", "row")],
    align=True,
)
# How many blocks, aprons and bodies are on a node.
NODE = np.dtype([("blocks", "i2"), ("aprons", "i2"), ("bodies", "i2")])


class Board(NamedTuple):
    stands: np.ndarray  # [unit]
    nodes: np.ndarray
    uses: np.ndarray  # [arc]: by how many paths
    ghosts: np.ndarray  # [edge]: how many paths are expected to come back to it
    is_fixed: np.ndarray  # [edge]


@inner_kernel
def fits(problem: Problem, board: Board, unit: int, pose: int, column: int, row: int) -> bool:
    """Whether the unit can stand here, off all aisles and with its own accesses open."""
    own, shape, sizes = problem.units[unit], problem.poses[pose], problem.sizes[0]
    at_home = shape.home != ANYWHERE
    for box in problem.boxes[shape.first_box : shape.first_box if at_home else shape.first_guard]:
        if not _has_room(problem, KEEP_CLEAR, box, column, row, box.clearance):
            return False
        if not _has_room(problem, own.room, box, column, row, 0.0) or _on_body(
            board, sizes, box, column, row
        ):
            return False
    for access in problem.accesses[
        shape.first_access : shape.first_access + own.terminal_end - own.first_terminal
    ]:
        if not _is_open(board, sizes, access, column, row, at_home):
            return False
    for other in range(len(board.stands)):
        stand = board.stands[other]
        is_near = stand.x0 < column + shape.x1 and column + shape.x0 < stand.x1
        is_near = is_near and stand.y0 < row + shape.y1 and row + shape.y0 < stand.y1
        if is_near and _collides(problem, shape, column, row, stand, 0.0):
            return False
    for bond in problem.bonds[own.first_bond : own.bond_end]:
        if bond.least > 0 and _collides(problem, shape, column, row, board.stands[bond.other], bond.least):
            return False
    for box in problem.boxes[shape.first_box : shape.first_guard]:
        if _covers_aisle(problem, board, box, column, row, at_home):
            return False
    return True


@inline_kernel
def _has_room(problem: Problem, table: int, box: Any, column: int, row: int, margin: float) -> bool:
    room, fine, margin = problem.room, problem.sizes[0].fineness, margin - EXACT
    c0, r0 = math.floor((column + box.x0 - margin) * fine), math.floor((row + box.y0 - margin) * fine)
    c1, r1 = math.ceil((column + box.x1 + margin) * fine), math.ceil((row + box.y1 + margin) * fine)
    if min(c0, r0) < 0 or c1 >= room.shape[2] or r1 >= room.shape[1]:
        return False
    return room[table, r1, c1] - room[table, r0, c1] == room[table, r1, c0] - room[table, r0, c0]


@inline_kernel
def _on_body(board: Board, sizes: Any, box: Any, column: int, row: int) -> bool:
    """A quick test of the nodes in the corners of the box."""
    c0, r0, c1, r1 = _inner_nodes(box, column, row)
    if c0 > c1 or r0 > r1:
        return False
    low, high, nodes = r0 * sizes.columns, r1 * sizes.columns, board.nodes
    return (
        nodes[low + c0].bodies + nodes[low + c1].bodies + nodes[high + c0].bodies + nodes[high + c1].bodies
        > 0
    )


@inline_kernel
def _inner_nodes(box: Any, column: int, row: int) -> tuple[int, int, int, int]:
    c0, r0 = math.ceil(box.x0 + EXACT), math.ceil(box.y0 + EXACT)
    return column + c0, row + r0, column + math.floor(box.x1 - EXACT), row + math.floor(box.y1 - EXACT)


@inline_kernel
def _is_open(board: Board, sizes: Any, access: Any, column: int, row: int, at_home: bool) -> bool:
    c0, r0, c1, r1 = column + access.c0, row + access.r0, column + access.c1, row + access.r1
    if at_home:
        return board.nodes[(row + access.row) * sizes.columns + column + access.column].blocks == 0
    if min(c0, r0) < 0 or c1 >= sizes.columns or r1 >= sizes.rows:
        return False
    low, high, nodes = r0 * sizes.columns, r1 * sizes.columns, board.nodes
    return (
        nodes[low + c0].blocks + nodes[low + c1].blocks + nodes[high + c0].blocks + nodes[high + c1].blocks
        == 0
    )


@inline_kernel
def _collides(problem: Problem, shape: Any, column: int, row: int, stand: Any, least: float) -> bool:
    """Units that both stand as drawn never collide: their true shapes have been checked."""
    if stand.pose == OUT:
        return False
    other = problem.poses[stand.pose]
    if shape.home != ANYWHERE and other.home != ANYWHERE:
        return False
    across, up = stand.column - column, stand.row - row
    for i in range(shape.first_box, shape.box_end):
        for j in range(other.first_box, other.box_end):
            one, two, guards = (
                problem.boxes[i],
                problem.boxes[j],
                (i >= shape.first_guard) + (j >= other.first_guard),
            )
            dx = max(two.x0 + across - one.x1, one.x0 - two.x1 - across)
            dy = max(two.y0 + up - one.y1, one.y0 - two.y1 - up)
            needed = 0.0 if guards else max(one.clearance, two.clearance, least)
            gap = math.sqrt(dx * dx + dy * dy) if min(dx, dy) > 0 else max(dx, dy)
            if gap < needed - EXACT and guards < 2:
                return True
    return False


@inline_kernel
def closes(mark: int, box: Any, column: int, row: int, at_home: bool) -> bool:
    """Whether a box closes a node with this mark, at most one node outside its block."""
    in_block = box.c0 <= column <= box.c1 and box.r0 <= row <= box.r1
    return in_block and not mark & SPARED if at_home else in_block or mark & NARROW > 0


@inline_kernel
def around(sizes: Any, box: Any, column: int, row: int) -> tuple[int, int, int, int]:
    """The box's block and the nodes beside it, as ranges of columns and rows within the border."""
    if box.c0 > box.c1:
        return 0, 0, 0, 0
    c0, c1 = max(1, column + box.c0 - 1), min(sizes.columns - 1, column + box.c1 + 2)
    return c0, c1, max(1, row + box.r0 - 1), min(sizes.rows - 1, row + box.r1 + 2)


@inline_kernel
def _covers_aisle(problem: Problem, board: Board, box: Any, column: int, row: int, at_home: bool) -> bool:
    columns, uses = problem.sizes[0].columns, board.uses
    c0, c1, r0, r1 = around(problem.sizes[0], box, column, row)
    for r in range(r0, r1):
        for c in range(c0, c1):
            node = r * columns + c
            # The arcs out of the node, to the east, north, west and south. A path ends on an apron.
            leaving = (
                uses[4 * node] | uses[4 * node + 2] | uses[4 * node - 3] | uses[4 * (node - columns) + 3]
            )
            if leaving | board.nodes[node].aprons and closes(
                problem.marks[node], box, c - column, r - row, at_home
            ):
                return True
    return False


@inner_kernel
def occupy(problem: Problem, board: Board, unit: int, sign: int) -> None:
    """Count the unit on the nodes that it stands on (sign 1), or no longer (-1)."""
    own, stand, sizes = problem.units[unit], board.stands[unit], problem.sizes[0]
    shape, column, row = problem.poses[stand.pose], stand.column, stand.row
    for box in problem.boxes[shape.first_box : shape.first_guard]:
        c0, c1, r0, r1 = around(sizes, box, column, row)
        left, bottom, right, top = _inner_nodes(box, column, row)
        for r in range(r0, r1):
            for c in range(c0, c1):
                node = r * sizes.columns + c
                is_closed = closes(problem.marks[node], box, c - column, r - row, shape.home != ANYWHERE)
                board.nodes[node].blocks += sign * is_closed
                board.nodes[node].bodies += sign * (left <= c <= right and bottom <= r <= top)
    for access in problem.accesses[
        shape.first_access : shape.first_access + own.terminal_end - own.first_terminal
    ]:
        for r in range(row + access.r0, row + access.r1 + 1):
            for c in range(column + access.c0, column + access.c1 + 1):
                board.nodes[r * sizes.columns + c].aprons += sign


@inline_kernel
def closeness(problem: Problem, board: Board, unit: int) -> float:
    """What the unit's relations to the units on the board cost."""
    own, stand, cost = problem.units[unit], board.stands[unit], 0.0
    for bond in problem.bonds[own.first_bond : own.bond_end]:
        other = board.stands[bond.other]
        cost += (other.pose != OUT) * bond.weight * (abs(other.x - stand.x) + abs(other.y - stand.y))
    return cost
