"""Factory layout on real drawings. The names in `__all__` are the public API; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cadlayout.api.commands import aisles, check, line
    from cadlayout.api.graphs import escape_graph
    from cadlayout.api.progress import Progress
    from cadlayout.api.result import Result
    from cadlayout.model import (
        Aisle,
        AisleSettings,
        Conveyor,
        Flow,
        InputError,
        Layout,
        LineSettings,
        Machine,
        Plant,
        Port,
        Project,
        Route,
        Violation,
    )
    from cadlayout.project.load import load

__all__ = [
    "Aisle",
    "AisleSettings",
    "Conveyor",
    "Flow",
    "InputError",
    "Layout",
    "LineSettings",
    "Machine",
    "Plant",
    "Port",
    "Progress",
    "Project",
    "Result",
    "Route",
    "Violation",
    "aisles",
    "check",
    "escape_graph",
    "line",
    "load",
]

# Names are imported on first use, so that `cadlayout --help` does not wait for numba.
_HOMES = {
    "aisles": "api.commands",
    "check": "api.commands",
    "line": "api.commands",
    "escape_graph": "api.graphs",
    "load": "project.load",
    "Progress": "api.progress",
    "Result": "api.result",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'model')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
