"""Layouts to start the search from."""

from collections.abc import Callable

import numpy as np

from cadlayout.solvers.plan.board import OUT
from cadlayout.solvers.plan.problem import Hall
from cadlayout.solvers.plan.sketch import affinities, sketch
from cadlayout.solvers.plan.state import State
from cadlayout.solvers.plan.streets import Streets
from cadlayout.solvers.plan.ways import joined

# How hard a unit is drawn to its place in the sketch, in the price of an aisle.
_ANCHORING = 0.5
_TRIES = 6
_SLIGHT = 1e-3


def along_streets(
    hall: Hall, empty: Callable[[], State], streets: Streets, rng: np.ndarray, effort: float
) -> State:
    """If units are left over, it tries again with the streets joined to every room."""
    units, centres = hall.problem.units, sketch(hall, streets, rng, effort)
    edges = streets.edges(hall, centres[units["is_fixed"] == 0])
    states: list[State] = []
    for wanted in (edges, edges | hall.doorways)[: 2 if hall.doorways.any() else 1]:
        state = empty()
        state.board.stands["x"], state.board.stands["y"] = centres.T
        state.stand_at_home(np.where(units["is_fixed"], units["first_pose"], OUT))
        ports = state.roads.problem.terminals.node
        state.ways = joined(hall.grid, hall.is_open, wanted, ports[ports > 0]) | (wanted & hall.doorways)
        state.reserve(edges | state.ways)
        states.append(_completed(hall, state))
        if not state.absent:
            break
    return min(reversed(states), key=lambda state: state.absent)


def as_drawn(hall: Hall, empty: Callable[[], State]) -> State:
    """Units that may not stay, or that no aisle reaches where they are, get new places."""
    units = hall.problem.units
    poses = np.where(units["first_free"] > units["first_pose"], units["first_pose"], OUT)
    while True:
        state = empty()
        cut_off = state.stand_at_home(poses)
        blame = np.bincount(cut_off.ravel(), minlength=len(units)) * (units["is_fixed"] == 0)
        if not blame.any():
            break
        share = blame / np.maximum(1, units["tie_end"] - units["first_tie"])
        poses[share == share.max()] = OUT
    for unit in np.flatnonzero(poses == OUT):
        x, y = (hall.units[unit].bounds.reshape(2, 2).mean(axis=0) - hall.grid.origin) / hall.grid.cell
        state.board.stands["x"][unit] = np.clip(x, 0, hall.grid.columns)
        state.board.stands["y"][unit] = np.clip(y, 0, hall.grid.rows)
    return _completed(hall, state, _SLIGHT)


def _completed(hall: Hall, state: State, anchoring: float = _ANCHORING) -> State:
    """Add the missing units, always the one most strongly tied to those that are there."""
    ties, is_due = affinities(hall), state.board.stands["pose"] == OUT
    pull = _SLIGHT * (ties @ (_SLIGHT + ~is_due))
    while is_due.any():
        unit = int(np.where(is_due, pull, -1).argmax())
        any(state.add(unit, attempt / _TRIES, anchoring) for attempt in range(_TRIES))
        pull, is_due[unit] = pull + ties[[unit]].toarray()[0], False
    return state
