"""The genetic algorithm of Abu Qudeiri, Yamamoto and Rizauddin. docs/line.md lists the departures."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlayout.search.budget import Budget, Worker, run_workers
from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.search.random import uniform
from cadlayout.search.selection import pick_rank, sort_by_cost
from cadlayout.solvers.line.board import Board, cost_without_leads, empty_board, lift
from cadlayout.solvers.line.leads import Leads, empty_leads, route_leads
from cadlayout.solvers.line.paper.ooem import Scratch, copy_genes, cross, empty_scratch, encode, mutate
from cadlayout.solvers.line.problem import Problem

_POPULATION = 200
_NEWCOMER_SHARE = 0.02
_NEWCOMER_SHARE_WHILE_FILLING = 0.8
_CROSSOVER_SHARE = 0.3
_MUTATION_RATE = 0.5
_SAME_COST = 1e-9
# Effort is counted in elements laid, so that a long line takes about as long as a short one.
_DEFAULT_EFFORT = 40_000_000
_FIRST_LINE_EFFORT = 300_000
_GIVING_UP_EFFORT = 3_000_000
_BATCH_EFFORT = 5_000
_SHORTEST_CHARGED = 60


class Population(NamedTuple):
    genes: np.ndarray
    costs: np.ndarray  # infinite in places that are still empty
    order: np.ndarray  # cheapest first


@dataclass(frozen=True)
class Found:
    """The genes of valid lines with their costs, cheapest first, and the longest beginning of a line."""

    lines: list[tuple[float, np.ndarray]]
    furthest: np.ndarray
    furthest_count: int


def search(problem: Problem, budget: Budget) -> Found:
    length = max(_SHORTEST_CHARGED, len(problem.chain.options))
    ends_by_itself = budget.seconds is None and budget.iterations is None
    patience = _GIVING_UP_EFFORT // length if ends_by_itself else math.inf
    budget = budget.or_iterations(max(1, _DEFAULT_EFFORT // length))
    runs = run_workers(lambda worker: _run(problem, worker, length, patience), budget, "Laying out the line")
    longest = max(runs, key=lambda run: run.furthest_count)
    lines = sorted((line for run in runs for line in run.lines), key=lambda line: line[0])
    return Found(lines, longest.furthest, longest.furthest_count)


def _run(problem: Problem, worker: Worker, length: int, patience: float) -> Found:
    board, leads, scratch = empty_board(problem), empty_leads(problem), empty_scratch(problem)
    population = Population(
        np.zeros((_POPULATION, len(board.genes)), np.int64),
        np.full(_POPULATION, np.inf),
        np.arange(_POPULATION),
    )

    def breed(children: int) -> int:
        return _breed(problem, board, leads, scratch, population, worker.rng, children)

    # However small the budget, try for one line.
    for _ in range(max(1, _FIRST_LINE_EFFORT // length)):
        if breed(1):
            break
    tried = 0
    for children, _done in worker.batches(max(1, _BATCH_EFFORT // length)):
        tried += children
        if not breed(children) and tried > patience:
            break
    costs = population.costs
    lines = [(float(costs[i]), population.genes[i]) for i in population.order if costs[i] < math.inf]
    return Found(lines, scratch.furthest, int(scratch.furthest_count[0]))


@inline_kernel
def _admit(problem: Problem, board: Board, leads: Leads, population: Population) -> bool:
    """Put the line on the board in the place of the worst, if it is better."""
    worst = population.order[-1]
    cost = cost_without_leads(problem, board)
    cost += route_leads(problem, board, leads, population.costs[worst] - cost)
    if cost >= population.costs[worst]:
        return False
    # A line takes the place of one that costs the same, or copies of the best would crowd out all others.
    place = worst
    for individual in population.order:
        if abs(population.costs[individual] - cost) < _SAME_COST:
            place = individual
    copy_genes(board.genes, population.genes[place])
    population.costs[place] = cost
    sort_by_cost(population.order, population.costs)
    return place == worst


@kernel
def _breed(
    problem: Problem,
    board: Board,
    leads: Leads,
    scratch: Scratch,
    population: Population,
    rng: np.ndarray,
    children: int,
) -> int:
    """Make `children` lines, one after the other. Gives the size of the population."""
    count, size, nothing = len(problem.chain.options), 0, int(np.int64(0))
    for cost in population.costs:
        size += cost < math.inf
    for _ in range(children):
        newcomers = _NEWCOMER_SHARE if size == _POPULATION else _NEWCOMER_SHARE_WHILE_FILLING
        first = population.genes[population.order[pick_rank(rng, max(1, size))]]
        if size == 0 or uniform(rng) < newcomers:
            laid = encode(problem, board, scratch, rng)
        elif uniform(rng) < _CROSSOVER_SHARE:
            laid = cross(problem, board, first, population.genes[population.order[pick_rank(rng, size)]])
            if laid == count and uniform(rng) < _MUTATION_RATE:
                laid = mutate(problem, board, scratch, laid, board.genes, rng)
        else:
            laid = mutate(problem, board, scratch, nothing, first, rng)
        if laid == count and _admit(problem, board, leads, population):
            size = min(size + 1, _POPULATION)
        lift(problem, board, laid, nothing)
    return size
