"""The least gap of each pair of machines, as a chart."""

from cadlayout.model import InputError
from cadlayout.model.units import METRES
from cadlayout.tables.charts import chart_entries
from cadlayout.tables.grid import Grid
from cadlayout.tables.names import Names, is_total
from cadlayout.tables.values import number


def parse_spacing(grid: Grid, names: Names) -> dict[tuple[str, str], float]:
    """Titles may stand above the chart."""
    heads = (index for index, row in enumerate(grid.rows) if any(cell.text for cell in row[1:]))
    start = next(heads, None)
    if start is None:
        raise InputError(
            f"{grid.file}: there is no chart. Start with an empty cell, then the machines' names."
        )
    chart = grid.rows[start:]
    spacing = {(first, second): number(cell, METRES) for first, second, cell in chart_entries(chart, names)}
    columns, rows = (
        {names.named_by(cell): cell for cell in labels if cell.text and not is_total(cell)}
        for labels in (chart[0][1:], [row[0] for row in chart[1:]])
    )
    for labels, others, lacking in ((columns, rows, "row"), (rows, columns, "column")):
        for name, cell in labels.items():
            if name not in others:
                raise cell.error(f'the chart is not square: "{name}" has no {lacking}. Add one.')
    return spacing
