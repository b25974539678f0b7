"""What stands still, as shapes and as rectangles that cover them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.geometry.belts import conveyor_surface
from cadlayout.geometry.cover import cover
from cadlayout.model import Machine, Project
from cadlayout.solvers.plan.open_floor.arrays import NO_GAP

# A slanted edge becomes stairs. Each step wastes at most this, in square metres.
_MOST_WASTE = 0.25
_SLIVER = 1e-6


@dataclass(frozen=True)
class Obstacle:
    shape: BaseGeometry
    gaps: np.ndarray  # from each movable machine
    is_machine: bool = False

    def rectangles(self) -> list[tuple[float, ...]]:
        """A few will do for a machine. The building needs as many as it has walls and columns."""
        return list(map(tuple, cover(self.shape)) if self.is_machine else _covering(self.shape))


def gaps_from(project: Project, other: Machine, machines: Sequence[Machine]) -> np.ndarray:
    """How far each of `machines` keeps from `other`. A dock takes no room."""
    gaps = {m.name: NO_GAP if other.is_dock else max(m.clearance, other.clearance) for m in machines}
    for pair in project.relations:
        for one, partner in ((pair.first, pair.second), (pair.second, pair.first)):
            if one == other.name and partner in gaps and pair.least:
                gaps[partner] = max(gaps[partner], pair.least)
    return np.array(list(gaps.values()), float)


def obstacles(project: Project, machines: Sequence[Machine]) -> list[Obstacle]:
    plant, movable = project.plant, project._movable
    clearances = np.array([machine.clearance for machine in machines], float)
    hall = plant.floor.envelope
    found = [Obstacle(hall.difference(plant.floor), clearances), Obstacle(plant.keep_out, 0 * clearances)]
    for name, zone in plant.zones.items():
        confined = [machine.zone == name for machine in machines]
        found.append(Obstacle(hall.difference(zone), np.where(confined, 0.0, NO_GAP)))
    for aisle in plant.aisles:
        strip = shapely.LineString([aisle.start, aisle.end])
        found.append(
            Obstacle(strip.buffer(max(project.aisles.width / 2, _SLIVER), cap_style="square"), clearances)
        )
    found += [Obstacle(conveyor_surface(project, each), clearances) for each in project.layout.conveyors]
    for other in project.machines:
        if other.placed and other.name not in movable:
            found.append(Obstacle(other.footprint, gaps_from(project, other, machines), not other.is_dock))
    return [obstacle for obstacle in found if not obstacle.shape.is_empty and obstacle.gaps.max() >= 0]


def _covering(shape: BaseGeometry) -> Iterator[tuple[float, ...]]:
    """Cut a shape up, at its corners where it has any, until each piece nearly fills its bounding box."""
    for part in shapely.get_parts(shape):
        if part.is_empty:
            continue
        bounds = np.reshape(part.bounds, (2, 2))
        sides, corners = bounds[1] - bounds[0], shapely.get_coordinates(part)
        waste = sides.prod() - part.area
        slanted = (np.abs(np.diff(shapely.get_coordinates(part.convex_hull), axis=0)) > _SLIVER).all(1).any()
        if waste <= (_MOST_WASTE if slanted else _SLIVER):
            yield part.bounds
            continue
        inner = (corners > bounds[0] + _SLIVER) & (corners < bounds[1] - _SLIVER)
        axis = int(np.argmax(sides * inner.any(axis=0) if inner.any() else sides))
        cuts, middle = corners[inner[:, axis], axis], bounds[:, axis].mean()
        cut = cuts[np.argmin(np.abs(cuts - middle))] if len(cuts) else middle
        for side in range(2):
            window = bounds.copy()
            window[side, axis] = cut
            for piece in shapely.get_parts(part.intersection(shapely.box(*window.ravel()))):
                if piece.area > 0:
                    yield from _covering(piece)
