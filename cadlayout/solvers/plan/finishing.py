"""From drafts on the lattice to layouts with true aisles, fitted exactly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import pdist

from cadlayout.model import Layout, Project, Referee, Verdict, Violation
from cadlayout.search.budget import Budget
from cadlayout.solvers import aisles
from cadlayout.solvers.plan.board import OUT
from cadlayout.solvers.plan.problem import Hall
from cadlayout.solvers.plan.state import Draft
from cadlayout.solvers.plan.tightening import tighten
from cadlayout.solvers.plan.units import moved_layout

# Two drafts really differ if the distances between their units do by this share, where all units move.
_LEAST_DIFFERENCE = 0.15
_ROUNDS = 3
_REACH_IN_CELLS = 3
_AISLE_MOVES_PER_FLOW, _MOST_AISLE_MOVES = 40, 20_000
_WORTHWHILE = 1e-4


@dataclass(frozen=True)
class Finalist:
    layout: Layout
    verdict: Verdict
    failures: tuple[Violation, ...] = ()

    @property
    def is_valid(self) -> bool:
        return not (self.verdict.violations or self.failures)

    @property
    def rank(self) -> tuple[int, int, float]:
        absent = sum(not machine.placed for machine in self.layout.machines)
        return absent, len(self.verdict.violations) + len(self.failures), self.verdict.cost


def different(hall: Hall, drafts: Sequence[Draft], count: int) -> list[Draft]:
    """Up to `count` of the first drafts. A mirror image or a shifted copy of one is no different."""
    chosen: list[tuple[Draft, np.ndarray]] = []
    for draft in drafts:
        stands = draft.stands
        distances = pdist(np.c_[stands["x"], stands["y"]], "cityblock")
        least = _LEAST_DIFFERENCE * np.mean(stands["pose"] >= hall.problem.units["first_free"])
        if all(np.abs(distances - other).sum() > least * other.sum() for _, other in chosen):
            chosen.append((draft, distances))
    return [draft for draft, _ in chosen[:count]]


def finish(hall: Hall, draft: Draft, budget: Budget, referee: Referee) -> Finalist:
    """Design aisles and tighten in turn, while that pays."""
    project, stands = hall.project, draft.stands
    nodes = stands["row"] * hall.grid.columns + stands["column"]
    moves = [
        None if p == OUT else hall.move(p, n)
        for p, n in zip(stands["pose"].tolist(), nodes.tolist(), strict=True)
    ]
    free = stands["pose"] >= hall.problem.units["first_free"]
    free |= (hall.problem.units["is_fixed"] == 0) & (not project.plan._limits_moves)
    groups = [unit.names for unit, is_free in zip(hall.units, free, strict=True) if is_free]

    best = with_aisles(project, moved_layout(project, hall.units, moves), budget.share(1 / _ROUNDS), referee)
    for left in range(_ROUNDS if best.is_valid and groups else 0, 0, -1):
        before = best.verdict.cost
        # Lines that one pass brings together can merge only in the next.
        for _ in range(2):
            layout = tighten(
                project, best.layout, groups, _REACH_IN_CELLS * hall.grid.cell, budget.seconds_left
            )
            best = _better(Finalist(layout, referee(layout)), best)
        if budget.spent or best.verdict.cost > before * (1 - _WORTHWHILE):
            break
        best = _better(best, with_aisles(project, best.layout, budget.share(1 / (left + 1)), referee))
    return best


def with_aisles(project: Project, layout: Layout, budget: Budget, referee: Referee) -> Finalist:
    """The layout's machines and conveyors, with new aisles between those that have a place."""
    placed = {machine.name for machine in layout.machines if machine.placed}
    standing = replace(
        project,
        machines=layout.machines,
        flows=[flow for flow in project.flows if placed >= {flow.source, flow.target}],
        relations=[pair for pair in project.relations if placed >= {pair.first, pair.second}],
        _drawn=layout,
    )
    moves = min(
        _AISLE_MOVES_PER_FLOW * len(standing.machines) + _AISLE_MOVES_PER_FLOW * len(standing.flows),
        _MOST_AISLE_MOVES,
    )
    solution = aisles.solve(standing, replace(budget, iterations=moves), aisles.METHODS[0], 1, bounded=False)
    return Finalist(solution.layouts[0], referee(solution.layouts[0]), solution.failures)


def _better(one: Finalist, other: Finalist) -> Finalist:
    """`one`, unless the other is better by more than rounding."""
    return other if other.rank < (*one.rank[:2], one.rank[2] * (1 - 1e-9)) else one
