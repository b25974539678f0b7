"""A line that is laid on the floor, and taken up again, one element at a time."""

from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.solvers.line.problem import NONE, Problem

FREE, CONVEYOR, MACHINE, BLOCKED = 0, 1, 2, 3


class Board(NamedTuple):
    use: np.ndarray  # [cell]: FREE, CONVEYOR, MACHINE or BLOCKED
    halos: np.ndarray  # [cell]: in how many machines' clearance it lies
    genes: np.ndarray  # [element]: its pose or direction; the last entry is the first machine's anchor
    tips: np.ndarray  # [element]: the cell that it starts from; the last entry is where the line ends


def empty_board(problem: Problem) -> Board:
    use = np.where(problem.floor.open, FREE, BLOCKED).astype(np.uint8)
    size = len(problem.chain.options) + 1
    return Board(use, np.zeros(len(use), np.int16), np.zeros(size, np.int64), np.zeros(size, np.int64))


@inline_kernel
def _within_reach(problem: Problem, element: int, cell: int) -> bool:
    goal, columns = problem.chain.goal[element], problem.floor.columns
    if goal == NONE:
        return True
    distance = abs(goal % columns - cell % columns) + abs(goal // columns - cell // columns)
    return distance <= problem.chain.reach[element]


@inline_kernel
def _takes_anchor(problem: Problem, element: int) -> bool:
    return element == 0 and problem.floor.gates[0] != NONE


@inline_kernel
def _takes_exit(problem: Problem, element: int) -> bool:
    return element < len(problem.chain.options) - 1 or problem.floor.gates[1] != NONE


@inline_kernel
def _on_grid(problem: Problem, pose: int, anchor: int) -> bool:
    columns, box, exit = problem.floor.columns, problem.shapes.box, problem.shapes.exit
    column, row = anchor % columns, anchor // columns
    return (
        column + min(box[pose, 0], exit[pose, 0], 0) >= 0
        and row + min(box[pose, 1], exit[pose, 1], 0) >= 0
        and column + max(box[pose, 2], exit[pose, 0], 0) < columns
        and (row + max(box[pose, 3], exit[pose, 1], 0)) * columns < len(problem.floor.open)
    )


@inline_kernel
def _has_room(problem: Problem, board: Board, pose: int, anchor: int) -> bool:
    shapes = problem.shapes
    if shapes.fixed_anchor[pose] != NONE:
        return anchor == shapes.fixed_anchor[pose]
    for i in range(shapes.spans[pose, 0], shapes.spans[pose, 1]):
        cell = anchor + shapes.cells[i]
        if (
            board.use[cell]
            or board.halos[cell]
            or not problem.floor.standing[shapes.standing_class[pose], cell]
        ):
            return False
    for i in range(shapes.spans[pose, 1], shapes.spans[pose, 2]):
        if board.use[anchor + shapes.cells[i]] == MACHINE:
            return False
    return True


@inline_kernel
def _stamp(problem: Problem, board: Board, pose: int, anchor: int, present: bool) -> None:
    shapes = problem.shapes
    # A fixed machine is part of the floor.
    if shapes.fixed_anchor[pose] == NONE:
        for i in range(shapes.spans[pose, 0], shapes.spans[pose, 1]):
            board.use[anchor + shapes.cells[i]] = MACHINE if present else FREE
        for i in range(shapes.spans[pose, 1], shapes.spans[pose, 2]):
            board.halos[anchor + shapes.cells[i]] += 1 if present else -1


@inline_kernel
def _lay_machine(problem: Problem, board: Board, element: int, pose: int) -> bool:
    if element == 0:
        fixed_anchor = problem.shapes.fixed_anchor[pose]
        board.tips[0] = board.genes[-1] if fixed_anchor == NONE else fixed_anchor
    anchor = board.tips[element]
    exit = anchor + problem.shapes.exit[pose, 0] + problem.shapes.exit[pose, 1] * problem.floor.columns
    if not _on_grid(problem, pose, anchor) or not _within_reach(problem, element, exit):
        return False
    takes_anchor, takes_exit = _takes_anchor(problem, element), _takes_exit(problem, element)
    if (takes_exit and board.use[exit]) or (takes_anchor and board.use[anchor]):
        return False
    if (takes_anchor and takes_exit and exit == anchor) or not _has_room(problem, board, pose, anchor):
        return False
    _stamp(problem, board, pose, anchor, True)
    if takes_anchor:
        board.use[anchor] = CONVEYOR
    if takes_exit:
        board.use[exit] = CONVEYOR
    board.tips[element + 1] = exit
    return True


@inline_kernel
def _lay_buffer_cell(problem: Problem, board: Board, element: int, direction: int) -> bool:
    cell = board.tips[element] + problem.floor.steps[direction]
    if board.use[cell] or not _within_reach(problem, element, cell):
        return False
    board.use[cell] = CONVEYOR
    board.tips[element + 1] = cell
    return True


@inline_kernel
def lay(problem: Problem, board: Board, element: int, gene: int) -> bool:
    """Add the next element, if all its cells are free."""
    first_pose = problem.chain.first_pose[element]
    board.genes[element] = gene
    if first_pose == NONE:
        return _lay_buffer_cell(problem, board, element, gene)
    return gene < problem.chain.options[element] and _lay_machine(problem, board, element, first_pose + gene)


@kernel
def lay_all(problem: Problem, board: Board, genes: np.ndarray, laid: int, count: int) -> int:
    """Go on from `laid` elements to `count`, as `genes` say. Gives how many lie there when one is blocked."""
    board.genes[-1] = genes[-1]
    while laid < count and lay(problem, board, laid, genes[laid]):
        laid += 1
    return laid


@kernel
def lift(problem: Problem, board: Board, laid: int, kept: int) -> None:
    """Take up all but the first `kept` of the `laid` elements."""
    for element in range(laid - 1, kept - 1, -1):
        first_pose = problem.chain.first_pose[element]
        if _takes_exit(problem, element):
            board.use[board.tips[element + 1]] = FREE
        if _takes_anchor(problem, element):
            board.use[board.tips[0]] = FREE
        if first_pose != NONE:
            _stamp(problem, board, first_pose + board.genes[element], board.tips[element], False)


@kernel
def cost_without_leads(problem: Problem, board: Board) -> float:
    """The envelope and the buffers' bends of a whole line."""
    columns, shapes, count = problem.floor.columns, problem.shapes, len(problem.chain.options)
    left = bottom = len(board.use)
    right = top = bends = heading = 0
    for element in range(count):
        row, column = divmod(board.tips[element], columns)
        heading_in = heading_out = board.genes[element]
        if problem.chain.first_pose[element] != NONE:
            pose = problem.chain.first_pose[element] + board.genes[element]
            heading_in, heading_out = shapes.headings[pose, 0], shapes.headings[pose, 1]
            left, bottom = min(left, column + shapes.box[pose, 0]), min(bottom, row + shapes.box[pose, 1])
            right, top = max(right, column + shapes.box[pose, 2]), max(top, row + shapes.box[pose, 3])
        if element > 0:
            left, bottom, right, top = min(left, column), min(bottom, row), max(right, column), max(top, row)
            bends += heading_in != heading
        heading = heading_out
    return (right - left + 1) * (top - bottom + 1) * problem.cell_area + bends * problem.bend_cost
