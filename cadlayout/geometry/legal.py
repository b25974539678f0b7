"""Where an aisle's centre line may run."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import XY

# The legal region is this much too large, so that a corridor of exactly the aisle's width has an area.
SLACK = 4e-7
_ROUND_SIDES = 32


def legal_region(
    floor: BaseGeometry, solids: Sequence[BaseGeometry], clearances: Sequence[float], width: float
) -> BaseGeometry:
    """The points at which a square of side `width` is on the floor and clear of every solid."""
    grown = [_grown(solid, width, clearance) for solid, clearance in zip(solids, clearances, strict=True)]
    return _shrunk(floor, width).difference(shapely.union_all(grown))


def ring_edges(area: BaseGeometry) -> np.ndarray:
    """The edges of all rings as an array [edge, end, axis], with the area on their left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    return np.stack([xy[:-1], xy[1:]], axis=1)[ring[:-1] == ring[1:]]


class Scanner:
    """Cuts an area with straight lines."""

    def __init__(self, area: BaseGeometry) -> None:
        self._x0, self._y0, self._x1, self._y1 = ring_edges(area).reshape(-1, 4).T.copy()

    def spans(self, point: XY, direction: XY) -> np.ndarray:
        """The stretches [from, to] of the line through `point` that lie in the area, measured from there."""
        (x, y), (dx, dy) = point, direction
        if dy == 0:
            left0, left1 = self._y0 - y, self._y1 - y
        elif dx == 0:
            left0, left1 = self._x0 - x, self._x1 - x
        else:
            left0 = (self._y0 - y) * dx - (self._x0 - x) * dy
            left1 = (self._y1 - y) * dx - (self._x1 - x) * dy
        cut = np.flatnonzero((left0 > 0) != (left1 > 0))
        ahead0 = (self._x0[cut] - x) * dx + (self._y0[cut] - y) * dy
        ahead1 = (self._x1[cut] - x) * dx + (self._y1[cut] - y) * dy
        share = left0[cut] / (left0[cut] - left1[cut])
        return np.sort(ahead0 + share * (ahead1 - ahead0)).reshape(-1, 2)


@lru_cache(maxsize=4)
def _shrunk(floor: BaseGeometry, width: float) -> BaseGeometry:
    if width / 2 <= SLACK:
        return floor.buffer(SLACK, join_style="mitre")
    return floor.difference(shapely.union_all(_swept(ring_edges(floor), _brush(width, 0.0))))


@lru_cache(maxsize=4096)
def _grown(solid: BaseGeometry, width: float, clearance: float) -> BaseGeometry:
    if width / 2 + clearance <= SLACK:
        return solid.buffer(-SLACK, join_style="mitre")
    brush, hull = _brush(width, clearance), solid.convex_hull
    if math.isclose(hull.area, solid.area, rel_tol=1e-12):
        return _swept(shapely.get_coordinates(hull)[None], brush)[0]
    return shapely.union_all([solid, *_swept(ring_edges(solid), brush)])


def _swept(point_sets: np.ndarray, brush: np.ndarray) -> np.ndarray:
    """What a convex brush covers while it moves within the hull of each set of points."""
    corners = (point_sets[:, :, None] + brush).reshape(len(point_sets), -1, 2)
    return shapely.convex_hull(shapely.linestrings(corners))


def _brush(width: float, clearance: float) -> np.ndarray:
    """The aisle's square with the clearance round it: exact on the sides, a little large at the corners."""
    angles = (np.arange(_ROUND_SIDES // 4) + 0.5) * 2 * math.pi / _ROUND_SIDES if clearance else np.zeros(1)
    radius = clearance / math.cos(math.pi / _ROUND_SIDES)
    corner = width / 2 - SLACK + np.minimum(radius * np.c_[np.cos(angles), np.sin(angles)], clearance)
    return np.concatenate([corner * signs for signs in ((1, 1), (-1, 1), (-1, -1), (1, -1))])
