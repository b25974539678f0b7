"""Machines placed by the distance that vehicles drive between them."""
