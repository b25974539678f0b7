"""A table as cells that know where they came from, whatever the file's format."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_uppercase

from cadlayout.model import InputError

_DASHES = ("", "-", "–", "—")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\u00ad\ufeff]")
_FORCED_TEXT = re.compile(r'="(.*)"')
_FORMULA_ERROR = re.compile(r"#(N/A|NV|DIV/0!|NAME\?|[A-Z]{3,}!)|Err:\d{3}")


@dataclass(frozen=True, slots=True)
class Cell:
    """Trimmed text and its place, counted from 1. `decimal` is its decimal mark, where known."""

    text: str
    file: Path
    row: int
    column: int
    decimal: str | None = "."
    sheet: str | None = None
    lacks_result: bool = False

    @property
    def is_blank(self) -> bool:
        return self.text in _DASHES

    @property
    def place(self) -> str:
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, len(ascii_uppercase))
            letters = ascii_uppercase[letter] + letters
        if self.sheet is None:
            return f"{self.file}, row {self.row}, column {letters}"
        return f"{table_place(self.file, self.sheet)}, cell {letters}{self.row}"

    @property
    def is_failed_formula(self) -> bool:
        return self.lacks_result or bool(_FORMULA_ERROR.fullmatch(self.text))

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def checked(self) -> "Cell":
        """The cell, for use. A failed formula matters only where its value is needed."""
        if self.lacks_result:
            raise self.error(
                "the formula has no saved result. Open the workbook in a spreadsheet program and save it."
            )
        if self.is_failed_formula:
            raise self.error(f"the formula gives the error {self.text}. Mend it, or type the value.")
        return self


Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Grid:
    """Rows of equal length, none of them empty. The reader and the parser both add to `warnings`."""

    file: Path
    rows: tuple[Row, ...]
    warnings: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return table_place(self.file, self.rows[0][0].sheet)

    @property
    def name(self) -> str:
        return table_place(self.file.name, self.rows[0][0].sheet)


def table_place(file: Path | str, sheet: str | None) -> str:
    return str(file) if sheet is None else f'{file}, sheet "{sheet}"'


def empty_table(place: str) -> InputError:
    return InputError(f"{place}: the table is empty. Give a header row, and the data below it.")


def tidied(entry: str) -> str:
    entry = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", entry)).split())
    forced = _FORCED_TEXT.fullmatch(entry)
    return forced[1] if forced else entry
