"""Machines and their ports."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model.errors import InputError
from cadlayout.model.transform import XY, Move


@dataclass(frozen=True)
class Port:
    """Where parts enter or leave a machine.

    `facing` is a vector that points away from the machine. Left out, the port faces out of the nearest
    edge. `chosen` marks a port that a solver picked for a machine that has none of its own.
    """

    point: XY
    facing: XY = (0.0, 0.0)
    chosen: bool = False

    def moved(self, move: Move) -> "Port":
        return Port(move.point(self.point), move.vector(self.facing), self.chosen)


@dataclass(frozen=True)
class Machine:
    """A machine where it stands, in metres. With a Point for its footprint it is a dock.

    `placed` is false for a machine that has a shape but no position in the hall yet. `rotation` is in
    degrees, anticlockwise. `zone` names the zone of the plant that it must stand in. A line may use the
    mirror image of a machine that `may_mirror`. In a row, `wall_gap` replaces the clearance to the end walls.
    """

    name: str
    footprint: BaseGeometry
    inlet: Port | None = None
    outlet: Port | None = None
    _: KW_ONLY
    fixed: bool = False
    clearance: float = 0.0
    rotation: float = 0.0
    placed: bool = True
    zone: str | None = None
    may_mirror: bool = False
    wall_gap: float | None = None
    # What the machine was drawn with, which only the DXF package looks into, and its move since.
    _source: object = field(default=None, repr=False, compare=False)
    _move: Move = field(default=Move(), repr=False, compare=False)

    def __post_init__(self) -> None:
        shape = self.footprint
        kind = getattr(shape, "geom_type", None)
        if kind not in ("Polygon", "MultiPolygon", "Point") or shape.is_empty or not shape.is_valid:
            raise InputError(
                f'Machine "{self.name}": the footprint must be a valid shapely polygon, or a Point (a dock).'
            )
        if not 0 <= self.clearance < math.inf:
            raise InputError(f'Machine "{self.name}": clearance is {self.clearance}. Give 0 m or more.')
        if self.wall_gap is not None and not 0 <= self.wall_gap < math.inf:
            raise InputError(f'Machine "{self.name}": wall_gap is {self.wall_gap}. Give 0 m or more.')
        for role in ("inlet", "outlet"):
            port = getattr(self, role)
            if port is not None:
                object.__setattr__(self, role, self._completed(port))

    @property
    def is_dock(self) -> bool:
        return isinstance(self.footprint, shapely.Point)

    @property
    def _joins_rows(self) -> bool:
        return not self.is_dock and not (self.fixed and self.placed)

    @property
    def centre(self) -> XY:
        """The centre of the bounding box."""
        x0, y0, x1, y1 = self.footprint.bounds
        return ((x0 + x1) / 2, (y0 + y1) / 2)

    def _moved(self, move: Move) -> "Machine":
        return replace(
            self,
            footprint=move.shape(self.footprint),
            inlet=self.inlet and self.inlet.moved(move),
            outlet=self.outlet and self.outlet.moved(move),
            rotation=(move.angle + (-self.rotation if move.mirror else self.rotation)) % 360,
            _move=self._move.then(move),
        )

    def _move_from(self, original: "Machine") -> Move:
        return original._move.inverse().then(self._move)

    def _completed(self, port: Port | XY) -> Port:
        if not isinstance(port, Port):
            port = Port(port)
        x, y = port.point.coords[0][:2] if isinstance(port.point, shapely.Point) else port.point
        if not all(map(math.isfinite, (x, y, *port.facing))):
            raise InputError(f'Machine "{self.name}": a port is at {x}, {y}. Give finite coordinates.')
        size = math.hypot(*port.facing)
        if size > 0:
            facing = (port.facing[0] / size, port.facing[1] / size)
        else:
            facing = (0.0, 0.0) if self.is_dock else _outward(self.footprint, (x, y))
        return Port((float(x), float(y)), facing, port.chosen)


def _outward(footprint: BaseGeometry, point: XY) -> XY:
    """The outward normal of the edge nearest to `point`; at a corner, of the longer edge."""
    rings = [part.exterior for part in shapely.get_parts(shapely.orient_polygons(footprint))]
    edges = np.concatenate(
        [np.stack([xy[:-1], xy[1:]], axis=1) for xy in map(shapely.get_coordinates, rings)]
    )
    along = edges[:, 1] - edges[:, 0]
    lengths = np.hypot(*along.T)
    distances = np.where(
        lengths > 0, shapely.distance(shapely.linestrings(edges), shapely.Point(point)), np.inf
    )
    nearest = np.argmax(np.where(distances <= distances.min() + 1e-9, lengths, 0))
    dx, dy = along[nearest] / lengths[nearest]
    return (float(dy) + 0.0, float(-dx) + 0.0)
