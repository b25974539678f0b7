"""The ways from a machine's port to a legal centre line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.geometry.legal import SLACK, Scanner
from cadlayout.model import XY, AisleSettings, Machine, Port

_AXES = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))
# Where along a side a machine without ports may be served, as a share of the side from its middle.
_SERVICE_PLACES = (0.0, -0.25, 0.25, -0.4, 0.4)
_TOUCHING = 1e-5
_SQUARE = 1e-7


@dataclass(frozen=True)
class Stub:
    """A ray from a port, and the stretches where the stub may end, each in one part of the legal region.

    `detour` is how much longer the shortest stub is than one from a machine that stands free.
    """

    port: XY
    facing: XY
    stretches: tuple[tuple[float, float], ...]
    parts: tuple[int, ...]
    detour: float

    def at(self, distance: float) -> XY:
        return (self.port[0] + distance * self.facing[0], self.port[1] + distance * self.facing[1])

    def within(self, part: int) -> "Stub":
        stretches = tuple(s for s, other in zip(self.stretches, self.parts, strict=True) if other == part)
        return replace(self, stretches=stretches, parts=(part,) * len(stretches))

    def up_to(self, limit: float) -> "Stub":
        kept = [
            (start, max(start, min(end, limit))) for start, end in self.stretches if start <= limit + SLACK
        ]
        return replace(self, stretches=tuple(kept), parts=self.parts[: len(kept)])


class StubFinder:
    def __init__(
        self,
        floor: BaseGeometry,
        solids: Sequence[BaseGeometry],
        legal: BaseGeometry,
        settings: AisleSettings,
    ) -> None:
        self.parts = shapely.get_parts(legal)
        shapely.prepare(self.parts)
        self._part_tree = shapely.STRtree(self.parts)
        self._legal = Scanner(legal)
        # The margin lets a stub graze an edge, and a dock lie on the wall.
        margin = _TOUCHING / 10
        bodies = shapely.union_all(shapely.buffer(np.array(solids, object), -margin, join_style="mitre"))
        self._open = Scanner(floor.buffer(margin, join_style="mitre").difference(bodies))
        self._settings = settings

    def stubs(self, machine: Machine, port: Port | None) -> list[Stub]:
        """Every stub that could serve `port`, or the machine if it has none."""
        if machine.is_dock:
            return self._from_dock(machine)
        body = Scanner(machine.footprint)
        rays = [(port.point, _squared(port.facing))] if port else service_rays(machine, body)
        return [
            stub for point, facing in rays if (stub := self._along(point, facing, body, machine.clearance))
        ]

    def shortlist(self, stubs: list[Stub], part: int) -> list[Stub]:
        """One stub a side into `part`. Stubs cost no floor, so long ones would replace aisles if let in."""
        stubs = [stub.within(part) for stub in stubs if part in stub.parts]
        least = min((stub.detour for stub in stubs), default=0.0)
        by_side: dict[XY, Stub] = {}
        for stub in stubs:
            if stub.detour <= least + max(self._settings.width / 2, self._settings.reach) + _TOUCHING:
                by_side.setdefault(stub.facing, stub)
        return list(by_side.values())

    def _from_dock(self, dock: Machine) -> list[Stub]:
        stubs = [stub for facing in _AXES if (stub := self._along(dock.centre, facing, None, 0.0))]
        farthest = min((stub.stretches[0][0] for stub in stubs), default=0.0) + self._settings.reach
        return [stub.up_to(farthest) for stub in stubs if stub.stretches[0][0] <= farthest + SLACK]

    def _along(self, point: XY, facing: XY, body: Scanner | None, clearance: float) -> Stub | None:
        leaves = max(0.0, _end_of_span(body.spans(point, facing), 0.0)) if body else 0.0
        blocked_at = _end_of_span(self._open.spans(point, facing), leaves)
        spans = self._legal.spans(point, facing)
        spans = spans[(spans[:, 1] >= 0) & (spans[:, 0] <= blocked_at)]
        if not len(spans):
            return None
        inset = np.minimum(SLACK, (spans[:, 1] - spans[:, 0]) / 2)
        starts, ends = np.maximum(spans[:, 0] + inset, 0.0), spans[:, 1] - inset
        limit = starts[0] + self._settings.reach
        stretches = tuple(
            (start, max(start, min(end, limit)))
            for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
            if start <= limit + _TOUCHING
        )
        stub = Stub(point, facing, stretches, (), starts[0] - self._settings.width / 2 - clearance)
        return replace(stub, parts=tuple(self._part_at(stub.at(start)) for start, _ in stretches))

    def _part_at(self, xy: XY) -> int:
        if len(self.parts) == 1:
            return 0
        return int(self._part_tree.query(shapely.Point(xy), "dwithin", _TOUCHING)[0])


def _end_of_span(spans: np.ndarray, at: float) -> float:
    """Where the span that holds `at` ends, or minus infinity if there is none."""
    holding = (spans[:, 0] - _TOUCHING <= at) & (at <= spans[:, 1] + _TOUCHING)
    return float(spans[holding, 1].max(initial=-np.inf))


def _squared(facing: XY) -> XY:
    for axis in _AXES:
        if abs(axis[0] - facing[0]) + abs(axis[1] - facing[1]) < _SQUARE:
            return axis
    return facing


def service_rays(machine: Machine, body: Scanner) -> list[tuple[XY, XY]]:
    x0, y0, x1, y1 = machine.footprint.bounds
    x, y = machine.centre
    rays = []
    for dx, dy in _AXES:
        for place in _SERVICE_PLACES:
            start = (x + abs(dy) * place * (x1 - x0), y + abs(dx) * place * (y1 - y0))
            if len(spans := body.spans(start, (dx, dy))):
                edge = float(spans[-1, 1])
                rays.append(((start[0] + edge * dx, start[1] + edge * dy), (dx, dy)))
    return rays
