"""Obstacle-avoiding rectilinear Steiner trees: aisles of no width, with no travel or turn cost."""

from dataclasses import replace
from statistics import mean

import networkx as nx

import cadlayout
from tests.benchmarks.bench import Figures
from tests.benchmarks.steiner_instances import instances, read
from tests.benchmarks.table import Table, percent

_SECONDS = 30
# networkx needs gigabytes beyond this.
_MOST_NODES_FOR_NETWORKX = 300_000


def tables(bench):
    table = Table(
        "Tree length against the best known, with networkx's `steiner_tree` (Mehlhorn) on the same graph.",
        ("Instance", "Pins", "Best known", "Length", "Gap", "Seconds", "MB", "networkx gap"),
    )
    chosen = [
        instance for instance in instances(bench.shared / "benchmarks/steiner") if bench.wants(instance[0])
    ]
    for _, path, pins, _ in sorted(chosen, key=lambda instance: instance[1].stat().st_size):
        if pins > 20:
            bench.warm(_tree, path, 0.1, 0)
            break
    gaps, small = [], []
    for name, path, pins, best in chosen:
        runs = bench.runs(_tree, path, seconds=_SECONDS)
        plain = bench.measure(_networkx, path).value
        gaps.append(runs.cost / best - 1)
        small += [max(runs.costs) <= best + 1e-3] * (pins <= 10)
        figures = (
            round(runs.cost) if runs.valid else "invalid",
            percent(gaps[-1]),
            runs.seconds,
            runs.megabytes,
        )
        table.add(name, pins, round(best), *figures, percent(plain / best - 1) if plain else "too large")
    if gaps:
        table.target("optimal with up to 10 pins", all(small))
        table.target(f"mean gap at most 1% ({percent(mean(gaps))})", mean(gaps) <= 0.01)
    yield table


def _tree(path, seconds, seed):
    result = cadlayout.aisles(read(path), time=seconds, seed=seed)
    return replace(Figures.of(result), cost=result.metrics["aisle_length"])


def _networkx(path):
    graph = cadlayout.escape_graph(read(path))
    if len(graph) > _MOST_NODES_FOR_NETWORKX:
        return None
    pins = [node for node, machines in graph.nodes(data="machines") if machines]
    reached = graph.subgraph(nx.node_connected_component(graph, pins[0])).copy()
    return nx.approximation.steiner_tree(reached, pins, "length", "mehlhorn").size("length")
