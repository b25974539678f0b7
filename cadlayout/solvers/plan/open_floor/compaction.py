"""The best coordinates for a layout's relative order, which also pushes overlapping machines apart.

Each pair is kept apart along one axis. Each axis is then a linear programme whose dual is a minimum-cost
flow: flows are forces, and potentials are coordinates. It is solved by successive shortest paths, starting
from the coordinates at hand. The nodes are the machines, the anchors and, last, the building.
"""

from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel, kernel
from cadlayout.search.random import uniform
from cadlayout.solvers.plan.open_floor.arrays import MOVED, SLACK, Floor, Poses

_BALANCED = 1e-9
# Rounding could otherwise keep the search for paths going.
_MOST_PATHS_PER_NODE = 50


class Compaction(NamedTuple):
    least: np.ndarray  # [axis, i, j]: the least of at[j] - at[i]
    at: np.ndarray  # [axis, node]
    order: np.ndarray  # [axis, machine]
    weight: np.ndarray  # [i, j], at most 1
    force: np.ndarray  # [i, j]: how hard i pushes j forwards
    excess: np.ndarray  # [node]: the sum of the forces on it
    distance: np.ndarray
    parent: np.ndarray
    queue: np.ndarray  # settled nodes first

    @classmethod
    def of(cls, floor: Floor) -> "Compaction":
        nodes = len(floor.weight) + 1
        return cls(
            np.full((2, nodes, nodes), -np.inf),
            np.zeros((2, nodes)),
            np.tile(np.arange(len(floor.gap)), (2, 1)),
            np.pad(floor.weight / (floor.weight.max() or 1.0), (0, 1)),
            np.zeros((nodes, nodes)),
            np.zeros(nodes),
            np.zeros(nodes),
            np.zeros(nodes, np.int64),
            np.arange(nodes),
        )


@kernel
def compact(floor: Floor, poses: Poses, work: Compaction, rng: np.ndarray) -> bool:
    """Shift the MOVED machines; none may be out. False, with nothing changed, if their order does not fit."""
    _limit(floor, poses, work)
    _separate(floor, poses, work, rng)
    for axis in range(2):
        if not _spread(work, axis):
            return False
    for axis in range(2):
        _balance(work, axis)
        for i in range(len(floor.gap)):
            if poses.status[i] == MOVED:
                poses.centre[axis, i] = work.at[axis, i] - work.at[axis, -1]
    return True


@inner_kernel
def _limit(floor: Floor, poses: Poses, work: Compaction) -> None:
    """Tie each node to the building: between its walls, or to one spot."""
    building = len(floor.weight)
    for axis in range(2):
        work.at[axis, building] = 0.0
        for i in range(building):
            low = high = work.at[axis, i] = poses.centre[axis, i]
            if poses.status[i] == MOVED:
                low, high = (
                    floor.low[axis, i] + poses.half[axis, i],
                    floor.high[axis, i] - poses.half[axis, i],
                )
            work.least[axis, building, i], work.least[axis, i, building] = low, -high


@inner_kernel
def _separate(floor: Floor, poses: Poses, work: Compaction, rng: np.ndarray) -> None:
    """Keep each pair apart along the axis on which it is; by chance, if that is both or neither."""
    machines, building = len(floor.gap), len(floor.weight)
    centre, half, least = poses.centre, poses.half, work.least
    for i in range(machines):
        for j in range(i + 1, floor.gap.shape[1]):
            if j < machines:
                least[0, i, j] = least[0, j, i] = least[1, i, j] = least[1, j, i] = -np.inf
            if floor.gap[i, j] < 0 or (poses.status[i] != MOVED and poses.status[j] != MOVED):
                continue
            spare_x = abs(centre[0, j] - centre[0, i]) - half[0, i] - half[0, j] - floor.gap[i, j] + SLACK
            spare_y = abs(centre[1, j] - centre[1, i]) - half[1, i] - half[1, j] - floor.gap[i, j] + SLACK
            chance = uniform(rng) + 0.5
            axis = int(spare_y * chance > spare_x)
            needed = half[axis, i] + half[axis, j] + floor.gap[i, j]
            ahead = centre[axis, j] >= centre[axis, i]
            if j < machines:
                least[axis, i if ahead else j, j if ahead else i] = needed
            elif ahead:
                least[axis, i, building] = max(least[axis, i, building], needed - centre[axis, j])
            else:
                least[axis, building, i] = max(least[axis, building, i], needed + centre[axis, j])


