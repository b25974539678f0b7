"""What an aisle or a stub must keep clear of."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.checker.tolerance import TOLERANCE
from cadlayout.model import Layout, Project

# Solvers may draw the round corners of a clearance as a polygon that is this much too large.
_CORNER_ALLOWANCE = 1.005


class Space:
    """The floor and the solids on it: machines with their clearances, and conveyor cells."""

    def __init__(self, project: Project, layout: Layout) -> None:
        self._half = project.aisles.width / 2
        self._floor = project.plant.floor.buffer(TOLERANCE, join_style="mitre")
        shapely.prepare(self._floor)
        solids = [(m.name, m.footprint, m.clearance) for m in layout.machines if m.placed and not m.is_dock]
        for conveyor in layout.conveyors if project._lines else ():
            half, cells = project._width_of(conveyor) / 2, conveyor.cells
            solids += [("", shapely.box(x - half, y - half, x + half, y + half), 0.0) for x, y in cells]
        self.names = [name for name, _, _ in solids]
        self._shapes = np.array([shape for _, shape, _ in solids], object)
        self._cores = shapely.buffer(self._shapes, -TOLERANCE, join_style="mitre")
        self._clearances = np.array([clearance for _, _, clearance in solids])
        self._tree = shapely.STRtree(self._shapes)

    def surfaces(self, starts: np.ndarray, ends: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """What the aisle's square covers on its way along each leg."""
        half = max(self._half, TOLERANCE / 10) + margin
        return shapely.box(*(np.minimum(starts, ends) - half).T, *(np.maximum(starts, ends) + half).T)

    def on_floor(self, shapes: np.ndarray | BaseGeometry) -> np.ndarray:
        return shapely.covers(self._floor, shapes)

    def off_floor(self, shape: BaseGeometry) -> BaseGeometry:
        return shape.difference(self._floor)

    def intrusions(self, surfaces: np.ndarray, allowance: float = 1.0) -> np.ndarray:
        """Pairs (surface, solid) in which the surface is on the solid or within its clearance."""
        needed = self._clearances * allowance
        surface, solid = self._tree.query(surfaces, "dwithin", needed.max(initial=0.0))
        too_near = shapely.distance(surfaces[surface], self._shapes[solid]) < needed[solid] - TOLERANCE
        return np.c_[surface, solid][too_near | shapely.intersects(surfaces[surface], self._cores[solid])]

    def nearest(self, surface: BaseGeometry, solid: int) -> BaseGeometry:
        return shapely.shortest_line(surface, self._shapes[solid])

    def crossed(self, stub: BaseGeometry) -> list[int]:
        near = self._tree.query(stub)
        return near[shapely.intersects(stub, self._cores[near])].tolist()

    def surely_legal(self, points: np.ndarray) -> np.ndarray:
        """Which points are on a legal centre line beyond any doubt about tolerances."""
        squares = self.surfaces(points, points, 3 * TOLERANCE)
        legal = self.on_floor(squares)
        legal[self.intrusions(squares, _CORNER_ALLOWANCE)[:, 0]] = False
        return legal
