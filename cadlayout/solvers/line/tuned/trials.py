"""What to try next: a fresh box, one like the best so far, or the best line with its end laid anew."""

import math

import numpy as np

from cadlayout.solvers.line.bounds import least_lead_cost
from cadlayout.solvers.line.poses import STEPS
from cadlayout.solvers.line.tuned.beam import Trial
from cadlayout.solvers.line.tuned.boxes import Boxes
from cadlayout.solvers.line.tuned.lines import Line
from cadlayout.solvers.line.tuned.site import Site
from cadlayout.solvers.line.tuned.window import Box, Style

# Until a line is found, boxes have this many times its cells, and more after each failure.
_FIRST_ROOM, _MORE_ROOM = 1.7, 1.25
_REBUILD_SHARE, _SHIFT_SHARE, _IMITATION_SHARE, _ROOMIER_SHARE, _SLOPE_SHARE = 0.25, 0.3, 0.5, 0.4, 0.5
# Lines of this many machines always get a slope, without which they wall themselves in.
_LONG_LINE = 25
# Ranges, from which values are drawn evenly on a logarithmic scale.
_SHRINKAGE, _SHIFT, _VARIATION = (0.002, 0.04), (1.0, 12.0), (0.7, 1.4)
_WEIGHTS = {
    "room": (0.05, 0.6),
    "growth": (0.005, 0.08),
    "thrift": (0.5, 3.0),
    "pull": (0.15, 0.7),
    "noise": (0.1, 1.5),
    "narrowness": (0.15, 1.5),
    "breadth": (0.1, 1.0),
    "wander": (3.0, 10.0),
    "variants": (1.0, 8.0),
    "crowding": (0.2, 3.0),
}
# The slope is per mean machine, so that it means the same for any size of cell.
_SLOPE, _LONG_SLOPE, _LONG_CROWDING = (0.2, 2.5), (0.8, 3.0), (0.1, 0.6)
# After a failure, the first line is also looked for with less regard for packing.
_LOOSE_EDGE, _LOOSE_NOISE = (0.05, 1.0), (0.5, 12.0)
_SIDE_VARIATION, _RETREAT = (0.85, 1.15), (2.0, 10.0)
# A long line's box is this much too long, as its slope keeps the line short and a failure teaches nothing.
_OPEN_END = 1.06
# Alternatives are looked for up to this many times the best cost.
_DEAREST = 1.5


