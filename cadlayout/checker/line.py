"""The rules and the cost of a transfer line, from the original geometry."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from cadlayout.checker.line_cells import cells_taken, enters, port_facing, squares
from cadlayout.checker.tolerance import TOLERANCE
from cadlayout.model import XY, Conveyor, Layout, LineSettings, Machine, Project, Verdict, Violation


def check_line(project: Project, layout: Layout) -> Verdict:
    """Check the conveyors of a layout in the building's frame, and cost its line."""
    line = project.line
    if line is None:
        return Verdict()
    machines = {machine.name: machine for machine in layout.machines}
    conveyors = [conveyor for conveyor in layout.conveyors if conveyor.cells]
    violations = [
        *_wrong_conveyors(line, conveyors, machines),
        *_wrong_cells(project, line, layout, conveyors),
    ]
    bends = 0
    for conveyor in conveyors:
        faults, turns = _travel(conveyor, machines, line.cell)
        violations += faults
        violations += _missed_points(project, line, layout, conveyor)
        bends += turns

    footprints = [machines[name].footprint for name in line.machines if name in machines]
    buffer_cells = [cell for conveyor in conveyors if not _is_lead(conveyor) for cell in conveyor.cells]
    lead_cells = sum(len(conveyor.cells) for conveyor in conveyors if _is_lead(conveyor))
    on_grid = conveyors[0].cells[0] if conveyors else None
    taken = [cells_taken(footprint, line.cell, on_grid) for footprint in footprints]
    used = np.concatenate([*taken, np.reshape(buffer_cells, (-1, 2))])
    envelope_cells = round(np.prod(np.ptp(used, axis=0) / line.cell + 1)) if len(used) else 0
    terms = {
        "envelope": envelope_cells * line.cell**2,
        "bends": line.bend_cost * bends,
        "leads": line.lead_cost * lead_cells * line.cell,
    }
    metrics = {
        "utilisation": len(used) / max(1, envelope_cells),
        "envelope_cells": envelope_cells,
        "bend_count": bends,
        "conveyor_length": (len(buffer_cells) + lead_cells) * line.cell,
    }
    return Verdict(tuple(violations), terms, metrics)


def _is_lead(conveyor: Conveyor) -> bool:
    return conveyor.source is None or conveyor.target is None


def _violation(kind: str, conveyor: Conveyor, fault: str, at: XY) -> Violation:
    source = "the start" if conveyor.source is None else f'"{conveyor.source}"'
    target = "the end" if conveyor.target is None else f'"{conveyor.target}"'
    names = tuple(name for name in (conveyor.source, conveyor.target) if name is not None)
    return Violation(kind, f"The conveyor from {source} to {target} {fault}.", at, names)


def _wrong_conveyors(
    line: LineSettings, conveyors: list[Conveyor], machines: dict[str, Machine]
) -> Iterator[Violation]:
    names = line.machines
    wanted: dict[tuple[str | None, str | None], int | None] = {
        (names[i], names[i + 1]): size for i, size in enumerate(line.buffers)
    }
    if line.start:
        wanted[None, names[0]] = None
    if line.end:
        wanted[names[-1], None] = None
    for conveyor in conveyors:
        ends, count = (conveyor.source, conveyor.target), len(conveyor.cells)
        if ends not in wanted:
            yield _violation("conveyor-extra", conveyor, "is not part of the line", conveyor.cells[0])
        elif (size := wanted.pop(ends)) not in (None, count):
            yield _violation("buffer-size", conveyor, f"has {count} cells, not {size}", conveyor.cells[0])
    for (source, target), size in wanted.items():
        at = next((machines[name].centre for name in (target, source) if name in machines), (0.0, 0.0))
        kind = "lead-missing" if size is None else "buffer-missing"
        yield _violation(kind, Conveyor(source, target, ()), "is missing", at)


