"""Where the centre lines of the rows lie, and what cuts them into lanes."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model import Machine, Project

ROUNDING = 1e-7
_OFFSET_STEP, _MOST_OFFSETS = 0.25, 60
# Rows this much longer than their machines leave the search enough freedom.
_AMPLE = 1.3

Span = tuple[float, float]


class Cut(NamedTuple):
    """A stretch of a row that is taken: by an end wall, a fixed machine, or something else."""

    start: float
    end: float
    is_wall: bool = False
    machine: Machine | None = None


def spans(shape: BaseGeometry, y: float, half: float) -> list[Span]:
    """The stretches of x over which `shape` reaches into the band about `y`."""
    if shape.is_empty:
        return []
    x0, y0, x1, y1 = shape.bounds
    half = max(half - ROUNDING, ROUNDING)
    if y0 >= y + half or y1 <= y - half:
        return []
    parts = shapely.get_parts(shape.intersection(shapely.box(x0 - 1, y - half, x1 + 1, y + half)))
    return [(part.bounds[0], part.bounds[2]) for part in parts if not part.is_empty]


def between(taken: list[Span]) -> list[Span]:
    """The free stretches between the first and the last of those taken."""
    free, reached = [], None
    for start, end in sorted(taken):
        if reached is not None and start > reached + ROUNDING:
            free.append((reached, start))
        reached = end if reached is None else max(reached, end)
    return free


class Hall:
    """What rows and aisles must keep off."""

    def __init__(self, project: Project) -> None:
        plant, half = project.plant, project.aisles.width / 2
        self.bounds = plant.floor.bounds
        self.frame = plant.floor.envelope.buffer(max(1.0, half), join_style="mitre")
        shell = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(plant.floor)])
        self.outside, self.columns = self.frame.difference(shell), shell.difference(plant.floor)
        standing = [machine for machine in project.machines if machine.placed and not machine._joins_rows]
        self.fixed = [machine for machine in standing if not machine.is_dock]
        ways = [shapely.LineString([aisle.start, aisle.end]) for aisle in plant.aisles]
        ways += [machine.footprint for machine in standing if machine.is_dock]
        self.kept_free = shapely.union_all(
            [plant.keep_out, *(w.buffer(half, cap_style="square") for w in ways)]
        )
        self.obstacles = shapely.union_all([self.columns, *(machine.footprint for machine in self.fixed)])
        self.solid = self.outside.union(self.obstacles)

    def cuts(self, y: float, depth: float, clearance: float) -> list[Cut]:
        half = depth / 2 + clearance
        cuts = [Cut(*span, is_wall=True) for span in spans(self.outside, y, half)]
        cuts += [Cut(*span) for span in spans(self.columns, y, half) + spans(self.kept_free, y, depth / 2)]
        for machine in self.fixed:
            reach = depth / 2 + max(clearance, machine.clearance)
            cuts += [Cut(*span, machine=machine) for span in spans(machine.footprint, y, reach)]
        return cuts


def row_pitch(project: Project, depth: float, clearance: float) -> float:
    """With neither pitch nor aisle given, the aisles give way if `count` rows would not fit."""
    settings = project.rows
    if settings.pitch or settings.aisle is not None:
        return settings.pitch or depth + max(settings.aisle or 0, clearance)
    pitch = depth + project.aisles.width + 2 * clearance
    if settings.count and settings.count > 1:
        _, y0, _, y1 = project.plant.floor.bounds
        pitch = min(pitch, (y1 - y0 - depth - 2 * clearance) / (settings.count - 1))
    return max(pitch, depth + clearance)


def centre_lines(
    project: Project, hall: Hall, lengths: np.ndarray, depth: float, clearance: float, pull: float | None
) -> np.ndarray:
    """The rows start at the wall, unless a shift serves zones, gains room or takes the aisles off columns.

    `pull` is the y that the flows to fixed places draw the rows to.
    """
    pitch, count = row_pitch(project, depth, clearance), project.rows.count
    first, last = hall.bounds[1] + depth / 2 + clearance, hall.bounds[3] - depth / 2 - clearance
    if last < first - ROUNDING:
        return np.empty(0)
    named = {machine.zone for machine in project.machines if machine.zone and machine._joins_rows}
    zones = [hall.frame.difference(project.plant.zones[name]) for name in named]
    needed, width = _AMPLE * (lengths + clearance).sum(), project.aisles.width

    def lines(offset: float) -> np.ndarray:
        return (first + offset + pitch * np.arange(int((last - first - offset + ROUNDING) / pitch) + 1))[
            :count
        ]

    def merit(offset: float) -> tuple[float, ...]:
        ys = lines(offset)
        lanes = [lane for y in ys for lane in between([cut[:2] for cut in hall.cuts(y, depth, clearance)])]
        room = sum(end - start for start, end in lanes if end - start >= lengths.min() - ROUNDING)
        served = sum(any(between(spans(beyond, y, depth / 2)) for y in ys) for beyond in zones)
        aisles = ys[:-1] + pitch / 2 if pitch - depth >= width - ROUNDING else ()
        breaks = sum(len(spans(hall.obstacles, y, width / 2)) for y in aisles)
        away = 0.0 if pull is None else abs(ys.mean() - pull)
        return served, round(min(room, needed), 6), -breaks, round(room, 6), -round(away, 6)

    slack = max(last - first - pitch * (count - 1), 0.0) if count else 0.0
    reach = min(max(slack, pitch), max(last - first, 0.0))
    return lines(max(np.linspace(0, reach, min(int(reach / _OFFSET_STEP), _MOST_OFFSETS) + 1), key=merit))
