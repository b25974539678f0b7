"""The distances between the stations of a loop, as a chart with the warehouse first."""

from itertools import combinations

from cadlayout.model import InputError
from cadlayout.model.units import METRES
from cadlayout.tables.charts import read_chart
from cadlayout.tables.grid import Cell, Grid
from cadlayout.tables.names import OpenNames
from cadlayout.tables.values import number


def parse_distances(grid: Grid) -> tuple[tuple[float, ...], ...]:
    """From the row's station to the column's. Rows may come in any order. A triangle holds both ways."""
    chart = read_chart(grid, OpenNames(()))
    if chart is None or not chart.targets:
        raise InputError(f"{grid.place}: there is no chart. Give a row and a column for each station.")
    chart.check_square()
    stations, scale = list(chart.targets), chart.metres_per_unit()

    def cell_of(source: str, target: str) -> Cell:
        return chart.sources[source][chart.targets[target]]

    is_triangle = len(stations) > 2 and any(
        all(cell_of(*pair).is_blank for pair in combinations(order, 2))
        for order in (stations, stations[::-1])
    )
    if is_triangle:
        grid.warnings.append(f"{grid.name} is a triangle, so each distance is taken to hold both ways.")

    def distance(source: str, target: str) -> float:
        cell = cell_of(source, target)
        if source == target and (cell.is_blank or cell.text in ("x", "X")):
            return 0.0
        if cell.is_blank and is_triangle:
            cell = cell_of(target, source)
        if cell.is_blank:
            raise cell.error("the distance is missing. Give one for each direction.")
        return number(cell, METRES, scale)

    return tuple(tuple(distance(source, target) for target in stations) for source in stations)
