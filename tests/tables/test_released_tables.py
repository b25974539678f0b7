"""Tables that the first release read rightly, with columns that it did not use. They mean the same today.

Where the manual gives such a column a meaning, a warning says how to turn it off.
"""

import ezdxf
import pytest

from cadlayout import InputError, load

FLOWS = "from,to,qty\nSaw,Lathe,50\nLathe,Oven,70"
ROUTING = (
    "Part,Op,Station,Processing time,Demand,Lot\nP,10,Saw,4,20,10\nP,20,Lathe,5,20,10\nP,30,Oven,6,20,10"
)
MACHINES = "Machine,length,width\nSaw,3,2\nLathe,3,2"
CHART = ",Saw,Lathe\nSaw,,5\nLathe,2,"
BOTH_WAYS = {("Saw", "Lathe"): 5, ("Lathe", "Saw"): 2}


def with_column(table, column):
    """The column comes first, where it would win a tie."""
    return "\n".join(map(",".join, zip(column.split(","), table.split("\n"), strict=True)))


def trips(project):
    return {(flow.source, flow.target): flow.trips * flow.cost for flow in project.flows}


def shapes(project):
    return [
        (each.name, each.footprint.bounds, each.fixed, each.operator, each.service, each.group)
        for each in project.machines
    ]


@pytest.fixture
def drawn(tmp_path):
    """Loads a machines table for a hall with the block SAW at 2, 8. The block STATION is not in use."""
    drawing = ezdxf.new(units=6)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (40, 0), (40, 25), (0, 25)], close=True, dxfattribs={"layer": "PLANT"})
    for name in ("SAW", "STATION"):
        drawing.blocks.new(name).add_lwpolyline([(0, 0), (3, 0), (3, 2), (0, 2)], close=True)
    space.add_blockref("SAW", (2, 8), dxfattribs={"layer": "MACHINE"})
    drawing.saveas(tmp_path / "hall.dxf")
    (tmp_path / "project.toml").write_text('[plant]\ndrawing = "hall.dxf"\n[machines]\ntable = "m.csv"')

    def load_with(text):
        (tmp_path / "m.csv").write_text(text)
        return load(tmp_path)

    return load_with


@pytest.mark.parametrize(
    "column",
    [
        "Qty,2,3",
        "Menge,4711,5020",
        "Anzahl,4711,5020",
        "Operator (FTE),2,1",
        "Operator area (m²),2,1",
        "Service (h),2,1",
        "Maintenance,6,12",
        "Serviced,yes,no",
        "Fixed position,A1,B2",
        "Relocation cost,high,low",
        "Zona,norte,sur",
        "Front,yes,no",
        "Front,y,n",
        "Front (mm),2400,1800",
        "Count,4711,5020",
        "Count,4711.0,5020.0",
        "Service,2019,2000",
        "Service,2019.0,",
    ],
)
def test_an_inventorys_other_columns_change_no_machine(loaded, column):
    project = loaded(with_column(MACHINES, column))
    assert shapes(project) == shapes(loaded(MACHINES))
    assert any(column.split(",")[0] in warning for warning in project.warnings)


@pytest.mark.parametrize("column", ["Department,Cutting,Turning", "Title,Old,New"])
def test_the_plainest_heading_names_the_machines(loaded, column):
    assert shapes(loaded(with_column(MACHINES, column))) == shapes(loaded(MACHINES))


