import json

import ezdxf
import pytest

import cadlayout
from cadlayout import AisleSettings, InputError
from cadlayout.model import Move

MACHINES = "name,length,width,x,y\nSaw,4,2,8,7\nLathe,4,2,22,7\nOven,4,2,22,17\nPaint,4,2,8,17\n"
FLOWS = "from,to,trips\nSaw,Lathe,12\nLathe,Oven,8\nOven,Paint,6\nLathe,Saw,3\n"
MAIN = ("AISLE", [(2, 12), (28, 12.02)])
CROSS = ("AISLE-ONE-WAY", [(15, 12.03), (15.01, 22), (28, 22)])


def project_in(folder, rules, lines=(), angle=0):
    document, turn = ezdxf.new(units=6), Move(angle)
    outline = ("PLANT", [(0, 0), (30, 0), (30, 24), (0, 24), (0, 0)])
    for layer, corners in (outline, *lines):
        document.modelspace().add_lwpolyline(turn.points(corners), dxfattribs={"layer": layer})
    document.saveas(folder / "hall.dxf")
    (folder / "machines.csv").write_text(MACHINES)
    (folder / "flows.csv").write_text(FLOWS)
    (folder / "project.toml").write_text(
        '[plant]\ndrawing = "hall.dxf"\n[machines]\ntable = "machines.csv"\n'
        f'[flows]\ntable = "flows.csv"\n[aisles]\n{rules}\n'
    )
    return folder


@pytest.mark.parametrize(
    ("traffic", "pedestrians", "width"),
    [("one-way", False, 2.2), ("one-way", True, 2.7), ("two-way", False, 3.8), ("two-way", True, 4.3)],
)
def test_width_from_the_vehicle(traffic, pedestrians, width):
    assert AisleSettings(vehicle_width=1.2, traffic=traffic, pedestrians=pedestrians).width == width


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("width = 2\nvehicle_width = 1", "remove one"),
        ("pedestrians = true", "give vehicle_width"),
        ('must_reach = ["Ovem"]', "line 8.*Oven"),
        ("must_reach = [3, 0]", "line 8.*names and points"),
        ('one_way = "LANES"', "no layer matches"),
    ],
)
def test_bad_rules_are_refused(tmp_path, rules, words):
    with pytest.raises(InputError, match=words):
        cadlayout.load(project_in(tmp_path, rules))


@pytest.mark.parametrize("angle", [0, 30])
def test_drawn_aisles_are_squared_up_and_joined(tmp_path, angle):
    project = cadlayout.load(project_in(tmp_path, "", [MAIN, CROSS], angle))
    found = [
        (*Move(-angle).point(a.start), *Move(-angle).point(a.end), a.one_way) for a in project.plant.aisles
    ]
    wanted = [(2, 12.01, 28, 12.01, False), (15.005, 12.01, 15.005, 22, True), (15.005, 22, 28, 22, True)]
    assert found == [pytest.approx(each) for each in wanted]
    assert any("squared up" in warning for warning in project.warnings)


def test_a_slanted_aisle_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"2\.00, 12\.00.*layer AISLE.*4\.4°"):
        cadlayout.load(project_in(tmp_path, "", [("AISLE", [(2, 12), (28, 14)])]))


def test_the_rules_survive_a_round_trip(tmp_path):
    rules = 'traffic = "one-way"\nvehicle_width = 1\ncapacity = 20\nmust_reach = ["saw", [15, 0]]'
    folder, out = project_in(tmp_path, rules, [MAIN, CROSS]), tmp_path / "out"
    result = cadlayout.aisles(cadlayout.load(folder), iterations=1500, workers=1)
    result.write(out)
    again = cadlayout.check(cadlayout.load(folder, out / "layout.dxf"))
    assert result.valid
    assert again.valid
    assert again.cost == pytest.approx(result.cost)
    assert again.layout.aisles == result.layout.aisles
    data = json.loads((out / "result.json").read_text())
    assert {(a["fixed"], a["one_way"]) for a in data["aisles"]} == {
        (True, True),
        (True, False),
        (False, True),
    }
    assert max(aisle["load"] for aisle in data["aisles"]) == data["metrics"]["most_load"]
    assert ("Door 1", "Door 1") in {(route["from"], route["to"]) for route in data["routes"]}
    assert any("not a proof of compliance" in warning for warning in data["warnings"])
