"""Stations on an AGV loop, with the schedule."""

from cadlayout.model import InputError, LoopSettings, Project, Solution
from cadlayout.search.budget import Budget
from cadlayout.solvers.loop import exact, paper, placement, tuned
from cadlayout.solvers.loop.layouts import layout_of
from cadlayout.solvers.loop.problem import Found
from cadlayout.solvers.loop.survey import Survey, survey

METHODS = ("tuned", "paper")
# With `exact`, the search only gives the proof its start.
_SHARE_BEFORE_PROOF = 0.2


def solve(
    project: Project, settings: LoopSettings, budget: Budget, method: str, alternatives: int
) -> Solution:
    site = survey(project, settings)
    if site.failures:
        return Solution((project.layout,), site.failures)
    warnings: tuple[str, ...] = ()
    if settings.exact and site.shop is not None and len(site.shop.machine) <= exact.MOST_OPERATIONS:
        try:
            found = _search(site, settings, budget.share(_SHARE_BEFORE_PROOF), method, alternatives)
            found = exact.prove(site.stations, site.shop, found, budget)
        except ImportError as error:
            raise InputError(
                'exact needs OR-Tools. Install it with "pip install ortools", or remove the key.'
            ) from error
    else:
        found = _search(site, settings, budget, method, alternatives)
        if settings.exact:
            warnings = (
                f"exact has no effect here: it proves schedules of up to {exact.MOST_OPERATIONS} operations.",
            )
    # A cheaper answer whose machines do not fit gives way to one whose machines do.
    built = sorted((layout_of(project, site, answer) for answer in found.answers), key=lambda b: bool(b[1]))
    layouts = tuple(layout for layout, _ in built[:alternatives])
    return Solution(layouts, built[0][1], found.lower_bound, warnings)


def _search(site: Survey, settings: LoopSettings, budget: Budget, method: str, alternatives: int) -> Found:
    if method == "paper":
        return paper.search(site.stations, site.shop, budget, alternatives, settings.control, settings.rule)
    if site.shop is None:
        return placement.search(site.stations, budget, alternatives)
    return tuned.search(site.stations, site.shop, budget, alternatives)
