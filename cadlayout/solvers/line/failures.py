"""Why a line cannot be laid, in a planner's words."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cadlayout.model import XY, Violation
from cadlayout.solvers.line.poses import Pose
from cadlayout.solvers.line.problem import NONE, Raster


def evident_failures(raster: Raster) -> tuple[Violation, ...]:
    """What rules out every line, and shows without a search."""
    return (*_too_little_floor(raster), *_lost_gates(raster), *_blocked_ports(raster), *_fixed_pairs(raster))


def no_lead(raster: Raster, starts: bool, at: XY) -> Violation:
    name, role = (raster.line.machines[0], "start") if starts else (raster.line.machines[-1], "end")
    message = (
        f'No way was found for a conveyor between "{name}" and the {role} point. Clear a way or move it.'
    )
    return _failure(message, at, name)


def no_room(raster: Raster, count: int, at: XY | None) -> Violation:
    """Why the longest line that was found stops at `at`, after `count` machines."""
    names = raster.line.machines
    name = names[count]
    fixed = next((poses[0].machine for poses in raster.poses[count:] if poses[0].machine.fixed), None)
    if fixed and (count or fixed.name != name):
        message = f'No line was found that reaches the inlet of "{fixed.name}", which is fixed.'
        return _failure(f"{message} Change the buffers before it, or free it.", fixed.centre, fixed.name)
    zone = raster.poses[count][0].machine.zone
    what = f'"{name}"' + (f' in its zone "{zone}"' if zone else "")
    message = (
        f"No room was found for {what} and the line after it: {count} of {len(names)} machines fitted. "
        "Free more floor, reduce the clearance, change the buffers or search for longer."
    )
    return _failure(message, at or (fixed.centre if fixed else _middle(raster)), name)


def machine_without_place(raster: Raster) -> Violation | None:
    """The first machine that fits nowhere, even with the floor to itself."""
    floor = raster.problem.floor
    firsts = np.cumsum([0, *map(len, raster.poses)])

    def fits(standing: np.ndarray, pose: Pose) -> bool:
        body = np.zeros(np.ptp(pose.body, axis=0)[::-1] + 1)
        body[tuple((pose.body - pose.body.min(axis=0)).T[::-1])] = 1
        if (np.array(body.shape) > standing.shape).any():
            return False
        # A convolution counts the body's cells that may stand, at every place at once.
        spectrum = np.fft.rfft2(standing) * np.fft.rfft2(body[::-1, ::-1], standing.shape)
        return bool(np.fft.irfft2(spectrum, standing.shape).max().round() == len(pose.body))

    for first, poses in zip(firsts, raster.poses, strict=False):
        machine = poses[0].machine
        standing = floor.standing[raster.problem.shapes.standing_class[first]].reshape(-1, floor.columns)
        if not machine.fixed and not any(fits(standing, pose) for pose in poses):
            where = f'in its zone "{machine.zone}"' if machine.zone else "anywhere"
            message = f'No room was found for "{machine.name}" {where}, even by itself.'
            return _failure(
                f"{message} Free more floor or reduce its clearance.", _middle(raster), machine.name
            )
    return None


def no_access(failure: Violation) -> Violation:
    return replace(failure, message=f"{failure.message} The ways kept for people and vehicles take room too.")


def _failure(message: str, at: XY, *names: str) -> Violation:
    return Violation("line-does-not-fit", message, at, names)


def _middle(raster: Raster) -> XY:
    point = raster.project.plant.floor.representative_point()
    return (point.x, point.y)


def _too_little_floor(raster: Raster) -> Iterator[Violation]:
    bodies = [0 if poses[0].machine.fixed else len(poses[0].body) for poses in raster.poses]
    buffers = [0, *(least for least, _ in raster.line._cell_ranges)]
    needs = [body + buffer for body, buffer in zip(bodies, buffers, strict=True)]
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
    for gate, poses in enumerate((raster.poses[0], raster.poses[-1])):
        if floor.gates[gate] != NONE and poses[0].machine.fixed:
            fronts = raster.fronts(poses, gate)
            if floor.open[fronts].any() and (floor.gate_distance[gate, fronts] == NONE).all():
                yield no_lead(raster, gate == 0, raster.grid.centre(fronts[0]))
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
    """Stretches between two fixed machines that are too short, or end one cell off whatever their shape."""
    fixed = [index for index, poses in enumerate(raster.poses) if poses[0].machine.fixed]
    for first, last in itertools.pairwise(fixed):
        before, after, sizes = raster.poses[first], raster.poses[last], raster.line._cell_ranges[first:last]
        source, target = before[0].machine.name, after[0].machine.name
        apart = {
            round(np.abs(np.subtract(other.anchor, one.anchor) / raster.grid.cell - one.exit).sum())
            for one in before
            for other in after
        }
        spans = [{int(np.abs(pose.exit).sum()) for pose in poses} for poses in raster.poses[first + 1 : last]]
        least, most = np.sum(sizes, axis=0).tolist()
        reach = most - len(sizes) + sum(map(max, spans))
        either_parity = least < most or any(len({steps % 2 for steps in span}) > 1 for span in spans)
        if any(steps <= reach and (either_parity or (reach - steps) % 2 == 0) for steps in apart):
            continue
        needed = most + min(apart) - reach
        fault = "too short for the distance" if needed > most else "the wrong parity, and always one cell off"
        needed = needed if needed > most or not spans else most + 1
        what, them = (
            (f"Buffers of {most} cells in all", "them") if spans else (f"A buffer of {most} cells", "it")
        )
        message = (
            f'{what} cannot join "{source}" to "{target}", which are both fixed: that is {fault}. '
            f"Give {them} {needed}, {needed + 2}, {needed + 4}... cells, or free one of the machines."
        )
        yield _failure(message, after[0].anchor, source, target)
