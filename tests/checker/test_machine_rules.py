from dataclasses import replace

import pytest
from shapely import box

from cadlayout import Layout, Plant
from cadlayout.checker import judge
from cadlayout.model import Move
from tests.halls import facing_pair


def kinds(project, *machines):
    return {violation.kind for violation in judge(project, Layout(machines), ()).violations}


@pytest.mark.parametrize(
    ("shift", "found"),
    [
        ((5.5, -0.5), set()),
        ((5.6, 0), {"clearance"}),
        ((7, 0), {"overlap"}),
        ((0, -0.6), {"wall-clearance"}),
        ((-3, 0), {"off-floor"}),
        ((0, 6), {"keep-out"}),
    ],
)
def test_moving_a_machine(shift, found):
    project = replace(facing_pair(), plant=Plant(box(0, 0, 20, 12), keep_out=box(0, 8, 20, 12)))
    a, b = project.machines
    assert kinds(project, a._moved(Move(shift=shift)), b) == found


def test_the_larger_clearance_counts():
    a, b = facing_pair().machines
    project = replace(facing_pair(), machines=[replace(a, clearance=0), b])
    assert kinds(project, project.machines[0]._moved(Move(shift=(5.6, 0))), b) == {"clearance"}


def test_fixed_machine_moved():
    a, b = facing_pair().machines
    project = replace(facing_pair(), machines=[replace(a, fixed=True), b])
    assert kinds(project, a._moved(Move(shift=(1, 0))), b) == {"fixed"}


def test_machine_lost_or_changed():
    project = facing_pair()
    a, b = project.machines
    assert kinds(project, a) == {"missing"}
    assert kinds(project, replace(a, footprint=box(2, 2, 6, 3)), b) == {"shape"}
    assert kinds(project, replace(a, outlet=(5, 3)), b) == {"shape"}
