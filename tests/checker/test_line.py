from dataclasses import replace

import pytest
from shapely import box

from cadlayout.checker.line import check_line
from cadlayout.model import Conveyor, Layout, LineSettings, Machine, Plant, Project

A = Machine("A", box(2, 0, 4, 2), (2, 0.5), (4, 0.5))
B = Machine("B", box(6, 1, 8, 3), (6, 1.5), (8, 1.5))
LINE = LineSettings(machines=("A", "B"), buffers=(3,), cell=1, start=(0, 0.5), end=(9.5, 1.5))
PROJECT = Project(Plant(box(0, 0, 10, 5)), (A, B), line=LINE)
START = Conveyor(None, "A", ((0.5, 0.5), (1.5, 0.5)))
BUFFER = Conveyor("A", "B", ((4.5, 0.5), (4.5, 1.5), (5.5, 1.5)))
END = Conveyor("B", None, ((8.5, 1.5), (9.5, 1.5)))


def kinds(*conveyors, machines=(A, B), project=PROJECT):
    return {violation.kind for violation in check_line(project, Layout(machines, conveyors)).violations}


def along(conveyor, *cells):
    return replace(conveyor, cells=cells)


def test_a_valid_line_and_its_cost():
    verdict = check_line(PROJECT, Layout((A, B), (START, BUFFER, END)))
    assert not verdict.violations
    # The envelope is 6 × 3. Parts turn north as they leave A, and east again. The leads are 4 m long.
    assert verdict.terms == pytest.approx({"envelope": 18, "bends": 0.2, "leads": 2})
    assert verdict.metrics == pytest.approx(
        {"utilisation": 11 / 18, "envelope_cells": 18, "bend_count": 2, "conveyor_length": 7}
    )


@pytest.mark.parametrize(
    ("kind", "conveyors"),
    [
        ("buffer-missing", (START, END)),
        ("lead-missing", (START, BUFFER)),
        ("conveyor-extra", (START, BUFFER, END, Conveyor("B", "A", ((0.5, 4.5),)))),
        ("conveyor-gap", (START, along(BUFFER, (4.5, 0.5), (4.5, 2.5), (5.5, 1.5)), END)),
        ("conveyor-off-grid", (START, BUFFER, along(END, (8.5, 1.7), (9.5, 1.7)))),
        ("conveyor-overlap", (START, BUFFER, along(END, *END.cells, *END.cells))),
        ("conveyor-off-outlet", (START, along(BUFFER, (4.5, 2.5), (4.5, 1.5), (5.5, 1.5)), END)),
        ("conveyor-off-outlet", (START, BUFFER, along(END, (9.5, 1.5)))),
        ("conveyor-off-inlet", (START, along(BUFFER, (4.5, 0.5), (4.5, 1.5), (4.5, 2.5)), END)),
        ("lead-off-start", (along(START, (1.5, 1.5), (1.5, 0.5)), BUFFER, END)),
        ("lead-off-end", (START, BUFFER, along(END, (8.5, 1.5)))),
    ],
)
def test_a_broken_conveyor_is_caught(kind, conveyors):
    assert kind in kinds(*conveyors)


def test_a_buffer_of_the_wrong_size():
    longer = along(BUFFER, (4.5, 0.5), (4.5, 1.5), (4.5, 2.5), (5.5, 2.5), (5.5, 1.5))
    assert kinds(START, longer, END) == {"buffer-size"}


def test_a_conveyor_over_a_post():
    project = replace(PROJECT, plant=Plant(PROJECT.plant.floor - box(4.1, 1.1, 4.2, 1.2)))
    assert kinds(START, BUFFER, END, project=project) == {"conveyor-off-floor"}


def test_a_conveyor_over_a_machine():
    other = Machine("C", box(4.2, 1.9, 5, 3))
    assert kinds(START, BUFFER, END, machines=(A, B, other)) == {"conveyor-on-machine"}


def test_a_machine_without_ports_is_served_from_any_side():
    machines = (replace(A, inlet=None, outlet=None), B)
    assert not kinds(START, BUFFER, END, machines=machines)
    adrift = along(BUFFER, (4.5, 2.5), (5.5, 2.5), (5.5, 1.5))
    assert kinds(START, adrift, END, machines=machines) == {"conveyor-off-outlet"}
