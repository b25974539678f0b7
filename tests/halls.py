"""Small halls that many tests share."""

import numpy as np
from shapely import Point, box

from cadlayout import AisleSettings, Flow, Machine, Plant, Project


def facing_pair(**settings):
    """Two machines 10 m apart along the south wall, with their ports facing north at y = 3."""
    return Project(
        Plant(box(0, 0, 20, 12)),
        [
            Machine("A", box(2, 1, 6, 3), outlet=(4, 3), clearance=0.5),
            Machine("B", box(12, 1, 16, 3), inlet=(14, 3), clearance=0.5),
        ],
        [Flow("A", "B", 10)],
        aisles=AisleSettings(**{"reach": 0, **settings}),
    )


def scattered(seed, count=6, flows=7, ports=True, **settings):
    """Rectangles on a jittered lattice, far enough apart for an aisle between any two."""
    rng = np.random.default_rng(seed)
    columns = int(np.ceil(np.sqrt(count)))
    machines = []
    for i in range(count):
        x, y = 4 + 9 * np.array(divmod(i, columns)) + rng.integers(0, 4, 2) / 2
        w, h = rng.integers(2, 8, 2) / 2
        sides = [(x + w / 2, y), (x + w, y + h / 2), (x + w / 2, y + h), (x, y + h / 2)]
        inlet, outlet = (sides[side] if ports else None for side in rng.integers(0, 4, 2))
        machines.append(Machine(f"M{i}", box(x, y, x + w, y + h), inlet, outlet, clearance=0.25))
    pairs = [rng.choice(count, 2, replace=False) for _ in range(flows)]
    return Project(
        Plant(box(0, 0, 9 * columns + 4, 9 * columns + 4)),
        machines,
        [Flow(f"M{a}", f"M{b}", int(rng.integers(1, 20))) for a, b in pairs],
        aisles=AisleSettings(**settings),
    )


def docks(floor, points, flows, **settings):
    """Docks named A, B, C... at `points`, with flows such as ("A", "B", 10)."""
    machines = [Machine(chr(65 + i), Point(point)) for i, point in enumerate(points)]
    return Project(
        Plant(floor),
        machines,
        [Flow(*flow) for flow in flows],
        aisles=AisleSettings(**{"reach": 0, **settings}),
    )
