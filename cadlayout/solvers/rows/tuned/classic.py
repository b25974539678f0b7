"""The row problems of the literature: one row, or rows along which alone the distance counts."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from cadlayout.search.budget import Budget, Worker, run_workers
from cadlayout.solvers.rows.problem import Arrangement, Found, Problem, cost_of
from cadlayout.solvers.rows.tuned.classic_gaps import best_centres
from cadlayout.solvers.rows.tuned.classic_multi import Rows, anneal, dealt
from cadlayout.solvers.rows.tuned.classic_single import centres, improve, optimal_order, row_of, scramble

_SLACK = 1e-9
_MOVES_PER_PAIR = 300  # in one round
_ORDERING_SHARE = 0.1  # of a round with several rows
_DEFAULT_ROUNDS = 20
_DEFAULT_WORK = 300_000_000  # moves × machines
_WORK_PER_SECOND = 30_000_000
_BATCH_WORK = 200_000
# First and last temperature, in units of cost / machines². No pair suits all flows, so rounds take turns.
_SCHEDULES = ((4.0, 0.05), (24.0, 0.2), (1.0, 0.03), (10.0, 0.1))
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
    left, right = problem.low[..., 0] - length / 2, problem.high[..., 0] + length / 2
    needed = length.sum() + gaps[0] * (count - 1)
    return bool(np.ptp(left) <= _SLACK and right.min() - left.max() >= needed - _SLACK)


def search(problem: Problem, budget: Budget, alternatives: int) -> Found:
    count, row_count = len(problem.weight), len(problem.lane_row)
    length = problem.length[:, 0] + float(problem.gap[0, 1])
    weight = np.ascontiguousarray(problem.weight * (1 - np.eye(count)))
    proved = None
    if row_count == 1 and _can_prove(count, budget):
        budget.watch.stage = "Proving the best order"
        proved = optimal_order(length, weight, budget.share(_SEARCH_SHARE))
    moves = min(_DEFAULT_ROUNDS * _MOVES_PER_PAIR * count**2, _DEFAULT_WORK // count)
    if proved is not None and budget.iterations is None:
        budget = replace(budget, iterations=moves)
    found = [] if proved is None else [(np.zeros(count, np.int64), centres(length, proved))]
    if proved is None or alternatives > 1:
        is_spaced = problem.has_gaps and row_count > 1
        budget = budget.or_iterations(moves)
        results = run_workers(
            lambda worker: _Rounds(length, weight, row_count, is_spaced, worker).run(),
            budget.share(_SEARCH_SHARE) if is_spaced else budget,
            "Ordering the rows",
        )
        for rows in sorted(chain(*results), key=lambda rows: rows.cost[0]):
            if len(found) >= max(alternatives, _FINALISTS if is_spaced and not budget.spent else 1):
                break
            if not any(_is_alike((rows.row, rows.x), other) for other in found):
                x = best_centres(length, weight, rows.row, rows.x) if is_spaced else rows.x
                found.append((rows.row, x))
    if len(found) < alternatives:
        for layout in _with_neighbours_swapped(length, weight, *found[0]):
            if len(found) < alternatives and not any(_is_alike(layout, other) for other in found):
                found.append(layout)
    offset = problem.low[0, 0, 0] - length[0] / 2
    arrangements = [Arrangement(row, np.zeros_like(row), x + offset) for row, x in found]
    arrangements.sort(key=lambda arrangement: cost_of(problem, arrangement))
    return Found(arrangements[: max(1, alternatives)], proved is not None)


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


class _Rounds:
    """A worker's rounds. Each finds a good single row; for several rows it deals that out, and anneals."""

    def __init__(
        self, length: np.ndarray, weight: np.ndarray, row_count: int, has_gaps: bool, worker: Worker
    ) -> None:
        self.length, self.weight, self.row_count, self.has_gaps = length, weight, row_count, has_gaps
        self.worker = worker
        self.found: list[Rows] = []
        count, budget = len(length), worker.budget
        self.round_moves = _MOVES_PER_PAIR * count**2
        if budget.iterations is not None:
            self.round_moves = min(self.round_moves, budget.iterations)
        elif budget.seconds is not None:
            self.round_moves = min(self.round_moves, int(budget.seconds * _WORK_PER_SECOND / count))
        self.batches = worker.batches(_BATCH_WORK // count + 1)
        self.in_hand = next(self.batches, (0, 1.0))[0]

    def run(self) -> list[Rows]:
        while self.in_hand or not self.found:
            rows = dealt(self.length, self.weight, self._ordered(), self.row_count)
            self.found.append(self._annealed(rows) if self.row_count > 1 else rows)
        return self.found

    def _steps(self, moves: int) -> Iterator[int]:
        """Take `moves` from the worker's batches, or as many as are left."""
        while moves and self.in_hand:
            step = min(moves, self.in_hand)
            yield step
            moves -= step
            self.in_hand = self.in_hand - step or next(self.batches, (0, 1.0))[0]

    def _ordered(self) -> np.ndarray:
        order = np.arange(len(self.length))
        scramble(self.worker.rng, order)
        row = row_of(self.length, self.weight, order)
        for step in self._steps(int(self.round_moves * _ORDERING_SHARE) + 1):
            improve(self.length, self.weight, row, self.worker.rng, step)
        return row.best_order

    def _annealed(self, rows: Rows) -> Rows:
        trial, best, rng = rows.copy(), rows.copy(), self.worker.rng
        moves = int(self.round_moves * (1 - _ORDERING_SHARE)) + 1
        hot, cold = _SCHEDULES[(len(self.found) + self.worker.index) % len(_SCHEDULES)]
        temperature, cooling = hot * rows.cost[0] / len(self.length) ** 2, (cold / hot) ** (1 / moves)
        for step in self._steps(moves):
            anneal(
                self.length, self.weight, self.has_gaps, rows, trial, best, rng, temperature, cooling, step
            )
            temperature *= cooling**step
        return best
