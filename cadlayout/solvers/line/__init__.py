"""Transfer lines: machines in a given order, joined by conveyor buffers of given sizes."""

from collections.abc import Collection

from cadlayout.model import Project, Referee, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.line.several import solve_lines
from cadlayout.solvers.line.single import solve_line

METHODS = ("tuned", "paper")


def solve(
    project: Project,
    budget: Budget,
    method: str,
    alternatives: int,
    referee: Referee,
    served: Collection[tuple[str, str]] = (),
) -> Solution:
    """`served` names the machines and ports ("inlet", "outlet") that vehicles must get at."""
    if len(project._lines) > 1:
        return solve_lines(project, budget, method, alternatives, served, referee)
    return solve_line(project, project._lines[0], budget, method, alternatives, served)
