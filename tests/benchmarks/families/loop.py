"""Schedules on an AGV loop: the published job shops, random shops and a very large one."""

import csv
import tempfile
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

import cadlayout
from cadlayout.search.budget import Budget
from cadlayout.search.kernel import clock
from cadlayout.solvers.loop.exact import prove
from cadlayout.solvers.loop.exact.timing import cost_of
from cadlayout.solvers.loop.problem import Found
from cadlayout.solvers.loop.tuned import search
from tests.benchmarks.bench import Figures
from tests.benchmarks.loop_shops import bilge_ulusoy, random_jobs, shop_of, stations_of
from tests.benchmarks.table import Table, percent

_UNPROVED = ("EX71", "EX74")
_LIMITS = (0.03, 0.12, 0.5, 2.0)
_CP_SAT_LIMITS = (0.12, 0.5, 5.0)
_RULES = ("FCFS", "DD", "SPT", "CR")
_METRES_PER_STATION = 10
_RANDOM_SHOPS = 20
_RANDOM_SECONDS = 1


def tables(bench):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for method in ("tuned", "paper"):
            bench.warm(_scheduled, _random_shop(folder, 7, 5, 2, 0), method, 0.1, 0)
        yield _published(bench, folder)
        yield _beside_paper(bench, folder)
        yield _large(bench, folder)


def _published(bench, folder):
    table = Table(
        "Bilge and Ulusoy's shops. Seconds are those of the first run to reach the value, with limits of "
        f"{_listed(_LIMITS)} s for the tuned method (worst seed) and {_listed(_CP_SAT_LIMITS)} s "
        "for CP-SAT, which starts from a dispatched schedule. A dash: not reached.",
        ("Instance", "Best known", "Worst makespan", "Seconds", "CP-SAT's makespan", "CP-SAT's seconds"),
    )
    gaps = {}
    for name, (jobs, travel, known) in bilge_ulusoy(bench.shared).items():
        if bench.wants(name):
            project = _published_shop(folder, jobs, travel)
            limits = [limit * bench.time_share for limit in _LIMITS]
            ours = max(_until(known, limits, _makespan, project, seed) for seed in range(bench.seeds))
            theirs = bench.measure(_cp_sat, jobs, travel, known).value if find_spec("ortools") else None
            table.add(name, round(known), *_cells(ours, known), *_cells(theirs, known))
            gaps[name] = ours[0] / known - 1
    table.target(
        "every proved optimum in 2 s", all(gaps[name] <= 0 for name in gaps if name not in _UNPROVED)
    )
    table.target("EX71 and EX74 within 1%", all(gaps.get(name, 0) <= 0.01 for name in _UNPROVED))
    return table


def _beside_paper(bench, folder):
    table = Table(
        f"Random shops with two vehicles, {_RANDOM_SECONDS} s for the tuned method and for each rule.",
        ("Shop", "Stations", "Jobs", "The paper's best rule", "Tuned, median", "Saving"),
    )
    savings, is_never_above = [], True
    for number in range(_RANDOM_SHOPS):
        if bench.wants(f"random-{number}"):
            stations = 7 + number % 9
            jobs, paper = stations - 2 + number % 4, float("inf")
            for rule in _RULES:
                project = _random_shop(folder, stations, jobs, 2, number, rule)
                paper = min(
                    paper, bench.runs(_scheduled, project, "paper", seconds=_RANDOM_SECONDS, seeds=1).cost
                )
            tuned = bench.runs(_scheduled, project, "tuned", seconds=_RANDOM_SECONDS)
            savings.append(1 - tuned.cost / paper)
            is_never_above &= max(tuned.costs) <= paper
            table.add(f"random-{number}", stations, jobs, paper, tuned.cost, percent(savings[-1]))
    if savings:
        table.target("never above the paper's best rule", is_never_above)
        table.target(f"at least 15% below it on average ({percent(mean(savings))})", mean(savings) >= 0.15)
    return table


def _large(bench, folder):
    table = Table(
        "50 stations, 500 jobs and 10 vehicles, one seed.", ("Makespan", "Lower bound", "Seconds", "MB")
    )
    if bench.wants("large"):
        runs = bench.runs(_scheduled, _random_shop(folder, 50, 500, 10, 0), "tuned", seconds=60, seeds=1)
        table.add(runs.cost, runs[0].value.lower_bound, runs.seconds, runs.megabytes)
        table.target("a valid schedule in 60 s, under 1 GB", runs.valid and runs.megabytes < 1000)
    return table


def _until(known, limits, makespan, *arguments):
    """The makespan and seconds of the first run that reaches `known`, or else of the last."""
    for seconds in limits:
        began = clock()
        if (reached := makespan(*arguments, seconds)) <= known:
            break
    return reached, clock() - began


def _cells(outcome, known):
    return (
        (None, None) if outcome is None else (f"{outcome[0]:g}", outcome[1] if outcome[0] <= known else "-")
    )


def _listed(limits):
    return ", ".join(f"{limit:g}" for limit in limits)


def _scheduled(project, method, seconds, seed):
    return Figures.of(cadlayout.loop(cadlayout.load(project), method=method, time=seconds, seed=seed))


def _makespan(project, seed, seconds):
    figures = _scheduled(project, "tuned", seconds, seed)
    return figures.cost if figures.valid else float("inf")


def _cp_sat(jobs, travel, known):
    stations, shop = stations_of(travel, len(travel), pinned=True), shop_of(jobs, 2)
    start = Found(search(stations, shop, Budget(seconds=0), 1).answers)

    def makespan(seconds):
        return cost_of(shop, prove(stations, shop, start, Budget(seconds, workers=2)).answers[0])

    makespan(0.01)  # loads the library
    return _until(known, _CP_SAT_LIMITS, makespan)


def _published_shop(folder, jobs, travel):
    names = ["Warehouse", *(f"M{machine}" for machine in range(1, len(travel)))]
    _write(
        folder / "distances.csv",
        [["", *names], *([name, *row] for name, row in zip(names, travel, strict=True))],
    )
    visited = {f"M{machine}" for job in jobs for machine, _ in job}
    pinned = ", ".join(f"{name} = {names.index(name)}" for name in sorted(visited))
    settings = f'distances = "distances.csv"\nspeed = 1\nreturn_to_warehouse = false\npinned = {{{pinned}}}'
    return _project(folder, jobs, 2, settings)


def _random_shop(folder, stations, jobs, vehicles, seed, rule=_RULES[0]):
    settings = f'length = {stations * _METRES_PER_STATION}\nspeed = 20\nrule = "{rule}"'
    return _project(folder, random_jobs(stations - 1, jobs, seed), vehicles, settings)


def _project(folder, jobs, vehicles, settings):
    steps = (
        (f"J{number}", step, f"M{machine}", time)
        for number, job in enumerate(jobs, 1)
        for step, (machine, time) in enumerate(job, 1)
    )
    _write(folder / "routings.csv", [("product", "step", "machine", "time"), *steps])
    project = folder / "project.toml"
    project.write_text(f'[flows]\nroutings = "routings.csv"\n[loop]\nvehicles = {vehicles}\n{settings}\n')
    return project


def _write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
