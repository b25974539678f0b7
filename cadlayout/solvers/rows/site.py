"""From a project whose rows run along x to the flat problem."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import Machine, Project
from cadlayout.solvers.rows.lines import ROUNDING, Cut, Hall, Span, between, centre_lines, spans
from cadlayout.solvers.rows.problem import Problem
from cadlayout.solvers.rows.stances import lengthwise

# How far `high` is put below `low` where no length of lane would help.
BARRED = 1e6


@dataclass(frozen=True)
class Site:
    """`members` stand as for turn 0. `lanes` are the stretches of x, before any margins."""

    project: Project
    hall: Hall
    members: list[Machine]
    lanes: list[Span]
    problem: Problem

    @property
    def has_room(self) -> bool:
        problem = self.problem
        needed = problem.length[:, 0].sum() + np.sort(problem.clearance)[: -len(self.lanes)].sum()
        fits = (problem.high >= problem.low).any(axis=(0, 2)).all()
        return bool(fits and needed <= sum(end - start for start, end in self.lanes) + ROUNDING)

    @property
    def is_whole_problem(self) -> bool:
        """Whether no other choice of centre lines could be cheaper, and the search saw the whole cost."""
        problem, project = self.problem, self.project
        if problem.across and problem.anchor_weight.any():
            return False
        if not problem.across and any(pair.weight for pair in project.relations):
            return False
        floor = project.plant.floor
        is_open = floor.envelope.area - floor.area < ROUNDING and self.hall.kept_free.is_empty
        return is_open and not self.hall.fixed and not any(machine.zone for machine in self.members)


def survey(project: Project) -> Site:
    members = [lengthwise(machine) for machine in project.machines if machine._joins_rows]
    anchors = [machine for machine in project.machines if not machine._joins_rows and machine.placed]
    count, index = len(members), {machine.name: i for i, machine in enumerate(members + anchors)}
    weight, gap = _pair_tables(project, index, count, np.array([m.clearance for m in members + anchors]))
    boxes = shapely.bounds([machine.footprint for machine in members])
    # Rounding must not spoil an exact fit.
    length = np.round(boxes[:, 2:] - boxes[:, :2], 9)
    depth = np.ascontiguousarray(length[:, ::-1])
    clearance = np.array([machine.clearance for machine in members], float)
    to_wall = np.array([m.clearance if m.wall_gap is None else m.wall_gap for m in members], float)
    anchor_xy = np.array([machine.centre for machine in anchors], float).reshape(-1, 2)
    pulls = weight[:, count:].sum(axis=0)
    pull = float(pulls @ anchor_xy[:, 1] / pulls.sum()) if pulls.any() else None

    hall, widest = Hall(project), clearance.max()
    row_depth = _row_depth(project, depth, widest)
    may_stand = (depth <= row_depth + ROUNDING) & (True, project.rows.turn)
    forbidden = {i: area for i, m in enumerate(members) if (area := _forbidden(project, hall, m)) is not None}
    largest_gap = gap[:, :count].max(axis=1)

    def margin(cut: Cut) -> np.ndarray:
        return gap[:, index[cut.machine.name]] if cut.machine else to_wall if cut.is_wall else clearance

    lanes, lane_row, lane_y, lows, highs = [], [], [], [], []
    row = -1
    for y in centre_lines(project, hall, length[:, 0], row_depth, widest, pull):
        cuts = hall.cuts(y, row_depth, widest)
        free = between([cut[:2] for cut in cuts])
        row += bool(free)
        for at, (start, end) in enumerate(free):
            left = np.max([cut.end + margin(cut) for cut in cuts if cut.end <= start + ROUNDING], axis=0)
            right = np.min([cut.start - margin(cut) for cut in cuts if cut.start >= end - ROUNDING], axis=0)
            # Neighbours on either side of a column still keep their gap: each gives half.
            if at:
                left = np.maximum(left, (free[at - 1][1] + start + largest_gap) / 2)
            if at + 1 < len(free):
                right = np.minimum(right, (end + free[at + 1][0] - largest_gap) / 2)
            low, high = left[:, None] + length / 2, right[:, None] - length / 2
            allowed = may_stand.copy()
            for i, area in forbidden.items():
                for turn in (0, 1):
                    inside = between(spans(area, y, depth[i, turn] / 2))
                    clipped = [(max(a, left[i]), min(b, right[i])) for a, b in inside]
                    a, b = max(clipped, key=lambda span: span[1] - span[0], default=(end, start))
                    allowed[i, turn] &= a < b
                    low[i, turn], high[i, turn] = a + length[i, turn] / 2, b - length[i, turn] / 2
            high = np.where(np.abs(high - low) < ROUNDING, low, high)
            lanes.append((start, end))
            lane_row.append(row)
            lane_y.append(y)
            lows.append(low)
            highs.append(np.where(allowed, high, low - BARRED))
    problem = Problem(
        length=length,
        depth=depth,
        clearance=clearance,
        gap=gap[:, :count].copy(),
        weight=weight[:, :count].copy(),
        lane_row=np.array(lane_row, np.int64),
        lane_y=np.array(lane_y, float),
        low=np.array(lows, float).reshape(-1, count, 2),
        high=np.array(highs, float).reshape(-1, count, 2),
        anchor_xy=anchor_xy[pulls > 0],
        anchor_weight=np.ascontiguousarray(weight[:, count:][:, pulls > 0]),
        across=float(project.rows.metric == "rectilinear"),
        has_gaps=project.rows.gaps,
    )
    return Site(project, hall, members, lanes, problem)


def _pair_tables(
    project: Project, index: dict[str, int], count: int, clearance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weight and the least gap of each member with each member and anchor."""
    weight, gap = np.zeros((len(index), len(index))), np.maximum.outer(clearance, clearance).astype(float)
    pairs = [(flow.source, flow.target, flow.trips * flow.cost, 0.0) for flow in project.flows]
    pairs += [(pair.first, pair.second, pair.weight, pair.least) for pair in project.relations]
    pairs += [(*pair, 0.0, least) for pair, least in project.rows.spacing.items()]
    for first, second, pull, least in pairs:
        if first in index and second in index:
            i, j = index[first], index[second]
            weight[i, j] += pull
            gap[i, j] = gap[j, i] = max(gap[i, j], least)
    np.fill_diagonal(gap, 0)
    return (weight + weight.T)[:count], gap[:count]


def _row_depth(project: Project, depth: np.ndarray, clearance: float) -> float:
    """The depth that each row keeps free. Machines that stand crosswise never push the rows apart."""
    settings = project.rows
    _, y0, _, y1 = project.plant.floor.bounds
    fitting = depth[depth <= y1 - y0 - 2 * clearance + ROUNDING]
    deepest = float(depth[:, 0].max())
    if not settings.turn or not fitting.size:
        return deepest
    room = np.inf if settings.count == 1 else (settings.pitch or 0) - clearance
    return float(fitting[fitting <= max(deepest, room)].max(initial=fitting.min()))


def _forbidden(project: Project, hall: Hall, machine: Machine) -> BaseGeometry | None:
    """What lies outside its zone, or too near a fixed machine that it must keep away from."""
    areas = [hall.frame.difference(project.plant.zones[machine.zone])] if machine.zone else []
    for pair in project.relations:
        if pair.least and machine.name in (pair.first, pair.second):
            other = project.layout.machine(pair.second if pair.first == machine.name else pair.first)
            if not other._joins_rows:
                areas.append(
                    other.footprint.envelope.buffer(pair.least, cap_style="square", join_style="mitre")
                )
    return shapely.union_all([hall.outside, *areas]) if areas else None
