"""Changes to a layout: rebuilding a part of it, or a shove that compaction must then make valid."""

from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel, kernel
from cadlayout.search.random import below, shuffle, uniform
from cadlayout.solvers.plan.open_floor.arrays import MOVED, OUT, Floor, Poses, turn
from cadlayout.solvers.plan.open_floor.insertion import Insertion, insert

_MOST_NEIGHBOURS = 3
_MOST_GROUPED = 10
_SWAP_SHARE, _RELOCATE_SHARE, _TURN_SHARE, _GROUP_TURN_SHARE = 0.4, 0.3, 0.1, 0.08
_STRAY_SHARE = 0.1
# Pulls, as shares of a machine's whole weight: one that only breaks ties, and one that packs into a corner.
_FAINT_PULL, _PACKING_PULL = 1e-4, 10.0


class Picking(NamedTuple):
    chosen: np.ndarray
    distance: np.ndarray

    @classmethod
    def of(cls, floor: Floor) -> "Picking":
        return cls(np.zeros(len(floor.gap), np.int64), np.zeros(len(floor.gap)))


@inner_kernel
def ruin(floor: Floor, poses: Poses, picking: Picking, rng: np.ndarray) -> None:
    """Take out one or two groups of neighbours, and where moves are limited a machine that has moved."""
    machines = len(floor.gap)
    for _ in range(1 + below(rng, 2)):
        count = _pick_neighbours(poses, picking, 1 + below(rng, _MOST_NEIGHBOURS), rng)
        for k in range(count):
            poses.status[picking.chosen[k]] = OUT
    if floor.max_moves < machines and uniform(rng) < 0.5:
        start = below(rng, machines)
        for k in range(machines):
            if poses.status[(start + k) % machines] == MOVED:
                poses.status[(start + k) % machines] = OUT
                break


@kernel
def recreate(
    floor: Floor, poses: Poses, picking: Picking, work: Insertion, packing: bool, rng: np.ndarray
) -> bool:
    """Insert the machines that are out, in random order, and tell whether all found a place."""
    count, complete = 0, True
    for i in range(len(floor.gap)):
        if poses.status[i] == OUT:
            picking.chosen[count] = i
            count += 1
    shuffle(rng, picking.chosen, count)
    corner = below(rng, 4)
    for k in range(count):
        i, weight = picking.chosen[k], _FAINT_PULL
        for j in range(len(floor.weight)):
            weight += floor.weight[i, j]
        stray = uniform(rng) if uniform(rng) < _STRAY_SHARE else _FAINT_PULL
        work.weight[0] = weight * (_PACKING_PULL if packing else stray)
        for axis in range(2):
            share = float(corner >> axis & 1) if packing else uniform(rng)
            work.partner[axis, 0] = floor.low[axis, i] + share * (floor.high[axis, i] - floor.low[axis, i])
        if uniform(rng) < 0.5:
            turn(poses, i)
        insert(floor, poses, work, i)
        complete &= poses.status[i] != OUT
    return complete


@inner_kernel
def shove(poses: Poses, picking: Picking, rng: np.ndarray) -> None:
    machines, kind = len(picking.chosen), uniform(rng)
    i, j = below(rng, machines), below(rng, machines)
    if kind < _SWAP_SHARE:
        _swap(poses, i, j, rng)
    elif kind < _SWAP_SHARE + _RELOCATE_SHARE:
        _put_beside(poses, i, j, rng)
    elif kind < _SWAP_SHARE + _RELOCATE_SHARE + _TURN_SHARE:
        turn(poses, i)
        poses.status[i] = MOVED
    else:
        group = picking.chosen[: _pick_neighbours(poses, picking, 2 + below(rng, _MOST_GROUPED - 1), rng)]
        if kind > 1 - _GROUP_TURN_SHARE:
            _transpose(poses, group)
        _mirror(poses, group, below(rng, 2))


@inline_kernel
def _swap(poses: Poses, i: int, j: int, rng: np.ndarray) -> None:
    for axis in range(2):
        poses.centre[axis, i], poses.centre[axis, j] = poses.centre[axis, j], poses.centre[axis, i]
    for machine in (i, j):
        poses.status[machine] = MOVED
        if uniform(rng) < 0.5:
            turn(poses, machine)


@inline_kernel
def _put_beside(poses: Poses, i: int, j: int, rng: np.ndarray) -> None:
    poses.status[i] = MOVED
    for axis in range(2):
        poses.centre[axis, i] = poses.centre[axis, j] + (below(rng, 3) - 1) * poses.half[axis, j]
    if uniform(rng) < 0.5:
        turn(poses, i)


@inline_kernel
def _transpose(poses: Poses, group: np.ndarray) -> None:
    """Mirror the places of a group in the diagonal through its middle."""
    offset = 0.0
    for i in group:
        offset += (poses.centre[0, i] - poses.centre[1, i]) / len(group)
    for i in group:
        poses.centre[0, i], poses.centre[1, i] = poses.centre[1, i] + offset, poses.centre[0, i] - offset
        turn(poses, i)


@inline_kernel
def _mirror(poses: Poses, group: np.ndarray, axis: int) -> None:
    low, high = np.inf, -np.inf
    for i in group:
        low = min(low, poses.centre[axis, i] - poses.half[axis, i])
        high = max(high, poses.centre[axis, i] + poses.half[axis, i])
    for i in group:
        poses.centre[axis, i], poses.status[i] = low + high - poses.centre[axis, i], MOVED


@inner_kernel
def _pick_neighbours(poses: Poses, picking: Picking, count: int, rng: np.ndarray) -> int:
    """Choose the machines nearest to a point on a random machine."""
    machines, distance = len(picking.chosen), picking.distance
    seed = below(rng, machines)
    x = poses.centre[0, seed] + (2 * uniform(rng) - 1) * poses.half[0, seed]
    y = poses.centre[1, seed] + (2 * uniform(rng) - 1) * poses.half[1, seed]
    for i in range(machines):
        distance[i] = abs(poses.centre[0, i] - x) + abs(poses.centre[1, i] - y)
    count = min(count, machines)
    for k in range(count):
        nearest = 0
        for i in range(machines):
            if distance[i] < distance[nearest]:
                nearest = i
        picking.chosen[k], distance[nearest] = nearest, np.inf
    return count
