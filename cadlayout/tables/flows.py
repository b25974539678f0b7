"""Flows, as a list or as a from-to chart."""

from cadlayout.model import Flow, InputError
from cadlayout.tables.charts import chart_entries
from cadlayout.tables.grid import Grid
from cadlayout.tables.names import Names, OpenNames
from cadlayout.tables.records import Column, columns_found, read_records
from cadlayout.tables.values import number

_COLUMNS = (
    Column("from", ("source", "origin", "from machine"), required=True),
    Column("to", ("target", "destination", "to machine"), required=True),
    Column("trips", ("flow", "frequency", "moves", "loads", "number of trips"), required=True),
    Column("cost", ("unit cost",)),
)


def parse_flows(grid: Grid, names: Names, keep_own: bool = False) -> list[Flow]:
    """With `keep_own`, a flow from a machine to itself counts."""
    found = columns_found(grid, _COLUMNS)
    chart_start = _chart_start(grid, names)
    # A chart may have "from" and "to" as captions.
    if chart_start is not None and not {"from", "to", "trips"} <= found:
        entries = chart_entries(grid.rows[chart_start:], names, keep_own)
        return [Flow(source, target, number(cell)) for source, target, cell in entries]
    if not found:
        raise InputError(
            f"{grid.file}, row {grid.rows[0][0].row}: no header row was found. Start a list with "
            '"from, to, trips", or a chart with an empty cell and then the names of the machines.'
        )
    flows = []
    for record in read_records(grid, _COLUMNS):
        source, target = names.named_by(record["from"]), names.named_by(record["to"])
        cost = record.number("cost") if record.has("cost") else 1.0
        flows.append(Flow(source, target, record.number("trips"), cost))
        if source == target and flows[-1].trips and not keep_own:
            grid.warnings.append(f'{record["to"].place}: the flow from "{source}" to itself is left out.')
    return flows


def _chart_start(grid: Grid, names: Names) -> int | None:
    """The first row that names a machine, if it is the head of a chart: only a corner comes before it."""
    if isinstance(names, OpenNames):
        heads = (index for index, row in enumerate(grid.rows) if any(cell.text for cell in row[1:]))
        return None if columns_found(grid, _COLUMNS) >= {"from", "to"} else next(heads, None)
    for index, (corner, *others) in enumerate(grid.rows):
        if names.find(corner.text):
            break
        if any(names.find(cell.text) for cell in others):
            below = grid.rows[index + 1 :]
            is_list = columns_found(Grid(grid.file, grid.rows[: index + 1]), _COLUMNS) >= {"from", "to"}
            return index if below and not (is_list and corner.text and index) else None
    return None
