"""Door symbols among wall lines: an arc, and a leaf from its centre to one of its ends. All in metres."""

from collections.abc import Iterator

import numpy as np
import shapely

from cadlayout.geometry.areas import segments_of
from cadlayout.geometry.floor import THICKEST_WALL

_NARROWEST_LEAF, _WIDEST_LEAF = 0.45, 2.1
# A flattened arc is a run of short segments that turn a little, in radians, at each joint.
_LONGEST_CHORD = 0.4
_LEAST_TURN, _MOST_TURN = 0.01, 0.45
_ROUNDNESS = 0.005
# How far a leaf, which may have a thickness, lies from the radius.
_LEAF_PLAY = 0.11
_RADIAL_COSINE = 0.9
_PARALLEL_SINE = 0.05
_HAIR = 1e-6


def without_doors(walls: np.ndarray) -> np.ndarray:
    """`walls` less door leaves and swings, and with a gap where a wall is drawn straight through a door."""
    is_line = shapely.get_dimensions(walls) == 1
    segments = segments_of(walls[is_line])
    if not len(segments):
        return walls
    pieces = np.asarray(shapely.linestrings(segments))
    tree = shapely.STRtree(pieces)
    has_doors = False
    for chords, centre, tips in _swings(segments):
        hinges = [
            _hinge(segments[tree.query(shapely.Point(tip), "dwithin", _LEAF_PLAY)], centre, tip, other_tip)
            for tip, other_tip in (tips, tips[::-1])
        ]
        hinge = next((each for each in hinges if each is not None), None)
        if hinge is None:
            continue
        has_doors = True
        pieces[chords] = shapely.LineString()
        for tip, other_tip, own_hinge in zip(tips, tips[::-1], hinges, strict=True):
            if own_hinge is not None:
                leaf = shapely.LineString([own_hinge, tip]).buffer(_LEAF_PLAY)
                pieces[tree.query(leaf, "covers")] = shapely.LineString()
                continue
            doorway = _doorway(hinge, tip, other_tip)
            near = tree.query(doorway, "intersects")
            through = near[_are_parallel(segments[near], tip - hinge)]
            pieces[through] = shapely.difference(pieces[through], doorway)
    if not has_doors:
        return walls
    return np.concatenate([walls[~is_line], shapely.get_parts(pieces[shapely.length(pieces) > _HAIR])])


def _swings(segments: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """The segments, the centre and the two ends of each arc that has about the radius of a door."""
    along = segments[:, 1] - segments[:, 0]
    is_short = np.hypot(*along.T) <= _LONGEST_CHORD
    turns = np.abs((np.diff(np.arctan2(along[:, 1], along[:, 0])) + np.pi) % (2 * np.pi) - np.pi)
    continues = (segments[1:, 0] == segments[:-1, 1]).all(axis=1) & is_short[1:] & is_short[:-1]
    continues &= (turns >= _LEAST_TURN) & (turns <= _MOST_TURN)
    ends = np.flatnonzero(np.diff(continues, prepend=False, append=False))
    for first, last in ends.reshape(-1, 2):
        points = np.vstack([segments[first : last + 1, 0], segments[last, 1]])
        local = points[1:] - points[0]
        centre = points[0] + np.linalg.lstsq(2 * local, (local**2).sum(axis=1), rcond=None)[0]
        radii = np.hypot(*(points - centre).T)
        if np.ptp(radii) <= _ROUNDNESS and _NARROWEST_LEAF / 2 <= radii[0] <= 2 * _WIDEST_LEAF:
            yield slice(first, last + 1), centre, points[[0, -1]]


def _hinge(
    segments: np.ndarray, centre: np.ndarray, tip: np.ndarray, other_tip: np.ndarray
) -> np.ndarray | None:
    """The far end of the leaf at `tip`, if there is one. A sketched arc is not quite centred on it."""
    starts, ends = np.concatenate([segments, segments[:, ::-1]]).transpose(1, 0, 2)
    widths, inward = np.hypot(*(ends - tip).T), centre - tip
    is_leaf = (
        (np.hypot(*(starts - tip).T) <= _LEAF_PLAY) & (widths >= _NARROWEST_LEAF) & (widths <= _WIDEST_LEAF)
    )
    is_leaf &= np.abs(np.hypot(*(ends - other_tip).T) - widths) <= _LEAF_PLAY
    is_leaf &= (ends - tip) @ inward >= _RADIAL_COSINE * widths * np.hypot(*inward)
    return min(ends[is_leaf], key=lambda end: np.hypot(*(end - centre)), default=None)


def _doorway(hinge: np.ndarray, shut_tip: np.ndarray, open_tip: np.ndarray) -> shapely.Polygon:
    """Where the wall would be, behind the shut leaf."""
    x, y = (shut_tip - hinge) / np.linalg.norm(shut_tip - hinge)
    outward = np.array([-y, x]) * np.copysign(1, np.array([-y, x]) @ (open_tip - hinge))
    front, back = outward * _LEAF_PLAY, -outward * THICKEST_WALL
    return shapely.Polygon([hinge + front, shut_tip + front, shut_tip + back, hinge + back])


def _are_parallel(segments: np.ndarray, direction: np.ndarray) -> np.ndarray:
    along = segments[:, 1] - segments[:, 0]
    across = np.abs(along @ [direction[1], -direction[0]])
    return across <= _PARALLEL_SINE * np.hypot(*along.T) * np.hypot(*direction)
