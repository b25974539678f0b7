"""Validity and cost, from the original geometry. Shares no code with the solvers."""

import math
from collections.abc import Collection
from dataclasses import replace

from cadlayout.checker.aisles import check_aisles
from cadlayout.checker.centres import check_centres, check_closeness
from cadlayout.checker.line import check_line
from cadlayout.checker.loop import check_loop
from cadlayout.checker.machines import check_machines
from cadlayout.checker.moves import check_moves
from cadlayout.checker.rows import check_row_travel, check_rows
from cadlayout.checker.tolerance import TOLERANCE
from cadlayout.model import Layout, Project, Verdict, Violation

_PARTS = {
    "line": check_line,
    "aisles": check_aisles,
    "centres": check_centres,
    "moves": check_moves,
    "loop": check_loop,
    "rows": check_rows,
    "row-travel": check_row_travel,
}


def judge(project: Project, layout: Layout, parts: Collection[str]) -> Verdict:
    """Check the machines, and the named `parts` of a layout. Both are in the building's own frame."""
    faults = check_machines(project, layout)
    inherited = tuple(fault for fault in faults if any(_same(fault, known) for known in layout._inherited))
    verdict = Verdict(
        tuple(fault for fault in faults if fault not in inherited),
        warnings=tuple(f"As drawn: {fault.message}" for fault in inherited),
        inherited=inherited,
    )
    for part, check in _PARTS.items():
        if part in parts:
            verdict += check(project, layout)
    verdict += check_closeness(project, layout)
    return replace(verdict, violations=tuple(dict.fromkeys(verdict.violations)))


def inherited_faults(
    project: Project, movable: Collection[str], tolerated: Collection[str] = ()
) -> tuple[Violation, ...]:
    """The faults of the drawing that moving the `movable` machines cannot mend, or of a `tolerated` kind."""
    faults = check_machines(project, project.layout)
    return tuple(f for f in faults if f.kind in tolerated or not any(name in movable for name in f.subjects))


def _same(one: Violation, other: Violation) -> bool:
    alike = one.kind == other.kind and set(one.subjects) == set(other.subjects)
    return alike and math.dist(one.at, other.at) <= 10 * TOLERANCE
