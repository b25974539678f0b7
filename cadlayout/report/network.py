"""The aisles or the loop of an outcome as a directed graph, with the places where vehicles stop."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from cadlayout.model import XY, Aisle, Outcome

# Points nearer than this, in metres, are one node.
_SAME_PLACE = 1e-3


@dataclass(frozen=True)
class Network:
    """Edges and stations name nodes by their index. An edge is driven from its first node to its second."""

    nodes: list[XY]
    edges: list[tuple[int, int]]
    stations: dict[str, list[int]]


def has_network(outcome: Outcome) -> bool:
    """A diagram of a loop has no coordinates that a vehicle could drive by."""
    return bool(outcome.layout.aisles or _loop_pieces(outcome))


def network(outcome: Outcome) -> Network:
    """Aisles are cut wherever they meet another, a stub or a station. A stub is driven both ways."""
    pieces = [*outcome.layout.aisles, *_loop_pieces(outcome)]
    stops = list(_stops(outcome))
    points = [point for piece in pieces for point in (piece.start, piece.end)]
    points += [point for _, port, foot in stops for point in (foot, port)]
    nodes, node_at = _merged([*points, *_crossings(outcome.layout.aisles)])
    tree = shapely.STRtree(shapely.points(nodes))
    edges: set[tuple[int, int]] = set()
    for piece in pieces:
        line = shapely.LineString([piece.start, piece.end])
        near = tree.query(line, "dwithin", _SAME_PLACE)
        order = near[np.argsort(shapely.line_locate_point(line, tree.geometries[near]))].tolist()
        edges.update(pairwise(order))
        if not piece.one_way:
            edges.update(pairwise(reversed(order)))
    stations = defaultdict(set)
    for name, port, foot in stops:
        end, start = node_at[port], node_at[foot]
        stations[name].add(end)
        if start != end and not {(start, end), (end, start)} & edges:
            edges |= {(start, end), (end, start)}
    return Network(nodes, sorted(edges), {name: sorted(found) for name, found in stations.items()})


def _loop_pieces(outcome: Outcome) -> list[Aisle]:
    track, settings = outcome.layout.loop, outcome.project.loop
    if track is None or track.is_diagram or settings is None:
        return []
    legs = pairwise((*track.path, track.path[0]))
    return [Aisle(start, end, one_way=settings.direction == "one-way") for start, end in legs]


def _stops(outcome: Outcome) -> Iterator[tuple[str, XY, XY]]:
    """The name of each stop, its point, and where it joins the centre line."""
    layout, settings = outcome.layout, outcome.project.loop
    for route in layout.routes:
        if route.path[1:]:
            yield f"{route.source} outlet", route.path[0], route.path[1]
            yield f"{route.target} inlet", route.path[-1], route.path[-2]
    if layout.loop and settings and not layout.loop.is_diagram:
        names = dict(enumerate((settings.warehouse, *layout.stations)))
        for number, point in enumerate(layout.loop.stations):
            yield names.get(number) or f"Free station {number}", point, point


def _crossings(aisles: Sequence[Aisle]) -> list[XY]:
    if not aisles:
        return []
    lines = np.asarray(shapely.linestrings([(aisle.start, aisle.end) for aisle in aisles]))
    first, second = shapely.STRtree(lines).query(lines, "intersects")
    meetings = shapely.intersection(lines[first[first < second]], lines[second[first < second]])
    return [(x, y) for x, y in shapely.get_coordinates(meetings).tolist()]


def _merged(points: Sequence[XY]) -> tuple[list[XY], dict[XY, int]]:
    distinct = list(dict.fromkeys(points))
    nodes: list[XY] = []
    node_at: dict[XY, int] = {}
    for point, near in zip(distinct, KDTree(distinct).query_ball_point(distinct, _SAME_PLACE), strict=True):
        if point not in node_at:
            for index in near:
                node_at.setdefault(distinct[index], len(nodes))
            nodes.append(point)
    return nodes, node_at
