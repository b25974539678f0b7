"""Laying a proposed machine and its buffer, and scoring what comes of it."""

import numpy as np

from cadlayout.search.kernel import inline_kernel, inner_kernel, kernel
from cadlayout.solvers.line.tuned.buffers import CAREFUL, GREEDY, KNOWN, WANDERING, Ends, find_buffer
from cadlayout.solvers.line.tuned.flood import CLOSED, FAR, Flood, new_edges, spread, way_out
from cadlayout.solvers.line.tuned.outlook import look_ahead
from cadlayout.solvers.line.tuned.propose import exit_is_free, fits, in_box
from cadlayout.solvers.line.tuned.site import (
    ANCHOR,
    BLOCKED,
    BODY,
    HALO,
    LENGTH,
    NEAR,
    OUTLINE,
    OUTSIDE,
    PATH,
    POSE,
    RING,
    SOLID,
    Link,
)
from cadlayout.solvers.line.tuned.states import Goal, Scratch, States
from cadlayout.solvers.line.tuned.window import Window

_CAREFUL_SEARCHES = 8
_CONVEYOR = BLOCKED | SOLID


@inline_kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner_kernel
def _use(window: Window, marks: np.ndarray, cell: int, mark: int) -> float:
    """Mark a cell, and give what that adds to the score."""
    score = window.style.edge * (new_edges(marks, window.columns, cell) + (marks[cell] == 0))
    marks[cell] |= mark
    return score + window.height[cell] if mark & SOLID else score


@inline_kernel
def _cover(envelope: np.ndarray, left: int, bottom: int, right: int, top: int) -> None:
    envelope[0], envelope[1] = min(envelope[0], left), min(envelope[1], bottom)
    envelope[2], envelope[3] = max(envelope[2], right), max(envelope[3], top)


@inline_kernel
def _lay_machine(window: Window, link: Link, states: States, state: int, scratch: Scratch) -> bool:
    facts, marks, route, box = states.facts[state], states.marks[state], states.routes[state], window.box
    pose, anchor = route[link.place + POSE], route[link.place + ANCHOR]
    row, column = divmod(anchor, window.columns)
    if not in_box(window, pose, column, row) or not (link.fixed or fits(window, marks, pose, anchor, HALO)):
        return False
    if link.takes_anchor and (link.number == 0 or anchor != facts.tip):
        if marks[anchor] & (BLOCKED if link.number == 0 else BLOCKED | OUTSIDE):
            return False
        facts.score += _use(window, marks, anchor, _CONVEYOR)
    if not exit_is_free(window, link, marks, pose, anchor):
        return False
    if link.takes_exit:
        facts.score += _use(window, marks, anchor + window.exit[pose], _CONVEYOR)
    for i in range(window.spans[pose, OUTLINE], 0 if link.fixed else window.spans[pose, RING]):
        cell, is_body = anchor + window.cells[i], i < window.spans[pose, HALO]
        facts.score += _use(window, marks, cell, _CONVEYOR | BODY if is_body else NEAR)
        facts.key += scratch.keys[cell] * is_body
    left, right = column + box[pose, 0], column + box[pose, 2]
    _cover(states.envelopes[state], left, row + box[pose, 1], right, row + box[pose, 3])
    return True


@inline_kernel
def _lay_buffer(window: Window, link: Link, states: States, state: int, scratch: Scratch, ends: Ends) -> bool:
    facts, marks, route = states.facts[state], states.marks[state], states.routes[state]
    length, path, step = route[link.place + LENGTH], link.place + PATH, window.steps[ends.heading_out]
    for i in range(length):
        cell = route[path + i]
        if 0 < i < length - 1:
            if marks[cell] & CLOSED:
                return False
            facts.score += _use(window, marks, cell, _CONVEYOR)
        onward = route[path + i + 1] - cell if i < length - 1 else window.steps[ends.heading_in]
        facts.bends += onward != step
        facts.score += window.bend * (onward != step)
        facts.key += scratch.keys[cell]
        step = onward
        row, column = divmod(cell, window.columns)
        _cover(states.envelopes[state], column, row, column, row)
    return True


