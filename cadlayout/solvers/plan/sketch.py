"""A first rough arrangement: units on equal plots beside the streets, by straight-line distance."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.search.random import below, uniform
from cadlayout.solvers.plan.problem import KEEP_CLEAR, Hall
from cadlayout.solvers.plan.streets import Streets

_EMPTY = -1
_LEAST_FREE_SHARE = 0.6
_SHRINK, _LEAST_SHRINK = 0.85, 0.1
_MOVES_PER_UNIT, _MORE_PER_UNIT, _MOST_MOVES = 2000, 150, 40_000_000
_HOT, _COLD = 1.5, 0.03
# With nothing fixed, this share of a mean tie draws the units to the widest open floor.
_CENTRING = 0.01


class _Sketch(NamedTuple):
    first: np.ndarray
    other: np.ndarray
    weight: np.ndarray
    movable: np.ndarray
    table: np.ndarray  # [unit]: its table in `allowed`
    allowed: np.ndarray  # [table, row, column]
    holder: np.ndarray  # [row, column]
    plot: np.ndarray  # [unit]: column, row
    fronts: tuple[np.ndarray, np.ndarray]  # x by column and y by row, where a plot meets its street
    xy: np.ndarray  # [unit, axis], and a last row for the middle of the floor


def affinities(hall: Hall) -> csr_array:
    """What a cell between each two units costs."""
    units, ties, bonds = hall.problem.units, hall.problem.ties, hall.problem.bonds
    counts = np.r_[units["tie_end"] - units["first_tie"], units["bond_end"] - units["first_bond"]]
    own, other = np.repeat(np.tile(np.arange(len(units)), 2), counts), np.r_[ties["other"], bonds["other"]]
    # A tie also needs some aisle, however few its trips.
    travel = hall.demands.metre_price[ties["demand"]] * hall.grid.cell + hall.problem.sizes["edge_price"] / 20
    weight = np.r_[travel, bonds["weight"]] * (own != other)
    return coo_array((weight, (own, other)), (len(units), len(units))).tocsr()


def sketch(hall: Hall, streets: Streets, rng: np.ndarray, effort: float) -> np.ndarray:
    """A centre for each unit, in cells. `effort` is from 0 to 1."""
    units, ties = hall.problem.units, affinities(hall)
    movable = np.flatnonzero(units["is_fixed"] == 0)
    centres, fronts, allowed = _plots(hall, streets, len(movable))
    rows, columns = np.divmod(hall.problem.poses["home"][units["first_pose"]], hall.grid.columns)
    xy, plot = np.r_[np.c_[columns, rows], [streets.middle]].astype(float), np.zeros((len(units), 2), int)
    holder = np.full(allowed.shape[1:], _EMPTY)
    remoteness = np.abs(centres[1][:, None] - xy[-1, 1]) + np.abs(centres[0] - xy[-1, 0])
    for unit in movable[np.argsort(-units["room"][movable], kind="stable")]:
        order = np.lexsort(
            [key.ravel() for key in (remoteness, ~allowed[units["room"][unit] - 1], holder >= 0)]
        )
        row, column = divmod(order[0], len(centres[0]))
        holder[row, column], plot[unit], xy[unit] = unit, (column, row), (fronts[0][column], fronts[1][row])

    state = _Sketch(
        ties.indptr.astype(int),
        ties.indices.astype(int),
        ties.data,
        movable,
        units["room"] - 1,
        allowed,
        holder,
        plot,
        fronts,
        xy,
    )
    moves = min(len(movable) * (_MOVES_PER_UNIT + _MORE_PER_UNIT * len(movable)), _MOST_MOVES)
    mean = ties.data.mean() if ties.data.any() else 1.0
    hot, cold = mean * streets.frontage * np.array([_HOT * len(movable) ** 0.25, _COLD])
    _anneal(state, rng, int(moves * effort), hot, cold, _CENTRING * mean)
    xy[movable] = np.c_[centres[0][plot[movable, 0]], centres[1][plot[movable, 1]]]
    return xy[:-1]


def _plots(
    hall: Hall, streets: Streets, wanted: int
) -> tuple[list[np.ndarray], tuple[np.ndarray, np.ndarray], np.ndarray]:
    """The plots' centres and fronts on each axis, and which plots each table of `room` allows.

    Where there are too few, there are more streets, and then smaller plots.
    """
    sizes, count, shrink = (hall.grid.columns, hall.grid.rows), streets.count, 1.0
    while True:
        borders, centres, fronts = [], [], []
        for axis, size in enumerate(sizes):
            middle = streets.middle[axis]
            pitch = max(1.0, shrink * (streets.frontage if axis == streets.axis else streets.step / 2))
            steps = np.arange(-math.ceil(middle / pitch), math.ceil((size - middle) / pitch) + 1)
            borders.append(np.clip(np.round(middle + steps * pitch).astype(int), 0, size))
            centres.append(middle + (steps[:-1] + 0.5) * pitch)
            street = (steps[:-1] + 1) // 2
            fronts.append(centres[-1] if axis == streets.axis else middle + 2.0 * street * pitch)
            if axis != streets.axis:
                is_used = np.expand_dims((-count // 2 < street) & (street <= count // 2), axis)
        allowed = _free_plots(hall, *borders) & is_used
        if allowed[0].sum() >= wanted or shrink < _LEAST_SHRINK:
            return centres, (fronts[0], fronts[1]), allowed
        count, shrink = (count + 1, shrink) if not is_used.all() else (count, shrink * _SHRINK)


def _free_plots(hall: Hall, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    def sums(table: np.ndarray, scale: int) -> np.ndarray:
        corners = table[..., rows * scale, :][..., columns * scale]
        return np.diff(np.diff(corners, axis=-2), axis=-1) / scale**2

    taken = sums(hall.problem.room, int(hall.problem.sizes["fineness"][0]))
    is_open = np.pad(hall.is_open.reshape(hall.grid.rows, -1).cumsum(axis=0).cumsum(axis=1), (1, 0))
    free = np.outer(np.diff(rows), np.diff(columns)) - taken[KEEP_CLEAR] - taken[1:]
    return (free >= _LEAST_FREE_SHARE * np.diff(rows).max() * np.diff(columns).max()) & (sums(is_open, 1) > 0)


@kernel
def _anneal(state: _Sketch, rng: np.ndarray, moves: int, hot: float, cold: float, centring: float) -> None:
    """Swap a unit with whatever is on a plot near it, or near one of its partners."""
    plot, holder, temperature = state.plot, state.holder, hot
    cooling = (cold / hot) ** (1 / max(moves, 1))
    for _ in range(moves):
        temperature *= cooling
        unit = state.movable[below(rng, len(state.movable))]
        choice = state.first[unit] + below(rng, state.first[unit + 1] - state.first[unit] + 2)
        near = state.other[choice] if choice < state.first[unit + 1] else unit
        near = near if holder[plot[near, 1], plot[near, 0]] == near else unit
        column, row = plot[near, 0] + below(rng, 5) - 2, plot[near, 1] + below(rng, 5) - 2
        if not (0 <= row < holder.shape[0] and 0 <= column < holder.shape[1]):
            continue
        other, old_column, old_row = holder[row, column], plot[unit, 0], plot[unit, 1]
        if other == unit or not state.allowed[state.table[unit], row, column]:
            continue
        if other != _EMPTY and not state.allowed[state.table[other], old_row, old_column]:
            continue
        change = _shift(state, unit, column, row, centring) + _shift(
            state, other, old_column, old_row, centring
        )
        if change < -temperature * math.log(1.0 - uniform(rng)):
            holder[row, column], holder[old_row, old_column] = unit, other
        else:
            _put(state, unit, old_column, old_row)
            _put(state, other, column, row)


@inline_kernel
def _shift(state: _Sketch, unit: int, column: int, row: int, centring: float) -> float:
    """Move a unit, and give the change in cost."""
    if unit == _EMPTY:
        return 0.0
    xy, x, y, change = state.xy, state.fronts[0][column], state.fronts[1][row], 0.0
    for i in range(state.first[unit], state.first[unit + 1] + 1):
        is_tie = i < state.first[unit + 1]
        other, weight = (state.other[i], state.weight[i]) if is_tie else (len(xy) - 1, centring)
        change += weight * (abs(xy[other, 0] - x) - abs(xy[other, 0] - xy[unit, 0]))
        change += weight * (abs(xy[other, 1] - y) - abs(xy[other, 1] - xy[unit, 1]))
    _put(state, unit, column, row)
    return change


@inline_kernel
def _put(state: _Sketch, unit: int, column: int, row: int) -> None:
    if unit != _EMPTY:
        state.plot[unit, 0], state.plot[unit, 1] = column, row
        state.xy[unit, 0], state.xy[unit, 1] = state.fronts[0][column], state.fronts[1][row]