class Trials:
    def __init__(self, site: Site, boxes: Boxes, random: np.random.Generator) -> None:
        self._site, self._boxes, self._random = site, boxes, random
        firsts = [site.poses[link.first_pose] for link in site.links]
        self._mean_body = float(np.mean([len(pose.body) for pose in firsts]))
        cells = sum(len(pose.body) + len(pose.halo) / 2 for pose in firsts)
        self._cells = cells + sum(link.least for link in site.links)
        self._least_leads = least_lead_cost(site.raster)
        self._long = len(site.links) >= _LONG_LINE
        self._room = _FIRST_ROOM
        self._nudged: Line | None = None
        self._nudges: list[np.ndarray] = []

    def first(self) -> Trial:
        """A trial for as long as no line is known."""
        area = self._cells * self._room
        sides = self._boxes.random_sides(area, self._random)
        style = self._style(sides)
        if self._room > _FIRST_ROOM and self._random.random() < _IMITATION_SHARE:
            style = style._replace(edge=self._draw(_LOOSE_EDGE), noise=self._draw(_LOOSE_NOISE))
        self._room = self._room * _MORE_ROOM if area < self._boxes.whole_area else _FIRST_ROOM * _MORE_ROOM
        return Trial(self._boxes.placed(sides, None, self._random), style)

    def after(self, best: Line, style: Style, limit: float) -> Trial:
        """A trial that might cost less than `limit`, given the best line and the style that made it."""
        random, boxes = self._random, self._boxes
        if trial := self._nudge(best, style):
            return trial
        if random.random() < _REBUILD_SHARE and (trial := self._rebuilt(best, self._varied(style))):
            return trial
        area = best.envelope.columns * best.envelope.rows
        target = area * (1 - self._draw(_SHRINKAGE))
        if random.random() < _ROOMIER_SHARE:
            # Fewer bends or shorter leads may pay for more floor.
            ceiling = (
                min(limit, _DEAREST * best.cost) - self._least_leads
            ) / self._site.raster.problem.cell_area
            target = min(ceiling, area + max(0.0, ceiling - area) * random.random() ** 2)
        target *= _OPEN_END if self._long else 1
        if random.random() < _IMITATION_SHARE:
            axis = int(random.integers(2))
            sides = boxes.sides(target, round(best.envelope[2 + axis] * self._draw(_SIDE_VARIATION)), axis)
            return Trial(boxes.placed(sides, best.envelope, random), self._varied(style))
        sides = boxes.random_sides(target, random)
        return Trial(boxes.placed(sides, None, random), self._style(sides))

    def retreat(self, trial: Trial, beginning: Line) -> Trial:
        """The same trial, taken up again some machines before the end of `beginning`."""
        kept = max(0, len(beginning.poses) - int(self._draw(_RETREAT)))
        return Trial(trial.box, self._varied(trial.style), beginning, kept)

    def _nudge(self, line: Line, style: Style) -> Trial | None:
        """Each new best line is moved a little in each direction, which may shorten its leads."""
        settings, links = self._site.raster.line, self._site.links
        if line is not self._nudged and (settings.start or settings.end):
            self._nudged = line
            self._nudges = [] if any(link.fixed for link in links) else list(np.array(STEPS))
        while self._nudges:
            moved = line.shifted(self._nudges.pop())
            if self._boxes.holds(moved.envelope):
                return Trial(moved.envelope, style, moved, len(links))
        return None

    def _rebuilt(self, line: Line, style: Style) -> Trial | None:
        """Keep a beginning of the line, perhaps shifted, in a box with one side moved."""
        random, site = self._random, self._site
        kept, change = int(random.integers(1, len(site.links) + 1)), int(random.integers(-1, 2))
        if random.random() < _SHIFT_SHARE and not any(link.fixed for link in site.links):
            line = line.shifted(random.integers(-1, 2, 2) * int(self._draw(_SHIFT)))
            kept, change = max(kept, len(site.links) - int(random.integers(3))), 0
        else:
            kept = min(kept, len(site.links) - 1)
        bounds, axis = list(line.envelope), int(random.integers(2))
        bounds[2 + axis] += change
        bounds[axis] -= change * int(random.integers(2))
        box = Box(*bounds)
        if not self._boxes.holds(box):
            return None
        for number in range(kept):
            body = site.poses[line.poses[number]].body + line.anchors[number]
            cells = np.vstack([body, *line.buffers[max(0, number - 1) : number + 1]]) - box[:2]
            if (cells < 0).any() or (cells >= box[2:]).any():
                return Trial(box, style, line, max(0, number - int(random.integers(3))))
        return Trial(box, style, line, kept)

    def _style(self, sides: np.ndarray) -> Style:
        random, slope = self._random, [0.0, 0.0]
        weights = {name: self._draw(bounds) for name, bounds in _WEIGHTS.items()}
        if self._long or random.random() < _SLOPE_SHARE:
            steepness = self._draw(_LONG_SLOPE if self._long else _SLOPE) / self._mean_body
            slope[sides.argmax()] = steepness if random.integers(2) else -steepness
        if self._long:
            weights["variants"] = 1.0
            weights["crowding"] = self._draw(_LONG_CROWDING) * self._mean_body
        return Style(edge=1.0, east=slope[0], north=slope[1], **weights)

    def _varied(self, style: Style) -> Style:
        return Style(*(weight * self._draw(_VARIATION) for weight in style))

    def _draw(self, bounds: tuple[float, float]) -> float:
        return math.exp(self._random.uniform(math.log(bounds[0]), math.log(bounds[1])))
