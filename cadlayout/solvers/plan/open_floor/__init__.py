"""Placing machines by the rectilinear distance between their centres, with no aisles."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial.distance import pdist

from cadlayout.model import Layout, Machine, Move, Project, Solution
from cadlayout.search.budget import Budget, run_workers
from cadlayout.solvers.plan.open_floor.annealing import search
from cadlayout.solvers.plan.open_floor.arrays import HOME, OUT, Floor, Poses, cost
from cadlayout.solvers.plan.open_floor.survey import survey

_ITERATIONS = 100_000
# Layouts differ if the distances between their machines do by this share. Mirror images do not.
_LEAST_DIFFERENCE = 0.1


def solve(project: Project, budget: Budget, alternatives: int) -> Solution:
    """Up to `alternatives` layouts, best first. Machines that found no place have `placed` false."""
    movable = project._movable
    machines = [machine for machine in project.machines if machine.name in movable]
    if not machines:
        return Solution((Layout(tuple(project.machines), project.layout.conveyors),))
    floor = survey(project, machines)
    rounds = max(1, math.ceil(alternatives / budget.workers))
    work = partial(search, floor, project.plan._limits_moves, rounds)
    found = run_workers(work, budget.or_iterations(_ITERATIONS), "Placing machines")
    ranked = sorted((poses for each in found for poses in each), key=partial(cost, floor))
    chosen = _different(floor, ranked, alternatives)
    return Solution(tuple(_layout(project, machines, floor, poses) for poses in chosen))


def _different(floor: Floor, ranked: Sequence[Poses], count: int) -> list[Poses]:
    def spacing(poses: Poses) -> np.ndarray:
        return pdist(poses.centre[:, : len(floor.weight)].T, "cityblock")

    chosen = [ranked[0]]
    for poses in ranked[1:]:
        if len(chosen) >= count or (poses.status == OUT).any():
            break
        own = spacing(poses)
        if all(np.abs(own - spacing(other)).sum() > _LEAST_DIFFERENCE * own.sum() for other in chosen):
            chosen.append(poses)
    return chosen


def _layout(project: Project, machines: Sequence[Machine], floor: Floor, poses: Poses) -> Layout:
    changed = {}
    for i, machine in enumerate(machines):
        if poses.status[i] == OUT:
            changed[machine.name] = replace(machine, placed=False)
        elif poses.status[i] != HOME:
            x, y = poses.centre[:, i].tolist()
            angle = 0.0 if poses.half[0, i] == floor.drawn.half[0, i] else 90.0
            move = Move.between(machine.centre, (x, y), angle)
            changed[machine.name] = replace(machine._moved(move), placed=True)
    placed = tuple(changed.get(machine.name, machine) for machine in project.machines)
    return Layout(placed, project.layout.conveyors)
