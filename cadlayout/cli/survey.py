"""What `inspect` and `init` print."""

import os
from collections.abc import Sequence
from pathlib import Path

import typer

from cadlayout.api.survey import Inspection, described, init, inspect, starter_files
from cadlayout.cli.console import say

_MOST_UNREAD = 40


def inspect_and_print(
    drawing: Path, out: Path, units: str | None, window: Sequence[float] | None, as_json: bool
) -> bool:
    found = inspect(drawing, units=units, window=window)
    files = found.write(out)
    if as_json:
        typer.echo(found._json())
        return True
    say(_hall(found))
    _section("Layers (entities, likely role)", _layers(found))
    _section("Floor candidates (choose one with --window)", _floors(found))
    _section("Machines (number in the picture, centre, size)", _machines(found))
    _section("Not read", _unread(found), "red")
    _print_guesses(found)
    _section("Written", [str(file) for file in files])
    return True


def init_and_print(
    drawing: Path, out: Path | None, units: str | None, window: Sequence[float] | None
) -> bool:
    folder = out or drawing.parent
    kept = [file for file in starter_files(folder) if os.path.lexists(file)]
    found = init(drawing, folder, units=units, window=window)
    say(_hall(found))
    _print_guesses(found)
    _section("Written", [str(file) for file in starter_files(folder) if file not in kept])
    _section("There already, and kept", [str(file) for file in kept], "yellow")
    say(f'\nLook at inspect.png, fill in flows.csv, then run: cadlayout plan "{folder}"')
    return True


def _print_guesses(found: Inspection) -> None:
    _section("Guesses", found.guesses)
    _section("Warnings", found.warnings, "yellow")
    _section("To check", found.doubts, "red")


def _section(title: str, lines: Sequence[str], style: str = "bold") -> None:
    if lines:
        say(f"\n{title}:", style=style)
        say("\n".join(f"  {line}".rstrip() for line in lines))


def _hall(found: Inspection) -> str:
    hall = "No floor was found"
    if found.plant and found.size:
        hall = (
            f"Hall: {found.size[0]:,.1f} x {found.size[1]:,.1f} m, {found.plant.floor.area:,.0f} m² of floor"
        )
    return f"{hall}. Unit: {found.units}. Machines: {len(found.machines)}."


def _layers(found: Inspection) -> list[str]:
    width = max((len(layer.name) for layer in found.layers), default=0)
    lines = []
    for layer in found.layers:
        role = f"{layer.role}, by its {layer.reason}" if layer.role else ""
        lines.append(
            f"{layer.name:<{width}} {layer.entities:>7,}  {'off or frozen' if layer.hidden else role}"
        )
    return lines


def _floors(found: Inspection) -> list[str]:
    return [
        f"{number}. --window {' '.join(map(str, floor.window))}  about {floor.area:,.0f} m²"
        + (", a sheet frame" if floor.is_frame else "")
        for number, floor in enumerate(found.floors, 1)
    ]


def _machines(found: Inspection) -> list[str]:
    width = max((len(machine.name) for machine in found.machines), default=0)
    row = "{number:>3}  {name:<{room}}  at {x:.2f}, {y:.2f}  {length:.2f} x {width:.2f} m"
    return [row.format(**described(*pair), room=width) for pair in enumerate(found.machines, 1)]


def _unread(found: Inspection) -> list[str]:
    lines = [f"{entity.reason} {entity.place}" for entity in found.unread[:_MOST_UNREAD]]
    more = len(found.unread) - _MOST_UNREAD
    return [*lines, f"and {more:,} more, which --json lists"] if more > 0 else lines
