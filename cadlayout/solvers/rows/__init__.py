"""Machines in rows."""

from cadlayout.model import Move, Project, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.rows import paper, tuned
from cadlayout.solvers.rows.layouts import empty_arrangement, layout_of, shortage
from cadlayout.solvers.rows.problem import Found, cost_of
from cadlayout.solvers.rows.site import Site, survey
from cadlayout.solvers.rows.walkways import pieces_of

METHODS = ("tuned", "paper")
_TURNS = {"x": Move(), "y": Move(-90)}


def solve(project: Project, budget: Budget, method: str, alternatives: int) -> Solution:
    """`lower_bound` is set only where the first layout is proved optimal."""
    site, turn = _better_site(project)
    problem, settings = site.problem, project.rows
    if not len(problem.lane_y):
        found = Found([empty_arrangement(problem)])
    elif method == "paper":
        found = paper.search(problem, budget, alternatives, settings.population, settings.adaptive)
    else:
        found = tuned.search(problem, budget, alternatives)
    arrangements = found.arrangements or [empty_arrangement(problem)]
    layouts = [layout_of(site, arrangement) for arrangement in arrangements]
    failures = shortage(site, arrangements[0], turn.inverse())
    warnings = []
    if settings.count and 0 < (fitting := len(set(problem.lane_row))) < settings.count:
        warnings.append(f"The hall has room for {fitting} of the {settings.count} rows.")
    if not problem.weight.any() and not problem.anchor_weight.any():
        warnings.append("No flow reaches a machine in the rows, so every order costs the same.")
    if project.layout.conveyors:
        warnings.append("The drawing's conveyors are left out, because rows has none.")
    if (pieces := pieces_of(layouts[0].aisles, project.aisles.width)) > 1:
        warnings.append(
            f"The aisles are in {pieces} pieces. Draw a fixed cross aisle, and the rows keep off it."
        )
    is_proved = found.is_optimal and site.is_whole_problem and not failures
    return Solution(
        tuple(layout._moved(turn.inverse()) if turn.angle else layout for layout in layouts),
        failures,
        cost_of(problem, arrangements[0]) if is_proved else None,
        tuple(warnings),
    )


def _better_site(project: Project) -> tuple[Site, Move]:
    """Rows run along the longer side, unless only the other way has room for the machines."""
    x0, y0, x1, y1 = project.plant.floor.bounds
    by_length = "xy" if round(x1 - x0 - (y1 - y0), 6) >= 0 else "yx"
    sites = []
    for axis in project.rows.axis or by_length:
        turn = _TURNS[axis]
        sites.append((survey(project._moved(turn) if turn.angle else project), turn))
        if sites[-1][0].has_room:
            return sites[-1]
    return sites[0]
