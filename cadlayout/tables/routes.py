"""Routings with one row for each product, rewritten with one row for each step."""

import re
from collections.abc import Iterator
from dataclasses import replace

from cadlayout.tables.grid import Cell, Grid, Row
from cadlayout.tables.limits import MOST_CELLS, too_many_cells
from cadlayout.tables.names import Names, is_total

_STEP = re.compile(
    r"(?:step|op|operation|machine|station|process|schritt|ag|maschine|m)?[ ._#-]*(\d+)\.?"
    r"|(\d+)(?:st|nd|rd|th|\.)(?: \w+)?",
    re.IGNORECASE,
)
_TIME = re.compile(r"(?:time|duration|zeit|t)[ ._#-]*\d*(?![^\W\d])(.*)", re.IGNORECASE)
_ROUTE = re.compile(
    r"(?:process |machine |operation )?(?:route|routing|sequence|steps|machines|operations|path|ablauf)",
    re.IGNORECASE,
)
# The first that fits is used, so that a name may hold a later one, as "CNC-1" does.
_LINKS = tuple(map(re.compile, (r"[-=–]*>+|[→⇒➔]", r"[;|]", ",", r" [-–—/] ", r"[-–—/]", " ")))


def step_columns(header: Row) -> list[int]:
    """Columns headed "Step 1", "Step 2" and so on, or one headed "Route" and the unheaded ones after it."""
    matches = ((index, _STEP.fullmatch(cell.text)) for index, cell in enumerate(header))
    numbered = sorted((float(match[1] or match[2]), index) for index, match in matches if match)
    if numbered:
        return [index for _, index in numbered]
    start = next((index for index, cell in enumerate(header) if _ROUTE.fullmatch(cell.text)), None)
    if start is None:
        return []
    end = next((index for index in range(start + 1, len(header)) if header[index].text), len(header))
    return list(range(start, end))


def one_row_per_step(grid: Grid, start: int, names: Names) -> Grid:
    """`start` is the index of the header. A column of times belongs to the step on its left."""
    header = grid.rows[start]
    steps = step_columns(header)
    times = {
        column: match
        for column in steps
        if len(steps) > 1 and column + 1 < len(header) and (match := _TIME.fullmatch(header[column + 1].text))
    }
    used = {*steps, *(column + 1 for column in times)}
    kept = [column for column in range(len(header)) if column not in used]
    units = {match[1].strip() for match in times.values()}
    if len(units) > 1:
        raise header[min(times) + 1].error("the columns of times differ in their units. Give all the same.")
    titles = ["step", "machine", *(f"time {unit}" for unit in units)]
    rows = [(*(replace(header[steps[0]], text=title) for title in titles), *(header[at] for at in kept))]
    for row in grid.rows[start + 1 :]:
        if (
            is_total(row[0])
            or row[0].text.startswith("# ")
            or [c.text for c in row] == [c.text for c in header]
        ):
            continue
        visits = [(column, cell) for column in steps for cell in _machines(row[column], names)]
        if not visits and sum(not cell.is_blank for cell in row) > 1:
            grid.warnings.append(f"{row[steps[0]].place}: the row has no steps, and is left out.")
        for step, (column, cell) in enumerate(visits, 1):
            time = [row[column + 1] if column in times else replace(cell, text="")] if times else []
            rows.append((replace(cell, text=str(step)), cell, *time, *(row[at] for at in kept)))
        if len(rows) > MOST_CELLS:
            raise too_many_cells(grid.place)
    return replace(grid, rows=tuple(rows))


def _machines(cell: Cell, names: Names) -> Iterator[Cell]:
    if cell.is_blank:
        return
    splits = [[cell.checked().text], *([part.strip() for part in link.split(cell.text)] for link in _LINKS)]
    splits = [[part for part in parts if part] for parts in splits]
    known = (parts for parts in splits if all(map(names.find, parts)))
    # Among unknown names, a bare hyphen or space is more likely part of a name than a link.
    linked = (parts for parts in splits[:-2] if len(parts) > 1)
    for part in next(known, None) or next(linked, splits[0]):
        yield replace(cell, text=part)