def _wrong_cells(
    project: Project, line: LineSettings, layout: Layout, conveyors: list[Conveyor]
) -> Iterator[Violation]:
    """For each conveyor and rule, the first cell that breaks it."""
    solid = _solid(layout)
    tree = shapely.STRtree([machine.footprint for machine in solid])
    shapely.prepare(project.plant.floor)
    seen: set[tuple[int, ...]] = set()
    for conveyor in conveyors:
        cells = conveyor.cells
        counted = np.subtract(cells, conveyors[0].cells[0]) / line.cell
        off_grid = np.abs(counted - counted.round()).max(axis=1) * line.cell > TOLERANCE
        strides = np.sort(np.abs(np.diff(cells, axis=0)), axis=1)
        apart = np.abs(strides - (0, line.cell)).max(axis=1) > TOLERANCE
        repeated = []
        for place in map(tuple, counted.round().astype(int).tolist()):
            repeated.append(place in seen)
            seen.add(place)
        shapes = squares(np.array(cells), line.cell)
        rules = (
            ("conveyor-off-grid", off_grid, "is not on the same grid as the rest of the line"),
            ("conveyor-gap", apart, "has cells that do not join side to side"),
            ("conveyor-overlap", repeated, "uses a cell that is already used"),
            ("conveyor-off-floor", ~shapely.covers(project.plant.floor, shapes), "leaves the floor"),
        )
        for kind, broken, fault in rules:
            if np.any(broken):
                yield _violation(kind, conveyor, fault, cells[np.argmax(broken)])
        hits = tree.query(shapes, "intersects").T.tolist()
        for machine, cell in {machine: cell for cell, machine in reversed(hits)}.items():
            yield _violation(
                "conveyor-on-machine", conveyor, f'runs over "{solid[machine].name}"', cells[cell]
            )


def _solid(layout: Layout) -> list[Machine]:
    return [machine for machine in layout.machines if machine.placed and not machine.is_dock]


def _travel(conveyor: Conveyor, machines: dict[str, Machine], cell: float) -> tuple[list[Violation], int]:
    """The ports that a conveyor misses, and how often a part turns between the outlet and the inlet."""
    headings = list(np.diff(conveyor.cells, axis=0) / cell)
    faults = []
    if source := machines.get(conveyor.source or ""):
        facing = port_facing(source, source.outlet, conveyor.cells[0], cell)
        if facing is None:
            fault = "does not begin in front of the outlet"
            faults.append(_violation("conveyor-off-outlet", conveyor, fault, conveyor.cells[0]))
        else:
            headings.insert(0, facing)
    if target := machines.get(conveyor.target or ""):
        facing = port_facing(target, target.inlet, conveyor.cells[-1], cell)
        if facing is None:
            fault = "does not end in front of the inlet"
            faults.append(_violation("conveyor-off-inlet", conveyor, fault, conveyor.cells[-1]))
        else:
            headings.append(-facing)
    changes = np.diff(np.reshape(headings, (-1, 2)).round(), axis=0)
    return faults, int(changes.any(axis=1).sum())


def _missed_points(
    project: Project, line: LineSettings, layout: Layout, lead: Conveyor
) -> Iterator[Violation]:
    """A lead covers its point. Where no conveyor can lie on that cell, it gets to a cell next to it."""
    ends = ("start", line.start, lead.source, lead.cells[0]), ("end", line.end, lead.target, lead.cells[-1])
    for role, point, machine, tip in ends:
        if point is None or machine is not None:
            continue
        distance = np.abs(np.subtract(point, tip)).max()
        if distance <= line.cell / 2 + TOLERANCE:
            continue
        # A point on a grid line has more than one cell.
        nudges = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * TOLERANCE
        own_cells = tip + np.round((point + nudges - tip) / line.cell) * line.cell
        others = [cell for conveyor in layout.conveyors if conveyor is not lead for cell in conveyor.cells]
        usable = any(
            project.plant.floor.covers(squares(own, line.cell))
            and not any(enters(machine.footprint, own, line.cell) for machine in _solid(layout))
            and not any(math.dist(own, cell) < TOLERANCE for cell in others)
            for own in own_cells
        )
        if usable or distance > 1.5 * line.cell + TOLERANCE:
            yield _violation(f"lead-off-{role}", lead, f"does not reach the {role} point", point)
