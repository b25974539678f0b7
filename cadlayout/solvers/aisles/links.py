"""Demands that carry nothing, and only keep the network in one piece."""

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

Pair = tuple[int, int]


def joining(places: np.ndarray, pairs: list[Pair], only: set[int] | None = None) -> list[Pair]:
    """Links between near terminals that join the groups which `pairs` make, or `only` these to the rest."""
    ties = nx.Graph(pairs)
    ties.add_nodes_from(range(len(places)))
    groups = sorted((sorted(group) for group in nx.connected_components(ties)), key=len, reverse=True)
    joined, links = groups[0] if groups else [], []
    for group in groups[1:]:
        if only is None or only.intersection(group):
            distances, nearest = KDTree(places[joined]).query(places[group], p=1)
            links.append((group[distances.argmin()], joined[nearest[distances.argmin()]]))
        joined = joined + group
    return links


def round_trip(places: np.ndarray) -> list[Pair]:
    """Links that lead through all terminals and back, so that no one-way aisle can be a dead end."""
    left, tour = list(range(1, len(places))), [0]
    while left:
        tour.append(left.pop(int(np.abs(places[left] - places[tour[-1]]).sum(axis=1).argmin())))
    return list(zip(tour, np.roll(tour, -1).tolist(), strict=True)) if len(tour) > 1 else []
