"""The commands, as functions."""

from functools import partial

from cadlayout.api.drawn import completed, drawn_parts, needs_aisles, with_routes
from cadlayout.api.loop import loop_settings
from cadlayout.api.progress import Listener, watched
from cadlayout.api.result import Result
from cadlayout.api.run import Run, chosen_method, missing, new_budget, require_count
from cadlayout.model import Project, Solution
from cadlayout.solvers import aisles as aisles_solver
from cadlayout.solvers import line as line_solver
from cadlayout.solvers.loop.layouts import with_docks_at_stations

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
    if not needs_aisles(project):
        raise missing(project, "flows", "Give a table or routings under [flows].")
    run.answer_for(())
    with watched(run.budget.watch, progress):
        parts = drawn_parts(project)
        baseline = (
            run.result(with_routes(run.squared, run.budget.share(_BASELINE_SHARE)), parts)
            if "aisles" in parts
            else None
        )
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
    run.answer_for({m.name for m in project.machines if m.name in project._line_machines and not m.fixed})
    with watched(run.budget.watch, progress):
        solution = line_solver.solve(
            run.squared, run.budget, method, alternatives, partial(run.verdict, parts={"line"})
        )
        drawn = "line" in drawn_parts(project)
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
    budget = new_budget(time, iterations, seed, workers)
    run = Run("check", project, budget, None)
    made_by = project.layout._made_by
    if made_by == "loop":
        layout = with_docks_at_stations(run.squared.layout, loop_settings(project).warehouse)
        return run.result(Solution((layout,)), {"loop"})
    if project.loop and not any(machine.placed for machine in project.machines):
        raise missing(project, "layout yet", "Run loop, and check its layout.dxf with --drawing.")
    if made_by == "rows":
        run = Run("check", project._for_rows(), budget, None)
        return run.result(Solution((run.squared.layout._with_rows_named(),)), {"rows", "row-travel"})
    with watched(run.budget.watch, progress):
        if project.line and (made_by == "line" or not needs_aisles(project)):
            solution, parts = with_routes(run.squared, run.budget), drawn_parts(project) | {"line"}
        else:
            solution, parts = completed(run.squared, run.budget, bounded=True)
        return run.result(solution, parts | {"moves"} if made_by == "plan" else parts)
