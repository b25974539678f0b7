from dataclasses import replace

import pytest
from shapely import box

from cadlayout.checker import inherited_faults, judge
from cadlayout.model import Conveyor, Flow, Layout, Machine, Move, PlanSettings, Plant, Project, Relation

# Their centres are 10 m apart in x and 4 m in y; their corners 6 m and 2 m.
A, B = Machine("A", box(2, 2, 6, 4)), Machine("B", box(12, 6, 16, 8))
HALL = Project(Plant(box(0, 0, 20, 12), zones={"West": box(0, 0, 6, 12)}), [A, B], [Flow("A", "B", 3, 2)])


def kinds(project, machines, parts=()):
    return [violation.kind for violation in judge(project, Layout(machines), parts).violations]


def turned(machine, angle, mirror=False):
    return machine._moved(Move.between(machine.centre, machine.centre, angle, mirror))


def test_travel_between_centres():
    verdict = judge(HALL, HALL.layout, {"centres"})
    assert (verdict.terms, verdict.metrics) == ({"travel": 3 * 2 * 14}, {"distance": 3 * 14})


def test_conveyed_flow_does_not_travel():
    layout = Layout((A, B), (Conveyor("A", "B", ((6.25, 3.0),)),))
    assert judge(HALL, layout, {"centres"}).cost == 0


@pytest.mark.parametrize(("weight", "terms"), [(2.5, {"closeness": 35}), (0, {})])
def test_closeness(weight, terms):
    assert judge(replace(HALL, relations=[Relation("A", "B", weight)]), HALL.layout, ()).terms == terms


@pytest.mark.parametrize(("least", "found"), [(40**0.5, []), (6.4, ["too-near"])])
def test_least_distance(least, found):
    assert kinds(replace(HALL, relations=[Relation("A", "B", least=least)]), (A, B)) == found


def test_zone():
    confined = replace(A, zone="West")
    project = replace(HALL, machines=[confined, B])
    assert kinds(project, (confined, B)) == []
    assert kinds(project, (confined._moved(Move(shift=(0.01, 0))), B)) == ["zone"]


def test_zone_and_least_distance_can_be_inherited():
    project = replace(HALL, machines=[A, replace(B, zone="West")], relations=[Relation("A", "B", least=9)])
    verdict = judge(project, replace(project.layout, _inherited=inherited_faults(project, ())), ())
    assert (len(verdict.violations), len(verdict.warnings)) == (0, 2)


def test_a_shift_or_a_turn_is_a_move():
    project = replace(HALL, plan=PlanSettings(move_cost=50))
    layout = Layout((turned(A, 180), B._moved(Move(shift=(1, 0)))))
    verdict = judge(project, layout, {"moves"})
    assert (verdict.terms, verdict.metrics) == ({"moves": 100}, {"machines_moved": 2})
    assert judge(project, project.layout, {"moves"}).cost == 0
    assert judge(HALL, layout, {"moves"}).terms == {}


@pytest.mark.parametrize(("most", "found"), [(1, []), (0, ["too-many-moves"])])
def test_most_moves(most, found):
    assert kinds(replace(HALL, plan=PlanSettings(max_moves=most)), (turned(A, 90), B), {"moves"}) == found


def test_only_quarter_turns_of_the_drawn_angle():
    askew = turned(A, 20)
    project = replace(HALL, machines=[askew, B])
    assert kinds(project, (turned(askew, 270), B), {"moves"}) == []
    assert kinds(project, (turned(askew, -20), B), {"moves"}) == ["turn"]
    assert kinds(project, (turned(askew, 0, mirror=True), B), {"moves"}) == ["mirrored"]


def test_new_machine_must_be_placed_and_is_no_move():
    new = replace(A, placed=False)
    project = replace(HALL, machines=[new, B], plan=PlanSettings(max_moves=0))
    assert kinds(project, (new, B), {"moves"}) == ["not-placed"]
    assert kinds(project, (new, B), {"moves", "centres"}) == ["not-placed"]
    assert kinds(project, (turned(A, 90), B), {"moves"}) == []
