"""Flows, as a list or as a from-to chart."""

import re
from dataclasses import replace

from cadlayout.model import Flow, InputError
from cadlayout.tables.charts import read_chart
from cadlayout.tables.grid import Cell, Grid
from cadlayout.tables.names import Names, OpenNames
from cadlayout.tables.records import Column, columns_found, read_records
from cadlayout.tables.values import COUNTS, number

_FROM = ("source", "origin", "from machine", "from station", "von", "quelle", "de", "desde", "origen")
_TO = ("target", "destination", "dest", "to machine", "to station", "nach", "ziel", "vers", "destino")
_TRIPS = (
    "flow",
    "frequency",
    "moves",
    "loads",
    "number of trips",
    "transports",
    "fahrten",
    "trajets",
    "viajes",
)
_AMOUNTS = ("quantity", "qty", "volume", "amount", "count", "pallets", "menge", "anzahl")
_COLUMNS = (
    Column("from", _FROM, required=True),
    Column("to", _TO, required=True),
    Column("trips", _TRIPS, required=True, stand_ins=_AMOUNTS),
    Column("cost", ("unit cost", "kosten")),
)
_CURRENCY = re.compile(r"[$€£¥]|\b(EUR|USD|GBP|CHF)\b")
_PERIOD = re.compile(r" ?(?:/|\bper\b) ?([^\W\d]+)$")


def is_flow_list(grid: Grid) -> bool:
    return columns_found(grid, _COLUMNS) >= {"from", "to", "trips"}


def parse_flows(grid: Grid, names: Names, keep_own: bool = False) -> list[Flow]:
    """With `keep_own`, a flow from a machine to itself counts."""
    found = columns_found(grid, _COLUMNS)
    periods: set[str] = set()
    # A chart may have "from" and "to" as captions.
    is_list = is_flow_list(grid) or (isinstance(names, OpenNames) and found >= {"from", "to"})
    chart = None if is_list else read_chart(grid, names)
    if chart:
        return [
            Flow(source, target, _trips(cell, periods)) for source, target, cell in chart.entries(keep_own)
        ]
    if not found:
        raise InputError(
            f"{grid.place}, row {grid.rows[0][0].row}: no header row was found. Start a list with "
            '"from, to, trips", or a chart with an empty cell and then the names of the machines.'
        )
    flows = []
    for record in read_records(grid, _COLUMNS):
        source, target = names.named_by(record["from"]), names.named_by(record["to"])
        cost = _cost(record["cost"]) if record.has("cost") else 1.0
        flows.append(Flow(source, target, _trips(record["trips"], periods), cost))
        if source == target and flows[-1].trips and not keep_own:
            grid.warnings.append(f'{record["to"].place}: the flow from "{source}" to itself is left out.')
    return flows


def _cost(cell: Cell) -> float:
    return number(replace(cell, text=_CURRENCY.sub("", cell.text).strip()))


def _trips(cell: Cell, periods: set[str]) -> float:
    """A cell may say "12 trips/day", if all that name a period name the same."""
    if period := _PERIOD.search(cell.checked().text):
        periods.add(period[1].casefold())
        if len(periods) > 1:
            raise cell.error(f"trips are given per {' and per '.join(sorted(periods))}. Use one period.")
        if period.start() and cell.text[0].isdigit():
            cell = replace(cell, text=cell.text[: period.start()])
    return number(cell, COUNTS)
