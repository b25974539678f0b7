import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import Polygon, box

from cadlayout import AisleSettings, Flow, InputError, Machine, Plant, Project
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
