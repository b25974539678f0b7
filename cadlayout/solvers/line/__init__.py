"""Transfer lines: machines in a given order, joined by conveyor buffers of given sizes."""

from cadlayout.model import InputError, Project, Solution, suggest
from cadlayout.search.budget import Budget
from cadlayout.solvers.line.single import METHODS, solve_line


def solve(project: Project, budget: Budget, method: str = METHODS[0], alternatives: int = 1) -> Solution:
    """Lay out the line of a project whose axes are the building's."""
    if method not in METHODS:
        raise InputError(f'"{method}" is no method for a line. {suggest(method, METHODS)}')
    if project.line is None:
        raise InputError("The project has no line. Add a [line] table with its machines and buffers.")
    return solve_line(project, project.line, budget, method, alternatives)