@pytest.mark.parametrize("column", ["Group,Cell,Cell", "Count,2,1", "Operator,2,1", "Service,6,12"])
def test_a_column_with_a_new_meaning_says_how_to_keep_the_old(loaded, column):
    text, heading = with_column(MACHINES, column), column.split(",")[0]
    role, plain = heading.lower(), shapes(loaded(MACHINES))
    project = loaded(text)
    (warning,) = project.warnings
    assert shapes(project) != plain and f'{role} = ""' in warning
    assert shapes(loaded(text, {"machines": f'columns = {{ {role} = "" }}'})) == plain
    confirmed = loaded(text, {"machines": f'columns = {{ {role} = "{heading}" }}'})
    assert shapes(confirmed) == shapes(project) and not confirmed.warnings


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (with_column(MACHINES, "operator (m),2,1"), ""),
        (with_column(MACHINES, "operator,2,1"), "operator = 1"),
        (with_column(with_column(MACHINES, "operator,2,1"), "front,north,east"), ""),
    ],
)
def test_a_depth_that_is_plainly_meant_gets_no_warning(loaded, text, line):
    project = loaded(text, {"machines": line})
    assert [machine.operator for machine in project.machines] == [2, 1] and not project.warnings


def test_a_front_of_n_is_north_and_a_depth_with_a_unit_is_no_year(loaded):
    machines = loaded(with_column(with_column(MACHINES, "Front,n,N"), "Service (mm),2019,1980")).machines
    assert [(each.front, each.service) for each in machines] == [
        ("north", pytest.approx(2.019)),
        ("north", pytest.approx(1.98)),
    ]


def test_a_column_that_the_project_file_names_is_not_set_aside(loaded):
    with pytest.raises(InputError, match="no direction"):
        loaded(with_column(MACHINES, "Front,yes,no"), {"machines": 'columns = { front = "Front" }'})


@pytest.mark.parametrize("column", ["Front,north,yes", "Count,2,5020", "Service,2000,1950"])
def test_a_refusal_of_a_new_column_says_how_to_turn_it_off(loaded, column):
    with pytest.raises(InputError, match=f'{column.split(",")[0].lower()} = ""'):
        loaded(with_column(MACHINES, column))


@pytest.mark.parametrize(("ends", "names"), [("M1,M2", ["M1", "M2"]), ("Saw,Lathe", ["Saw", "Lathe"])])
def test_machines_keep_the_names_that_their_flows_use(loaded, ends, names):
    project = loaded("ID,Department,length,width\nM1,Saw,3,2\nM2,Lathe,3,2", flows=f"from,to,trips\n{ends},5")
    assert trips(project) == {tuple(names): 5}


def test_a_machine_comes_before_a_type_in_any_case(loaded):
    machines = "name,length,width,type\nLathe,3,2,lathe\nBig,3,2,lathe\nSaw,3,2,saw"
    assert trips(loaded(machines, flows="from,to,trips\nsaw,lathe,4")) == {("Saw", "Lathe"): 4}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name,length,width\nSAW,3000,2000", ["SAW"]),
        ("name,x,y,Size\nCutter,3,9,3 x 2", ["Cutter"]),
        ("name,x,y,W\nCutter,3,9,4500", ["Cutter"]),
        ("name,block,L,W\nNew,STATION,3,2", ["New", "SAW"]),
        ("name,block,fixed\nMachine 1,STATION,\nMachine 2,STATION,", ["Machine 1", "Machine 2", "SAW"]),
        ("name,block,mirror\nA,SAW,x\nStation 2,STATION,x", ["A", "Station 2", "SAW"]),
        ("name,block\nTotal washer,STATION", ["Total washer", "SAW"]),
    ],
)
def test_rows_of_drawn_machines_and_blocks(drawn, text, names):
    machines = drawn(text).machines
    assert [machine.name for machine in machines] == names
    assert {machine.footprint.area for machine in machines} == {6}


@pytest.mark.parametrize(
    "text",
    [
        *(f"{title}\n{MACHINES}" for title in ("Yard", "Machines in yard", "Rev: IN", "Author: MM")),
        "Maschine,Länge / mm,Breite / mm\nSaw,3000,2000\nLathe,3000,2000",
    ],
)
def test_units_and_words_that_look_like_them(loaded, text):
    assert shapes(loaded(text)) == shapes(loaded(MACHINES))


