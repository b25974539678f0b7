"""The floor that a conveyor takes."""

import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import Conveyor, Project


def conveyor_surface(project: Project, conveyor: Conveyor) -> BaseGeometry:
    if not conveyor.cells:
        return shapely.Polygon()
    cells = shapely.buffer(
        shapely.points(conveyor.cells), project._width_of(conveyor) / 2, cap_style="square"
    )
    # Rounding first closes the hairline gaps between neighbouring cells.
    return shapely.simplify(shapely.union_all(cells, grid_size=1e-9), 1e-8)
