"""Which column of the machines table is which.

The table is often an inventory, where "Operator", "Service", "Group" and "Qty" mean other things than here.
So such a column is taken only on good evidence, or else with a warning.
"""

import re
from collections import Counter
from collections.abc import Sequence

from cadlayout.model.units import METRES
from cadlayout.tables.names import Names, folded
from cadlayout.tables.records import Record, Table
from cadlayout.tables.roles import Column, Holds, Role, Wording
from cadlayout.tables.sizes import SIZE_ROLES, choose_sides
from cadlayout.tables.values import DEGREES, is_amount, is_yes_or_no, own_unit

SIDES = ("front", "back", "left", "right")
PORTS = ("inlet", "outlet")
DEPTHS = ("operator", "service", *(f"service_{side}" for side in SIDES))
# No inventory has these, so a table with one of them was written with our meanings in mind.
_OWN_ROLES = frozenset(("front", *DEPTHS[2:], *(f"{port}_side" for port in PORTS)))
MAX_COPIES = 1000
# An export writes 2019.0 in a column that has empty cells.
_WHOLE_NUMBER = re.compile(r"[0-9]+(\.0)?")
_YEAR = re.compile(r"(19|20)[0-9]{2}(\.0)?")
_ROUND_MILLIMETRES = 50


def _depth_role(name: str) -> Role:
    ideas = name.replace("_", " ")
    may = "depth zone area clearance" + (" side" if "_" in name else "")
    return Role(name, (ideas,), Holds.AMOUNTS, may, shared_word=True, units=METRES)


def _coordinate_role(axis: str) -> Role:
    synonyms = f"{axis}position position{axis} pos{axis}"
    return Role(axis, (axis,), Holds.AMOUNTS, "position place", units=METRES, signed=True, synonyms=synonyms)


ROLES = (
    Role(
        "name",
        ("name", "machine name", "machine", "description", "machine id", "id", "place", "machine type"),
        may="machine",
        required=True,
        guessed=True,
        synonyms="machine machinename station equipment maschine",
        stand_ins="id asset workcenter workcentre bezeichnung nom nombre",
    ),
    Role("id", ("machine id", "id", "machine", "description", "name"), may="machine"),
    Role("block", ("block",), may="name", synonyms="blockname"),
    *SIZE_ROLES,
    *map(_coordinate_role, "xy"),
    Role(
        "rotation", ("rotation",), Holds.AMOUNTS, units=DEGREES, signed=True, synonyms="angle drehung winkel"
    ),
    Role("fixed", ("fixed",), may="position", synonyms="locked fest fix"),
    Role("mirror", ("mirror",), synonyms="maymirror mirrorable"),
    Role("clearance", ("clearance",), Holds.AMOUNTS, units=METRES),
    Role("wall_gap", ("wallgap",), Holds.AMOUNTS, units=METRES),
    Role("zone", (), synonyms="zone"),
    Role("front", ("front",), may="side"),
    *map(_depth_role, DEPTHS),
    *(Role(f"{port}_side", ()) for port in PORTS),
    *(Role(f"{port}_offset", (), Holds.AMOUNTS, units=METRES, signed=True) for port in PORTS),
    Role("move_cost", ("move cost",), Holds.AMOUNTS, "currency"),
    Role("group", ("group",)),
    Role("type", ("type", "machine group"), may="machine"),
    Role("count", ("count", "quantity"), Holds.AMOUNTS, "machine", shared_word=True),
)


def choose_columns(table: Table) -> None:
    """Corrects the first choice, which went by each column alone."""
    choose_sides(table)
    _choose_names(table)
    _tell_like_names_apart(table)
    columns, given = table.columns, table.grid.settings.columns
    for role in DEPTHS:
        if role in columns and role not in given and not _is_depth(columns[role], role):
            del columns[role]
    if "count" in columns and "count" not in given and columns["count"].heading.ideas == {"quantity"}:
        if any(cell.text != "1" for cell in columns["count"].sample):
            table.set_aside("count", "it may count pieces, so each row is one machine")
        else:
            del columns["count"]
    _set_aside_other_meanings(table)


