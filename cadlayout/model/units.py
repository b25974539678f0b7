"""Quantities that may carry a unit, as in "8 ft"."""

import re
from collections.abc import Mapping

METRES = {
    "m": 1.0,
    "mm": 0.001,
    "cm": 0.01,
    "dm": 0.1,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
}
MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0}

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*")


def quantity(text: str, units: Mapping[str, float]) -> float:
    """The value of `text` in the first of `units`, which a bare number is taken to be in."""
    match = _QUANTITY.fullmatch(text)
    if not match or (match[2] and match[2].casefold() not in units):
        raise ValueError(f'"{text}" is not a number, or a number and one of {", ".join(units)}')
    return float(match[1]) * units.get(match[2].casefold(), 1.0)
