"""Tables with a row and a column for each machine."""

from collections.abc import Iterator, Sequence

from cadlayout.tables.grid import Cell
from cadlayout.tables.names import Names, is_total


def chart_entries(
    rows: Sequence[Sequence[Cell]], names: Names, diagonal: bool = False
) -> Iterator[tuple[str, str, Cell]]:
    """Each filled cell, by default off the diagonal, with the machines of its row and its column."""
    header, *body = rows
    targets = _labels([cell for cell in header[1:] if cell.text], names)
    sources = _labels([row[0] for row in body], names)
    for row in body:
        for label, cell in zip(header[1:], row[1:], strict=True):
            if cell.is_blank:
                continue
            if not label.text:
                raise cell.error(f'"{cell.text}" stands under no machine. Name one in row {label.row}.')
            source, target = sources.get(row[0]), targets.get(label)
            if source and target and (diagonal or source != target):
                yield source, target, cell


def _labels(cells: Sequence[Cell], names: Names) -> dict[Cell, str]:
    """The machine that each label names. Labels of sums are left out."""
    labels: dict[str, Cell] = {}
    for cell in cells:
        if is_total(cell) and not names.find(cell.text):
            continue
        name = names.named_by(cell)
        if name in labels:
            raise cell.error(f'"{name}" is in the chart twice. Give each machine one row and one column.')
        labels[name] = cell
    return {cell: name for name, cell in labels.items()}
