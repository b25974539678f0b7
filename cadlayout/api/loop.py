"""The `loop` command, and comparisons of its settings."""

import math
from dataclasses import replace
from itertools import product
from typing import Any, get_args

from cadlayout.api.progress import Listener, watched
from cadlayout.api.result import Result
from cadlayout.api.run import Run, chosen_method, missing, new_budget, require_count
from cadlayout.model import InputError, LoopSettings, Project
from cadlayout.search.budget import Budget
from cadlayout.solvers import loop as solver

_RULE_KEYS = ("direction", "control", "rule")
_LARGEST_USUAL_FLEET = 10


def loop(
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
    """Give each machine a station on an AGV loop, and schedule the machines and the vehicles."""
    method = chosen_method(method, solver.METHODS)
    require_count("alternatives", alternatives, 1)
    budget = new_budget(time, iterations, seed, workers)
    with watched(budget.watch, progress):
        return _solved(project, budget, method, alternatives)


def compare_loops(
    project: Project,
    compare: str = "rules",
    *,
    most_vehicles: int | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: str | None = None,
    progress: Listener | None = None,
) -> list[Result]:
    """A result for each of the paper's 24 "rules", or for each size of "fleet". Each gets the whole budget.

    The settings of a result are its `project.loop`.
    """
    settings = loop_settings(project)
    if settings.objective == "distance":
        raise InputError('A comparison is of schedules. Set the objective to "makespan" or "flow-time".')
    changes: list[dict[str, Any]]
    if compare == "rules":
        if most_vehicles is not None or method not in (None, "paper"):
            raise InputError(
                "Rules are compared by the paper's method, with the project's fleet. Give neither."
            )
        choices = product(*(get_args(LoopSettings.model_fields[key].annotation) for key in _RULE_KEYS))
        method, changes = "paper", [dict(zip(_RULE_KEYS, each, strict=True), exact=False) for each in choices]
    elif compare == "fleet":
        if most_vehicles is None:
            usual = _LARGEST_USUAL_FLEET if settings.vehicles == "unlimited" else 2 * settings.vehicles
            most_vehicles = min(usual, len(project.jobs))
        require_count("most_vehicles", most_vehicles, 1)
        changes = [{"vehicles": vehicles} for vehicles in range(1, most_vehicles + 1)]
    else:
        raise InputError(f'compare is "{compare}". Give "rules" or "fleet".')
    method, budget = chosen_method(method, solver.METHODS), new_budget(time, iterations, seed, workers)
    results = []
    with watched(budget.watch, progress):
        for change in changes:
            results.append(
                _solved(replace(project, loop=settings.model_copy(update=change)), budget, method, 1)
            )
            if budget.watch.stop.is_set():
                break
    return results


def loop_settings(project: Project) -> LoopSettings:
    """The project's loop, if the project has all that it needs."""
    if not isinstance(project, Project):
        raise InputError(f"{project!r} is no Project. Read one with cadlayout.load(path).")
    settings = project.loop
    if settings is None:
        raise missing(project, "loop", "Add a [loop] table with its layer, length or distances.")
    if settings.objective == "distance" and not project.flows:
        raise missing(project, "flows", "Give a table or routings under [flows].")
    if settings.objective != "distance":
        if not project.jobs:
            raise missing(project, "jobs", 'Give routings under [flows], or set objective = "distance".')
        for job in project.jobs:
            if any(time and name == settings.warehouse for _, name, time in job.steps):
                raise InputError(f'Job "{job.name}": a step at the warehouse takes no time. Give 0.')
    return settings


def _solved(project: Project, budget: Budget, method: str, alternatives: int) -> Result:
    settings = loop_settings(project)
    run = Run("loop", project, budget, method)
    run.answer_for(
        {m.name for m in project.machines if settings.path and not m.fixed} & {*project._loop_machines}
    )
    solution = solver.solve(run.squared, loop_settings(run.squared), run.budget, method, alternatives)
    result = run.result(solution, {"loop"})
    # A proved optimum differs from the checker's figure for it by rounding.
    is_proved = result.lower_bound is not None and math.isclose(result.lower_bound, result.cost)
    return replace(result, lower_bound=result.cost) if is_proved else result
