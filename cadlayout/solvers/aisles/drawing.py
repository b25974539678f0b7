"""From paths on the graph to routes and aisles in the hall."""

from dataclasses import replace

import numpy as np

from cadlayout.model import XY, Aisle, Layout, Route
from cadlayout.solvers.aisles.network import Path
from cadlayout.solvers.aisles.site import Site


def with_aisles(layout: Layout, site: Site, paths: list[Path]) -> Layout:
    routes = tuple(
        Route(flow.source, flow.target, flow.trips, _corners(site, path))
        for flow, path in zip(site.flows, paths, strict=False)
    )
    return replace(layout, routes=routes, aisles=_aisles(site, paths))


def _corners(site: Site, path: Path) -> tuple[XY, ...]:
    graph = site.network.graph
    ways = graph.heading[path.arcs]
    last_of_run = np.r_[ways[1:] != ways[:-1], True][: len(ways)]
    nodes = np.r_[site.network.terminals.node[path.source], graph.head[path.arcs[last_of_run]]]
    centre_line = [(x, y) for x, y in site.escape.xy[nodes].tolist()]
    return (site.ports[path.source], *centre_line, site.ports[path.target])


def _aisles(site: Site, paths: list[Path]) -> tuple[Aisle, ...]:
    """The edges in use, joined where they run straight on with the same load."""
    escape = site.escape
    load = np.zeros(len(escape.ends))
    for path, trips in zip(paths, site.network.demands.trips, strict=True):
        np.add.at(load, path.arcs >> 1, trips)
    aisles: list[Aisle] = []
    previous = -1
    for edge in site.network.used_edges(paths).tolist():
        start, end = ((x, y) for x, y in escape.xy[escape.ends[edge]].tolist())
        aisle = Aisle(start, end, round(float(load[edge]), 9))
        runs_on = aisles and escape.line[previous] == escape.line[edge] and aisles[-1].end == start
        if runs_on and aisles[-1].load == aisle.load:
            aisle = replace(aisle, start=aisles.pop().start)
        aisles.append(aisle)
        previous = edge
    return tuple(aisles)
