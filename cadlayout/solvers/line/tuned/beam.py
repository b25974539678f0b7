"""One beam search: a line grown machine by machine inside a box."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cadlayout.solvers.line.problem import NONE
from cadlayout.solvers.line.tuned.access import empty_squares, is_accessible
from cadlayout.solvers.line.tuned.buffers import empty_trail
from cadlayout.solvers.line.tuned.extend import extend
from cadlayout.solvers.line.tuned.flood import FAR, empty_flood, spread
from cadlayout.solvers.line.tuned.leads import LeadRouter
from cadlayout.solvers.line.tuned.lines import Line, line_of, write_route
from cadlayout.solvers.line.tuned.propose import empty_proposals, propose
from cadlayout.solvers.line.tuned.site import ANCHOR, KEPT, PATH, POSE, SOLID, Link, Site
from cadlayout.solvers.line.tuned.states import Goal, Scratch, empty_states
from cadlayout.solvers.line.tuned.window import Box, Style, corner_of, cut, empty_marks, window_of

# For each state that is kept, so many places are proposed, and so many states made to choose from.
_PROPOSED, _MADE = 8, 3
_FEWEST_PROPOSED = 200
_MOST_BYTES = 200_000_000
_MOST_VARIANTS = 24
_FIXED_PULL = 2.0
_KEY_LIMIT = 2**40
# So many whole lines get leads: more in a wide beam, and on a small floor, where leads are found quickly.
_FEWEST_FINISHED, _STATES_PER_FINISHED, _CELLS_SEARCHED = 3, 100, 500


@dataclass(frozen=True)
class Trial:
    """Where and how to search. The first `kept` machines are laid as in `guide`."""

    box: Box
    style: Style
    guide: Line | None = None
    kept: int = 0


class Beam:
    def __init__(self, site: Site, trial: Trial, width: int, rng: np.ndarray) -> None:
        self._site, self._trial = site, trial
        self._window = window_of(site, trial.box, trial.style)
        self._empty = empty_marks(site, trial.box)
        size, route_length = len(self._empty), site.links[-1].place + PATH + site.links[-1].most
        self._width = max(1, min(width, _MOST_BYTES // (2 * _MADE * (size + 4 * route_length))))
        self._states, self._spare = (empty_states(_MADE * self._width, size, route_length) for _ in range(2))
        self._states.marks[0], self._states.routes[0] = self._empty, 0
        if trial.guide:
            write_route(site, trial.box, trial.guide, trial.kept, self._states.routes[0])
        keys = np.random.default_rng(0).integers(_KEY_LIMIT, size=size)
        seen = np.zeros(_MOST_VARIANTS, np.int64)
        self._scratch = Scratch(
            empty_flood(size), empty_trail(site.links), empty_squares(size), keys, seen, rng
        )
        self._proposals = empty_proposals(max(_FEWEST_PROPOSED, _PROPOSED * self._width))
        self._remaining = {NONE: cut(site.gate_distance[1], site, trial.box)}
        self._chosen = np.zeros(1, np.int64)
        self.laid = 0

    def grow(self) -> Iterator[int]:
        """Lay machines until the line is whole or stuck. After each, yield how many states were extended."""
        for link in self._site.links:
            goal, known, parents = self._goal(link), link.number < self._trial.kept, len(self._chosen)
            moves = self._known_move(link) if known else self._proposed_moves(link, goal)
            variants = 0 if known else self._variants(link, len(moves))
            made = extend(self._window, link, goal, self._states, moves, variants, self._spare, self._scratch)
            if made:
                self._states, self._spare, self.laid = self._spare, self._states, self.laid + 1
                self._chosen = np.arange(made) if link.last else self._survivors(self._states.facts[:made])
            yield 0 if known else parents
            if not made:
                return

    def beginning(self) -> Line:
        return self._line(self._chosen[0])

    def finished(self, router: LeadRouter, limit: float, wanted: int) -> list[Line]:
        """Some of the cheapest whole lines that cost less than `limit`, with their leads."""
        if self.laid < len(self._site.links):
            return []
        problem, line = self._site.raster.problem, self._site.raster.line
        facts, envelopes = self._states.facts[self._chosen], self._states.envelopes[self._chosen]
        costs = (envelopes[:, 2:] - envelopes[:, :2] + 1).prod(axis=1) * problem.cell_area
        costs += facts["bends"] * problem.bend_cost
        lead_cells = facts["start_steps"] + facts["goal_steps"] + bool(line.start) + bool(line.end)
        hopes = costs + lead_cells * problem.lead_cell_cost
        lines = []
        tries = wanted * _FEWEST_FINISHED + self._width // _STATES_PER_FINISHED
        tries += _CELLS_SEARCHED // int(problem.floor.open.sum())
        for i in np.argsort(hopes, kind="stable")[:tries]:
            if hopes[i] >= limit:
                break
            joined = router.joined(replace(self._line(self._chosen[i]), cost=float(costs[i])), limit)
            if joined and self._leads_leave_access(self._chosen[i], joined):
                lines.append(joined)
                limit = joined.cost if wanted == 1 else limit
        return lines

    def _survivors(self, facts: np.ndarray) -> np.ndarray:
        """The best states, without copies, and not too many that go on from the same cell."""
        order = np.argsort(facts["rank"], kind="stable")
        order = order[np.unique(facts["key"][order], return_index=True)[1]]
        order = order[np.lexsort((facts["rank"][order], facts["tip"][order]))]
        tips = facts["tip"][order]
        ahead = np.arange(len(order)) - np.searchsorted(tips, tips)
        ranks = facts["rank"][order] + self._trial.style.crowding * ahead
        return order[np.argsort(ranks, kind="stable")[: self._width]]

    def _line(self, state: int) -> Line:
        states = self._states
        return line_of(self._site, self._trial.box, states.routes[state], states.envelopes[state], self.laid)

    def _known_move(self, link: Link) -> np.ndarray:
        route = self._states.routes[0]
        return np.array([[0, route[link.place + POSE], route[link.place + ANCHOR]]], np.int64)

    def _proposed_moves(self, link: Link, goal: Goal) -> np.ndarray:
        proposals, scratch = self._proposals, self._scratch
        count = propose(
            self._window, link, goal, self._states, self._chosen, scratch.flood, proposals, scratch.rng
        )
        entries = proposals.heap[:count]
        return proposals.moves[entries["state"][np.argsort(-entries["key"], kind="stable")]]

    def _variants(self, link: Link, moves: int) -> int:
        """Where there are few places, the effort goes into other buffers for them."""
        spare = len(self._proposals.moves) // max(1, moves)
        return min(_MOST_VARIANTS, max(1, round(self._trial.style.variants * spare))) if link.number else 1

    def _goal(self, link: Link) -> Goal:
        slack = self._trial.style.pull * link.reach
        if link.goal == NONE:
            exists = self._site.raster.line.end is not None
            return Goal(exists, self._remaining[NONE], slack, self._window.lead, FAR - 1)
        if link.goal not in self._remaining:
            self._remaining[link.goal] = self._steps_to(self._site.links[link.goal])
        return Goal(True, self._remaining[link.goal], slack, _FIXED_PULL, link.reach)

    def _steps_to(self, fixed: Link) -> np.ndarray:
        flood, marks = self._scratch.flood, self._empty & ~np.uint8(KEPT)
        steps = np.full_like(flood.distance, FAR)
        for anchor in set(self._window.fixed_anchor[fixed.first_pose : fixed.end_pose].tolist()):
            spread(marks, self._window.columns, flood, anchor, FAR, FAR)
            np.minimum(steps, flood.distance, out=steps)
        steps[steps == FAR] = NONE
        return steps

    def _leads_leave_access(self, state: int, line: Line) -> bool:
        window, states = self._window, self._states
        if not (line.leads and len(window.visits)):
            return True
        cells = np.vstack(line.leads) - corner_of(self._site, self._trial.box)
        cells = cells[((cells >= 0) & (cells < (window.columns, window.rows))).all(axis=1)]
        marks = states.marks[state].copy()
        marks[cells @ (1, window.columns)] |= SOLID
        return is_accessible(
            window, marks, states.envelopes[state], states.routes[state], FAR, self._scratch.squares
        )
