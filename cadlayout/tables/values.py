"""Numbers and yes-or-no answers, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from cadlayout.model.units import METRES, MINUTES, feet_and_inches
from cadlayout.tables.grid import REMEMBERED_TEXTS, Cell

DEGREES = {"deg": 1.0, "rad": math.degrees(1)}
COUNTS = dict.fromkeys(
    ("trips", "trip", "moves", "loads", "pallets", "pcs", "pc", "pieces", "ea", "units", "stk", "st", "x"),
    1.0,
)
NO_UNITS: Mapping[str, float] = {}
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
    "m": "metre metres meter meters metern mètre mètres metro metros",
    "mm": "millimetre millimetres millimeter millimeters millimetern millimètres milimetros milímetros",
    "cm": "centimetre centimetres centimeter centimeters zentimeter zentimetern centimètres centimetros",
    "ft": "foot feet fuss pieds pies ' \u2032 ’",
    "in": "inch inches zoll pouces pulgadas \" ″ \u2032\u2032 ” ''",
    "yd": "yard yards",
    "s": "sec secs second seconds sek sekunden secondes seg segundos",
    "min": "mins minute minutes minuten mn minuto minutos",
    "h": "hr hrs hur hour hours std stunde stunden heure heures hora horas",
    "deg": "° degree degrees grad degres grados",
}
_UNIT_BY_SPELLING = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DATE = re.compile(
    r"\d{4}[-/]\d\d[-/]\d\d([ t].*)?|\d\d?([-./])\d\d?\2(\d{4}|\d\d)( .*)?|"
    r"\d\d?[-. ]+(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*([-. ]+\d+)?"
)
_STARTS_AS_NUMBER = re.compile(r"[-+−$€£¥]? ?[.,]?\d")
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "✓", "fixed", "ja", "j", "wahr", "oui", "vrai", "si", "sí")
_NO = ("no", "n", "false", "f", "0", "0.0", "nein", "falsch", "non", "faux")


@lru_cache(maxsize=REMEMBERED_TEXTS)
def unit_symbol(spelling: str) -> str:
    folded = spelling.casefold().strip(". ")
    return _UNIT_BY_SPELLING.get(folded, folded)


@lru_cache(maxsize=REMEMBERED_TEXTS)
def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text.casefold()))


def is_amount(cell: Cell) -> bool:
    """Whether the cell is meant as a number, with or without a unit. It may still be a faulty one."""
    return cell.is_failed_formula or bool(_STARTS_AS_NUMBER.match(cell.text) and not is_date(cell.text))


def own_unit(cell: Cell) -> str | None:
    """The unit that is written in the cell, after its number."""
    if feet_and_inches(cell.text) is not None:
        return "ft"
    match = _NUMBER.fullmatch(cell.text)
    return unit_symbol(match["unit"]) if match and match["unit"] else None


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove, by typed numbers that can be read in one way only."""
    numbers = filter(None, (_NUMBER.fullmatch(cell.text) for cell in cells if cell.is_typed))
    readings = (_readings(match["digits"]) for match in numbers if not match["digits"].isdigit())
    return {next(iter(reading)) for reading in readings if len(reading) == 1}


def doubtful_mark(cell: Cell) -> str | None:
    """The point or comma of a number such as 1,250, which may mark decimals or thousands."""
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell.text)) if cell.is_typed else None
    ambiguous = match and _AMBIGUOUS.fullmatch(match["digits"])
    return ambiguous[1] if ambiguous else None


def number(
    cell: Cell,
    units: Mapping[str, float] | None = None,
    scale: float = 1.0,
    signed: bool = False,
    decimal: str = ".",
) -> float:
    """The cell's value. It may carry one of `units`; a bare number is multiplied by `scale`.

    `decimal` is the decimal mark, for a number that can be read with either.
    """
    if cell.text.isascii() and cell.text.isdecimal():
        return _with_sign(cell, float(cell.text) * scale, False, signed)
    if units is MINUTES and (clock := _CLOCK.fullmatch(cell.text)):
        return _minutes(cell, clock)
    if units is METRES and (metres := feet_and_inches(cell.text)) is not None:
        return _with_sign(cell, abs(metres), metres < 0, signed)
    if is_date(cell.checked().text):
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
            has_choice = units and units is not COUNTS
            remedy = f"Use one of {', '.join(units or ())}." if has_choice else "Give the number alone."
            raise cell.error(f'"{cell.text}" has a unit that does not fit here. {remedy}')
        scale = units[unit]
    digits = readings.get(decimal if cell.is_typed else ".") or next(iter(readings.values()))
    value = float(digits + (match["power"] or "")) * scale
    return _with_sign(cell, value, match["sign"] not in ("", "+"), signed)


def _with_sign(cell: Cell, value: float, is_negative: bool, signed: bool) -> float:
    if not math.isfinite(value):
        raise cell.error(f'"{cell.text}" is too large. Give a smaller number.')
    if not is_negative or value == 0:
        return value
    if not signed:
        raise cell.error(f'"{cell.text}" is negative. Give 0 or more.')
    return -value


def _minutes(cell: Cell, clock: re.Match[str]) -> float:
    hours, minutes, seconds = clock.groups()
    if seconds is None:
        raise cell.error(f'"{cell.text}" can be read in two ways. Write {cell.text}:00 or 0:{cell.text:0>5}.')
    return float(hours) * MINUTES["h"] + float(minutes) + float(seconds) * MINUTES["s"]


def is_yes_or_no(cell: Cell) -> bool:
    return cell.text.casefold() in _YES + _NO


def yes_or_no(cell: Cell) -> bool:
    if not is_yes_or_no(cell):
        raise cell.error(f'"{cell.text}" is neither yes nor no. Write yes or no, or leave the cell empty.')
    return cell.text.casefold() in _YES


@lru_cache(maxsize=REMEMBERED_TEXTS)
def _readings(digits: str) -> dict[str, str]:
    """The digits as Python writes them, for each decimal mark under which they are a number."""
    return {
        mark: re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")
        for mark, pattern in _DIGITS_BY_MARK.items()
        if pattern.fullmatch(digits)
    }