@inline_kernel
def _keep_way_in(window: Window, states: States, state: int, anchor: int, flood: Flood) -> bool:
    """Keep a way through the box for the lead from the start point."""
    facts, marks = states.facts[state], states.marks[state]
    spread(marks, window.columns, flood, anchor, FAR, FAR)
    facts.start_steps, cell = way_out(marks, window.steps, flood, window.start_distance)
    if facts.start_steps == FAR:
        return False
    facts.score += window.lead * facts.start_steps
    direction = 0
    while cell != anchor:
        facts.score += _use(window, marks, cell, _CONVEYOR)
        while flood.distance[cell + window.steps[direction]] != flood.distance[cell] - 1:
            direction = (direction + 1) % 4
        cell += window.steps[direction]
    return True


@inline_kernel
def _inherit(parents: States, parent: int, children: States, child: int) -> None:
    _copy(parents.marks[parent], children.marks[child])
    _copy(parents.routes[parent], children.routes[child])
    _copy(parents.envelopes[parent], children.envelopes[child])
    children.facts[child] = parents.facts[parent]


@inline_kernel
def _lay(window: Window, link: Link, states: States, state: int, scratch: Scratch, manner: int) -> bool:
    """Lay the machine that the state's route names, and the conveyor to it."""
    facts, marks, route = states.facts[state], states.marks[state], states.routes[state]
    pose, anchor = route[link.place + POSE], route[link.place + ANCHOR]
    if not _lay_machine(window, link, states, state, scratch):
        return False
    if link.number > 0:
        ends = Ends(facts.tip, facts.heading, anchor, window.headings[pose, 0])
        found = manner == KNOWN or find_buffer(
            window, link, marks, scratch.flood, scratch.trail, ends, manner, route, scratch.rng
        )
        if not found or not _lay_buffer(window, link, states, state, scratch, ends):
            return False
    elif link.takes_anchor and not _keep_way_in(window, states, state, anchor, scratch.flood):
        return False
    facts.tip, facts.heading = anchor + window.exit[pose], window.headings[pose, 1]
    facts.key += scratch.keys[facts.tip] * (2 + facts.heading)
    return True


@inline_kernel
def _is_among(keys: np.ndarray, count: int, key: int) -> bool:
    matches = 0
    for i in range(count):
        matches += keys[i] == key
    return matches > 0


@kernel
def extend(
    window: Window,
    link: Link,
    goal: Goal,
    parents: States,
    moves: np.ndarray,
    variants: int,
    children: States,
    scratch: Scratch,
) -> int:
    """Make the moves in turn, each with up to `variants` buffers, until `children` is full. Gives how many.

    With no variants, the buffer is in the parent's route already.
    """
    made, careful_searches = 0, _CAREFUL_SEARCHES
    for move in range(len(moves)):
        manner, unlike, misses = GREEDY if variants else KNOWN, 0, 0
        while made < len(children.facts) and unlike < max(1, variants) and misses <= unlike:
            _inherit(parents, moves[move, 0], children, made)
            route = children.routes[made]
            route[link.place + POSE], route[link.place + ANCHOR] = moves[move, 1], moves[move, 2]
            if not _lay(window, link, children, made, scratch, manner):
                if manner == GREEDY and careful_searches > 0 and made < _CAREFUL_SEARCHES:
                    manner, careful_searches = CAREFUL, careful_searches - 1
                else:
                    misses += 1
                continue
            manner, key = WANDERING, children.facts[made].key
            if _is_among(scratch.seen, unlike, key):
                misses += 1
                continue
            scratch.seen[unlike], unlike = key, unlike + 1
            made += look_ahead(window, link, goal, children, made, scratch)
    return made
