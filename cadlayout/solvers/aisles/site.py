"""From a project to a Network: which ports need an aisle, and the escape graph that joins them."""

from collections import Counter
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from cadlayout.geometry.escape import EscapeGraph, escape_graph
from cadlayout.geometry.legal import legal_region
from cadlayout.model import XY, Flow, Layout, Machine, Port, Project, Violation
from cadlayout.solvers.aisles.network import (
    NO_HEADING,
    Demands,
    Network,
    Rules,
    Terminals,
    flat_graph,
    headings,
)
from cadlayout.solvers.aisles.stubs import Stub, StubFinder

# (step, dense) for the stairs along slanted edges: finer ones only where coarser ones leave a gap.
_STAIRS = ((2.0, False), (0.5, True), (0.1, True), (0.02, True))
_ON_RAY = 1e-6


@dataclass(frozen=True)
class Terminal:
    """A port, or with `port` None, the point yet to be chosen at which a machine is served."""

    machine: Machine
    port: Port | None

    @property
    def place(self) -> XY:
        return self.port.point if self.port else self.machine.centre


@dataclass(frozen=True)
class Site:
    """A network and what it stands for. `flows` are its first demands; `ports` has a point per access."""

    network: Network
    escape: EscapeGraph
    flows: list[Flow]
    ports: list[XY]
    failures: tuple[Violation, ...]


def survey(project: Project, layout: Layout) -> Site:
    """The aisle problem of the project's flows, among the machines and conveyors of `layout`."""
    settings = project.aisles
    solids, clearances = _solids(project, layout)
    legal = legal_region(project.plant.floor, solids, clearances, settings.width)
    finder = StubFinder(project.plant.floor, solids, legal, settings)

    machines = {machine.name: machine for machine in layout.machines}
    conveyed = {(conveyor.source, conveyor.target) for conveyor in layout.conveyors}
    pairs = {
        flow: (_terminal(machines[flow.source], "outlet"), _terminal(machines[flow.target], "inlet"))
        for flow in project.flows
        if (flow.source, flow.target) not in conveyed
    }
    ties = nx.Graph(pairs.values())
    groups = [list(ties)] if settings.connected else _groups(ties)
    stubs: dict[Terminal, list[Stub]] = {}
    for group in groups:
        stubs |= _stubs_into_one_part(finder, group)
    failures = [_unreachable(terminal, settings.width) for terminal in ties if not stubs[terminal]]
    pairs = {flow: pair for flow, pair in pairs.items() if stubs[pair[0]] and stubs[pair[1]]}
    ties = nx.Graph(pairs.values())
    stubs = {terminal: stubs[terminal] for terminal in ties}

    number = {terminal: index for index, terminal in enumerate(stubs)}
    wanted = [*pairs.values(), *(_links(ties) if settings.connected else ())]
    demands = _demands(project, list(pairs), [(number[a], number[b]) for a, b in wanted])
    all_stubs = [stub for options in stubs.values() for stub in options]
    region = shapely.multipolygons(finder.parts[sorted({stub.parts[0] for stub in all_stubs})])
    crosses = np.array([stub.at(end) for stub in all_stubs for stretch in stub.stretches for end in stretch])
    for step, dense in _STAIRS:
        escape = escape_graph(region or shapely.MultiPolygon(), crosses, step, dense)
        terminals, ports = _accesses(escape, stubs)
        graph = flat_graph(escape.xy, escape.ends, escape.length)
        network = Network(
            graph,
            terminals,
            demands,
            settings.area_cost * settings.width * escape.length,
            Rules.none(len(escape.ends)),
        )
        if _pieces(network) == len({stub.parts[0] for stub in all_stubs}):
            break
    return Site(network, escape, list(pairs), ports, tuple(failures))


def _solids(project: Project, layout: Layout) -> tuple[list[BaseGeometry], list[float]]:
    standing = [machine for machine in layout.machines if machine.placed and not machine.is_dock]
    solids, clearances = [m.footprint for m in standing], [m.clearance for m in standing]
    for conveyor in layout.conveyors if project.line else ():
        assert project.line
        cells = shapely.buffer(shapely.points(conveyor.cells), project.line.cell / 2, cap_style="square")
        # Rounding first closes the hairline gaps between neighbouring cells.
        solids.append(shapely.simplify(shapely.union_all(cells, grid_size=1e-9), 1e-8))
        clearances.append(0.0)
    return solids, clearances


