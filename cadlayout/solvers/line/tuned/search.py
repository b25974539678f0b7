"""Beam after beam, each wider than the last, for as long as the budget lasts."""

import math
from collections.abc import Collection, Generator, Iterator

import numpy as np

from cadlayout.model import Layout, Solution, Violation
from cadlayout.search.budget import Budget, Worker, run_workers
from cadlayout.solvers.line.bounds import lower_bound
from cadlayout.solvers.line.failures import machine_without_place, no_access, no_lead, no_room
from cadlayout.solvers.line.problem import Raster
from cadlayout.solvers.line.tuned.beam import Beam, Trial
from cadlayout.solvers.line.tuned.boxes import Boxes
from cadlayout.solvers.line.tuned.leads import LeadRouter
from cadlayout.solvers.line.tuned.lines import Line, centres, distinct, layout_of
from cadlayout.solvers.line.tuned.site import Site, site_of
from cadlayout.solvers.line.tuned.trials import Trials

# An iteration extends one beginning of a line by one machine. A narrow beam is charged as if this wide.
_NARROWEST = 12
# A beam takes about this share of the iterations spent before it.
_BEAM_SHARE = 0.05
_BATCH = 100
_FAR_FROM_START, _FAR_FROM_END, _MOST_SETBACKS = 8, 2, 4
# Effort is iterations times the cells that one of them looks at, so that all lines take about as long.
_DEFAULT_EFFORT, _FIRST_LINE_EFFORT, _FEWEST_CELLS_CHARGED = 10_000_000, 1_000_000, 65
_FIRST_LINE_ITERATIONS = 4000
_SAME_COST = 1e-9


def solve(raster: Raster, budget: Budget, alternatives: int, served: Collection[tuple[str, str]]) -> Solution:
    site = site_of(raster, served)
    boxes, bound = Boxes(site), lower_bound(raster)
    sizes = [len(site.poses[link.first_pose].body) + link.least**2 for link in site.links]
    cells = max(_FEWEST_CELLS_CHARGED, sum(sizes) / len(sizes))

    first_line = min(_FIRST_LINE_ITERATIONS, _FIRST_LINE_EFFORT / cells)

    def run(worker: Worker) -> _Search:
        search = _Search(site, boxes, worker, alternatives)
        # However small the budget, try for one line.
        while not search.lines and search.spent < first_line:
            search.step()
        allowed = 0
        for iterations, _done in worker.batches(_BATCH):
            allowed += iterations
            while search.spent < allowed and search.limit > bound and not worker.budget.spent:
                search.step()
            worker.budget.watch.record(search.lines[0].cost if search.lines else math.inf)
            if search.limit <= bound:
                break
        return search

    searches = run_workers(
        run, budget.or_iterations(math.ceil(_DEFAULT_EFFORT / cells)), "Laying out the line"
    )
    if lines := distinct([line for search in searches for line in search.lines], alternatives):
        return Solution(tuple(layout_of(site, line) for line in lines), lower_bound=min(bound, lines[0].cost))
    furthest = max((search.furthest for search in searches), key=_length)
    layout = layout_of(site, furthest) if furthest else Layout(tuple(raster.project.machines))
    return Solution((layout,), (_dead_end(site, furthest),))


class _Search:
    """One worker's best lines, or the longest beginning of one."""

    def __init__(self, site: Site, boxes: Boxes, worker: Worker, wanted: int) -> None:
        self.lines: list[Line] = []
        self.furthest: Line | None = None
        self.spent = 0
        self.limit = math.inf
        self._site, self._wanted, self._rng = site, wanted, worker.rng
        self._trials = Trials(site, boxes, np.random.default_rng(worker.rng.copy()))
        self._steps = self._beams()

    def step(self) -> None:
        extended = next(self._steps)
        self.spent += max(_NARROWEST, extended) if extended else 1

    def _beams(self) -> Iterator[int]:
        router, style = LeadRouter(self._site), None
        while True:
            trial = self._trials.after(self.lines[0], style, self.limit) if style else self._trials.first()
            beam = yield from self._persisted(trial)
            if found := beam.finished(router, self.limit, self._wanted):
                self.lines = distinct(self.lines + found, self._wanted)
                if len(self.lines) == self._wanted:
                    self.limit = self.lines[-1].cost - _SAME_COST
                if any(line is self.lines[0] for line in found):
                    style = trial.style

    def _persisted(self, trial: Trial) -> Generator[int, None, Beam]:
        """A beam that gets stuck far from both ends of the line steps back and tries again."""
        count, deepest, setbacks = len(self._site.links), None, 0
        width = max(_NARROWEST, int(_BEAM_SHARE * self.spent / count))
        while True:
            beam = Beam(self._site, trial, width, self._rng)
            yield from beam.grow()
            setbacks += 1
            if beam.laid > _length(deepest):
                deepest, setbacks = beam.beginning(), 0
                self.furthest = max(self.furthest, deepest, key=_length)
            is_midway = _FAR_FROM_START <= _length(deepest) < count - _FAR_FROM_END
            if deepest is None or not is_midway or setbacks == _MOST_SETBACKS:
                return beam
            trial = self._trials.retreat(trial, deepest)


def _length(line: Line | None) -> int:
    return len(line.poses) if line else 0


def _dead_end(site: Site, furthest: Line | None) -> Violation:
    raster = site.raster
    if misfit := machine_without_place(raster):
        return misfit
    if furthest is None:
        failure = no_room(raster, 0, None)
    else:
        count = len(furthest.poses)
        (at,) = centres(site, furthest.anchors[-1:] + site.poses[furthest.poses[-1]].exit)
        failure = (
            no_room(raster, count, at)
            if count < len(site.links)
            else no_lead(raster, not raster.line.end, at)
        )
    return no_access(failure) if len(site.visits) else failure
