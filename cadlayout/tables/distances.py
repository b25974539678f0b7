"""The distances between the stations of a loop, as a chart with the warehouse first."""

from cadlayout.model import InputError
from cadlayout.model.units import METRES
from cadlayout.tables.grid import Grid
from cadlayout.tables.names import folded
from cadlayout.tables.values import number


def parse_distances(grid: Grid) -> tuple[tuple[float, ...], ...]:
    """From the row's station to the column's. Titles may stand above; rows may come in any order."""
    chart = [row for row in grid.rows if any(cell.text for cell in row[1:])]
    if not chart[1:]:
        raise InputError(f"{grid.file}: there is no chart. Give a row and a column for each station.")
    header, *body = chart
    columns = {folded(cell.text): index for index, cell in enumerate(header) if index and cell.text}
    rows = {folded(row[0].text): row for row in body}
    sides = (
        ([cell for cell in header[1:] if cell.text], rows, "row"),
        ([r[0] for r in body], columns, "column"),
    )
    for labels, others, lacking in sides:
        seen = set()
        for cell in labels:
            if (name := folded(cell.text)) not in others:
                raise cell.error(f'the chart is not square: "{cell.text}" has no {lacking}. Add one.')
            if name in seen:
                raise cell.error(f'"{cell.text}" is in the chart twice. Name each station once.')
            seen.add(name)
    for row in body:
        for label, cell in zip(header[1:], row[1:], strict=True):
            if not label.text and not cell.is_blank:
                raise cell.error(f'the chart is not square: "{cell.text}" stands under no station. Name one.')

    def distance(source: str, target: str) -> float:
        cell = rows[source][columns[target]]
        if cell.is_blank and source != target:
            raise cell.error("the distance is missing. Give one for each direction.")
        return 0.0 if cell.is_blank else number(cell, METRES)

    return tuple(tuple(distance(source, target) for target in columns) for source in columns)
