"""Where the next annealing starts. Each function wishes a station for each machine; wishes may clash."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cadlayout.solvers.loop.placement.annealing import Tables

NO_WISH = -1
_WISH_WORTH = 2  # against a noise below 1
_SHARE_OF_MOTHER = (0.3, 0.7)


def granted(tables: Tables, wishes: list[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """A placement with the fewest machines where they are not allowed, and most where they wish to be."""
    size = len(tables.breach)
    price = rng.random((size, size))
    for rank, wish in enumerate(reversed(wishes), 1):
        machines = np.flatnonzero(wish[: tables.machines] != NO_WISH)
        price[machines, wish[machines]] -= _WISH_WORTH * rank**2
    return linear_sum_assignment(price + tables.breach * (np.ptp(price) + 1) * size)[1]


def crossed(
    tables: Tables, mother: np.ndarray, father: np.ndarray, rng: np.random.Generator
) -> list[np.ndarray]:
    """The mother's machines around one station, and the father's elsewhere."""
    away = tables.round_trip[mother[rng.integers(tables.machines)], mother]
    near = np.argsort(away, kind="stable")[: round(len(away) * rng.uniform(*_SHARE_OF_MOTHER))]
    wish = np.full(len(mother), NO_WISH)
    wish[near] = mother[near]
    return [wish, father]


def mutated(parent: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """A stretch of the loop reversed, or one end of it inserted at the other: swaps do neither easily."""
    machine_at = np.argsort(parent)
    count = len(parent) - 1
    if count > 1:
        stretch = 1 + (rng.integers(count) + np.arange(rng.integers(2, count + 1))) % count
        reverses = rng.integers(2)
        source = stretch[::-1] if reverses else np.roll(stretch, rng.integers(1, len(stretch)))
        machine_at[stretch] = machine_at[source]
    return [np.argsort(machine_at)]
