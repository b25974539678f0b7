"""Whether people and vehicles can get at the machines from outside the line."""

import numpy as np

from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.solvers.line.tuned.site import (
    ANCHOR,
    ANY_SIDE,
    AT_INLET,
    BESIDE,
    END,
    POSE,
    SOLID,
)
from cadlayout.solvers.line.tuned.window import Window

# A square goes by its north-east cell. Each cell holds the side of the largest free square, or this.
_REACHED = -1


def empty_squares(size: int) -> np.ndarray:
    return np.zeros((2, size), np.int32)


@inline_kernel
def _slide(window: Window, marks: np.ndarray, envelope: np.ndarray, side: int, squares: np.ndarray) -> None:
    """Mark the squares that can slide out of the envelope."""
    sides, queue, columns, tail = squares[0], squares[1], window.columns, 0
    for row in range(1, window.rows):
        for column in range(1, columns):
            cell = row * columns + column
            smallest = min(sides[cell - 1], sides[cell - columns], sides[cell - columns - 1])
            sides[cell] = 0 if marks[cell] & SOLID else smallest + 1
    for row in range(1, window.rows):
        for column in range(1, columns):
            cell = row * columns + column
            inside = envelope[0] <= column < envelope[2] + side and envelope[1] <= row < envelope[3] + side
            if sides[cell] >= side and not inside:
                sides[cell], queue[tail] = _REACHED, cell
                tail += 1
    while tail > 0:
        tail -= 1
        cell = queue[tail]
        for step in window.steps:
            if sides[cell + step] >= side:
                sides[cell + step], queue[tail] = _REACHED, cell + step
                tail += 1


@inline_kernel
def _reached(window: Window, sides: np.ndarray, cell: int, east: int, north: int) -> bool:
    corner = cell + east + north * window.columns
    return cell % window.columns + east < window.columns and corner < len(sides) and sides[corner] == _REACHED


@inline_kernel
def _is_touched(window: Window, sides: np.ndarray, side: int, pose: int, anchor: int) -> bool:
    for i in range(window.spans[pose, BESIDE], window.spans[pose, END]):
        for corner in range(4):
            east, north = corner % 2 * (side - 1), corner // 2 * (side - 1)
            if _reached(window, sides, anchor + window.cells[i], east, north):
                return True
    return False


@inline_kernel
def _has_stub(window: Window, marks: np.ndarray, sides: np.ndarray, side: int, cell: int, way: int) -> bool:
    """Whether a straight way from `cell` meets the middle of a reached square's near side."""
    east = (side - 1, side // 2, 0, side // 2)[way]
    north = (side // 2, side - 1, side // 2, 0)[way]
    while not marks[cell] & SOLID:
        if _reached(window, sides, cell, east, north):
            return True
        cell += window.steps[way]
    return False


@kernel
def is_accessible(
    window: Window, marks: np.ndarray, envelope: np.ndarray, route: np.ndarray, last: int, squares: np.ndarray
) -> bool:
    """Whether all visits can be made to the machines up to the place `last` in the route."""
    slid = 0
    for visit in range(len(window.visits)):
        side, place, how = window.visits[visit, 0], window.visits[visit, 1], window.visits[visit, 2]
        if place > last:
            continue
        if side != slid:
            _slide(window, marks, envelope, side, squares)
            slid = side
        pose, anchor = route[place + POSE], route[place + ANCHOR]
        if how == ANY_SIDE:
            if not _is_touched(window, squares[0], side, pose, anchor):
                return False
            continue
        front = anchor if how == AT_INLET else anchor + window.exit[pose]
        way = (window.headings[pose, 0] + 2) % 4 if how == AT_INLET else window.headings[pose, 1]
        if not _has_stub(window, marks, squares[0], side, front, way):
            return False
    return True
