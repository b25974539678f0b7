"""The rules and the cost of routes and aisles."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.checker.space import Space
from cadlayout.checker.stubs import check_stubs
from cadlayout.checker.tolerance import TOLERANCE
from cadlayout.model import XY, Flow, Layout, Project, Route, Verdict, Violation

# Legs that are meant to be one differ by rounding only, and so do directions.
_SAME_LINE = 1e-6
_SAME_WAY = 1e-3


def check_aisles(project: Project, layout: Layout) -> Verdict:
    settings = project.aisles
    conveyed = {(conveyor.source, conveyor.target) for conveyor in layout.conveyors}
    flows = [flow for flow in project.flows if (flow.source, flow.target) not in conveyed]
    by_pair = {(route.source, route.target): route for route in layout.routes if len(route.path) >= 3}
    routed = {flow: by_pair[pair] for flow in flows if (pair := (flow.source, flow.target)) in by_pair}
    layout = replace(layout, routes=tuple(routed.values()))

    driven = _legs([leg for route in layout.routes for leg in _centre_legs(route)])
    built = _legs([(aisle.start, aisle.end) for aisle in layout.aisles])
    legs = np.concatenate([driven, built])
    skewed = np.abs(legs[:, 1] - legs[:, 0]).min(axis=1) > TOLERANCE
    lines = _merged(legs[~skewed])
    space = Space(project, layout)
    violations = [
        *(_unrouted(flow, layout) for flow in flows if flow not in routed),
        *(
            Violation("skew", "An aisle is not parallel to the building.", _middle(leg))
            for leg in legs[skewed]
        ),
        *_off_aisle(layout, built),
        *_obstructed(lines, space),
        *check_stubs(project, layout, space),
        *(_disconnected(np.concatenate([lines, legs[skewed]])) if settings.connected else ()),
    ]

    aisle_length = float(np.hypot(*np.diff(np.concatenate([lines, legs[skewed]]), axis=1)[:, 0].T).sum())
    metres = {flow: sum(math.dist(*leg) for leg in pairwise(route.path)) for flow, route in routed.items()}
    turns = sum(_turns(route) for route in layout.routes)
    terms = {
        "area": settings.area_cost * settings.width * aisle_length,
        "travel": settings.travel_cost * sum(flow.trips * flow.cost * metres[flow] for flow in routed),
        "turns": settings.turn_cost * turns,
    }
    metrics = {
        "distance": sum(flow.trips * metres[flow] for flow in routed),
        "aisle_length": aisle_length,
        "aisle_area": settings.width * aisle_length,
        "turn_count": turns,
    }
    return Verdict(tuple(violations), terms, metrics)


def _centre_legs(route: Route) -> list[tuple[XY, XY]]:
    """Where two stubs meet with no aisle between, the point where they meet is a leg."""
    return list(pairwise(route.path[1:-1])) or [(route.path[1], route.path[1])]


def _legs(legs: list[tuple[XY, XY]]) -> np.ndarray:
    return np.array(legs, float).reshape(-1, 2, 2)


def _merged(legs: np.ndarray) -> np.ndarray:
    """The union of axis-parallel legs, as the fewest legs."""
    low, high = legs.min(axis=1), legs.max(axis=1)
    merged: list[np.ndarray] = []
    for axis in (0, 1):
        these = np.flatnonzero((high - low).argmax(axis=1) == axis)
        these = these[np.argsort(low[these, 1 - axis])]
        for line in np.split(these, np.flatnonzero(np.diff(low[these, 1 - axis]) > _SAME_LINE) + 1):
            reached = -math.inf
            for leg in line[np.argsort(low[line, axis])]:
                if low[leg, axis] > reached + _SAME_LINE:
                    merged.append(np.array([low[leg], low[leg]]))
                reached = merged[-1][1, axis] = max(reached, high[leg, axis])
    return np.array(merged).reshape(-1, 2, 2)


def _turns(route: Route) -> int:
    steps = np.diff(route.path, axis=0)
    lengths = np.hypot(*steps.T)
    ways = steps[lengths > TOLERANCE] / lengths[lengths > TOLERANCE, None]
    return int(np.sum(np.hypot(*np.diff(ways, axis=0).T) > _SAME_WAY))


def _unrouted(flow: Flow, layout: Layout) -> Violation:
    message = f'The flow from "{flow.source}" to "{flow.target}" has no route.'
    at = next((machine.centre for machine in layout.machines if machine.name == flow.source), (0.0, 0.0))
    return Violation("no-route", message, at, (flow.source, flow.target))


def _off_aisle(layout: Layout, built: np.ndarray) -> Iterator[Violation]:
    strips = shapely.buffer(shapely.linestrings(built), TOLERANCE, cap_style="square")
    paved = shapely.union_all(strips)
    shapely.prepare(paved)
    for route in layout.routes:
        if len(route.path) > 3 and not paved.covers(centre := shapely.LineString(route.path[1:-1])):
            message = f'The route from "{route.source}" to "{route.target}" leaves the aisles.'
            yield Violation("off-aisle", message, _on(centre.difference(paved)), (route.source, route.target))


def _obstructed(lines: np.ndarray, space: Space) -> Iterator[Violation]:
    surfaces = space.surfaces(lines[:, 0], lines[:, 1])
    for surface in surfaces[~space.on_floor(surfaces)]:
        message = "An aisle runs off the floor, or into a wall or obstacle."
        yield Violation("aisle-off-floor", message, _on(space.off_floor(surface)))
    for surface, solid in space.intrusions(surfaces):
        name, at = (
            space.names[solid],
            _middle(shapely.get_coordinates(space.nearest(surfaces[surface], solid))),
        )
        if name:
            yield Violation("aisle-clearance", f'An aisle runs into "{name}" or its clearance.', at, (name,))
        else:
            yield Violation("aisle-conveyor", "An aisle runs into a conveyor.", at)


def _disconnected(legs: np.ndarray) -> Iterator[Violation]:
    shapes = np.where(
        (legs[:, 0] == legs[:, 1]).all(axis=1), shapely.points(legs[:, 0]), shapely.linestrings(legs)
    )
    touching = nx.Graph(shapely.STRtree(shapes).query(shapes, "dwithin", TOLERANCE).T.tolist())
    for piece in sorted(nx.connected_components(touching), key=len, reverse=True)[1:]:
        yield Violation("disconnected", "These aisles do not join the others.", _middle(legs[min(piece)]))


def _middle(points: np.ndarray) -> XY:
    x, y = points.mean(axis=0).tolist()
    return (x, y)


def _on(shape: BaseGeometry) -> XY:
    return _middle(shapely.get_coordinates(shape.representative_point()))
