"""Several lines in one hall: one after another, in a few orders."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import shapely

from cadlayout.geometry.belts import conveyor_surface
from cadlayout.model import Layout, LineSettings, Machine, Project, Referee, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.line.single import solve_line

_LEAST_ORDERS = 2
# So many cells round a later line's start or end point are kept free for it.
_GATE_CELLS = 1.5


def solve_lines(
    project: Project,
    budget: Budget,
    method: str,
    alternatives: int,
    served: Collection[tuple[str, str]],
    referee: Referee,
) -> Solution:
    """Orders are tried until enough of them have worked, while there is time."""
    orders, wanted = list(_orders(project)), max(alternatives, _LEAST_ORDERS)
    tried: list[tuple[int, float, Solution]] = []
    for order in orders:
        missing = wanted - sum(not faults for faults, _, _ in tried)
        if not missing or (tried and budget.spent):
            break
        part = replace(budget.share(1 / min(missing, len(orders) - len(tried))), iterations=budget.iterations)
        solution = _in_order(project, order, part, method, served)
        verdict = referee(solution.layouts[0])
        tried.append((len(verdict.violations) + len(solution.failures), verdict.cost, solution))
    best, *others = (solution for _, _, solution in sorted(tried, key=lambda each: each[:2]))
    layouts = dict.fromkeys(solution.layouts[0] for solution in (best, *others))
    return replace(best, layouts=tuple(layouts)[:alternatives])


def _orders(project: Project) -> Iterator[tuple[LineSettings, ...]]:
    """The lines with the least freedom first, then the reverse, then each other line first."""

    def freedom(line: LineSettings) -> tuple[int, float]:
        machines = [project.layout.machine(name) for name in line.machines]
        anchors = bool(line.start) + bool(line.end) + sum(machine.fixed for machine in machines)
        return -anchors, -sum(machine.footprint.area for machine in machines)

    lines = tuple(sorted(project._lines, key=freedom))
    yield from dict.fromkeys([lines, lines[::-1], *(lines[i:] + lines[:i] for i in range(1, len(lines)))])


def _in_order(
    project: Project,
    order: Sequence[LineSettings],
    budget: Budget,
    method: str,
    served: Collection[tuple[str, str]],
) -> Solution:
    layout, warnings = Layout(tuple(project.machines)), list[str]()
    for index, line in enumerate(order):
        share = len(line.machines) / sum(len(other.machines) for other in order[index:])
        part = replace(budget.share(share), iterations=budget.iterations)
        hall = _hall_for(project, layout, line, order[:index], order[index + 1 :], served)
        solution = solve_line(hall, line, part, method, 1, [end for end in served if end[0] in line.machines])
        laid = solution.layouts[0]
        machines = tuple(laid.machine(m.name) if m.name in line.machines else m for m in layout.machines)
        layout = Layout(machines, layout.conveyors + laid.conveyors)
        warnings += solution.warnings
        if solution.failures:
            later = tuple(name for other in order[index + 1 :] for name in other.machines)
            first, *more = solution.failures
            return Solution((layout,), (replace(first, subjects=first.subjects + later), *more))
    return Solution((layout,), warnings=tuple(warnings))


def _hall_for(
    project: Project,
    layout: Layout,
    line: LineSettings,
    earlier: Sequence[LineSettings],
    later: Sequence[LineSettings],
    served: Collection[tuple[str, str]],
) -> Project:
    """The earlier lines stand still, with the room that people and vehicles need round them."""
    waiting = {name for other in later for name in other.machines}
    machines = [replace(m, placed=False) if m.name in waiting and not m.fixed else m for m in layout.machines]
    taken, kept = [conveyor_surface(project, conveyor) for conveyor in layout.conveyors], []
    for other in earlier:
        own = [layout.machine(name) for name in other.machines]
        buffers = [c for c in layout.conveyors if c.source in other.machines and c.target]
        shapes = [*(m.footprint for m in own), *(conveyor_surface(project, buffer) for buffer in buffers)]
        is_served = any(name in other.machines for name, _ in served)
        margin = max(other.walkway, is_served * (project.aisles.width + 2 * max(m.clearance for m in own)))
        if margin:
            kept.append(
                shapely.box(*shapely.total_bounds(shapes)).buffer(margin + other.cell, join_style="mitre")
            )
    own_gates = [point for point in (line.start, line.end) if point]
    for other in later:
        room = _GATE_CELLS * other.cell
        for point in filter(None, (other.start, other.end)):
            if all(math.dist(point, gate) > 2 * (room + line.cell) for gate in own_gates):
                taken.append(shapely.Point(point).buffer(room, cap_style="square"))
    unnamed = max((machine.name for machine in machines), key=len)
    machines += [Machine(f"{unnamed} {i}", shape, fixed=True) for i, shape in enumerate(taken)]
    plant = replace(project.plant, keep_out=shapely.union_all([project.plant.keep_out, *kept]))
    return replace(project, plant=plant, machines=machines, line=line)
