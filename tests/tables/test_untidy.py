import pytest

from cadlayout.model import Flow, InputError
from cadlayout.project.file import ProjectFile
from cadlayout.tables.distances import parse_distances
from cadlayout.tables.flows import parse_flows
from cadlayout.tables.names import Names, OpenNames
from cadlayout.tables.relations import parse_relations
from cadlayout.tables.routings import holds_routings, parse_routings, routing_flows
from cadlayout.tables.spacing import parse_spacing

MACHINES = ["Saw", "CNC-1", "Oven"]
NAMES = Names(MACHINES)
FLOWS = [Flow("Saw", "CNC-1", 12), Flow("CNC-1", "Oven", 12)]


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        ",CNC-1,Oven,Remarks\nSaw,12,,2 shifts\nCNC-1,,12,new\nCounted in May",
        ",,To\nNo,Name,Saw,CNC-1,Oven,Total out\n1,Saw,,12,,12\n2,CNC-1,,,12,12\nTotal,,0,12,12,24",
        "Name,Kind,CNC-1,Oven\nSaw,cuts,12,\nCNC-1,mills,,12",
        ",CNC-1,Oven\n,trips/day,trips/day\nSaw,12,\nCNC-1,,12",
        "from,to,trips\n,,per day\nSaw,CNC-1,12 trips/day\nCNC-1,Oven,12/day",
        "Von;Nach;Menge\nSaw;CNC-1;12\nCNC-1;Oven;12\nGesamt;;24",
        "from,to,quantity,loads\nSaw,CNC-1,99,12\nCNC-1,Oven,99,12",
    ],
)
def test_untidy_flows(grid, text, is_open):
    assert not holds_routings(grid(text))
    assert parse_flows(grid(text), OpenNames(()) if is_open else NAMES) == FLOWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Sow,Oven\nOven,1,\nSaw,,2", 'column B: "Sow"'),
        ("from,to,trips\nSaw,Oven,1/day\nOven,Saw,2/week", "row 3.*one period"),
        ("from,to,trips\n,Oven,\nOven,Saw,2", "row 2.*empty"),
        ("from,to,trips\nSaw,Oven,inf", "row 2, column C"),
    ],
)
def test_slips_are_not_taken_for_remarks(grid, text, message):
    with pytest.raises(InputError, match=message):
        parse_flows(grid(text), NAMES)


@pytest.mark.parametrize(
    "text",
    [
        "Product,Qty,Step 1,Step 2,Step 3,Step 4\nP,12,Saw,CNC-1,Oven,",
        "Routings\nPart,1,2,3,Qty\nP,Saw,CNC-1,Oven,12 pcs\nTotal,,,,12",
        "Part,Qty,Op 10,Time (s),Op 20,Time (s),Op 30,Time (s)\nP,12,Saw,1,CNC-1,2,Oven,3",
        "Part,Qty,Route\nP,12,Saw -> CNC-1 -> Oven",
        "Part,Qty,Sequence\nP,12,Saw - CNC-1 - Oven",
        "Part,Qty,Route\nP,12,Saw,CNC-1,Oven",
    ],
)
def test_one_row_per_product(grid, text):
    assert holds_routings(grid(text))
    assert routing_flows(parse_routings(grid(text), NAMES)) == FLOWS


def test_two_routes_for_one_product_are_refused(grid):
    with pytest.raises(InputError, match="also has step 1 in row 2"):
        parse_routings(grid("Part,Route\nP,Saw > Oven\nP,Oven > Saw"), NAMES)


@pytest.mark.parametrize(
    "text", ["No,Name,Saw,Oven\n1,Saw,,A\n2,Oven,,\n,A = needed", "No,Name,1,2\n1,Saw,,A\n2,Oven,,"]
)
def test_relations_with_numbered_rows(grid, text):
    assert parse_relations(grid(text), NAMES) == {("Saw", "Oven"): "A"}


def test_labels_on_the_right_and_prices(grid):
    assert parse_flows(grid("CNC-1,Oven,\n12,,Saw\n,12,CNC-1"), NAMES) == FLOWS
    assert parse_flows(grid("from,to,trips,cost\nSaw,Oven,1,$1.5"), NAMES)[0].cost == 1.5


def test_distances_are_not_taken_for_labels(grid):
    with pytest.raises(InputError, match="not square"):
        parse_distances(grid("W,A,B\n0,1.5,3\n1.5,0,4\n3,4,0"))


def test_charts_of_lengths(grid):
    assert parse_spacing(grid("Gaps in mm\n,Saw,Oven\nSaw,,500\nOven,,"), NAMES) == {("Saw", "Oven"): 0.5}
    triangle = grid("No,(cm),W,A,B\n1,W,,100,200\n2,A,,,300\n3,B,,,")
    assert parse_distances(triangle) == ((0, 1, 2), (1, 0, 3), (2, 3, 0))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["车床", "铣床"]),
        ("gbk", ["冲压机", "焊接", "仓库"]),
        ("cp949", ["선반", "용접기", "창고"]),
        ("cp932", ["旋盤", "フライス盤", "倉庫"]),
        ("cp950", ["車床", "銑床", "倉庫"]),
        ("cp1251", ["Пила", "Склад", "Токарный станок"]),
    ],
)
def test_code_pages(grid, encoding, names):
    assert [row[0].text for row in grid("\n".join(["name", *names]), encoding).rows[1:]] == names


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("written", [r"new\tür.csv", r".\new\tür.csv", r"new\\t\u00fcr.csv"])
def test_windows_paths(tmp_path, encoding, written):
    (tmp_path / "new").mkdir()
    (tmp_path / "new/tür.csv").touch()
    (tmp_path / "project.toml").write_bytes(f'[flows]\r\ntable = "{written}"\r\n'.encode(encoding))
    assert ProjectFile(tmp_path).input("flows", "table") == tmp_path / "new/tür.csv"


def test_curly_quotes_are_explained(tmp_path):
    (tmp_path / "project.toml").write_bytes("[flows]\ntable = “a.csv”".encode("cp1252"))
    with pytest.raises(InputError, match=r"line 2.*curly quote"):
        ProjectFile(tmp_path)
