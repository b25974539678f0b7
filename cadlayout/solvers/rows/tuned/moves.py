"""Changes to an arrangement. Each keeps x rising along every lane, and leaves the rest to `settle`."""

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel
from cadlayout.search.random import below, uniform
from cadlayout.solvers.rows.problem import NO_LANE, Problem
from cadlayout.solvers.rows.tuned.pushing import LEFT, RIGHT, separation, slot_at
from cadlayout.solvers.rows.tuned.state import LANES, MACHINES, TOLERANCE, State, Tables, note

# The kinds of move, as running totals of their shares. The rest are exchanges.
_SLIDE, _MIRROR, _TURN, _RELOCATE = 0.2, 0.24, 0.29, 0.6
_TWO_FOR_ONE = 0.2
_TURN_ON_THE_WAY = 0.2
_CLOSE_HOLE = 0.7
_AIM_AT_PARTNER = 0.3
_AIM_ANYWHERE = 0.1
_LONGEST_MIRROR = 8


@inner_kernel
def propose(problem: Problem, tables: Tables, state: State, rng: np.ndarray) -> bool:
    """Make a random move. False if it has to be taken back at once."""
    machine, kind = below(rng, len(state.x)), uniform(rng)
    if state.filled[NO_LANE] and kind < _SLIDE / 2:
        machine = state.members[NO_LANE, below(rng, state.filled[NO_LANE])]
    home, home_x = state.lane[machine], state.x[machine]
    if home == NO_LANE:
        kind = _TURN + uniform(rng) * (1 - _TURN)
    way = _either_way(rng)
    if kind < _SLIDE:
        return _slide(problem, tables, state, rng, machine, way)
    if kind < _MIRROR:
        return _mirror(state, machine, 1 + below(rng, _LONGEST_MIRROR))
    if kind < _TURN:
        turn = 1 - state.turn[machine]
        if not _may_stand(problem, machine, home, turn):
            return False
        lift(problem, state, machine, way, False)
        return put(problem, state, machine, home, turn, home_x, way, True)
    lane, x = _target(problem, tables, state, rng, machine)
    turn, is_snug = _turn_for(problem, state, rng, machine, lane), uniform(rng) < _CLOSE_HOLE
    if kind < _RELOCATE or state.filled[lane] == 0:
        lift(problem, state, machine, way, uniform(rng) < _CLOSE_HOLE)
        return put(problem, state, machine, lane, turn, x, way if lane == home else _either_way(rng), is_snug)
    slot = min(max(slot_at(state, lane, state.x, x, False) - below(rng, 2), 0), state.filled[lane] - 1)
    other = second = state.members[lane, slot]
    if other == machine:
        return False
    x = state.x[other]
    if lane != home and slot + 1 < state.filled[lane] and uniform(rng) < _TWO_FOR_ONE:
        second = state.members[lane, slot + 1]
        lift(problem, state, second, way, False)
    other_turn = _turn_for(problem, state, rng, other, home)
    lift(problem, state, machine, way, False)
    lift(problem, state, other, way, False)
    is_done = put(problem, state, machine, lane, turn, x, way, is_snug)
    way = way if lane == home else _either_way(rng)
    is_done = is_done and put(problem, state, other, home, other_turn, home_x, way, is_snug)
    if is_done and second != other:
        turn = _turn_for(problem, state, rng, second, home)
        return put(problem, state, second, home, turn, state.x[other], way, is_snug)
    return is_done


@inline_kernel
def _either_way(rng: np.ndarray) -> int:
    return 2 * below(rng, 2) - 1


@inline_kernel
def _may_stand(problem: Problem, machine: int, lane: int, turn: int) -> bool:
    return lane == NO_LANE or problem.low[lane, machine, turn] <= problem.high[lane, machine, turn]


@inline_kernel
def _turn_for(problem: Problem, state: State, rng: np.ndarray, machine: int, lane: int) -> int:
    turn = state.turn[machine] ^ int(uniform(rng) < _TURN_ON_THE_WAY)
    return turn if _may_stand(problem, machine, lane, turn) else 1 - turn


@inline_kernel
def _target(
    problem: Problem, tables: Tables, state: State, rng: np.ndarray, machine: int
) -> tuple[int, float]:
    """A lane and an x: near the machine, near one that it has a flow with, or anywhere."""
    aim, centre = uniform(rng), machine
    first, end = tables.partner_start[machine], tables.partner_start[machine + 1]
    if aim < _AIM_AT_PARTNER and end > first:
        centre = tables.partner[first + below(rng, end - first)]
    if aim > 1 - _AIM_ANYWHERE or centre >= len(state.x) or state.lane[centre] == NO_LANE:
        lane = below(rng, len(tables.row))
        low, high = tables.span[lane]
        return lane, low + uniform(rng) * (high - low) if low < high else 0.0
    x = state.x[centre] + (uniform(rng) - uniform(rng)) * 2 * tables.reach[machine]
    rows = len(tables.row_start) - 1
    row = tables.row[state.lane[centre]] + below(rng, 3) - 1
    if problem.across == 0 or not 0 <= row < rows:
        row = below(rng, rows)
    lane = tables.row_start[row]
    while lane + 1 < tables.row_start[row + 1] and tables.span[lane, 1] < x:
        lane += 1
    return lane, x


