"""Ways that machines should leave open: through doorways, and between pieces of street."""

import networkx as nx
import numpy as np
from scipy import ndimage
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cadlayout.geometry.cells import Grid
from cadlayout.solvers.plan.lattice import pieces

# Of equally short ways, this picks the one with a single corner.
_TILT = 1e-7


def doorways(grid: Grid, is_open: np.ndarray, width: float) -> np.ndarray:
    """The edges of a way through each narrow place between two rooms. `width` is an aisle's, in cells."""
    side = 2 * max(2, round(width)) + 1
    rooms = ndimage.minimum_filter(is_open.reshape(grid.rows, grid.columns), side, mode="constant")
    return _joining(grid, is_open, pieces(grid, rooms), spanning=False)


def joined(grid: Grid, is_open: np.ndarray, edges: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The edges of the shortest ways that make one piece of these edges and nodes."""
    taken = edges[::2] | edges[1::2]
    taken[nodes] = True
    return _joining(grid, is_open, pieces(grid, taken & is_open), spanning=True)


def _joining(grid: Grid, is_open: np.ndarray, piece: np.ndarray, spanning: bool) -> np.ndarray:
    """The shortest way between each two neighbouring pieces, or only a `spanning` tree of those."""
    taken = np.zeros(2 * len(piece), bool)
    if piece.max() < 2:
        return taken
    edges = np.arange(len(taken))
    tail, head = edges // 2, (edges // 2 + np.where(edges % 2, grid.columns, 1)) % len(piece)
    edges, tail, head = (values[is_open[tail] & is_open[head]] for values in (edges, tail, head))
    lengths = 1 + _TILT * np.where(edges % 2, tail % grid.columns, tail // grid.columns)
    graph = csr_array((lengths, (tail.astype(np.int32), head.astype(np.int32))), (len(piece), len(piece)))
    distance, before, source = dijkstra(
        graph, directed=False, indices=np.flatnonzero(piece), min_only=True, return_predecessors=True
    )
    owner = np.where(source >= 0, piece[np.maximum(source, 0)], 0)
    borders = np.flatnonzero(owner[tail] != owner[head])
    whole = distance[tail[borders]] + distance[head[borders]]
    neighbours = nx.Graph()
    for border, length in zip(borders[np.argsort(-whole)], -np.sort(-whole), strict=True):
        neighbours.add_edge(owner[tail[border]], owner[head[border]], weight=length, border=border)
    for _, _, border in (nx.minimum_spanning_tree(neighbours) if spanning else neighbours).edges(
        data="border"
    ):
        taken[edges[border]] = True
        for node in (tail[border], head[border]):
            while before[node] >= 0:
                taken[2 * min(node, before[node]) + (abs(node - before[node]) > 1)] = True
                node = before[node]
    return taken
