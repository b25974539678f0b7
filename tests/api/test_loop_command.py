import csv
from itertools import permutations

import numpy as np
import pytest
from typer.testing import CliRunner

import cadlayout
from cadlayout import Flow, InputError, Job, LoopSettings, Project
from cadlayout.cli.commands import app

ROUTINGS = "product,step,machine,time,quantity,batch\nP,10,A,4,3,2\nP,20,B,3,,\nQ,10,B,2,,\nQ,20,C,5,,\n"
BUDGET = {"iterations": 2000, "workers": 1}


def written(folder, loop="length = 40", **tables):
    for name, text in {"routings": ROUTINGS, **tables}.items():
        (folder / f"{name}.csv").write_text(text)
    machines = '[machines]\ntable = "machines.csv"\n' if "machines" in tables else ""
    flows = 'table = "flows.csv"' if "flows" in tables else 'routings = "routings.csv"'
    (folder / "project.toml").write_text(f"[loop]\n{loop}\n[flows]\n{flows}\n{machines}")
    return folder


def test_each_batch_is_a_job(tmp_path):
    jobs = cadlayout.load(written(tmp_path)).jobs
    assert [(job.name, job.product) for job in jobs] == [("P", "P"), ("P #2", "P"), ("Q", "Q")]
    assert jobs[1].steps == ((10, "A", 4), (20, "B", 3))


@pytest.mark.parametrize(
    ("loop", "tables", "message"),
    [
        ("length = 40", {"machines": "name\nA\nB\n"}, 'routings.csv, row 5, column C: "C" is no machine'),
        ("length = 40", {"routings": ROUTINGS.replace("A,4", "A,-4")}, "routings.csv, row 2, column D"),
        ("length = 40", {"routings": ROUTINGS.replace("A,4", "A,")}, "row 2, column C: step 10"),
        ("length = 40\nstations = 2", {}, "line 3: [loop] stations: there are 2 stations for 3 machines"),
        (
            'distances = "d.csv"',
            {"d": ",W,1,2\nW,0,1,2\n1,1,0,1\n"},
            "row 1, column D: the chart is not square",
        ),
        ('distances = "d.csv"', {"d": ",W,1\nW,0,\n1,1,0\n"}, "row 2, column C: the distance is missing"),
        ("length = 40\npinned = {A = 1, B = 1}", {}, "line 3: [loop] pinned"),
        ("length = 40\npinned = {A = 9}", {}, "there is no station 9"),
        ("length = 40\npinned = {D = 1}", {}, '"D" is no machine'),
        ('length = 40\nassignment = ["A", "B", "C", "A"]', {}, "at stations 1 and 4"),
        ("length = 40\nvehicles = 0", {}, "line 3: [loop] vehicles"),
        ('length = 40\nlayer = "LOOP"', {}, "only one of"),
    ],
)
def test_bad_input_names_the_place(tmp_path, loop, tables, message):
    outcome = CliRunner().invoke(
        app, ["loop", str(written(tmp_path, loop, **tables)), "--out", str(tmp_path / "o")]
    )
    assert outcome.exit_code == 2
    assert message in outcome.output


def test_a_negative_time_from_python():
    with pytest.raises(InputError, match="step 1"):
        Job("P", [(1, "A", -1)])


def test_one_job_by_hand():
    loop = LoopSettings(length=40, assignment=["B", "", "A"], load_time="30 s")
    result = cadlayout.loop(Project(jobs=[Job("P", [(1, "A", 4), (2, "B", 3)])], loop=loop), **BUDGET)
    assert result.valid
    assert result.layout.stations == ("B", None, "A")
    assert result.cost == pytest.approx(3 + 4 + 2 + 3 + 3 + 3 * 0.5)


def test_placement_counts_the_diagonal_and_the_warehouse():
    flow, distance = np.random.default_rng(1).integers(1, 20, (2, 5, 5)).tolist()
    names = ["Warehouse", *"ABCD"]
    flows = [Flow(names[a], names[b], flow[a][b]) for a, b in np.ndindex(5, 5)]
    project = Project(flows=flows, loop=LoopSettings(distances=distance, objective="distance"))
    orders = ((0, *order) for order in permutations(range(1, 5)))
    best = min(sum(flow[a][b] * distance[at[a]][at[b]] for a, b in np.ndindex(5, 5)) for at in orders)
    assert cadlayout.loop(project, **BUDGET).cost == best


def test_a_flow_chart_names_the_machines(tmp_path):
    project = cadlayout.load(
        written(tmp_path, 'length = 30\nobjective = "distance"', flows=",A,B\nA,,1\nB,5,\n")
    )
    assert cadlayout.loop(project, **BUDGET).cost == 5 * 10 + 20


@pytest.mark.parametrize("loop", ["length = 40\nstations = 4", 'length = 40\nvehicles = "unlimited"'])
def test_the_drawing_checks_at_the_same_cost(tmp_path, loop):
    result = cadlayout.loop(cadlayout.load(written(tmp_path, loop)), **BUDGET)
    result.write(tmp_path / "out")
    checked = cadlayout.check(cadlayout.load(tmp_path, tmp_path / "out" / "layout.dxf"))
    assert result.valid
    assert checked.valid
    assert checked.cost == pytest.approx(result.cost)


@pytest.mark.parametrize(("compare", "count"), [("rules", 24), ("fleet", 3)])
def test_comparisons(tmp_path, compare, count):
    options = ["--compare", compare, "--iterations", "5", "--workers", "1", "--out", str(tmp_path)]
    assert CliRunner().invoke(app, ["loop", str(written(tmp_path)), *options]).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "comparison.csv").read_text().splitlines()))
    assert len({tuple(row.values()) for row in rows}) == count
    assert {row["valid"] for row in rows} == {"yes"}
