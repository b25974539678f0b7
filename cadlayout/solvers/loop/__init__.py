"""Stations on an AGV loop, with the schedule."""
