"""What must stay apart, and by how much."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from cadlayout.geometry.belts import conveyor_surface
from cadlayout.model import Layout, Project
from cadlayout.solvers.plan.tightening.lines import SAME, Line, Stub
from cadlayout.solvers.plan.tightening.network import Network
from cadlayout.solvers.plan.tightening.pieces import Body, Kind, Pieces, rectangle, solid, surroundings
from cadlayout.solvers.plan.tightening.programme import ROUNDING, STILL, Programme, Rules

# The aisle solver draws the round corners of a clearance up to this much too large.
_CORNER_ALLOWANCE = 1.005
_STANDING = (STILL,) * 4

# Which kinds keep apart, and whether a machine's clearance lies between them.
_CLEAR_OF = {
    (Kind.MACHINE, Kind.MACHINE): True,
    (Kind.MACHINE, Kind.AISLE): True,
    (Kind.MACHINE, Kind.WALL): True,
    (Kind.MACHINE, Kind.CONVEYOR): False,
    (Kind.MACHINE, Kind.STUB): False,
    (Kind.MACHINE, Kind.KEEP_OUT): False,
    (Kind.MACHINE, Kind.ZONE): False,
    (Kind.CONVEYOR, Kind.AISLE): False,
    (Kind.CONVEYOR, Kind.STUB): False,
    (Kind.CONVEYOR, Kind.WALL): False,
    (Kind.CONVEYOR, Kind.KEEP_OUT): False,
    (Kind.AISLE, Kind.WALL): False,
    (Kind.STUB, Kind.WALL): False,
}
_APART = np.array([[(one, other) in _CLEAR_OF for other in Kind] for one in Kind])
_CLEARED = np.array([[_CLEAR_OF.get((one, other), False) for other in Kind] for one in Kind])


def bodies(
    project: Project, layout: Layout, shifts: Mapping[str, tuple[int, int]], network: Network
) -> Iterator[Body]:
    plant, numbers = project.plant, _numbers(layout)
    yield Body(Kind.WALL, surroundings(plant.floor), _STANDING)
    if not plant.keep_out.is_empty:
        yield Body(Kind.KEEP_OUT, solid(plant.keep_out), _STANDING)
    for number, machine in enumerate(layout.machines):
        if machine.placed and not machine.is_dock:
            yield Body(
                Kind.MACHINE, solid(machine.footprint), shifts[machine.name] * 2, machine.clearance, number
            )
            if machine.zone is not None:
                yield Body(Kind.ZONE, surroundings(plant.zones[machine.zone]), _STANDING, owner=number)
    for conveyor in layout.conveyors:
        belt = solid(conveyor_surface(project, conveyor))
        yield Body(Kind.CONVEYOR, belt, shifts[conveyor.source or conveyor.target or ""] * 2)
    for low, high in (line.ends for line in network.lines):
        surface = rectangle(low.xy, high.xy, project.aisles.width / 2)
        yield Body(Kind.AISLE, surface, low.variables + high.variables)
    for stub in network.stubs.values():
        yield _stub_body(stub, numbers[stub.machine])


def keep_apart(project: Project, layout: Layout, pieces: Pieces, programme: Programme) -> None:
    one, other, gap = np.concatenate(
        [_neighbours(pieces, programme.reach), *_related(project, layout, pieces)], axis=1
    )
    one, other = one.astype(int), other.astype(int)
    axis_gaps = np.maximum(pieces.low[one] - pieces.high[other], pieces.low[other] - pieces.high[one])
    matters = np.any(pieces.variables[one] != pieces.variables[other], axis=1)
    matters &= axis_gaps.max(axis=1) < gap + 2 * programme.reach
    one, other, gap = one[matters], other[matters], gap[matters]
    slanted = np.where(pieces.kind[other] == Kind.AISLE, gap * _CORNER_ALLOWANCE, gap)
    rules = pieces.parted(one, other, gap, slanted)
    programme.require(rules)
    are_solid = (pieces.kind[one] == Kind.MACHINE) & np.isin(pieces.kind[other], (Kind.MACHINE, Kind.WALL))
    _prefer_flush(rules, are_solid & (axis_gaps[matters].min(axis=1) < -ROUNDING), programme)


def keep_lines_apart(lines: list[Line], width: float, programme: Programme) -> None:
    """Parallel aisles stay a width apart, or one ends before the other begins. Overlapping ones may merge."""
    for axis in (0, 1):
        these = [line for line in lines if line.axis == axis]
        level, low, high = np.reshape([(line.level, line.low, line.high) for line in these], (-1, 3)).T
        variables = np.reshape([(line.variable, *line.end_variables) for line in these], (-1, 3)).astype(int)
        one, other = np.nonzero(np.triu(np.abs(level[:, None] - level) < width + 2 * programme.reach, 1))
        aside = level[other] - level[one]
        spare = np.c_[aside - width, -aside - width, low[other] - high[one], low[one] - high[other]]
        ahead = np.c_[variables[other, 0], variables[one, 0], variables[other, 1], variables[one, 1]]
        behind = np.c_[variables[one, 0], variables[other, 0], variables[one, 2], variables[other, 2]]
        apart = spare.max(axis=1) > -ROUNDING
        variable = np.stack([ahead, behind], axis=2)[apart]
        factor = np.broadcast_to((1.0, -1.0), variable.shape)
        programme.require(Rules(variable, factor, spare[apart], np.zeros(spare.shape[1], bool)))
        for pair in np.flatnonzero(~apart):
            sign = float(np.sign(aside[pair]))
            terms = [(ahead[pair, 0], sign), (behind[pair, 0], -sign)]
            programme.limit(terms, abs(aside[pair]))
            programme.prefer_small(terms)


def _numbers(layout: Layout) -> dict[str, int]:
    return {machine.name: number for number, machine in enumerate(layout.machines)}


def _stub_body(stub: Stub, owner: int) -> Body:
    low, high = sorted((stub.port, stub.end), key=lambda point: sum(point.xy))
    is_square = np.abs(np.subtract(high.xy, low.xy)).min() <= SAME
    # What a slanted stub grows by lies on its aisle, which is kept clear anyway.
    variables = low.variables + high.variables if is_square else stub.port.variables * 2
    return Body(Kind.STUB, np.array([[low.xy, high.xy, high.xy, low.xy]]), variables, owner=owner)


def _neighbours(pieces: Pieces, reach: float) -> np.ndarray:
    """The pairs that could come too near, as three rows: one piece, the other, and the gap that they need."""
    boxes = pieces.boxes(pieces.clearance + reach * np.any(pieces.variables != STILL, axis=1) + ROUNDING)
    seekers = np.flatnonzero(_APART[pieces.kind].any(axis=1))
    found, other = shapely.STRtree(boxes).query(boxes[seekers])
    one = seekers[found]
    kinds = pieces.kind[one], pieces.kind[other]
    is_own = (pieces.owner[one] == pieces.owner[other]) & (pieces.owner[one] >= 0)
    wanted = _APART[kinds] & (is_own == (kinds[1] == Kind.ZONE)) & ((kinds[0] != kinds[1]) | (one < other))
    gap = _CLEARED[kinds] * np.maximum(pieces.clearance[one], pieces.clearance[other])
    return np.array([one, other, gap])[:, wanted]


def _related(project: Project, layout: Layout, pieces: Pieces) -> Iterator[np.ndarray]:
    numbers, owner = _numbers(layout), np.where(pieces.kind == Kind.MACHINE, pieces.owner, -1)
    for relation in project.relations:
        if relation.least:
            both = (np.flatnonzero(owner == numbers[name]) for name in (relation.first, relation.second))
            yield np.reshape(np.meshgrid(*both, [relation.least]), (3, -1))


def _prefer_flush(rules: Rules, face_to_face: np.ndarray, programme: Programme) -> None:
    """Close the gaps between neighbours, the smallest first."""
    for rule in np.flatnonzero(face_to_face):
        way = rules.spare[rule].argmax()
        if -ROUNDING < (spare := rules.spare[rule, way]) < programme.reach:
            terms = zip(rules.variable[rule, way].tolist(), rules.factor[rule, way].tolist(), strict=True)
            programme.prefer_small(list(terms), (1 - spare / programme.reach) / 4)
