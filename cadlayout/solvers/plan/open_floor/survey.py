"""A project as arrays. A movable machine is its bounding box, except while it stays where it is drawn."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import Machine, Project
from cadlayout.solvers.plan.open_floor.arrays import HOME, NO_GAP, OUT, Floor, Poses
from cadlayout.solvers.plan.open_floor.obstacles import gaps_from, obstacles

# Metres by which a machine as drawn may be too near to something, as drawings are rounded.
_DRAWN_TOLERANCE = 9e-5


def survey(project: Project, machines: Sequence[Machine]) -> Floor:
    count = len(machines)
    anchors, weight = _weights(project, machines)
    shapes = np.array([machine.footprint for machine in machines], object)
    cores = shapely.buffer(shapes, -_DRAWN_TOLERANCE, join_style="mitre")

    def too_near(shape: BaseGeometry, gaps: np.ndarray) -> np.ndarray:
        overlaps = (gaps >= 0) & shapely.intersects(shape, cores)
        return overlaps | (shapely.distance(shape, shapes) < gaps - _DRAWN_TOLERANCE)

    gaps = [gaps_from(project, machine, machines) for machine in machines]
    clash = np.array([too_near(shape, row) for shape, row in zip(shapes, gaps, strict=True)])
    boxes = [*shapely.bounds(shapes), *(anchor.centre * 2 for anchor in anchors)]
    gaps += [np.full(count, NO_GAP)] * len(anchors)

    hall = np.reshape(project.plant.floor.bounds, (2, 2, 1))
    clearances = np.array([machine.clearance for machine in machines], float)
    low, high = hall[0] + clearances, hall[1] - clearances
    is_drawn = np.array([machine.placed for machine in machines])
    outlines = shapely.bounds(shapes).T
    inside = (outlines[:2] >= low - _DRAWN_TOLERANCE) & (outlines[2:] <= high + _DRAWN_TOLERANCE)
    may_stay = is_drawn & inside.all(axis=0)
    for obstacle in obstacles(project, machines):
        may_stay &= ~too_near(obstacle.shape, obstacle.gaps)
        rectangles = obstacle.rectangles()
        boxes += rectangles
        gaps += [obstacle.gaps] * len(rectangles)

    corners = np.array(boxes, float).T.copy()
    status = np.full(len(boxes), HOME)
    status[:count] = np.where(may_stay, HOME, OUT)
    drawn = Poses((corners[:2] + corners[2:]) / 2, (corners[2:] - corners[:2]) / 2, status)
    areas = drawn.half[:, :count].prod(axis=0)
    dearest = weight.sum() * (hall[1] - hall[0]).sum() + project.plan.move_cost * count + 1
    return Floor(
        drawn,
        low,
        high,
        np.array(gaps).T.copy(),
        weight,
        np.argwhere(np.triu(weight)).copy(),
        clash | clash.T,
        is_drawn,
        dearest * (1 + areas / areas.min()),
        float(project.plan.move_cost),
        count if project.plan.max_moves is None else min(count, project.plan.max_moves),
    )


def _weights(project: Project, machines: Sequence[Machine]) -> tuple[list[Machine], np.ndarray]:
    """The still machines that attract movable ones, and the cost per metre between any two of all these."""
    price = project.aisles.travel_cost
    links = [(flow.source, flow.target, price * flow.trips * flow.cost) for flow in project.flows]
    links += [(pair.first, pair.second, pair.weight) for pair in project.relations]
    movable = project._movable
    links = [link for link in links if link[2] and movable.intersection(link[:2])]
    linked = {name for link in links for name in link[:2]} - movable
    anchors = [machine for machine in project.machines if machine.name in linked]
    index = {machine.name: i for i, machine in enumerate([*machines, *anchors])}
    weight = np.zeros((len(index), len(index)))
    for first, second, per_metre in links:
        weight[index[first], index[second]] += per_metre
    return anchors, weight + weight.T
