"""CSV and its relatives, read into a grid."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from cadlayout.model import InputError
from cadlayout.tables.grid import Cell, Grid
from cadlayout.tables.text import read_text
from cadlayout.tables.values import decimal_marks

# The comma is last, so that it loses a tie: it also turns up as a decimal mark.
_SEPARATORS = "\t;|,"
_USUAL_DECIMAL = {",": ".", ";": ","}
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[^\w\n]*(?=\n)', re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\u00ad]")
_FORCED_TEXT = re.compile(r'="(.*)"')


def read_csv(path: Path) -> Grid:
    warnings: list[str] = []
    text = read_text(path, warnings)
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    rows = {number: row for number, row in enumerate(_split(path, text, separator), 1) if any(row)}
    if not rows:
        raise InputError(f"{path}: the table is empty. Give a header row, and the data below it.")
    marks = decimal_marks(entry for row in rows.values() for entry in row) or {_USUAL_DECIMAL.get(separator)}
    decimal = marks.pop() if len(marks) == 1 else None
    used = sorted({column for row in rows.values() for column, entry in enumerate(row) if entry})
    cells = tuple(
        tuple(
            Cell(row[column] if column < len(row) else "", path, number, column + 1, decimal)
            for column in used
        )
        for number, row in rows.items()
    )
    return Grid(path, cells, warnings)


def _fit(text: str, separator: str) -> int:
    """How well `separator` explains the text: the rows that it splits, and those that it splits alike."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        widths.update(len(row) for row in rows if len(row) > 1)
    return widths.total() + max(widths.values(), default=0)


def _split(path: Path, text: str, separator: str) -> list[list[str]]:
    # A quote that is never closed would swallow the rest of the file, and this last row with it.
    last_row = "\x1a"
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(
            csv.reader(io.StringIO(f"{text}\n{last_row}"), delimiter=separator, skipinitialspace=True)
        )
    if rows[-1:] != [[last_row]]:
        raise InputError(
            f"{path}, row {max(len(rows), 1)}: a quotation mark is never closed. Close or remove it."
        )
    return [[_tidied(entry) for entry in row] for row in rows[:-1]]


def _tidied(entry: str) -> str:
    entry = " ".join(_INVISIBLE.sub("", entry).split())
    forced = _FORCED_TEXT.fullmatch(entry)
    return forced[1] if forced else entry
