"""From an arrangement back to machines, rows and aisles."""

from dataclasses import replace

import numpy as np

from cadlayout.model import Layout, Machine, Move, Row, Violation
from cadlayout.solvers.rows.lines import ROUNDING
from cadlayout.solvers.rows.problem import NO_LANE, Arrangement, Problem
from cadlayout.solvers.rows.site import BARRED, Site
from cadlayout.solvers.rows.stances import front, turned
from cadlayout.solvers.rows.walkways import row_aisles

_MOST_NAMED = 8


def empty_arrangement(problem: Problem) -> Arrangement:
    count = len(problem.clearance)
    return Arrangement(np.full(count, NO_LANE), np.zeros(count, np.int64), np.zeros(count))


def layout_of(site: Site, arrangement: Arrangement) -> Layout:
    project, problem = site.project, site.problem
    machines = {machine.name: machine for machine in project.machines}
    by_line: dict[float, list[Machine]] = {}
    for machine, lane, turn, x in zip(site.members, *arrangement, strict=True):
        if lane == NO_LANE:
            machines[machine.name] = replace(machine, placed=False)
            continue
        y = float(problem.lane_y[lane])
        moved = machine._moved(Move.between(machine.centre, (float(x), y), 90 * int(turn)))
        by_line.setdefault(y, []).append(replace(moved, placed=True))
    lines = sorted(by_line)
    aisles = row_aisles(site.hall, [by_line[y] for y in lines], project.aisles.width)
    ways = [
        aisle for aisle in (*aisles, *project.plant.aisles) if abs(aisle.start[1] - aisle.end[1]) < ROUNDING
    ]
    rows = []
    for y in lines:
        for machine in by_line[y]:
            x = machine.centre[0]
            beside = [w.start[1] for w in ways if (w.start[0] - x) * (w.end[0] - x) <= 0]
            middle = (site.hall.bounds[1] + site.hall.bounds[3]) / 2
            side = min(beside, key=lambda way: (round(abs(way - y), 6), way), default=middle) - y
            machines[machine.name] = turned(machine, 180 if front(machine)[1] * side < -ROUNDING else 0)
        lanes = [lane for lane, lane_y in zip(site.lanes, problem.lane_y, strict=True) if lane_y == y]
        rows.append(Row((lanes[0][0], y), (lanes[-1][1], y)))
    aisles += [replace(aisle, fixed=True) for aisle in project.plant.aisles]
    return Layout(tuple(machines.values()), aisles=tuple(aisles), rows=tuple(rows))._with_rows_named()


def shortage(site: Site, arrangement: Arrangement, back: Move) -> tuple[Violation, ...]:
    """Why some machines found no room, and the length of row that they lack."""
    problem, members = site.problem, site.members
    at = back.point(site.project.plant.floor.representative_point().coords[0])
    left_over = np.flatnonzero(arrangement.lane == NO_LANE)
    has_lane = (problem.low - problem.high < BARRED / 2).any(axis=(0, 2))
    failures = []
    for chosen, fits_across in (
        (left_over[has_lane[left_over]], True),
        (left_over[~has_lane[left_over]], False),
    ):
        if not len(chosen):
            continue
        names = tuple(members[i].name for i in chosen)
        listed = ", ".join(f'"{name}"' for name in names[:_MOST_NAMED])
        listed += f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
        if fits_across:
            missing = _overhang(problem, arrangement, chosen)
            remedy = "Allow more rows, or make the gaps smaller."
        else:
            missing = problem.length[chosen, 0].sum()
            remedy = f"No row has {problem.depth[chosen, 0].max():g} m of free depth where it is needed."
        message = f"The rows have no room for {listed}: {missing:.2f} m of length is missing. {remedy}"
        failures.append(Violation("no-room", message, at, names))
    return tuple(failures)


def _overhang(problem: Problem, arrangement: Arrangement, left_over: np.ndarray) -> float:
    """How far the lanes overrun in all, if each machine left over joins the end where it adds least."""
    order = np.argsort(arrangement.x)
    lanes = [
        [(int(i), int(arrangement.turn[i])) for i in order if arrangement.lane[i] == lane]
        for lane in range(len(problem.lane_y))
    ]

    def overrun(lane: int, standing: list[tuple[int, int]]) -> float:
        worst, edge, previous = 0.0, -np.inf, 0
        for i, turn in standing:
            half = problem.length[i, turn] / 2
            x = max(problem.low[lane, i, turn], edge + problem.gap[previous, i] + half)
            worst, edge, previous = max(worst, x - problem.high[lane, i, turn]), x + half, i
        return float(worst)

    for i in left_over:
        _, lane, turn = min(
            (overrun(lane, [*standing, (i, turn)]) - overrun(lane, standing), lane, turn)
            for lane, standing in enumerate(lanes)
            for turn in (0, 1)
        )
        lanes[lane].append((i, turn))
    return sum(overrun(lane, standing) for lane, standing in enumerate(lanes))
