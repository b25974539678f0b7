"""The transfer line inside a plan. It is laid out first, and then moves as one piece."""

from dataclasses import replace

from cadlayout.geometry.legal import legal_region
from cadlayout.model import Layout, Project, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers import line
from cadlayout.solvers.aisles.stubs import StubFinder
from cadlayout.solvers.plan.poses import free_rays
from cadlayout.solvers.plan.units import find_units

_LINES_TRIED = 12


def is_anchored(project: Project) -> bool:
    """Whether the line belongs in one place."""
    assert project.line
    return bool(project.line.start or project.line.end or set(project.line.machines) - project._movable)


def lay_line(project: Project, budget: Budget, others_stay: bool) -> Solution:
    """The cheapest line found that leaves its ports free for the aisles, with all other machines as drawn."""
    assert project.line
    cleared = set() if others_stay else project._movable - set(project.line.machines)
    machines = [replace(m, placed=False) if m.name in cleared else m for m in project.machines]
    solution = line.solve(replace(project, machines=machines), budget, line.METHODS[0], _LINES_TRIED)
    best = min(solution.layouts, key=lambda layout: _blocked_ports(with_layout(project, layout)))
    machines = [project.layout.machine(m.name) if m.name in cleared else m for m in best.machines]
    return replace(solution, layouts=(Layout(tuple(machines), best.conveyors),))


def with_layout(project: Project, layout: Layout) -> Project:
    return replace(project, machines=layout.machines, _drawn=layout)


def pinned(project: Project, drawn: Project) -> Project:
    """The project with its line fixed where it stands. What has moved since `drawn` uses up moves."""
    assert project.line
    names, plan = project.line.machines, project.plan
    if plan.max_moves is not None:
        left = plan.max_moves - len(project.layout._moves_from(drawn.machines))
        plan = plan.model_copy(update={"max_moves": max(0, left)})
    machines = [
        replace(machine, fixed=True) if machine.name in names else machine for machine in project.machines
    ]
    return replace(project, machines=machines, plan=plan)


def _blocked_ports(project: Project) -> int:
    assert project.line
    names, cell = set(project.line.machines), project.line.cell
    if is_anchored(project):
        return _cut_off(pinned(project, project))
    unit = next(unit for unit in find_units(project, frozenset()) if names.intersection(unit.names))
    return sum(not free_rays(unit, end, cell, project.aisles.width / 2 / cell) for end in unit.terminals)


def _cut_off(project: Project) -> int:
    """How many ports that stand still cannot be reached from the largest stretch of free floor."""
    units = [unit for unit in find_units(project, frozenset()) if unit.is_fixed]
    solids = [(m.footprint, m.clearance) for m in project.machines if m.placed and not m.is_dock]
    bodies, gaps = zip(*solids, *((belt, 0.0) for unit in units for belt in unit.belts), strict=True)
    floor = project.plant.floor
    finder = StubFinder(
        floor, bodies, legal_region(floor, bodies, gaps, project.aisles.width), project.aisles
    )
    main = max(range(len(finder.parts)), key=lambda part: finder.parts[part].area, default=0)
    ends = [terminal for unit in units for terminal in unit.terminals]
    return sum(not finder.shortlist(finder.stubs(end.machine, end.port), main) for end in ends)
