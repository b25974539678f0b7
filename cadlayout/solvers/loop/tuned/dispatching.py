"""A first schedule, from a dispatching rule whose weights are fitted to the shop."""

from typing import NamedTuple

import numpy as np

from cadlayout.search.budget import Worker
from cadlayout.search.kernel import kernel
from cadlayout.solvers.loop.problem import UNLIMITED
from cadlayout.solvers.loop.tuned.schedule import (
    EVENTS_PER_OPERATION,
    Floor,
    Plan,
    Work,
    carry,
    clear,
    new_floor,
    new_plan,
    play,
    process,
    soonest_vehicle,
)

# What counts against a trip, beside the time at which it can start.
_EMPTY_RUN, _QUEUE, _JOB_LEFT, _MACHINE_LEFT, _DUE, _DURATION, _CROWD = range(7)
_FOR_MAKESPAN = (1.0, 0.3, -0.05, -0.02, 0.0, 0.0, 0.0)
_FOR_MEAN = (1.0, 0.7, 0.3, 0.0, 0.0, 0.2, 0.0)
_STEPS = np.array((1.0, 0.3, 0.1, 0.1, 0.1, 0.3, 0.3))
_STEP_DECADES = (-2.0, 0.5)
_CHANGED_SHARE = 0.4
_NEW_PLACEMENT_SHARE = 0.1
_TRIALS_PER_OPERATION = 4


class _Tallies(NamedTuple):
    job_left: np.ndarray  # minutes of work
    machine_left: np.ndarray
    waiting: np.ndarray  # [station]: the jobs there that still need a trip
    reached: np.ndarray  # [station]: when a vehicle can be there
    empty_run: np.ndarray  # [station]: how long that vehicle drives


def dispatched(work: Work, placements: list[np.ndarray], worker: Worker, share: float) -> Plan:
    """The best plan of a hill climb over the rule's weights and the placements."""
    random = np.random.default_rng(worker.rng)
    floor, jobs = new_floor(work), len(work.due)
    tallies = _Tallies(np.zeros(jobs), np.zeros(len(work.allowed)), *np.zeros((3, len(work.drive))))
    dates = work.due[np.isfinite(work.due)]
    due = np.minimum(work.due, dates.max(initial=0.0) + work.time.sum() / len(work.allowed))

    def tried(weights: np.ndarray, station: np.ndarray) -> tuple[tuple[float, float], np.ndarray, Plan]:
        plan = new_plan(work, station)
        _dispatch(work, plan, floor, tallies, weights, due)
        return play(work, plan, floor), weights, plan

    best = tried(np.array(_FOR_MAKESPAN if work.wants_makespan else _FOR_MEAN), placements[0])
    # A trial looks at every job for every trip, and so counts as one iteration per job.
    for trial, _ in enumerate(worker.batches(jobs, share)):
        if trial >= _TRIALS_PER_OPERATION * len(work.machine):
            break
        step = _STEPS * random.normal(size=len(_STEPS)) * 10 ** random.uniform(*_STEP_DECADES)
        weights = best[1] + step * (random.random(len(_STEPS)) < _CHANGED_SHARE)
        is_moved = random.random() < _NEW_PLACEMENT_SHARE
        other = tried(weights, placements[random.integers(len(placements))] if is_moved else best[2].station)
        if other[0] <= best[0]:
            best = other
    return best[2]


@kernel
def _dispatch(
    work: Work, plan: Plan, floor: Floor, tallies: _Tallies, weights: np.ndarray, due: np.ndarray
) -> None:
    clear(work, floor)
    for machine in range(len(tallies.machine_left)):
        tallies.machine_left[machine] = 0.0
    for job in range(len(due)):
        tallies.job_left[job] = 0.0
        for operation in range(work.first[job], work.first[job + 1]):
            tallies.job_left[job] += work.time[operation]
            tallies.machine_left[work.machine[operation]] += work.time[operation]
    for position in range(0, len(plan.order), EVENTS_PER_OPERATION):
        if work.vehicles != UNLIMITED:
            for station in range(len(work.drive)):
                vehicle = soonest_vehicle(work, floor, station, 0.0)
                tallies.empty_run[station] = work.drive[floor.vehicle_at[vehicle], station]
                tallies.reached[station] = floor.vehicle_free[vehicle] + tallies.empty_run[station]
        chosen, least = -1, np.inf
        for job in range(len(due)):
            operation = floor.event[job] >> 1
            if operation == work.first[job + 1]:
                continue
            machine, origin = work.machine[operation], floor.job_at[job]
            goal = plan.station[machine]
            start = max(floor.ready[job], tallies.reached[origin])
            queue = floor.machine_free[machine] - start - work.handling - work.drive[origin, goal]
            score = (
                start
                + weights[_EMPTY_RUN] * tallies.empty_run[origin]
                + weights[_QUEUE] * max(0.0, queue)
                + weights[_JOB_LEFT] * tallies.job_left[job]
                + weights[_MACHINE_LEFT] * tallies.machine_left[machine]
                + weights[_DUE] * due[job]
                + weights[_DURATION] * work.time[operation]
                + weights[_CROWD] * tallies.waiting[goal]
            )
            if chosen < 0 or score < least:
                chosen, least = job, score
        operation = floor.event[chosen] >> 1
        if operation > work.first[chosen]:
            tallies.waiting[floor.job_at[chosen]] -= 1
        carry(work, plan, floor, chosen, operation)
        process(work, floor, chosen, operation)
        if operation + 1 < work.first[chosen + 1]:
            tallies.waiting[floor.job_at[chosen]] += 1
        floor.event[chosen] += EVENTS_PER_OPERATION
        tallies.job_left[chosen] -= work.time[operation]
        tallies.machine_left[work.machine[operation]] -= work.time[operation]
        plan.order[position] = plan.order[position + 1] = chosen
