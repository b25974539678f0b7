"""One transfer line, by either method."""

from collections.abc import Collection

from cadlayout.model import InputError, Layout, LineSettings, Project, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.line import paper, tuned
from cadlayout.solvers.line.bounds import lower_bound
from cadlayout.solvers.line.failures import evident_failures
from cadlayout.solvers.line.layouts import dead_end, distinct_layouts, layout_of
from cadlayout.solvers.line.problem import rasterise


def solve_line(
    project: Project,
    line: LineSettings,
    budget: Budget,
    method: str,
    alternatives: int,
    served: Collection[tuple[str, str]] = (),
) -> Solution:
    """Lay out `line`. `served` names the machines and ports ("inlet", "outlet") that vehicles must get at."""
    for key in ("straight", "walkway"):
        if method == "paper" and getattr(line, key):
            place = f"{project._inputs[0]}: [line]" if project._inputs else "[line]"
            raise InputError(
                f"{place} {key}: the paper method cannot keep it. Remove it, or use the tuned method."
            )
    raster = rasterise(project, line)
    if failures := evident_failures(raster):
        return Solution((Layout(tuple(project.machines)),), failures)
    if method == "tuned":
        return tuned.solve(raster, budget, alternatives, served)
    found = paper.search(raster.problem, budget)
    if not found.lines:
        beginning = found.furthest, found.furthest_count
        return Solution((layout_of(raster, *beginning),), (dead_end(raster, *beginning),))
    layouts = distinct_layouts(raster, (genes for _, genes in found.lines), alternatives)
    return Solution(layouts, lower_bound=min(lower_bound(raster), found.lines[0][0]))
