"""A command run for every combination of some settings."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import product
from typing import Any

from cadlayout.api.progress import Listener
from cadlayout.api.restarts import best_of
from cadlayout.api.result import Result
from cadlayout.api.run import new_budget
from cadlayout.api.study import MOST_RUNS, Ending, Study, require_project
from cadlayout.api.variations import BadValue, require_key, varied
from cadlayout.model import InputError, Project


@dataclass(frozen=True)
class Trial:
    """One combination of a sweep: its result, or else the `error` that says why it has none."""

    settings: Mapping[str, Any]
    result: Result | None
    error: str | None = None


def sweep(
    project: Project,
    command: str = "plan",
    *,
    vary: Mapping[str, Iterable[Any]],
    restarts: int = 1,
    executor: Executor | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: str | None = None,
    progress: Listener | None = None,
) -> list[Trial]:
    """A trial for each combination of the values in `vary`. All get the same seeds and the whole budget."""
    require_project(project)
    study = Study(command, restarts, new_budget(time, iterations, seed, workers), executor, method)
    combinations = _combinations(project, vary, restarts)
    projects: dict[int, Project] = {}
    endings: dict[int, Ending] = {}
    for number, settings in enumerate(combinations):
        try:
            projects[number] = varied(project, command, settings)
        except BadValue:
            raise
        except InputError as error:
            endings[number] = error
    for number, runs in zip(projects, study.run(list(projects.values()), progress), strict=True):
        endings[number] = best_of(runs, 1)
    # One error for all is a fault of the project, and has nothing to do with the settings.
    if isinstance(endings[0], BaseException) and len(set(map(repr, endings.values()))) == 1:
        raise endings[0]
    return [_trial(settings, endings[number]) for number, settings in enumerate(combinations)]


def _combinations(project: Project, vary: Mapping[str, Iterable[Any]], restarts: int) -> list[dict[str, Any]]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('Nothing varies. Give values by key, as in {"aisles.width": [1.5, 2]}.')
    choices = []
    for key, values in vary.items():
        require_key(project, key)
        choices.append(list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [])
        if not choices[-1]:
            raise InputError(f"{key} varies over {values!r}. Give a list of one value or more.")
    if (runs := math.prod(map(len, choices)) * restarts) > MOST_RUNS:
        raise InputError(f"The sweep has {runs:,} runs, and the most is {MOST_RUNS:,}. Give fewer values.")
    return [dict(zip(vary, values, strict=True)) for values in product(*choices)]


def _trial(settings: Mapping[str, Any], ending: Ending) -> Trial:
    if isinstance(ending, Result):
        return Trial(settings, ending)
    if ending is None:
        return Trial(settings, None, "The sweep was interrupted before this run.")
    kind = "" if isinstance(ending, InputError) else f"{type(ending).__name__}: "
    return Trial(settings, None, f"{kind}{ending}")
