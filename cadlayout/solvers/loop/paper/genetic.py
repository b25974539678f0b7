"""The genetic algorithm on ordinal codes (section 3.2), where any crossover gives a permutation."""

from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inner_kernel, kernel
from cadlayout.search.random import below, uniform
from cadlayout.solvers.loop.paper.layouts import Placement, layout_cost, random_layout

GENERATIONS = 10
MUTATION_CHANCE = 0.05
POPULATION = 20  # The paper gives none.


class _Generation(NamedTuple):
    codes: np.ndarray  # [individual, open station]
    costs: np.ndarray


class Coding(NamedTuple):
    standard: np.ndarray  # the facilities that may move, in order
    open_stations: np.ndarray
    remaining: np.ndarray  # scratch, as long as `standard`


def evolve(placement: Placement, layout: np.ndarray, rng: np.ndarray) -> np.ndarray:
    """The best descendant of `layout` and some random ones."""
    movable = layout[placement.open_stations]
    coding = Coding(np.sort(movable), placement.open_stations, movable)
    founders = [layout, *(random_layout(placement, rng) for _ in range(POPULATION - 1))]
    parents = _Generation(
        np.array([encode(founder[placement.open_stations]) for founder in founders]),
        np.array([layout_cost(placement, founder) for founder in founders]),
    )
    children, decoded = _Generation(parents.codes.copy(), parents.costs.copy()), layout.copy()
    for _ in range(GENERATIONS):
        _breed(placement, coding, parents, children, decoded, rng)
        parents, children = children, parents
    decode(coding, parents.codes[parents.costs.argmin()], decoded)
    return decoded


def encode(facilities: np.ndarray) -> np.ndarray:
    """Each facility's place, from 0, in the ordered list of those not yet coded."""
    return np.asarray(np.triu(facilities[:, None] > facilities).sum(axis=1), np.int64)


@kernel
def decode(coding: Coding, code: np.ndarray, layout: np.ndarray) -> None:
    for gene in range(len(code)):
        coding.remaining[gene] = coding.standard[gene]
    for gene in range(len(code)):
        layout[coding.open_stations[gene]] = coding.remaining[code[gene]]
        for place in range(code[gene], len(code) - gene - 1):
            coding.remaining[place] = coding.remaining[place + 1]


@kernel
def _breed(
    placement: Placement,
    coding: Coding,
    parents: _Generation,
    children: _Generation,
    layout: np.ndarray,
    rng: np.ndarray,
) -> None:
    genes, best, worst = len(coding.standard), 0, -np.inf
    for parent in range(POPULATION):
        worst = max(worst, parents.costs[parent])
        if parents.costs[parent] < parents.costs[best]:
            best = parent
    _survive(parents, best, children, 0)
    for child in range(1, POPULATION):
        mother, father = _roulette(parents.costs, worst, rng), _roulette(parents.costs, worst, rng)
        code, cut = children.codes[child], 1 + below(rng, genes - 1)
        for gene in range(genes):
            code[gene] = parents.codes[mother if gene < cut else father, gene]
            if uniform(rng) < MUTATION_CHANCE:
                code[gene] = below(rng, genes - gene)
        decode(coding, code, layout)
        children.costs[child] = layout_cost(placement, layout)
        if children.costs[child] == np.inf:
            _survive(parents, mother, children, child)


@inner_kernel
def _survive(parents: _Generation, parent: int, children: _Generation, child: int) -> None:
    children.costs[child] = parents.costs[parent]
    for gene in range(parents.codes.shape[1]):
        children.codes[child, gene] = parents.codes[parent, gene]


@inner_kernel
def _roulette(costs: np.ndarray, worst: float, rng: np.ndarray) -> int:
    """A parent, with a chance in proportion to what it saves on the worst."""
    total = 0.0
    for cost in costs:
        total += worst - cost
    left = uniform(rng) * total
    for parent in range(len(costs)):
        left -= worst - costs[parent]
        if left < 0:
            return parent
    return below(rng, len(costs))
