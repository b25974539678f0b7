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
from cadlayout.checker.traffic import Traffic, aisle_legs, centre_legs
from cadlayout.model import XY, AisleSettings, Flow, Layout, Project, Route, Verdict, Violation

# Legs that are meant to be one differ by rounding only, and so do directions.
_SAME_LINE = 1e-6
_SAME_WAY = 1e-3


def check_aisles(project: Project, layout: Layout) -> Verdict:
    settings = project.aisles
    conveyed = {(conveyor.source, conveyor.target) for conveyor in layout.conveyors}
    flows = [flow for flow in project.flows if (flow.source, flow.target) not in conveyed]
    by_pair = {(route.source, route.target): route for route in layout.routes if len(route.path) >= 3}
    routed = {flow: by_pair[pair] for flow in flows if (pair := (flow.source, flow.target)) in by_pair}
    served = {name for flow in routed for name in (flow.source, flow.target)}
    places = [name for name in project._places_to_reach if name not in served]
    visits = [replace(by_pair[name, name], trips=0.0) for name in places if (name, name) in by_pair]
    # The trips are the project's, whatever the layout says.
    routes = [replace(route, trips=flow.trips) for flow, route in routed.items()]
    layout = replace(layout, routes=(*routes, *visits))

    driven, owners = centre_legs(layout.routes)
    built = aisle_legs(layout.aisles)
    legs = np.unique(np.concatenate([driven, built]), axis=0)
    skewed = np.abs(legs[:, 1] - legs[:, 0]).min(axis=1) > TOLERANCE
    lines = _merged(legs[~skewed])
    space = Space(project, layout)
    traffic = Traffic(project, layout, lines, driven, owners)
    apart = list(_disconnected(np.concatenate([lines, legs[skewed]]))) if settings.connected else []
    dead_ends, blind = traffic.dead_ends() if settings.connected and not (apart or skewed.any()) else ([], 0)
    violations = [
        *(_unrouted(flow, layout) for flow in flows if flow not in routed),
        *(
            Violation("skew", "An aisle is not parallel to the building.", _middle(leg))
            for leg in legs[skewed]
        ),
        *_not_reached(places, layout, built),
        *traffic.violations(),
        *_obstructed(lines, space),
        *check_stubs(project, layout, space),
        *apart,
        *dead_ends,
    ]

    aisle_length = float(np.hypot(*np.diff(np.concatenate([lines, legs[skewed]]), axis=1)[:, 0].T).sum())
    metres = {flow: sum(math.dist(*leg) for leg in pairwise(route.path)) for flow, route in routed.items()}
    turns = sum(_turns(route) for route in routes)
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
        "most_load": float(traffic.loads.max(initial=0.0)),
    }
    warnings = tuple(_warnings(settings, blind))
    return Verdict(tuple(violations), terms, metrics, warnings, tuple(traffic.aisle_loads.tolist()))


def _warnings(settings: AisleSettings, blind: int) -> Iterator[str]:
    if settings.vehicle_width is not None:
        people = " with pedestrians" if settings.pedestrians else ""
        yield (
            f"The aisle width of {settings.width:g} m is that of ASR A1.8 for a {settings.vehicle_width:g} m "
            f"vehicle in {settings.traffic} traffic{people}. It is a default, not a proof of compliance."
        )
    if blind:
        yield f"One-way traffic leaves a dead end on {blind} of the aisles that must stay. No route needs it."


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
    return Violation("no-route", message, _centre(flow.source, layout), (flow.source, flow.target))


def _centre(name: str, layout: Layout) -> XY:
    return next((machine.centre for machine in layout.machines if machine.name == name), (0.0, 0.0))


def _not_reached(places: list[str], layout: Layout, built: np.ndarray) -> Iterator[Violation]:
    """A place's stub must end on an aisle, or where no aisle is needed, at all the other stubs."""
    if not places:
        return
    stops = {route.source: route.path[1] for route in layout.routes if route.source == route.target}
    meetings = [route.path[1] for route in layout.routes if route.source != route.target or not len(built)]
    network = shapely.STRtree([*shapely.linestrings(built), *map(shapely.Point, meetings[:1])])
    for name in places:
        if name not in stops or not len(network.query(shapely.Point(stops[name]), "dwithin", TOLERANCE)):
            message = f'No aisle reaches "{name}", which must_reach names.'
            yield Violation("not-reached", message, _centre(name, layout), (name,))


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
