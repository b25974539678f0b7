"""The tuned method: beam searches in ever smaller boxes. docs/line.md describes it."""
