"""The search for any row problem: rounds of annealing, each finished with exact gaps."""

from functools import partial

import numpy as np

from cadlayout.search.budget import Budget, Worker, run_workers
from cadlayout.solvers.rows.problem import NO_LANE, Arrangement, Found, Problem, cost_of
from cadlayout.solvers.rows.tuned.annealing import anneal
from cadlayout.solvers.rows.tuned.gaps import with_best_gaps
from cadlayout.solvers.rows.tuned.state import Tables, tables_of

_DEFAULT_MOVES_PER_MACHINE = 100_000
_DEFAULT_WORK = 100_000_000  # in flows looked at
_WORK_PER_MOVE = 60
_MACHINES_PER_WORK = 4  # longer rows push more machines in a move
_MOVES_PER_SECOND = 700_000  # only to choose the number of rounds
_ROUND_MOVES_PER_PAIR = 400
_SHORTEST_ROUND = 20_000
_ANNEALING_SHARE = 0.96
_LEAST_GAP_SECONDS = 0.05
_DECIMALS = 6


def search(problem: Problem, budget: Budget, alternatives: int) -> Found:
    """Up to `alternatives` arrangements that differ in lane, turn or order."""
    size = len(problem.length)
    if size == 0 or len(problem.lane_y) == 0:
        return Found([Arrangement(np.full(size, NO_LANE), np.zeros(size, np.int64), np.zeros(size))])
    problem = _with_uniform_types(problem)
    tables = tables_of(problem)
    work = _WORK_PER_MOVE + 2 * len(tables.partner) // size + size // _MACHINES_PER_WORK
    budget = budget.or_iterations(min(_DEFAULT_MOVES_PER_MACHINE * size, _DEFAULT_WORK // work))
    moves = budget.iterations or (budget.seconds_left or 0) * _MOVES_PER_SECOND
    rounds = int(moves // max(_SHORTEST_ROUND, _ROUND_MOVES_PER_PAIR * size**2))
    rounds = max(1, rounds, -(-alternatives // budget.workers))
    runs = run_workers(partial(_rounds, problem, tables, rounds), budget.share(1), "Arranging rows")
    different: dict[bytes, Arrangement] = {}
    for found in sorted((found for run in runs for found in run), key=partial(_merit, problem)):
        different.setdefault(_pattern(found), found)
    ranked = list(different.values())
    least_missing = _merit(problem, ranked[0])[0]
    return Found(
        [found for found in ranked[: max(1, alternatives)] if _merit(problem, found)[0] == least_missing]
    )


def _rounds(problem: Problem, tables: Tables, rounds: int, worker: Worker) -> list[Arrangement]:
    found: list[Arrangement] = []
    for index in range(rounds):
        if found and worker.budget.spent:
            break
        annealed = anneal(problem, tables, worker.part(index / rounds, (index + _ANNEALING_SHARE) / rounds))
        if not worker.budget.watch.stop.is_set():
            left = worker.budget.seconds_left
            annealed = with_best_gaps(
                problem, annealed, None if left is None else max(left, _LEAST_GAP_SECONDS)
            )
        found.append(annealed)
        if not _merit(problem, annealed)[0]:
            worker.budget.watch.record(cost_of(problem, annealed))
    return found


def _with_uniform_types(problem: Problem) -> Problem:
    """So that the kernels compile once, whatever kinds of array the caller has."""
    arrays = {
        name: np.array(value, np.int64 if name == "lane_row" else float, order="C")
        for name, value in problem._asdict().items()
        if isinstance(value, np.ndarray)
    }
    return Problem(**arrays, across=float(problem.across), has_gaps=bool(problem.has_gaps))


def _merit(problem: Problem, arrangement: Arrangement) -> tuple[float, float]:
    """The missing length, then the cost among the machines that have a lane."""
    is_placed = arrangement.lane != NO_LANE
    placed = problem._replace(
        weight=problem.weight * np.outer(is_placed, is_placed),
        anchor_weight=problem.anchor_weight * is_placed[:, None],
    )
    return round(float(problem.length[~is_placed, 0].sum()), _DECIMALS), cost_of(placed, arrangement)


def _pattern(arrangement: Arrangement) -> bytes:
    lane, turn, x = arrangement
    return np.r_[lane, turn, np.lexsort((np.where(lane == NO_LANE, 0, x), lane))].tobytes()
