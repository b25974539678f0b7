"""Machines placed by the distance that vehicles drive between them."""

from dataclasses import dataclass, replace

from cadlayout.model import Layout, Project, Referee, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.plan import open_floor, transfer
from cadlayout.solvers.plan.annealing import search
from cadlayout.solvers.plan.failures import no_place
from cadlayout.solvers.plan.finishing import Finalist, different, finish, with_aisles
from cadlayout.solvers.plan.problem import survey

METHODS = ("tuned",)

_LINE_SHARE, _LINE_SHARE_PER_MACHINE = 0.25, 0.015
# The first attempt leaves time for a second one, which goes to finishing if it is not needed.
_FIRST_SEARCH_SHARE, _SECOND_SEARCH_SHARE = 0.8, 0.65
_SPARE_FINALISTS = 2
# A spare finalist is finished only if its draft is within this factor of the best.
_PROMISING = 1.04


@dataclass(frozen=True)
class Start:
    """What is known of the layout as drawn. `layout` is that layout with its aisles, if it is valid."""

    layout: Layout | None
    misplaced: frozenset[str]
    has_line: bool


def solve(project: Project, budget: Budget, alternatives: int, start: Start, referee: Referee) -> Solution:
    """`referee` gives a layout's true cost and faults, by which the finalists are ranked."""
    working, misplaced, fixed = project, start.misplaced, {m.name: m.fixed for m in project.machines}
    keeps_places = project.plan._limits_moves
    if not project.line:
        working = transfer.with_layout(project, Layout(tuple(project.machines)))
    elif not (keeps_places and start.has_line):
        in_lines = set(project._line_machines)
        share = min(_LINE_SHARE, _LINE_SHARE_PER_MACHINE * len(in_lines))
        share = 1.0 if project._movable <= in_lines and not project.flows else share
        lines = transfer.lay_lines(project, budget.share(share), referee)
        if lines.failures:
            return Solution((start.layout,)) if start.layout else lines
        working = transfer.with_layout(project, lines.layouts[0])
        misplaced |= in_lines if keeps_places else project._movable
    working = transfer.pinned(working, project, transfer.anchored(project))

    if project.plan.distance == "rectilinear":
        layouts = open_floor.solve(working, budget, alternatives).layouts
        finalists = [Finalist(layout, referee(layout)) for layout in layouts]
    elif working._movable:
        finalists = _placed(working, budget, alternatives, replace(start, misplaced=misplaced), referee)
    else:
        finalists = [with_aisles(working, working.layout, budget, referee)]
    if start.layout:
        drawn = Finalist(start.layout, referee(start.layout))
        finalists = [better for better in finalists if better.rank < drawn.rank] or [drawn]
    finalists = sorted(finalists, key=lambda finalist: finalist.rank)[:alternatives]
    layouts = tuple(
        replace(f.layout, machines=tuple(replace(m, fixed=fixed[m.name]) for m in f.layout.machines))
        for f in finalists
    )
    return Solution(layouts, no_place(project, layouts[0]) or finalists[0].failures)


def _placed(project: Project, budget: Budget, wanted: int, start: Start, referee: Referee) -> list[Finalist]:
    """If a first attempt fails or gains nothing, a second one starts from the drawing or a finer lattice."""
    to_beat = (0, 0, referee(start.layout).cost if start.layout else float("inf"))
    from_drawn = project.plan._limits_moves
    finalists: list[Finalist] = []
    for attempt, share in enumerate((_FIRST_SEARCH_SHARE, _SECOND_SEARCH_SHARE)):
        hall = survey(project, start.misplaced, from_drawn, is_tight=attempt > 0)
        drafts = different(
            hall, search(hall, budget.share(share), from_drawn, wanted), wanted + _SPARE_FINALISTS
        )
        for number, draft in enumerate(drafts):
            valid = sum(finalist.is_valid for finalist in finalists)
            is_promising = draft.cost <= _PROMISING * drafts[0].cost and not budget.spent
            if number == 0 or (not draft.absent and (valid < wanted or is_promising)):
                part = budget.share(1 / (len(drafts) - number + (not valid)))
                finalists.append(finish(hall, draft, part, referee))
        if budget.spent or min(finalist.rank for finalist in finalists) < to_beat:
            break
        from_drawn |= start.layout is not None
    return finalists
