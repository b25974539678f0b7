"""The aisles between the rows. They take the room that the rows leave, and cost nothing."""

from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import Aisle, Machine
from cadlayout.solvers.rows.lines import ROUNDING, Hall, between, spans

_SHIFTS = 9


def row_aisles(hall: Hall, rows: list[list[Machine]], width: float) -> list[Aisle]:
    """One between neighbouring rows, or beside a single row, and cross aisles at the ends where they fit."""
    if not rows or not width:
        return []
    footprints = [machine.footprint for row in rows for machine in row]
    solid = shapely.union_all([hall.solid, *footprints])
    boxes = [shapely.total_bounds([machine.footprint for machine in row]) for row in rows]
    margin = max(machine.clearance for row in rows for machine in row)
    x0, _, x1, _ = shapely.total_bounds(footprints)
    ends = (x0 - margin - width / 2, x1 + margin + width / 2)
    strips = [_along(solid, below[3], above[1], ends, width) for below, above in pairwise(boxes)]
    if len(rows) == 1:
        room, (_, bottom, _, top) = width + 2 * margin, boxes[0]
        sides = (
            _along(solid, top, top + room, ends, width),
            _along(solid, bottom - room, bottom, ends, width),
        )
        strips = [max(sides, key=_longest)]
    aisles = [aisle for strip in strips for aisle in strip]
    for x in ends:
        stops = sorted({aisle.start[1] for aisle in aisles if x in (aisle.start[0], aisle.end[0])})
        for low, high in pairwise(stops):
            surface = shapely.LineString([(x, low), (x, high)]).buffer(
                width / 2 - ROUNDING, cap_style="square"
            )
            if not solid.intersects(surface):
                aisles.append(Aisle((x, low), (x, high)))
    return aisles


def _longest(pieces: list[Aisle]) -> float:
    return round(max((piece.end[0] - piece.start[0] for piece in pieces), default=0.0), 6)


def _along(
    solid: BaseGeometry, bottom: float, top: float, ends: tuple[float, float], width: float
) -> list[Aisle]:
    """The straight aisle between two heights that runs furthest unbroken; of equals, the most central."""
    half, slack = width / 2, (top - bottom - width) / 2
    if slack < -ROUNDING:
        return []

    def pieces(y: float) -> list[Aisle]:
        free = [(max(a + half, ends[0]), min(b - half, ends[1])) for a, b in between(spans(solid, y, half))]
        return [Aisle((float(a), y), (float(b), y)) for a, b in free if b > a]

    shifts = sorted(np.linspace(-slack, slack, _SHIFTS), key=abs)
    return max((pieces(float((bottom + top) / 2 + shift)) for shift in shifts), key=_longest)
