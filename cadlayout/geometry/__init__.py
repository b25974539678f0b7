"""Shapely work that solvers and importers share. Knows nothing of files or search."""
