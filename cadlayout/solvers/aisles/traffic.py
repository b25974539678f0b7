"""A design under change: the paths, what they put on each edge, and the tolls that follow from that.

The search minimises a shaped cost: the true cost, a little for turns and overlaps that a planner would
avoid, and heavy fines for broken rules.
"""

from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel, kernel
from cadlayout.solvers.aisles.network import Demands, Graph, Rules, Terminals
from cadlayout.solvers.aisles.overlaps import Overlaps
from cadlayout.solvers.aisles.routing import Router, overload

_EMPTY = 1e-9


class Problem(NamedTuple):
    """`price` is 0 for fixed edges. `fine` is for breaking a rule on each edge."""

    graph: Graph
    terminals: Terminals
    demands: Demands
    rules: Rules
    overlaps: Overlaps
    price: np.ndarray
    fine: np.ndarray


class Paths(NamedTuple):
    """A path for each demand, in rows of equal length."""

    arcs: np.ndarray
    size: np.ndarray
    access: np.ndarray  # [demand, START or GOAL]


class Traffic(NamedTuple):
    uses: np.ndarray  # [arc]: by how many paths
    shade: np.ndarray  # [edge]: what its overlaps with edges in use would cost
    chosen: np.ndarray  # [terminal]: the access that all its paths take, while it has users
    users: np.ndarray  # [terminal]


@inner_kernel
def drive(
    problem: Problem, traffic: Traffic, router: Router, arcs: np.ndarray, trips: float, sign: int
) -> float:
    """Put a path on `arcs` (sign 1) or take it off (-1). Gives the change in what the edges cost."""
    change = 0.0
    for arc in arcs:
        edge = arc >> 1
        before = traffic.uses[arc]
        traffic.uses[arc] += sign
        if router.room[edge] < np.inf:
            change -= router.fine[edge] * overload(router.room[edge])
            router.room[edge] -= sign * trips
            change += router.fine[edge] * overload(router.room[edge])
        if before > 0 and traffic.uses[arc] > 0:
            continue
        if problem.rules.barred[arc]:
            change += sign * problem.fine[edge]
        if traffic.uses[arc ^ 1] > 0:
            change += sign * problem.fine[edge] * problem.rules.one_way[edge]
        elif not problem.rules.fixed[edge]:
            change += sign * (problem.price[edge] + traffic.shade[edge])
            cast_shade(problem, traffic, router, edge, sign)
        set_tolls(problem, traffic, router, edge)
    return change


@inline_kernel
def cast_shade(problem: Problem, traffic: Traffic, router: Router, edge: int, sign: int) -> None:
    overlaps = problem.overlaps
    for i in range(overlaps.first[edge], overlaps.first[edge + 1]):
        other = overlaps.edge[i]
        shade = traffic.shade[other] + sign * overlaps.price[i]
        traffic.shade[other] = shade if shade > _EMPTY else 0.0
        set_tolls(problem, traffic, router, other)


@inline_kernel
def set_tolls(problem: Problem, traffic: Traffic, router: Router, edge: int) -> None:
    rules, forth, back = problem.rules, traffic.uses[2 * edge], traffic.uses[2 * edge + 1]
    toll = 0.0 if forth or back or rules.fixed[edge] else problem.price[edge] + traffic.shade[edge]
    for arc in (2 * edge, 2 * edge + 1):
        wrong_way = rules.barred[arc] or (rules.one_way[edge] and traffic.uses[arc ^ 1] > 0)
        router.toll[arc] = toll + problem.fine[edge] * wrong_way


@kernel
def clear(problem: Problem, traffic: Traffic, router: Router) -> None:
    """Take all paths off."""
    for terminal in range(len(traffic.users)):
        traffic.users[terminal] = 0
    for edge in range(len(problem.price)):
        traffic.uses[2 * edge] = traffic.uses[2 * edge + 1] = 0
        traffic.shade[edge] = 0.0
        router.room[edge], router.fine[edge] = problem.rules.capacity[edge], problem.fine[edge]
        set_tolls(problem, traffic, router, edge)
    for edge in range(len(problem.price)):
        if problem.rules.fixed[edge]:
            cast_shade(problem, traffic, router, edge, 1)
