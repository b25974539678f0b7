"""The rules for the two ends of a route."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from cadlayout.checker.space import Space
from cadlayout.checker.tolerance import TOLERANCE
from cadlayout.model import XY, Layout, Machine, Port, Project, Violation

_AXES = np.array([(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)])
_PROBE_STEP = 0.02


def check_stubs(project: Project, layout: Layout, space: Space) -> Iterator[Violation]:
    machines = {machine.name: machine for machine in layout.machines}
    stubs: dict[tuple[str, str, XY, XY], None] = {}
    for route in layout.routes:
        if route.source == route.target:
            role = "inlet" if machines[route.source].inlet else "outlet"
            stubs[route.source, role, route.path[0], route.path[1]] = None
            continue
        stubs[route.source, "outlet", route.path[0], route.path[1]] = None
        stubs[route.target, "inlet", route.path[-1], route.path[-2]] = None
    served_at: dict[str, XY] = {}
    for name, role, start, end in stubs:
        machine = machines[name]
        port = None if machine.is_dock else getattr(machine, role)
        if port is None and math.dist(served_at.setdefault(name, start), start) > TOLERANCE:
            yield Violation("port", f'"{name}" has no ports, and is served at two points.', start, (name,))
        elif fault := _fault(machine, port, start, end, project.aisles.reach, space):
            kind, words = fault
            yield Violation(kind, f'The route at the {role} of "{name}" {words}.', start, (name,))


def _fault(
    machine: Machine, port: Port | None, start: XY, end: XY, reach: float, space: Space
) -> tuple[str, str] | None:
    outline = machine.footprint if machine.is_dock else machine.footprint.boundary
    if shapely.Point(start).distance(shapely.Point(port.point) if port else outline) > TOLERANCE:
        return "port", "does not touch the port"
    length, step = math.dist(start, end), np.subtract(end, start)
    if length <= TOLERANCE:
        return None
    facings = np.array([port.facing]) if port else _AXES
    if np.hypot(*(facings * length - step).T).min() > TOLERANCE:
        return "stub-direction", "does not run the way the port faces"
    stub = shapely.LineString([start, end])
    if not space.on_floor(stub) or any(
        space.names[solid] != machine.name or _comes_back(stub, machine, port)
        for solid in space.crossed(stub)
    ):
        return "stub-blocked", "crosses a wall, a machine or a conveyor"
    too_far = length - reach - 10 * TOLERANCE
    if too_far > 0:
        distances = np.r_[np.arange(0, too_far, _PROBE_STEP), too_far]
        for facing in _AXES if machine.is_dock else [step / length]:
            ends = (start + distances[:, None] * facing)[
                space.surely_legal(start + distances[:, None] * facing)
            ]
            if len(ends) and (not machine.is_dock or _is_clear(shapely.LineString([start, ends[0]]), space)):
                shortest = math.dist(start, ends[0])
                return (
                    "stub-length",
                    f"has a {length:.2f} m stub, where {shortest:.2f} m would reach an aisle",
                )
    return None


def _comes_back(stub: shapely.LineString, machine: Machine, port: Port | None) -> bool:
    """A stub may leave from a port inside its machine, but never enter the machine."""
    if port is None:
        return True
    pieces = shapely.get_parts(shapely.line_merge(stub.intersection(machine.footprint.buffer(TOLERANCE / 2))))
    return bool(np.any(shapely.distance(pieces, shapely.Point(port.point)) > TOLERANCE))


def _is_clear(stub: shapely.LineString, space: Space) -> bool:
    return bool(space.on_floor(stub)) and not space.crossed(stub)
