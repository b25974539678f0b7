"""`loop --compare`: a table of results, printed and written."""

import csv
import io
from pathlib import Path
from typing import Any

from cadlayout.api.loop import compare_loops
from cadlayout.api.result import Result
from cadlayout.cli.console import say
from cadlayout.cli.progress import progress_bar
from cadlayout.cli.summary import figure, print_violations
from cadlayout.model import InputError
from cadlayout.project.load import load
from cadlayout.report.files import check_folder, replace_all

_SETTINGS = {"rules": ("direction", "control", "rule"), "fleet": ("vehicles",)}


def compare_and_write(
    path: Path, inputs: dict[str, Any], out: Path, quiet: bool, search: dict[str, Any]
) -> bool:
    file = out / "comparison.csv"
    with progress_bar(quiet) as bar:
        bar.show("Reading")
        project = load(path, **inputs)
        check_folder(out, project)
        if file.resolve() in project._inputs:
            raise InputError(f"{file} is an input of the project. Choose another folder with --out.")
        results = compare_loops(project, progress=bar.report, **search)
    rows = [_row(result, _SETTINGS[search["compare"]]) for result in results]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.DictWriter(text, keys)
    writer.writeheader()
    writer.writerows(rows)
    replace_all({file: text.getvalue().encode()})
    if not quiet:
        _print_table(keys, rows)
        say(f"\nWritten:\n  {file}")
    if invalid := [result for result in results if not result.valid]:
        print_violations(invalid[0])
    return not invalid


def _row(result: Result, settings: tuple[str, ...]) -> dict[str, Any]:
    figures = {key: round(value, 6) for key, value in {"cost": result.cost, **result.metrics}.items()}
    chosen = {key: getattr(result.project.loop, key) for key in settings}
    return chosen | {"valid": "yes" if result.valid else "no"} | figures


def _print_table(keys: list[str], rows: list[dict[str, Any]]) -> None:
    """A heading takes two lines, to keep the table narrow."""
    columns = [
        [
            *key.replace("_", " ").rpartition(" ")[::2],
            *(row[key] if isinstance(row.get(key), str) else figure(key, row.get(key)) for row in rows),
        ]
        for key in keys
    ]
    widths = [max(map(len, column)) for column in columns]
    for line in zip(*columns, strict=True):
        say("  ".join(entry.rjust(width) for entry, width in zip(line, widths, strict=True)))
