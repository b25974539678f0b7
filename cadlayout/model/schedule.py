"""Jobs, the loop that they travel on, and when they do what. Times are in minutes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from cadlayout.model.errors import InputError
from cadlayout.model.transform import XY, Move


class Step(NamedTuple):
    step: int
    machine: str
    time: float


@dataclass(frozen=True)
class Job:
    """One load, which starts at the warehouse at time 0. `steps` are (step, machine, time), in order."""

    name: str
    steps: Sequence[tuple[int, str, float]]
    due: float | None = None
    product: str | None = None

    def __post_init__(self) -> None:
        try:
            steps = tuple(Step(int(step), machine, float(time)) for step, machine, time in self.steps)
        except (TypeError, ValueError):
            raise InputError(f'Job "{self.name}": give each step as (step, machine, time).') from None
        if not steps or any(before.step >= after.step for before, after in pairwise(steps)):
            raise InputError(f'Job "{self.name}": give one step or more, with rising numbers.')
        for step, _, time in steps:
            if not 0 <= time < math.inf:
                raise InputError(f'Job "{self.name}", step {step}: the time is {time:g}. Give 0 or more.')
        if self.due is not None and not 0 <= self.due < math.inf:
            raise InputError(f'Job "{self.name}": due is {self.due}. Give 0 minutes or more.')
        object.__setattr__(self, "steps", steps)
        object.__setattr__(self, "product", self.product or self.name)


@dataclass(frozen=True)
class Operation:
    job: str
    step: int
    machine: str
    start: float
    end: float


@dataclass(frozen=True)
class Trip:
    """The loaded move of a job to a step, with loading and unloading. Vehicles count from 1.

    The trip home to the warehouse has the job's last step + 1, and no operation.
    """

    job: str
    step: int
    vehicle: int
    start: float
    end: float


@dataclass(frozen=True)
class Schedule:
    operations: tuple[Operation, ...] = ()
    trips: tuple[Trip, ...] = ()


@dataclass(frozen=True)
class Track:
    """A closed path in the direction of travel, whose last point is not its first again.

    `stations` are points on it, the warehouse first. A diagram is not to scale, and not in the hall.
    """

    path: tuple[XY, ...]
    stations: tuple[XY, ...]
    is_diagram: bool = False

    def _moved(self, move: Move) -> "Track":
        return replace(self, path=move.points(self.path), stations=move.points(self.stations))
