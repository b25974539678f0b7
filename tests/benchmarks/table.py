"""Tables of measurements, as Markdown."""

import re
import sys
from dataclasses import dataclass, field


@dataclass
class Table:
    caption: str
    columns: tuple
    rows: list = field(default_factory=list)
    targets: list = field(default_factory=list)

    def add(self, *cells):
        self.rows.append([_text(cell) for cell in cells])
        print(*self.rows[-1], sep="  ", file=sys.stderr, flush=True)

    def target(self, text, met):
        self.targets.append((text, bool(met)))

    def markdown(self):
        lines = [f"| {' | '.join(row)} |" for row in (self.columns, *self.rows)]
        lines.insert(1, "|" + "---|" * len(self.columns))
        verdicts = [f"- {'Met' if met else 'MISSED'}: {text}" for text, met in self.targets]
        return "\n\n".join(filter(None, (self.caption, "\n".join(lines), "\n".join(verdicts)))) + "\n"


def percent(share):
    return f"{round(share, 4) + 0.0:.2%}"


def replace_section(page, family, text):
    """Put `text` between the family's two comments on the page."""
    section = re.compile(f"(<!-- {family} -->\n).*?(<!-- /{family} -->)", re.DOTALL)
    changed, count = section.subn(lambda found: found[1] + text + found[2], page.read_text(encoding="utf-8"))
    if count != 1:
        raise SystemExit(f"{page} needs one <!-- {family} --> line, and one <!-- /{family} --> after it.")
    page.write_text(changed, encoding="utf-8")


def _text(cell):
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1e4 else f"{cell:,.1f}" if abs(cell) >= 10 else f"{cell:.2f}"
    return f"{cell:,}" if type(cell) is int else "" if cell is None else str(cell)
