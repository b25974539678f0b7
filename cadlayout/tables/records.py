"""Tables with a header row and one record in each row below it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from cadlayout.model import InputError, suggest
from cadlayout.tables.grid import Cell, Grid
from cadlayout.tables.names import is_total
from cadlayout.tables.values import number, unit_symbol

_WORD = re.compile(r"[^\W_]+|°")
_REMARK = re.compile(r"[(\[/].*|\bper\b.*")
_TYPING_SLIP = 0.8
_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Column:
    """A column, the other headings that it goes by, and the units of its numbers."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    units: Mapping[str, float] | None = None
    signed: bool = False


@dataclass(frozen=True)
class _Heading:
    column: Column
    index: int
    # The words after the column's name, as in "length (mm)".
    remark: tuple[str, ...]


@dataclass(frozen=True)
class Record:
    """One row, by column name."""

    _cells: Sequence[Cell]
    _headings: Mapping[str, _Heading]

    def __getitem__(self, name: str) -> Cell:
        return self._cells[self._headings[name].index]

    def has(self, name: str) -> bool:
        return name in self._headings and not self[name].is_blank

    def number(self, name: str) -> float:
        """The value in metres, minutes or degrees."""
        heading = self._headings[name]
        units = heading.column.units
        scale = units[heading.remark[0]] if units and heading.remark else 1.0
        return number(self[name], units, scale, heading.column.signed)

    def optional(self, name: str) -> float | None:
        return self.number(name) if self.has(name) else None

    def positive(self, name: str) -> float | None:
        value = self.optional(name)
        if value == 0:
            raise self[name].error(f"{name} is 0. Give more than 0, or leave the cell empty.")
        return value


def columns_found(grid: Grid, columns: Sequence[Column]) -> set[str]:
    """The names of the columns in the row that is most like a header."""
    return {heading.column.name for heading in _headings(grid.rows[_header_index(grid, columns)], columns)}


def read_records(grid: Grid, columns: Sequence[Column]) -> list[Record]:
    """The rows below the header, less comments, sums and repeats of the header."""
    start = _header_index(grid, columns)
    header = grid.rows[start]
    headings = _checked_headings(grid, header, columns)
    titles = [cell.text for cell in header]
    records = []
    for row in grid.rows[start + 1 :]:
        record = Record(row, headings)
        filled = [cell for cell in row if not cell.is_blank]
        if not filled or [cell.text for cell in row] == titles or _is_aside(record, filled, columns):
            continue
        if stray := [cell for cell in filled if cell.column > max(c.column for c in header if c.text)]:
            raise stray[0].error(
                f'"{stray[0].text}" stands under no heading. Give the column one, '
                "or put quotes round a value that holds the separator."
            )
        records.append(record)
    if not records:
        grid.warnings.append(f"{grid.file.name} has no rows below its header.")
    return records


def _is_aside(record: Record, filled: Sequence[Cell], columns: Sequence[Column]) -> bool:
    if filled[0].text.startswith("# "):
        return True
    required = [column.name for column in columns if column.required]
    return is_total(filled[0]) and (len(required) == 1 or not all(map(record.has, required)))


def _header_index(grid: Grid, columns: Sequence[Column]) -> int:
    def likeness(index: int) -> int:
        return len({heading.column.name for heading in _headings(grid.rows[index], columns)})

    return max(range(min(len(grid.rows), _MOST_TITLE_ROWS)), key=likeness)


def _headings(row: Sequence[Cell], columns: Sequence[Column]) -> list[_Heading]:
    found = (_heading(cell.text, index, column) for index, cell in enumerate(row) for column in columns)
    return [heading for heading in found if heading]


def _heading(text: str, index: int, column: Column) -> _Heading | None:
    text = text.casefold()
    words = _WORD.findall(text)
    before_remark = len(_WORD.findall(_REMARK.sub("", text.replace("_", " "))))
    spellings = {"".join(_WORD.findall(name)) for name in (column.name, *column.aliases)}
    for count in range(before_remark, 0, -1):
        if "".join(words[:count]) in spellings:
            remark = tuple(map(unit_symbol, words[count:]))
            if len(remark) > 1 and remark[0] == "in":
                remark = remark[1:]
            if count == before_remark or (len(remark) == 1 and remark[0] in (column.units or ())):
                return _Heading(column, index, remark)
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
            f'{grid.file}, row {header[0].row}: there is no column "{absent[0]}". '
            f"Give a header row with: {', '.join(required)}."
        )
    if unused:
        titles = ", ".join(f'"{cell.text}"' for cell in unused)
        grid.warnings.append(f"{grid.file.name}: these columns are not used: {titles}.")
    return headings
