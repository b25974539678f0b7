"""Validity and cost, from the original geometry. Shares no code with the solvers."""

from collections.abc import Collection

from cadlayout.checker.aisles import check_aisles
from cadlayout.checker.line import check_line
from cadlayout.checker.machines import check_machines
from cadlayout.model import Layout, Project, Verdict

_PARTS = {"line": check_line, "aisles": check_aisles}


def judge(project: Project, layout: Layout, parts: Collection[str]) -> Verdict:
    """Check the machines, and the named `parts` of a layout. Both are in the building's own frame."""
    verdict = _machine_verdict(project, layout)
    for part, check in _PARTS.items():
        if part in parts:
            verdict += check(project, layout)
    return verdict


def _machine_verdict(project: Project, layout: Layout) -> Verdict:
    return Verdict(tuple(check_machines(project, layout)))
