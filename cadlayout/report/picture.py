"""layout.png: the plan of an outcome, with its cost and its violations."""

import io
import math
import textwrap
import warnings

import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cadlayout.model import Outcome
from cadlayout.report import palette
from cadlayout.report.labels import draw_loads, draw_names, draw_violations, write
from cadlayout.report.plan import draw_plan

# Sizes on the sheet are in inches.
_DOTS_PER_INCH = 130
_MARGIN = 0.4
_HEADER = 1.0
_KEY = 0.85
_NOTE_LINE = 0.2
_NARROWEST_SHEET = 11.0
_SMALLEST_PLAN, _LARGEST_PLAN = 12.0, 28.0
_PLAN_PER_ROOT_MACHINE = 1.2
_CHARACTERS_PER_INCH = 13
_MOST_NOTES = 12
_PADDING = 0.025


def png(outcome: Outcome) -> bytes:
    """The picture, as a PNG file. It grows with the number of machines, so that names stay legible."""
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # A character that the font lacks shows as a box, which says as much as the warning would.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure(outcome).savefig(stream, format="png", dpi=_DOTS_PER_INCH)
    return stream.getvalue()


def figure(outcome: Outcome) -> Figure:
    x0, y0, x1, y1 = _view(outcome)
    wanted = _PLAN_PER_ROOT_MACHINE * math.sqrt(len(outcome.layout.machines))
    inches_per_metre = min(max(wanted, _SMALLEST_PLAN), _LARGEST_PLAN) / max(x1 - x0, y1 - y0)
    plan_width, plan_height = (x1 - x0) * inches_per_metre, (y1 - y0) * inches_per_metre
    width = max(plan_width + 2 * _MARGIN, _NARROWEST_SHEET)
    notes = _notes(outcome, int((width - 2 * _MARGIN) * _CHARACTERS_PER_INCH))
    footer = _KEY + _NOTE_LINE * len(notes) + _MARGIN / 2
    height = _HEADER + plan_height + footer

    sheet = Figure((width, height), dpi=_DOTS_PER_INCH, facecolor="white")
    FigureCanvasAgg(sheet)
    margins = sheet.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    box = ((1 - plan_width / width) / 2, footer / height, plan_width / width, plan_height / height)
    plan = sheet.add_axes(box, xlim=(x0, x1), ylim=(y0, y1))
    margins.set_axis_off()
    plan.set_axis_off()

    metres_per_point = 1 / (inches_per_metre * palette.POINTS_PER_INCH)
    draw_plan(plan, outcome, metres_per_point)
    taken = draw_violations(plan, outcome.violations)
    draw_names(plan, outcome, taken)
    draw_loads(plan, outcome, taken, metres_per_point)
    _draw_title(margins, outcome, width, height)
    _draw_scale(margins, inches_per_metre, width - _MARGIN, footer - _KEY / 3)
    _draw_key(margins, plan, footer)
    for row, note in enumerate(notes):
        write(margins, (_MARGIN, footer - _KEY - row * _NOTE_LINE), note, size=9.5, color=palette.FAULT)
    return sheet


def _view(outcome: Outcome) -> tuple[float, float, float, float]:
    project, layout = outcome.project, outcome.layout
    points = [violation.at for violation in outcome.violations]
    points += [cell for conveyor in layout.conveyors for cell in conveyor.cells]
    points += [point for route in layout.routes for point in route.path]
    if project.line:
        points += [point for point in (project.line.start, project.line.end) if point]
    shapes = [shapely.Point(point) for point in points if all(map(math.isfinite, point))]
    shapes += [machine.footprint for machine in layout.machines if machine.placed]
    # A stray thing far from the hall must not shrink the hall to a dot.
    floor = project.plant.floor
    near = floor.envelope.buffer(floor.envelope.length / 4)
    x0, y0, x1, y1 = shapely.total_bounds([floor, *filter(near.intersects, shapes)])
    padding = _PADDING * max(x1 - x0, y1 - y0)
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


def _draw_title(margins: Axes, outcome: Outcome, width: float, height: float) -> None:
    title = outcome.command.capitalize()
    if outcome.terms:
        title += f": cost {_number(outcome.cost)}"
    details = [f"{name.replace('_', ' ')} {_number(value)}" for name, value in outcome.terms.items()]
    subtitle = "  +  ".join(details)
    if outcome.baseline and outcome.baseline.cost > 0 and outcome.valid:
        change = outcome.cost / outcome.baseline.cost - 1
        subtitle += f"      {change:+.1%} against {_number(outcome.baseline.cost)} as drawn"
    count = len(outcome.violations)
    status = f"{count} violation{'s' * (count > 1)}" if count else "Valid"
    run = f"{outcome.method} method, seed {outcome.seed}" if outcome.method else "as drawn"
    first, second, right = height - _HEADER / 2, height - 0.8 * _HEADER, width - _MARGIN
    write(margins, (_MARGIN, first), title, size=18, weight="bold")
    write(margins, (_MARGIN, second), subtitle, size=10.5, color=palette.MUTED)
    colour = palette.FAULT if count else palette.INLET
    write(margins, (right, first), status, size=14, weight="bold", color=colour, ha="right")
    write(margins, (right, second), run, size=10.5, color=palette.MUTED, ha="right")


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.2f}"


def _draw_scale(margins: Axes, inches_per_metre: float, right: float, y: float) -> None:
    """A bar of a round length, at most an inch and a half long."""
    longest = 1.5 / inches_per_metre
    power = 10.0 ** math.floor(math.log10(longest))
    metres = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= longest)
    left = right - metres * inches_per_metre
    margins.plot([left, right], [y, y], color=palette.INK, linewidth=1.2, marker="|", markersize=7)
    write(margins, ((left + right) / 2, y + _NOTE_LINE / 3), f"{metres:g} m", size=9, ha="center")


def _draw_key(margins: Axes, plan: Axes, top: float) -> None:
    handles, names = plan.get_legend_handles_labels()
    margins.legend(
        handles,
        names,
        loc="upper left",
        bbox_to_anchor=(_MARGIN, top),
        bbox_transform=margins.transData,
        borderaxespad=0,
        ncols=6,
        frameon=False,
        fontsize=9,
        columnspacing=1.3,
        handlelength=1.5,
    )
