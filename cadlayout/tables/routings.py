"""Routings: the machines that each product visits, in order."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from cadlayout.model import Flow
from cadlayout.model.units import MINUTES
from cadlayout.tables.flows import is_flow_list
from cadlayout.tables.grid import Cell, Grid
from cadlayout.tables.names import Names, folded
from cadlayout.tables.records import Column, Record, columns_found, header_index, read_records
from cadlayout.tables.routes import one_row_per_step, step_columns
from cadlayout.tables.values import number

_COLUMNS = (
    Column(
        "product",
        (
            "part",
            "item",
            "job",
            "product name",
            "part number",
            "part no",
            "produkt",
            "teil",
            "artikel",
            "produit",
        ),
        required=True,
    ),
    Column(
        "step",
        ("operation", "op", "sequence", "seq", "step no", "op no", "schritt", "arbeitsgang"),
        required=True,
    ),
    Column(
        "machine",
        ("station", "work centre", "work center", "resource", "maschine", "arbeitsplatz"),
        required=True,
    ),
    Column("time", ("duration", "processing time", "zeit", "dauer"), units=MINUTES),
    Column("quantity", ("qty", "demand", "menge", "stückzahl"), stand_ins=("volume",)),
    Column("batch", ("batch size", "lot", "lot size", "losgröße")),
    Column("due", ("due time",), units=MINUTES),
)
_STEP_PREFIX = re.compile(r"^(op|step)\W*", re.IGNORECASE)
# So that 2.1 / 0.3 makes 7 batches, not 8.
_RATIO_DIGITS = 9


@dataclass(frozen=True)
class Step:
    """A visit to a machine, which takes `batches` trips to reach. `time` and `due` are in minutes."""

    number: int
    machine: str
    batches: int
    time: float | None = None
    due: float | None = None
    cell: Cell = field(kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Routing:
    product: str
    steps: tuple[Step, ...]


def holds_routings(grid: Grid) -> bool:
    """Whether a table that was given as flows is one of routings."""
    is_listed = columns_found(grid, _COLUMNS) >= {"product", "step", "machine"}
    return (is_listed or _has_routes(grid)) and not is_flow_list(grid)


def _has_routes(grid: Grid) -> bool:
    """Whether each product has one row."""
    found = columns_found(grid, _COLUMNS)
    header = grid.rows[header_index(grid, _COLUMNS)]
    return "product" in found and "machine" not in found and bool(step_columns(header))


def parse_routings(grid: Grid, names: Names, from_warehouse: bool = False) -> list[Routing]:
    """With `from_warehouse`, a trip leads to the first step too."""
    if _has_routes(grid):
        grid = one_row_per_step(grid, header_index(grid, _COLUMNS), names)
    products: dict[str, str] = {}
    records: dict[str, dict[int, Record]] = {}
    product = None
    for record in read_records(grid, _COLUMNS):
        # Merged cells leave the product in its first row only.
        if record.has("product"):
            product = products.setdefault(folded(record["product"].text), record["product"].text)
        if product is None:
            raise record["product"].error("the cell is empty. Give the name of a product.")
        steps, step = records.setdefault(product, {}), _step_number(record)
        if step in steps:
            raise record["step"].error(
                f'"{product}" also has step {step} in row {steps[step]["step"].row}. Number each step once.'
            )
        steps[step] = record
    for product, steps in records.items():
        if len(steps) == 1 and not from_warehouse:
            grid.warnings.append(f'{grid.name}: "{product}" has only one step, so it makes no trips.')
    return [Routing(product, _steps(sorted(steps.items()), names)) for product, steps in records.items()]


def routing_flows(routings: Iterable[Routing]) -> list[Flow]:
    return [
        Flow(before.machine, step.machine, step.batches)
        for routing in routings
        for before, step in pairwise(routing.steps)
    ]


def _step_number(record: Record) -> int:
    cell = record["step"]
    value = number(replace(cell, text=_STEP_PREFIX.sub("", cell.text)))
    if not value.is_integer():
        raise cell.error(f'step "{cell.text}" is not a whole number. Number the steps 1, 2, 3 or 10, 20, 30.')
    return int(value)


def _steps(records: Sequence[tuple[int, Record]], names: Names) -> tuple[Step, ...]:
    """Quantity, batch and due hold for the product's other steps until a row gives them anew."""

    def first_given(name: str) -> float | None:
        return next((record.number(name) for _, record in records if record.has(name)), None)

    quantity, batch, due = first_given("quantity"), first_given("batch"), first_given("due")
    steps = []
    for step, record in records:
        quantity = record.number("quantity") if record.has("quantity") else quantity
        batch = record.positive("batch") or batch
        due = record.number("due") if record.has("due") else due
        if not math.isfinite((quantity or 0) / (batch or 1)):
            raise record["machine"].error("quantity / batch is too large. Give a larger batch.")
        batches = 1 if quantity is None else math.ceil(round(quantity / (batch or 1), _RATIO_DIGITS))
        cell = record["machine"]
        steps.append(Step(step, names.named_by(cell), batches, record.optional("time"), due, cell=cell))
    return tuple(steps)
