"""layout.png: the plan of an outcome, with its cost and its violations."""

import io
import math
import textwrap
import warnings

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cadlayout.model import Outcome
from cadlayout.report import palette
from cadlayout.report.changes import draw_flows, draw_moves, draw_waiting, draw_zones, waiting_machines
from cadlayout.report.close_up import View, close_view, draw_overview
from cadlayout.report.extent import extent, is_diagram
from cadlayout.report.labels import draw_loads, draw_names, draw_violations, write
from cadlayout.report.loop import draw_loop
from cadlayout.report.margins import HEADER, MARGIN, NOTE_LINE, draw_caption, draw_key, draw_scale, draw_title
from cadlayout.report.plan import draw_plan

# Sizes on the sheet are in inches.
_DOTS_PER_INCH = 130
_CAPTION = 0.35
_KEY = 0.85
_OVERVIEW = 2.2
_NARROWEST_SHEET = 11.0
_SMALLEST_PLAN, _LARGEST_PLAN = 12.0, 28.0
_PLAN_PER_ROOT_MACHINE = 1.2
_CHARACTERS_PER_INCH = 13
_MOST_NOTES = 12
_PADDING, _DIAGRAM_PADDING = 0.025, 0.16
# Before and after are stacked for a hall that is this much wider than deep.
_STACKED_ABOVE = 1.2


def png(outcome: Outcome) -> bytes:
    """The picture, as a PNG file. It grows with the number of machines, so that names stay legible."""
    return as_png(figure(outcome))


def as_png(sheet: Figure) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # A character that the font lacks shows as a box, which says as much as the warning would.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet.savefig(stream, format="png", dpi=_DOTS_PER_INCH)
    return stream.getvalue()


def figure(outcome: Outcome) -> Figure:
    """For `plan`, the layout as drawn comes first, at the same scale."""
    shown = [outcome.baseline, outcome] if outcome.command == "plan" and outcome.baseline else [outcome]
    views = np.array([_view(each) for each in shown])
    whole: View = (*views[:, :2].min(axis=0), *views[:, 2:].max(axis=0))
    close = close_view(outcome, whole)
    x0, y0, x1, y1 = close or whole
    wanted = _PLAN_PER_ROOT_MACHINE * math.sqrt(
        max(len(outcome.layout.machines), len(outcome.layout.stations))
    )
    inches_per_metre = min(max(wanted, _SMALLEST_PLAN), _LARGEST_PLAN) / max(x1 - x0, y1 - y0)
    plan_width, plan_height = (x1 - x0) * inches_per_metre, (y1 - y0) * inches_per_metre
    rows, columns = (len(shown), 1) if plan_width > _STACKED_ABOVE * plan_height else (1, len(shown))
    row_height = plan_height + (_CAPTION if len(shown) > 1 else 0)
    width = max(columns * plan_width + 2 * MARGIN, _NARROWEST_SHEET)
    notes = _notes(outcome, int((width - 2 * MARGIN) * _CHARACTERS_PER_INCH))
    footer = _KEY + NOTE_LINE * len(notes) + MARGIN / 2
    base = footer + (_OVERVIEW + MARGIN / 2 if close else 0)
    height = HEADER + rows * row_height + base

    sheet = Figure((width, height), dpi=_DOTS_PER_INCH, facecolor="white")
    FigureCanvasAgg(sheet)
    margins = sheet.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    margins.set_axis_off()
    moved = {move.machine for move in outcome.moves} if outcome.command == "plan" else set()
    if moved:
        moved.update(machine.name for machine in outcome.project.machines if not machine.placed)
    plans = []
    for index, each in enumerate(shown):
        row, column = divmod(index, columns)
        left = (width - columns * plan_width) / 2 + column * plan_width
        bottom = base + (rows - 1 - row) * row_height
        box = (left / width, bottom / height, plan_width / width, plan_height / height)
        plans.append(sheet.add_axes(box, xlim=(x0, x1), ylim=(y0, y1)))
        _draw_panel(plans[-1], each, moved, 1 / (inches_per_metre * palette.POINTS_PER_INCH), each is outcome)
        if len(shown) > 1:
            at = (left + _PADDING * max(plan_width, plan_height), bottom + plan_height)
            draw_caption(margins, at, each, "After" if each is outcome else "Before")
    if close:
        box = (MARGIN / width, footer / height, 1 - 2 * MARGIN / width, _OVERVIEW / height)
        draw_overview(sheet.add_axes(box), outcome, whole, close)
    draw_title(margins, outcome, width, height)
    if not is_diagram(outcome):
        draw_scale(margins, inches_per_metre, width - MARGIN, base - _KEY / 3 - (MARGIN / 2 if close else 0))
    draw_key(margins, plans, footer)
    for row, note in enumerate(notes):
        write(margins, (MARGIN, footer - _KEY - row * NOTE_LINE), note, size=9.5, color=palette.FAULT)
    return sheet


def _draw_panel(
    plan: Axes, outcome: Outcome, moved: set[str], metres_per_point: float, is_result: bool
) -> None:
    """Only the result's violations are numbered, as the notes list only those."""
    plan.set_axis_off()
    draw_loop(plan, outcome, metres_per_point)
    if is_diagram(outcome):
        return
    waiting = waiting_machines(outcome) if is_result else []
    draw_plan(plan, outcome, metres_per_point, moved)
    draw_zones(plan, outcome.project.plant, metres_per_point)
    draw_flows(plan, outcome)
    draw_waiting(plan, waiting)
    if moved:
        draw_moves(plan, outcome)
    taken = draw_violations(plan, outcome.violations if is_result else (), waiting)
    draw_names(plan, outcome, waiting, taken)
    draw_loads(plan, outcome, taken, metres_per_point)


def _view(outcome: Outcome) -> View:
    x0, y0, x1, y1 = shapely.total_bounds(extent(outcome))
    padding = (_DIAGRAM_PADDING if is_diagram(outcome) else _PADDING) * max(x1 - x0, y1 - y0)
    return (x0 - padding, y0 - padding, x1 + padding, y1 + padding)


def _notes(outcome: Outcome, characters: int) -> list[str]:
    lines = []
    for number, violation in enumerate(outcome.violations[:_MOST_NOTES], 1):
        lines += textwrap.wrap(f"{number}.  {violation.message}", characters, subsequent_indent=" " * 5)
    if len(outcome.violations) > _MOST_NOTES:
        lines.append(f"... and {len(outcome.violations) - _MOST_NOTES} more, listed in result.json.")
    if unplaced := [machine.name for machine in outcome.layout.machines if not machine.placed]:
        lines += textwrap.wrap("Not placed: " + ", ".join(unplaced), characters, max_lines=3)
    return lines
