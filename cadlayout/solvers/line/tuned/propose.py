"""Where the next machine might stand, judged before its buffer is known."""

import math
from typing import NamedTuple

import numpy as np

from cadlayout.search.heap import ENTRY, pop, push
from cadlayout.search.kernel import inline_kernel, kernel
from cadlayout.search.random import uniform
from cadlayout.solvers.line.problem import NONE
from cadlayout.solvers.line.tuned.flood import FAR, Flood, spread
from cadlayout.solvers.line.tuned.site import (
    BESIDE,
    BLOCKED,
    BODY,
    CORE,
    HALO,
    OUTLINE,
    OUTSIDE,
    RING,
    Link,
)
from cadlayout.solvers.line.tuned.states import Goal, States, pull
from cadlayout.solvers.line.tuned.window import Window


class Proposals(NamedTuple):
    heap: np.ndarray  # the worst on top
    moves: np.ndarray  # rows of state, pose and anchor


def empty_proposals(count: int) -> Proposals:
    return Proposals(np.zeros(count + 1, ENTRY), np.zeros((count, 3), np.int64))


@inline_kernel
def in_box(window: Window, pose: int, column: int, row: int) -> bool:
    box, margin = window.box, window.margin
    return (
        column + box[pose, 0] >= margin
        and row + box[pose, 1] >= margin
        and column + box[pose, 2] < window.columns - margin
        and row + box[pose, 3] < window.rows - margin
    )


@inline_kernel
def exit_is_free(window: Window, link: Link, marks: np.ndarray, pose: int, anchor: int) -> bool:
    closed = BLOCKED if link.last else BLOCKED | OUTSIDE
    return not link.takes_exit or not marks[anchor + window.exit[pose]] & closed


@inline_kernel
def fits(window: Window, marks: np.ndarray, pose: int, anchor: int, end: int) -> bool:
    """Whether the body has room, as far as the part `end` of its cells."""
    standing = window.standing[window.standing_class[pose]]
    for i in range(window.spans[pose, OUTLINE], window.spans[pose, end]):
        cell = np.uint64(anchor + window.cells[np.uint64(i)])
        if marks[cell] or not standing[cell]:
            return False
    return True


@inline_kernel
def _contact(window: Window, marks: np.ndarray, pose: int, anchor: int) -> float:
    """The score of a free machine's place, which is infinite if its clearance meets a machine."""
    shared = touching = 0
    for i in range(window.spans[pose, HALO], window.spans[pose, RING]):
        mark = marks[np.uint64(anchor + window.cells[np.uint64(i)])]
        if mark & BODY:
            return math.inf
        shared += mark != 0
    for i in range(window.spans[pose, RING], window.spans[pose, BESIDE]):
        touching += marks[np.uint64(anchor + window.cells[np.uint64(i)])] != 0
    size = window.spans[pose, HALO] - window.spans[pose, OUTLINE]
    return (
        size * window.height[anchor] + window.pose_height[pose] - window.style.edge * (2 * touching + shared)
    )


@inline_kernel
def _grown_area(window: Window, envelope: np.ndarray, pose: int, column: int, row: int) -> int:
    box = window.box
    columns = max(envelope[2], column + box[pose, 2]) - min(envelope[0], column + box[pose, 0]) + 1
    return columns * (max(envelope[3], row + box[pose, 3]) - min(envelope[1], row + box[pose, 1]) + 1)


@inline_kernel
def _offer(proposals: Proposals, count: int, score: float, state: int, pose: int, anchor: int) -> int:
    slot = count
    if count == len(proposals.moves):
        if score >= -proposals.heap[0].key:
            return count
        slot = proposals.heap[0].state
        count = pop(proposals.heap, count)
    proposals.moves[slot, 0], proposals.moves[slot, 1], proposals.moves[slot, 2] = state, pose, anchor
    return push(proposals.heap, count, -score, slot)


@kernel
def propose(
    window: Window,
    link: Link,
    goal: Goal,
    states: States,
    chosen: np.ndarray,
    flood: Flood,
    proposals: Proposals,
    rng: np.ndarray,
) -> int:
    """Keep the most promising places for the link's machine after the chosen states. Gives how many."""
    count, style = 0, window.style
    growth = style.thrift if link.last else style.growth
    for state in chosen:
        facts, marks, envelope = states.facts[state], states.marks[state], states.envelopes[state]
        anchors = link.end_pose - link.first_pose if link.fixed else len(marks)
        if link.number > 0 and not link.fixed:
            anchors = spread(marks, window.columns, flood, facts.tip, link.most - 1, FAR)
        for i in range(anchors):
            anchor, base = i, facts.score + facts.outlook
            first_pose, end_pose = link.first_pose, link.end_pose
            if link.fixed:
                anchor, first_pose, end_pose = (
                    window.fixed_anchor[first_pose + i],
                    first_pose + i,
                    first_pose + i + 1,
                )
            elif link.number > 0:
                anchor = flood.queue[i]
                spare = link.least - 1 - flood.distance[anchor]
                if (spare % 2 == 1 and link.least == link.most) or (i == 0 and spare > 0):
                    continue
                cells = link.least + max(0, -spare)
                base += cells * (style.room + (window.height[anchor] + window.height[facts.tip]) / 2)
            if link.number == 0 and link.takes_anchor:
                if window.start_distance[anchor] == NONE:
                    continue
                base += window.lead * window.start_distance[anchor]
            row, column = divmod(anchor, window.columns)
            for pose in range(first_pose, end_pose):
                if not in_box(window, pose, column, row) or not exit_is_free(
                    window, link, marks, pose, anchor
                ):
                    continue
                if not link.fixed and not fits(window, marks, pose, anchor, CORE):
                    continue
                score = base if link.fixed else base + _contact(window, marks, pose, anchor)
                if goal.exists:
                    steps = goal.remaining[anchor + window.exit[pose]]
                    score += pull(goal, steps) if 0 <= steps <= goal.most else math.inf
                if score < math.inf:
                    score += growth * _grown_area(window, envelope, pose, column, row)
                    score += window.bend * (link.number > 0 and facts.heading != window.headings[pose, 0])
                    count = _offer(proposals, count, score + style.noise * uniform(rng), state, pose, anchor)
    return count
