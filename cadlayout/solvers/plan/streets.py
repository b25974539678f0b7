"""Long straight aisles to start from, with a row of machines on each side."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cadlayout.search.random import stream
from cadlayout.solvers.plan.problem import Hall

_ALL = 10**6
# Runs take these in turn: how many streets there may be, and how many steps apart the cross streets are.
_PATTERNS = ((_ALL, 2.0), (1, _ALL), (_ALL, 1.5), (2, 3.0), (_ALL, 3.0))
# Longer rows than this are not worth a try.
_MOST_UNITS_PER_STREET = 24


@dataclass(frozen=True)
class Streets:
    """Streets run along `axis`, `step` cells apart, one of them through `middle`.

    A machine takes `frontage` cells of one side. Every `block` cells a cross street joins the streets.
    """

    axis: int
    middle: np.ndarray
    step: int
    frontage: int
    count: int
    block: int

    def edges(self, hall: Hall, centres: np.ndarray) -> np.ndarray:
        """Which edges of the lattice the streets take, as far as units are expected at `centres`."""
        grid, along, across = hall.grid, self.axis, 1 - self.axis
        offsets = np.indices((grid.rows, grid.columns))[::-1] - self.middle[:, None, None]
        expected = centres - self.middle
        lines = np.round(expected[:, across] / self.step) * self.step
        low, high = expected[:, along].min() - 2 * self.frontage, expected[:, along].max() + 2 * self.frontage
        inside = (low <= offsets[along]) & (offsets[along] <= high) & hall.is_open.reshape(offsets.shape[1:])
        inside &= (lines.min() <= offsets[across]) & (offsets[across] <= lines.max())
        taken = np.zeros((grid.rows, grid.columns, 2), bool)
        taken[..., along] = inside & (offsets[across] % self.step == 0)
        taken[..., across] = inside & (offsets[along] % self.block == 0) & (offsets[across] < lines.max())
        return taken.ravel()


def draw_streets(hall: Hall, number: int, seed: int) -> Streets:
    """The streets of run `number`. Runs differ in pattern, direction, spacing and place."""
    random = np.random.default_rng(stream(seed, number))
    units, width = hall.problem.units, hall.project.aisles.width / hall.grid.cell
    shapes = hall.problem.poses[units["first_free"][units["is_fixed"] == 0]]
    sides = np.sort([shapes["c1"] - shapes["c0"], shapes["r1"] - shapes["r0"]], axis=0).mean(axis=1) + 2
    patterns = [pattern for pattern in _PATTERNS if pattern[0] * _MOST_UNITS_PER_STREET >= len(shapes)]
    count, block = patterns[number % len(patterns)]
    step = max(2, round(sides.sum() * random.uniform(0.97, 1.15) - width))

    is_open = hall.is_open.reshape(hall.grid.rows, hall.grid.columns)
    room = ndimage.distance_transform_cdt(is_open)
    widest = np.argwhere(room == room.max())
    middle = widest[len(widest) // 2, ::-1]
    fixed = hall.problem.poses["home"][
        units["first_pose"][(units["is_fixed"] > 0) & (units["tie_end"] > units["first_tie"])]
    ]
    if len(fixed):
        between = np.c_[fixed % hall.grid.columns, fixed // hall.grid.columns].mean(axis=0)
        middle = np.round(middle + random.uniform() * (between - middle)).astype(int)
    runs = [_longest_runs(is_open if axis == 0 else is_open.T, step) for axis in (0, 1)]
    axis = int(runs[1].max() * random.uniform(0.6, 1.4) > runs[0].max())
    for across, lengths in ((1 - axis, runs[axis]), (axis, runs[1 - axis])):
        near = np.abs(np.arange(len(lengths)) - middle[across]) / step
        middle[across] = np.argmax(lengths * random.uniform(0.95, 1, len(lengths)) / (1 + near**2))
    return Streets(axis, middle, step, max(1, round(sides.mean() - width / 2)), count, round(block * step))


def _longest_runs(is_open: np.ndarray, step: int) -> np.ndarray:
    """For each row, its longest open stretch, counted by how much room there is for machines beside it."""
    stretches, _ = ndimage.label(is_open, [[0, 0, 0], [1, 1, 1], [0, 0, 0]])
    room = ndimage.uniform_filter1d(is_open.astype(float), step, axis=0, mode="constant")
    return np.bincount(stretches.ravel(), (room * is_open).ravel())[stretches].max(axis=1)
