"""Where conveyors may lie and where machines may stand, cell by cell."""

from typing import NamedTuple

import numpy as np
import shapely

from cadlayout.geometry.cells import Grid
from cadlayout.model import LineSettings, Machine, Project


class Rules(NamedTuple):
    """All that limits where a machine may stand. Machines with equal rules share one map."""

    clearance: float
    zone: str | None
    apart: tuple[tuple[str, float], ...]  # other machines, and the least distance from each


def rules_of(project: Project, machine: Machine) -> Rules:
    apart = tuple(
        (pair.second if pair.first == machine.name else pair.first, pair.least)
        for pair in project.relations
        if pair.least and machine.name in (pair.first, pair.second)
    )
    return Rules(machine.clearance, machine.zone, apart)


def floor_maps(
    project: Project, line: LineSettings, grid: Grid, classes: list[Rules]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells for people, those for conveyors, and those for each class of machine."""
    plant = project.plant
    staying = [m for m in project.machines if (m.fixed if m.name in line.machines else m.placed)]
    axes = [shapely.LineString([aisle.start, aisle.end]) for aisle in plant.aisles]
    aisles = shapely.union_all(shapely.buffer(axes, project.aisles.width / 2, cap_style="square"))

    def near(machines: list[Machine], clearance: float) -> np.ndarray:
        footprints = shapely.union_all([machine.footprint for machine in machines if not machine.is_dock])
        docks = shapely.union_all([machine.footprint for machine in machines if machine.is_dock])
        return grid.entered(footprints, clearance) | grid.entered(docks, clearance)

    walkable = grid.inside(plant.floor) & ~near([m for m in staying if not m.is_dock], 0.0)
    open_cells = walkable & ~grid.entered(aisles)
    allowed = open_cells & ~grid.entered(plant.keep_out)
    for clearance in {machine.clearance for machine in staying}:
        allowed &= ~near([machine for machine in staying if machine.clearance == clearance], clearance)
    clear = {
        gap: allowed & grid.inside(plant.floor, gap) & ~near(staying, gap) & ~grid.entered(aisles, gap)
        for gap in {rules.clearance for rules in classes}
    }

    def standing(rules: Rules) -> np.ndarray:
        cells = clear[rules.clearance]
        if rules.zone is not None:
            cells = cells & grid.inside(plant.zones[rules.zone])
        for name, least in rules.apart:
            cells = cells & ~near([machine for machine in staying if machine.name == name], least)
        return cells.ravel()

    return walkable.ravel(), open_cells, np.array([standing(rules) for rules in classes])
