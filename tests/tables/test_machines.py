import pytest

from cadlayout.model import InputError
from cadlayout.tables.machines import parse_machines


def test_units_in_headings_and_cells(grid):
    text = "Name;Length (mm);width in cm;x_ft;Y [m];Rotation;Fixed;Wall gap\nA;1500;2 m;10;−2,5;90°;YES;1,2"
    (row,) = parse_machines(grid(text))
    assert (*row.size, *row.position) == pytest.approx((1.5, 2, 3.048, -2.5))
    assert (row.rotation, row.fixed, row.clearance, row.wall_gap) == (90, True, None, 1.2)


def test_other_columns_are_reported(grid):
    table = grid("name,supplier\nA,Acme")
    assert [row.name for row in parse_machines(table)] == ["A"]
    assert table.warnings == ['table.csv: these columns are not used: "supplier".']


def test_names_in_a_cyrillic_code_page(grid):
    names = ["Токарный станок", "Фрезерный станок", "Печь закалки"]
    assert [row.name for row in parse_machines(grid("\n".join(["name", *names]), "cp1251"))] == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,length\nA,1", "length is given without width"),
        ("name,length,width\nA,1,0", "column C: width is 0"),
        ("name,block,length,width\nA,B,1,1", "two shapes"),
        ("name,x (furlongs),y\nA,1,1", "unit"),
        ("name,clearance\nA,2 kg", "unit"),
        ("name,clearence\nA,2", 'Did you mean "clearance"'),
        ("name,fixed\nA,maybe", "neither yes nor no"),
        ("name,x,y\n,1,1", "no name"),
        ("name\nA\nA", "row 3.*also in row 2"),
    ],
)
def test_refusals(grid, text, message):
    with pytest.raises(InputError, match=message):
        parse_machines(grid(text))


def test_a_stray_byte_spoils_no_other_name(grid):
    table = grid("name\nSäge\nFräse\nOfen".encode().decode("latin-1") + "\xff", "latin-1")
    assert [row.name for row in parse_machines(table)][:2] == ["Säge", "Fräse"]
    assert "not clean UTF-8" in table.warnings[0]


def test_a_table_without_rows_is_reported(grid):
    table = grid("name,x,y")
    assert parse_machines(table) == []
    assert table.warnings == ["table.csv has no rows below its header."]
