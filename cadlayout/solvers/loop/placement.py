"""Machines to stations for the least travel: a population of placements, each child annealed briefly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlayout.search.budget import Budget, Worker, run_workers
from cadlayout.solvers.loop.placement_annealing import State, state_of, swap_costs, sweep, tables_of
from cadlayout.solvers.loop.placement_bound import lower_bound
from cadlayout.solvers.loop.placement_breeding import crossed, granted, mutated
from cadlayout.solvers.loop.problem import Answer, Found, Stations

_POPULATION = 12
_SWEEPS_PER_CHILD = 100
_QUENCH_SWEEPS = 4
_MUTATION_SHARE = 0.3
_FIRST_SPACING = 0.4  # the share of machines in which members differ; it falls to nothing by the end
_HOT_QUANTILE = 0.03  # of the swaps that would worsen a local optimum
_COOLING = 8
_ROUNDING = 1e-6
_DEFAULT_SWEEPS_PER_STATION = 1500
_DEFAULT_SWAPS_OFFERED = 6e8


class _Member(NamedTuple):
    cost: float
    station: np.ndarray


def search(stations: Stations, budget: Budget, alternatives: int) -> Found:
    """An iteration offers every swap once."""
    machines, size = stations.allowed.shape
    sweeps = min(_DEFAULT_SWEEPS_PER_STATION * size, round(_DEFAULT_SWAPS_OFFERED / size**2))
    bound = lower_bound(stations)
    found = run_workers(
        lambda worker: _Population(stations, worker, alternatives).evolve(),
        budget.or_iterations(max(sweeps, _SWEEPS_PER_CHILD)),
        "Placing machines",
    )
    best = _best_different([member for members in found for member in members], machines, alternatives)
    answers = [Answer(member.station[:machines], None) for member in best]
    return Found(answers, min(bound, best[0].cost))


def _best_different(members: list[_Member], machines: int, count: int) -> list[_Member]:
    different = {member.station[:machines].tobytes(): member for member in members}
    return sorted(different.values(), key=lambda member: member.cost)[: max(count, 1)]


class _Population:
    def __init__(self, stations: Stations, worker: Worker, alternatives: int) -> None:
        self._stations, self._worker, self._alternatives = stations, worker, alternatives
        self._rng = np.random.default_rng(worker.rng)
        self._tables = tables_of(stations, self._rng)
        self._members: list[_Member] = []
        self._best: list[_Member] = []
        self._done = 0.0
        self._state = self._start([])

    def evolve(self) -> list[_Member]:
        schedules = self._schedules()
        temperatures = np.zeros(0, np.float32)
        for count, done in self._worker.batches(_QUENCH_SWEEPS):
            self._done = done
            while count:
                if not len(temperatures):
                    temperatures = next(schedules)
                now, temperatures = temperatures[:count], temperatures[count:]
                sweep(self._tables, self._state, now, self._worker.rng)
                count -= len(now)
        self._record(self._state.station)
        self._record_neighbours(self._best[0].station)
        return self._best

    def _record_neighbours(self, best: np.ndarray) -> None:
        """Small loops have too few local optima to fill the alternatives."""
        breach = self._tables.breach[:, best]
        breach = breach - breach.diagonal()[:, None]
        pairs = np.argwhere(np.triu(breach + breach.T <= 0, 1)[: self._tables.machines])
        costs = swap_costs(self._tables, state_of(self._tables, best))[pairs[:, 0], pairs[:, 1]]
        for pair in pairs[np.argsort(costs, kind="stable")[: self._alternatives]]:
            station = best.copy()
            station[pair] = best[pair[::-1]]
            self._record(station)

    def _schedules(self) -> Iterator[np.ndarray]:
        """Set up one child after another, yield its temperatures, and judge it once it has had them."""
        quench = np.zeros(_QUENCH_SWEEPS, np.float32)
        yield np.tile(quench, 2)
        hot = self._hot_temperature()
        cooling = np.geomspace(1, 1 / _COOLING, _SWEEPS_PER_CHILD)
        while True:
            self._admit(self._record(self._state.station))
            wishes = self._wishes()
            self._state = self._start(wishes)
            warmth = self._rng.random() if wishes else 1.0
            if wishes:
                yield quench[:2]
            yield np.concatenate([hot * cooling**warmth / _COOLING ** (1 - warmth), quench], dtype=np.float32)

    def _hot_temperature(self) -> float:
        costs = swap_costs(self._tables, self._state)
        worsening = costs[costs > _ROUNDING * costs.max()]
        return float(np.quantile(worsening, _HOT_QUANTILE)) if len(worsening) else 0.0

    def _wishes(self) -> list[np.ndarray]:
        members, rng = self._members, self._rng
        if len(members) < _POPULATION:
            return []
        mother, father = (members[index].station for index in rng.permutation(len(members))[:2])
        if rng.random() < _MUTATION_SHARE:
            return mutated(mother, rng)
        return crossed(self._tables, mother, father, rng)

    def _start(self, wishes: list[np.ndarray]) -> State:
        return state_of(self._tables, granted(self._tables, wishes, self._rng))

    def _record(self, station: np.ndarray) -> _Member:
        machines, station = self._tables.machines, station.astype(np.int64)
        used = station[:machines]
        child = _Member(float((self._stations.flow * self._stations.distance[used][:, used]).sum()), station)
        self._best = _best_different([*self._best, child], machines, self._alternatives)
        return child

    def _admit(self, child: _Member) -> None:
        """A child competes with the members that it resembles, or else with the worst."""
        machines, members = self._tables.machines, self._members
        if len(members) < _POPULATION:
            members.append(child)
            return
        places = np.array([member.station[:machines] for member in members])
        differing = (places != child.station[:machines]).mean(axis=1)
        costs = np.array([member.cost for member in members])
        alike = np.flatnonzero(differing <= _FIRST_SPACING * (1 - self._done))
        if len(alike):
            if child.cost <= costs[alike].min():
                members[alike[costs[alike].argmax()]] = child
        elif child.cost < costs.max():
            members[costs.argmax()] = child
