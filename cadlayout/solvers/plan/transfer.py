"""The transfer lines inside a plan. They are laid out first, and then each moves as one piece."""

from collections.abc import Collection
from dataclasses import replace

from cadlayout.geometry.legal import legal_region
from cadlayout.model import Layout, Project, Referee, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers import line
from cadlayout.solvers.aisles.site import solids_of, wanted_terminals
from cadlayout.solvers.aisles.stubs import StubFinder

_LINES_TRIED = 6


def anchored(project: Project) -> set[str]:
    """The machines of the lines that stay where they are laid out."""
    movable, is_open_floor = project._movable, project.plan.distance == "rectilinear"
    held = (x for x in project._lines if is_open_floor or x.start or x.end or set(x.machines) - movable)
    return {name for each in held for name in each.machines}


def lay_lines(project: Project, budget: Budget, referee: Referee) -> Solution:
    """The lines with their ports free for the aisles, and all other machines as drawn."""
    others_stay = project.plan._limits_moves and anchored(project)
    cleared = set() if others_stay else project._movable - set(project._line_machines)
    hall = replace(
        project, machines=[replace(m, placed=False) if m.name in cleared else m for m in project.machines]
    )
    wanted = _LINES_TRIED if anchored(project) and len(project._lines) == 1 else 1
    solution = line.solve(hall, budget, line.METHODS[0], wanted, referee, _served(project))
    best = min(solution.layouts, key=lambda layout: _cut_off(project, layout) if wanted > 1 else 0)
    machines = [project.layout.machine(m.name) if m.name in cleared else m for m in best.machines]
    return Solution((Layout(tuple(machines), best.conveyors),), solution.failures)


def with_layout(project: Project, layout: Layout) -> Project:
    return replace(project, machines=layout.machines, _drawn=layout)


def pinned(project: Project, drawn: Project, names: Collection[str]) -> Project:
    """The project with these machines fixed. Those of them that have moved since `drawn` use up moves."""
    plan = project.plan
    if plan.max_moves is not None:
        left = plan.max_moves - sum(
            move.machine in names for move in project.layout._moves_from(drawn.machines)
        )
        plan = plan.model_copy(update={"max_moves": max(0, left)})
    machines = [replace(m, fixed=True) if m.name in names else m for m in project.machines]
    return replace(project, machines=machines, plan=plan)


def _served(project: Project) -> list[tuple[str, str]]:
    if project.plan.distance == "rectilinear":
        return []
    conveyed = {pair for x in project._lines for pair in zip(x.machines, x.machines[1:], strict=False)}
    driven = [flow for flow in project.flows if (flow.source, flow.target) not in conveyed]
    ends = [end for flow in driven for end in ((flow.source, "outlet"), (flow.target, "inlet"))]
    return [end for end in dict.fromkeys(ends) if end[0] in project._line_machines]


def _cut_off(project: Project, layout: Layout) -> int:
    """How many ports that stand still cannot be reached from the largest stretch of free floor."""
    floor, (solids, clearances) = project.plant.floor, solids_of(project, layout)
    legal = legal_region(floor, solids, clearances, project.aisles.width)
    finder = StubFinder(floor, solids, legal, project.aisles)
    main = max(range(len(finder.parts)), key=lambda part: finder.parts[part].area, default=0)
    pairs, visits = wanted_terminals(project, layout)
    ends = {end for end in (*visits, *(end for pair in pairs.values() for end in pair)) if end.machine.placed}
    return sum(not finder.shortlist(finder.stubs(end.machine, end.port), main) for end in ends)