def _terminal(machine: Machine, role: str) -> Terminal:
    return Terminal(machine, None if machine.is_dock else getattr(machine, role))


def _groups(ties: nx.Graph) -> list[list[Terminal]]:
    """The terminals that flows tie together, in an order that does not depend on hashing."""
    order = {terminal: index for index, terminal in enumerate(ties)}
    return [sorted(group, key=order.__getitem__) for group in nx.connected_components(ties)]


def _stubs_into_one_part(finder: StubFinder, group: list[Terminal]) -> dict[Terminal, list[Stub]]:
    """Stubs into the part of the legal region that most of the group can reach."""
    found = {t: finder.stubs(t.machine, t.port) if t.machine.placed else [] for t in group}
    reached = Counter(part for stubs in found.values() for part in {p for stub in stubs for p in stub.parts})
    part = max(reached, key=lambda part: (reached[part], finder.parts[part].area), default=0)
    return {terminal: finder.shortlist(stubs, part) for terminal, stubs in found.items()}


def _unreachable(terminal: Terminal, width: float) -> Violation:
    machine, port = terminal.machine, terminal.port
    what = "any side" if port is None else "the inlet" if port == machine.inlet else "the outlet"
    what = "the dock" if machine.is_dock else f"{what} of"
    message = (
        f'No {width:g} m aisle can reach {what} "{machine.name}" from the other machines. '
        "Clear a way to it, turn or move it, or use narrower aisles."
    )
    return Violation("unreachable", message, terminal.place, (machine.name,))


def _links(ties: nx.Graph) -> list[tuple[Terminal, Terminal]]:
    """Pairs of near terminals that join the groups into one."""
    groups = _groups(ties)
    joined, links = groups[0] if groups else [], []
    for group in groups[1:]:
        distances, nearest = KDTree([t.place for t in joined]).query([t.place for t in group], p=1)
        links.append((group[distances.argmin()], joined[nearest[distances.argmin()]]))
        joined = joined + group
    return links


def _demands(project: Project, flows: list[Flow], pairs: list[tuple[int, int]]) -> Demands:
    def with_links(values: list[float]) -> np.ndarray:
        return np.r_[values, np.zeros(len(pairs) - len(flows))]

    source, target = np.array(pairs, np.int32).reshape(-1, 2).T.copy()
    return Demands(
        source,
        target,
        trips=with_links([flow.trips for flow in flows]),
        metre_price=with_links([project.aisles.travel_cost * flow.trips * flow.cost for flow in flows]),
        turn_price=with_links([project.aisles.turn_cost] * len(flows)),
    )


def _accesses(escape: EscapeGraph, stubs: dict[Terminal, list[Stub]]) -> tuple[Terminals, list[XY]]:
    """An access for every node at which a stub may end."""
    tree = KDTree(escape.xy)
    nodes: list[int] = []
    first, lengths, facings, sides, ports = [0], [], [], [], []
    for options in stubs.values():
        side_of: dict[XY, int] = {}
        for stub in options:
            for start, end in stub.stretches:
                near = np.array(
                    tree.query_ball_point(stub.at((start + end) / 2), (end - start) / 2 + _ON_RAY)
                )
                offsets = escape.xy[near] - stub.port
                on_ray = np.abs(offsets @ (-stub.facing[1], stub.facing[0])) < _ON_RAY / 4
                for node, length in sorted(zip(near[on_ray], offsets[on_ray] @ stub.facing, strict=True)):
                    if node not in nodes[first[-1] :]:
                        sides.append(side_of.setdefault(stub.port, len(nodes)))
                        nodes.append(node)
                        lengths.append(length if length > _ON_RAY else 0.0)
                        facings.append(stub.facing)
                        ports.append(stub.port)
        first.append(len(nodes))
    heading = np.where(np.array(lengths) > 0, headings(np.array(facings).reshape(-1, 2)), NO_HEADING)
    terminals = Terminals(
        first=np.array(first, np.int32),
        node=np.array(nodes, np.int32),
        length=np.array(lengths, np.float64),
        heading=heading.astype(np.int32),
        side=np.array(sides, np.int32),
    )
    return terminals, ports


def _pieces(network: Network) -> int:
    """Into how many pieces of the graph the accesses fall."""
    _, piece = connected_components(network.matrix(network.graph.length), directed=False)
    return len(set(piece[network.terminals.node]))