@inner_kernel
def _spread(work: Compaction, axis: int) -> bool:
    """Find any coordinates that keep the order: push forwards, then back from the far wall."""
    at, order, least = work.at[axis], work.order[axis], work.least[axis]
    for k in range(1, len(order)):
        place, i = k, order[k]
        while place and (
            at[order[place - 1]] > at[i] or (at[order[place - 1]] == at[i] and order[place - 1] > i)
        ):
            order[place] = order[place - 1]
            place -= 1
        order[place] = i
    for k in range(len(order)):
        i = order[k]
        at[i] = max(at[i], least[-1, i])
        for before in range(k):
            at[i] = max(at[i], at[order[before]] + least[order[before], i])
    for k in range(len(order) - 1, -1, -1):
        i = order[k]
        at[i] = min(at[i], -least[i, -1])
        for after in range(k + 1, len(order)):
            at[i] = min(at[i], at[order[after]] - least[i, order[after]])
        if at[i] < least[-1, i] - SLACK:
            return False
    return True


@inner_kernel
def _balance(work: Compaction, axis: int) -> None:
    at, excess, nodes = work.at[axis], work.excess, len(work.excess)
    for j in range(nodes):
        excess[j], work.queue[j] = 0.0, j
        for i in range(nodes):
            work.force[j, i] = work.weight[j, i] * ((at[j] > at[i]) - (at[j] < at[i]))
            excess[j] -= work.force[j, i]
    for source in range(nodes):
        for _ in range(_MOST_PATHS_PER_NODE * nodes):
            if excess[source] <= _BALANCED:
                break
            sink = _advance(work, axis, source)
            if sink < 0:
                break
            _pass_on(work, axis, source, sink)


@inline_kernel
def _advance(work: Compaction, axis: int, source: int) -> int:
    """Move `source`, and all that it meets, forwards until they rest on a node that is pushed back."""
    at, least, distance, queue = work.at[axis], work.least[axis], work.distance, work.queue
    nodes, nearest = len(queue), source
    for j in range(nodes):
        distance[j], queue[j] = np.inf, j
    distance[source] = 0.0
    for settled in range(nodes):
        i = queue[nearest]
        queue[nearest], queue[settled] = queue[settled], i
        if work.excess[i] < -_BALANCED:
            for k in range(settled):
                at[queue[k]] += distance[i] - distance[queue[k]]
            return i
        shortest = np.inf
        for k in range(settled + 1, nodes):
            j = queue[k]
            force, weight, most = work.force[i, j], work.weight[i, j], -least[j, i]
            rest = least[i, j] if force >= weight - _BALANCED else min(max(least[i, j], 0.0), most)
            rest = most if force < -weight - _BALANCED else rest
            reached = distance[i] + max(at[j] - at[i] - rest, 0.0)
            if reached < distance[j]:
                distance[j], work.parent[j] = reached, i
            if distance[j] < shortest:
                shortest, nearest = distance[j], k
    return -1


@inline_kernel
def _pass_on(work: Compaction, axis: int, source: int, sink: int) -> None:
    """Pass as much force along the path as its links bear."""
    amount, j = min(work.excess[source], -work.excess[sink]), sink
    while j != source:
        i = work.parent[j]
        force, weight = work.force[i, j], work.weight[i, j]
        if force < -weight - _BALANCED and work.least[axis, j, i] < 0:
            amount = min(amount, -weight - force)
        elif force < weight - _BALANCED and work.least[axis, i, j] < 0:
            amount = min(amount, weight - force)
        j = i
    work.excess[source] -= amount
    work.excess[sink] += amount
    j = sink
    while j != source:
        i = work.parent[j]
        work.force[i, j] += amount
        work.force[j, i] -= amount
        j = i
