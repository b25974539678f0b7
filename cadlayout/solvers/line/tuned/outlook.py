"""How good the floor is that the beginning of a line leaves for the rest."""

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel
from cadlayout.search.random import uniform
from cadlayout.solvers.line.tuned.access import is_accessible
from cadlayout.solvers.line.tuned.flood import FAR, Flood, spread, way_out
from cadlayout.solvers.line.tuned.propose import fits, in_box
from cadlayout.solvers.line.tuned.site import CORE, Link
from cadlayout.solvers.line.tuned.states import Goal, Scratch, States, pull
from cadlayout.solvers.line.tuned.window import Window

# More room than this many cells counts as enough.
_AMPLE_ROOM = 3000
_MACHINES_AHEAD = 5


@inline_kernel
def _blocks(columns: int, marks: np.ndarray, flood: Flood) -> int:
    blocks = 0
    for i in range(flood.size[0]):
        used = 0
        for row in (-columns, 0, columns):
            for column in (-1, 0, 1):
                used |= marks[np.uint64(flood.queue[i] + row + column)]
        blocks += used == 0
    return blocks


@inner_kernel
def _fits_somewhere(window: Window, marks: np.ndarray, flood: Flood, machine: int) -> bool:
    for i in range(flood.size[0] - 1, -1, -1):
        row, column = divmod(flood.queue[i], window.columns)
        for pose in range(window.first_poses[machine], window.first_poses[machine + 1]):
            if in_box(window, pose, column, row) and fits(window, marks, pose, flood.queue[i], CORE):
                return True
    return False


@inline_kernel
def look_ahead(window: Window, link: Link, goal: Goal, states: States, state: int, scratch: Scratch) -> bool:
    """Rank the state, unless the rest of the line is sure not to fit."""
    facts, marks, envelope = states.facts[state], states.marks[state], states.envelopes[state]
    room = 0
    if link.takes_exit:
        room = min(_AMPLE_ROOM, spread(marks, window.columns, scratch.flood, facts.tip, FAR, _AMPLE_ROOM))
        if room < min(link.need, _AMPLE_ROOM):
            return False
    if link.need > 0 and room < _AMPLE_ROOM:
        for machine in range(
            link.number + 1, min(len(window.first_poses) - 1, link.number + 1 + _MACHINES_AHEAD)
        ):
            if not _fits_somewhere(window, marks, scratch.flood, machine):
                return False
    if goal.exists:
        facts.goal_steps = goal.remaining[facts.tip]
        if room < _AMPLE_ROOM:
            facts.goal_steps = way_out(marks, window.steps, scratch.flood, goal.remaining)[0]
        if not 0 <= facts.goal_steps <= goal.most:
            return False
    area = (envelope[2] - envelope[0] + 1) * (envelope[3] - envelope[1] + 1)
    facts.outlook = -window.style.room * room
    if room > 0:
        flood = scratch.flood
        blocks = _blocks(window.columns, marks, flood) if room < _AMPLE_ROOM else room
        facts.outlook -= window.style.breadth * blocks
        facts.outlook += window.style.narrowness * flood.distance[flood.queue[min(link.elbow_room, room - 1)]]
    facts.rank = facts.score + facts.outlook + pull(goal, facts.goal_steps) + window.style.growth * area
    facts.rank += window.style.noise * uniform(scratch.rng)
    return len(window.visits) == 0 or is_accessible(
        window, marks, envelope, states.routes[state], link.place, scratch.squares
    )
