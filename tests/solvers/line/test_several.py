"""Several lines in one hall."""

from dataclasses import replace

import pytest
from shapely import box

import cadlayout
from cadlayout import Flow, LineSettings, Machine, Plant, Project

QUICK = {"iterations": 60, "workers": 1}


def two_lines(hall=(30, 16), first=None, second=None):
    machines = [
        Machine(a + b, box(0, 0, 3, 2), (0, 1.25), (3, 1.25), placed=False) for a in "AB" for b in "123"
    ]
    lines = [
        LineSettings(machines=("A1", "A2", "A3"), buffers=(3, 4), **first or {}),
        LineSettings(machines=("B1", "B2", "B3"), buffers=(5, 2), **second or {}),
    ]
    return Project(Plant(box(0, 0, *hall)), machines, line=lines)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({}, {"cell": 0.25}),
        ({"start": (0, 4), "end": (30, 4)}, {"start": (0, 12), "end": (30, 12)}),
        ({"walkway": 1}, {"walkway": 1}),
    ],
)
def test_two_lines_share_a_hall(first, second):
    result = cadlayout.line(two_lines(first=first, second=second), **QUICK)
    assert result.valid, result.violations
    assert len(result.layout.conveyors) == 4 + 4 * ("start" in first)
    # Six machines of 6 m² each.
    assert 36 < result.terms["envelope"] < 75


def test_a_hall_that_holds_only_one_line_names_a_machine():
    result = cadlayout.line(two_lines(hall=(7, 5.5)), **QUICK)
    assert not result.valid
    assert result.violations[0].subjects


def test_a_plan_serves_both_lines():
    project = two_lines(first={"start": (0, 4)})
    store = Machine("Store", box(0, 0, 3, 3), placed=False)
    flows = [Flow("A3", "Store", 5), Flow("Store", "B1", 5), Flow("B3", "Store", 5)]
    result = cadlayout.plan(
        replace(project, machines=[*project.machines, store], flows=flows), iterations=500, workers=1
    )
    assert result.valid, result.violations
    assert len(result.layout.routes) == 3
