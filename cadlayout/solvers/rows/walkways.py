"""The aisles between the rows. They take the room that the rows leave, and cost nothing."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import Aisle, Machine
from cadlayout.solvers.rows.lines import ROUNDING, Hall, between, spans

_SHIFTS = 9
_WIDTHS_BETWEEN_CROSSINGS = 4


def row_aisles(hall: Hall, rows: list[list[Machine]], width: float) -> list[Aisle]:
    """One between neighbouring rows, or beside a single row, and cross aisles where they fit."""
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
    for lower, upper in pairwise(strips):
        for below, above in product(lower, upper):
            aisles += _across(solid, below, above, width)
    return aisles


def pieces_of(aisles: Sequence[Aisle], width: float) -> int:
    """How many separate surfaces the aisles make."""
    lines = shapely.MultiLineString([(aisle.start, aisle.end) for aisle in aisles])
    return int(shapely.get_num_geometries(lines.buffer(width / 2, cap_style="square"))) if aisles else 0


def _across(solid: BaseGeometry, below: Aisle, above: Aisle, width: float) -> list[Aisle]:
    """The outermost ways through the row between two aisles: two, if they are far enough apart."""
    low, high, half = below.start[1], above.start[1], width / 2
    first, last = max(below.start[0], above.start[0]), min(below.end[0], above.end[0])
    free = between(spans(solid, (low + high) / 2, (high - low) / 2 + half))
    clipped = [(max(start + half, first), min(end - half, last)) for start, end in free]
    openings = [(start, end) for start, end in clipped if end >= start]
    if not openings:
        return []
    left = first if openings[0][0] == first else sum(openings[0]) / 2
    right = last if openings[-1][1] == last else sum(openings[-1]) / 2
    places = (left, right) if right - left >= _WIDTHS_BETWEEN_CROSSINGS * width else (left,)
    return [Aisle((float(x), low), (float(x), high)) for x in places]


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
