"""Figures of several layouts side by side, as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

_WHOLE_FROM = 1000
_UNITS = {"distance": "m", "length": "m", "offset": "m", "area": "m²", "makespan": "min", "time": "min"}


@dataclass(frozen=True)
class Cell:
    """`share` is of the table's largest value, and `change` is against the layout as drawn."""

    text: str = "-"
    share: float = 0.0
    change: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    rows: dict[str, list[Cell]]
    has_bars: bool
    note: str = ""


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= _WHOLE_FROM else f"{value:,.2f}".removesuffix(".00")


def words(key: str) -> str:
    return key.replace("_", " ").capitalize()


def with_units(metrics: Mapping[str, float]) -> dict[str, float]:
    figures = {}
    for key, value in metrics.items():
        unit = "%" if key.endswith("utilisation") else _UNITS.get(key.rpartition("_")[2])
        figures[words(key) + (f", {unit}" if unit else "")] = 100 * value if unit == "%" else value
    return figures


def rows(columns: Sequence[Mapping[str, float]], compared: Sequence[bool]) -> dict[str, list[Cell]]:
    """The columns that are `compared` show their change against the first."""
    largest = max((value for column in columns for value in column.values()), default=0) or 1

    def cell(key: str, column: Mapping[str, float], is_compared: bool) -> Cell:
        if key not in column:
            return Cell()
        value, before = column[key], columns[0].get(key)
        change = f"{value / before - 1:+.1%}" if is_compared and before and value != before else ""
        return Cell(number(value), value / largest, change)

    keys = dict.fromkeys(key for column in reversed(columns) for key in column)
    return {key: [cell(key, *each) for each in zip(columns, compared, strict=True)] for key in keys}
