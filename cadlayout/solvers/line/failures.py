"""Why a line cannot be laid, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from cadlayout.model import XY, Violation
from cadlayout.solvers.line.layouts import board_of
from cadlayout.solvers.line.leads import empty_leads, route_leads
from cadlayout.solvers.line.problem import NONE, Raster


def evident_failures(raster: Raster) -> tuple[Violation, ...]:
    """What rules out every line, and shows without a search."""
    return (*_too_little_floor(raster), *_lost_gates(raster), *_blocked_ports(raster), *_fixed_pairs(raster))


def dead_end(raster: Raster, genes: np.ndarray, count: int) -> Violation:
    """Why the longest line that was found stops after `count` elements."""
    problem, line = raster.problem, raster.line
    board = board_of(raster, genes, count)
    if count == len(problem.chain.options):
        leads = empty_leads(problem)
        route_leads(problem, board, leads, np.inf)
        starts = line.start is not None and leads.lengths[0] == 0
        name, role, tip = (line.machines[0], "start", 0) if starts else (line.machines[-1], "end", -1)
        message = (
            f'No way was found for a conveyor between "{name}" and the {role} point. Clear a way or move it.'
        )
        return _failure(message, raster.grid.centre(board.tips[tip]), name)
    index = int(np.count_nonzero(problem.chain.first_pose[:count] != NONE))
    name = line.machines[index]
    at = raster.grid.centre(board.tips[count]) if count else _middle(raster)
    fixed = next((poses[0].machine for poses in raster.poses[index:] if poses[0].machine.fixed), None)
    if fixed and (count or fixed.name != name):
        message = f'No line was found that reaches the inlet of "{fixed.name}", which is fixed.'
        return _failure(f"{message} Change the buffers before it, or free it.", fixed.centre, fixed.name)
    what = f'"{name}"' if problem.chain.first_pose[count] != NONE else f'the buffer that leads to "{name}"'
    message = (
        f"No room was found for {what}: at most {index} of {len(line.machines)} machines fitted. "
        "Free more floor, reduce the clearance, change the buffers or search for longer."
    )
    return _failure(message, at, name)


def _failure(message: str, at: XY, *names: str) -> Violation:
    return Violation("line-does-not-fit", message, at, names)


def _middle(raster: Raster) -> XY:
    point = raster.project.plant.floor.representative_point()
    return (point.x, point.y)


def _too_little_floor(raster: Raster) -> Iterator[Violation]:
    bodies = [0 if poses[0].machine.fixed else len(poses[0].body) for poses in raster.poses]
    needs = [body + buffer for body, buffer in zip(bodies, (0, *raster.line.buffers), strict=True)]
    free, needed = int(raster.problem.floor.open.sum()), 0
    for name, need in zip(raster.line.machines, needs, strict=True):
        needed += need
        if needed > free or free == 0:
            message = (
                f'The floor runs out at "{name}": machines and buffers take {sum(needs):,} cells of '
                f"{raster.line.cell:g} m, and {free:,} are free. Free more floor or shorten the line."
            )
            yield _failure(message, _middle(raster), name)
            return


def _lost_gates(raster: Raster) -> Iterator[Violation]:
    line, floor = raster.line, raster.problem.floor
    ends = ("start", line.start, line.machines[0]), ("end", line.end, line.machines[-1])
    for gate, (role, point, name) in zip(floor.gates, ends, strict=True):
        if point and gate == NONE:
            yield _failure(
                f'The {role} point, for "{name}", is not on free floor. Move it there.', point, name
            )
    # A fixed machine may itself bridge two parts of the floor.
    if line.end and NONE not in floor.gates and not any(poses[0].machine.fixed for poses in raster.poses):
        name = line.machines[-1]
        if floor.gate_distance[0, floor.gates[1]] == NONE:
            message = f'No conveyor can get from the start point through "{name}" to the end point.'
            yield _failure(
                f"{message} Open a way at least {line.cell:g} m wide between them.", line.end, name
            )


def _blocked_ports(raster: Raster) -> Iterator[Violation]:
    grid, line = raster.grid, raster.line

    def is_open(point: np.ndarray) -> bool:
        column, row = grid.locate(point)
        on_grid = 0 <= column < grid.columns and 0 <= row < grid.rows
        return on_grid and bool(raster.problem.floor.open[row * grid.columns + column])

    for index, poses in enumerate(raster.poses):
        machine = poses[0].machine
        fronts = {}
        if index > 0 or line.start:
            fronts["inlet"] = [np.array(pose.anchor) for pose in poses]
        if index < len(raster.poses) - 1 or line.end:
            fronts["outlet"] = [pose.anchor + pose.exit * grid.cell for pose in poses]
        if len(fronts) == 2 and not any(pose.exit.any() for pose in poses):
            message = f'The inlet and the outlet of "{machine.name}" face the same cell.'
            yield _failure(f"{message} Move them apart or use smaller cells.", machine.centre, machine.name)
        for role, points in fronts.items():
            if machine.fixed and not any(map(is_open, points)):
                message = (
                    f'The {role} of "{machine.name}", which is fixed, is blocked. Clear the cell before it.'
                )
                yield _failure(message, tuple(points[0].tolist()), machine.name)


def _fixed_pairs(raster: Raster) -> Iterator[Violation]:
    for size, before, after in zip(raster.line.buffers, raster.poses, raster.poses[1:], strict=False):
        source, target = before[0].machine, after[0].machine
        if not (source.fixed and target.fixed):
            continue
        shortest = {
            round(np.abs(np.subtract(other.anchor, one.anchor) / raster.grid.cell - one.exit).sum()) + 1
            for one in before
            for other in after
        }
        if not any(cells <= size and (size - cells) % 2 == 0 for cells in shortest):
            least = min(shortest)
            message = (
                f'A buffer of {size} cells cannot join "{source.name}" to "{target.name}", which are both '
                f"fixed. Give it {least}, {least + 2}, {least + 4}... cells, or free one of them."
            )
            yield _failure(message, after[0].anchor, source.name, target.name)
