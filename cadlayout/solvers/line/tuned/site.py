"""What all beams of a run share: the floor's marks, the machines' shapes, and what is left to lay."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlayout.solvers.line.poses import STEPS, Pose
from cadlayout.solvers.line.problem import NONE, Raster

# Marks of a cell. A machine needs cells with no mark at all.
BLOCKED = 1  # no conveyor may lie here
SOLID = 2  # nobody can walk here
BODY = 4  # a machine of the line stands here
NEAR = 8  # no machine may stand here
OUTSIDE = 16  # beyond the box, where only leads may lie
KEPT = 32  # a conveyor must end here, so none may pass

# The parts of a pose's cells, as columns of `Site.spans`. Each part ends where the next begins.
OUTLINE, CORE, HALO, RING, BESIDE, END = range(6)
# How a machine must be got at.
ANY_SIDE, AT_INLET, AT_OUTLET = range(3)
# The entries of a machine in a route. The cells of the buffer that leads to it come last.
POSE, ANCHOR, LENGTH, PATH = range(4)

_ROUNDING = 1e-9
_MACHINES_NEARBY = 3


class Link(NamedTuple):
    """A machine, with the buffer that leads to it."""

    number: int
    first_pose: int
    end_pose: int
    least: int
    most: int
    place: int  # where its entries begin in a route
    fixed: bool
    takes_anchor: bool
    takes_exit: bool
    last: bool
    need: int  # how many cells the rest of the line takes, or 0 if a fixed machine is among them
    elbow_room: int  # how many cells should be near its exit
    goal: int  # the next fixed machine, or NONE
    reach: int  # the most steps from its exit to that machine's anchor, or else to the last exit


@dataclass(frozen=True)
class Site:
    """Maps are indexed [row, column], and have `margin` more cells than the grid on each side."""

    raster: Raster
    links: list[Link]
    poses: list[Pose]
    cells: np.ndarray  # columns and rows from the anchor
    spans: np.ndarray
    moments: np.ndarray  # [pose]: the sums of its body's columns and rows
    fixed_anchors: np.ndarray  # [pose]: column and row
    visits: np.ndarray  # rows of: side of the square in cells, place in a route, how; by side
    margin: int
    marks: np.ndarray
    standing: np.ndarray
    gate_distance: np.ndarray


def site_of(raster: Raster, served: Collection[tuple[str, str]]) -> Site:
    floor = raster.problem.floor
    poses = [pose for choices in raster.poses for pose in choices]
    parts = [part for pose in poses for part in _parts(pose)]
    ends = np.cumsum([0, *map(len, parts)])
    links = _links(raster)
    visits = _visits(raster, links, served)
    overhang = max(_overhang(pose) for pose in poses)
    margin = 2 + max(overhang, int(visits[:, 0].max(initial=0)))
    anchors = np.array([raster.grid.locate(pose.anchor) for pose in poses])

    def padded(maps: np.ndarray, beyond: int) -> np.ndarray:
        maps = maps.reshape(len(maps), -1, floor.columns)
        return np.pad(maps, ((0, 0), (margin, margin), (margin, margin)), constant_values=beyond)

    marks = (BLOCKED * ~floor.open + SOLID * ~raster.walkable + NEAR * ~floor.standing.any(axis=0)).astype(
        np.uint8
    )
    marks[floor.gates[floor.gates != NONE]] |= KEPT
    for link in links:
        for port, taken in enumerate((link.takes_anchor, link.takes_exit)):
            if (
                link.fixed
                and taken
                and len(fronts := set(raster.fronts(raster.poses[link.number], port))) == 1
            ):
                marks[fronts.pop()] |= KEPT
    return Site(
        raster,
        links,
        poses,
        np.concatenate(parts),
        ends[END * np.arange(len(poses))[:, None] + np.arange(END + 1)],
        np.array([pose.body.sum(axis=0) for pose in poses]),
        anchors,
        visits,
        margin,
        padded(marks[None], BLOCKED | SOLID | NEAR)[0],
        padded(floor.standing, False),
        padded(floor.gate_distance, NONE),
    )


def _overhang(pose: Pose) -> int:
    cells = np.vstack([pose.halo, pose.exit, (0, 0)])
    return int(max((pose.body.min(axis=0) - cells).max(), (cells - pose.body.max(axis=0)).max()))


def _parts(pose: Pose) -> list[np.ndarray]:
    """The body's outline and core, the halo, a cell beyond each edge of those, and those beside the body."""
    whole = np.vstack([pose.body, pose.halo])
    low = whole.min(axis=0) - 1

    def neighbours(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        taken = np.zeros(whole.max(axis=0) - low + 2, bool)
        taken[tuple((cells - low).T)] = True
        around = cells[:, None] + np.array(STEPS)
        return around, ~taken[around[..., 0] - low[0], around[..., 1] - low[1]]

    beside, is_beside = neighbours(pose.body)
    ring, is_ring = neighbours(whole)
    outline = pose.body[is_beside.any(axis=1)]
    # In a scattered order, a collision shows after a few cells.
    scattered = np.random.default_rng(0).permutation(outline)
    return [scattered, pose.body[~is_beside.any(axis=1)], pose.halo, ring[is_ring], beside[is_beside]]


def _links(raster: Raster) -> list[Link]:
    line, free = raster.line, int(raster.problem.floor.open.sum())
    sizes = [(0, 0), *((least, min(most, free)) for least, most in line._cell_ranges)]
    firsts = np.cumsum([0, *map(len, raster.poses)]).tolist()
    places = np.cumsum([0, *(PATH + most for _, most in sizes)]).tolist()
    links: list[Link] = []
    need, goal, reach = 0, NONE, 0
    elbow_room = _MACHINES_NEARBY * sum(len(poses[0].body) for poses in raster.poses) // len(sizes)
    for number in reversed(range(len(sizes))):
        poses, (least, most), last = raster.poses[number], sizes[number], not links
        fixed = bool(poses[0].machine.fixed)
        takes = number > 0 or line.start is not None, not last or line.end is not None
        numbers = number, firsts[number], firsts[number + 1], least, most, places[number]
        links.append(
            Link(
                *numbers, fixed, *takes, last, need if goal == NONE else 0, min(need, elbow_room), goal, reach
            )
        )
        need += least + min(len(pose.body) for pose in poses)
        reach += int(max(np.abs(pose.exit).sum() for pose in poses)) + most - 1
        if fixed:
            goal, reach = number, most - 1
    return links[::-1]


def _visits(raster: Raster, links: list[Link], served: Collection[tuple[str, str]]) -> np.ndarray:
    line = raster.line

    def side(width: float) -> int:
        return max(1, math.ceil(width / line.cell - _ROUNDING))

    visits = [(side(line.walkway), link.place, ANY_SIDE) for link in links if line.walkway]
    clearance = max(poses[0].machine.clearance for poses in raster.poses)
    for name, port in served:
        if name in line.machines:
            link = links[line.machines.index(name)]
            # A port that a conveyor feeds has no room for a stub.
            how, fed = (AT_INLET, link.takes_anchor) if port == "inlet" else (AT_OUTLET, link.takes_exit)
            width = raster.project.aisles.width + 2 * clearance
            visits.append((side(width), link.place, ANY_SIDE if fed else how))
    return np.array(sorted(visits), np.int64).reshape(-1, 3)
