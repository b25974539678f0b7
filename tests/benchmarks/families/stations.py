"""Placement alone on a loop: QAPLIB, and rings of evenly spaced slots."""

import csv
import time
from statistics import mean

import numpy as np
from scipy.optimize import quadratic_assignment

import cadlayout
from cadlayout import Flow, Project
from cadlayout.model import LoopSettings
from tests.benchmarks.bench import Figures
from tests.benchmarks.table import Table, percent

_SECONDS, _SMALL_SECONDS, _MOST_IN_SMALL = 10, 2, 40
_MEAN_GAP = 0.001
_COLUMNS = ("Instance", "Machines", "Best known", "Median cost", "Gap", "Lower bound", "scipy's gap", "MB")


def tables(bench):
    folder = bench.shared / "benchmarks"
    bench.warm(_solved, folder / "qap" / "nug12.dat", 0.1, 0)
    yield _small(bench, folder / "qap")
    for family in ("qap", "ring"):
        yield _family(bench, folder / family)


def best_known(folder):
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        return {folder / row["file"]: int(row["value"]) for row in csv.DictReader(file)}


def read(path):
    """The flows between machines, and the distances between stations."""
    words = path.read_text(encoding="utf-8").split()
    count = int(words[0])
    if path.parent.name == "qap":
        return tuple(np.array(words[-2 * count**2 :], float).reshape(2, count, count))
    slots = int(words[1])
    apart = abs(np.subtract.outer(np.arange(slots), np.arange(slots))).astype(float)
    return np.triu(np.array(words[-(count**2) :], float).reshape(count, count)), np.minimum(
        apart, slots - apart
    )


def _small(bench, folder):
    caption = f"QAPLIB up to {_MOST_IN_SMALL} machines, {_SMALL_SECONDS} s each."
    table, reached = Table(caption, ("Instance", "Best known", "Worst cost")), []
    for path, best in best_known(folder).items():
        if bench.wants(path.stem) and len(read(path)[0]) <= _MOST_IN_SMALL:
            worst = max(bench.runs(_solved, path, seconds=_SMALL_SECONDS).costs)
            table.add(path.stem, best, worst)
            reached.append(worst <= best)
    if reached:
        table.target("every optimum or best-known value", all(reached))
    return table


def _family(bench, folder):
    caption = (
        f"{folder.name}, {_SECONDS} s each, beside scipy's `quadratic_assignment` restarted for as long."
    )
    table, gaps = Table(caption, _COLUMNS), []
    for path, best in best_known(folder).items():
        if bench.wants(path.stem):
            runs = bench.runs(_solved, path, seconds=_SECONDS)
            rival = bench.measure(_restarted_scipy, path, _SECONDS * bench.time_share).value
            gap, rivals_gap = runs.cost / best - 1, rival / best - 1
            gaps.append((gap, rivals_gap))
            figures = (best, runs.cost, percent(gap), runs[0].value.lower_bound, percent(rivals_gap))
            table.add(path.stem, len(read(path)[0]), *figures, runs.megabytes)
    if gaps:
        gap, rivals_gap = map(mean, zip(*gaps, strict=True))
        table.add("Mean", None, None, None, percent(gap), None, percent(rivals_gap), None)
        table.target(f"mean gap at most {_MEAN_GAP:.1%}", gap <= _MEAN_GAP)
    return table


def _solved(path, seconds, seed):
    flow, distance = read(path)
    with_warehouse = np.pad(distance, (1, 0), constant_values=distance.max())
    with_warehouse[0, 0] = 0
    project = Project(
        flows=[Flow(f"M{a}", f"M{b}", float(flow[a, b])) for a, b in np.argwhere(flow) if a != b],
        loop=LoopSettings(distances=with_warehouse.tolist(), objective="distance"),
    )
    return Figures.of(cadlayout.loop(project, time=seconds, seed=seed))


def _restarted_scipy(path, seconds):
    flow, distance = read(path)
    flow = np.pad(flow, (0, len(distance) - len(flow)))
    if np.array_equal(distance, distance.T):
        flow = (flow + flow.T) / 2
    options = {"P0": "randomized", "rng": np.random.default_rng(0)}
    best, end = np.inf, time.monotonic() + seconds
    while best == np.inf or time.monotonic() < end:
        best = min(best, quadratic_assignment(flow, distance, options=options).fun)
    return best
