"""From a project to the arrays of the loop problem."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from cadlayout.model import LoopSettings, Project, Track, Violation
from cadlayout.solvers.loop import standing
from cadlayout.solvers.loop.problem import UNLIMITED, WAREHOUSE, Shop, Stations

_DIAGRAM_INSET = 0.2


@dataclass(frozen=True)
class Survey:
    """`names` are by machine, the warehouse first; `steps` are the job and the step of each operation."""

    names: tuple[str, ...]
    track: Track
    stations: Stations
    shop: Shop | None
    steps: tuple[tuple[str, int], ...]
    returns: frozenset[int]
    failures: tuple[Violation, ...]


def survey(project: Project, settings: LoopSettings) -> Survey:
    names = (settings.warehouse, *project._loop_machines)
    number = {name: index for index, name in enumerate(names)}
    track, along = _track(project, settings, settings._station_count(len(names) - 1) + 1)
    distance = _distances(settings, along)
    flow = np.zeros((len(names), len(names)))
    steps: list[tuple[str, int]] = []
    shop, returns = None, set()
    if settings.objective == "distance":
        for each in project.flows:
            flow[number[each.source], number[each.target]] += each.trips * each.cost
    else:
        np.fill_diagonal(distance, 0)
        first, machines, times = [0], [], []
        for job in project.jobs:
            visits = list(job.steps)
            if settings.return_to_warehouse and visits[-1][1] != settings.warehouse:
                returns.add(len(steps) + len(visits))
                visits.append((visits[-1][0] + 1, settings.warehouse, 0.0))
            steps += [(job.name, step) for step, _, _ in visits]
            machines += [number[name] for _, name, _ in visits]
            times += [time for _, _, time in visits]
            for source, target in pairwise([WAREHOUSE, *machines[first[-1] :]]):
                flow[source, target] += source != target
            first.append(len(steps))
        shop = Shop(
            np.array(first, np.int64),
            np.array(machines, np.int64),
            np.array(times, float),
            np.array([math.inf if job.due is None else job.due for job in project.jobs], float),
            UNLIMITED if settings.vehicles == "unlimited" else min(settings.vehicles, len(steps)),
            float(settings.speed),
            float(settings.load_time),
            float(settings.unload_time),
            float(settings.lateness_cost),
            settings.objective == "makespan",
        )
    allowed = _allowed(project, settings, track, names)
    stations = Stations(distance, along, settings.direction == "two-way", allowed, flow)
    return Survey(
        names, track, stations, shop, tuple(steps), frozenset(returns), _homeless(allowed, names, track)
    )


def _track(project: Project, settings: LoopSettings, count: int) -> tuple[Track, np.ndarray]:
    """The track with `count` stations, and how far each is from the warehouse, then the whole lap."""
    path = settings.path or _diagram(project)
    path = path[:-1] if path[0] == path[-1] else path
    ring = shapely.LineString([*path, path[0]])
    marked = shapely.line_locate_point(ring, shapely.points(settings.marks or path[:1]))
    onward = np.linspace(0, ring.length, count + 1)
    if settings.marks[1:]:
        onward[:-1] = np.sort((marked - marked[0]) % ring.length)
    points = shapely.line_interpolate_point(ring, (onward[:-1] + marked[0]) % ring.length)
    track = Track(path, tuple((x, y) for x, y in shapely.get_coordinates(points).tolist()), not settings.path)
    if chart := settings.distances:
        return track, np.cumsum([0.0, *(chart[index][(index + 1) % count] for index in range(count))])
    return track, np.linspace(0, settings.length, count + 1) if settings.length else onward


def _diagram(project: Project) -> tuple[tuple[float, float], ...]:
    """A rectangle on the floor, or beside it where machines stand there."""
    x0, y0, x1, y1 = project.plant.floor.bounds
    inset = _DIAGRAM_INSET * min(x1 - x0, y1 - y0)
    if any(machine.placed and not machine.is_dock for machine in project.machines):
        x0, x1 = x1, 2 * x1 - x0
    x0, y0, x1, y1 = x0 + inset, y0 + inset, x1 - inset, y1 - inset
    return ((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def _distances(settings: LoopSettings, along: np.ndarray) -> np.ndarray:
    if settings.distances:
        return np.array(settings.distances, float)
    forward = (along[:-1] - along[:-1, None]) % along[-1]
    return np.minimum(forward, forward.T) if settings.direction == "two-way" else forward


def _allowed(project: Project, settings: LoopSettings, track: Track, names: tuple[str, ...]) -> np.ndarray:
    allowed = np.ones((len(names), len(track.stations)), bool)
    if settings.path:
        allowed[1:] = standing.allowed(project, track, names[1:])
    for name, station in {settings.warehouse: WAREHOUSE, **settings._pins}.items():
        machine = names.index(name)
        allowed[machine] = allowed[:, station] = False
        allowed[machine, station] = True
    return allowed


def _homeless(allowed: np.ndarray, names: tuple[str, ...], track: Track) -> tuple[Violation, ...]:
    """The fewest machines that are left without a station at which they fit."""
    return tuple(
        Violation(
            "no-station",
            f'No free station has room for "{names[machine]}". Add stations, or clear the floor beside them.',
            track.stations[station],
            names[1:],
        )
        for machine, station in zip(*linear_sum_assignment(allowed, maximize=True), strict=True)
        if not allowed[machine, station]
    )