@pytest.mark.parametrize(
    "column",
    ["Lot,4711,5020", "Pallet,47,52", "Load (kg),400,250", "Material cost,2,3", "Transported,yes,no"],
)
def test_other_columns_change_no_flow(loaded, column):
    assert list(trips(loaded(flows=with_column(FLOWS, column))).values()) == [50, 70]


@pytest.mark.parametrize(
    ("column", "role", "expected"),
    [("Batch,5,10", "batch", [10, 7]), ("Transport cost,2,1", "cost", [100, 70])],
)
def test_a_column_that_changes_flows_is_named(loaded, column, role, expected):
    project = loaded(flows=with_column(FLOWS, column))
    assert list(trips(project).values()) == expected
    assert f'{role} = ""' in project.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from,to,trips,cost (EUR)\nSaw,Lathe,5,2", [10]),
        ("from,to,trips,cost\nSaw,Lathe,4,1.250\nLathe,Oven,4,2", [5, 8]),
        ("from,to,transports\nSaw,Lathe,5", [5]),
        ("from,to,Traffic,flow\nSaw,Lathe,9,5", [5]),
    ],
)
def test_usual_headings_of_flows(loaded, text, expected):
    assert list(trips(loaded(flows=text)).values()) == expected


@pytest.mark.parametrize("corner", ["To/From", "Nach/Von", "To"])
def test_a_corner_that_starts_with_to_is_read_from_the_rows(loaded, corner):
    project = loaded(flows=corner + CHART)
    assert trips(project) == BOTH_WAYS
    assert '5 trips from "Saw" to "Lathe"' in project.warnings[0]
    assert not loaded(flows=corner + CHART, settings={"flows": 'columns = { from = "rows" }'}).warnings


@pytest.mark.parametrize(
    "text",
    [
        *(f"{title}\n{CHART}" for title in ("Time period: 2025", "Cost reduction project", ",,Source: SAP")),
        f"Times per day{CHART}",
        f"{CHART}\n\nTarget",
    ],
)
def test_titles_and_notes_leave_a_chart_as_it_is(loaded, text):
    assert trips(loaded(flows=text)) == BOTH_WAYS


@pytest.mark.parametrize(
    "column",
    [
        "Rev,A,B,A",
        "Shift,1,2,1",
        "Order,1,2,3",
        "Material,Steel,Steel,Brass",
        "Material no,47,52,48",
        "Op ID,47,52,48",
        "Order qty,47,52,48",
        "Run,2,1,3",
        "Setup,0:30,1:15,0:45",
        "Machine variant,red,blue,red",
        "Deadline,2026-01-05,2026-01-05,2026-01-05",
    ],
)
def test_other_columns_change_no_job(loaded, column):
    project = loaded(routings=with_column(ROUTING, column), settings={"loop": "length = 100"})
    steps = [(10, "Saw", 4), (20, "Lathe", 5), (30, "Oven", 6)]
    assert [(job.name, list(job.steps)) for job in project.jobs] == [("P", steps), ("P #2", steps)]


def test_a_plain_time_beside_a_setup_is_still_that_of_a_batch(loaded):
    project = loaded(routings=with_column(ROUTING, "Setup,1,1,1"), settings={"loop": "length = 100"})
    assert [time for _, _, time in project.jobs[0].steps] == [5, 6, 7]
    assert 'setup = ""' in project.warnings[0]


def test_the_jobs_of_several_orders_are_numbered_through(loaded):
    text = "Order,Part,Op,Machine,Time\n71,P,1,Saw,3\n71,P,2,Oven,3\n72,P,1,Saw,1\n72,P,2,Oven,1"
    assert [job.name for job in loaded(routings=text, settings={"loop": "length = 9"}).jobs] == ["P", "P #2"]


@pytest.mark.parametrize("header", ["Score,Machine 1,Machine 2,Code", "Type,first,second,closeness"])
def test_ratings_keep_their_column(loaded, header):
    (relation,) = loaded(relations=f"{header}\n4,Saw,Lathe,A").relations
    assert (relation.first, relation.second, relation.weight) == ("Saw", "Lathe", 27)
