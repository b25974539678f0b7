"""Whole plans of the shared cases and of the sample."""

from pathlib import Path

import cadlayout
from tests.benchmarks.bench import Figures
from tests.benchmarks.table import Table, percent

_SAMPLE = Path(__file__).parents[3] / "samples" / "machine-shop"
# Seconds, the highest cost, the highest share of the cost as drawn, and the most megabytes.
_TARGETS = {
    "machine-shop": (30, None, 1.0, None),
    "shuffled-chain": (10, 1455, None, None),
    "hall-15": (30, 0.55 * 17_680, None, None),
    "hall-62": (120, 0.55 * 113_210, None, None),
    "woodworking": (60, None, 0.7, 1000),
    "hall-620": (600, None, 1.0, 4000),
}


def tables(bench):
    bench.warm(_planned, _SAMPLE, 0.5, 0)
    table = Table(
        "Against the layout as drawn, with the best aisles that a tenth of the time finds for it.",
        ("Case", "As drawn", "Median cost", "Worst cost", "Saving", "Seconds", "MB"),
    )
    for name in filter(bench.wants, _TARGETS):
        seconds, most, share, megabytes = _TARGETS[name]
        case = _SAMPLE if name == _SAMPLE.name else bench.shared / "cases" / name
        runs = bench.runs(_planned, case, seconds=seconds)
        drawn, worst = min(run.value.baseline_cost for run in runs), max(runs.costs)
        table.add(name, drawn, runs.cost, worst, percent(1 - runs.cost / drawn), runs.seconds, runs.megabytes)
        text = f"{name} at most {most:,.0f}" if most else f"{name} below {share:.0%} of the cost as drawn"
        met = (worst <= most if most else worst < share * drawn) and runs.megabytes < (
            megabytes or float("inf")
        )
        table.target(text + (f", under {megabytes // 1000} GB" if megabytes else ""), met)
    yield table


def _planned(case, seconds, seed):
    return Figures.of(cadlayout.plan(cadlayout.load(case), time=seconds, seed=seed))
