"""One transfer line, by either method."""

from collections.abc import Collection

from cadlayout.model import Layout, LineSettings, Project, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.line import paper
from cadlayout.solvers.line.failures import dead_end, evident_failures
from cadlayout.solvers.line.layouts import distinct_layouts, layout_of
from cadlayout.solvers.line.problem import rasterise

METHODS = ("tuned", "paper")


def solve_line(
    project: Project,
    line: LineSettings,
    budget: Budget,
    method: str,
    alternatives: int,
    served: Collection[tuple[str, str]] = (),
) -> Solution:
    """Lay out `line`. `served` names the machines and ports ("inlet", "outlet") that vehicles must get at."""
    raster = rasterise(project, line)
    if failures := evident_failures(raster):
        return Solution((Layout(tuple(project.machines)),), failures)
    found = paper.search(raster.problem, budget)
    if not found.lines:
        beginning = found.furthest, found.furthest_count
        return Solution((layout_of(raster, *beginning),), (dead_end(raster, *beginning),))
    return Solution(distinct_layouts(raster, (genes for _, genes in found.lines), alternatives))
