"""Tables with a header row and one record in each row below it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from cadlayout.model import InputError, suggest
from cadlayout.tables.grid import Cell, Grid, Row
from cadlayout.tables.names import is_total
from cadlayout.tables.values import COUNTS, number, unit_symbol

_WORD = re.compile(r"[^\W_]+|°")
_REMARK = re.compile(r"[(\[/].*|\bper\b.*")
_MOST_HEADING_WORDS = 12
_TYPING_SLIP = 0.8
MOST_TITLE_ROWS = 30
_UNIT_LABELS = ("unit", "units", "einheit")
_UNIT = re.compile(r"[(\[](\D*)[)\]]|(\D*)")


@dataclass(frozen=True)
class Column:
    """A column, the other headings that it goes by, and the units of its numbers.

    `stand_ins` are vaguer headings, which count only where the table has no better one.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    units: Mapping[str, float] | None = None
    signed: bool = False
    stand_ins: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Heading:
    column: Column
    index: int
    # The words after the column's name, as in "length (mm)".
    remark: tuple[str, ...]
    is_stand_in: bool


@dataclass(frozen=True)
class Record:
    """One row, by column name."""

    _cells: Sequence[Cell]
    _headings: Mapping[str, _Heading]

    def __getitem__(self, name: str) -> Cell:
        return self._cells[self._headings[name].index].checked()

    def has(self, name: str) -> bool:
        return name in self._headings and not self._cells[self._headings[name].index].is_blank

    def number(self, name: str) -> float:
        """The value in metres, minutes or degrees."""
        heading = self._headings[name]
        units = heading.column.units
        scale = units[heading.remark[0]] if units and heading.remark else 1.0
        return number(self[name], units or COUNTS, scale, heading.column.signed)

    def optional(self, name: str) -> float | None:
        return self.number(name) if self.has(name) else None

    def positive(self, name: str) -> float | None:
        value = self.optional(name)
        if value == 0:
            raise self[name].error(f"{name} is 0. Give more than 0, or leave the cell empty.")
        return value


def columns_found(grid: Grid, columns: Sequence[Column]) -> set[str]:
    """The names of the columns in the row that is most like a header."""
    return {heading.column.name for heading in _headings(grid.rows[header_index(grid, columns)], columns)}


def read_records(grid: Grid, columns: Sequence[Column]) -> list[Record]:
    """The rows below the header, less comments, sums and repeats of the header."""
    start = header_index(grid, columns)
    header = grid.rows[start]
    titles = [cell.text for cell in header]
    if grid.rows[start + 1 :] and (with_units := _with_units(header, grid.rows[start + 1], columns)):
        header, start = with_units, start + 1
    headings = _checked_headings(grid, header, columns)
    last_index = max(index for index, cell in enumerate(header) if cell.text)
    records = []
    for row in grid.rows[start + 1 :]:
        record = Record(row, headings)
        filled = [cell for cell in row if not cell.is_blank]
        if not filled or [cell.text for cell in row] == titles or _is_aside(record, filled, columns):
            continue
        if stray := [cell for cell in row[last_index + 1 :] if not cell.is_blank]:
            raise stray[0].error(
                f'"{stray[0].text}" stands under no heading. Give the column one, '
                "or put quotes round a value that holds the separator."
            )
        records.append(record)
    if not records:
        grid.warnings.append(f"{grid.name} has no rows below its header.")
    return records


def _with_units(header: Row, below: Row, columns: Sequence[Column]) -> Row | None:
    """The header with the units in the row below it, if that is a row of units."""
    units = [_UNIT.fullmatch(cell.text) for cell in below]
    headings = _headings(header, columns)
    if not headings or not all(units[heading.index] for heading in headings):
        return None
    first = min(headings, key=lambda heading: columns.index(heading.column))
    label = below[first.index]
    if not (label.is_blank or label.text[0] in "([" or label.text.casefold().rstrip(":") in _UNIT_LABELS):
        return None
    merged = list(header)
    for heading in headings:
        cell = below[heading.index]
        if heading is not first and heading.column.required and label.is_blank and _is_name(cell):
            return None
        if heading.column.units and not cell.is_blank:
            title = header[heading.index].text
            unit = cell.text.strip("()[]")
            if heading.remark and heading.remark[0] != unit_symbol(unit):
                raise cell.error(f'"{cell.text}" is not the unit in "{title}". Give one unit.')
            merged[heading.index] = replace(cell, text=f"{title} ({unit})")
    return tuple(merged)


