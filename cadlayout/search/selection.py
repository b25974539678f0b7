"""Selection for genetic algorithms."""

import math

import numpy as np

from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.search.random import uniform


@inline_kernel
def pick_rank(rng: np.ndarray, size: int) -> int:
    """A rank in [0, size), with a probability that falls linearly from the best, rank 0."""
    return min(size - 1, int(size * (1.0 - math.sqrt(1.0 - uniform(rng)))))


@kernel
def sort_by_cost(order: np.ndarray, costs: np.ndarray) -> None:
    """Sort the individuals in `order` in place, cheapest first. Ties keep their order."""
    for i in range(1, len(order)):
        individual = order[i]
        j = i
        while j > 0 and costs[order[j - 1]] > costs[individual]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = individual
