"""Obstacle-avoiding rectilinear Steiner trees as projects: pins are docks, and obstacles are machines."""

import csv
from itertools import pairwise
from pathlib import Path

from shapely import Point, box

from cadlayout import AisleSettings, Flow, Machine, Plant, Project

SHORTEST_NETWORK = AisleSettings(width=0, reach=0, area_cost=0, travel_cost=0, turn_cost=0)


def read(path: Path) -> Project:
    """The project whose shortest aisle network is the instance's Steiner tree."""
    pins, obstacles = _shapes(Path(path))
    docks = [Machine(f"Pin {number}", Point(pin)) for number, pin in enumerate(pins, 1)]
    blocks = [Machine(f"Obstacle {number}", box(*corners)) for number, corners in enumerate(obstacles, 1)]
    places = [value for shape in (*pins, *obstacles) for value in shape]
    xs, ys = places[::2], places[1::2]
    floor = box(min(xs) - 1, min(ys) - 1, max(xs) + 1, max(ys) + 1)
    flows = [Flow(source.name, target.name) for source, target in pairwise(docks)]
    return Project(Plant(floor), docks + blocks, flows, aisles=SHORTEST_NETWORK)


def instances(folder: Path) -> list[tuple[str, Path, int, float]]:
    """The name, path, number of pins and best known length of each instance in `folder`."""
    with (Path(folder) / "best_known.csv").open(newline="") as table:
        rows = [(Path(folder) / row["file"], float(row["value"])) for row in csv.DictReader(table)]
    return [(path.stem, path, len(_shapes(path)[0]), value) for path, value in rows]


def _shapes(path: Path) -> tuple[list[list[float]], list[list[float]]]:
    """Pins as [x, y], and obstacles as two corners."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    if path.suffix == ".stp":
        rows = [row[2:] if row[0] == "DD" else row[1:] for row in rows if row[0] in ("DD", "RR")]
    elif len(rows[0]) > 1:
        # Files that do not open with a count close with a line of counts.
        rows.pop()
    shapes = [[float(word) for word in row] for row in rows]
    return [shape for shape in shapes if len(shape) == 2], [shape for shape in shapes if len(shape) == 4]
