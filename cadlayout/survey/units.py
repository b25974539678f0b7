"""The unit in which a drawing looks most like a building."""

import math

import numpy as np
import shapely

from cadlayout.geometry.areas import segments_of
from cadlayout.model.units import METRES

# All in metres.
_BUILDING_SIDES = (3.0, 2000.0)
_TYPICAL_SIDE = 40.0
_DOOR_LEAVES = (0.6, 1.25)
_WALL_THICKNESSES = (0.08, 0.6)
# Metric drawings are the more common, and a drawing in feet is rare.
_HEAD_STARTS = {"mm": 0.5, "cm": 0.3, "m": 0.5, "in": 0.0, "ft": -0.5}
_HEADER_WEIGHT, _CLUE_WEIGHT = 2.5, 3.0
_SIDE_SPREAD = 1.3
_QUARTER_CIRCLE_CHORD = math.sqrt(2) / (math.pi / 2)
_FEWEST_DOORS = 3
_SAMPLED_WALLS = 100


def likely_unit(building: np.ndarray, loose: np.ndarray, unit: str, is_stated: bool) -> str:
    """Judged from the size of `building`, its walls, and door swings in `loose`, all read in `unit`."""
    x0, y0, x1, y1 = shapely.total_bounds(building)
    side = max(x1 - x0, y1 - y0)
    radii, thicknesses = _swing_radii(loose), _thicknesses(building)
    scores = {}
    for other, head_start in ({unit: 0.0} | _HEAD_STARTS).items():
        factor = METRES[other] / METRES[unit]
        if _BUILDING_SIDES[0] <= side * factor <= _BUILDING_SIDES[1]:
            clues = _share(radii * factor, _DOOR_LEAVES) + _share(thicknesses * factor, _WALL_THICKNESSES)
            oddness = (math.log(side * factor / _TYPICAL_SIDE) / _SIDE_SPREAD) ** 2 / 2
            header = _HEADER_WEIGHT if is_stated and other == unit else 0.0
            scores[other] = head_start + header + _CLUE_WEIGHT * clues - oddness
    return max(scores, key=lambda other: scores[other], default=unit)


def _share(values: np.ndarray, limits: tuple[float, float]) -> float:
    return float(((limits[0] <= values) & (values <= limits[1])).mean()) if len(values) else 0.0


def _swing_radii(shapes: np.ndarray) -> np.ndarray:
    curves = shapes[shapely.get_num_points(shapes) > 3]
    chords = shapely.distance(shapely.get_point(curves, 0), shapely.get_point(curves, -1))
    radii = chords[np.isclose(chords, _QUARTER_CIRCLE_CHORD * shapely.length(curves), rtol=0.01)] / math.sqrt(
        2
    )
    return radii if len(radii) >= _FEWEST_DOORS else radii[:0]


def _thicknesses(shapes: np.ndarray) -> np.ndarray:
    """How far the middle of each of the longest lines is from the next line."""
    segments = segments_of(shapes)
    lines = shapely.linestrings(segments)
    lengths = shapely.length(lines)
    found = []
    for index in np.argsort(-lengths)[:_SAMPLED_WALLS]:
        distances = shapely.distance(lines, shapely.Point(segments[index].mean(axis=0)))
        nearest = distances[distances > lengths[index] * 1e-6].min(initial=math.inf)
        # A wall is far longer than thick; otherwise this is the width of a room.
        found.append(nearest if nearest < lengths[index] / 8 else math.inf)
    return np.array(found)
