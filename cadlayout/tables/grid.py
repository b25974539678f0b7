"""A table as cells that know where they came from, whatever the file's format."""

from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_uppercase

from cadlayout.model import InputError

_DASHES = ("", "-", "–", "—")


@dataclass(frozen=True)
class Cell:
    """Trimmed text and its place, counted from 1. `decimal` is the file's decimal mark, where known."""

    text: str
    file: Path
    row: int
    column: int
    decimal: str | None = "."

    @property
    def is_blank(self) -> bool:
        return self.text in _DASHES

    @property
    def place(self) -> str:
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, len(ascii_uppercase))
            letters = ascii_uppercase[letter] + letters
        return f"{self.file}, row {self.row}, column {letters}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")


@dataclass(frozen=True)
class Grid:
    """Rows of equal length, none of them empty. The reader and the parser both add to `warnings`."""

    file: Path
    rows: tuple[tuple[Cell, ...], ...]
    warnings: list[str] = field(default_factory=list)