def _is_name(cell: Cell) -> bool:
    return not (cell.is_blank or re.search(r"^[(\[]|/|\bper\b", cell.text) or cell.text.casefold() in COUNTS)


def _is_aside(record: Record, filled: Sequence[Cell], columns: Sequence[Column]) -> bool:
    if filled[0].text.startswith(("# ", "```")):
        return True
    required = [column.name for column in columns if column.required]
    return is_total(filled[0]) and (len(required) == 1 or not all(map(record.has, required)))


def header_index(grid: Grid, columns: Sequence[Column]) -> int:
    def likeness(index: int) -> int:
        return len({heading.column.name for heading in _headings(grid.rows[index], columns)})

    return max(range(min(len(grid.rows), MOST_TITLE_ROWS)), key=likeness)


def _headings(row: Sequence[Cell], columns: Sequence[Column]) -> list[_Heading]:
    found = (_heading(cell.text, index, column) for index, cell in enumerate(row) for column in columns)
    headings = [heading for heading in found if heading]
    named = {heading.column.name for heading in headings if not heading.is_stand_in}
    return [heading for heading in headings if not (heading.is_stand_in and heading.column.name in named)]


def _heading(text: str, index: int, column: Column) -> _Heading | None:
    text = text.casefold()
    words = _WORD.findall(text)
    if len(words) > _MOST_HEADING_WORDS:
        return None
    before_remark = len(_WORD.findall(_REMARK.sub("", text.replace("_", " "))))
    spellings = {"".join(_WORD.findall(name.casefold())) for name in (column.name, *column.aliases)}
    for count in range(before_remark, 0, -1):
        if (spelling := "".join(words[:count])) in spellings or spelling in column.stand_ins:
            remark = tuple(map(unit_symbol, words[count:]))
            if len(remark) > 1 and remark[0] == "in":
                remark = remark[1:]
            if count == before_remark or (len(remark) == 1 and remark[0] in (column.units or ())):
                return _Heading(column, index, remark, spelling in column.stand_ins)
    return None


def _checked_headings(grid: Grid, header: Sequence[Cell], columns: Sequence[Column]) -> dict[str, _Heading]:
    def is_alias(heading: _Heading) -> bool:
        return not header[heading.index].text.casefold().startswith(heading.column.name)

    headings: dict[str, _Heading] = {}
    for heading in sorted(_headings(header, columns), key=is_alias):
        cell, name, units = header[heading.index], heading.column.name, heading.column.units
        if name in headings:
            if is_alias(heading) and not is_alias(headings[name]):
                continue
            raise cell.error(f'"{cell.text}" is a second column for "{name}". Remove or rename one of them.')
        if units and heading.remark and heading.remark[0] not in units:
            raise cell.error(f'the unit in "{cell.text}" is not known. Use one of {", ".join(units)}.')
        headings[name] = heading
    taken = {heading.index for heading in headings.values()}
    unused = [cell for index, cell in enumerate(header) if index not in taken and cell.text]
    missing = [column.name for column in columns if column.name not in headings]
    for cell in unused:
        if get_close_matches(cell.text.casefold(), missing, cutoff=_TYPING_SLIP):
            raise cell.error(f'there is no column "{cell.text}". {suggest(cell.text, missing)}')
    required = [column.name for column in columns if column.required]
    if absent := [name for name in required if name in missing]:
        raise InputError(
            f'{grid.place}, row {header[0].row}: there is no column "{absent[0]}". '
            f"Give a header row with: {', '.join(required)}."
        )
    if unused:
        titles = ", ".join(f'"{cell.text}"' for cell in unused)
        grid.warnings.append(f"{grid.name}: these columns are not used: {titles}.")
    return headings
