"""A box on the floor with its surroundings, in flat arrays. One beam works in one window."""

from typing import NamedTuple

import numpy as np

from cadlayout.solvers.line.poses import STEPS
from cadlayout.solvers.line.tuned.site import BLOCKED, OUTSIDE, SOLID, Site


class Box(NamedTuple):
    """Cells of the grid."""

    column: int
    row: int
    columns: int
    rows: int


class Style(NamedTuple):
    """What a beam's score is made of. A lower score is better."""

    edge: float  # per cell side between used and free floor
    room: float  # taken off per cell that the line can still get to
    growth: float  # per cell of the envelope so far
    thrift: float  # per cell's worth of cost, in bends and leads
    east: float  # per used cell and step to the east: the slope makes the line fill one end first
    north: float
    pull: float  # the share of its reach that the rest of the line is trusted to cover
    noise: float
    narrowness: float  # per step from the tip that it takes to find room for a few machines
    breadth: float  # taken off per free block of 3 × 3 cells that the line can still get to
    crowding: float  # per better state that has the same tip
    wander: float  # noise in each step of a buffer's variants
    variants: float  # how many buffers are tried for one place of a machine


class Window(NamedTuple):
    """Cells are numbered row by row. The box is all but `margin` cells on each side."""

    columns: int
    rows: int
    margin: int
    straight: int
    bend: float  # the score of a bend
    lead: float  # the score of a cell of lead
    style: Style
    steps: np.ndarray
    height: np.ndarray  # [cell]: its score on the slope
    standing: np.ndarray
    start_distance: np.ndarray
    cells: np.ndarray
    spans: np.ndarray
    box: np.ndarray
    exit: np.ndarray
    headings: np.ndarray
    standing_class: np.ndarray
    fixed_anchor: np.ndarray
    pose_height: np.ndarray  # [pose]: its body's score on the slope, with its anchor at height 0
    visits: np.ndarray
    first_poses: np.ndarray  # [machine], and one more for the end


def cut(maps: np.ndarray, site: Site, box: Box) -> np.ndarray:
    """A copy of the window's part of a map, or of each of several, row after row."""
    border = 2 * site.margin
    part = maps[..., box.row : box.row + box.rows + border, box.column : box.column + box.columns + border]
    return part.copy().reshape(*maps.shape[:-2], -1)


def corner_of(site: Site, box: Box) -> np.ndarray:
    """The grid's column and row of the window's first cell."""
    return np.array([box.column, box.row]) - site.margin


def window_of(site: Site, box: Box, style: Style) -> Window:
    problem, margin = site.raster.problem, site.margin
    columns, rows = box.columns + 2 * margin, box.rows + 2 * margin
    strides = np.array([1, columns])
    return Window(
        columns,
        rows,
        margin,
        site.raster.line.straight,
        style.thrift * problem.bend_cost / problem.cell_area,
        style.thrift * problem.lead_cell_cost / problem.cell_area,
        style,
        np.array(STEPS) @ strides,
        np.add.outer(style.north * np.arange(rows), style.east * np.arange(columns)).ravel(),
        cut(site.standing, site, box),
        cut(site.gate_distance[0], site, box),
        site.cells @ strides,
        site.spans,
        problem.shapes.box,
        problem.shapes.exit @ strides,
        problem.shapes.headings,
        problem.shapes.standing_class,
        (site.fixed_anchors - corner_of(site, box)) @ strides,
        site.moments @ (style.east, style.north),
        site.visits,
        np.array([0, *(link.end_pose for link in site.links)]),
    )


def empty_marks(site: Site, box: Box) -> np.ndarray:
    margin = site.margin
    beyond = np.full((box.rows + 2 * margin, box.columns + 2 * margin), BLOCKED | SOLID | OUTSIDE, np.uint8)
    # The outermost cells stay closed, so that kernels can look at neighbours without a test.
    beyond[1:-1, 1:-1] = OUTSIDE
    beyond[margin:-margin, margin:-margin] = 0
    return cut(site.marks, site, box) | beyond.ravel()
