"""The public functions: they join solver, checker and files."""