@inline_kernel
def _slot_of(state: State, machine: int) -> int:
    slot = 0
    while state.members[state.lane[machine], slot] != machine:
        slot += 1
    return slot


@inner_kernel
def _follow(problem: Problem, state: State, lane: int, slot: int, way: int, pull: bool) -> None:
    """Push the machines beyond `slot` aside, or `pull` the next one up with those that touch it."""
    leader = state.members[lane, slot]
    slot += way
    while 0 <= slot < state.filled[lane]:
        machine = state.members[lane, slot]
        needed, old_x = separation(problem, state, leader, machine), state.x[machine]
        slack = way * (old_x - state.x[leader]) - needed
        if slack > -TOLERANCE and (slack < TOLERANCE or not pull):
            return
        note(state, MACHINES, machine)
        state.x[machine] -= way * slack
        leader, slot = machine, slot + way
        if 0 <= slot < state.filled[lane]:
            following = state.members[lane, slot]
            room = way * (state.x[following] - old_x) - separation(problem, state, leader, following)
            pull = pull and room < slack / 2


@inner_kernel
def lift(problem: Problem, state: State, machine: int, way: int, close: bool) -> None:
    """Take a machine off its list, and `close` the hole with the machines on one side of it."""
    lane, slot = state.lane[machine], _slot_of(state, machine)
    note(state, MACHINES, machine)
    note(state, LANES, lane)
    state.filled[lane] -= 1
    for later in range(slot, state.filled[lane]):
        state.members[lane, later] = state.members[lane, later + 1]
    if close and lane != NO_LANE and 0 < slot < state.filled[lane]:
        _follow(problem, state, lane, slot - (way == RIGHT), way, True)


@inner_kernel
def put(
    problem: Problem, state: State, machine: int, lane: int, turn: int, x: float, way: int, is_snug: bool
) -> bool:
    """Put a lifted machine at `x`, or snug against the one behind it. False if it may not stand so."""
    if not _may_stand(problem, machine, lane, turn):
        return False
    note(state, LANES, lane)
    slot = state.filled[lane] if lane == NO_LANE else slot_at(state, lane, state.x, x, False)
    for later in range(state.filled[lane], slot, -1):
        state.members[lane, later] = state.members[lane, later - 1]
    state.members[lane, slot] = machine
    state.filled[lane] += 1
    state.lane[machine], state.turn[machine], state.x[machine] = lane, turn, x
    if lane != NO_LANE:
        if is_snug and not 0 <= slot - way < state.filled[lane]:
            way = -way
        if is_snug and 0 <= slot - way < state.filled[lane]:
            behind = state.members[lane, slot - way]
            state.x[machine] = state.x[behind] + way * separation(problem, state, behind, machine)
        _follow(problem, state, lane, slot, -way, False)
        _follow(problem, state, lane, slot, way, is_snug)
    return True


@inner_kernel
def _slide(problem: Problem, tables: Tables, state: State, rng: np.ndarray, machine: int, way: int) -> bool:
    """Shift a machine, and perhaps some behind it, by a random step or into line with a partner."""
    lane, slot = state.lane[machine], _slot_of(state, machine)
    step = tables.reach[machine] * uniform(rng) ** 3
    first, end = tables.partner_start[machine], tables.partner_start[machine + 1]
    if end > first and uniform(rng) < _AIM_AT_PARTNER:
        other, size = tables.partner[first + below(rng, end - first)], len(state.x)
        offset = (state.x[other] if other < size else problem.anchor_xy[other - size, 0]) - state.x[machine]
        step, way = abs(offset), RIGHT if offset > 0 else LEFT
    note(state, LANES, lane)
    for behind in range(1 + below(rng, 2) * below(rng, 2 * state.filled[lane])):
        if 0 <= slot - way * behind < state.filled[lane]:
            moved = state.members[lane, slot - way * behind]
            note(state, MACHINES, moved)
            state.x[moved] += way * step
    _follow(problem, state, lane, slot, way, False)
    return True


@inner_kernel
def _mirror(state: State, machine: int, further: int) -> bool:
    """Reverse a machine and up to `further` on its right."""
    lane, first = state.lane[machine], _slot_of(state, machine)
    members, last = state.members[lane], min(first + further, state.filled[lane] - 1)
    ends = state.x[machine] + state.x[members[last]]
    note(state, LANES, lane)
    for slot in range(first, last + 1):
        note(state, MACHINES, members[slot])
        state.x[members[slot]] = ends - state.x[members[slot]]
    for step in range((last - first + 1) // 2):
        members[first + step], members[last - step] = members[last - step], members[first + step]
    return last > first
