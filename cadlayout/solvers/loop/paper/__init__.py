"""Fujihara and Osaki (1998): facility layout linked with scheduling, by genetic algorithm and tabu search."""

from cadlayout.solvers.loop.paper.procedure import search

__all__ = ["search"]
