"""The least gap of each pair of machines, as a chart."""

from cadlayout.model import InputError
from cadlayout.model.units import METRES
from cadlayout.tables.charts import read_chart
from cadlayout.tables.grid import Grid
from cadlayout.tables.names import Names
from cadlayout.tables.values import number


def parse_spacing(grid: Grid, names: Names) -> dict[tuple[str, str], float]:
    chart = read_chart(grid, names)
    if chart is None:
        raise InputError(
            f"{grid.place}: there is no chart. Start with an empty cell, then the machines' names."
        )
    scale = chart.metres_per_unit()
    spacing = {(first, second): number(cell, METRES, scale) for first, second, cell in chart.entries()}
    chart.check_square()
    return spacing
