import copy
import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import Polygon, box

from cadlayout import Aisle, AisleSettings, Flow, InputError, Machine, Plant, Project, Relation
from cadlayout.model import Move

numbers = st.floats(-400, 400)
moves = st.builds(Move, numbers, st.tuples(numbers, numbers), st.booleans())


@given(moves, moves)
def test_moves_compose_and_invert(first, second):
    point = (3.0, -7.0)
    assert first.then(second).point(point) == pytest.approx(second.point(first.point(point)), abs=1e-9)
    assert first.then(first.inverse()).is_identity


def test_a_port_faces_out_of_the_nearest_edge():
    u_shape = Polygon([(0, 0), (0, 2), (1, 2), (1, 1), (2, 1), (2, 2), (3, 2), (3, 0)])
    machine = Machine("U", u_shape, inlet=(1, 1.5), outlet=(2.9, 0.5))
    assert machine.inlet.facing == (1, 0)
    assert machine.outlet.facing == (1, 0)
    assert machine._moved(Move(90)).inlet.facing == (0, 1)


def test_flows_between_one_pair_add_up():
    machines = [Machine("A", box(0, 0, 1, 1)), Machine("B", box(2, 0, 3, 1))]
    flows = [Flow("A", "B", 1, 4), Flow("A", "B", 3, 0), Flow("B", "A", 0), Flow("A", "A")]
    assert Project(Plant(box(0, 0, 9, 9)), machines, flows).flows == (Flow("A", "B", 4, 1),)


def test_an_unknown_machine_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "Lathe"'):
        Project(Plant(box(0, 0, 9, 9)), [Machine("Lathe", box(0, 0, 1, 1))], [Flow("Lathe", "Lath")])


def test_lengths_take_units():
    assert AisleSettings(width="8 ft").width == pytest.approx(2.4384)


HALL, PAIR = Plant(box(0, 0, 9, 9)), [Machine("A", box(0, 0, 1, 1)), Machine("B", box(2, 0, 3, 1))]


def test_generators_lose_nothing():
    apart = Relation("A", "B", least=5)
    project = Project(HALL, iter(PAIR), iter([Flow("A", "B")]), relations=iter([apart]))
    assert (len(project.machines), len(project.flows), list(project.relations)) == (2, 1, [apart])


def test_a_list_of_relations_stays_a_list_and_flows_may_be_none():
    project = Project(HALL, PAIR, None, relations=[])
    assert (project.relations, project.flows) == ([], ())


@pytest.mark.parametrize(
    ("wrong", "remedy"),
    [
        ({"plant": box(0, 0, 9, 9)}, "as Plant"),
        ({"machines": PAIR[0]}, "a list of Machine"),
        ({"flows": [("A", "B", 3)]}, "a list of Flow"),
        ({"aisles": {"width": 3}}, "AisleSettings"),
        ({"plan": None}, "PlanSettings"),
    ],
)
def test_a_field_of_the_wrong_kind_is_named(wrong, remedy):
    with pytest.raises(InputError, match=f"(?s)^{next(iter(wrong))} is .*{remedy}"):
        Project(**{"plant": HALL, "machines": PAIR} | wrong)


@pytest.mark.parametrize("wrong", [{"clearance": None}, {"operator": None}, {"rotation": math.nan}])
def test_a_machine_needs_numbers(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Machine("A", box(0, 0, 1, 1), **wrong)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Flow("A", "B", "3"), "trips"),
        (lambda: Relation("A", "B", None), "weight"),
        (lambda: Machine("A", box(0, 0, 1, 1), (1, 2, 3)), "port"),
        (lambda: Plant(HALL.floor, angle=math.nan), "angle"),
        (lambda: Plant(HALL.floor, keep_out=[box(0, 0, 1, 1)]), "keep_out"),
        (lambda: Plant(HALL.floor, zones={"Clean": (1, 2)}), "Clean"),
        (lambda: Plant(HALL.floor, doors=[((0, 0), (1, 0))]), "list of Door"),
    ],
)
def test_bad_values_are_refused_where_they_are_given(make, named):
    with pytest.raises(InputError, match=named):
        make()


def test_fixed_aisles_from_a_generator_can_be_read_twice():
    plant = Plant(HALL.floor, aisles=iter([Aisle((2, 8), (9, 8))]))
    assert len(list(plant.aisles)) == len(list(plant.aisles)) == 1


def test_vars_holds_only_fields_after_zones_and_prices_were_used():
    saw = Machine("Saw", box(2, 2, 6, 4), operator=1, front="north")
    project = Project(
        Plant(box(0, 0, 20, 12)), [saw, Machine("Mill", box(12, 2, 16, 4))], [Flow("Saw", "Mill")]
    )
    assert saw.operator_zone is saw.operator_zone
    assert project.plant._usable_floor.area == 240
    assert project._metre_price(project.flows[0]) == 1
    for thing in (saw, project.plant, project):
        assert type(thing)(**vars(thing)) == thing
        assert pickle.loads(pickle.dumps(thing)) == thing == copy.copy(thing)
    assert Machine(**vars(saw) | {"operator": 2}).operator_zone.area == 8
