"""From genes back to machines and conveyors."""

import math
from collections.abc import Iterable

import numpy as np

from cadlayout.model import Conveyor, Layout, Violation
from cadlayout.solvers.line.board import Board, empty_board, lay_all
from cadlayout.solvers.line.failures import no_lead, no_room
from cadlayout.solvers.line.leads import empty_leads, route_leads
from cadlayout.solvers.line.problem import NONE, Raster

# Alternatives should differ in at least this share of their genes.
_DISTINCT_SHARE = 0.25


def board_of(raster: Raster, genes: np.ndarray, count: int) -> Board:
    board = empty_board(raster.problem)
    lay_all(raster.problem, board, genes, 0, count)
    return board


def layout_of(raster: Raster, genes: np.ndarray, count: int) -> Layout:
    """The layout of the first `count` elements. Machines that they do not get to stay as they were."""
    problem, names, centre = raster.problem, raster.line.machines, raster.grid.centre
    board = board_of(raster, genes, count)
    machines = {machine.name: machine for machine in raster.project.machines}
    elements = np.flatnonzero(problem.chain.first_pose != NONE)
    conveyors = []
    for i, element in enumerate(elements[elements < count]):
        machines[names[i]] = raster.poses[i][genes[element]].at(centre(board.tips[element]))
        if i + 1 < len(names):
            cells = board.tips[element + 1 : min(elements[i + 1], count) + 1]
            conveyors.append(Conveyor(names[i], names[i + 1], tuple(map(centre, cells))))
    if count == len(problem.chain.options):
        leads = empty_leads(problem)
        route_leads(problem, board, leads, math.inf)
        start, end = (tuple(map(centre, leads.cells[gate, : leads.lengths[gate]])) for gate in (0, 1))
        if start:
            conveyors.insert(0, Conveyor(None, names[0], start))
        if end:
            conveyors.append(Conveyor(names[-1], None, end[::-1]))
    return Layout(tuple(machines.values()), tuple(conveyors))


def distinct_layouts(raster: Raster, lines: Iterable[np.ndarray], wanted: int) -> tuple[Layout, ...]:
    """Up to `wanted` of the lines, in their order. Near copies are taken only if there are too few others."""
    genes = list(lines)
    chosen = [0]
    for least_share in (_DISTINCT_SHARE, 0.0):
        for i, line in enumerate(genes):
            if len(chosen) < wanted and all(
                _difference(raster, line, genes[j]) > least_share for j in chosen
            ):
                chosen.append(i)
    return tuple(layout_of(raster, genes[i], len(genes[i]) - 1) for i in sorted(chosen))


def _difference(raster: Raster, one: np.ndarray, other: np.ndarray) -> float:
    # The anchor, which is the last gene, says nothing where the first machine is fixed.
    count = len(one) - raster.poses[0][0].machine.fixed
    return float(np.mean(one[:count] != other[:count]))


def dead_end(raster: Raster, genes: np.ndarray, count: int) -> Violation:
    """Why the longest line that was found stops after `count` elements."""
    problem, board = raster.problem, board_of(raster, genes, count)
    if count == len(problem.chain.options):
        leads = empty_leads(problem)
        route_leads(problem, board, leads, np.inf)
        starts = raster.line.start is not None and leads.lengths[0] == 0
        return no_lead(raster, starts, raster.grid.centre(board.tips[0 if starts else -1]))
    machines = int(np.count_nonzero(problem.chain.first_pose[:count] != NONE))
    return no_room(raster, machines, raster.grid.centre(board.tips[count]) if count else None)
