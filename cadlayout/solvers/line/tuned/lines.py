"""Lines that were found, in columns and rows of the grid."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cadlayout.model import XY, Conveyor, Layout
from cadlayout.solvers.line.tuned.site import ANCHOR, LENGTH, PATH, POSE, Site
from cadlayout.solvers.line.tuned.window import Box, corner_of

# Alternatives should differ in at least this share of their machines.
_DISTINCT_SHARE = 0.3


@dataclass(frozen=True)
class Line:
    """The first machines of a line, or all of them."""

    poses: np.ndarray
    anchors: np.ndarray
    buffers: list[np.ndarray]
    envelope: Box
    leads: tuple[np.ndarray, ...] = ()  # each from the port to the point; empty if there is no point
    cost: float = math.inf

    def shifted(self, shift: np.ndarray) -> "Line":
        box = self.envelope
        envelope = box._replace(column=box.column + int(shift[0]), row=box.row + int(shift[1]))
        buffers = [cells + shift for cells in self.buffers]
        return replace(self, anchors=self.anchors + shift, buffers=buffers, envelope=envelope)


def line_of(site: Site, box: Box, route: np.ndarray, envelope: np.ndarray, count: int) -> Line:
    """The first `count` machines of a route through the window round `box`."""
    corner, columns = corner_of(site, box), box.columns + 2 * site.margin
    on_grid = np.column_stack([route % columns, route // columns]) + corner
    places = np.array([link.place for link in site.links[:count]], int)
    buffers = [on_grid[place + PATH : place + PATH + route[place + LENGTH]] for place in places[1:]]
    bounds = Box(*(envelope[:2] + corner).tolist(), *(envelope[2:] - envelope[:2] + 1).tolist())
    return Line(route[places + POSE], on_grid[places + ANCHOR], buffers, bounds)


def write_route(site: Site, box: Box, line: Line, count: int, route: np.ndarray) -> None:
    corner, strides = corner_of(site, box), (1, box.columns + 2 * site.margin)
    for link in site.links[:count]:
        route[link.place + POSE] = line.poses[link.number]
        route[link.place + ANCHOR] = (line.anchors[link.number] - corner) @ strides
        if link.number:
            cells = (line.buffers[link.number - 1] - corner) @ strides
            route[link.place + LENGTH] = len(cells)
            route[link.place + PATH : link.place + PATH + len(cells)] = cells


def centres(site: Site, cells: np.ndarray) -> tuple[XY, ...]:
    grid = site.raster.grid
    return tuple((x, y) for x, y in (grid.origin + (cells + 0.5) * grid.cell).tolist())


def layout_of(site: Site, line: Line) -> Layout:
    """Machines that the line does not get to stay as they were."""
    names = site.raster.line.machines
    machines = {machine.name: machine for machine in site.raster.project.machines}
    for name, pose, anchor in zip(names, line.poses, centres(site, line.anchors), strict=False):
        machines[name] = site.poses[pose].at(anchor)
    conveyors = [
        Conveyor(names[i], names[i + 1], centres(site, cells)) for i, cells in enumerate(line.buffers)
    ]
    if line.leads:
        start, end = (centres(site, cells) for cells in line.leads)
        conveyors = [Conveyor(None, names[0], start[::-1]), *conveyors, Conveyor(names[-1], None, end)]
    return Layout(tuple(machines.values()), tuple(conveyor for conveyor in conveyors if conveyor.cells))


def distinct(lines: list[Line], wanted: int) -> list[Line]:
    """Up to `wanted` lines, cheapest first. Near copies are taken only if there are too few others."""
    lines, chosen = sorted(lines, key=lambda line: line.cost), list[int]()
    for least_share in (_DISTINCT_SHARE, 0.0):
        for i, line in enumerate(lines):
            if len(chosen) < wanted and all(_difference(line, lines[j]) > least_share for j in chosen):
                chosen.append(i)
    return [lines[i] for i in sorted(chosen)]


def _difference(one: Line, other: Line) -> float:
    """The share of machines that are turned otherwise, or stand otherwise to the one before."""
    strides = [np.diff(line.anchors, axis=0, prepend=line.anchors[:1]) for line in (one, other)]
    return float(np.mean((one.poses != other.poses) | (strides[0] != strides[1]).any(axis=1)))
