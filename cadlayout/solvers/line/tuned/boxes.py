"""Boxes of a given area, and where on the floor they are best put."""

import math

import numpy as np

from cadlayout.solvers.line.bounds import fixed_hull, least_sides
from cadlayout.solvers.line.problem import NONE
from cadlayout.solvers.line.tuned.site import Site
from cadlayout.solvers.line.tuned.window import Box

_PLACES_TRIED = 48
# Each round of places is drawn this much nearer to the best so far.
_NARROWING = 6
_ROUNDS, _HASTY_SHARE = 3, 0.4
# A machine needs about this many times its own cells to stand in, and a cell too few weighs so much.
_ELBOW_ROOM, _SHORTAGE_WEIGHT = 1.5, 10.0
# The points of a box from which the leads are measured, as shares of its sides.
_RIM = np.array([(x, y) for x in (0, 0.5, 1) for y in (0, 0.5, 1)])


class Boxes:
    def __init__(self, site: Site) -> None:
        raster, floor = site.raster, site.raster.problem.floor
        self._problem = raster.problem
        self._hull = fixed_hull(raster)
        self._short, self._long = least_sides(raster)
        cells = np.argwhere(floor.open.reshape(-1, floor.columns))[:, ::-1]
        corners = np.vstack([cells, *([] if self._hull is None else [self._hull])])
        self._low, self._end = corners.min(axis=0), corners.max(axis=0) + 1
        self.whole_area = int((self._end - self._low).prod())
        distances = floor.gate_distance[floor.gates != NONE]
        self._distances = np.where(distances == NONE, distances.max(initial=0), distances)
        # Without a fixed machine to bridge them, other rooms than that of the gates are of no use.
        standing = floor.standing & ((distances != NONE).all(axis=0) | (self._hull is not None))
        self._needs = np.zeros(len(standing))
        for link in site.links:
            size = 0 if link.fixed else len(site.poses[link.first_pose].body)
            self._needs[raster.problem.shapes.standing_class[link.first_pose]] += size
        maps = np.vstack([standing.any(axis=0), standing]).reshape(len(standing) + 1, -1, floor.columns)
        self._sums = np.pad(maps, ((0, 0), (1, 0), (1, 0))).cumsum(1, np.int32).cumsum(2, np.int32)

    def random_sides(self, area: float, random: np.random.Generator) -> np.ndarray:
        """Columns and rows, with slim boxes less likely than square ones."""
        square = max(self._short, math.sqrt(area))
        short = round(square * (self._short / square) ** (random.random() ** 1.5))
        return self.sides(area, short, int(random.integers(2)))

    def sides(self, area: float, side: int, axis: int) -> np.ndarray:
        """Columns and rows for at most `area` cells, with `side` along `axis`, as far as they can be."""
        least = np.full(2, self._short) if self._hull is None else np.ptp(self._hull, axis=0) + 1
        most, sides = self._end - self._low, np.zeros(2, int)
        sides[axis] = side
        for turn in (axis, 1 - axis, axis):
            wanted = min(area // sides[1 - turn], most[turn]) if sides[1 - turn] else side
            if turn == axis and sides[1 - axis] not in (0, least[1 - axis], most[1 - axis]):
                break
            sides[turn] = min(max(wanted, least[turn], self._short), most[turn])
        longer = sides.argmax()
        sides[longer] = min(max(sides[longer], self._long), most[longer])
        return sides

    def placed(self, sides: np.ndarray, near: Box | None, random: np.random.Generator) -> Box:
        """A box round the fixed machines, with few obstacles in it and short leads."""
        low, high = self._low, self._end - sides
        if self._hull is not None:
            low, high = np.maximum(low, self._hull[1] + 1 - sides), np.minimum(high, self._hull[0])
        best = random.integers(low, high + 1) if near is None else np.clip(near[:2], low, high)
        span = high - low if near is None else sides // _NARROWING
        # The estimate is rough, so now and then any place gets a chance.
        for _ in range(random.integers(_ROUNDS + 1) if near or random.random() < _HASTY_SHARE else _ROUNDS):
            corners = np.clip(best + random.integers(-span, span + 1, (_PLACES_TRIED, 2)), low, high)
            corners[0] = best
            best, span = corners[self._costs(corners, sides).argmin()], span // _NARROWING + 1
        return Box(*best.tolist(), *sides.tolist())

    def holds(self, box: Box) -> bool:
        low, end = np.array(box[:2]), np.add(box[:2], box[2:])
        around = self._hull is None or ((low <= self._hull[0]).all() and (self._hull[1] < end).all())
        return bool(around and (low >= self._low).all() and (end <= self._end).all() and (end > low).all())

    def _costs(self, corners: np.ndarray, sides: np.ndarray) -> np.ndarray:
        (left, bottom), (right, top), sums = corners.T, (corners + sides).T, self._sums
        free = sums[:, top, right] - sums[:, top, left] - sums[:, bottom, right] + sums[:, bottom, left]
        shortage = np.maximum(0, _ELBOW_ROOM * self._needs[:, None] - free[1:]).sum(axis=0)
        rim = (corners[:, None] + (_RIM * (sides - 1)).astype(int)) @ (1, self._problem.floor.columns)
        leads = self._distances[:, rim].min(axis=2).sum(axis=0)
        return (
            _SHORTAGE_WEIGHT * shortage - free[0]
        ) * self._problem.cell_area + leads * self._problem.lead_cell_cost
