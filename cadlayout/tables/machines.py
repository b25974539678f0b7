"""The machines table."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cadlayout.model import XY, InputError
from cadlayout.model.sides import COMPASS
from cadlayout.model.units import METRES
from cadlayout.tables.grid import Cell, Grid, filled
from cadlayout.tables.headings import plain
from cadlayout.tables.machine_columns import (
    DEPTHS,
    MAX_COPIES,
    PORTS,
    ROLES,
    SIDES,
    choose_columns,
    warn_of_shared_words,
)
from cadlayout.tables.names import Names, mentions_total
from cadlayout.tables.records import NO_NAMES, CellReader, Record, Table
from cadlayout.tables.roles import Wording
from cadlayout.tables.sizes import (
    has_plain_sides,
    impossible_size,
    margin_of,
    share_units,
    size_of,
    why_no_size,
)
from cadlayout.tables.units import unit_in_captions
from cadlayout.tables.values import is_amount, yes_or_no

_NOTE = re.compile(r"[*†]|(notes?|source|legend|hinweis|stand|quelle|remarque|nota)\b.*:", re.IGNORECASE)
_WORDS_OF_A_NOTE = 4
_DIRECTIONS = {
    "north": "north n nord norden norte",
    "east": "east e ost osten est este",
    "south": "south s sud suden sued sur",
    "west": "west w westen ouest oeste",
}


class SidePlace(NamedTuple):
    """A side of a machine, and metres from its middle to the right of someone who faces it."""

    side: str
    offset: float = 0.0


@dataclass(frozen=True)
class MachineRow:
    """What the table says of one machine, in metres and degrees. `cell` holds its name.

    Attributes:
        depths: Those of its operator and service zones, by the name of the machine's field.
        id: Another name by which flows may know it.
        count: How many machines the row stands for.
        stem: With a count, the name as the row gives it, without the number.
        no_size: If it has no size, but numbers that may have been meant as one: what to tell the user.
        size_error: What is wrong with its size. That matters only if the machine is not drawn.
        has_plain_size: Whether its size stands under "length" and "width", and so is meant as its shape.
        ports: The place of its "inlet" and its "outlet", where the row gives them.
    """

    cell: Cell
    block: str | None
    size: XY | None
    position: XY | None
    rotation: float
    fixed: bool
    clearance: float | None
    wall_gap: float | None
    zone: Cell | None = None
    may_mirror: bool = False
    front: str | None = None
    depths: Mapping[str, float] = field(default_factory=dict)
    move_cost: float | None = None
    group: Cell | None = None
    type: str | None = None
    id: str | None = None
    count: int = 1
    stem: str | None = None
    no_size: str | None = None
    size_error: InputError | None = None
    has_plain_size: bool = True
    ports: Mapping[str, SidePlace] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.cell.text

    @property
    def has_shape(self) -> bool:
        return bool(self.block or self.size)

    @property
    def pointer(self) -> XY | None:
        """Its x, y, if that may point at a drawn machine, and is not just where its own shape goes."""
        return None if self.block or (self.size and self.has_plain_size) else self.position


def parse_machines(grid: Grid, drawn: Names = NO_NAMES, has_usual_operator: bool = False) -> list[MachineRow]:
    """One for each machine: a row with a count of 3 gives "Lathe 1" to "Lathe 3", of type "Lathe".

    Args:
        drawn: The names of the drawing's machines.
        has_usual_operator: Whether the project file gives a depth of operator zones.
    """
    table = Table(grid, ROLES, drawn)
    choose_columns(table)
    records = table.records(_is_note, _roles_on_trial(table))
    warn_of_shared_words(table, records, has_usual_operator)
    share_units(table, records)
    rows: dict[str, MachineRow] = {}
    for row in (copy for record in records for copy in _copies(_machine_row(record), grid)):
        if earlier := rows.get(row.name):
            raise row.cell.error(
                f'"{row.name}" is also in row {earlier.cell.row}. Give each machine a name of its own.'
            )
        rows[row.name] = row
    return list(rows.values())


def ids_of(rows: Sequence[MachineRow]) -> dict[str, str]:
    """The name in the row of each ID. An ID that two rows have stands for neither."""
    named = {(row.id, row.stem or row.name) for row in rows if row.id}
    counts = Counter(code for code, _ in named)
    return {code: name for code, name in sorted(named) if counts[code] == 1}


def _roles_on_trial(table: Table) -> dict[str, CellReader]:
    """The columns that a machine can do without, where their headings only resemble ours."""
    readers: dict[str, CellReader] = {
        "rotation": Record.number,
        "fixed": lambda record, role: yes_or_no(record[role]),
        "mirror": lambda record, role: yes_or_no(record[role]),
        "front": lambda record, _: _front(record),
        "move_cost": Record.price,
        "count": lambda record, _: _count(record),
    }
    return {
        role: read
        for role, read in readers.items()
        if role in table.columns and table.wording(role) is Wording.LOOSE
    }


def _is_note(record: Record) -> bool:
    cells = filled(record.cells)
    has_role = [role for role in record.table.columns if record.has(role) and role not in ("name", "id")]
    is_machine = any(roles <= {*has_role} for roles in ({"length", "width"}, {"x", "y"}, {"block"}))
    if mentions_total(cells[0]) and not is_machine:
        return True
    if not record.has("name"):
        return not any(is_amount(record[role]) for role in has_role) or (record.is_apart and len(cells) == 1)
    if len(cells) > 1:
        return record.is_apart and cells[0].text.endswith(":")
    text = cells[0].text
    is_sentence = len(text.split()) >= _WORDS_OF_A_NOTE or text.endswith(":")
    is_remark = _NOTE.match(text) or (" " in text and unit_in_captions(cells, METRES))
    return bool(is_remark or (is_sentence and record.is_apart))


def _machine_row(record: Record) -> MachineRow:
    if not record.has("name"):
        raise record["name"].error("the machine has no name. Give it one, or remove the row.")
    size, size_error = _size(record)
    return MachineRow(
        cell=record["name"],
        block=record["block"].text if record.has("block") else None,
        size=size,
        position=_position(record),
        rotation=record.optional("rotation") or 0.0,
        fixed=record.has("fixed") and yes_or_no(record["fixed"]),
        clearance=margin_of(record, "clearance"),
        wall_gap=margin_of(record, "wall_gap"),
        zone=record["zone"] if record.has("zone") else None,
        may_mirror=record.has("mirror") and yes_or_no(record["mirror"]),
        front=_front(record) if record.has("front") else None,
        depths={name: depth for name in DEPTHS if (depth := margin_of(record, name)) is not None},
        move_cost=record.price("move_cost") if record.has("move_cost") else None,
        group=record["group"] if record.has("group") else None,
        type=record.text("type") or None,
        id=record.text("id") or None,
        count=_count(record),
        ports={port: place for port in PORTS if (place := _side_place(record, port))},
        no_size=None if size or record.has("block") else why_no_size(record),
        size_error=size_error,
        has_plain_size=has_plain_sides(record.table),
    )


def _size(record: Record) -> tuple[XY | None, InputError | None]:
    """The size, and an error to raise if it is ever needed."""
    is_plain = has_plain_sides(record.table)
    if record.has("block") and not is_plain:
        return None, None
    try:
        size = size_of(record)
    except InputError as error:
        if is_plain:
            raise
        return None, error
    if size and record.has("block"):
        raise record["block"].error(
            "the machine has two shapes. Give a block, or length and width, but not both."
        )
    return size, impossible_size(record, size) if size else None


def _position(record: Record) -> XY | None:
    if record.has("x") != record.has("y"):
        given, missing = ("x", "y") if record.has("x") else ("y", "x")
        raise record[given].error(f"{given} is given without {missing}. Give both or neither.")
    return (record.number("x"), record.number("y")) if record.has("x") else None


def _side_place(record: Record, port: str) -> SidePlace | None:
    side, offset = f"{port}_side", f"{port}_offset"
    if not record.has(side):
        if record.has(offset):
            raise record[offset].error(f"{offset} is given without {side}. Give both, or only the side.")
        return None
    if plain(record[side].text) not in SIDES:
        raise record[side].error(f'"{record[side].text}" is no side. Write front, back, left or right.')
    return SidePlace(plain(record[side].text), record.optional(offset) or 0.0)


def _front(record: Record) -> str:
    cell = record["front"]
    for direction in COMPASS:
        if plain(cell.text).rstrip(".") in _DIRECTIONS[direction].split():
            return direction
    raise cell.error(
        f'"{cell.text}" is no direction. Write north, east, south or west, as it is drawn. '
        f"If the column means something else, write {record.table.grid.columns_line(front='')}."
    )


def _count(record: Record) -> int:
    count = record.optional("count")
    if count is None:
        return 1
    if not count.is_integer() or count > MAX_COPIES:
        raise record["count"].error(
            f'"{record["count"].text}" is no count of machines. Give a whole number up to {MAX_COPIES:,}, '
            f"or write {record.table.grid.columns_line(count='')}."
        )
    if count > 1 and record.has("x"):
        raise record["count"].error(
            f"{count:g} machines cannot stand at one x, y. Leave x and y empty, or give each its own row. "
            f"If the column means something else, write {record.table.grid.columns_line(count='')}."
        )
    return int(count)


def _copies(row: MachineRow, grid: Grid) -> Iterator[MachineRow]:
    if row.count == 0:
        grid.warn(f'"{row.name}" has a count of 0, and is left out.')
    elif row.count == 1:
        yield row
    else:
        for number in range(1, row.count + 1):
            cell = replace(row.cell, text=f"{row.name} {number}")
            yield replace(row, cell=cell, type=row.type or row.name, stem=row.name)
