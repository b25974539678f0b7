"""Numbers and yes-or-no answers, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping

from cadlayout.model.units import MINUTES
from cadlayout.tables.grid import Cell

_NUMBER = re.compile(
    r"(?P<sign>[-+−]?)(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?P<power>[eE][-+]?\d+)? ?(?P<unit>\D*)"
)
# Such as 1,250: a thousand and more in one country, a little over one in the next.
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DIGITS_BY_MARK = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?"),
}
_UNIT_SPELLINGS = {
    "m": ("metre", "metres", "meter", "meters"),
    "mm": ("millimetre", "millimetres", "millimeter", "millimeters"),
    "cm": ("centimetre", "centimetres", "centimeter", "centimeters"),
    "ft": ("foot", "feet", "'"),
    "in": ("inch", "inches", '"'),
    "s": ("sec", "secs", "second", "seconds"),
    "min": ("mins", "minute", "minutes"),
    "h": ("hr", "hrs", "hour", "hours"),
    "deg": ("°", "degree", "degrees"),
}
_UNIT_BY_SPELLING = {spelling: unit for unit, spellings in _UNIT_SPELLINGS.items() for spelling in spellings}
COUNTS = dict.fromkeys(("trips", "trip", "moves", "loads", "pallets", "pcs", "pc", "pieces", "stk", "x"), 1.0)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d([ t].*)?|"
    r"\d\d?[./]\d\d?[./]\d{4}|\d\d?[-. ]+(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "✓", "fixed", "ja", "wahr", "oui", "vrai", "si", "sí")
_NO = ("no", "n", "false", "f", "0", "0.0", "nein", "falsch", "non", "faux")


def unit_symbol(spelling: str) -> str:
    folded = spelling.casefold().strip(". ")
    return _UNIT_BY_SPELLING.get(folded, folded)


def decimal_marks(texts: Iterable[str]) -> set[str | None]:
    """The decimal marks that these texts prove, by numbers that can be read in one way only."""
    numbers = filter(None, map(_NUMBER.fullmatch, texts))
    readings = (_readings(match["digits"]) for match in numbers)
    return {next(iter(reading)) for reading in readings if len(reading) == 1}


def number(
    cell: Cell, units: Mapping[str, float] | None = None, scale: float = 1.0, signed: bool = False
) -> float:
    """The cell's value. It may carry one of `units`; a bare number is multiplied by `scale`."""
    if units is MINUTES and (clock := _CLOCK.fullmatch(cell.text)):
        return _minutes(cell, clock)
    if _DATE.fullmatch(cell.checked().text.casefold()):
        remedy = "Give the minutes from the start." if units is MINUTES else "Format the cell as a number."
        raise cell.error(f'"{cell.text}" is a date, not a number. {remedy}')
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell.text))
    readings = _readings(match["digits"]) if match else {}
    if not match or not readings:
        found = f'"{cell.text}" is not a number' if cell.text else "the cell is empty"
        raise cell.error(f"{found}. Give a number, such as 12 or 1.5.")
    if match["unit"]:
        unit = unit_symbol(match["unit"])
        if not units or unit not in units:
            remedy = (
                f"Use one of {', '.join(units)}."
                if units and units is not COUNTS
                else "Give the number alone."
            )
            raise cell.error(f'"{cell.text}" has a unit that does not fit here. {remedy}')
        scale = units[unit]
    digits = next(iter(readings.values()))
    if ambiguous := _AMBIGUOUS.fullmatch(match["digits"]):
        # Only a decimal mark is taken on trust: a wrong guess at thousands is out by a factor of 1,000.
        if cell.decimal != ambiguous[1]:
            fraction, whole = readings[ambiguous[1]], re.sub(r"\D", "", ambiguous[0])
            plain = f"{float(fraction):g}" if fraction.endswith("0") else f"{fraction}0"
            raise cell.error(f'"{cell.text}" can be read in two ways. Write {whole} or {plain}.')
        digits = readings[ambiguous[1]]
    value = float(digits + (match["power"] or "")) * scale
    if not math.isfinite(value):
        raise cell.error(f'"{cell.text}" is too large. Give a smaller number.')
    if match["sign"] in ("", "+") or value == 0:
        return value
    if not signed:
        raise cell.error(f'"{cell.text}" is negative. Give 0 or more.')
    return -value


def _minutes(cell: Cell, clock: re.Match[str]) -> float:
    hours, minutes, seconds = clock.groups()
    if seconds is None:
        raise cell.error(f'"{cell.text}" can be read in two ways. Write {cell.text}:00 or 0:{cell.text:0>5}.')
    return float(hours) * MINUTES["h"] + float(minutes) + float(seconds) * MINUTES["s"]


def yes_or_no(cell: Cell) -> bool:
    answer = cell.text.casefold()
    if answer not in _YES + _NO:
        raise cell.error(f'"{cell.text}" is neither yes nor no. Write yes or no, or leave the cell empty.')
    return answer in _YES


def _readings(digits: str) -> dict[str, str]:
    """The digits as Python writes them, for each decimal mark under which they are a number."""
    return {
        mark: re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")
        for mark, pattern in _DIGITS_BY_MARK.items()
        if pattern.fullmatch(digits)
    }
