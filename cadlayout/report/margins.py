"""What stands round the plan: title, captions, scale and key. Places on the sheet are in inches."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from cadlayout.model import XY, Outcome
from cadlayout.report import palette
from cadlayout.report.labels import write

MARGIN = 0.4
HEADER = 1.0
NOTE_LINE = 0.2
_CAPTION_WORD = 0.95


def draw_caption(margins: Axes, at: XY, outcome: Outcome, word: str) -> None:
    metrics, facts = outcome.metrics, [f"cost {_number(outcome.cost)}"] if outcome.terms else []
    for name, unit in (("distance", "m driven"), ("aisle_area", "m² of aisle")):
        if name in metrics:
            facts.append(f"{metrics[name]:,.0f} {unit}")
    for count, noun in ((len(outcome.moves), "move"), (len(outcome.violations), "violation")):
        if count:
            facts.append(f"{count} {noun}{'s' * (count > 1)}")
    write(margins, at, word, size=14, weight="bold")
    write(margins, (at[0] + _CAPTION_WORD, at[1]), "  ·  ".join(facts), size=10.5)


def draw_title(margins: Axes, outcome: Outcome, width: float, height: float) -> None:
    title = outcome.command.capitalize()
    if outcome.terms:
        title += f": cost {_number(outcome.cost)}"
    details = [f"{name.replace('_', ' ')} {_number(value)}" for name, value in outcome.terms.items() if value]
    subtitle = "  +  ".join(details)
    if "utilisation" in outcome.metrics:
        subtitle += f"  ·  {outcome.metrics['utilisation']:.0%} of the envelope used"
    if outcome.baseline and outcome.baseline.valid and outcome.baseline.cost > 0 and outcome.valid:
        change = outcome.cost / outcome.baseline.cost - 1
        title += f", {abs(change):.1%} {'more' if change > 0 else 'less'} than as drawn"
    count = len(outcome.violations)
    status = f"{count} violation{'s' * (count > 1)}" if count else "Valid"
    run = f"{outcome.method} method, seed {outcome.seed}" if outcome.method else "as drawn"
    first, second, right = height - HEADER / 2, height - 0.8 * HEADER, width - MARGIN
    write(margins, (MARGIN, first), title, size=18, weight="bold")
    write(margins, (MARGIN, second), subtitle, size=10.5, color=palette.MUTED)
    colour = palette.FAULT if count else palette.INLET
    write(margins, (right, first), status, size=14, weight="bold", color=colour, ha="right")
    write(margins, (right, second), run, size=10.5, color=palette.MUTED, ha="right")


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.2f}"


def draw_scale(margins: Axes, inches_per_metre: float, right: float, y: float) -> None:
    """A bar of a round length, at most an inch and a half long."""
    longest = 1.5 / inches_per_metre
    power = 10.0 ** math.floor(math.log10(longest))
    metres = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= longest)
    left = right - metres * inches_per_metre
    margins.plot([left, right], [y, y], color=palette.INK, linewidth=1.2, marker="|", markersize=7)
    write(margins, ((left + right) / 2, y + NOTE_LINE / 3), f"{metres:g} m", size=9, ha="center")


def draw_key(margins: Axes, plans: Sequence[Axes], top: float) -> None:
    entries = {
        name: handle
        for plan in plans[::-1]
        for handle, name in zip(*plan.get_legend_handles_labels(), strict=True)
    }
    margins.legend(
        entries.values(),
        entries.keys(),
        loc="upper left",
        bbox_to_anchor=(MARGIN, top),
        bbox_transform=margins.transData,
        borderaxespad=0,
        ncols=6,
        frameon=False,
        fontsize=9,
        columnspacing=1.3,
        handlelength=1.5,
    )
