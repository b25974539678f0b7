"""The conveyors from the start point and to the end point: shortest ways round a whole line."""

import math
from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.solvers.line.board import CONVEYOR, FREE, Board
from cadlayout.solvers.line.problem import NONE, Problem


class Leads(NamedTuple):
    cells: np.ndarray  # [gate, i]: from the gate to the cell in front of the port
    lengths: np.ndarray  # [gate]
    arrival: np.ndarray  # [cell]: the direction in which the search came to it, or NONE
    visited: np.ndarray
    stacks: np.ndarray  # two stacks of cell × 4 + direction


def empty_leads(problem: Problem) -> Leads:
    size = len(problem.floor.open)
    return Leads(
        np.empty((2, size), np.int32),
        np.zeros(2, np.int64),
        np.full(size, NONE, np.int8),
        np.empty(size, np.int32),
        np.empty((2, 4 * size), np.int32),
    )


@inline_kernel
def _port(problem: Problem, board: Board, gate: int) -> tuple[int, int]:
    """The cell in front of the port that a gate is joined to, and the direction that the port faces."""
    element = 0 if gate == 0 else len(problem.chain.options) - 1
    heading = problem.shapes.headings[problem.chain.first_pose[element] + board.genes[element], gate]
    return (board.tips[0], (heading + 2) % 4) if gate == 0 else (board.tips[-1], heading)


@inline_kernel
def _search(problem: Problem, board: Board, leads: Leads, gate: int, front: int, facing: int) -> int:
    """A* from the port to the gate. Gives how many cells it visited.

    A step leads either towards the gate or away from it, so two stacks do for a priority queue (Hadlock).
    """
    floor, stacks = problem.floor, leads.stacks
    stacks[0, 0] = 4 * front + facing
    stack, pending, deferred, visits = 0, 1, 0, 0
    while pending + deferred > 0 and leads.arrival[floor.gates[gate]] == NONE:
        if pending == 0:
            stack, pending, deferred = 1 - stack, deferred, 0
        pending -= 1
        cell, heading = divmod(stacks[stack, pending], 4)
        if leads.arrival[cell] != NONE:
            continue
        leads.arrival[cell], leads.visited[visits] = heading, cell
        visits += 1
        # Straight on is pushed last, and so tried first.
        for turn in range(1, 5):
            direction = (heading + turn) % 4
            ahead = cell + floor.steps[direction]
            if board.use[ahead] or leads.arrival[ahead] != NONE or ahead == floor.gates[1 - gate]:
                continue
            if floor.gate_distance[gate, ahead] < floor.gate_distance[gate, cell]:
                stacks[stack, pending] = 4 * ahead + direction
                pending += 1
            else:
                stacks[1 - stack, deferred] = 4 * ahead + direction
                deferred += 1
    return visits


@inline_kernel
def _route(problem: Problem, board: Board, leads: Leads, gate: int) -> float:
    front, facing = _port(problem, board, gate)
    cell = problem.floor.gates[gate]
    if problem.floor.gate_distance[gate, front] == NONE or (board.use[cell] and cell != front):
        return math.inf
    visits = _search(problem, board, leads, gate, front, facing)
    cost = math.inf
    if leads.arrival[cell] != NONE:
        length = bends = 0
        while cell != front:
            leads.cells[gate, length], board.use[cell] = cell, CONVEYOR
            before = cell - problem.floor.steps[leads.arrival[cell]]
            bends += leads.arrival[before] != leads.arrival[cell]
            cell, length = before, length + 1
        leads.cells[gate, length], leads.lengths[gate] = front, length + 1
        cost = (length + 1) * problem.lead_cell_cost + bends * problem.bend_cost
    for i in range(visits):
        leads.arrival[leads.visited[i]] = NONE
    return cost


@kernel
def route_leads(problem: Problem, board: Board, leads: Leads, limit: float) -> float:
    """Route the leads of a whole line. They cost infinity if one is blocked or they cannot beat `limit`."""
    least = cost = 0.0
    for gate in range(2):
        leads.lengths[gate] = 0
        least += (
            problem.floor.gate_distance[gate, _port(problem, board, gate)[0]] + 1
        ) * problem.lead_cell_cost
    if least >= limit:
        return math.inf
    for gate in range(2):
        if problem.floor.gates[gate] != NONE and cost < math.inf:
            cost += _route(problem, board, leads, gate)
    for gate in range(2):
        for i in range(leads.lengths[gate] - 1):
            board.use[leads.cells[gate, i]] = FREE
    return cost
