"""Closeness ratings (A, E, I, O, U, X), as a list or as a relationship chart."""

import re
from collections.abc import Iterator

from cadlayout.model import InputError
from cadlayout.tables.charts import read_chart
from cadlayout.tables.grid import Cell, Grid
from cadlayout.tables.names import Names
from cadlayout.tables.records import Column, columns_found, read_records

_COLUMNS = (
    Column("from", ("first", "source", "machine 1", "machine a", "from machine", "von"), required=True),
    Column("to", ("second", "target", "machine 2", "machine b", "to machine", "nach"), required=True),
    Column("rating", ("relation", "relationship", "closeness", "code", "bewertung"), required=True),
    Column("reason", ("reasons", "reason code", "why")),
)
# The letter may be followed by the numbers of its reasons, as in "A/1", "E 2,3" or "X (4)".
_RATING = re.compile(r"([AEIOUX])(?:[\s/(\[:,;-]*\d[\d\s/,;.&+)\]]*)?", re.IGNORECASE)


def parse_relations(grid: Grid, names: Names) -> dict[tuple[str, str], str]:
    """The rating of each pair. A pair may be given both ways round, if the two agree."""
    rated: dict[tuple[str, str], tuple[str, Cell]] = {}
    for first, second, cell in _entries(grid, names):
        rating = _rating(cell)
        pair = (second, first) if (second, first) in rated else (first, second)
        earlier, other = rated.setdefault(pair, (rating, cell))
        if earlier != rating:
            raise cell.error(
                f'"{first}" and "{second}" are rated {rating} here, but {earlier} in row {other.row}. '
                "Give each pair one rating."
            )
    return {pair: rating for pair, (rating, _) in rated.items()}


def _entries(grid: Grid, names: Names) -> Iterator[tuple[str, str, Cell]]:
    found = columns_found(grid, _COLUMNS)
    chart = None if found >= {"from", "to", "rating"} else read_chart(grid, names, _RATING)
    if chart:
        yield from chart.entries()
        return
    if not found:
        raise InputError(
            f"{grid.place}, row {grid.rows[0][0].row}: no header row was found. Start a list with "
            '"from, to, rating", or a chart with an empty cell and then the names of the machines.'
        )
    for record in read_records(grid, _COLUMNS):
        first, second = names.named_by(record["from"]), names.named_by(record["to"])
        if first == second:
            raise record["to"].error(f'"{first}" is rated against itself. Name two different machines.')
        yield first, second, record["rating"]


def _rating(cell: Cell) -> str:
    match = _RATING.fullmatch(cell.checked().text)
    if not match:
        found = f'"{cell.text}" is no rating' if cell.text else "the cell is empty"
        raise cell.error(f"{found}. Give one of the letters A, E, I, O, U and X.")
    return match[1].upper()
