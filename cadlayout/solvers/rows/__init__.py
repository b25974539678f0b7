"""Machines in rows."""
