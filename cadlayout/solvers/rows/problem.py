"""The row problem as flat arrays. Rows run along x."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

NO_LANE = -1


class Problem(NamedTuple):
    """A lane is a free stretch of one row: walls, columns and fixed machines cut a row into lanes.

    Lanes are in the order of their rows, then of x. A machine stands as it is (turn 0) or crosswise (turn 1).
    Any two machines in a lane keep their `gap`. So do two in different rows, with the larger `clearance` as
    their gap, if the rows are too near for their depths and that clearance.

    Cost = Σ over pairs, once, of weight × (|Δx| + across × |Δy|) between centres, and likewise to anchors.
    """

    length: np.ndarray  # [machine, turn]
    depth: np.ndarray  # [machine, turn]
    clearance: np.ndarray  # [machine]
    gap: np.ndarray  # [machine, machine], symmetric
    weight: np.ndarray  # [machine, machine], symmetric
    lane_row: np.ndarray  # [lane]
    lane_y: np.ndarray  # [lane]
    low: np.ndarray  # [lane, machine, turn]: the least x of its centre
    high: np.ndarray  # [lane, machine, turn]: the greatest; below `low` where it may not stand so
    anchor_xy: np.ndarray  # [anchor, axis]: the centres of fixed machines and docks
    anchor_weight: np.ndarray  # [machine, anchor]
    across: float  # 1, or 0 where only the distance along the rows counts
    has_gaps: bool  # false: each machine stands as far left as it can


class Arrangement(NamedTuple):
    """A machine that found no room has NO_LANE."""

    lane: np.ndarray
    turn: np.ndarray
    x: np.ndarray


@dataclass(frozen=True)
class Found:
    """Different arrangements, best first. `is_optimal` is true only where the first is proved to be."""

    arrangements: list[Arrangement]
    is_optimal: bool = False


def cost_of(problem: Problem, arrangement: Arrangement) -> float:
    """The cost of a whole arrangement, computed from nothing."""
    xy = np.c_[arrangement.x, problem.lane_y[arrangement.lane]]
    scale = (1.0, problem.across)
    between = np.abs(xy[:, None] - xy) @ scale
    to_anchors = np.abs(xy[:, None] - problem.anchor_xy) @ scale
    return float((problem.weight * between).sum() / 2 + (problem.anchor_weight * to_anchors).sum())
