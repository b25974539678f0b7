"""Production and transport scheduling by a priority rule (section 3.1)."""

from typing import NamedTuple

import numpy as np

from cadlayout.search.kernel import inner_kernel, kernel
from cadlayout.solvers.loop.paper.travel import GCSD, GCT, empty_leg, travel_distance
from cadlayout.solvers.loop.problem import NO_TRIP, UNLIMITED, WAREHOUSE, Shop, Timetable

RULES = ("FCFS", "DD", "SPT", "CR")


class _Floor(NamedTuple):
    """Where everything is, and when it is next free."""

    distance: np.ndarray
    station: np.ndarray  # [machine]
    machine_free: np.ndarray
    next_operation: np.ndarray  # [job]
    job_at: np.ndarray  # [job]: a machine
    job_ready: np.ndarray
    parked: np.ndarray  # [vehicle]: the station of its last delivery
    vehicle_free: np.ndarray  # [vehicle]: the time of its last delivery


def priorities(shop: Shop, rule: str) -> np.ndarray:
    """By operation, lowest first. Ties go to the job that has waited longest, which is all of FCFS."""
    job = np.repeat(np.arange(len(shop.due)), np.diff(shop.first))
    work = np.bincount(job, shop.time, len(shop.due))
    ratio = np.divide(shop.due, work, out=np.full(len(work), np.inf), where=work > 0)
    by_rule = {"FCFS": np.zeros(len(job)), "DD": shop.due[job], "SPT": shop.time, "CR": ratio[job]}
    return np.array(by_rule[rule], float)


def schedule(
    distance: np.ndarray, shop: Shop, station: np.ndarray, control: int, priority: np.ndarray
) -> tuple[float, Timetable]:
    """The timetable in which no machine is idle while a job waits at it, and its cost."""
    jobs, operations = len(shop.due), len(shop.machine)
    fleet = operations if shop.vehicles == UNLIMITED else min(shop.vehicles, operations)
    floor = _Floor(
        distance=distance,
        station=station,
        machine_free=np.zeros(len(station)),
        next_operation=shop.first[:-1].astype(np.int64),
        job_at=np.full(jobs, WAREHOUSE),
        job_ready=np.zeros(jobs),
        parked=np.full(fleet, WAREHOUSE),
        vehicle_free=np.zeros(fleet),
    )
    timetable = Timetable(
        np.zeros(operations), np.full(operations, NO_TRIP), np.zeros(operations), np.zeros(operations)
    )
    _dispatch(shop, floor, control, priority, timetable)
    ends = floor.job_ready
    duration = ends.max(initial=0.0) if shop.wants_makespan else ends.sum() / max(jobs, 1)
    return float(duration + shop.lateness_cost * np.maximum(ends - shop.due, 0.0).sum()), timetable


@kernel
def _dispatch(shop: Shop, floor: _Floor, control: int, priority: np.ndarray, timetable: Timetable) -> None:
    used = 0
    while True:
        fleet = min(used + 1, len(floor.parked))  # Unused vehicles are alike: one stands for them all.
        job = _next_job(shop, floor, priority, fleet)
        if job < 0:
            return
        operation = floor.next_operation[job]
        if floor.job_at[job] == shop.machine[operation]:
            _process(shop, floor, job, timetable)
        else:
            _carry(shop, floor, control, job, fleet, timetable)
            used = max(used, timetable.vehicle[operation] + 1)


@inner_kernel
def _next_job(shop: Shop, floor: _Floor, priority: np.ndarray, fleet: int) -> int:
    """The job whose machine or vehicle is free for it soonest, by priority if several; -1 at the end."""
    vehicle_free = np.inf
    for vehicle in range(fleet):
        vehicle_free = min(vehicle_free, floor.vehicle_free[vehicle])
    chosen, best = -1, (np.inf, np.inf, np.inf)
    for job in range(len(floor.job_at)):
        operation = floor.next_operation[job]
        if operation == shop.first[job + 1]:
            continue
        machine, ready = shop.machine[operation], floor.job_ready[job]
        free = floor.machine_free[machine] if floor.job_at[job] == machine else vehicle_free
        key = (max(ready, free), priority[operation], ready)
        if chosen < 0 or key < best:
            chosen, best = job, key
    return chosen


@inner_kernel
def _process(shop: Shop, floor: _Floor, job: int, timetable: Timetable) -> None:
    operation = floor.next_operation[job]
    machine = shop.machine[operation]
    timetable.start[operation] = max(floor.job_ready[job], floor.machine_free[machine])
    floor.job_ready[job] = timetable.start[operation] + shop.time[operation]
    if machine != WAREHOUSE:
        floor.machine_free[machine] = floor.job_ready[job]
    floor.next_operation[job] += 1


@inner_kernel
def _carry(shop: Shop, floor: _Floor, control: int, job: int, fleet: int, timetable: Timetable) -> None:
    """Send the vehicle that delivers the job soonest."""
    operation, ready = floor.next_operation[job], floor.job_ready[job]
    pick_up, delivery = floor.station[floor.job_at[job]], floor.station[shop.machine[operation]]
    chosen, trip_start, trip_end = 0, np.inf, np.inf
    for vehicle in range(fleet):
        if shop.vehicles != UNLIMITED:
            start = _pick_up_time(floor, shop.speed, control, vehicle, pick_up, ready)
            metres = floor.distance[pick_up, delivery]
        elif floor.vehicle_free[vehicle] <= ready:
            start = ready
            metres = travel_distance(floor.distance, control, floor.parked[vehicle], pick_up, delivery)
        else:
            continue
        end = start + shop.load_time + metres / shop.speed + shop.unload_time
        if end < trip_end:
            chosen, trip_start, trip_end = vehicle, start, end
    timetable.vehicle[operation] = chosen
    timetable.trip_start[operation], timetable.trip_end[operation] = trip_start, trip_end
    floor.parked[chosen], floor.vehicle_free[chosen] = delivery, trip_end
    floor.job_at[job], floor.job_ready[job] = shop.machine[operation], trip_end


@inner_kernel
def _pick_up_time(
    floor: _Floor, speed: float, control: int, vehicle: int, pick_up: int, ready: float
) -> float:
    """When a vehicle of a finite fleet can start loading."""
    parked, free = floor.parked[vehicle], floor.vehicle_free[vehicle]
    direct = empty_leg(floor.distance, parked, pick_up) / speed
    if control == GCSD:  # Its route is stored beforehand, so it does not wait for the call.
        return max(ready, free + direct)
    if control == GCT:
        home = free + empty_leg(floor.distance, parked, WAREHOUSE) / speed
        # In a chart, the way through the warehouse may be shorter than the direct one.
        return max(max(ready, home) + empty_leg(floor.distance, WAREHOUSE, pick_up) / speed, free + direct)
    return max(ready, free) + direct
