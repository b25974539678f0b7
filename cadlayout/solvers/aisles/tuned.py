"""The tuned method: anneal by ripping up and rerouting, beside a lower bound."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from cadlayout.search.budget import Budget, Worker, run_workers
from cadlayout.solvers.aisles import steiner
from cadlayout.solvers.aisles.bound import lower_bound
from cadlayout.solvers.aisles.network import Designs, Network, Path
from cadlayout.solvers.aisles.overlaps import Overlaps, find_overlaps
from cadlayout.solvers.aisles.rerouting import anneal, lay, new_search
from cadlayout.solvers.aisles.routing import new_router, shortest_paths
from cadlayout.solvers.aisles.traffic import Problem, clear

# A turn costs at least as much as this many widths of aisle, and a metre of overlap this many metres.
_TURN_IN_WIDTHS = 0.004
_OVERLAP_IN_METRES = 0.5
# Where rules restrict traffic, overlaps would be a way round them.
_STRICT_OVERLAP_SHARE = 0.3
_FINE_FACTOR = 50.0
# Links pay next to nothing for their length, but enough not to wander.
_LEAST_METRE_SHARE = 1e-4
# Temperatures, in the mean price of a demand's share of the network.
_HOT, _COLD = 0.15, 0.003
_MOVES_PER_DEMAND, _LEAST_MOVES, _MOST_MOVES = 150, 3000, 40_000
_BATCH = 25
_MOVES_PER_BOUND_ROUND = 60
_BOUND_SHARE = 0.4
_SNAPSHOTS = 30
# Room for the arcs of all paths, where a long way round may be the only one that a rule leaves.
_AFFORDABLE_ARCS = 1_000_000


def design(network: Network, budget: Budget, width: float = 0.0, bounded: bool = True) -> Designs:
    """`width` is that of the aisles, where the graph is a real floor and the design should look planned."""
    if steiner.applies(network):
        return steiner.design(network, budget)
    moves = np.clip(_MOVES_PER_DEMAND * len(network.demands.source), _LEAST_MOVES, _MOST_MOVES)
    budget = budget.or_iterations(int(moves))
    search = partial(_search, network, shaped(network, width), shortest_paths(network), bounded)
    runs = run_workers(search, budget, "Designing aisles")
    found = sorted((design for designs, _ in runs for design in designs), key=lambda design: design[0])
    return Designs([paths for _, paths in found], runs[0][1])


def shaped(network: Network, width: float, overlaps_at: Callable[[float], Overlaps] | None = None) -> Problem:
    """The problem with the prices that the search goes by. `overlaps_at` a price saves finding them."""
    graph, demands, rules = network.graph, network.demands, network.rules
    aisle_metre = network.price.sum() / (graph.length.sum() or 1.0)
    dearest_metre = aisle_metre + demands.metre_price.sum() or 1.0
    typical_metre = aisle_metre + demands.metre_price.mean() or 1.0
    looks = np.where(demands.trips > 0, 1.0, 0.1) * _TURN_IN_WIDTHS * width * typical_metre
    demands = demands._replace(
        metre_price=np.maximum(demands.metre_price, _LEAST_METRE_SHARE * typical_metre),
        turn_price=np.maximum(demands.turn_price, looks),
    )
    # However short the edge, breaking a rule on it costs more than a way round the whole floor.
    extent = max(np.ptp(graph.xy, axis=0).sum(), graph.length.sum() / math.sqrt(len(graph.xy)))
    fine = dearest_metre * (_FINE_FACTOR * graph.length + extent) + demands.turn_price.sum()
    strict = _STRICT_OVERLAP_SHARE * _FINE_FACTOR * dearest_metre
    overlap = strict if rules.restrict_traffic else _OVERLAP_IN_METRES * typical_metre
    overlaps = overlaps_at(overlap) if overlaps_at else find_overlaps(graph.xy, network.ends, width, overlap)
    return Problem(
        graph, network.terminals, demands, rules, overlaps, np.where(rules.fixed, 0.0, network.price), fine
    )


class Annealer:
    """One worker's design. `cost` is its shaped cost."""

    def __init__(self, network: Network, problem: Problem, shortest: list[Path]) -> None:
        count, edges = len(shortest), len(network.price)
        usual = 4 * max(len(path.arcs) for path in shortest) + 4 * math.isqrt(edges)
        row = min(2 * edges + 1, max(usual, _AFFORDABLE_ARCS // count))
        self._search = new_search(problem, row)
        self._problem, self._router = problem, new_router(network)
        self.cost = 0.0

    def build(self, order: np.ndarray) -> None:
        """Route the demands one by one, each over what the others have built."""
        clear(self._problem, self._search.traffic, self._router)
        self.cost = sum(lay(self._problem, self._search, self._router, k, True) for k in order.tolist())

    def restore(self, design: list[Path]) -> None:
        paths = self._search.paths
        clear(self._problem, self._search.traffic, self._router)
        for k, (source, arcs, target) in enumerate(design):
            paths.arcs[k, : len(arcs)], paths.size[k], paths.access[k] = arcs, len(arcs), (source, target)
        self.cost = sum(lay(self._problem, self._search, self._router, k, False) for k in range(len(design)))

    def anneal(self, rng: np.ndarray, moves: int, temperature: float) -> None:
        self.cost += anneal(self._problem, self._search, self._router, rng, moves, temperature)

    def design(self) -> list[Path]:
        arcs, size, access = self._search.paths
        return [Path(a, arcs[k, : size[k]].copy(), b) for k, (a, b) in enumerate(access.tolist())]


def _search(
    network: Network, problem: Problem, shortest: list[Path], bounded: bool, worker: Worker
) -> tuple[list[tuple[float, list[Path]]], float | None]:
    """Designs met on the way with their shaped costs, and from the first worker, the bound."""
    bound = None
    if bounded and worker.index == 0:
        moves = worker.budget.iterations
        rounds = None if moves is None else 1 + moves // _MOVES_PER_BOUND_ROUND
        bound = lower_bound(
            network, worker.budget.share(_BOUND_SHARE / (1 + (worker.budget.workers == 1))), rounds
        )
    annealer = Annealer(network, problem, shortest)
    annealer.build(np.argsort(-network.demands.metre_price, kind="stable"))
    best = annealer.cost, annealer.design()
    edges = network.used_edges(best[1])
    unit = (problem.price[edges].sum() + problem.demands.turn_price.sum()) / len(shortest)
    snapshots = [best]
    for moves, done in worker.batches(_BATCH):
        annealer.anneal(worker.rng, moves, unit * _HOT * (_COLD / _HOT) ** done)
        if annealer.cost < best[0] - 1e-9:
            best = annealer.cost, annealer.design()
        worker.budget.watch.record(best[0])
        if done * _SNAPSHOTS >= len(snapshots):
            snapshots.append((annealer.cost, annealer.design()))
    return [best, *snapshots], bound
