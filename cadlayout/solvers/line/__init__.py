"""Transfer lines: machines in a given order, joined by conveyor buffers of given sizes."""

from cadlayout.model import InputError, Layout, Project, Solution, suggest
from cadlayout.search.budget import Budget
from cadlayout.solvers.line import paper
from cadlayout.solvers.line.failures import dead_end, evident_failures
from cadlayout.solvers.line.layouts import distinct_layouts, layout_of
from cadlayout.solvers.line.problem import rasterise

METHODS = ("paper",)


def solve(project: Project, budget: Budget, method: str = METHODS[0], alternatives: int = 1) -> Solution:
    """Lay out the line of a project whose axes are the building's."""
    if method not in METHODS:
        raise InputError(f'"{method}" is no method for a line. {suggest(method, METHODS)}')
    if project.line is None:
        raise InputError("The project has no line. Add a [line] table with its machines and buffers.")
    raster = rasterise(project, project.line)
    if failures := evident_failures(raster):
        return Solution((Layout(tuple(project.machines)),), failures)
    found = paper.search(raster.problem, budget)
    if not found.lines:
        beginning = found.furthest, found.furthest_count
        return Solution((layout_of(raster, *beginning),), (dead_end(raster, *beginning),))
    return Solution(distinct_layouts(raster, (genes for _, genes in found.lines), alternatives))
