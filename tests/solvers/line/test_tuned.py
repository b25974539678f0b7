from dataclasses import replace

import pytest
import shapely
from shapely import box

from cadlayout.checker.machines import check_machines
from cadlayout.model import Aisle, InputError, Machine, Plant, Relation
from cadlayout.search.budget import Budget
from cadlayout.solvers.line.bounds import lower_bound
from cadlayout.solvers.line.problem import rasterise
from cadlayout.solvers.line.single import solve_line
from tests.solvers.line.test_solve import FIXED, HALL, checked, line_of, solved, straight

BIG_HALL = Plant(box(0, 0, 40, 30))


def row(count, **options):
    return [straight(f"M{number}", placed=False, **options) for number in range(count)]


def taken_by(layout, cell=1):
    points = shapely.points([centre for conveyor in layout.conveyors for centre in conveyor.cells])
    squares = shapely.buffer(points, cell / 2, cap_style="square")
    return shapely.union_all([*squares, *(machine.footprint for machine in layout.machines)])


def test_the_lower_bound_is_a_whole_rectangle_and_the_least_leads():
    # 2 × 9 + 1 cells, at least 3 across: 4 × 5. The line covers 8 of the 19 steps between the points.
    machines = [Machine(name, box(0, 0, 3, 3), (0, 1.5), (3, 1.5), placed=False) for name in "AB"]
    project = line_of(machines, [1], start=(0.5, 2.5), end=(19.5, 2.5))
    assert lower_bound(rasterise(project, project.line)) == 20 + 13 * 0.5
    assert checked(project, solved(project).layouts[0]).cost == 21 + 13 * 0.5


def test_a_range_takes_the_size_that_joins_two_fixed_machines():
    project = line_of(FIXED, [(4, 9)])
    (buffer,) = solved(project).layouts[0].conveyors
    assert len(buffer.cells) == 5


def test_a_long_buffer_winds_between_two_fixed_machines():
    project = line_of(FIXED, [121])
    assert checked(project, solved(project, iterations=500).layouts[0]).metrics["utilisation"] > 0.7


def test_a_long_line_finds_its_fixed_machines_and_its_points():
    machines = row(14)
    machines[5], machines[10] = straight("F", 12, 20, fixed=True), straight("G", 27, 9, fixed=True)
    project = line_of(machines, [(5, 6)] * 13, BIG_HALL, start=(0, 3), end=(1, 29))
    checked(project, solved(project).layouts[0])


@pytest.mark.parametrize("options", [{"straight": 2}, {"walkway": 1.5}])
def test_straight_runs_and_walkways_hold_and_are_beyond_the_paper_method(options):
    project = line_of(row(8), [7] * 7, BIG_HALL, start=(0, 3), end=(40, 20), **options)
    checked(project, solved(project).layouts[0])
    with pytest.raises(InputError, match="tuned method"):
        solved(project, "paper")


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_zones_aisles_and_least_distances_hold(method):
    plant = replace(HALL, zones={"wet": box(12, 0, 20, 5)}, aisles=[Aisle((1, 7), (19, 7), fixed=True)])
    machines = row(3, clearance=0.5)
    machines[1] = replace(machines[1], zone="wet")
    project = line_of(machines, [4, 4], plant, [Machine("Oven", box(18, 0, 20, 1))])
    project = replace(project, relations=[Relation("M0", "Oven", least=7)])
    layout = solved(project, method).layouts[0]
    checked(project, layout)
    assert not check_machines(project, layout)
    assert (taken_by(layout) & box(0, 6, 20, 8)).area == 0


def test_a_vehicle_can_get_at_served_ports():
    project = line_of(row(6), [6] * 5)
    served = [("M0", "inlet"), ("M5", "outlet")]
    layout = solve_line(project, project.line, Budget(iterations=3000), "tuned", 1, served).layouts[0]
    checked(project, layout)
    half = project.aisles.width / 2
    axes = (HALL.floor - taken_by(layout)).buffer(1e-6 - half, join_style="mitre")
    for name, role in served:
        port = getattr(layout.machine(name), role)
        ray = shapely.LineString(
            [port.point, [p + 20 * f for p, f in zip(port.point, port.facing, strict=True)]]
        )
        stub = shapely.shortest_line(shapely.Point(port.point), ray & axes.buffer(0.5))
        assert (stub & taken_by(layout)).length < 1e-6
