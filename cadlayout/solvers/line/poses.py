"""The ways in which a machine can stand on the grid and be met by conveyors."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cadlayout.geometry.cells import TOUCH, Grid
from cadlayout.model import XY, Machine, Move, Port

# Direction d is d quarter turns anticlockwise from east.
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass(frozen=True)
class Pose:
    """A machine on the grid. Cells are (column, row), counted from the cell in front of the inlet."""

    machine: Machine
    anchor: XY  # the centre of the cell in front of the inlet, where `machine` now stands
    body: np.ndarray
    halo: np.ndarray  # the cells of its clearance
    exit: np.ndarray  # the cell in front of the outlet
    heading_in: int
    heading_out: int

    def turned(self, quarters: int) -> "Pose":
        axes = np.array([STEPS[quarters], STEPS[(quarters + 1) % 4]])
        return Pose(
            self.machine._moved(Move.between(self.anchor, self.anchor, 90.0 * quarters)),
            self.anchor,
            self.body @ axes,
            self.halo @ axes,
            self.exit @ axes,
            (self.heading_in + quarters) % 4,
            (self.heading_out + quarters) % 4,
        )

    def at(self, anchor: XY) -> Machine:
        """The machine, with the cell in front of its inlet centred on `anchor`."""
        if self.machine.fixed:
            return self.machine
        return replace(self.machine._moved(Move.between(self.anchor, anchor)), placed=True)


def poses_of(machine: Machine, floor: Grid) -> list[Pose]:
    """All poses. Those of a free machine come in fours, with parts entering east, north, west and south."""
    if machine.fixed:
        return _port_choices(machine, _grid_round(machine, floor.cell, floor.origin))
    hands = [machine, machine._moved(Move(mirror=True))] if machine.may_mirror else [machine]
    unlike: dict[tuple[object, ...], Pose] = {}
    for hand in hands:
        for choice in _port_choices(hand, _snug_grid(hand, floor.cell)):
            pose = choice.turned(-choice.heading_in % 4)
            cells = (frozenset(map(tuple, part.tolist())) for part in (pose.body, pose.halo))
            unlike.setdefault((*cells, *pose.exit.tolist(), pose.heading_out), pose)
    return [pose.turned(heading) for pose in unlike.values() for heading in range(4)]


def _own_ports(machine: Machine) -> list[Port]:
    return [port for port in (machine.inlet, machine.outlet) if port and not port.chosen]


def _direction(port: Port) -> int:
    return int(np.argmax(np.array(STEPS) @ port.facing))


def _grid_round(machine: Machine, cell: float, corner: XY) -> Grid:
    ports = [shapely.Point(port.point) for port in _own_ports(machine)]
    whole = shapely.GeometryCollection([machine.footprint, *ports])
    return Grid.over(whole, cell, corner, machine.clearance + 2 * cell)


def _snug_grid(machine: Machine, cell: float) -> Grid:
    """The grid on which the machine takes fewest cells; of those, the one best centred on its ports."""
    lanes = [(1 - _direction(port) % 2, port.point) for port in _own_ports(machine)]
    bounds = machine.footprint.bounds
    lines = [
        [
            bounds[axis],
            bounds[axis + 2],
            *(point[axis] - cell / 2 for across, point in lanes if across == axis),
        ]
        for axis in (0, 1)
    ]

    def waste(grid: Grid) -> tuple[int, float]:
        off_centre = sum(abs((point[axis] - grid.origin[axis]) % cell - cell / 2) for axis, point in lanes)
        return int(grid.entered(machine.footprint).sum()), round(off_centre, 6)

    return min((_grid_round(machine, cell, (x, y)) for x, y in itertools.product(*lines)), key=waste)


def _port_choices(machine: Machine, grid: Grid) -> list[Pose]:
    body = grid.entered(machine.footprint)
    halo = grid.entered(machine.footprint, machine.clearance) & ~body
    body_cells, halo_cells = np.argwhere(body)[:, ::-1], np.argwhere(halo)[:, ::-1]
    inlets, outlets = (
        [port] if port and not port.chosen else [_side_port(machine, grid, body_cells, d) for d in range(4)]
        for port in (machine.inlet, machine.outlet)
    )
    poses = []
    for inlet, outlet in itertools.product(inlets, outlets):
        entry, exit = _front(inlet, grid, body), _front(outlet, grid, body)
        if (inlet.chosen or outlet.chosen) and (entry == exit).all():
            continue
        poses.append(
            Pose(
                replace(machine, inlet=inlet, outlet=outlet),
                grid.centre(entry[1] * grid.columns + entry[0]),
                body_cells - entry,
                halo_cells - entry,
                exit - entry,
                (_direction(inlet) + 2) % 4,
                _direction(outlet),
            )
        )
    return poses


def _front(port: Port, grid: Grid, body: np.ndarray) -> np.ndarray:
    """The first cell ahead of the port that the machine does not enter."""
    step = np.array(STEPS[_direction(port)])
    cell = np.array(grid.locate(port.point + 2 * TOUCH * step))
    # A port on a grid line has two lanes: take the other if this one runs past the machine.
    for side in (step[::-1], -step[::-1]):
        other = np.array(grid.locate(port.point + 2 * TOUCH * (step + side)))
        if not body[tuple((cell - step)[::-1])] and body[tuple((other - step)[::-1])]:
            cell = other
    while body[cell[1], cell[0]]:
        cell += step
    return cell


def _side_port(machine: Machine, grid: Grid, body_cells: np.ndarray, direction: int) -> Port:
    """A port in the middle of the machine's outermost cells on one side."""
    step = STEPS[direction]
    outwards = body_cells @ step
    outermost = body_cells[outwards == outwards.max()]
    column, row = outermost[len(outermost) // 2]
    centre = np.array(grid.centre(row * grid.columns + column))
    square = shapely.box(*(centre - grid.cell / 2 + TOUCH), *(centre + grid.cell / 2 - TOUCH))
    ahead = shapely.Point(centre + np.multiply(step, grid.cell))
    x, y = shapely.shortest_line(machine.footprint & square, ahead).coords[0]
    return Port((round(x, 6), round(y, 6)), step, chosen=True)
