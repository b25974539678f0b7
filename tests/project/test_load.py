import ezdxf
import pytest

from cadlayout.model import Flow, InputError
from cadlayout.project.load import load

SETTINGS = "[plant]\ndrawing = 'hall.dxf'\n[machines]\ntable = 'machines.csv'\nclearance = 0.3\n"
HEADER = "name,block,length,width,x,y,rotation,fixed,clearance\n"


def rectangle(space, x0, y0, x1, y1, layer):
    space.add_lwpolyline([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], close=True, dxfattribs={"layer": layer})


@pytest.fixture
def project(tmp_path):
    """A hall of 30 by 20 m with Saw, Mill and Press in it, and a block LATHE of 3 by 1 m."""
    document = ezdxf.new(units=ezdxf.units.M)
    space = document.modelspace()
    rectangle(space, 0, 0, 30, 20, "PLANT")
    for name, x in (("Saw", 2), ("Mill", 10), ("Press", 18)):
        rectangle(space, x, 2, x + 4, 4, "MACHINE")
        space.add_text(name, height=0.2, dxfattribs={"insert": (x + 1, 3), "layer": "MACHINE"})
    rectangle(document.blocks.new("LATHE"), 0, 0, 3, 1, "0")
    document.saveas(tmp_path / "hall.dxf")

    def loaded(rows="", more=""):
        (tmp_path / "project.toml").write_text(SETTINGS + more)
        (tmp_path / "machines.csv").write_text(HEADER + rows)
        return load(tmp_path)

    return loaded


def test_rows_name_drawn_machines(project):
    layout = project("saw,,9,9,20,15,,,1\nCutter,,,,11,3,,yes").layout
    saw, cutter = layout.machine("saw"), layout.machine("Cutter")
    assert (saw.footprint.bounds, saw.clearance, saw.fixed) == ((2, 2, 6, 4), 1, False)
    assert (cutter.centre, cutter.clearance, cutter.fixed) == ((12, 3), 0.3, True)
    assert len(layout.machines) == 3


def test_new_machines(project):
    layout = project("Lathe,LATHE,,,10,10,90\nOven,,4,2").layout
    lathe, oven = layout.machine("Lathe"), layout.machine("Oven")
    assert lathe.footprint.bounds == pytest.approx((9.5, 8.5, 10.5, 11.5))
    assert (lathe.placed, lathe.rotation) == (True, 90)
    assert (oven.placed, oven.footprint.area) == (False, 8)


def test_docks_near_the_floor_are_moved_onto_it(project):
    loaded = project("In,,,,-0.6,10\nOut,,,,30,10\nYard,,,,35,10")
    docks = [machine for machine in loaded.machines if machine.is_dock]
    assert [dock.centre for dock in docks] == [pytest.approx((0, 10), abs=1e-5), (30, 10), (35, 10)]
    assert loaded.plant.floor.covers(docks[0].footprint)
    assert [warning.split()[0] for warning in loaded.warnings if "dock" in warning] == ['"In"', '"Yard"']


def test_machines_that_nothing_names_are_fixed(project, tmp_path):
    (tmp_path / "flows.csv").write_text("from,to,trips\nSaw,Mill,2")
    (tmp_path / "routings.csv").write_text("product,step,machine\nP,1,saw\nP,2,mill")
    loaded = project(more="[flows]\ntable = 'flows.csv'\nroutings = 'routings.csv'")
    assert loaded.flows == (Flow("Saw", "Mill", 3),)
    assert [machine.name for machine in loaded.machines if machine.fixed] == ["Press"]
    assert loaded._inputs[0].name == "project.toml"
    assert set(loaded._inputs) == set(tmp_path.resolve().iterdir())


def test_line_takes_the_spelling_of_the_drawing(project):
    assert project(more="[line]\nmachines = ['SAW', 'mill']\nbuffers = [2]").line.machines == ("Saw", "Mill")


def test_another_drawing_is_found_from_the_working_folder(project, tmp_path, monkeypatch):
    project()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "hall.dxf").rename(tmp_path / "elsewhere/new.dxf")
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert load(tmp_path, "new.dxf").plant.floor.area == pytest.approx(600)


def test_a_hall_without_a_drawing(tmp_path):
    (tmp_path / "project.toml").write_text("[plant]\nsize = [40, '100 ft']")
    assert load(tmp_path / "project.toml").plant.floor.bounds == pytest.approx((0, 0, 40, 30.48))


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        ("Sav", "", 'row 2.*Did you mean "Saw"'),
        ("A,,,,3,3\nB,,,,4,3", "", "row 3.*same drawn machine"),
        ("A,LATE", "", "row 2.*LATHE"),
        ("A,,1,1,,,,yes", "", "fixed but stands nowhere"),
        ("", "[line]\nmachines = ['Mil']", 'line 7.*Did you mean "Mill"'),
        ("", "[flows]\ntable = 'gone.csv'", "line 7.*no file.*gone.csv"),
    ],
)
def test_refusals(project, rows, more, message):
    with pytest.raises(InputError, match=message):
        project(rows, more)
