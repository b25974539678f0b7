"""From the decisions of CP-SAT to a timetable in true minutes."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from cadlayout.solvers.loop.problem import NO_TRIP, UNLIMITED, WAREHOUSE, Answer, Shop, Stations, Timetable
from cadlayout.solvers.loop.tuned.bound import origins
from cadlayout.solvers.loop.tuned.schedule import number_vehicles

_TRIP, _WORK = range(2)


def cost_of(shop: Shop, answer: Answer) -> float:
    assert answer.timetable is not None
    ends = np.append(0.0, answer.timetable.start + shop.time)[shop.first[1:]] * (np.diff(shop.first) > 0)
    late = np.maximum(0.0, ends - shop.due).sum()
    return float((ends.max() if shop.wants_makespan else ends.mean()) + shop.lateness_cost * late)


def retimed(
    stations: Stations, shop: Shop, station: np.ndarray, order: list[int], tours: list[list[int]]
) -> Answer | None:
    """The earliest times at which machines work in `order` and each vehicle makes its tour of trips.

    None if the two contradict each other, which only trips that take no ticks can bring about.
    """
    drive, count = stations.distance / shop.speed, len(shop.machine)
    origin, goal = station[origins(shop.first, shop.machine)], station[shop.machine]
    trip = np.where(origin == goal, 0.0, shop.load_time + drive[origin, goal] + shop.unload_time)
    vehicle, times = np.where(origin == goal, NO_TRIP, 0), np.zeros((2, count))
    lags: dict[tuple[int, int], dict[tuple[int, int], float]] = defaultdict(dict)
    for operation in range(count):
        lags[_WORK, operation][_TRIP, operation] = trip[operation]
        if operation not in shop.first:
            lags[_TRIP, operation][_WORK, operation - 1] = shop.time[operation - 1]
    for machine in set(shop.machine) - {WAREHOUSE}:
        for before, after in pairwise(one for one in order if shop.machine[one] == machine):
            lags[_WORK, after][_WORK, before] = shop.time[before]
    for number, tour in enumerate(tours):
        vehicle[tour] = number
        times[_TRIP, tour[0]] = drive[WAREHOUSE, origin[tour[0]]]
        for before, after in pairwise(tour):
            lags[_TRIP, after][_TRIP, before] = trip[before] + drive[goal[before], origin[after]]
    try:
        events = list(TopologicalSorter(lags).static_order())
    except CycleError:
        return None
    for event in events:
        times[event] = max([times[event], *(times[before] + lag for before, lag in lags[event].items())])
    timetable = Timetable(times[_WORK], vehicle, times[_TRIP], times[_TRIP] + trip)
    if shop.vehicles == UNLIMITED:
        number_vehicles(timetable)
    return Answer(station, timetable)
