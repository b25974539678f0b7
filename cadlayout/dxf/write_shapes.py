"""The shapes that stand for aisles and conveyors, in the drawing and in the picture alike. In metres."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import XY, Conveyor, Layout, LineSettings, Move, Project

# Pieces that should touch can lie a rounding error apart in a turned building.
_SEAM = 1e-7
_ARROW_SIZE = 0.2


def centre_lines(layout: Layout) -> list[tuple[XY, XY]]:
    """The aisles; where the layout lists none, the routes without their stubs."""
    if layout.aisles:
        return [(aisle.start, aisle.end) for aisle in layout.aisles]
    return list(dict.fromkeys(leg for route in layout.routes for leg in pairwise(route.path[1:-1])))


def aisle_surface(layout: Layout, project: Project) -> BaseGeometry:
    """What a square of the aisle's width, parallel to the building, sweeps along the centre lines."""
    square = _square(project.aisles.width, project.plant.angle)
    sweeps = [shapely.MultiPoint([*(square + a), *(square + b)]).convex_hull for a, b in centre_lines(layout)]
    return _merged(sweeps) if project.aisles.width else shapely.Polygon()


def conveyor_cells(conveyor: Conveyor, project: Project) -> list[shapely.Polygon]:
    square = _square(cell_size(project), project.plant.angle)
    return [shapely.Polygon(square + centre) for centre in conveyor.cells]


def conveyor_arrows(conveyor: Conveyor, project: Project) -> Iterator[tuple[XY, ...]]:
    """A chevron in each cell, which points the way that parts go on."""
    cells = np.array(conveyor.cells).reshape(-1, 2)
    steps = np.diff(cells, axis=0)
    size = _ARROW_SIZE * cell_size(project)
    for centre, (dx, dy) in zip(cells, [*steps, *steps[-1:]], strict=False):
        move = Move(float(np.degrees(np.arctan2(dy, dx))), tuple(centre))
        yield move.points(((-size / 2, size), (size / 2, 0.0), (-size / 2, -size)))


def cell_size(project: Project) -> float:
    return float(project.line.cell if project.line else LineSettings.model_fields["cell"].default)


def machines_in_use(project: Project) -> set[str]:
    """Those that a flow or the line names. The others are background, unless there is nothing else."""
    names = {name for flow in project.flows for name in (flow.source, flow.target)}
    names.update(project.line.machines if project.line else ())
    return names or {machine.name for machine in project.machines}


def polygons(shape: BaseGeometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def rings(shape: BaseGeometry) -> list[shapely.LinearRing]:
    return [ring for part in polygons(shape) for ring in (part.exterior, *part.interiors)]


def label_point(shape: BaseGeometry) -> XY:
    """The centroid if that is well inside the shape, else the point that is deepest inside."""
    point = shape.centroid
    if shape.area:
        radius = shapely.maximum_inscribed_circle(shape)
        if not shape.contains(point) or shape.boundary.distance(point) < radius.length / 2:
            point = shapely.get_point(radius, 0)
    return (point.x, point.y)


def _square(side: float, angle: float) -> np.ndarray:
    return np.array(Move(angle).points(((-1, -1), (1, -1), (1, 1), (-1, 1)))) * side / 2


def _merged(pieces: Iterable[BaseGeometry]) -> BaseGeometry:
    grown = shapely.union_all([piece.buffer(_SEAM, join_style="mitre") for piece in pieces])
    return grown.buffer(-_SEAM, join_style="mitre").simplify(_SEAM)
