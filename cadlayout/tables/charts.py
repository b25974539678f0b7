"""Tables with a row and a column for each machine."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

from cadlayout.model.units import METRES
from cadlayout.tables.grid import Cell, Grid, Row
from cadlayout.tables.names import Names, OpenNames, folded, is_remark, is_total
from cadlayout.tables.records import MOST_TITLE_ROWS
from cadlayout.tables.values import unit_symbol

_AMOUNT = re.compile(r"[-+−]?[.,]?\d.*")
_MOST_LABEL_COLUMNS = 5
_UNIT_NOTE = re.compile(r"[(\[](?:in )?(\w+)[)\]]|(?:\bin|\bunits?:?) (\w+)\W*$|^(\w+)$", re.IGNORECASE)


@dataclass(frozen=True)
class Chart:
    """`targets` and `sources` give each machine's column and row. `captions` is the text round them."""

    header: Row
    targets: dict[str, int]
    sources: dict[str, Row]
    label_column: int
    captions: list[Cell]

    def entries(self, diagonal: bool = False) -> Iterator[tuple[str, str, Cell]]:
        """Each filled cell, by default off the diagonal, with the machines of its row and its column."""
        for source, row in self.sources.items():
            for target, column in self.targets.items():
                if not row[column].is_blank and (diagonal or source != target):
                    yield source, target, row[column]

    def check_square(self) -> None:
        for name, column in self.targets.items():
            if name not in self.sources:
                raise self.header[column].error(f'the chart is not square: "{name}" has no row. Add one.')
        for name, row in self.sources.items():
            if name not in self.targets:
                raise row[self.label_column].error(
                    f'the chart is not square: "{name}" has no column. Add one.'
                )

    def metres_per_unit(self) -> float:
        """By the unit in a title, the corner or a row of units, such as "Gaps (mm)"."""
        found: dict[str, Cell] = {}
        for cell in self.captions:
            for note in _UNIT_NOTE.finditer(cell.text):
                if (unit := unit_symbol(note[note.lastindex or 0])) in METRES:
                    found.setdefault(unit, cell)
        if len(found) > 1:
            raise [*found.values()][1].error(f"the chart is in {' and in '.join(found)}. Give one unit.")
        return METRES[next(iter(found), "m")]


def read_chart(grid: Grid, names: Names, entry: re.Pattern[str] = _AMOUNT) -> Chart | None:
    """None if the grid is no chart. Lines of no machine are remarks, unless they hold an `entry`."""
    rows = grid.rows if isinstance(names, OpenNames) else _labels_first(grid.rows, names)
    corner = _open_corner(rows) if isinstance(names, OpenNames) else _corner(rows, names)
    if corner is None:
        return None
    start, label_column, header = corner
    body = rows[start + 1 :]
    captions = [cell for row in (*rows[:start], header[: label_column + 1]) for cell in row]

    targets: dict[str, int] = {}
    sources: dict[str, Row] = {}
    asides = []
    for column in range(label_column + 1, len(header)):
        label, cells = header[column], [row[column] for row in body]
        # In a triangle, one column is empty.
        is_new = isinstance(names, OpenNames) and label.text and all(cell.is_blank for cell in cells)
        if _is_machine(label, cells, names, entry) or (is_new and not (is_total(label) or is_remark(label))):
            targets[_unused_name(label, names, targets)] = column
        else:
            asides.append(label)
    for row in body:
        label, cells = row[label_column], [row[column] for column in targets.values()]
        if not names.find(label.text) and any(map(is_total, row[: label_column + 1])):
            continue
        if _is_machine(label, cells, names, entry):
            sources[_unused_name(label, names, sources)] = row
        else:
            asides.append(label)
            captions += [label, *cells]
    if unused := [f'"{label.text}"' for label in asides if label.text and not is_total(label)]:
        grid.warnings.append(f"{grid.name}: these rows and columns are not used: {', '.join(unused)}.")
    return Chart(header, targets, sources, label_column, captions)


def _is_machine(label: Cell, cells: Sequence[Cell], names: Names, entry: re.Pattern[str]) -> bool:
    """Whether a row or column is meant as a machine's, even if its name is mistyped."""
    if names.find(label.text):
        return True
    if is_total(label) or is_remark(label):
        return False
    first = next((cell for cell in cells if entry.fullmatch(cell.text) or cell.is_failed_formula), None)
    if first and not label.text:
        raise first.error(
            f'the chart is not square: "{first.text}" stands under no machine, or beside none. Name one.'
        )
    return first is not None


def _unused_name(label: Cell, names: Names, used: Container[str]) -> str:
    name = names.named_by(label)
    if name in used:
        raise label.error(f'"{name}" is in the chart twice. Give each machine one row and one column.')
    return name


def _labels_first(rows: Sequence[Row], names: Names) -> Sequence[Row]:
    """Moves the rows' labels to the left, if they stand on the right."""
    start = next((index for index, row in enumerate(rows) if any(names.find(cell.text) for cell in row)), 0)
    header, body = rows[start], rows[start + 1 :]
    last = len(header) - 1
    is_labelled = any(names.find(row[last].text) for row in body) and not names.find(header[last].text)
    if is_labelled and not any(names.find(cell.text) for row in body for cell in row[:last]):
        return [(row[last], *row[:last]) for row in rows]
    return rows


def _corner(rows: Sequence[Row], names: Names) -> tuple[int, int, Row] | None:
    """The header's index, the column of the rows' labels, and the header."""
    for index, row in enumerate(rows[:-1]):
        first = next((column for column, cell in enumerate(row) if names.find(cell.text)), None)
        if first is None:
            continue
        if index and (header := _unnumbered(rows[index - 1], rows[index:], first)):
            return index - 1, first, header
        if first == 0:
            return None
        labelled = [
            len({names.find(below[column].text) for below in rows[index + 1 :]} - {None})
            for column in range(first)
        ]
        return index, labelled.index(max(labelled)), row
    return None


def _unnumbered(header: Row, body: Sequence[Row], label_column: int) -> Row | None:
    """The header with names, if it gives only the numbers that stand before the names of the rows."""
    if label_column == 0:
        return None
    by_number = {row[label_column - 1].text: row[label_column].text for row in body}
    by_number.pop("", None)
    labels = header[label_column + 1 :]
    if sum(cell.text in by_number for cell in labels) < 2:
        return None
    named = (replace(cell, text=by_number.get(cell.text, cell.text)) for cell in labels)
    return (*header[: label_column + 1], *named)


def _open_corner(rows: Sequence[Row]) -> tuple[int, int, Row] | None:
    """Where no names are known: the row and the column that have the most labels in common."""

    def shared_labels(corner: tuple[int, int]) -> int:
        index, column = corner
        across = {folded(cell.text) for cell in rows[index][column + 1 :] if cell.text}
        down = {folded(row[column].text) for row in rows[index + 1 :]}
        # Numbers that agree are entries, unless a first column and a corner make them labels.
        is_inside = column or _AMOUNT.fullmatch(rows[index][0].text)
        return sum(not (is_inside and _AMOUNT.fullmatch(label)) for label in across & down)

    corners = [
        (index, column)
        for index, row in enumerate(rows[:-1][:MOST_TITLE_ROWS])
        for column in range(min(len(row), _MOST_LABEL_COLUMNS))
        if any(cell.text for cell in row[column + 1 :])
    ]
    if not corners:
        return None
    index, column = max(corners, key=shared_labels)
    return index, column, rows[index]
