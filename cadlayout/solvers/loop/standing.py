"""Machines beside their stations: facing the loop, and clear of the track, the hall and each other."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import shapely

from cadlayout.model import XY, Machine, Move, Project, Track, Violation

# In metres. The checker lets a machine stand this far from its station, beyond the track and its clearance.
_REACH = 4.0
_SLIDES = (0.0, *(sense * step for step in (0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0) for sense in (1, -1)))
_STEPS_BACK = (0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0)
# What standing inside the loop, or end on to it, is worth in metres of sliding.
_INSIDE_PENALTY, _END_ON_PENALTY = 0.6, 2.0
_KERB = 0.1
_ROUNDING = 1e-6
_LOOK_AHEAD = 0.25
# In degrees.
_SHARP_CORNER, _NEARLY_SQUARE = 20.0, 5.0
_MOST_ROUNDS = 8


def allowed(project: Project, track: Track, names: Sequence[str]) -> np.ndarray:
    """[machine, station]: where each would fit if it came first. Station 0 is the warehouse's alone.

    One that fits nowhere is allowed everywhere, so that `stand` can say what is wrong.
    """
    table = np.ones((len(names), len(track.stations)), bool)
    table[:, 0] = False
    if track.is_diagram:
        return table
    machines = {machine.name: machine for machine in project.machines}
    ground = _Ground(project, track, names)
    for row, name in zip(table, names, strict=True):
        machine = machines[name]
        if machine.is_dock and not machine.placed:
            continue
        if _stays(machine):
            gaps = shapely.distance(machine.footprint, shapely.points(track.stations[1:]))
            row[1:] = np.arange(len(gaps)) == gaps.argmin()
        elif any(fits := [ground.place(machine, at, ()) is not None for at in track.stations[1:]]):
            row[1:] = fits
    return table


def stand(
    project: Project, track: Track, stations: Sequence[str | None]
) -> tuple[tuple[Machine, ...], tuple[Violation, ...]]:
    """Every machine of the project, and those without room. `stations` are those after the warehouse."""
    if track.is_diagram:
        return tuple(project.machines), ()
    points = {name: at for name, at in zip(stations, track.stations[1:], strict=True) if name is not None}
    warehouse = project.loop and project.loop.warehouse
    points |= {m.name: track.stations[0] for m in project.machines if m.name == warehouse and not m.placed}
    ground = _Ground(project, track, list(points))
    order = [machine for machine in project.machines if machine.name in points and not _stays(machine)]
    order.sort(key=lambda machine: -machine.footprint.area)
    rounds = []
    for _ in range(_MOST_ROUNDS):
        standing: dict[str, Machine] = {}
        for machine in order:
            if placed := ground.place(machine, points[machine.name], list(standing.values())):
                standing[machine.name] = placed
        rounds.append(standing)
        if len(standing) == len(order):
            break
        order.sort(key=lambda machine: machine.name in standing)
    best = max(rounds, key=len)
    advice = "Move the station, or clear the floor there."
    failures = tuple(
        Violation("no-room", f'"{name}" finds no room beside its station. {advice}', points[name], (name,))
        for name in points
        if name not in best and any(machine.name == name for machine in order)
    )
    return tuple(best.get(machine.name, machine) for machine in project.machines), failures


def _stays(machine: Machine) -> bool:
    return machine.is_dock or (machine.fixed and machine.placed)


class _Ground:
    """The hall, the track, and the machines that do not move."""

    def __init__(self, project: Project, track: Track, names: Sequence[str]) -> None:
        self.plant, self.walls = project.plant, project.plant.floor.boundary
        self.ring, self.half_width = shapely.LinearRing(track.path), project.aisles.width / 2
        self.outside = -1 if self.ring.is_ccw else 1
        self.relations = [pair for pair in project.relations if pair.least]
        self.staying = [
            machine
            for machine in project.machines
            if machine.placed and not machine.is_dock and (machine.name not in names or _stays(machine))
        ]
        shapely.prepare([self.plant.floor, self.plant.keep_out, self.walls, self.ring])

    def place(self, machine: Machine, station: XY, others: Sequence[Machine]) -> Machine | None:
        neighbours = [*self.staying, *others]
        shapes = np.array([each.footprint for each in neighbours], object)
        gaps = np.array([max(machine.clearance, each.clearance, _ROUNDING) for each in neighbours])
        for pair in self.relations:
            related = [{pair.first, pair.second} == {machine.name, each.name} for each in neighbours]
            gaps = np.maximum(gaps, pair.least * np.array(related))
        for move in self._moves(machine, station):
            shape = move.shape(machine.footprint)
            if self._fits(machine, shape, station) and not shapely.dwithin(shape, shapes, gaps).any():
                moved = machine._moved(move)
                return moved if moved.placed else replace(moved, placed=True)
        return None

    def _fits(self, machine: Machine, shape: shapely.Geometry, station: XY) -> bool:
        way_in = shapely.shortest_line(shapely.Point(station), shape)
        return bool(
            self.plant.floor.covers(shape)
            and not self.walls.dwithin(shape, machine.clearance)
            and not self.ring.dwithin(shape, self.half_width)
            and not self.plant.keep_out.intersects(shape)
            and (machine.zone is None or self.plant.zones[machine.zone].covers(shape))
            and way_in.length <= self.half_width + machine.clearance + _REACH
            and self.plant.floor.covers(way_in)
        )

    def _moves(self, machine: Machine, station: XY) -> Iterator[Move]:
        """The best first. Each is made in a frame at the station, whose x axis is the way of travel."""
        poses = []
        for heading, side in product(self._headings(station), (self.outside, -self.outside)):
            for turn, penalty in _turns(machine, side):
                x0, y0, x1, y1 = Move(turn).shape(machine.footprint).bounds
                front = ((x0 + x1) / 2, y0 if side > 0 else y1)
                penalty += _INSIDE_PENALTY * (side != self.outside)
                poses.append((penalty, turn, front, side, Move(heading, station)))
        aside = self.half_width + max(machine.clearance, _KERB)
        trials = sorted(product(poses, _SLIDES, _STEPS_BACK), key=lambda t: t[0][0] + abs(t[1]) + t[2])
        for (_, turn, (x, y), side, frame), slide, back in trials:
            yield Move(turn, (slide - x, side * (aside + back) - y)).then(frame)

    def _headings(self, station: XY) -> list[float]:
        """The way that the track runs; at a corner, the ways of both legs."""
        along = self.ring.project(shapely.Point(station)) + np.array([-1, 0, 1]) * _LOOK_AHEAD
        points = shapely.get_coordinates(shapely.line_interpolate_point(self.ring, along % self.ring.length))
        before, after, chord = (_angle(points[b] - points[a]) for a, b in ((0, 1), (1, 2), (0, 2)))
        headings = [before, after] if abs(math.remainder(after - before, 360)) > _SHARP_CORNER else [chord]
        skews = [math.remainder(heading - self.plant.angle, 90) for heading in headings]
        return [round(h - s * (abs(s) < _NEARLY_SQUARE), 9) for h, s in zip(headings, skews, strict=True)]


def _turns(machine: Machine, side: int) -> list[tuple[float, float]]:
    """Turns and their penalties, for a machine on the left (`side` 1) or right of a track along x."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(machine.footprint))
    long_side = max(np.diff(corners[:3], axis=0), key=lambda edge: round(math.hypot(*edge), 6))
    turns = [round(quarter - _angle(long_side), 9) % 360 for quarter in (0, 180, 90, 270)]
    ports = [port for port in (machine.inlet, machine.outlet) if port and not port.chosen]
    if not ports:
        return [(turns[0], 0.0), (turns[2], _END_ON_PENALTY)]

    def merit(turn: float) -> tuple[float, float]:
        """Ports towards the track; where they are at both ends, the inlet upstream."""
        towards = sum(-side * Move(turn).vector(port.facing)[1] for port in ports)
        upstream = -Move(turn).vector(machine.inlet.facing)[0] if machine.inlet else 0.0
        return round(towards, 3), round(upstream, 3)

    return [(max(turns, key=merit), 0.0)]


def _angle(vector: np.ndarray) -> float:
    return math.degrees(math.atan2(vector[1], vector[0]))
