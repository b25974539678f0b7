import ezdxf
import pytest

from cadlayout.model import InputError, PlanSettings, Relation
from cadlayout.project.load import load
from tests.project.test_load import rectangle

RELATIONS = "[relations]\ntable = 'relations.csv'\n"


@pytest.fixture
def project(tmp_path):
    """Four machines; a zone Clean within a zone West, and a zone without a name."""
    document = ezdxf.new(units=ezdxf.units.M)
    space = document.modelspace()
    rectangle(space, 0, 0, 30, 20, "PLANT")
    for name, x in (("Saw", 2), ("Mill", 8), ("Press", 14), ("Oven", 20)):
        rectangle(space, x, 2, x + 4, 4, "MACHINE")
        space.add_text(name, height=0.2, dxfattribs={"insert": (x + 1, 3), "layer": "MACHINE"})
    for corners in ((0, 0, 15, 20), (0, 10, 5, 20), (20, 10, 30, 20)):
        rectangle(space, *corners, "ZONE")
    for name, at in (("West", (10, 10)), ("Clean", (1, 15))):
        space.add_text(name, height=0.2, dxfattribs={"insert": at, "layer": "ZONE"})
    document.saveas(tmp_path / "hall.dxf")
    (tmp_path / "relations.csv").write_text(",Mill,Press,Oven\nSaw,A,X,U\nMill,,I,U\n")

    def loaded(more="", rows=""):
        settings = "[plant]\ndrawing = 'hall.dxf'\n[machines]\ntable = 'machines.csv'\n"
        (tmp_path / "project.toml").write_text(settings + more)
        (tmp_path / "machines.csv").write_text("name,zone\n" + rows)
        return load(tmp_path)

    return loaded


def test_plan_table(project):
    assert project("[plan]\nmove_cost = 50\nmax_moves = 2").plan == PlanSettings(move_cost=50, max_moves=2)


def test_relations_free_the_machines_that_they_bind(project):
    loaded = project(RELATIONS + "weights = { a = 100 }\napart = '700 cm'")
    wanted = (Relation("Saw", "Mill", 100), Relation("Saw", "Press", least=7), Relation("Mill", "Press", 3))
    assert loaded.relations == wanted
    assert loaded._movable == {"Saw", "Mill", "Press"}


def test_zones(project):
    loaded = project("[zones]\nEast = [15, 0, 30, 10]", "Saw,clean\nMill,East")
    assert {name: zone.area for name, zone in loaded.plant.zones.items()} == {
        "West": 300,
        "Clean": 50,
        "East": 150,
    }
    assert [machine.zone for machine in loaded.machines] == ["Clean", "East", None, None]
    assert sum("has no name" in warning for warning in loaded.warnings) == 1


@pytest.mark.parametrize(
    ("more", "rows", "message"),
    [
        ("", "Saw,Wets", 'row 2, column B: there is no zone "Wets". Did you mean "West"'),
        ("[zones]\nEast = [30, 0, 15, 10]", "", r"line 6: \[zones\] East: .*lower left"),
        ("[zones]\nEast = [15000, 0, 30000, 10000]", "", "off the floor"),
        ("[plan]\nmax_move = 2", "", 'Did you mean "max_moves"'),
        ("[relations]\napart = 2", "", "table: this key is missing"),
        (RELATIONS + "weights = { X = -5 }", "", "for X, set apart"),
        (RELATIONS + "weights = { A = -5 }", "", "0 or more"),
    ],
)
def test_refused(project, more, rows, message):
    with pytest.raises(InputError, match=message):
        project(more, rows)
