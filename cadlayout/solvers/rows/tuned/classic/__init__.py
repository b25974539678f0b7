"""The row problems of the literature: one row, or rows along which alone the distance counts."""

from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from cadlayout.search.budget import Budget, run_workers
from cadlayout.solvers.rows.problem import Arrangement, Found, Problem, cost_of
from cadlayout.solvers.rows.tuned.classic.gaps import best_centres
from cadlayout.solvers.rows.tuned.classic.multi import Rows
from cadlayout.solvers.rows.tuned.classic.rounds import MOVES_PER_PAIR, Rounds
from cadlayout.solvers.rows.tuned.classic.single import centres, optimal_order

_SLACK = 1e-9
_SPARE_MACHINES = 2  # a lane must be longer than its even share by this many of the longest
_DEFAULT_ROUNDS = 100
_DEFAULT_WORK = 300_000_000  # moves × machines
_FINALISTS = 4
_SEARCH_SHARE = 0.95  # the rest is for the finalists' gaps
_PROOF_STEPS_PER_SECOND = 120_000_000
_MOST_MACHINES_PROVED = 24
_PROOF_SECONDS_WITHOUT_LIMIT = 1.0


def applies(problem: Problem) -> bool:
    """Whether nothing matters but lengths, weights and the number of rows."""
    count, lanes = len(problem.weight), len(problem.lane_row)
    if count < 2 or lanes == 0 or len(set(problem.lane_row)) < lanes or problem.anchor_weight.any():
        return False
    length = problem.length[:, 0]
    gaps = problem.gap[~np.eye(count, dtype=bool)]
    may_turn = (problem.high[..., 1] >= problem.low[..., 1]).any(axis=0)
    if np.ptp(gaps) > _SLACK or (may_turn & (problem.length[:, 1] != length)).any():
        return False
    pitch = problem.depth[:, 0].max() + problem.clearance.max()
    if lanes > 1 and (problem.across or np.diff(np.sort(problem.lane_y)).min() < pitch - _SLACK):
        return False
    spaced = length + gaps[0]
    needed = min(spaced.sum(), spaced.sum() / lanes + _SPARE_MACHINES * spaced.max())
    return bool(np.ptp(problem.low[..., 0] - length / 2) <= _SLACK and _room(problem) >= needed)


def _room(problem: Problem) -> float:
    """The length of the shortest lane, for machines that are each longer by the gap."""
    half = problem.length[:, 0] / 2
    left, right = (problem.low[..., 0] - half).max(), (problem.high[..., 0] + half).min()
    return float(right - left + problem.gap[0, 1] + _SLACK)


def search(problem: Problem, budget: Budget, alternatives: int) -> Found:
    count, row_count = len(problem.weight), len(problem.lane_row)
    length = problem.length[:, 0] + float(problem.gap[0, 1])
    weight = np.ascontiguousarray(problem.weight * (1 - np.eye(count)))
    proved = None
    if row_count == 1 and _can_prove(count, budget):
        budget.watch.stage = "Proving the best order"
        proved = optimal_order(length, weight, budget.share(_SEARCH_SHARE))
    moves = min(_DEFAULT_ROUNDS * MOVES_PER_PAIR * count**2, _DEFAULT_WORK // count)
    if proved is not None and budget.iterations is None:
        budget = replace(budget, iterations=moves)
    found = [] if proved is None else [(np.zeros(count, np.int64), centres(length, proved))]
    if proved is None or alternatives > 1:
        is_spaced, room = problem.has_gaps and row_count > 1, _room(problem)
        budget = budget.or_iterations(moves)
        results = run_workers(
            lambda worker: Rounds(length, weight, row_count, is_spaced, room, worker).run(),
            budget.share(_SEARCH_SHARE) if is_spaced else budget,
            "Ordering the rows",
        )
        for rows in sorted(chain(*results), key=lambda rows: rows.cost[0]):
            if len(found) >= max(alternatives, _FINALISTS if is_spaced and not budget.spent else 1):
                break
            if not any(_is_alike((rows.row, rows.x), other) for other in found):
                found.append((rows.row, _spaced(length, weight, rows, room) if is_spaced else rows.x))
    if len(found) < alternatives:
        for layout in _with_neighbours_swapped(length, weight, *found[0]):
            if len(found) < alternatives and not any(_is_alike(layout, other) for other in found):
                found.append(layout)
    offset = problem.low[0, 0, 0] - length[0] / 2
    arrangements = [Arrangement(row, np.zeros_like(row), x + offset) for row, x in found]
    arrangements.sort(key=lambda arrangement: cost_of(problem, arrangement))
    return Found(arrangements[: max(1, alternatives)], proved is not None)


def _spaced(length: np.ndarray, weight: np.ndarray, rows: Rows, room: float) -> np.ndarray:
    """The best centres, or the search's own where those would not fit."""
    x = best_centres(length, weight, rows.row, rows.x)
    return x if (x + length / 2).max() <= room else rows.x - (rows.x - length / 2).min()


def _can_prove(count: int, budget: Budget) -> bool:
    seconds = _PROOF_SECONDS_WITHOUT_LIMIT if budget.seconds is None else budget.seconds
    return count <= _MOST_MACHINES_PROVED and count * 2**count <= seconds * _PROOF_STEPS_PER_SECOND


def _with_neighbours_swapped(
    length: np.ndarray, weight: np.ndarray, row: np.ndarray, x: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Alternatives for when all rounds end alike, cheapest first."""
    layouts = []
    for left, right in pairwise(np.lexsort((x, row))):
        if row[left] == row[right]:
            moved = x.copy()
            moved[[left, right]] = x[[right, left]] + (length[right] - length[left]) / 2
            layouts.append((row, moved))
    return sorted(layouts, key=lambda layout: (weight * np.abs(layout[1][:, None] - layout[1])).sum())


def _is_alike(one: tuple[np.ndarray, np.ndarray], other: tuple[np.ndarray, np.ndarray]) -> bool:
    """Whether two layouts have the same rows, if need be in another order or mirrored."""

    def sequences(row: np.ndarray, x: np.ndarray) -> set[tuple[int, ...]]:
        order = np.argsort(x)
        return {tuple(order[row[order] == number]) for number in set(row)}

    return sequences(*one) in (sequences(*other), sequences(other[0], -other[1]))