def _set_aside_other_meanings(table: Table) -> None:
    """A column that is wrong in the same way throughout holds no slip, but something else."""
    signs = (
        ("front", _holds_answers, "it holds yes and no"),
        ("front", _holds_numbers, "it holds numbers, and no north, east, south or west"),
        ("count", _holds_large_numbers, f"all its numbers are over {MAX_COPIES:,}"),
        ("service", _holds_years, "it holds years"),
    )
    for role, shows, reason in signs:
        column = None if role in table.grid.settings.columns else table.columns.get(role)
        if column and column.sample and shows(column):
            table.set_aside(role, reason)


def _holds_answers(column: Column) -> bool:
    cells = column.sample
    # "n" alone is north.
    return all(map(is_yes_or_no, cells)) and any(cell.text.casefold() != "n" for cell in cells)


def _holds_numbers(column: Column) -> bool:
    return all(map(is_amount, column.sample))


def _holds_large_numbers(column: Column) -> bool:
    cells = column.sample
    are_whole = all(_WHOLE_NUMBER.fullmatch(cell.text) for cell in cells)
    return len(cells) > 1 and are_whole and all(float(cell.text) > MAX_COPIES for cell in cells)


def _holds_years(column: Column) -> bool:
    """Round numbers, such as 2000, may be millimetres."""
    cells = column.sample
    are_years = all(_YEAR.fullmatch(cell.text) for cell in cells) and not _states_length_unit(column)
    return are_years and any(float(cell.text) % _ROUND_MILLIMETRES for cell in cells)


def _choose_names(table: Table) -> None:
    """Of "ID" and "Department", the ID names the machine, unless the drawing or the flows use the other."""
    columns = table.columns
    if not {"name", "id"} <= columns.keys() or table.grid.settings.columns.keys() & {"name", "id"}:
        return
    if columns["name"].heading.stem != "id" or table.wording("name") is not Wording.STAND_IN:
        return
    other = columns["id"]
    if not columns["name"].holds_machines(table.names):
        used = Names([*table.names, *table.grid.settings.flow_texts()])
        if other.holds_machines(used):
            columns["name"], columns["id"] = other, columns["name"]


def _tell_like_names_apart(table: Table) -> None:
    """An inventory may call or describe three machines as "Lathe", and give each an ID."""
    columns = table.columns
    if not {"name", "id"} <= columns.keys() or "name" in table.grid.settings.columns:
        return
    pairs = zip(columns["name"].cells, columns["id"].cells, strict=True)
    named = [(name.text, code.text) for name, code in pairs if not name.is_blank and not code.is_blank]
    repeats = len({name for name, _ in named}) < len(named) == len({code for _, code in named})
    if repeats and not columns["id"].counts_rows:
        kinds, columns["name"] = columns["name"], columns.pop("id")
        columns.setdefault("type", kinds)
        table.grid.warn(
            f'names under "{kinds.label}" repeat, so machines are named by "{columns["name"].label}".'
        )


def _is_depth(column: Column, role: str) -> bool:
    """It has the role's very name, or shows that it is a length. "Maintenance" and "Service (h)" do not."""
    heading = column.heading
    says_so = heading.ideas & {"depth", "zone", "clearance", *SIDES}
    return folded(heading.title) == role or bool(says_so) or _states_length_unit(column)


def _states_length_unit(column: Column) -> bool:
    heading = column.heading
    units = (heading.unit, heading.group.unit if heading.group else None, *map(own_unit, column.sample))
    return any(unit in METRES for unit in units)


def warn_of_shared_words(table: Table, records: Sequence[Record], has_usual_operator: bool) -> None:
    """Tells what "group", "count", "operator" and "service" do, where nothing shows that the user knows."""
    if _OWN_ROLES & table.columns.keys():
        return
    columns = {role: each for role, each in table.columns.items() if role not in table.grid.settings.columns}
    if "group" in columns:
        sizes = Counter(record.text("group") for record in records if record.has("group"))
        if max(sizes.values(), default=0) > 1:
            table.warn_of_choice("group", f'machines with the same "{columns["group"].label}" move as one')
    if "count" in columns and any(record.text("count") not in ("", "1") for record in records):
        table.warn_of_choice("count", f'"{columns["count"].label}" is taken for a number of like machines')
    for role in () if has_usual_operator else ("operator", "service"):
        column = columns.get(role)
        is_bare = column and column.heading.ideas == {role} and not _states_length_unit(column)
        if is_bare and any(record.text(role) not in ("", "0") for record in records):
            table.warn_of_choice(role, f'"{columns[role].label}" is taken for the depth of a zone')
