"""A project's line, cut into cells and laid out in flat arrays for any method's kernels."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from cadlayout.geometry.cells import Grid, best_corner
from cadlayout.model import XY, InputError, LineSettings, Machine, Project
from cadlayout.search.kernel import kernel
from cadlayout.solvers.line.floor import floor_maps, rules_of
from cadlayout.solvers.line.poses import STEPS, Pose, poses_of

NONE = -1
_MOST_CELLS = 4_000_000
# Blocked cells round the floor, so that kernels can look at neighbours and clearances without a test.
_BORDER_CELLS = 3


class Floor(NamedTuple):
    """Cells are numbered row by row."""

    columns: int
    steps: np.ndarray  # [direction]: what it adds to a cell's number
    open: np.ndarray  # [cell]: a conveyor may lie here
    standing: np.ndarray  # [class of machine, cell]: a machine may stand here
    gates: np.ndarray  # the cells of the start and the end point, or NONE
    gate_distance: np.ndarray  # [gate, cell]: steps over the open floor, or NONE


class Shapes(NamedTuple):
    """All poses of all machines. Cells are offsets from the anchor, the cell in front of the inlet."""

    cells: np.ndarray
    spans: np.ndarray  # [pose]: where in `cells` its body starts, its halo starts and its halo ends
    box: np.ndarray  # [pose]: least column, least row, greatest column and greatest row of the body
    exit: np.ndarray  # [pose]: column and row of the cell in front of the outlet
    headings: np.ndarray  # [pose]: direction of travel into the inlet and out of the outlet
    standing_class: np.ndarray
    fixed_anchor: np.ndarray  # [pose]: a cell, or NONE for a free machine


class Chain(NamedTuple):
    """The elements in order of travel: a machine with the cell in front of its outlet, or a buffer cell."""

    first_pose: np.ndarray  # NONE for a buffer cell
    options: np.ndarray  # how many poses or directions there are
    goal: np.ndarray  # the anchor of the next fixed machine, or NONE
    reach: np.ndarray  # the most steps that the elements between this one and that machine can cover


class Problem(NamedTuple):
    floor: Floor
    shapes: Shapes
    chain: Chain
    origins: np.ndarray  # where the first machine's anchor may be
    cell_area: float
    bend_cost: float
    lead_cell_cost: float


@dataclass(frozen=True)
class Raster:
    """The arrays, and what it takes to turn cells back into a layout."""

    project: Project
    line: LineSettings
    grid: Grid
    poses: list[list[Pose]]  # by machine, in the line's order
    problem: Problem
    walkable: np.ndarray  # [cell]: open, or on an aisle

    def fronts(self, poses: list[Pose], port: int) -> np.ndarray:
        """For each pose of a fixed machine, the cell in front of its inlet (0) or its outlet (1)."""
        cells = np.array([self.grid.locate(pose.anchor) + port * pose.exit for pose in poses])
        return np.clip(cells, 0, (self.grid.columns - 1, self.grid.rows - 1)) @ (1, self.grid.columns)


def rasterise(project: Project, line: LineSettings) -> Raster:
    machines = [project.layout.machine(name) for name in line.machines]
    _refuse_unusable(project, machines, line.cell)
    corner = best_corner(project.plant.floor, line.cell)
    grid = Grid.over(project.plant.floor, line.cell, corner, _BORDER_CELLS * line.cell)
    rules = {machine.name: rules_of(project, machine) for machine in machines}
    classes = list(dict.fromkeys(rules.values()))
    poses = [poses_of(machine, grid) for machine in machines]
    walkable, open_cells, standing = floor_maps(project, line, grid, classes)
    floor = _floor(line, grid, open_cells, standing)
    class_of = {name: classes.index(own) for name, own in rules.items()}
    shapes = _shapes([pose for choices in poses for pose in choices], grid, class_of)
    origins = _origins(floor, any(machine.fixed for machine in machines))
    prices = float(line.cell**2), float(line.bend_cost), float(line.lead_cost * line.cell)
    problem = Problem(floor, shapes, _chain(line, poses, shapes, grid), origins, *prices)
    return Raster(project, line, grid, poses, problem, walkable)


def _refuse_unusable(project: Project, machines: list[Machine], cell: float) -> None:
    place = f"{project._inputs[0]}: [line]" if project._inputs else "[line]"
    for machine in machines:
        if machine.is_dock:
            raise InputError(
                f'{place} machines: "{machine.name}" is a dock, with no footprint. '
                "Give it a shape, or use its point as the line's start or end."
            )
    extents = [(project.plant.floor, 0.0), *((machine.footprint, machine.clearance) for machine in machines)]
    area = max(np.prod(np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0) + 2 * gap) for shape, gap in extents)
    least = math.sqrt(area / _MOST_CELLS)
    if cell < least:
        digit = 10.0 ** math.floor(math.log10(least))
        raise InputError(
            f"{place} cell = {cell:g} m cuts {area:,.0f} m² into more than {_MOST_CELLS:,} cells. "
            f"Use cell = {math.ceil(least / digit) * digit:g} or more, or check the drawing's units."
        )


def _floor(line: LineSettings, grid: Grid, open_cells: np.ndarray, standing: np.ndarray) -> Floor:
    start = _gate(grid, open_cells, line.start, NONE)
    gates = np.array([start, _gate(grid, open_cells, line.end, start)])
    steps = np.array(STEPS) @ (1, grid.columns)
    distances = np.full((2, open_cells.size), NONE, np.int32)
    for gate, distance in zip(gates, distances, strict=True):
        if gate != NONE:
            _flood(open_cells.ravel(), steps, gate, distance, np.empty_like(distance))
    return Floor(grid.columns, steps, open_cells.ravel(), standing, gates, distances)


def _gate(grid: Grid, open_cells: np.ndarray, point: XY | None, taken: int) -> int:
    """The open cell that holds the point, else the nearest of the cells round that one."""
    if point is None:
        return NONE
    column, row = grid.locate(point)
    cells = [
        y * grid.columns + x
        for y in range(max(0, row - 1), min(grid.rows, row + 2))
        for x in range(max(0, column - 1), min(grid.columns, column + 2))
        if open_cells[y, x] and y * grid.columns + x != taken
    ]
    return min(cells, key=lambda cell: math.dist(grid.centre(cell), point), default=NONE)


@kernel
def _flood(
    open_cells: np.ndarray, steps: np.ndarray, gate: int, distance: np.ndarray, queue: np.ndarray
) -> None:
    distance[gate], queue[0] = 0, gate
    head, tail = 0, 1
    while head < tail:
        for step in steps:
            cell = queue[head] + step
            if open_cells[cell] and distance[cell] == NONE:
                distance[cell], queue[tail] = distance[queue[head]] + 1, cell
                tail += 1
        head += 1


def _origins(floor: Floor, has_fixed_machine: bool) -> np.ndarray:
    if floor.gates[0] != NONE:
        return np.flatnonzero(floor.gate_distance[0] != NONE)
    # With no lead to hold, the cell in front of the first inlet may lie just off the floor.
    region = floor.open if floor.gates[1] == NONE or has_fixed_machine else floor.gate_distance[1] != NONE
    return np.flatnonzero(ndimage.binary_dilation(region.reshape(-1, floor.columns)))


def _shapes(poses: list[Pose], grid: Grid, class_of: dict[str, int]) -> Shapes:
    def fixed_anchor(pose: Pose) -> int:
        column, row = np.clip(grid.locate(pose.anchor), 0, (grid.columns - 1, grid.rows - 1))
        return row * grid.columns + column if pose.machine.fixed else NONE

    parts = [cells @ (1, grid.columns) for pose in poses for cells in (pose.body, pose.halo)]
    ends = np.cumsum([0, *map(len, parts)])
    return Shapes(
        np.concatenate(parts),
        np.column_stack([ends[:-1:2], ends[1::2], ends[2::2]]),
        np.array([[*pose.body.min(axis=0), *pose.body.max(axis=0)] for pose in poses]),
        np.array([pose.exit for pose in poses]),
        np.array([(pose.heading_in, pose.heading_out) for pose in poses]),
        np.array([class_of[pose.machine.name] for pose in poses]),
        np.array([fixed_anchor(pose) for pose in poses]),
    )


def _chain(line: LineSettings, poses: list[list[Pose]], shapes: Shapes, grid: Grid) -> Chain:
    elements: list[tuple[int, int, int, int]] = []
    first_pose, goal, reach = len(shapes.box), NONE, 0
    buffers = [least for least, _ in line._cell_ranges]
    for choices, buffer in reversed(list(zip(poses, (*buffers, 1), strict=True))):
        # A buffer longer than the floor has cells is refused before any search.
        steps = min(buffer, grid.columns * grid.rows) - 1
        elements += [(NONE, len(STEPS), goal, reach + step) for step in range(steps)]
        reach += steps
        first_pose -= len(choices)
        elements.append((first_pose, len(choices), goal, reach))
        reach += max(np.abs(pose.exit).sum() for pose in choices)
        if choices[0].machine.fixed:
            goal = shapes.fixed_anchor[first_pose]
            spread = max(np.abs(np.subtract(pose.anchor, choices[0].anchor)).sum() for pose in choices)
            reach = round(spread / grid.cell)
    return Chain(*np.array(elements[::-1]).T.copy())
