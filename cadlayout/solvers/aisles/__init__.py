"""Aisles for machines that stand still."""

import numpy as np

from cadlayout.model import Layout, Project, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.aisles import paper
from cadlayout.solvers.aisles.drawing import with_aisles
from cadlayout.solvers.aisles.network import Network, Path
from cadlayout.solvers.aisles.site import survey

METHODS = ("paper",)

# Two networks are alternatives if at least this share of their length is not common.
_LEAST_DIFFERENCE = 0.03


def solve(project: Project, budget: Budget, method: str, alternatives: int) -> Solution:
    layout = Layout(tuple(project.machines), project.layout.conveyors)
    site = survey(project, layout)
    if not site.flows:
        return Solution((layout,), site.failures)
    designs = paper.design(site.network, site.escape, project.aisles.width, budget)
    chosen = _different(site.network, designs, 1 if site.failures else alternatives)
    return Solution(tuple(with_aisles(layout, site, paths) for paths in chosen), site.failures)


def _different(network: Network, designs: list[list[Path]], count: int) -> list[list[Path]]:
    """Up to `count` of the cheapest designs that differ from each other."""
    chosen: list[tuple[list[Path], np.ndarray]] = []
    length = network.graph.length
    for paths in sorted(designs, key=network.cost):
        edges = network.used_edges(paths)
        least = _LEAST_DIFFERENCE * length[edges].sum()
        if all(length[np.setxor1d(edges, other)].sum() > least for _, other in chosen):
            chosen.append((paths, edges))
        if len(chosen) == count:
            break
    return [paths for paths, _ in chosen]
