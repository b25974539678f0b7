"""Simulated annealing in rounds: many short ones for a few machines, one long one for many."""

import math
from typing import NamedTuple

import numpy as np

from cadlayout.search.budget import Worker
from cadlayout.search.kernel import inner_kernel, kernel
from cadlayout.search.random import uniform
from cadlayout.solvers.plan.open_floor.arrays import OUT, SLACK, Floor, Poses, copy_pose, cost, travel
from cadlayout.solvers.plan.open_floor.compaction import Compaction, compact
from cadlayout.solvers.plan.open_floor.insertion import Insertion
from cadlayout.solvers.plan.open_floor.moves import Picking, recreate, ruin, shove

# Temperatures, as shares of travel / machines ** 1.5: about the cost of shifting one machine by its size.
_HOT, _COLD = 0.4, 0.04
_STEPS_PER_PAIR = 50
_STEPS_PER_TEMPERATURE = 100
_SHOVE_SHARE = 0.5
# Compaction takes cubic time, so with more machines than this only some steps get one.
_ALWAYS_COMPACTED = 20
# Compaction seldom saves more than this, in the unit of the temperatures.
_HOPE = 1.5
_POLISHES = 3


class Search(NamedTuple):
    current: Poses
    trial: Poses
    best: Poses
    picking: Picking
    insertion: Insertion
    compaction: Compaction


def search(floor: Floor, from_drawn: bool, least_rounds: int, worker: Worker) -> list[Poses]:
    """The best layout of each round. The first starts as drawn; the others too if `from_drawn`."""
    machines = len(floor.gap)
    length = _STEPS_PER_PAIR * machines**2
    scratch = Picking.of(floor), Insertion.of(floor), Compaction.of(floor)

    def begin(as_drawn: bool) -> Search:
        poses = floor.drawn.copy()
        if not as_drawn:
            poses.status[:machines] = OUT
        recreate(floor, poses, scratch[0], scratch[1], False, worker.rng)
        return Search(poses, poses.copy(), poses.copy(), *scratch)

    found: list[Poses] = []
    state, steps, began = begin(from_drawn or worker.index == 0), 0, 0.0
    for size, done in worker.batches(max(1, _STEPS_PER_TEMPERATURE * _ALWAYS_COMPACTED // machines)):
        for first in range(0, size, _STEPS_PER_TEMPERATURE):
            progress = max(steps / length, (done - began) / max(min(1 - began, 1 / least_rounds), SLACK))
            if progress >= 1:
                found.append(_polished(floor, state, worker.rng))
                state, steps, began, progress = begin(from_drawn), 0, done, 0.0
            count = min(_STEPS_PER_TEMPERATURE, size - first)
            anneal(floor, state, count, _HOT * (_COLD / _HOT) ** progress, worker.rng)
            steps += count
    return [*found, _polished(floor, state, worker.rng)]


def _polished(floor: Floor, state: Search, rng: np.ndarray) -> Poses:
    if (state.best.status != OUT).all():
        for _ in range(_POLISHES):
            compact(floor, state.best, state.compaction, rng)
    return state.best


@kernel
def anneal(floor: Floor, state: Search, steps: int, temperature: float, rng: np.ndarray) -> None:
    current, trial, machines = state.current, state.trial, len(floor.gap)
    now, best = cost(floor, current), cost(floor, state.best)
    unit = travel(floor, current) / (machines * math.sqrt(machines))
    crowding = _ALWAYS_COMPACTED / machines
    complete = _copy(current, trial, machines)
    for _ in range(steps):
        limit = now - temperature * unit * math.log(1 - uniform(rng))
        may_compact = uniform(rng) < crowding * crowding * crowding
        if complete and may_compact and uniform(rng) < _SHOVE_SHARE:
            shove(trial, state.picking, rng)
            valid = False
        else:
            ruin(floor, trial, state.picking, rng)
            packing = not complete and uniform(rng) < 0.5
            may_compact &= recreate(floor, trial, state.picking, state.insertion, packing, rng)
            valid = True
        tried = cost(floor, trial)
        promising = tried < limit + _HOPE * unit and not (valid and abs(tried - now) < SLACK)
        if may_compact and promising and compact(floor, trial, state.compaction, rng):
            valid, tried = True, cost(floor, trial)
        if valid and tried <= limit:
            now, complete = tried, _copy(trial, current, machines)
            if now < best - SLACK:
                best = now
                _copy(trial, state.best, machines)
        else:
            _copy(current, trial, machines)


@inner_kernel
def _copy(source: Poses, target: Poses, machines: int) -> bool:
    """Copy a layout, and tell whether all its machines have a place."""
    complete = True
    for i in range(machines):
        copy_pose(source, target, i)
        complete &= source.status[i] != OUT
    return complete
