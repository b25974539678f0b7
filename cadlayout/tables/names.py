"""Machine names, matched in spite of case and spaces."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from cadlayout.model import suggest
from cadlayout.tables.grid import Cell

_TOTAL = re.compile(
    r"((grand|sub|row|column)[ -]?)?(totals?|sums?|summe|gesamt(summe)?|totale|totaal|somme|suma|"
    r"\u03c3|∑|合计|合計)"
    r"( (in|out|from|to|trips|flows?)| ?[(/].*)? ?:?"
)
_REMARK = re.compile(
    r"(remarks?|notes?|comments?|description|reasons?|no|nr|#|id|area|units?|bemerkung(en)?|kommentar)"
    r"[.:]?( ?[(\[].*)?"
)
# A spreadsheet turns the names 101 and 007 into 101.0 and 7.
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:[.,]0)?")


def folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_total(cell: Cell) -> bool:
    """Whether the cell is the label of a spreadsheet's row or column of sums."""
    return bool(_TOTAL.fullmatch(cell.text.casefold()))


def is_remark(cell: Cell) -> bool:
    """Whether the cell is the label of a chart's row or column of notes."""
    return bool(_REMARK.fullmatch(cell.text.casefold()))


def _key(name: str) -> str:
    key = folded(name)
    whole = _WHOLE_NUMBER.fullmatch(key)
    return whole[1] if whole else key


class Names:
    """The names that a table may refer to."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = dict.fromkeys(names)
        self._by_folded: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            self._by_folded[_key(name)].append(name)

    def find(self, text: str) -> str | None:
        """The name that is `text`, or else the only one that differs just in case, spaces or zeros."""
        if text in self._names:
            return text
        alike = self._by_folded.get(_key(text), [])
        return alike[0] if len(alike) == 1 else None

    def unknown(self, text: str) -> str:
        """What to tell a user who wrote `text`."""
        return f'"{text}" is no machine of the drawing or the machines table. {suggest(text, self._names)}'

    def named_by(self, cell: Cell) -> str:
        if not cell.checked().text:
            raise cell.error("the cell is empty. Give the name of a machine.")
        name = self.find(cell.text)
        if name is None:
            raise cell.error(self.unknown(cell.text))
        return name


class OpenNames(Names):
    """Takes each new name that a table uses for a machine."""

    def named_by(self, cell: Cell) -> str:
        if cell.text and self.find(cell.text) is None:
            self._names[cell.text] = None
            self._by_folded[_key(cell.text)].append(cell.text)
        return super().named_by(cell)
