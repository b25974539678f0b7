"""The commands, as functions."""

from cadlayout.api.progress import Listener, watched
from cadlayout.api.result import Result
from cadlayout.api.run import Run, chosen_method, missing, new_budget, require_count
from cadlayout.model import Conveyor, Project, Route, Solution
from cadlayout.solvers import aisles as aisles_solver
from cadlayout.solvers import line as line_solver

_BASELINE_SHARE = 0.1


def aisles(
    project: Project,
    *,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: str | None = None,
    alternatives: int = 1,
    progress: Listener | None = None,
) -> Result:
    """Design aisles for the machines as they stand."""
    method = chosen_method(method, aisles_solver.METHODS)
    require_count("alternatives", alternatives, 1)
    run = Run("aisles", project, new_budget(time, iterations, seed, workers), method)
    if not project.flows and not project._places_to_reach:
        raise missing(project, "flows", "Give a table or routings under [flows].")
    run.answer_for(())
    with watched(run.budget.watch, progress):
        parts = _drawn_parts(project)
        baseline = run.result(_as_drawn(run, _BASELINE_SHARE), parts) if "aisles" in parts else None
        solution = aisles_solver.solve(run.squared, run.budget, method, alternatives)
        return run.result(solution, parts | {"aisles"}, baseline)


def line(
    project: Project,
    *,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: str | None = None,
    alternatives: int = 1,
    progress: Listener | None = None,
) -> Result:
    """Place the machines of a transfer line, with the conveyor buffers between them."""
    method = chosen_method(method, line_solver.METHODS)
    require_count("alternatives", alternatives, 1)
    run = Run("line", project, new_budget(time, iterations, seed, workers), method)
    if not project.line:
        raise missing(project, "line", "Add a [line] table with its machines and buffers.")
    run.answer_for({m.name for m in project.machines if m.name in project.line.machines and not m.fixed})
    with watched(run.budget.watch, progress):
        solution = line_solver.solve(run.squared, run.budget, method, alternatives)
        drawn = "line" in _drawn_parts(project)
        baseline = run.result(Solution((run.squared.layout,)), {"line"}) if drawn else None
        return run.result(solution, {"line"}, baseline)


def check(
    project: Project,
    *,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Listener | None = None,
) -> Result:
    """The violations and the cost of the layout as drawn. Where no aisles are drawn, it designs some."""
    run = Run("check", project, new_budget(time, iterations, seed, workers), None)
    parts = _drawn_parts(project)
    with watched(run.budget.watch, progress):
        solution = _as_drawn(run, 1.0)
        if (project.flows or project._places_to_reach) and not parts:
            solution = aisles_solver.solve(run.squared, run.budget, aisles_solver.METHODS[0], 1)
            parts.add("aisles")
        elif project.line and not project.flows:
            parts.add("line")
        return run.result(solution, parts)


def _drawn_parts(project: Project) -> set[str]:
    drawn = project.layout
    present = {"line": project.line and drawn.conveyors, "aisles": drawn.routes or drawn.aisles}
    return {part for part, found in present.items() if found}


def _as_drawn(run: Run, share: float) -> Solution:
    """The drawn layout. Where its aisles lack a route for a flow, all flows are routed over them."""
    project, drawn = run.squared, run.squared.layout
    ways: tuple[Route | Conveyor, ...] = (*drawn.routes, *drawn.conveyors)
    unserved = {(flow.source, flow.target) for flow in project.flows} - {(w.source, w.target) for w in ways}
    unreached = set(project._places_to_reach) - {end for r in drawn.routes for end in (r.source, r.target)}
    if drawn.aisles and (unserved or unreached):
        return aisles_solver.route_on_drawn_aisles(project, run.budget.share(share))
    return Solution((drawn,))
