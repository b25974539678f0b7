"""Factory layout on real drawings."""
