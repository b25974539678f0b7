from dataclasses import replace
from itertools import pairwise

import pytest
from shapely import box

from cadlayout import Aisle, Layout, Route
from cadlayout.checker.aisles import check_aisles
from tests.halls import docks

A, B, C = (1, 1), (21, 1), (11, 11)
THERE = (A, B)
BACK = (B, (21, 11), (1, 11), A)
BOTH = [("A", "B", 8), ("B", "A", 5)]


def hall(flows=BOTH, fixed=(), **rules):
    project = docks(box(0, 0, 22, 12), [A, B, C], flows, **rules)
    return replace(project, plant=replace(project.plant, aisles=fixed))


def judged(project, *paths, one_way=False, aisles=(), routes=()):
    """Each path is a flow's centre line, and has an aisle of its own."""
    driven = [
        Route(flow.source, flow.target, flow.trips, (path[0], *path, path[-1]))
        for flow, path in zip(project.flows, paths, strict=True)
    ]
    built = [Aisle(*leg, one_way=one_way) for path in paths for leg in pairwise(path)]
    return check_aisles(project, Layout(project.machines, (), (*driven, *routes), (*built, *aisles)))


def kinds(verdict):
    return {violation.kind for violation in verdict.violations}


def beside(gap):
    return (B, (21, 1 + gap), (1, 1 + gap), A)


def test_a_fixed_aisle_must_be_there_in_full():
    project = hall(fixed=[Aisle((5, 1), (5, 7))])
    assert not kinds(judged(project, THERE, BACK, aisles=[Aisle((5, 7), (5, 3)), Aisle((5, 1), (5, 3))]))
    (fault,) = judged(project, THERE, BACK, aisles=[Aisle((5, 1), (5, 3))]).violations
    assert (fault.kind, fault.at) == ("fixed-aisle", (5, 5))


def test_a_fixed_one_way_aisle_holds_whatever_the_layout_says():
    project = hall(fixed=[Aisle((5, 1), (15, 1), one_way=True)])
    assert not kinds(judged(project, THERE, BACK))
    (fault,) = judged(project, THERE, THERE[::-1], aisles=[Aisle(*leg) for leg in pairwise(BACK)]).violations
    assert (fault.kind, fault.at, fault.subjects) == ("wrong-way", (10, 1), ("B", "A"))


def test_one_way_traffic_drives_no_new_aisle_both_ways():
    project = hall(traffic="one-way")
    assert not kinds(judged(project, THERE, BACK))
    assert not kinds(judged(project, THERE, BACK, one_way=True))
    assert kinds(judged(project, THERE, THERE[::-1])) == {"two-way"}
    assert "wrong-way" in kinds(judged(project, THERE, THERE[::-1], one_way=True))
    assert not kinds(judged(hall(traffic="one-way", fixed=[Aisle(A, B)]), THERE, THERE[::-1]))


def test_capacity_names_the_flows_and_the_place():
    assert judged(hall(capacity=8), THERE, BACK).metrics["most_load"] == 8
    assert judged(hall(), THERE, BACK).loads == (8, 5, 5, 5)
    assert not kinds(judged(hall(capacity=13), THERE, THERE[::-1]))
    verdict = judged(hall(capacity=12), THERE, THERE[::-1])
    (fault,) = verdict.violations
    assert (fault.kind, fault.at, verdict.metrics["most_load"]) == ("capacity", (11, 1), 13)
    assert 'from "A" to "B" (8), from "B" to "A" (5)' in fault.message


@pytest.mark.parametrize(
    ("rules", "kind"), [({"capacity": 8}, "capacity"), ({"traffic": "one-way"}, "wrong-way")]
)
def test_aisles_that_overlap_count_as_one(rules, kind):
    assert not kinds(judged(hall(**rules), THERE, beside(2)))
    assert kind in kinds(judged(hall(**rules), THERE, beside(1.9)))


def test_three_lanes_that_overlap_add_up():
    project = hall([("A", "B", 4), ("B", "A", 4), ("A", "C", 4)], capacity=10)
    third = (A, (1, 2), (11, 2), C)
    assert any("12 trips" in fault.message for fault in judged(project, THERE, beside(0.5), third).violations)


def test_a_one_way_dead_end_names_the_flow():
    project = hall(BOTH[:1], traffic="one-way")
    way_back = [Aisle(*leg, one_way=True) for leg in pairwise(BACK)]
    assert not kinds(judged(project, THERE, aisles=way_back))
    (fault,) = judged(project, THERE, aisles=way_back[:2]).violations
    assert (fault.kind, fault.at) == ("dead-end", B)
    assert 'from "A" to "B"' in fault.message
    assert not kinds(judged(hall(BOTH[:1], traffic="one-way", connected=False), THERE))


def test_a_blind_one_way_spur_is_a_fault_unless_it_was_given():
    spur = [Aisle((9, 1), (9, 5), one_way=True)]
    assert kinds(judged(hall(), THERE, BACK, aisles=spur)) == {"dead-end"}
    given = judged(hall(fixed=spur), THERE, BACK, aisles=spur)
    assert not given.violations
    assert "dead end" in given.warnings[0]


@pytest.mark.parametrize("connected", [True, False])
def test_a_place_that_must_be_reached(connected):
    project, visit = hall(must_reach=["C"], connected=connected), [Route("C", "C", 0, (C, C, C))]
    reached = judged(project, THERE, BACK, routes=visit)
    assert not reached.violations
    assert reached.cost == judged(hall(), THERE, BACK).cost
    assert kinds(judged(project, THERE, BACK)) == {"not-reached"}
    assert "not-reached" in kinds(judged(project, THERE, beside(4), routes=visit))
