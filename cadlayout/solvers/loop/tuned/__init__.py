"""The tuned method: stations, trips and operations, annealed together."""

from cadlayout.solvers.loop.tuned.runs import search

__all__ = ["search"]
