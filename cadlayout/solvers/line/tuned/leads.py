"""The cheapest leads round a whole line, with the price of bends and the least straight run."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cadlayout.search.heap import ENTRY, pop, push
from cadlayout.search.kernel import kernel
from cadlayout.solvers.line.problem import NONE, Floor
from cadlayout.solvers.line.tuned.lines import Line
from cadlayout.solvers.line.tuned.site import Site

# Even a lead that costs nothing should be short and straight.
_LEAST_PRICE = 1e-6
# Of equal ways, the search follows the one that has got furthest.
_EAGERNESS = 1 + 1e-6


class _Search(NamedTuple):
    """A state is cell × 4 + heading, at a cell where the lead may turn."""

    costs: np.ndarray
    before: np.ndarray
    heap: np.ndarray
    cell_price: float
    bend_price: float
    straight: int


class LeadRouter:
    def __init__(self, site: Site) -> None:
        self._site, problem = site, site.raster.problem
        self._gates = [gate for gate in (0, 1) if problem.floor.gates[gate] != NONE]
        states = 4 * len(problem.floor.open) if self._gates else 0
        prices = max(problem.lead_cell_cost, _LEAST_PRICE), max(problem.bend_cost, _LEAST_PRICE)
        arrays = np.empty(states), np.empty(states, np.int32), np.empty(states, ENTRY)
        self._search = _Search(*arrays, *prices, site.raster.line.straight)

    def joined(self, line: Line, limit: float) -> Line | None:
        """The line with its leads and their cost added, if that stays below `limit`."""
        if not self._gates:
            return line
        site, floor = self._site, self._site.raster.problem.floor
        bodies = [
            site.poses[pose].body + anchor for pose, anchor in zip(line.poses, line.anchors, strict=True)
        ]
        first, last = site.poses[line.poses[0]], site.poses[line.poses[-1]]
        fronts = np.array([line.anchors[0], line.anchors[-1] + last.exit]) @ (1, floor.columns)
        facings = (first.heading_in + 2) % 4, last.heading_out
        free = floor.open.copy()
        free[np.vstack([*bodies, *line.buffers]) @ (1, floor.columns)] = False
        free[fronts[self._gates]] = free[floor.gates[self._gates]] = False
        best = None
        # The lead that is laid first may be in the other's way.
        for order in dict.fromkeys((tuple(self._gates), tuple(self._gates[::-1]))):
            left, leads, cost = free.copy(), [np.empty((0, 2), int)] * 2, line.cost
            for gate in order:
                cells, price = self._lead(left, gate, int(fronts[gate]), facings[gate], limit - cost)
                left[cells], cost = False, cost + price
                leads[gate] = np.column_stack([cells % floor.columns, cells // floor.columns])
            if cost < limit:
                best, limit = replace(line, leads=tuple(leads), cost=cost), cost
        return best

    def _lead(
        self, free: np.ndarray, gate: int, front: int, facing: int, limit: float
    ) -> tuple[np.ndarray, float]:
        problem, search = self._site.raster.problem, self._search
        state = _find(problem.floor, search, free, gate, 4 * front + facing, limit)
        if state == NONE:
            return np.empty(0, int), math.inf
        cells, bends = [state // 4], 0
        while (before := int(search.before[state])) != NONE:
            step = int(problem.floor.steps[state % 4])
            cells += range(state // 4 - step, before // 4 - step, -step)
            bends, state = bends + (before % 4 != state % 4), before
        # Where it cannot turn sharply, the cheapest way may loop across itself.
        if len(set(cells)) < len(cells):
            return np.empty(0, int), math.inf
        return np.array(cells[::-1]), len(cells) * problem.lead_cell_cost + bends * problem.bend_cost


@kernel
def _find(floor: Floor, search: _Search, free: np.ndarray, gate: int, first: int, limit: float) -> int:
    """A* from the state at the port. Gives the state at the gate, or NONE."""
    target, remaining, costs = floor.gates[gate], floor.gate_distance[gate], search.costs
    for state in range(len(costs)):
        costs[state] = math.inf
    costs[first], search.before[first] = 0.0, NONE
    size = push(search.heap, 0, 0.0, first)
    while 0 < size < len(search.heap) - 4 and search.heap[0].key < limit + search.cell_price:
        state = search.heap[0].state
        size = pop(search.heap, size)
        if state // 4 == target:
            return state
        for turn in (0, 1, 3):
            cell, heading, steps = state // 4, (state + turn) % 4, 0
            while steps <= (search.straight if turn else 0) and cell != target and cell != NONE:
                cell, steps = cell + floor.steps[heading], steps + 1
                cell = cell if free[cell] or cell == target else NONE
            cost = costs[state] + steps * search.cell_price + (search.bend_price if turn else 0.0)
            if cell != NONE and cost < costs[4 * cell + heading] - _LEAST_PRICE / 2:
                costs[4 * cell + heading], search.before[4 * cell + heading] = cost, state
                key = cost + _EAGERNESS * search.cell_price * remaining[cell]
                size = push(search.heap, size, key, 4 * cell + heading)
    return NONE
