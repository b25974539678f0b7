"""A cost that no schedule is below, wherever the machines stand."""

import numpy as np

from cadlayout.solvers.loop.problem import UNLIMITED, WAREHOUSE
from cadlayout.solvers.loop.tuned.schedule import Work


def origins(first: np.ndarray, machine: np.ndarray) -> np.ndarray:
    """The machine that the job comes from, by operation."""
    origin = np.roll(machine, 1)
    origin[first[:-1][np.diff(first) > 0]] = WAREHOUSE
    return origin


def trip_counts(work: Work) -> np.ndarray:
    """[machine, machine]"""
    counts = np.zeros((len(work.allowed), len(work.allowed)))
    np.add.at(counts, (origins(work.first, work.machine), work.machine), 1)
    np.fill_diagonal(counts, 0)
    return counts


def lower_bound(work: Work, least_driving: float) -> float:
    """The greatest of what the jobs, each machine and the fleet need on their own.

    No placement needs fewer minutes of loaded driving than `least_driving`.
    """
    jobs, origin = len(work.due), origins(work.first, work.machine)
    job = np.repeat(np.arange(jobs), np.diff(work.first))
    trip = np.where(origin == work.machine, 0.0, work.handling + _least_drives(work)[origin, work.machine])
    elapsed = np.concatenate(([0.0], np.cumsum(trip + work.time)))
    length = np.diff(elapsed[work.first])
    head = elapsed[1:] - elapsed[work.first[job]] - work.time
    tail = length[job] - head - work.time
    bounds = [length.max() if work.wants_makespan else length.mean()]

    def shared(
        uses: np.ndarray, heads: np.ndarray, times: np.ndarray, tails: np.ndarray, units: int
    ) -> float:
        if work.wants_makespan:
            return _last_end(heads[uses], times[uses], tails[uses], units)
        users, user = np.unique(job[uses], return_inverse=True)
        least_tails = np.full(len(users), np.inf)
        np.minimum.at(least_tails, user, tails[uses])
        # No order ends jobs sooner in sum than the shortest first.
        ends = heads[uses].min() + np.cumsum(np.sort(np.bincount(user, times[uses]))) / units
        return float(ends.sum() + least_tails.sum() + length.sum() - length[users].sum()) / jobs

    for machine in set(work.machine) - {WAREHOUSE}:
        bounds.append(shared(work.machine == machine, head, work.time, tail, 1))
    carried = origin != work.machine
    if work.vehicles != UNLIMITED and carried.any():
        bounds.append(shared(carried, head - trip, trip, tail + work.time, work.vehicles))
        if work.wants_makespan:
            loaded = max(trip.sum(), least_driving + work.handling * carried.sum())
            bounds.append((loaded + _fetching(work)) / work.vehicles + (tail + work.time)[carried].min())
    return float(max(bounds) + work.lateness_cost * np.maximum(0.0, length - work.due).sum())


def _least_drives(work: Work) -> np.ndarray:
    """[machine, machine], over the different stations that two machines may have."""
    apart = np.where(np.eye(len(work.drive), dtype=bool), np.inf, work.drive)
    from_machine = np.array([apart[allowed].min(axis=0) for allowed in work.allowed])
    return np.array([from_machine[:, allowed].min(axis=1) for allowed in work.allowed]).T


def _last_end(head: np.ndarray, time: np.ndarray, tail: np.ndarray, units: int) -> float:
    """The tasks that cannot start before some time must all be done after it; likewise for tails."""
    ends = []
    for before, after in ((head, tail), (tail, head)):
        order = np.argsort(-before)
        ends.append(before[order] + np.cumsum(time[order]) / units + np.minimum.accumulate(after[order]))
    return float(np.max(ends))


def _fetching(work: Work) -> float:
    """Minutes of empty trips to the warehouse, when more trips leave it than arrive."""
    counts = trip_counts(work)
    fetches = max(0.0, counts[WAREHOUSE].sum() - counts[:, WAREHOUSE].sum() - work.vehicles)
    return float(fetches * work.drive[1:, WAREHOUSE].min())
